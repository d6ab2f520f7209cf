"""What went into a result, as summary.json records it, so that a command can repeat the run."""

from __future__ import annotations

import hashlib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.events import Events
from ...core.support import warn
from ...core.support.version import __version__
from ...io.files import expanded
from .settings import File, Files
from .steps import Analysis

FORMAT_VERSION = 1
_KEY = "_topohotspots_recipe"


class Source(NamedTuple):
    """An input: a file, or else data that a script had in memory."""

    role: str
    name: str
    file: Path | None = None
    modified: int = 0

    @classmethod
    def files(cls, role: str, names: Any) -> tuple[Source, ...]:
        """With those that a pattern, a folder or a file stands for."""
        found = list[Source]()
        for name in names if isinstance(names, list | tuple) else [names]:
            for file in map(Path.resolve, filter(os.path.exists, expanded(name))):
                parts = [(role, file), *(("part", part) for part in _parts_of(file))]
                found += [cls(r, f.name, f, f.stat().st_mtime_ns) for r, f in parts]
        return tuple(found)

    def entry(self, analysed: Callable[[], str]) -> dict[str, Any]:
        """``analysed`` gives the checksum of the data that the job worked on."""
        if self.file is None:
            checksum = analysed() if self.role == MAIN else None
        elif self.file.exists() and self.file.stat().st_mtime_ns == self.modified:
            checksum = _checksum_of(self.file) if self.file.is_file() else None
        else:
            warn(
                f"{self.name} has changed since it was read, so summary.json has no checksum of it."
            )
            checksum = None
        path = self.file and str(self.file)
        return {"role": self.role, "name": self.name, "path": path, "sha256": checksum}


MAIN = "input"
"""The role of what a command takes as its files."""


def _parts_of(file: Path) -> list[Path]:
    """The other files that are read with one."""
    ending = file.suffix.lower()
    if file.is_dir() or (ending == ".dat" and file.stem.lower() in ("input", "pu")):
        folder = file if file.is_dir() else file.parent
        others = [*folder.glob("*.dat"), *folder.glob("*/*.dat")]
    elif ending in (".shp", ".cas"):
        others = [file.with_suffix(other) for other in (".dbf", ".prj", ".geo")]
    elif ending in (".pvd", ".series") and file.is_file():
        names = re.findall(r'(?:file=|"name"\s*:\s*)"([^"]+)"', file.read_text(errors="replace"))
        others = [file.parent / name for name in names]
    else:
        others = []
    return sorted({other for other in others if other != file and other.is_file()})


def _checksum_of(file: Path) -> str:
    with file.open("rb") as raw:
        return checksum(iter(partial(raw.read, 2**20), b""))


def checksum(contents: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for part in (part for part in contents if part is not None):
        digest.update(part if isinstance(part, bytes) else np.ascontiguousarray(part).data)
    return digest.hexdigest()


@dataclass(frozen=True)
class Recipe:
    inputs: tuple[Source, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """What was chosen, as the command takes it."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All of them, chosen or not."""
    former: Mapping[str, Any] = field(default_factory=dict)
    """Those that format 1 has under another name."""
    facts: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, job: Analysis[Any], **facts: Any) -> Recipe:
        """Without the basemap's URL, which may hold a key."""
        declared, inputs, options = job.declared(), list[Source](), job.options()
        settings = job.recorded()
        for name, value in options.items():
            if isinstance(declared.get(name), File | Files) and not hasattr(value, "iloc"):
                options[name] = absolute(value)
                is_written = getattr(declared[name], "may_be_new", False)
                inputs += () if is_written else Source.files(name, value)
        options.pop("basemap_url", None), settings.pop("basemap_url", None)
        former = {old: settings[name] for old, name in job.settings_type.former().items()}
        return cls(tuple(inputs), options, settings, former, facts)

    def __add__(self, later: Recipe) -> Recipe:
        """What a later step leaves unset stays as an earlier one had it, and so do the facts."""
        kept = {n: v for n, v in self.settings.items() if later.settings.get(n) is None}
        known = {source.file for source in self.inputs if source.file}
        return Recipe(
            (*self.inputs, *(source for source in later.inputs if source.file not in known)),
            {**self.options, **later.options},
            {**self.settings, **later.settings, **kept},
            {**self.former, **later.former},
            {**later.facts, **self.facts},
        )

    def summary(self, command: str, job: Analysis[Any], found: Mapping[str, Any]) -> dict[str, Any]:
        analysed = cache(lambda: checksum(job.contents()))
        head = {"format_version": FORMAT_VERSION, "topohotspots_version": __version__}
        inputs = [source.entry(analysed) for source in self.inputs]
        run = {"command": command, "inputs": inputs, "options": self.options}
        return plain(
            {**head, **self.facts, **found, **run, "settings": {**self.settings, **self.former}}
        )


def absolute(paths: Any) -> Any:
    if isinstance(paths, list | tuple):
        return list(map(absolute, paths))
    return str(Path(paths).expanduser().resolve())


def plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if hasattr(value, "iloc") or callable(value):
        return f"a {type(value).__name__}"
    return value if isinstance(value, str | float | int | None) else str(value)


def events_facts(events: Events) -> dict[str, Any]:
    frame, time = events.frame, events.time
    return {
        "events_read": len(events),
        "events_skipped": events.skipped,
        "first_event": None if time is None else frame.written(time.min()),
        "last_event": None if time is None else frame.written(time.max()),
        "columns": events.columns,
        "reading": list(events.notes),
        "length_unit": frame.length_unit or None,
        "projection": str(frame.projection or "") or None,
    }


def remember(made: Any, recipe: Recipe) -> Any:
    """A result or a data set carries its recipe, a data set only until it is edited."""
    vars(made)[_KEY] = recipe, _edition(made)
    return made


def recipe_of(made: Any) -> Recipe | None:
    recipe, edition = getattr(made, "__dict__", {}).get(_KEY, (None, None))
    return recipe if recipe and edition == _edition(made) else None


def _edition(made: Any) -> int | None:
    return made.GetMTime() if hasattr(made, "GetMTime") else None
