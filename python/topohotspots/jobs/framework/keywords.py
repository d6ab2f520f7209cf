"""Ties a public function's keywords to the settings that its analysis declares."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable, Collection, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ...core.support.errors import listing
from ...io.files import PathLike
from .settings import Choice, Setting
from .steps import Analysis

P = ParamSpec("P")
R = TypeVar("R")
Names = str | Sequence[str]
Ring = str | Sequence[Sequence[float]]
Paths = PathLike | Sequence[PathLike]
PARAVIEW_ONLY = "pictures", "streaming", "checkpoint", "selection_action", "file_name"
_TYPES = {"Amount": "float or str", "Moment": "date, str or float", "Names": "str or list of str"}
_TYPES |= {"PathLike": "path", "Paths": "path or list of paths"}
_TYPES |= {"Ring": "str or list of pairs"}


def takes(
    *analyses: type[Analysis], ignores: Collection[str] = PARAVIEW_ONLY
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Put the settings' help into a function's docstring, and check the names in a call.

    The settings in ``ignores`` mean nothing to this function. Released scripts may still pass them.
    """
    settings = {name: s for analysis in analyses for name, s in analysis.settings().items()}

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        names = list(inspect.signature(function).parameters)

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> R:
            for name in keywords.keys() - {*names, *ignores}:
                raise TypeError(f"There is no setting {name!r}. Choose from: {listing(names, 99)}.")
            analyses[0].without_aliases(dict(zip(names, arguments)) | keywords)
            return function(*arguments, **{n: v for n, v in keywords.items() if n in names})

        text = inspect.getdoc(function) or ""
        described = re.findall(r"\w+", " ".join(re.findall(r"^([\w, ]+) : ", text, re.MULTILINE)))
        rest = "".join(_entry(settings[n]) for n in names if n in settings and n not in described)
        call.__doc__ = text.replace("\nReturns\n", f"{rest}\nReturns\n", 1)
        vars(call).update(settings=settings, ignores=ignores)
        return call

    return decorate


def _entry(setting: Setting[Any]) -> str:
    about = setting.help.replace(" (0 in ParaView)", "")
    if isinstance(setting, Choice):
        about += f" One of: {', '.join(setting.options)}."
    kind = _TYPES.get(setting.annotation, setting.annotation)
    default = "optional" if setting.default is None else f"default {setting.default!r}"
    about = textwrap.indent(textwrap.fill(about, 88), "    ")
    return f"{setting.name} : {kind}, {default}\n{about}\n"
