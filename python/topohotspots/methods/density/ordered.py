"""Events in time order, kept from one estimate to the next."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.events import Events
from ...core.geo.space import arcs, on_sphere
from ...core.support import Array, TopoHotspotsError
from ...core.support.lazy import pd, spatial
from ...native import available, thread_count
from ...native import density as kernels


class Columns(NamedTuple):
    x: Array
    y: Array
    time: Array | None
    weight: Array | None
    reach: Array | None

    def take(self, rows: Array | slice) -> Columns:
        return Columns(*(None if column is None else column[rows] for column in self))  # type: ignore[arg-type]

    @property
    def total(self) -> float:
        return float(len(self.x) if self.weight is None else self.weight.sum())

    def between(self, first: float, last: float) -> Columns:
        if self.time is None:
            return self
        start, end = np.searchsorted(self.time, first), np.searchsorted(self.time, last, "right")
        return self.take(slice(start, end))


class Ordered:
    def __init__(self, events: Events) -> None:
        self.categories, self.comm = events.categories, events.comm
        given = [events.time, events.x, events.y, events.weight, events.reach, events.category]
        present = [column for column in given if column is not None]
        if events.time is None:
            ordered = [np.ascontiguousarray(column, float) for column in present]
        elif available():
            ordered = kernels.sort_columns(present)
        else:
            order = np.argsort(events.time, kind="stable")
            ordered = [column[order] for column in present]
        columns = (None if column is None else ordered.pop(0) for column in given)
        time, x, y, weight, reach, self._codes = columns
        assert x is not None and y is not None  # noqa: PT018
        self.all = Columns(x, y, time, weight, reach)

    @cached_property
    def by_category(self) -> list[Columns]:
        assert self._codes is not None
        codes = self._codes.astype(np.min_scalar_type(len(self.categories)))
        counts = np.bincount(codes, minlength=len(self.categories))
        parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(counts)[:-1])
        return [self.all.take(rows) for rows in parts]

    def of_categories(self, codes: list[int]) -> Columns:
        assert self._codes is not None
        return self.all.take(np.flatnonzero(np.isin(self._codes, codes)))


def with_reach(events: Events, k: int) -> Events:
    """Each event's distance to its k-th nearest other one, at any time and on any rank."""
    local = np.column_stack([events.x, events.y])
    if len(places := events.comm.joined(local)) <= k:
        raise TopoHotspotsError(
            f"There are {len(places):,} events, so none has {k:,} neighbours. Ask for fewer."
        )
    # Many events at one address would make the tree slow, and k + 1 of them are as good as all.
    copies = pd.Series(places[:, 0] + 1j * places[:, 1])
    places = places[copies.groupby(copies.factorize()[0]).cumcount() <= k]
    if events.frame.on_sphere:
        places, local = on_sphere(*places.T), on_sphere(*local.T)
    reach = spatial.cKDTree(places).query(local, [k + 1], workers=thread_count())[0][:, 0]
    return replace(events, reach=arcs(reach) if events.frame.on_sphere else reach)
