"""Who is at risk: a population by region, or as a raster, turned into weighted points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.geo.frame import Frame
from ..core.support import TopoHotspotsError, listing, warn
from ..core.support.arrays import Array, ranges
from .crs import to_degrees
from .features import read_features
from .files import PathLike, existing_file
from .rasters import TIFF, read_raster
from .regions import checked_polygons
from .values.numbers import parse_numbers
from .values.text import words

_POINTS_ALONG = 700
_NAMES = ("pop", "population", "inhabitants", "residents", "people", "persons")


def read_population(
    path: PathLike, attribute: str | None, frame: Frame
) -> tuple[Array, Array, Array]:
    """x, y and people. Those of a region or a cell are spread evenly over it."""
    file = existing_file(path)
    with file.open("rb") as raw:
        is_raster = raw.read(4) in TIFF or file.suffix.lower() in (".asc", ".img")
    x, y, people = (_of_raster if is_raster else _of_regions)(file, attribute, frame)
    if not (people > 0).any():
        raise TopoHotspotsError(f"{file.name} has no population above 0. Give another file.")
    return x[people > 0], y[people > 0], people[people > 0]


def _check(people: Array, source: str) -> None:
    if (wrong := (people < 0) | np.isinf(people)).any():
        raise TopoHotspotsError(
            f"{source} has a population of {people[wrong][0]:g}. Give 0 or more, and mark what "
            "is unknown as missing."
        )


def _chosen(names: Sequence[str], wanted: str | None, source: str) -> str:
    likely = [name for name in names if any(w.rstrip("0123456789") in _NAMES for w in words(name))]
    matches = [name for name in names if name.casefold() == wanted.casefold()] if wanted else likely
    if len(matches) != 1:
        problem = (
            f"has no attribute {wanted!r}" if wanted else "does not say which is the population"
        )
        raise TopoHotspotsError(
            f"{source} {problem}. Set the population attribute to one of: {listing(names)}."
        )
    return matches[0]


def _of_regions(file: Path, attribute: str | None, frame: Frame) -> tuple[Array, Array, Array]:
    features = read_features(file)
    shapes = checked_polygons(features, frame)
    name = _chosen(features.table.names, attribute, file.name)
    people = parse_numbers(features.column(name), f"The attribute {name!r}")
    _check(people, file.name)
    if lacking := int(np.isnan(people).sum()):
        warn(f"{lacking:,} regions of {file.name} have no {name}, and count as uninhabited.")
    low, pixel = shapes.bounds[0], np.ptp(shapes.bounds, axis=0).max() / _POINTS_ALONG
    region, row, first, count = shapes.moved(*((shapes.points - low) / pixel).T).spans()
    places = low + pixel * (np.column_stack([ranges(first, count), np.repeat(row, count)]) + 0.5)
    region = np.repeat(region, count)
    small = np.setdiff1d(np.arange(len(shapes)), region)
    places, region = np.vstack([places, shapes.centres[small]]), np.r_[region, small]
    return *places.T, np.nan_to_num(people / np.bincount(region))[region]  # type: ignore[return-value]


def _of_raster(file: Path, attribute: str | None, frame: Frame) -> tuple[Array, Array, Array]:
    raster = read_raster(file)
    single = len(raster.names) == 1
    band = raster.bands[
        0 if single else raster.names.index(_chosen(raster.names, attribute, file.name))
    ]
    _check(band, file.name)
    rows, columns = np.nonzero(band > 0)
    parts = int(np.clip(_POINTS_ALONG / math.sqrt(len(rows) or 1), 1, 64))
    within = (np.indices((parts, parts)).reshape(2, -1).T + 0.5) / parts
    x, y = raster.places(np.column_stack([columns, rows])[:, None] + within).reshape(-1, 2).T
    if frame.projection and raster.crs:
        x, y = frame.projection.forward(*to_degrees(x, y, raster.crs))
    return x, y, np.repeat(band[rows, columns].astype(float) / parts**2, parts**2)
