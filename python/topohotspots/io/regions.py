"""Outlines from and to GeoJSON."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.footprint import Polygon
from ..core.frame import Frame
from .files import PathLike, existing_file

_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def read_outlines(path: PathLike, frame: Frame, bounds: Array) -> list[Array]:
    """The lines and rings of a GeoJSON file, in the coordinates of a map with these bounds."""
    file = existing_file(path)
    try:
        content = json.loads(file.read_bytes())
        lines = [np.array([point[:2] for point in line], float) for line in _lines(content)]
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise TopoHotspotsError(
            f"Cannot read {file} as GeoJSON ({error}). Export the outlines as GeoJSON."
        ) from None
    lines = [line for line in lines if line.shape[1:] == (2,) and np.isfinite(line).all()]
    if not lines:
        raise TopoHotspotsError(f"{file} has no polygons or lines. Give a file that has some.")
    degrees = all((np.abs(line) <= (360, 90)).all() for line in lines)
    if degrees and frame.projection:
        lines = [np.column_stack(frame.projection.forward(*line.T)) for line in lines]
    points = np.concatenate(lines)
    if (points.max(axis=0) < bounds[0]).any() or (points.min(axis=0) > bounds[1]).any():
        cure = (
            "They are in degrees and the data is not: give events by latitude and longitude, "
            "or outlines in the data's own coordinates."
            if degrees and not frame.projection
            else "Give outlines of the same area, in degrees or in the data's own coordinates."
        )
        raise TopoHotspotsError(f"The outlines in {file.name} lie outside the map. {cure}")
    return lines


def _lines(node: Any) -> Iterator[Any]:
    if node is None:
        return
    for child in (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")):
        yield from _lines(child)
    if node.get("type") in _NESTING:
        parts = [node["coordinates"]]
        for _ in range(_NESTING[node["type"]]):
            parts = [inner for part in parts for inner in part]
        yield from parts


def feature_collection(
    outlines: Mapping[int, list[Polygon]], table: Mapping[str, Array], frame: Frame
) -> dict[str, Any]:
    """A feature for each row of a table of hotspots, in degrees if the frame knows them."""

    def placed(ring: Array) -> list[list[float]]:
        if frame.projection is None:
            return ring.tolist()
        longitude, latitude = frame.projection.inverse(*ring.T)
        # A ring across the antimeridian runs past 180, which keeps it in one piece.
        middle = frame.projection.longitude
        longitude = (longitude - middle + 180) % 360 - 180 + middle
        return np.column_stack([longitude, latitude]).round(7).tolist()

    features = []
    for values in zip(*(column.tolist() for column in table.values())):
        row = dict(zip(table, values))
        parts = [list(map(placed, polygon)) for polygon in outlines.get(row["hotspot_id"], [])]
        geometry = {"type": "MultiPolygon", "coordinates": parts} if parts else None
        features.append({"type": "Feature", "properties": row, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}
