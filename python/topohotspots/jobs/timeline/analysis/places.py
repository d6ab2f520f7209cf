"""From a table, events or a field to the places and steps of a timeline."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.events.depth import flattened
from ....core.events.places import (
    COUNTS,
    Places,
    binned_events,
    binned_places,
    cells_of,
    clock_of,
    in_their_period,
    without_small,
)
from ....core.geo.frame import Frame
from ....core.geo.projection import map_for
from ....core.grids.footprint import Footprint
from ....core.grids.series import Series
from ....core.support import TopoHotspotsError
from ....core.support.arrays import Array, round_step
from ....io.events.choice import ColumnChoice
from ....io.inputs import FieldSteps, Wanted, plain_name
from ....io.places import Layout, open_table, to_places
from ....io.tables.table import FileFormat
from ....methods.timeline.hierarchy import Hierarchy, build_hierarchy
from ....methods.timeline.second import aligned
from ...framework.steps import Input, Part, step
from ...reading.analysis.events import FileReading
from ..settings import PlaceFileSettings, TimelineSettings

_CELLS_ACROSS = 48


class Binning(Part[TimelineSettings]):
    source, second = Input[Places | FieldSteps](), Input[Places | FieldSteps | None]()
    least_count = Input[int | None]()
    """Counts under this are taken for 0, so that a report shows no single event."""

    def _read(self, source: Places | FieldSteps, scalars: Wanted) -> Places | Events | Series:
        if isinstance(source, Places):
            return source
        if isinstance(given := source.as_places(), Events):
            return flattened(given)
        return source.read_as(self.settings.reading).series(scalars) if given is None else given

    @step
    def _given_places(self) -> Places | Events | Series:
        return self._read(self.source, self.settings.scalars)

    @step
    def cell(self) -> float | None:
        given = self._given_places
        if self.settings.cell_size is not None:
            return given.frame.length(self.settings.cell_size, "cell size")
        if isinstance(given, Series):
            return _default_cell(_flat(given)[0])
        return (
            _default_cell(np.column_stack([given.x, given.y]))
            if isinstance(given, Events)
            else None
        )

    def _binned(self, given: Places | Events | Series) -> Places:
        if isinstance(given, Places):
            return in_their_period(binned_places(given, self.cell) if self.cell else given)
        if self.cell is None:
            raise TopoHotspotsError(
                "The second variable has no named places, and the first has. Set the cell size."
            )
        if isinstance(given, Series):
            return _binned_field(given, self.cell)
        return in_their_period(binned_events(given, self.cell))

    @step
    def _places(self) -> Places:
        return self._binned(self._given_places)

    @property
    def counts_events(self) -> bool:
        return self._places.quantity in COUNTS

    @property
    def step_length(self) -> float:
        given = self.settings.time_step
        return self._places.clock[2] if given is None else self.frame.duration(given, "time step")

    @step
    def tree(self) -> Hierarchy:
        places, width, least = self._places, self.step_length, self.least_count
        return build_hierarchy(
            without_small(places, width, least) if least else places, self.settings.hierarchy, width
        )

    @step
    def second_sums(self) -> tuple[str, Any] | None:
        """Its name, and its values at the lowest level."""
        if self.second is None and self.settings.second_scalars is None:
            return None
        if self.second is None and not isinstance(self._given_places, Series):
            raise TopoHotspotsError(
                "Second scalars are for a field. Clear them, and give a second table or events."
            )
        given = self._read(self.second or self.source, self.settings.second_scalars)
        # On one map, cells of one name are the same.
        if isinstance(given, Events):
            given = given.on_map_of(self.frame)
        elif isinstance(given, Places) and given.locations.degrees:
            given = replace(given, frame=self.frame)
        sums = aligned(self.tree, other := self._binned(given))
        least = self.least_count
        return other.quantity, sums.multiply(sums >= least).tocsr() if least else sums

    @property
    def frame(self) -> Frame:
        return self._places.frame


def _default_cell(points: Array) -> float:
    extent = float(np.ptp(np.percentile(points, [0.5, 99.5], axis=0), axis=0).max())
    return round_step(extent / _CELLS_ACROSS) if extent else 1.0


def _flat(series: Series) -> tuple[Array, Frame]:
    points, frame = series.domain.points(np.arange(len(series.domain)))[:, :2], series.frame
    if frame.on_sphere:  # Cells are square on a map, and only there of one size.
        frame = replace(frame, projection=map_for(Footprint(series.domain).covered()))
        points = np.column_stack(series.frame.carried_to(frame, *points.T))
    return points, frame


def _binned_field(series: Series, size: float) -> Places:
    """The mean of a field in each square cell."""
    points, frame = _flat(series)
    cell, locations, labels = cells_of(points, size, frame)
    sizes, entries = np.bincount(cell), []
    for steps, block in series.blocks(f"Reading {series.name}"):
        for time, values in zip(series.times[steps], block):
            means = np.bincount(cell, np.nan_to_num(values)) / sizes
            cells = np.flatnonzero(means)
            entries.append((cells, np.full(len(cells), time), means[cells]))
    place, times, value = map(np.concatenate, zip(*entries))
    clock, name = clock_of(series.times, series.frame.dated), plain_name(series.name)
    return Places(locations, [labels], place, times, value, clock, frame, name)


class PlaceReading(FileReading[PlaceFileSettings]):
    def run(self) -> Places:
        choice = self.values_for(ColumnChoice)
        table = open_table(self.given, self.values_for(FileFormat), choice)
        return to_places(table, choice, self.values_for(Layout))
