"""GeoTIFF and the other rasters that GDAL reads."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import TopoHotspotsError
from ...core.lazy import require
from ...core.memory import check_fits
from ..files import PathLike, existing_file

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True, eq=False)
class Raster:
    source: str
    names: list[str]
    bands: Array
    """Bands × rows × columns, with NaN for no data."""
    transform: Array
    """2 × 3: from column, row and 1 to x and y."""
    crs: str | None

    def places(self, pixels: Array) -> Array:
        x, y, origin = self.transform.T
        return pixels[..., :1] * x + pixels[..., 1:] * y + origin

    def pixels(self, places: Array) -> Array:
        return (places - self.transform[:, 2]) @ np.linalg.inv(self.transform[:, :2]).T

    def cell_of(self, column: Array, row: Array) -> Array:
        _, rows, columns = self.bands.shape
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        return np.where(inside, np.floor(row) * columns + np.floor(column), -1).astype(np.int64)


def read_raster(path: PathLike) -> Raster:
    file, rasterio = existing_file(path), require("rasterio")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(file.resolve()) as data:
                return _raster(file.name, file.stem, data)
    except rasterio.errors.RasterioError as error:
        raise TopoHotspotsError(
            f"Cannot read {file} as a raster ({error}). Save it as GeoTIFF."
        ) from None


def _raster(source: str, stem: str, data: Any) -> Raster:
    size = 16.0 * data.count * data.width * data.height
    check_fits(size, f"Reading {source}", "Clip it to the parcels.")
    kind = np.result_type(*data.dtypes, np.float32)
    bands = data.read(masked=True).astype(kind).filled(np.nan)
    scales, offsets = np.array([data.scales, data.offsets], kind)[..., None, None]
    bands = bands * scales + offsets
    names = list(data.descriptions)
    if data.count == 1 or not all(names) or len(set(names)) < len(names):
        names = [stem] if data.count == 1 else [f"{stem}_{band + 1}" for band in range(data.count)]
    transform = np.reshape(tuple(data.transform)[:6], (2, 3))
    return Raster(source, names, bands, transform, data.crs.to_wkt() if data.crs else None)
