"""Opening files with clear errors, and writing them whole or not at all."""

from __future__ import annotations

import csv
import glob
import io
import json
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from ..core.support import Array
from ..core.support.errors import MissingFileError, TopoHotspotsError

PathLike = str | os.PathLike[str]
FORMATS = ("png", "svg", "pdf")
"""Of pictures."""
SCRATCH = ".topohotspots-"


def existing_file(path: PathLike) -> Path:
    file = Path(path).expanduser()
    if file.is_dir():
        raise TopoHotspotsError(f"{file} is a folder. Give a file in it.")
    if not file.exists():
        raise MissingFileError(f"There is no file {file}. Check the name and the folder.")
    return file


def expanded(given: Any) -> list[Path]:
    """A pattern's files go by the numbers in their names, so that 2 comes before 10."""

    def natural(name: str) -> list[Any]:
        return [
            int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", name))
        ]

    names = [
        os.path.expanduser(item) for item in (given if isinstance(given, list | tuple) else [given])
    ]
    found = (
        [name] if os.path.exists(name) else sorted(glob.glob(name), key=natural) or [name]
        for name in names
    )
    return [Path(name) for matches in found for name in matches]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file with the same ending, which takes the place of ``path`` on success."""
    target = Path(path).expanduser()
    scratch = target.with_name(f"{SCRATCH}{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(target, error) from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps other programs out between reading a file and writing it. A crash frees the lock."""
    lock = path.with_name(f".{path.name}.lock")
    while True:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            held = lock.open("a")
        except OSError as error:
            raise unwritable(path, error) from None
        with held:
            _wait_for(held.fileno())
            # The one before may have removed the file that this lock is on.
            if not _is_at(held.fileno(), lock):
                continue
            try:
                yield
                return
            finally:
                with suppress(OSError):  # Windows removes no open file.
                    lock.unlink()


def _wait_for(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        # Each call gives up after ten seconds.
        for _ in range(30):
            with suppress(OSError):
                return msvcrt.locking(descriptor, msvcrt.LK_LOCK, 1)
    else:
        import fcntl

        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    return None


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def unwritable(path: Path, error: OSError) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"Cannot write {path}: {error.strerror or error}. Choose another place."
    )


def remove_scratch(folder: Path) -> None:
    """Clear away what a killed run was in the middle of writing."""
    with suppress(OSError):
        for leftover in folder.glob(f"{SCRATCH}*"):
            shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: PathLike, content: Mapping[str, Any], indent: int | None = 2) -> None:
    write_text(path, json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(path: PathLike, columns: Mapping[str, Array | Sequence[Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        _write_rows(file, chain([columns], zip(*columns.values())))


def _write_rows(file: Any, rows: Iterable[Iterable[Any]]) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def _encoded(rows: Iterable[Iterable[Any]]) -> bytes:
    _write_rows(text := io.StringIO(newline=""), rows)
    return text.getvalue().encode()


class GrowingCsv:
    """A table that is whole at every moment, and yet costs only its new rows.

    A hidden twin gets the rows that it lacks, and then the two change places.
    """

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self.names, self._path = list(names), path
        self._twin = path.with_name(f"{SCRATCH}twin-{path.name}")
        self._owed, self._sizes = bytearray(_encoded([names])), [0, 0]
        """The final rows that the twin lacks; and the bytes of final rows in it and in the file."""

    def write(self, final: Mapping[str, Array], tentative: Mapping[str, Array]) -> None:
        """The next call drops the ``tentative`` rows. If this one fails, that one makes it good."""
        self._owed += _encoded(zip(*final.values()))
        (twin, shown), spare = self._sizes, self._twin.with_suffix(".old")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._twin.open("r+b" if twin else "wb") as file:
                file.seek(twin)
                file.write(self._owed + _encoded(zip(*tentative.values())))
                file.truncate()
            if shown:
                spare.unlink(missing_ok=True)
                try:
                    os.link(self._path, spare)
                except OSError:  # Some file systems have no hard links.
                    shutil.copyfile(self._path, spare)
            os.replace(self._twin, self._path)
            if shown:
                os.replace(spare, self._twin)
        except OSError as error:
            raise unwritable(self._path, error) from None
        self._sizes = [shown, twin + len(self._owed)]
        del self._owed[: shown - twin]

    def close(self) -> None:
        with suppress(OSError):
            self._twin.unlink()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A leading apostrophe keeps a spreadsheet from running the text as a formula.
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value != value else str(value)


def is_paths(given: Any) -> bool:
    items = given if isinstance(given, list | tuple) else [given]
    return bool(len(items)) and all(isinstance(item, str | os.PathLike) for item in items)
