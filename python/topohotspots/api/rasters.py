"""Images to a GIS."""

from __future__ import annotations

from typing import Any

from ..datasets.rasters import write_array
from ..io.files import PathLike


def write_geotiff(image: Any, path: PathLike, scalars: str | None = None) -> None:
    """Write one array of an image as a GeoTIFF. It needs the ``geo`` extra.

    Parameters
    ----------
    image : pyvista.ImageData
        A 2D image, or a space-time cube, which gets a band for each step. If its events were in
        degrees, the file knows where on Earth it lies.
    path : path
        The file to write.
    scalars : str, optional
        The point array, such as ``"HotspotId"``. By default, the active scalars.

    Examples
    --------
    >>> import tempfile, topohotspots as th
    >>> density = th.space_time_kde(th.simulated_outbreak(), mode="all_time")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     th.write_geotiff(density, f"{folder}/density.tif")
    """
    write_array(path, image, scalars)
