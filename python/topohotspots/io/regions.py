"""Outlines from and to GeoJSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.footprint import Polygon, contains
from ..core.frame import Frame
from .crs import to_degrees
from .files import PathLike, existing_file
from .tables.encoding import to_utf8
from .tables.geojson import load_json, stated_crs
from .tables.unpack import read_bytes

_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def read_outlines(path: PathLike, frame: Frame, bounds: Array) -> list[Array]:
    """The lines and rings of a GeoJSON file, in the coordinates of a map with these bounds."""
    file = existing_file(path)
    with _as_geojson(file) as content:
        lines = [_ring(line) for kind, parts in _shapes(content) for part in parts for line in part]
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


@contextmanager
def _as_geojson(file: Path) -> Iterator[Any]:
    content = load_json(file.name, to_utf8(read_bytes(file), file.name, None))
    try:
        yield content
    except TopoHotspotsError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise TopoHotspotsError(f"{file} is no valid GeoJSON ({error}). Export it again.") from None


def _ring(line: Any) -> Array:
    return np.array([point[:2] for point in line], float)


def _shapes(node: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each geometry's type, and its coordinates nested as those of a MultiPolygon are."""
    if node is None:
        return
    for child in (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")):
        yield from _shapes(child)
    if node.get("type") in _NESTING:
        parts = node["coordinates"]
        for _ in range(2 - _NESTING[node["type"]]):
            parts = [parts]
        yield node["type"], parts


def inside_region(path: PathLike, x: Array, y: Array, degrees: bool) -> Array:
    """Which places lie in any polygon of a GeoJSON file that has their kind of coordinates."""
    file = existing_file(path)
    with _as_geojson(file) as content:
        shapes = [parts for kind, parts in _shapes(content) if kind.endswith("Polygon")]
        polygons = [[_ring(r).reshape(-1, 2) for r in part] for parts in shapes for part in parts]
    polygons = [polygon for polygon in polygons if polygon and min(map(len, polygon)) > 2]
    if not polygons:
        raise TopoHotspotsError(f"{file} has no polygons. Give a file that has some.")
    inside = np.zeros(len(x), bool)
    for polygon in polygons:
        if degrees:
            polygon = [
                np.column_stack(to_degrees(r[:, 0], r[:, 1], stated_crs(content))) for r in polygon
            ]
        west = polygon[0][:, 0].min()
        inside |= contains(polygon, (x - west) % 360 + west if degrees else x, y)
    return inside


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
