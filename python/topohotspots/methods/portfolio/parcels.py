"""The units of land that can be chosen."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.geo.frame import Frame
from ...core.geo.polygons import Polygons
from ...core.support import Array, TopoHotspotsError, listing, pd

AREA, LOCKED_IN, LOCKED_OUT = "area", "locked_in", "locked_out"


class Borders(NamedTuple):
    """A border of a parcel with itself lies open to the outside."""

    first: Array
    second: Array
    length: Array

    def around(self, chosen: Array) -> float:
        one, other = chosen[self.first], chosen[self.second]
        return float(self.length @ np.where(self.first == self.second, one, one != other))


@dataclass(frozen=True, eq=False)
class Parcels:
    ids: Array
    attributes: dict[str, Array]
    frame: Frame
    find_geometry: Callable[[], Polygons | Array]
    """Outlines, or just a point for each."""
    given_borders: Borders | None = None
    targets: tuple[str, ...] = ()
    """Constraints that come with the data."""
    notes: tuple[str, ...] = ()
    boundary_penalty: float = 0.0
    """One that comes with the data, in the unit of cost."""

    def __len__(self) -> int:
        return len(self.ids)

    def __getstate__(self) -> dict[str, Any]:
        return {"geometry": self.geometry} | vars(self) | {"find_geometry": None}

    @cached_property
    def geometry(self) -> Polygons | Array:
        return self.find_geometry()

    @property
    def shapes(self) -> Polygons | None:
        return self.geometry if isinstance(self.geometry, Polygons) else None

    @cached_property
    def centres(self) -> Array:
        return self.geometry.centres if isinstance(self.geometry, Polygons) else self.geometry

    def name_of(self, wanted: str) -> str:
        alike = [name for name in self.attributes if name.casefold() == wanted.casefold()]
        if wanted in self.attributes or len(alike) == 1:
            return wanted if wanted in self.attributes else alike[0]
        raise TopoHotspotsError(
            f"The parcels have no attribute {wanted!r}. Choose from: {listing(self.attributes)}."
        )

    def flagged(self, name: str) -> Array:
        columns = (values for key, values in self.attributes.items() if key.casefold() == name)
        return next(columns, np.zeros(len(self))) > 0

    def rows_of(self, ids: Any, where: str) -> Array:
        """The rows of one id, or of several."""
        several = np.iterable(ids) and not isinstance(ids, str)
        wanted = [str(id_) for id_ in (ids if several else [ids])]
        rows = pd.Index(self.ids.astype(str)).get_indexer(wanted)
        if unknown := [id_ for id_, row in zip(wanted, rows) if row < 0]:
            raise TopoHotspotsError(
                f"{where} names {len(unknown):,} unknown parcels: {listing(unknown, 5)}. Give ids "
                f"such as {listing(self.ids[:3])}."
            )
        return rows

    @cached_property
    def borders(self) -> Borders | None:
        """Two parcels have a border wherever both have a side between the same two corners."""
        if self.given_borders is not None or self.shapes is None:
            return self.given_borders
        sides, ring = self.shapes.edges
        owner, length = self.shapes.feature[ring], np.hypot(*(sides[:, 1] - sides[:, 0]).T)
        snap = np.ptp(self.shapes.bounds, axis=0).max() * 1e-9
        corner = pd.factorize(np.rint(sides.reshape(-1, 2) / snap) @ [1, 1j])[0].reshape(-1, 2)
        key = corner.min(axis=1) * (corner.max() + 1) + corner.max(axis=1)
        order = np.argsort(key, kind="stable")
        twins = np.flatnonzero(key[order][1:] == key[order][:-1])
        one, other = order[twins], order[twins + 1]
        alone, apart = np.setdiff1d(order, np.r_[one, other]), owner[one] != owner[other]
        ends = np.sort([np.r_[owner[side[apart]], owner[alone]] for side in (one, other)], axis=0)
        pairs, index = np.unique(
            ends[0].astype(np.int64) * len(self) + ends[1], return_inverse=True
        )
        lengths = np.bincount(index, length[np.r_[one[apart], alone]])
        return Borders(*np.divmod(pairs, len(self)), lengths)


def check_ids(ids: Array, source: str) -> None:
    twice = pd.Series(ids).duplicated().to_numpy()
    if twice.any():
        raise TopoHotspotsError(
            f"{source} has the same id more than once: {listing(pd.unique(ids[twice]), 5)}. Give "
            "each parcel its own, or choose another id column."
        )
