"""Ties a public function's keywords to the settings that its analysis declares."""

from __future__ import annotations

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec, TypedDict, TypeVar

from ...core.support import listing, warn
from ...io.files import PathLike, is_paths
from .recipe import MAIN, Recipe, Source, absolute, recipe_of, remember
from .settings import Choice, Setting, Settings
from .spellings import FORMER, respelled

P = ParamSpec("P")
R = TypeVar("R")
Names = str | Sequence[str]
Ring = str | Sequence[Sequence[float]]
Paths = PathLike | Sequence[PathLike]
PARAVIEW_ONLY = "pictures", "streaming", "checkpoint", "selection_action", "file_name"
_TYPES = {"Amount": "float or str", "Moment": "date, str or float", "Names": "str or list of str"}
_TYPES |= {"PathLike": "path", "Paths": "path or list of paths"}
_TYPES |= {"Ring": "str or list of pairs"}
_DATA = "path", "events", "field", "source", "parcels", "hotspots", "second", "tree", "morse"
"""The parameters that take inputs."""


class MapKeywords(TypedDict, total=False):
    highlight: int | Sequence[int] | None
    outlines: PathLike | None
    basemap_url: str | None
    basemap_credit: str | None
    coasts_and_towns: bool


class WorldMapKeywords(MapKeywords, total=False):
    central_longitude: float | None


class SideKeywords(TypedDict, total=False):
    map_axis: str


class PlaceNameKeywords(TypedDict, total=False):
    regions: PathLike | None
    region_name: str | None


class ClassKeywords(MapKeywords, total=False):
    classes: str
    class_count: int
    class_breaks: Sequence[float] | None


def takes(
    *kinds: type[Settings], ignores: Collection[str] = PARAVIEW_ONLY
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Put the settings' help into a function's docstring, check a call's names, note its inputs.

    The settings in ``ignores`` mean nothing to this function. Released scripts may still pass them.
    """
    settings = {name: s for kind in kinds for name, s in kind.declared().items()}

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature, shared = inspect.signature(function), shared_keywords(function)
        names = [name for name in signature.parameters if name not in ("self", "shared")]
        hidden = (name for name, s in settings.items() if s.hidden and not s.paraview_only)
        known = {"self", *names, *shared, *hidden}
        former = {old: new for kind in kinds for old, new in kind.former().items()}
        former |= FORMER.get(function.__name__, {})

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> R:
            own = {name: keywords.pop(name) for name in names if name in keywords}
            given = respelled(
                signature.bind_partial(*arguments, **own).arguments | keywords, former
            )
            for name in sorted(given.keys() - known):
                if name not in ignores:
                    choices = listing([*names, *shared], 99)
                    raise TypeError(f"There is no setting {name!r}. Choose from: {choices}.")
                warn_if_ignored(name, given.pop(name), settings.get(name), function.__name__)
            others = (
                n for n in names if n in given and (n not in settings or _is_field(n, given[n]))
            )
            recipe = _inputs({name: given[name] for name in others}, signature)
            made = function(**given)  # type: ignore[call-arg]
            return remember(made, recipe + own_part) if (own_part := recipe_of(made)) else made

        text = inspect.getdoc(function) or ""
        described = re.findall(r"\w+", " ".join(re.findall(r"^([\w, ]+) : ", text, re.MULTILINE)))
        rest = "".join(_entry(settings[n]) for n in names if n in settings and n not in described)
        if shared:
            rest += "\nOther Parameters\n----------------\n"
            rest += "".join(_entry(settings[name]) for name in shared)
        call.__doc__ = text.replace("\nReturns\n", f"{rest}\nReturns\n", 1)
        vars(call).update(settings=settings, ignores=ignores)
        return call

    return decorate


def shared_keywords(function: Callable[..., Any]) -> dict[str, Any]:
    """The types of what a function's ``**shared: Unpack[...]`` takes."""
    function = inspect.unwrap(function)
    kind = function.__annotations__.get("shared", "").removeprefix("Unpack[").removesuffix("]")
    return dict(function.__globals__[kind].__annotations__) if kind else {}


def warn_if_ignored(name: str, value: Any, setting: Setting[Any] | None, where: str) -> None:
    if value is not None and not (setting and setting.is_default(setting.stored(value))):
        warn(f"`{name}` has no effect in {where}. Leave it out.")


def _is_field(name: str, value: Any) -> bool:
    """A threshold may be a field of its own."""
    if not name.startswith("threshold") or isinstance(value, Real | tuple | None):
        return False
    return os.path.isfile(value) if is_paths([value]) else getattr(value, "ndim", 1) > 0


def _inputs(arguments: Mapping[str, Any], signature: inspect.Signature) -> Recipe:
    """From the arguments that are no settings. The first is the main input."""
    recipe = Recipe()
    for name, value in arguments.items():
        role, default = name if recipe.inputs else MAIN, signature.parameters[name].default
        if value is None or value is default:
            continue
        if name not in _DATA and not _is_field(name, value):
            recipe += Recipe(options={name: value})
        elif earlier := recipe_of(value):
            inputs = (s._replace(role=role) if s.role == MAIN else s for s in earlier.inputs)
            recipe += earlier if role == MAIN else Recipe(tuple(inputs))
        elif is_paths(value):
            is_option = name in ("second", "threshold", "threshold_field")
            option = {"threshold": "threshold_field"}.get(name, name)
            options = {option: absolute(value)} if is_option else {}
            recipe += Recipe(Source.files(option if is_option else role, value), options)
        else:
            recipe += Recipe((Source(role, f"a {type(value).__name__}"),))
    return recipe


def _entry(setting: Setting[Any]) -> str:
    about = setting.help.replace(" (0 in ParaView)", "")
    if isinstance(setting, Choice):
        about += f" One of: {', '.join(setting.options)}."
    kind = _TYPES.get(setting.annotation, setting.annotation)
    default = "optional" if setting.default is None else f"default {setting.default!r}"
    about = textwrap.indent(textwrap.fill(about, 88), "    ")
    return f"{setting.name} : {kind}, {default}\n{about}\n"
