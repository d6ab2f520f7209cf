"""Layers in any coordinate system, as attributes of parcels."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, require
from ....io.features import read_features
from ....io.rasters import read_raster
from ....methods.portfolio.downscale import ParcelPatches, distances, zonal


def _to_system(frame: Frame, crs: str | None) -> Callable[[Array], Array]:
    if frame.projection is None or crs is None:
        return lambda places: places
    change = require("pyproj").Transformer.from_crs(str(frame.projection), crs, always_xy=True)
    # pyproj takes an array of one value for a scalar.
    return lambda places: np.column_stack(change.transform(*np.r_[places, places[:1]].T))[:-1]


def _no_overlap(source: str, frame: Frame, crs: str | None) -> TopoHotspotsError:
    unknown = "the parcels" if frame.projection is None else source if crs is None else ""
    cure = f"State the coordinate system of {unknown}, or give both in the same one."
    return TopoHotspotsError(
        f"{source} lies outside the parcels. "
        f"{cure if unknown else 'Give a layer of the same area.'}"
    )


def raster_layer(
    path: str, patches: ParcelPatches, frame: Frame, statistic: str
) -> dict[str, Array]:
    """In a sum, a patch has its share of its cell's value, so that the total is the raster's."""
    raster = read_raster(path)
    there = _to_system(frame, raster.crs)

    def pixels(places: Array) -> Array:
        return np.nan_to_num(raster.pixels(np.nan_to_num(there(places), posinf=1e30, neginf=-1e30)))

    axes = np.array([[0, 0], [1, 0], [0, 1]]) * patches.size
    corner, across, up = pixels(patches.first.mean(axis=0) + axes)
    share = abs(float(np.linalg.det([across - corner, up - corner])))
    bands = raster.bands.reshape(len(raster.bands), -1)
    layers = zonal(patches, bands, pixels, raster.cell_of, statistic, share)
    if layers is None:
        raise _no_overlap(raster.source, frame, raster.crs)
    return dict(zip(raster.names, layers))


def distance_layer(
    path: str, patches: ParcelPatches, frame: Frame, statistic: str
) -> dict[str, Array]:
    given = read_features(path)
    source, features = given.table.source, given.mapped(frame)
    points = np.concatenate([features.polygons.points, *features.lines])
    if not len(points) or not np.isfinite(points).all():
        raise TopoHotspotsError(
            f"{source} has no features, or some without a place. Export it again."
        )
    low, high = patches.first.min(axis=0), patches.first.max(axis=0)
    gap = max((points.min(axis=0) - high).max(), (low - points.max(axis=0)).max())
    if (frame.projection is None) != (given.crs is None) and gap > (high - low).max():
        raise _no_overlap(source, frame, given.crs)
    name = Path(path).name.partition(".")[0]
    return {f"to_{name}": distances(patches, features.polygons, features.lines, statistic)}
