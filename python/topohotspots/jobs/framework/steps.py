"""The one mechanism that decides what a changed setting recomputes.

A ``@step`` notes which settings, inputs, files and other steps it reads while it runs. Its result
is used again for as long as none of those has changed, so no cache needs a key written by hand.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from ...core.support.errors import TopoHotspotsError, collected_warnings, listing, warn
from .settings import Setting

T = TypeVar("T")
A = TypeVar("A", bound="Analysis")


@dataclass(frozen=True)
class _Cached:
    value: Any
    version: object
    reads: dict[Any, object]
    """The version of everything that went into the value, in the order of reading."""
    warnings: list[str]


class step(Generic[T]):
    """An attribute that is computed on demand, and again only when what it read has changed."""

    by_value = False

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, analysis: Any, owner: type) -> T:
        return self if analysis is None else analysis.cached(self.compute.__name__)  # type: ignore[return-value]


class value_step(step[T]):
    """A step with a small result. If that comes out equal, the steps after it stay as they are."""

    by_value = True


class Input(Generic[T]):
    """Data that an analysis is given. It is None until it is connected."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, analysis: Any, owner: type) -> T:
        return self if analysis is None else analysis.read(self.name)  # type: ignore[return-value]


class Analysis:
    """A job. Keyword arguments are its settings, and ``connect`` gives it its inputs."""

    group_order: ClassVar[tuple[str, ...]] = ("*",)
    """Of the groups of settings; * stands for those that are not named."""

    def __init__(self, **settings: Any) -> None:
        self._given: dict[str, Any] = {}
        self._versions: dict[str, object] = {}
        self._cache: dict[Any, _Cached] = {}
        self._running: list[dict[Any, object]] = []
        self._pending: list[str] = []
        self.warned: set[str] = set()
        self.update(settings)

    @classmethod
    @cache
    def settings(cls) -> Mapping[str, Setting[Any]]:
        """By the order of groups; then the class's own, then those that it inherits."""
        names = dict.fromkeys(name for owner in cls.__mro__ for name in vars(owner))
        declared = [value for name in names if isinstance(value := getattr(cls, name, 0), Setting)]
        places = {group: place for place, group in enumerate(("", *cls.group_order))}
        declared.sort(key=lambda setting: places.get(setting.group, places["*"]))
        return {setting.name: setting for setting in declared}

    @classmethod
    def of(cls: type[A], arguments: Mapping[str, Any], **inputs: Any) -> A:
        """From whichever of a call's arguments are its settings."""
        settings = {}
        for name, setting in cls.settings().items():
            value = arguments.get(name)
            settings[name] = arguments.get(setting.alias) if value is None else value
        return cls(**settings).connect(**inputs)

    @classmethod
    def without_aliases(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        settings = dict(given)
        for name, setting in cls.settings().items():
            if setting.alias and (value := settings.pop(setting.alias, None)) is not None:
                if settings.get(name) not in (None, value):
                    raise TopoHotspotsError(
                        f"{setting.alias} and {name} are one setting, but they differ: "
                        f"{value!r} and {settings[name]!r}. Give one of them."
                    )
                settings[name] = value
        return settings

    def update(self, settings: Mapping[str, Any]) -> bool:
        """Change settings, and tell whether any differs now."""
        before = dict(self._versions)
        for name, value in settings.items():
            if (setting := self.settings().get(name)) is None:
                known = listing(self.settings(), 99)
                raise TypeError(f"There is no setting {name!r}. Choose from: {known}.")
            self._given[name] = value = setting.stored(value)
            self._versions[name] = setting.version_of(value)
        return any(before.get(name) != self._versions[name] for name in settings)

    def connect(self: A, version: object = None, **inputs: Any) -> A:
        """Give inputs. Data that comes with the same ``version`` as before counts as the same."""
        for name, data in inputs.items():
            self._given[name] = data
            self._versions[name] = None if data is None else version or object()
        return self

    def with_settings(self: A, **settings: Any) -> A:
        """A copy with other settings, which reuses whatever they leave as it is."""
        other = type(self)()
        other._given, other._versions = dict(self._given), dict(self._versions)
        other._cache = dict(self._cache)
        other.update(self.without_aliases(settings))
        return other

    def run(self) -> object:
        """Compute the main result now, so that bad input is refused at once."""
        raise NotImplementedError

    def values_for(self, kind: type[T], **others: Any) -> T:
        """A dataclass, filled with the settings that its fields name."""
        names = (field.name for field in fields(kind) if field.name not in others)  # type: ignore[arg-type]
        return kind(**{name: getattr(self, name) for name in names}, **others)

    def read(self, key: Any, default: Any = None) -> Any:
        """A setting or an input as it was given. The running step now depends on it.

        With a `Path`, it depends on that file.
        """
        if self._running:
            self._running[-1][key] = self.version(key)
        return self._given.get(key, default)

    def cached(self, key: str | Callable[[Any], Any]) -> Any:
        """The result of a step by its name, or of any other function of this analysis."""
        try:
            entry = self._current(key)
        finally:
            # Warnings stay with their result, and each analysis that uses it gives them once.
            while self._pending and not self._running:
                if (message := self._pending.pop(0)) not in self.warned:
                    self.warned.add(message)
                    warn(message)
        if self._running:
            self._running[-1][key] = entry.version
        return entry.value

    def version(self, key: Any) -> object:
        if isinstance(key, Path):
            return (key.stat().st_mtime_ns, key.stat().st_ino) if key.exists() else None
        is_step = isinstance(getattr(type(self), key, None), step)
        return self._current(key).version if is_step else self._versions.get(key)

    def reset(self) -> None:
        """Forget all results, and which inputs were given."""
        self._cache.clear()
        self._versions = {n: seen for n, seen in self._versions.items() if n in self.settings()}

    def _current(self, key: Any) -> _Cached:
        entry = self._cache.get(key)
        if entry and all(self.version(name) == seen for name, seen in entry.reads.items()):
            self._pending += entry.warnings
            return entry
        del entry  # Free the old result before the new one is made.
        self._cache.pop(key, None)
        how = step(key) if callable(key) else getattr(type(self), key)
        self._running.append({})
        try:
            with collected_warnings() as messages:
                value = how.compute(self)
        finally:
            reads = self._running.pop()
            self._pending += messages
        self._cache[key] = _Cached(value, value if how.by_value else object(), reads, messages)
        return self._cache[key]
