"""Results whose labels can go back to xarray and NetCDF."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.support import Array
from ...io.fields.netcdf import Variables
from ...io.fields.results import Labels
from ...io.files import PathLike
from .result import D, IllustratedResult

if TYPE_CHECKING:
    import xarray


class LabelledResult(IllustratedResult[D]):
    def _origin(self) -> tuple[Any, slice]:
        """The steps that the field came as, and those of them that have labels."""
        raise NotImplementedError

    def _bare_labels(self, source: Any) -> Labels:
        raise NotImplementedError

    def _label_blocks(self) -> Iterator[Array]:
        raise NotImplementedError

    def _labels(self) -> Labels:
        steps, span = self._origin()
        source = getattr(steps, "source", None)
        return (source and Labels.on(source, span)) or self._bare_labels(source)

    def to_xarray(self) -> xarray.Dataset:
        """``hotspot_id`` on the input's own dimensions and coordinates. It is -1 outside."""
        return self._labels().dataset(self._label_blocks())

    def to_netcdf(self, path: PathLike) -> None:
        """Write what `to_xarray` gives, a few steps at a time. It needs the ``climate`` extra."""
        self._labels().write(path, self._label_blocks())

    def _save_labels(self, folder: Path) -> None:
        source = getattr(self._origin()[0], "source", None)
        if isinstance(source, Variables) and importlib.util.find_spec("netCDF4"):
            self.to_netcdf(folder / "hotspots.nc")
