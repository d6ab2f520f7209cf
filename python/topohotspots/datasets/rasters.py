"""An image's array as the bands of a GeoTIFF."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..core.support import TopoHotspotsError, listing
from ..core.time import dates
from ..drawing.shapes import HOTSPOT_ID
from ..io import geotiff
from ..io.files import PathLike
from ..io.inputs import TIME
from .arrays import from_array, is_a
from .metadata import STEP_TIMES, frame_of, read_metadata


def is_map(data: Any) -> bool:
    """An upright image in x and y, whose z is time if it has any."""
    return bool(
        is_a(data, "vtkImageData")
        and data.GetDirectionMatrix().IsIdentity()
        and min(data.GetDimensions()[:2]) > 1
        and min(data.GetSpacing()[:2]) > 0
        and (data.GetDimensions()[2] == 1 or read_metadata(data, "ZAxis") == TIME)
    )


def write_array(path: PathLike, image: Any, name: str | None) -> None:
    if not is_map(image):
        raise TopoHotspotsError(
            "A GeoTIFF holds an upright 2D image or a space-time cube. Resample the data to one."
        )
    points, frame = image.GetPointData(), frame_of(image)
    array = points.GetArray(name) if name else points.GetScalars()
    if array is None or array.GetNumberOfComponents() > 1:
        known = listing(points.GetArrayName(i) for i in range(points.GetNumberOfArrays()))
        raise TopoHotspotsError(f"Name a point array with one value a point, from: {known}.")
    bands, corner = from_array(array).reshape(image.GetDimensions()[::-1]), image.GetPoint(0)
    names = [array.GetName()]
    if len(bands) > 1:
        stated = image.GetFieldData().GetArray(STEP_TIMES)
        times = corner[2] + image.GetSpacing()[2] * np.arange(len(bands))
        times = times if stated is None else from_array(stated)
        names = list(dates.iso(times)) if frame.dated else [f"{time:g}" for time in times]
    geotiff.write_bands(path, bands, names, np.array(corner), np.array(image.GetSpacing()), frame)


def save_rasters(folder: Path, image: Any, field: str | None) -> None:
    """The field and its labels, if they lie on Earth and the geo extra is there."""
    if is_map(image) and frame_of(image).projection and geotiff.can_write():
        write_array(folder / "hotspots.tif", image, HOTSPOT_ID)
        if field and image.GetPointData().GetArray(field):
            write_array(folder / "density.tif", image, field)
