"""Outlines to GeoJSON, by RFC 7946."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.footprint import Polygon
from ..core.frame import Frame
from ..core.lazy import require
from ..core.rings import in_degrees, oriented


def feature_collection(
    outlines: Mapping[int, list[Polygon]],
    table: Mapping[str, Array],
    frame: Frame,
    key: str = "hotspot_id",
) -> dict[str, Any]:
    """A feature for each row of a table, in degrees if the frame knows them."""
    features = []
    for values in zip(*(column.tolist() for column in table.values())):
        row = {name: value if value == value else None for name, value in zip(table, values)}
        features.append(feature(outlines.get(row[key], []), row, frame))  # type: ignore[arg-type]
    return {"type": "FeatureCollection", "features": features}


def feature(
    polygons: Sequence[Polygon], properties: dict[str, Any], frame: Frame, digits: int = 7
) -> dict[str, Any]:
    parts = list(filter(None, map(oriented, polygons)))
    if frame.projection:
        placed = (part for polygon in parts for part in in_degrees(polygon, frame.projection))
        parts = [[_without_repeats(ring.round(digits)) for ring in part] for part in placed]
        parts = list(filter(None, map(oriented, parts)))
    coordinates = [[ring.tolist() for ring in part] for part in _mended(parts)]
    geometry = {"type": "MultiPolygon", "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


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
