"""Outlines and regions from files."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..core.events import Events
from ..core.geo.frame import Frame
from ..core.geo.polygons import Polygons, contains
from ..core.support import Array, TopoHotspotsError, warn
from .features import Features, format_faults, read_features
from .files import PathLike, existing_file
from .values.text import as_text, clean, words


def read_outlines(path: PathLike, frame: Frame, bounds: Array) -> list[Array]:
    """The lines and rings of a file, in the coordinates of a map with these bounds."""
    file = existing_file(path)
    features = (given := read_features(file)).mapped(frame)
    rings = np.split(features.polygons.points, features.polygons.starts[1:-1])
    lines = [*rings, *features.lines]
    lines = [line for line in lines if len(line) > 1 and np.isfinite(line).all()]
    if not lines:
        raise TopoHotspotsError(f"{file} has no polygons or lines. Give a file that has some.")
    degrees = given.crs is not None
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


def checked_polygons(features: Features, frame: Frame, names: Sequence[str] = ()) -> Polygons:
    """A file's polygons on the data's map. A message calls them by ``names``, or by number."""
    source, shapes = features.table.source, features.polygons
    if not len(shapes.feature):
        raise TopoHotspotsError(f"{source} has no polygons. Give a file that has some.")
    if faults := shapes.faults():
        titles = list(names) or [f"feature {index + 1}" for index in range(len(shapes))]
        raise TopoHotspotsError(
            f"{source} has broken polygons: {format_faults(faults, titles)}. Repair or remove "
            "them, as with Fix Geometries in QGIS."
        )
    return features.mapped(frame).polygons


def read_region(path: PathLike, frame: Frame) -> Polygons:
    return checked_polygons(read_features(path), frame)


def in_region(region: Polygons, events: Events) -> Array:
    """Which events lie in it. The others are reported."""
    inside, comm = region.locate(events.x, events.y) >= 0, events.comm
    if not comm.any(inside.any()):
        raise TopoHotspotsError(
            "No event lies in the region. Give events by latitude and longitude, or a region in "
            "the events' own coordinates."
        )
    if outside := comm.total(np.count_nonzero(~inside)):
        warn(
            f"{outside:,} of {comm.total(len(inside)):,} events lie outside the region, "
            "and are left out."
        )
    return inside


def inside_region(path: PathLike, x: Array, y: Array, degrees: bool) -> Array:
    """Which places lie in any polygon of a file that has their kind of coordinates."""
    file = existing_file(path)
    features = read_features(file)
    shapes, inside = features.polygons, np.zeros(len(x), bool)
    if not len(shapes.feature):
        raise TopoHotspotsError(f"{file} has no polygons. Give a file that has some.")
    if degrees and features.crs:
        shapes = features.in_degrees().polygons
    for polygon in (part for index in range(len(shapes)) for part in shapes.parts(index)):
        west = polygon[0][:, 0].min()
        inside |= contains(polygon, (x - west) % 360 + west if degrees else x, y)
    return inside


def region_names(features: Features, wanted: str | None) -> list[str]:
    def texts(name: str) -> list[str]:
        return [clean(as_text(value)) for value in features.column(name)]

    def merit(name: str) -> tuple[bool, bool, int]:
        distinct = len(set(values := texts(name)))
        return all(values), "name" in words(name) and distinct == len(values), distinct

    # Fractions are measures, not names.
    fit = [name for name in features.table.names if not re.search(r"^[-\d]+\.\d", texts(name)[0])]
    name = wanted or max(fit, key=merit, default=None)
    titles = texts(name) if name else []
    if not wanted and (not all(titles) or len(set(titles)) <= len(features.polygons) / 2):
        return [f"Region {index}" for index in range(len(features.polygons))]
    return [f"{name} {text}" for text in titles] if all(map(str.isdigit, titles)) else titles
