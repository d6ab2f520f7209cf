"""Rasters to GeoTIFF."""

from __future__ import annotations

import importlib.util
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.geo.frame import Frame
from ..core.support import Array, require
from .files import PathLike, replacing


def can_write() -> bool:
    return importlib.util.find_spec("rasterio") is not None


def write_bands(
    path: PathLike, bands: Array, names: Sequence[str], corner: Array, cell: Array, frame: Frame
) -> None:
    """``bands`` is bands × rows × columns, south first. ``corner`` is the first cell's centre."""
    rasterio, (count, height, width) = require("rasterio"), bands.shape
    west, north = corner[0] - cell[0] / 2, corner[1] + (height - 0.5) * cell[1]
    is_label = bands.dtype.kind in "iub"
    profile = {
        **{"driver": "GTiff", "count": count, "height": height, "width": width},
        **{
            "dtype": "int32" if is_label else bands.dtype.name,
            "nodata": -1 if is_label else np.nan,
        },
        "crs": str(frame.projection) if frame.projection else None,
        "transform": rasterio.Affine(cell[0], 0, west, 0, -cell[1], north),
        **{"compress": "deflate", "interleave": "band", "BIGTIFF": "IF_SAFER"},
    }
    with replacing(Path(path)) as scratch, rasterio.open(scratch, "w", **profile) as file:
        for number, (band, name) in enumerate(zip(bands, names), 1):
            file.write(band[::-1].astype(profile["dtype"]), number)
            file.set_band_description(number, name)
