"""Places with their series, between VTK and the core."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.events.locations import Locations
from ..core.events.places import PlaceNames, Places
from ..core.support import TopoHotspotsError, pd
from ..drawing.to_vtk import cell_array, point_set
from .arrays import add_arrays, coded_strings, column
from .metadata import frame_metadata, frame_of, read_metadata, set_metadata

_ENTRIES = "SeriesPlace", "SeriesTime", "SeriesValue", "SeriesClock"


def holds_places(data: Any) -> bool:
    return bool(data.GetFieldData().HasArray(_ENTRIES[-1]))


def places_to_polydata(places: Places) -> Any:
    """A place without a position lies in the middle, and has no vertex."""
    locations = places.locations
    points, known = places.on_map(locations), np.flatnonzero(locations.known)
    data = point_set(np.where(np.isnan(points), points[known].mean(axis=0), points))
    data.SetVerts(cell_array(np.arange(len(known) + 1), known))
    arrays = data.GetPointData()
    for depth, labels in enumerate(places.labels, 1):
        arrays.AddArray(coded_strings(labels.texts, labels.codes, f"Level{depth}"))
    axes = ("Longitude", "Latitude") if locations.degrees else ("X", "Y")
    add_arrays(arrays, dict(zip(axes, (locations.x, locations.y))))
    total = np.bincount(places.place, places.value, len(points))
    add_arrays(arrays, {"Total": total, "Population": places.population})
    entries = places.place, places.time, places.value, places.clock
    add_arrays(data.GetFieldData(), dict(zip(_ENTRIES, entries)))
    titles = [labels.title for labels in places.labels]
    set_metadata(data, {"Levels": titles, "Reading": places.notes})
    set_metadata(data, frame_metadata(places.frame))
    set_metadata(data, {"Quantity": places.quantity, "PlaceCount": len(points)})
    return data


def places_from_polydata(data: Any) -> Places:
    if data.GetNumberOfPoints() != read_metadata(data, "PlaceCount"):
        raise TopoHotspotsError(
            "A filter has dropped places, but not their series. Connect the Place Reader itself."
        )
    arrays, metadata, frame = data.GetPointData(), data.GetFieldData(), frame_of(data)
    x, y = ("Longitude", "Latitude") if frame.projection else ("X", "Y")
    locations = Locations(column(arrays, x), column(arrays, y), frame.projection is not None)
    labels = [
        PlaceNames(title, *pd.factorize(column(arrays, f"Level{depth}")))
        for depth, title in enumerate(column(metadata, "Levels"), 1)
    ]
    place, time, value, clock = (column(metadata, name) for name in _ENTRIES)
    notes = tuple(column(metadata, "Reading", ()))
    about = frame, read_metadata(data, "Quantity"), column(arrays, "Population"), notes
    return Places(locations, labels, place, time, value, tuple(clock), *about)
