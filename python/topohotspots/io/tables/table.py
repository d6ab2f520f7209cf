"""What every format is read as."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from ...core.events.events import Reason
from ...core.support import Array, TopoHotspotsError, listing
from ..limits import MAX_COLUMNS
from ..values.text import clean, is_blank, simplify

SAMPLE_ROWS = 400


@dataclass(frozen=True)
class FileFormat:
    """The user's say in how a file is opened. None means "work it out"."""

    sheet: str | None = None
    encoding: str | None = None
    decimal_mark: str | None = None


@dataclass(frozen=True)
class Points:
    """The places of a format that has geometry; NaN where a row is no single point."""

    x: Array
    y: Array
    crs: str | None
    z: Array | None = None


@dataclass(frozen=True)
class Rows:
    columns: dict[str, Array]
    lines: Array | None = None
    """Each row's number as a person sees it in the file. None counts from 1."""
    overfull: Array | None = None
    """Rows with more fields than the header, whose values may have slipped."""


class Table(ABC):
    row_word = "row"
    has_header, has_siblings = True, False
    points: Points | None = None
    in_utc: Collection[str] = ()
    """The columns of typed times that have a zone."""

    def __init__(self, source: str, names: Iterable[Any]) -> None:
        self.source, self.names = source, _distinct(names)
        self.notes: list[str] = []
        self.reasons: dict[str, Reason] = {}
        self._samples: dict[str, Array] = {}
        if len(self.names) > MAX_COLUMNS:
            raise TopoHotspotsError(
                f"{source} has {len(self.names):,} columns, and the limit is {MAX_COLUMNS:,}. "
                "Export fewer."
            )

    @abstractmethod
    def rows(
        self,
        numbers: Collection[str] = (),
        texts: Collection[str] = (),
        dates: Collection[str] = (),
    ) -> Rows:
        """Some columns. ``numbers`` come as such only if that is beyond doubt.

        ``dates`` may come as bytes, and ``texts`` as a pandas categorical.
        """

    @abstractmethod
    def _sampled(self, index: int) -> Iterable[Any]: ...

    def keep_part(self, index: int, count: int) -> bool:
        """Let ``rows`` give one of several parts, and tell whether that has any.

        A format that is parsed whole anyway goes to the first part.
        """
        return index == 0

    def sample(self, name: str) -> Array:
        """Values from all over a column, without the blank ones."""
        if name not in self._samples:
            values = self._sampled(self.names.index(name))
            self._samples[name] = objects([value for value in values if not is_blank(value)])
        return self._samples[name]

    def aligned_samples(self, names: Sequence[str]) -> list[list[Any]]:
        """Values of the same rows, with the blank ones."""
        columns = [list(self._sampled(self.names.index(name))) for name in names]
        return [column[: min(map(len, columns))] for column in columns]

    def find(self, wanted: str) -> str:
        alike = [name for name in self.names if simplify(name) == simplify(wanted)]
        if wanted in self.names or len(alike) == 1:
            return wanted if wanted in self.names else alike[0]
        # A message has room for only some, so those like the wanted one must be among them.
        near = get_close_matches(wanted[:60], self.names[:2000], 3) if len(self.names) > 20 else []
        names = dict.fromkeys([*near, *self.names])
        raise TopoHotspotsError(
            f"There is no column {wanted!r} in {self.source}. Choose from: {listing(names)}."
        )


class MemoryTable(Table):
    """``fetch(index)`` gives a column, and is called only for those that are needed."""

    def __init__(
        self,
        source: str,
        names: Iterable[Any],
        fetch: Callable[[int], Array],
        lines: Array | None = None,
    ) -> None:
        super().__init__(source, names)
        self._fetch, self._lines = fetch, lines
        self._fetched: dict[int, Array] = {}

    def _column(self, index: int) -> Array:
        if index not in self._fetched:
            self._fetched[index] = self._fetch(index)
        return self._fetched[index]

    def _sampled(self, index: int) -> Iterable[Any]:
        column = self._column(index)
        return column[:: max(len(column) // SAMPLE_ROWS, 1)]

    def rows(
        self,
        numbers: Collection[str] = (),
        texts: Collection[str] = (),
        dates: Collection[str] = (),
    ) -> Rows:
        wanted = (*numbers, *texts, *dates)
        return Rows({name: self._column(self.names.index(name)) for name in wanted}, self._lines)


def objects(values: Sequence[Any]) -> Array:
    """A flat array, even if the values are lists."""
    return np.fromiter(values, object, len(values))


def _distinct(names: Iterable[Any]) -> list[str]:
    taken: dict[str, None] = {}
    for number, given in enumerate(names, 1):
        name = "" if is_blank(given) else clean(str(given))
        name = name or f"Column {number}"
        while name in taken:
            name += f" ({number})"
        taken[name] = None
    return list(taken)
