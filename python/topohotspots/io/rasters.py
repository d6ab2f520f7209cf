"""GeoTIFF and the other rasters that GDAL reads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.support import Array, check_fits
from .fields.rasters import band_names, opened, read_bands
from .files import PathLike, existing_file

TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True, eq=False)
class RasterFile:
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


def read_raster(path: PathLike) -> RasterFile:
    with opened(file := existing_file(path)) as data:
        size = 16.0 * data.count * data.width * data.height
        check_fits(size, f"Reading {file.name}", "Clip it to the parcels.")
        bands, crs = read_bands(data, range(data.count)), data.crs.to_wkt() if data.crs else None
        transform = np.reshape(tuple(data.transform)[:6], (2, 3))
        return RasterFile(file.name, band_names(data, file.stem), bands, transform, crs)
