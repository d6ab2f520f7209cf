"""Polygons, lines and points with their properties, from GeoJSON or any file that GDAL reads."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.geo.frame import Frame
from ..core.geo.polygons import Polygons
from ..core.support import TopoHotspotsError, listing, require
from ..core.support.arrays import Array, ranges
from .crs import to_degrees
from .files import PathLike, existing_file
from .limits import check_size
from .tables.encoding import to_utf8
from .tables.geojson import load_json, stated_crs
from .tables.table import MemoryTable, objects
from .tables.unpack import read_bytes

_NESTING = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_LONGEST_DEGREES, _MOST_ADDED_POINTS = 0.01, 500_000
"""An edge so short strays from its course by some centimetres."""
_BY_GDAL = (b"\0\0\x27\x0a", b"SQLite format 3", b"PK\3\4")


@dataclass(frozen=True, eq=False)
class Features:
    table: MemoryTable
    polygons: Polygons
    """One feature for each row of the table, be it without any ring."""
    lines: list[Array]
    """A point is a line of one point."""
    crs: str | None
    """None for coordinates of no known system."""

    def mapped(self, frame: Frame) -> Features:
        """On the map of data that has this frame, if both know where on Earth they are."""
        if frame.projection is None or self.crs is None:
            return self
        features, forward = self._through(_subdivided), frame.projection.forward

        def placed(points: Array, starts: Array, _: str) -> tuple[Array, Array]:
            return np.column_stack(forward(*points.T)), starts

        return replace(features._through(placed), crs=str(frame.projection))

    def in_degrees(self) -> Features:
        """Edges that are straight in degrees already need no more points."""
        return self if self.crs == "EPSG:4326" else self._through(_subdivided)

    def _through(self, change: Callable[[Array, Array, str], tuple[Array, Array]]) -> Features:
        starts, crs = np.cumsum([0, *map(len, self.lines)]), self.crs or ""
        flat, starts = change(np.concatenate([np.zeros((0, 2)), *self.lines]), starts, crs)
        lines = np.split(flat, starts[1:])[: len(self.lines)]
        points, starts = change(self.polygons.points, self.polygons.starts, crs)
        return replace(
            self, polygons=replace(self.polygons, points=points, starts=starts), lines=lines
        )

    def column(self, name: str) -> Array:
        name = self.table.find(name)
        return self.table.rows([name]).columns[name]


def _subdivided(points: Array, starts: Array, crs: str) -> tuple[Array, Array]:
    """In degrees. An edge is straight in its file, so it needs more points to curve on our map."""
    if not len(points):
        return points, starts
    degrees = np.column_stack(to_degrees(points[:, 0], points[:, 1], crs))
    sides = np.nan_to_num(np.abs(np.diff(degrees, axis=0, append=degrees[-1:])), posinf=0)
    # A side of more than half the globe is one that crosses the antimeridian the short way.
    length = np.where(sides[:, 0] > 180, 0, sides.max(axis=1))
    length[starts[1:] - 1] = 0
    longest = max(_LONGEST_DEGREES, length.sum() / _MOST_ADDED_POINTS)
    parts = np.maximum(np.ceil(length / longest), 1).astype(np.int64)
    side = np.repeat(np.arange(len(points)), parts)
    along, count = ranges(0 * parts, parts)[:, None], parts[side, None]
    # In this form, neighbours get the same points although they run the other way.
    between = (points[side] * (count - along) + np.roll(points, -1, axis=0)[side] * along) / count
    x, y = np.where(along == 0, points[side], between).T
    return np.column_stack(to_degrees(x, y, crs)), np.r_[0, np.cumsum(parts)][starts]


def _geometries(node: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each geometry's type, and its coordinates nested as those of a MultiPolygon are."""
    for child in node.get("geometries", ()) if node else ():
        yield from _geometries(child)
    kind = node.get("type") if node else None
    if kind in ("Point", "MultiPoint"):
        places = [node["coordinates"]] if kind == "Point" else node["coordinates"]
        yield kind, [[[place] for place in places]]
    elif kind in _NESTING:
        parts = node["coordinates"]
        for _ in range(2 - _NESTING[kind]):
            parts = [parts]
        yield kind, parts


def _shapes(geometries: list[Any]) -> tuple[Polygons, list[Array]]:
    features, lines = [], []
    for geometry in geometries:
        polygons = []
        for kind, parts in _geometries(geometry):
            rings = [
                [np.array([p[:2] for p in r], float).reshape(-1, 2) for r in part] for part in parts
            ]
            if kind.endswith("Polygon"):
                polygons += rings
            else:
                lines += [line for part in rings for line in part if len(line)]
        features.append(polygons)
    return Polygons.of(features), lines


def read_features(path: PathLike) -> Features:
    file = existing_file(path)
    check_size(file.name, file.stat().st_size)
    content = read_bytes(file)
    if content.startswith(_BY_GDAL):
        return _by_gdal(file)
    document = load_json(file.name, to_utf8(content, file.name, None))
    try:
        items = document.get("features", [document])
        polygons, lines = _shapes([item.get("geometry", item) for item in items])
        rows = [item.get("properties") or {} for item in items]
        rows = [
            {"id": item["id"], **row} if "id" in item else row for item, row in zip(items, rows)
        ]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise TopoHotspotsError(f"{file} is no valid GeoJSON ({error}). Export it again.") from None
    keys = list({key: None for row in rows for key in row})
    table = MemoryTable(file.name, keys, lambda at: objects([row.get(keys[at]) for row in rows]))
    points, crs = np.concatenate([polygons.points, *lines]), stated_crs(document)
    planar = "crs" not in document and (np.abs(points) > (360, 90)).any()
    return Features(table, polygons, lines, None if planar else crs)


def _by_gdal(file: Path) -> Features:
    pyogrio, shapely = require("pyogrio"), require("shapely")
    source = os.fspath(file.resolve())
    try:
        about, _, geometry, columns = require("pyogrio.raw").read(source, layer=0, force_2d=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise TopoHotspotsError(f"Cannot read {file}: {error}. Export it again.") from None
    if geometry is None:
        raise TopoHotspotsError(
            f"{file} has no geometry. Give a layer of polygons, lines or points."
        )
    texts = shapely.to_geojson(shapely.from_wkb(geometry, on_invalid="ignore"))
    shapes = _shapes([text and json.loads(text) for text in texts])
    table = MemoryTable(file.name, about["fields"], columns.__getitem__)
    return Features(table, *shapes, about["crs"])


def format_faults(faults: dict[str, Array], names: Array | list[str]) -> str:
    return "; ".join(
        f"{len(rows):,} with {fault} ({listing((names[row] for row in rows), 3)})"
        for fault, rows in faults.items()
    )
