"""Keeping only some of the events."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.geo.frame import Frame, Moment
from ...core.parallel.communicator import Communicator
from ...core.support import Array, TopoHotspotsError, listing
from ..regions import inside_region
from ..values.text import clean


@dataclass(frozen=True)
class Selection:
    since: Moment | None = None
    until: Moment | None = None
    area: tuple[float, ...] | None = None
    region: str | None = None
    categories: tuple[str, ...] | None = None
    where: str | None = None

    def by_place(
        self, x: Array, y: Array, degrees: bool, comm: Communicator, noun: str = "event"
    ) -> Array:
        keep = np.ones(len(x), bool)
        if self.area:
            west, east, south, north = self.area
            if south > north or (west > east and not degrees):
                raise TopoHotspotsError("Give the area as west, east, south, north, in that order.")
            # West beyond east is an area across the antimeridian.
            width = east - west if east >= west else (east - west) % 360
            along = (x - west) % 360 if degrees else x - west
            keep = (along >= 0) & (along <= width) & (y >= south) & (y <= north)
        if self.region:
            keep &= inside_region(self.region, x, y, degrees)
        if not comm.any(keep.any()):
            across, up = comm.extent(x), comm.extent(y)
            raise TopoHotspotsError(
                f"No {noun} lies in the {'region' if self.region else 'area'}. The {noun}s span x "
                f"{across.low:.6g} to {across.high:.6g} and y {up.low:.6g} to {up.high:.6g}."
            )
        return keep

    def by_time(self, time: Array | None, frame: Frame, comm: Communicator) -> Array | bool:
        if self.since is None and self.until is None:
            return True
        if time is None:
            raise TopoHotspotsError(
                "The events have no times to select by. Choose the time column."
            )
        start, end = frame.period(self.since, self.until)
        keep = (time >= start) & (time <= end)
        if not comm.any(keep.any()):
            span = frame.format_span(np.array(comm.extent(time)[:2]))
            raise TopoHotspotsError(f"No event lies in the time range. {span}")
        return keep

    def by_category(self, codes: Array | None, names: tuple[str, ...]) -> Array | bool:
        if not self.categories:
            return True
        index = {name.casefold(): code for code, name in enumerate(names)}
        wanted = [clean(name).casefold() for name in self.categories]
        for name, key in zip(self.categories, wanted):
            if codes is None or key not in index:
                raise TopoHotspotsError(
                    f"There is no category {name!r}. Choose another category column, or from: "
                    f"{listing(names)}."
                )
        return np.isin(codes, [index[key] for key in wanted])  # type: ignore[arg-type]
