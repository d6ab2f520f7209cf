"""A VTK data set as a domain and the values of a scalar field on it."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..core.geo.frame import Frame
from ..core.geo.projection import DEGREES
from ..core.grids.amr import BoxLevels, Leaves
from ..core.grids.domain import CurvedGrid, Domain, Grid, Image
from ..core.grids.fills import NETCDF_FILLS, without
from ..core.grids.periodic import PeriodicGrid
from ..core.grids.seams import UPRIGHT
from ..core.grids.sphere.domains import SphereGrid
from ..core.support import Array, TopoHotspotsError, listing, warn
from ..drawing.shapes import HOTSPOT_ID
from ..io.inputs import LABELS, ArrayName, FieldReading, Wanted, array_name
from .amr import boxes_of
from .arrays import add_arrays, array_names, bare_copy, is_a, shallow_copy
from .blocks import hidden_flag
from .domains import domain_of
from .globe import radii_of, sphere_domain
from .left_out import BOOKKEEPING
from .metadata import TIME_START, TIME_STRETCH, frame_of, read_metadata, set_metadata
from .unlike_blocks import UnlikeBlocks

WEIGHTS, WHOLE_CELLS, ENDS_AT_RIM, ROW_ORDER = "Weights", "WholeCells", "EndsAtRim", "RowOrder"
"""Field arrays: the name of the array with each point's area; that the points at the rim stand for
whole cells, or that they do not; and that the rows have no way up."""
_COMPONENTS = {"_X": 0, "_Y": 1, "_Z": 2, "_Magnitude": None}
"""As ParaView names the parts of a vector."""


@dataclass(frozen=True, eq=False)
class VtkField:
    """A data set as the `Field` that an analysis reads."""

    data: Any
    reading: FieldReading = FieldReading()  # noqa: RUF009 - it is frozen.
    unlike: UnlikeBlocks | None = None
    """The blocks that ``data`` was merged from, if some may have no part in the field."""

    def __post_init__(self) -> None:
        if isinstance(self.data, UnlikeBlocks):
            object.__setattr__(self, "unlike", self.data)
            object.__setattr__(self, "data", self.data.merged)

    def read_as(self, reading: FieldReading) -> VtkField:
        reading = replace(reading, from_netcdf=self.reading.from_netcdf)
        if self.unlike and reading.beside:
            given = [
                w
                for w in reading.beside
                if not w or any(self._numbers(w[0], c) for c in (False, True))
            ]
            arrays = [array for wanted in given for array in self._stored(self.find(wanted))]
            return VtkField(self.unlike.having(arrays), reading)
        return replace(self, reading=reading)

    def attributes(self, on_cells: bool) -> Any:
        return self.data.GetCellData() if on_cells else self.data.GetPointData()

    def names(self, on_cells: bool) -> list[str]:
        """Of the arrays that hold one number a point or cell."""
        check_field(self.data)
        return [n for n in numeric_names(self.attributes(on_cells)) if n != self.metadata(WEIGHTS)]

    def _vectors(self, on_cells: bool) -> list[str]:
        arrays = map((side := self.attributes(on_cells)).GetArray, range(side.GetNumberOfArrays()))
        return [a.GetName() for a in arrays if a and a.GetName() and a.GetNumberOfComponents() > 1]

    def _numbers(self, name: str, on_cells: bool) -> list[Array]:
        """An array; or the parts of a vector, which may be several arrays that commas join."""
        if (array := self.array(name, on_cells)) is not None:
            return [array] if array.ndim == 1 else list(array.T)
        for ending, index in _COMPONENTS.items():
            if name.endswith(ending) and name.removesuffix(ending) in self._vectors(on_cells):
                parts = self._numbers(name.removesuffix(ending), on_cells)
                return parts if index is None else parts[index : index + 1]
        each = (
            [self._numbers(part.strip(), on_cells) for part in name.split(",")]
            if "," in name
            else []
        )
        return [array for arrays in each for array in arrays] if all(each) else []

    def has(self, name: ArrayName) -> bool:
        return bool(self._numbers(*name))

    def find(self, wanted: Wanted) -> ArrayName:
        """The array that was asked for; else the active scalars, or the only array there is."""
        known = [ArrayName(name, cells) for cells in (False, True) for name in self.names(cells)]
        vectors = [
            ArrayName(name, cells) for cells in (False, True) for name in self._vectors(cells)
        ]
        if wanted is not None:
            matches = [array for array in known if array.name in (wanted[0], array_name(wanted[0]))]
            matches = matches or [
                ArrayName(wanted[0], c) for c in (False, True) if self._numbers(wanted[0], c)
            ]
            matches.sort(key=lambda array: array.on_cells != (wanted[1] == "cell"))
            problem = f"The input has no array {wanted[0]!r}."
        else:
            # The ids of an earlier result are its active scalars, but no field to analyse.
            fields = [array for array in known if array.name not in LABELS] or vectors or known
            matches = [array for array in fields if len(fields) == 1 or self._is_active(array)]
            problem = "Cannot tell which array to use."
        if not matches:
            if self.unlike and wanted:
                self.unlike.check_not_on_patches(wanted[0])
            names = listing(array.name for array in known + vectors)
            raise TopoHotspotsError(f"{problem} Choose from: {names}.")
        return matches[0]

    def _is_active(self, array: ArrayName) -> bool:
        active = self.attributes(array.on_cells).GetScalars()
        return active is not None and active.GetName() == array.name

    def array(self, name: str, on_cells: bool = False) -> Array | None:
        array = self.attributes(on_cells).GetArray(name)
        return None if array is None else vtk_to_numpy(array)

    def values(self, name: ArrayName) -> Array:
        """As floats, with NaN where the data is missing. A vector gives its magnitude."""
        if not (parts := self._numbers(*name)):
            raise TopoHotspotsError(f"The array {name.name!r} is missing. Give it at every step.")
        if self.unlike:
            self.unlike.warn(self._stored(name))
        parts = [
            part if part.dtype == np.float32 else part.astype(float, copy=False) for part in parts
        ]
        if fills := self._fills(name.name):
            parts = [without(part, *fills) for part in parts]
        values = parts[0] if len(parts) == 1 else np.sqrt(sum(map(np.square, parts)))
        if (ghosts := self.array("vtkGhostType", name.on_cells)) is not None:
            values = np.where(ghosts & hidden_flag(name.on_cells), np.nan, values)
        if (valid := self.array("vtkValidPointMask", name.on_cells)) is not None:
            values = np.where(valid, values, np.nan)
        return values

    def _stored(self, name: ArrayName) -> list[ArrayName]:
        """The arrays that a field's values come from."""
        if self.array(*name) is not None:
            return [name]
        if "," not in name.name:
            return [name._replace(name=name.name.rpartition("_")[0])]
        parts = (name._replace(name=part.strip()) for part in name.name.split(","))
        return [array for part in parts for array in self._stored(part)]

    def _fills(self, name: str) -> list[float]:
        keys = "_FillValue", "missing_value", f"{name}_FillValue", f"{name}_missing_value"
        stated = (self.reading.fill_value, *(self.metadata(key, None) for key in keys))
        # ParaView's readers pass on a variable's units, but not its fill value.
        usual = NETCDF_FILLS if self._from_netcdf else ()
        return [fill for fill in (*stated, *usual) if isinstance(fill, int | float)]

    @cached_property
    def _from_netcdf(self) -> bool:
        names = array_names(self.data.GetFieldData())
        return self.reading.from_netcdf or any(name.endswith("_units") for name in names)

    @cached_property
    def _says_degrees(self) -> bool:
        if self.reading.from_netcdf or frame_of(self.data).on_sphere:
            return True
        return self._from_netcdf and radii_of(self.data) is not None

    @property
    def on_sphere(self) -> bool:
        return self.reading.geographic or self._says_degrees

    @property
    def ends_at_rim(self) -> bool:
        """A plain VTK grid ends at its outermost points, while a file's values stand for cells."""
        return bool(self.metadata(ENDS_AT_RIM, 0)) or not (self._says_degrees or self._from_netcdf)

    @property
    def periodic(self) -> str | None:
        """A density of particles in a box that repeats says so itself."""
        return self.reading.periodic or self.metadata("Periodic") or None

    @property
    def states_its_cells(self) -> bool:
        """Whether its field data says what its geometry does not, as that of a file's grid may."""
        return any(self.metadata(key) for key in (WEIGHTS, WHOLE_CELLS, ROW_ORDER))

    @property
    def is_plain(self) -> bool:
        """Whether its geometry says all."""
        return not (self.on_sphere or self.periodic or self.states_its_cells)

    def domain(self, on_cells: bool, triangles: bool = True) -> Domain:
        unoriented, periodic = self.metadata(ROW_ORDER), self.periodic
        if self.on_sphere and unoriented:
            raise TopoHotspotsError(
                "An array has no coordinates, so it cannot be geographic. Give an xarray "
                "DataArray with lat and lon."
            )
        stated = (
            None if on_cells or not self.metadata(WEIGHTS) else self.array(self.metadata(WEIGHTS))
        )
        if self.on_sphere:
            domain = sphere_domain(self.data, on_cells, self.ends_at_rim, triangles)
            if stated is not None and isinstance(domain, SphereGrid):
                domain.areas = stated[: domain.areas.size].reshape(domain.areas.shape)
            check_not_periodic(domain, periodic)
        elif (boxes := boxes_of(self.data)) is not None and not periodic:
            domain = Leaves(BoxLevels(boxes), on_cells, triangles)
        else:
            domain = domain_of(self.data, on_cells, triangles)
            whole = on_cells or stated is not None or self.metadata(WHOLE_CELLS, 0)
            if stated is not None and isinstance(domain, Grid):
                domain = CurvedGrid(
                    domain.shape, domain.points(np.arange(len(domain))), stated, domain.dimension
                )
            elif whole and not on_cells and isinstance(domain, Image):
                domain = replace(domain, cell_axes=tuple(n > 1 for n in domain.shape[::-1]))
            domain.flips = None if unoriented else domain.flips
            domain = PeriodicGrid(domain, periodic, bool(whole)) if periodic else domain
        return _as_ttk_sees(domain) if self.reading.as_ttk else domain

    def metadata(self, name: str, default: Any = "") -> Any:
        return read_metadata(self.data, name, default)

    def frame(self) -> Frame:
        return frame_of(self.data).in_degrees() if self.on_sphere else frame_of(self.data)

    def point_count(self) -> int:
        return int(self.data.GetNumberOfPoints())

    def layer(self, step: int, on_cells: bool) -> VtkField:
        """One step of a cube as a flat image, with its point or its cell arrays."""
        layer = VtkField(bare_copy(self.data), self.reading)
        layer.data.SetExtent(*self.data.GetExtent()[:4], 0, 0)
        layer.data.SetOrigin(*self.data.GetOrigin()[:2], 0)
        layer.data.GetFieldData().DeepCopy(self.data.GetFieldData())
        for name in ("ZAxis", TIME_START, TIME_STRETCH):
            layer.data.GetFieldData().RemoveArray(name)
        size = layer.data.GetNumberOfCells() if on_cells else layer.point_count()
        arrays: Any = {
            n: self.array(n, on_cells) for n in self.names(on_cells) + self._vectors(on_cells)
        }
        rows = {name: values[step * size : (step + 1) * size] for name, values in arrays.items()}
        add_arrays(layer.attributes(on_cells), rows)
        return layer

    def labelled(self, on_cells: bool, ids: Array, **others: Array) -> Any:
        """A copy with ``HotspotId`` as its active scalars."""
        twin = VtkField(shallow_copy(self.data))
        add_arrays(twin.attributes(on_cells), {HOTSPOT_ID: ids.ravel(), **others})
        twin.attributes(on_cells).SetActiveScalars(HOTSPOT_ID)
        if self.on_sphere:  # What comes after it then needs no setting.
            about = {"LengthUnit": "m", "Projection": str(DEGREES)}
            set_metadata(twin.data, about | {ENDS_AT_RIM: [1] * self.ends_at_rim})
        return self.unlike.restored(twin.data) if self.unlike else twin.data


def check_not_periodic(on_sphere: Domain, periodic: str | None) -> None:
    if periodic and (periodic != "x" or not on_sphere.seams):
        raise TopoHotspotsError(
            "A grid in degrees joins by itself, if it goes round the Earth. Clear periodic."
        )


def _as_ttk_sees(domain: Domain) -> Domain:
    if domain.seams:
        warn(
            "TTK's tree does not join the grid at its seams, so a hotspot that crosses one is cut "
            "in two. The built-in tree joins them."
        )
    plain = copy.copy(domain)
    plain.seams, plain.flips = None, UPRIGHT
    return plain


def numeric_names(attributes: Any) -> list[str]:
    names = (name for name in array_names(attributes) if name not in BOOKKEEPING)
    return [name for name in names if attributes.GetArray(name) is not None]


def check_field(data: Any) -> None:
    if not is_a(data, "vtkDataSet"):
        raise TopoHotspotsError(
            f"The field must be an image, a grid, a mesh, an array or a file, not a "
            f"{type(data).__name__}."
        )
    if not data.GetNumberOfPoints():
        raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")
