"""The one mechanism that decides what a changed setting recomputes.

A ``@step`` notes which settings, inputs, files and other steps it reads while it runs. Its result
is used again for as long as none of those has changed, so no cache needs a key written by hand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, cast, get_args

from ...core.support import Array, collected_warnings, listing, warn
from .settings import FieldArray, Setting, Settings
from .spellings import respelled

T = TypeVar("T")
A = TypeVar("A", bound="Analysis[Any]")
P = TypeVar("P", bound="Part[Any]")
S = TypeVar("S", bound=Settings, covariant=True)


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

    def __get__(self, part: Any, owner: type) -> T:
        if part is None:
            return self  # type: ignore[return-value]
        name = self.compute.__name__
        return part.job.cached(name if part is part.job else (owner, name))


class value_step(step[T]):
    """A step with a small result. If that comes out equal, the steps after it stay as they are."""

    by_value = True


class Input(Generic[T]):
    """Data that an analysis is given. It is None until it is connected."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, part: Any, owner: type) -> T:
        return self if part is None else part.job.read(self.name)  # type: ignore[return-value]


class Part(Generic[S]):
    """Some steps of a job. It has no state, but shares the job's settings, inputs and results."""

    def __init__(self, job: Any) -> None:
        self.job: Analysis[Any] = job

    @property
    def settings(self) -> S:
        return self.job.settings


class part(Generic[P]):
    """An attribute by which a job, or one of its parts, reaches another part."""

    def __init__(self, kind: type[P]) -> None:
        self.kind = kind

    def __get__(self, holder: Any, owner: type) -> P:
        return self if holder is None else self.kind(holder.job)  # type: ignore[return-value]


class Analysis(Generic[S]):
    """A job. Keyword arguments are its settings, and ``connect`` gives it its inputs."""

    settings_type: ClassVar[type[Settings]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for kind in get_args(cls.__orig_bases__[0]):  # type: ignore[attr-defined]
            if isinstance(kind, type):
                cls.settings_type = kind

    def __init__(self, **settings: Any) -> None:
        self._given: dict[str, Any] = {}
        self._versions: dict[str, object] = {}
        self._cache: dict[Any, _Cached] = {}
        self._running: list[dict[Any, object]] = []
        self._pending: list[str] = []
        self._unchecked: dict[str, None] = {}
        self.warned: set[str] = set()
        self._take(settings)

    def _take(self, settings: Mapping[str, Any]) -> None:
        self.update(settings := respelled(settings, self.settings_type.former()))
        self._unchecked = dict.fromkeys(settings)

    @property
    def job(self) -> Analysis[S]:
        return self

    @property
    def settings(self) -> S:
        return cast(S, self.settings_type(self.read))

    @classmethod
    def declared(cls) -> Mapping[str, Setting[Any]]:
        return cls.settings_type.declared()

    @classmethod
    def of(cls: type[A], arguments: Mapping[str, Any], **inputs: Any) -> A:
        """From whichever of a call's arguments, or of its ``**shared``, are its settings."""
        given = {**arguments, **arguments.get("shared", {})}
        return cls(**{n: given[n] for n in cls.declared() if n in given}).connect(**inputs)

    def update(self, settings: Mapping[str, Any]) -> bool:
        """Change settings, and tell whether any differs now."""
        before = dict(self._versions)
        for name, value in settings.items():
            if (setting := self.declared().get(name)) is None:
                known = listing((n for n, s in self.declared().items() if not s.hidden), 99)
                raise TypeError(f"There is no setting {name!r}. Choose from: {known}.")
            self._given[name] = value = setting.stored(value)
            self._versions[name] = setting.version_of(value)
            self._unchecked.pop(name, None)  # What the job itself sets needs no warning.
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
        other._take(settings)
        return other

    def run(self) -> object:
        """Compute the main result now, so that bad input is refused at once."""
        raise NotImplementedError

    def contents(self) -> Iterable[Array | None]:
        """The input as it is analysed, for its checksum."""
        return ()

    def values(self) -> dict[str, Any]:
        """Every setting, as it was given or by default."""
        return {name: getattr(self.settings, name) for name in self.declared()}

    def automatic(self) -> dict[str, Any]:
        """The values that the job takes for settings that are unset."""
        return {}

    def in_use(self) -> dict[str, Any]:
        values = self.values()
        return values | {n: value for n, value in self.automatic().items() if values[n] is None}

    def recorded(self) -> dict[str, Any]:
        """The settings that summary.json lists."""
        return self.values()

    def chosen(self) -> dict[str, Any]:
        """The settings that are not at their default."""
        declared = self.declared()
        return {n: v for n, v in self.values().items() if not declared[n].is_default(v)}

    def options(self) -> dict[str, Any]:
        """What its command must be given to do the same."""
        declared, chosen = self.declared(), self.chosen()
        names = {n: value[0] for n, value in chosen.items() if isinstance(declared[n], FieldArray)}
        return {n: value for n, value in (chosen | names).items() if not declared[n].paraview_only}

    def warn_of_idle(self) -> None:
        """Name each setting that came with this analysis and cannot act, once."""
        names, self._unchecked = self._unchecked, {}
        for name in filter(self.version, names):
            setting = self.declared()[name]
            if not setting.when or setting.is_default(getattr(self.settings, name)):
                continue
            if lacking := setting.when.lacks(self):
                warn(f"`{name}` has no effect unless {lacking}. Change that, or leave it out.")

    def values_for(self, kind: type[T], **others: Any) -> T:
        """A dataclass, filled with the settings that its fields name, now or formerly."""
        names = (field.name for field in fields(kind) if field.name not in others)  # type: ignore[arg-type]
        settings, former = self.settings, self.settings_type.former()
        return kind(**{name: getattr(settings, former.get(name, name)) for name in names}, **others)

    def read(self, key: Any, default: Any = None) -> Any:
        """A setting or an input as it was given. The running step now depends on it.

        With a `Path`, it depends on that file.
        """
        if self._running:
            self._running[-1][key] = self.version(key)
        return self._given.get(key, default)

    def cached(self, key: Any) -> Any:
        """The result of a step, by its name or its part and name; or of a function of the job."""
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
        if isinstance(key, str) and not isinstance(getattr(type(self), key, None), step):
            return self._versions.get(key)
        return self._current(key).version

    def reset(self) -> None:
        """Forget all results, and which inputs were given."""
        self._cache.clear()
        self._versions = {n: seen for n, seen in self._versions.items() if n in self.declared()}

    def _current(self, key: Any) -> _Cached:
        entry = self._cache.get(key)
        if entry and all(self.version(name) == seen for name, seen in entry.reads.items()):
            self._pending += entry.warnings
            return entry
        del entry  # Free the old result before the new one is made.
        self._cache.pop(key, None)
        holder, name = (key[0](self), key[1]) if isinstance(key, tuple) else (self, key)
        how = step(key) if callable(key) else getattr(type(holder), name)
        self._running.append({})
        try:
            with collected_warnings() as messages:
                value = how.compute(holder)
        finally:
            reads = self._running.pop()
            self._pending += messages
        self._cache[key] = _Cached(value, value if how.by_value else object(), reads, messages)
        return self._cache[key]
