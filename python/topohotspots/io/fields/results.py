"""Labels as xarray's datasets and as NetCDF, on the coordinates that the field came with."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.geo.frame import Frame
from ...core.grids.domain import Domain, Grid
from ...core.support import Array, TopoHotspotsError
from ...core.support.version import __version__
from ..files import PathLike, replacing
from .gridded import Geometry, Gridded
from .netcdf import climate

FORMAT_VERSION = 1
_ID, _ABOUT = "hotspot_id", {"long_name": "id of the hotspot, or -1 outside"}


@dataclass(frozen=True, eq=False)
class Labels:
    coordinates: Any
    dims: list[str]
    """As the result has them."""
    order: list[str]
    """The same, in the order of time, z, y and x."""
    geometry: Geometry
    steps: int

    @classmethod
    def on(cls, source: Gridded, steps: slice) -> Labels | None:
        layout, count = source.layout(steps), len(range(max(len(source.times), 1))[steps])
        return layout and cls(*layout, source.geometry, count)

    @classmethod
    def bare(
        cls, domain: Domain, frame: Frame, times: Array | None, source: Gridded | None
    ) -> Labels:
        """For a field that came without named coordinates."""
        if not isinstance(domain, Grid):
            raise TopoHotspotsError(
                "Only a field on a grid can become an xarray. Use the VTK data set."
            )
        geometry = source.geometry if source else Geometry([np.arange(n) for n in domain.shape])
        dims = ["z", "y", "x"][domain.shape[0] == 1 :]
        points = domain.points(
            geometry.upright(np.arange(len(domain)).reshape(domain.shape)).ravel()
        )
        coordinates: dict[str, Any] = {}
        for axis, values in list(enumerate(points.T[::-1].reshape(3, *domain.shape)))[-len(dims) :]:
            line = values[tuple(slice(None) if other == axis else slice(1) for other in range(3))]
            is_axis, name = bool((values == line).all()), "zyx"[axis]
            about = {
                "units": ("", "degrees_north", "degrees_east")[axis]
                if frame.on_sphere
                else frame.length_unit
            }
            entry = (
                (name, line.ravel())
                if is_axis
                else (dims, values.reshape(domain.shape[-len(dims) :]))
            )
            coordinates[name if is_axis else f"{name}_coordinate"] = (
                *entry,
                about if about["units"] else {},
            )
        if times is not None:
            dims = ["time", *dims]
            coordinates["time"] = frame.datetimes(times) if frame.dated else times
        return cls(
            climate("xarray").Dataset(coords=coordinates),
            dims,
            dims,
            geometry,
            1 if times is None else len(times),
        )

    def _restored(self, ids: Array) -> Array:
        block = self.geometry.upright(ids.reshape(-1, *self.geometry.shape))
        solid = [count for axis, count in enumerate(self.geometry.shape) if axis or count > 1]
        block = block.reshape([-1] * (len(self.order) > len(solid)) + solid)
        return block.transpose([self.order.index(dim) for dim in self.dims])

    def _empty(self) -> Any:
        about = {"source": f"TopoHotspots {__version__}", "format_version": FORMAT_VERSION}
        return self.coordinates.assign_attrs(about)

    def dataset(self, blocks: Iterable[Array]) -> Any:
        return self._empty().assign(
            {_ID: (self.dims, self._restored(np.concatenate(list(blocks))), _ABOUT)}
        )

    def write(self, path: PathLike, blocks: Iterable[Array]) -> None:
        """A block of steps at a time."""
        empty, library = self._empty(), climate("netCDF4")
        timed = len(self.order) > 2 + (self.geometry.shape[0] > 1)
        sizes = dict(zip(self.order[::-1], self.geometry.shape[::-1])) | (
            {self.order[0]: self.steps} if timed else {}
        )
        named = [
            n
            for n, v in empty.coords.items()
            if n not in self.dims and set(v.dims) <= set(self.dims)
        ]
        with replacing(path) as scratch:
            scratch.touch()  # Fails with the system's reason, where the library has only one.
            empty.reset_coords().to_netcdf(scratch, engine="netcdf4")
            with library.Dataset(scratch, "a") as file:
                for dim in set(self.dims) - set(file.dimensions):
                    file.createDimension(dim, sizes[dim])
                chunks = [
                    1 if timed and dim == self.order[0] else min(sizes[dim], 1024)
                    for dim in self.dims
                ]
                ids = file.createVariable(
                    _ID, "i4", self.dims, zlib=True, complevel=1, chunksizes=chunks
                )
                first = 0
                ids.setncatts(_ABOUT | ({"coordinates": " ".join(named)} if named else {}))
                for block in blocks:
                    own = slice(first, first := first + len(block))
                    ids[
                        tuple(
                            own if timed and dim == self.order[0] else slice(None)
                            for dim in self.dims
                        )
                    ] = self._restored(block)
