"""Parcels between VTK and the core."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters

from ...core.geo.polygons import Polygons
from ...core.support import TopoHotspotsError, pd
from ...core.support.arrays import Array, ranges
from ...datasets.arrays import add_arrays, array_names, column, is_a, vertex_set
from ...datasets.domains import cell_corners, cell_types, coordinates, on_geometry
from ...datasets.events import table_of
from ...datasets.fields import numeric_names
from ...datasets.metadata import frame_metadata, frame_of, read_metadata, set_metadata
from ...datasets.outlines import feature_polydata
from ...io.inputs import plain_name
from ...methods.portfolio.parcels import AREA, Borders, Parcels, check_ids
from .analysis.portfolio import RESULTS
from .files.parcels import at_points, table_parcels
from .pictures.parcel_map import PARCEL_ID

ID, _PENALTY = "Id", "BoundaryPenalty"
_BORDERS = "BorderFirst", "BorderSecond", "BorderLength"
_FLAT_CELLS, _PIXEL = (5, 7, 8, 9), 8


def parcels_to_polydata(parcels: Parcels, more: Mapping[str, Array] | None = None) -> Any:
    """A polygon for each part of a parcel, or else a vertex."""
    arrays = {PARCEL_ID: np.arange(len(parcels)), ID: parcels.ids, **parcels.attributes}
    arrays |= more or {}
    if parcels.shapes is None:
        add_arrays((data := vertex_set(parcels.centres)).GetCellData(), arrays)
    else:
        data = feature_polydata(parcels.shapes, arrays, exact=True)
    set_metadata(data, dict(zip(_BORDERS, parcels.given_borders or ())))
    set_metadata(data, {"Targets": parcels.targets, "Reading": parcels.notes})
    set_metadata(data, {_PENALTY: parcels.boundary_penalty} if parcels.boundary_penalty else {})
    set_metadata(data, frame_metadata(parcels.frame))
    return data


def _geometry(data: Any, parcel: Array, first: Array) -> Polygons | Array:
    mesh = on_geometry(vtkAppendFilter(), data)
    types = cell_types(mesh)
    if not np.isin(types, _FLAT_CELLS).all():
        return coordinates(on_geometry(vtkCellCenters(), mesh))[first, :2]
    offsets, corners = map(np.array, cell_corners(mesh))
    third = offsets[:-1][types == _PIXEL] + 2
    corners[third], corners[third + 1] = corners[third + 1], corners[third]
    order = np.argsort(parcel, kind="stable")
    sizes = np.diff(offsets)[order]
    along = ranges(0 * sizes, sizes + 1) % np.repeat(sizes, sizes + 1)
    points = coordinates(mesh)[corners[np.repeat(offsets[order], sizes + 1) + along], :2]
    starts, is_hole = np.r_[0, np.cumsum(sizes + 1)], np.zeros(len(order), bool)
    return Polygons(points, starts, parcel[order], is_hole, len(first))


def parcels_from_data(data: Any) -> Parcels:
    """Each cell is a parcel, or a part of the one that its ParcelId names."""
    if not is_a(data, "vtkTable", "vtkDataSet"):
        raise TopoHotspotsError(
            f"Parcels must be a data set or a table, not a {type(data).__name__}."
        )
    if not (data.GetNumberOfRows() if data.IsA("vtkTable") else data.GetNumberOfPoints()):
        raise TopoHotspotsError("There are no parcels. Check the input and any filter before it.")
    if data.IsA("vtkTable") or not numeric_names(data.GetCellData()):
        if not data.IsA("vtkTable") and data.GetNumberOfCells() > 1 and data.GetMaxCellSize() > 1:
            raise TopoHotspotsError(
                "The cells have no attributes. Apply Point Data To Cell Data, or add a cost."
            )
        parcels = table_parcels(table_of(data), None)
        return parcels if parcels.frame.projection else replace(parcels, frame=frame_of(data))
    cells, metadata = data.GetCellData(), data.GetFieldData()
    present = parcel = first = np.arange(data.GetNumberOfCells())
    rows: Any = slice(None)
    if cells.HasArray(PARCEL_ID):
        present, first, parcel = np.unique(
            column(cells, PARCEL_ID), return_index=True, return_inverse=True
        )
        rows = first
    key = next((name for name in array_names(cells) if name.casefold() == "id"), None)
    ids = column(cells, key)[rows] if key else present + 1
    if key:
        ids = ids.astype(np.int64) if ids.dtype.kind == "f" and (ids % 1 == 0).all() else ids
        check_ids(ids, "The input")
    names = [name for name in numeric_names(cells) if name not in (key, PARCEL_ID, *RESULTS)]
    attributes = {plain_name(name): np.asarray(column(cells, name)[rows], float) for name in names}
    borders = None
    if metadata.HasArray(_BORDERS[0]):
        # A filter in between may have dropped parcels. Their neighbours' borders now lie open.
        one, other = (
            pd.Index(present).get_indexer(column(metadata, name)) for name in _BORDERS[:2]
        )
        one, other = np.where(one < 0, other, one), np.where(other < 0, one, other)
        borders = Borders(*(a[one >= 0] for a in (one, other, column(metadata, _BORDERS[2]))))
    targets, notes = (tuple(column(metadata, name, ())) for name in ("Targets", "Reading"))
    geometry = partial(_geometry, data, parcel, first)
    penalty = float(read_metadata(data, _PENALTY, 0))
    parcels = Parcels(ids, attributes, frame_of(data), geometry, borders, targets, notes, penalty)
    if AREA in map(str.casefold, attributes):
        return parcels
    if parcels.shapes is None:
        return at_points(parcels, parcels.centres)
    attributes[AREA] = parcels.shapes.areas
    return parcels
