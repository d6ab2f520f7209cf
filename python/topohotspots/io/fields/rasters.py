"""GeoTIFF files as a field. Its steps are the files, or the bands of one."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, check_fits, require
from ...core.time import dates
from .geometry import place_by
from .gridded import Geometry, Gridded

_DATE = re.compile(r"(?<!\d)((?:1[6-9]|2[01])\d\d)[-_.]?(0\d|1[012])[-_.]?([0-3]\d)(?!\d)")


@contextmanager
def opened(file: Path) -> Iterator[Any]:
    rasterio = require("rasterio")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(file.resolve()) as data:
                yield data
    except rasterio.errors.RasterioError as error:
        raise TopoHotspotsError(
            f"Cannot read {file} as a raster ({error}). Save it as GeoTIFF."
        ) from None


def read_bands(data: Any, bands: Sequence[int]) -> Array:
    """Bands × rows × columns, unpacked, with NaN for no data. The first band is 0."""
    kind = np.result_type(*data.dtypes, np.float32)
    values = data.read([band + 1 for band in bands], masked=True).astype(kind).filled(np.nan)
    scales, offsets = np.array([data.scales, data.offsets], kind)[:, list(bands), None, None]
    return values * scales + offsets


def band_names(data: Any, stem: str) -> list[str]:
    names = list(data.descriptions)
    if data.count == 1 or not all(names) or len(set(names)) < len(names):
        return [stem] if data.count == 1 else [f"{stem}_{band + 1}" for band in range(data.count)]
    return names


@dataclass(eq=False)
class Rasters(Gridded):
    steps: Sequence[tuple[Path, int | None]] = ()
    """Each one's file, and its band if the bands are steps."""

    def stored(self, name: str, steps: slice) -> Array:
        layers = []
        for file, band in self.steps[steps]:
            with opened(file) as data:
                layers.append(read_bands(data, [self.names.index(name) if band is None else band]))
        return np.stack(layers)


def _geometry(file: Path, data: Any) -> Geometry:
    width, turned, west, sheared, height, north = tuple(data.transform)[:6]
    if turned or sheared:
        raise TopoHotspotsError(
            f"{file} is rotated. Warp it so that north is up, as gdalwarp does."
        )
    check_fits(48.0 * data.width * data.height, f"Reading {file.name}", "Clip or coarsen it.")
    x = west + width * (np.arange(data.width) + 0.5)
    y = north + height * (np.arange(data.height) + 0.5)
    geometry = Geometry(
        [np.zeros(1), y, x], bool(data.crs and data.crs.is_geographic), whole_cells=True
    )
    if data.crs and data.crs.is_projected:
        place_by(geometry, require("pyproj").CRS.from_wkt(data.crs.to_wkt()), file.name)
    return geometry


def _dates(texts: Sequence[str | None]) -> Array | None:
    def day(text: str) -> float:
        whole, found = dates.parse_iso(text), _DATE.search(text)
        return dates.parse_iso("-".join(found.groups())) if np.isnan(whole) and found else whole

    days = np.array([day(text or "") for text in texts])
    return days if not np.isnan(days).any() and len(set(days)) == len(days) else None


def from_rasters(files: Sequence[Path], scalars: str | None, over_time: bool) -> Rasters:
    with opened(files[0]) as data:
        geometry, count, described = _geometry(files[0], data), data.count, list(data.descriptions)
        stem, unit = files[0].stem if len(files) == 1 else "band", data.units[0]
        names = band_names(data, stem)
    for file in files[1:]:
        with opened(file) as data:
            if data.count != count or not _geometry(file, data).equals(geometry):
                raise TopoHotspotsError(
                    f"{file.name} and {files[0].name} differ in their grids or their bands. "
                    "Resample them onto one grid."
                )
    steps: list[tuple[Path, int | None]] = [(file, None) for file in files]
    days = _dates([file.stem for file in files] if len(files) > 1 else described)
    if len(files) == 1 and count > 1 and (days is not None or (over_time and scalars not in names)):
        steps, names = [(files[0], band) for band in range(count)], [stem]
    if len(names) == 1 and scalars and scalars in described:
        names = [scalars]
    times = np.arange(len(steps) * (len(steps) > 1), dtype=float) if days is None else days
    steps = [steps[index] for index in np.argsort(times)] or steps
    calendar = None if days is None else ""
    units = {names[0]: unit} if unit else {}
    return Rasters(
        files[0].name,
        geometry,
        names,
        np.sort(times),
        calendar,
        units=units,
        chosen=scalars,
        steps=steps,
    )
