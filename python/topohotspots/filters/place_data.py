"""Places with their series, between VTK and the core."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Array, round_step
from ..core.errors import TopoHotspotsError
from ..core.lazy import pd
from ..core.series import Series
from ..core.timeline.locations import Locations
from ..core.timeline.places import Labels, Places, cells_of, clock_of
from ..drawing.to_vtk import cell_array, point_set
from .arrays import (
    add_arrays,
    coded_strings,
    fact,
    frame_facts,
    frame_of,
    from_array,
    plain_name,
    stamp,
)

_ENTRIES = "SeriesPlace", "SeriesTime", "SeriesValue", "SeriesClock"
_CELLS_ACROSS = 48


def holds_places(data: Any) -> bool:
    return bool(data.GetFieldData().HasArray(_ENTRIES[-1]))


def places_to_polydata(places: Places) -> Any:
    """A place without a position lies in the middle, and has no vertex."""
    points, known = places.on_map(places.locations), np.flatnonzero(places.locations.known)
    data = point_set(np.where(np.isnan(points), points[known].mean(axis=0), points))
    data.SetVerts(cell_array(np.arange(len(known) + 1), known))
    arrays = data.GetPointData()
    for depth, labels in enumerate(places.labels, 1):
        arrays.AddArray(coded_strings(labels.texts, labels.codes, f"Level{depth}"))
    axes = ("Longitude", "Latitude") if places.locations.degrees else ("X", "Y")
    add_arrays(arrays, dict(zip(axes, (places.locations.x, places.locations.y))))
    add_arrays(arrays, {"Total": np.bincount(places.place, places.value, len(points))})
    add_arrays(arrays, {} if places.population is None else {"Population": places.population})
    add_arrays(
        data.GetFieldData(),
        dict(zip(_ENTRIES, (places.place, places.time, places.value, places.clock))),
    )
    texts = {"Levels": [labels.title for labels in places.labels], "Reading": places.notes}
    add_arrays(data.GetFieldData(), {name: own for name, own in texts.items() if own})
    stamp(
        data, {**frame_facts(places.frame), "Quantity": places.quantity, "PlaceCount": len(points)}
    )
    return data


def places_from_polydata(data: Any) -> Places:
    if data.GetNumberOfPoints() != fact(data, "PlaceCount"):
        raise TopoHotspotsError(
            "A filter has dropped places, but not their series. Connect the Place Reader itself."
        )

    def column(side: Any, name: str) -> Any:
        array = side.GetAbstractArray(name)
        return None if array is None else from_array(array)

    arrays, facts, frame = data.GetPointData(), data.GetFieldData(), frame_of(data)
    axes = ("Longitude", "Latitude") if frame.projection else ("X", "Y")
    locations = Locations(
        column(arrays, axes[0]), column(arrays, axes[1]), frame.projection is not None
    )
    labels = [
        Labels(title, *pd.factorize(column(arrays, f"Level{depth}")))
        for depth, title in enumerate(column(facts, "Levels"), 1)
    ]
    place, time, value, clock = (column(facts, name) for name in _ENTRIES)
    notes = tuple(column(facts, "Reading")) if facts.HasArray("Reading") else ()
    about = frame, fact(data, "Quantity"), column(arrays, "Population"), notes
    return Places(locations, labels, place, time, value, tuple(clock), *about)


def default_cell(points: Array) -> float:
    extent = float(np.ptp(np.percentile(points, [0.5, 99.5], axis=0), axis=0).max())
    return round_step(extent / _CELLS_ACROSS) if extent else 1.0


def binned_field(series: Series, size: float | None) -> Places:
    """The mean of a field in each square cell."""
    points = series.domain.points(np.arange(len(series.domain)))[:, :2]
    cell, locations, labels = cells_of(points, size or default_cell(points), series.frame)
    sizes, found = np.bincount(cell), []
    for steps, block in series.blocks(f"Reading {series.name}"):
        for time, values in zip(series.times[steps], block):
            means = np.bincount(cell, np.nan_to_num(values)) / sizes
            own = np.flatnonzero(means)
            found.append((own, np.full(len(own), time), means[own]))
    place, times, value = map(np.concatenate, zip(*found))
    clock = clock_of(series.times, series.frame.dated)
    return Places(
        locations, [labels], place, times, value, clock, series.frame, plain_name(series.name)
    )
