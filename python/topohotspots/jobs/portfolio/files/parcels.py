"""Parcels from polygons, raster cells, a table or Marxan's files."""

from __future__ import annotations

import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.geo.polygons import Polygons
from ....core.geo.projection import Projection
from ....core.support import Array, TopoHotspotsError, warn
from ....io.crs import to_degrees
from ....io.events.choice import ColumnChoice
from ....io.events.place_columns import names_a_place, place_columns
from ....io.events.places import read_places
from ....io.features import format_faults, read_features
from ....io.files import existing_file
from ....io.rasters import TIFF, read_raster
from ....io.tables.table import Table
from ....methods.portfolio.parcels import AREA, Parcels, check_ids
from .columns import id_column, is_attribute, open_plain, to_ids, to_numbers
from .marxan import is_marxan, read_marxan

_FEATURES = re.compile(r"\.(geojson|json|gpkg|shp)(\.gz|\.zip)?$", re.IGNORECASE)


def read_parcels(given: Any, wanted_id: str | None) -> Parcels:
    if not isinstance(given, str | os.PathLike):
        return table_parcels(open_plain(given, ()), wanted_id)
    if is_marxan(path := Path(given).expanduser()):
        return at_points(*read_marxan(path))
    with existing_file(path).open("rb") as raw:
        if raw.read(4) in TIFF:
            return _raster_parcels(path)
    if _FEATURES.search(path.name) or _packs_features(path):
        return _polygon_parcels(path, wanted_id)
    return table_parcels(open_plain(path, ("id", "cost", "area")), wanted_id)


def _packs_features(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(map(_FEATURES.search, archive.namelist()))


def _contents(
    table: Table, count: int | None, wanted_id: str | None, taken: Any = ()
) -> tuple[Array, dict[str, Array], Any]:
    key = id_column(table, wanted_id)
    others = [name for name in table.names if name != key and name not in taken]
    names = [name for name in others if is_attribute(table, name)]
    if count is None and not names:
        raise TopoHotspotsError(
            f"{table.source} has no column of numbers. Give each parcel a cost."
        )
    rows = table.rows([*names, *taken], [key] if key else [])
    if rows.overfull is not None and rows.lines is not None and rows.overfull.any():
        raise TopoHotspotsError(
            f"Line {rows.lines[rows.overfull][0]} of {table.source} has more fields than the "
            "header. Put quotes around values that hold the separator."
        )
    attributes = {name: to_numbers(rows.columns[name], name) for name in names}
    count = len(attributes[names[0]]) if count is None else count
    ids = to_ids(rows.columns[key], table.source) if key else np.arange(1, count + 1)
    check_ids(ids, table.source)
    return ids, attributes, rows


def table_parcels(table: Table, wanted_id: str | None) -> Parcels:
    choice = ColumnChoice()
    placed = table.points is not None or names_a_place(table.names, choice)
    roles = place_columns(table, choice) if placed else {}
    ids, attributes, rows = _contents(table, None, wanted_id, tuple(roles.values()))
    parcels = Parcels(ids, attributes, Frame(), lambda: np.zeros(0))
    if not placed:
        return at_points(parcels, None)
    points = read_places(table, rows, roles, choice, None)
    places, frame = np.column_stack([points.x, points.y]), Frame(points.unit)
    places[np.logical_or.reduce(list(points.faults.values()))] = np.nan
    if points.degrees and not np.isnan(places).all():
        frame = Frame("m", projection := Projection.around(*places[~np.isnan(places[:, 0])].T))
        places = np.column_stack(projection.forward(*places.T))
    return at_points(replace(parcels, frame=frame), places)


def _has_area(attributes: dict[str, Array]) -> bool:
    return AREA in map(str.casefold, attributes)


def at_points(parcels: Parcels, places: Array | None) -> Parcels:
    """Parcels without outlines."""
    notes, attributes = list(parcels.notes), dict(parcels.attributes)
    if not len(parcels):
        raise TopoHotspotsError("There are no parcels. Give at least one row.")
    if places is not None and (lost := int(np.isnan(places).any(axis=1).sum())):
        raise TopoHotspotsError(
            f"{lost:,} parcels have no usable position. Give one for all, or for none."
        )
    if places is None:
        across = int(len(parcels) ** 0.5) + 1
        places = 1.0 * np.column_stack(np.divmod(np.arange(len(parcels)), across)[::-1])
        notes.append("There are no positions, so the map shows the parcels in rows")
    if not _has_area(attributes):
        attributes[AREA] = np.ones(len(parcels))
        notes.append("There are no areas, so each parcel has area 1")
    return replace(parcels, attributes=attributes, find_geometry=lambda: places, notes=tuple(notes))


def _with_outlines(
    ids: Array, attributes: dict[str, Array], shapes: Polygons, crs: str | None, notes: Any = ()
) -> Parcels:
    frame = Frame()
    if crs:
        degrees = to_degrees(shapes.points[:, 0], shapes.points[:, 1], crs)
        frame = Frame("m", projection := Projection.around(*degrees))
        shapes = shapes.moved(*projection.forward(*degrees))
    attributes = attributes if _has_area(attributes) else {**attributes, AREA: shapes.areas}
    return Parcels(ids, attributes, frame, lambda: shapes, notes=tuple(notes))


def _polygon_parcels(path: Path, wanted_id: str | None) -> Parcels:
    features = read_features(path)
    shapes, source = features.polygons, features.table.source
    if not len(shapes.feature):
        raise TopoHotspotsError(
            f"{source} has no polygons. Give a file that has some, or a table of points."
        )
    ids, attributes, _ = _contents(features.table, len(shapes), wanted_id)
    faults, notes = shapes.faults(), []
    kept = np.setdiff1d(np.arange(len(shapes)), np.concatenate([[], *faults.values()])).astype(
        np.int64
    )
    if not len(kept):
        raise TopoHotspotsError(
            f"All polygons of {source} are broken: {format_faults(faults, ids)}. Repair them."
        )
    if faults:
        notes = [
            f"Skipped {len(shapes) - len(kept):,} of {len(shapes):,} parcels of {source}: "
            f"{format_faults(faults, ids)}."
        ]
        warn(notes[0])
    attributes = {n: column[kept] for n, column in attributes.items()}
    return _with_outlines(ids[kept], attributes, shapes.take(kept), features.crs, notes)


def _raster_parcels(path: Path) -> Parcels:
    """Each cell that has a value is a parcel, whose cost is the first band."""
    raster = read_raster(path)
    bands = raster.bands.reshape(len(raster.bands), -1)
    cells = np.flatnonzero(~np.isnan(bands[0]))
    if not len(cells):
        raise TopoHotspotsError(f"{raster.source} has no values. Give a raster of costs.")
    pixels = np.column_stack(np.divmod(cells, raster.bands.shape[2])[::-1])[:, None]
    shapes = Polygons.alike(raster.places(pixels + np.array([[0, 0], [0, 1], [1, 1], [1, 0]])))
    attributes = dict(zip(["cost", *raster.names[1:]], bands[:, cells].astype(float)))
    return _with_outlines(cells + 1, attributes, shapes, raster.crs)
