"""Outlines to GeoJSON, by RFC 7946."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..core.geo.frame import Frame
from ..core.geo.polygons import Polygon
from ..core.geo.rings import all_in_degrees, oriented
from ..core.support import Array, require


def feature_collection(
    outlines: Mapping[int, list[Polygon]],
    table: Mapping[str, Array],
    frame: Frame,
    key: str = "hotspot_id",
) -> dict[str, Any]:
    """A feature for each row of a table, in degrees if the frame knows them."""
    values = zip(*(column.tolist() for column in table.values()))
    rows = [{name: v if v == v else None for name, v in zip(table, row)} for row in values]
    shapes = [outlines.get(row[key], []) for row in rows]  # type: ignore[arg-type]
    return {"type": "FeatureCollection", "features": features(shapes, rows, frame)}


def features(
    shapes: Sequence[Sequence[Polygon]],
    rows: Sequence[dict[str, Any]],
    frame: Frame,
    digits: int = 7,
) -> list[dict[str, Any]]:
    """Many at once, as projecting a small ring takes as long as a large one."""
    upright = [list(filter(None, map(oriented, polygons))) for polygons in shapes]
    flat = [polygon for parts in upright for polygon in parts]
    placed = iter(all_in_degrees(flat, frame.projection) if frame.projection else ())
    found = []
    for parts, row in zip(upright, rows):
        if frame.projection:
            cut = (part for _ in parts for part in next(placed))
            parts = [[_without_repeats(ring.round(digits)) for ring in part] for part in cut]
            parts = list(filter(None, map(oriented, parts)))
        coordinates = [[ring.tolist() for ring in part] for part in _mended(parts)]
        geometry = {"type": "MultiPolygon", "coordinates": coordinates} if coordinates else None
        found.append({"type": "Feature", "properties": row, "geometry": geometry})
    return found


def _without_repeats(ring: Array) -> Array:
    return ring[np.r_[True, (ring[1:] != ring[:-1]).any(axis=1)]]


@cache
def _shapely() -> Any:
    return require("shapely") if importlib.util.find_spec("shapely") else None


def _mended(parts: list[Polygon]) -> list[Polygon]:
    """Parts may touch, or rounding may pinch a ring. With Shapely at hand, that is mended."""
    if not parts or not hasattr(shapely := _shapely(), "make_valid"):
        return parts
    pieces = [shapely.Polygon(part[0], part[1:]) for part in parts]
    if shapely.MultiPolygon(pieces).is_valid:
        return parts
    whole = shapely.union_all([shapely.make_valid(piece) for piece in pieces])
    areas = (p for p in shapely.get_parts(shapely.get_parts(whole)) if p.geom_type == "Polygon")
    rings = ([np.array(r.coords) for r in (p.exterior, *p.interiors)] for p in areas)
    return list(filter(None, map(oriented, rings)))
