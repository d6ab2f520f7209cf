"""A field in blocks or on several ranks, which is tracked where it lies."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.arrays import Array
from ..core.boxes import fetch_boxes
from ..core.communicator import Communicator
from ..core.domain import Domain, Image
from ..core.errors import TopoHotspotsError
from ..core.lazy import sparse
from ..core.pieces import Piece, Pieces
from ..core.series import Series, SharedSteps
from .arrays import add_arrays, shallow_copy
from .blocks import blocks_of, is_composite, is_structured, lattice_of, with_blocks
from .contents import FIELD, Contents
from .field_data import (
    FieldName,
    cell_corners,
    check_field,
    coordinates,
    domain_of,
    find_field,
    image_domain,
)
from .graph_data import with_hotspot_ids
from .series_data import about_field, cube_steps, geometry_of


class SpreadField:
    """One step of an input. ``wanted`` names its array, as for `find_field`."""

    def __init__(
        self, data: Any, wanted: tuple[str, str | None] | None, comm: Communicator
    ) -> None:
        self.comm, self._whole = comm, comm.size == 1 and not is_composite(data)
        if self._whole:
            check_field(data)
        self._data = shallow_copy(data)
        self._blocks = [self._data] if self._whole else blocks_of(data)
        self.facts: Any = self._data
        """A data set with the field data, on ranks without a block too."""
        found = find_field(self._blocks[0], wanted) if self._blocks else None
        if not self._whole:
            own = Contents.of(self._blocks[0]).arrays[FIELD] if self._blocks else None
            found, own = comm.first(found), comm.first(own)
            if found is None:
                raise TopoHotspotsError(
                    "The field is empty. Check the input and any filter before it."
                )
            self.facts = data.NewInstance()
            add_arrays(self.facts.GetFieldData(), own)
        assert found is not None
        self.name: FieldName = found

    @cached_property
    def layout(self) -> str:
        """Differs for another mesh, and for one that is cut in another way."""
        return repr(self.comm.all(list(map(geometry_of, self._blocks))))

    def values(self) -> Array:
        parts = [self.name.values(block) for block in self._blocks]
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.float32), *parts])

    def labelled(self, ids: Array) -> Any:
        counts = [self.name.attributes(block).GetNumberOfTuples() for block in self._blocks]
        parts = zip(self._blocks, np.split(ids.ravel(), np.cumsum(counts)[:-1]))
        return with_blocks(self._data, [with_hotspot_ids(b, self.name, own) for b, own in parts])

    def domain(self) -> Domain:
        on_cells = self.name.on_cells
        if self._whole and self._data.IsA("vtkImageData"):
            return image_domain(self._data, on_cells)
        whole, corners = self._lattice or (None, np.zeros((len(self._blocks), 3)))
        nothing = np.zeros((0, 3)), np.zeros(0, int), np.zeros(0, int)
        pieces = [
            Piece(
                domain_of(block, on_cells, triangles=False),
                corner,
                *(nothing if self._whole else _rim(block, on_cells)),
            )
            for block, corner in zip(self._blocks, corners)
        ]
        return Pieces(pieces, self.comm, whole and image_domain(whole, on_cells))

    @cached_property
    def _lattice(self) -> Any:
        return lattice_of(self._blocks, self.comm)

    def series(self, times: Array, load: Callable[[int], Any], budget: float) -> Series:
        """``load`` gives the data of a step; all must have the geometry of this one."""
        if not np.isfinite(times).all() or (np.diff(times) <= 0).any():
            raise TopoHotspotsError(
                "The times must rise from each step to the next. Sort the steps."
            )
        layout, comm = self.layout, self.comm
        name = self.name.name, "cell" if self.name.on_cells else "point"

        def read(step: int) -> Array:
            field = SpreadField(load(step), name, comm)
            if field.layout != layout:
                raise TopoHotspotsError(
                    f"The mesh at time {times[step]:g} differs from the others, so overlap has no "
                    "meaning. Resample all steps onto one grid."
                )
            return field.values()

        return Series(
            times, self.domain(), read, budget=budget, **about_field(self.facts, self.name)
        )

    def cube_steps(self) -> tuple[Array, Image]:
        return cube_steps(self._lattice[0] if self._lattice else None, self.name)

    def cube_series(self) -> Series:
        """Ranks share out the steps, each with the one before its own."""
        times, layer = self.cube_steps()
        about = about_field(self.facts, self.name)
        if self._whole:
            values = self.values().reshape(len(times), -1)
            return Series(times, layer, values.__getitem__, whole=values, **about)
        own, plane = self.comm.share(len(times)), layer.shape[1:]
        first = max(own.start - 1, 0)
        parts = [self.name.values(block) for block in self._blocks]
        held = [(corner, part.reshape(shape)) for (corner, shape), part in zip(self._boxes, parts)]
        wanted = np.array([first, 0, 0]), (own.stop - first, *plane)
        double = self.comm.any(any(part.dtype != np.float32 for part in parts))
        (values,) = fetch_boxes(self.comm, held, [wanted], np.nan if double else np.float32("nan"))
        values = values.reshape(len(values), len(layer))
        return SharedSteps.of(times, layer, values, own, self.comm, **about)

    def cube_ids(self, series: Series, ids: Array) -> Array:
        """The ids of this rank's steps of a series, as those of its blocks."""
        if self._whole:
            return ids
        held = np.array([series.first, 0, 0]), ids.reshape(-1, *self.cube_steps()[1].shape[1:])
        parts = fetch_boxes(self.comm, [held], self._boxes, np.int32(-1))
        return np.concatenate([np.zeros(0, np.int32), *map(np.ravel, parts)])

    @property
    def _boxes(self) -> list[tuple[Array, tuple[int, int, int]]]:
        shapes = (image_domain(block, self.name.on_cells).shape for block in self._blocks)
        return [(corner[::-1], shape) for corner, shape in zip(self._lattice[1], shapes)]


def _rim(block: Any, on_cells: bool) -> tuple[Array, Array, Array]:
    if is_structured(block):
        counts = np.diff(block.GetExtent())[::2][::-1] + 1
        skin = np.ones(counts, bool)
        skin[tuple(slice(1, -1) if count > 1 else slice(None) for count in counts)] = False
        points = vertices = np.flatnonzero(skin)
        starts = np.arange(len(points))
        if on_cells:
            around = np.argwhere(skin)[:, None] - np.argwhere(np.ones((2, 2, 2)))
            cells = tuple(np.maximum(counts - 1, 1))
            vertices, starts = (
                np.ravel_multi_index(around.reshape(-1, 3).T, cells, "clip"),
                8 * starts,
            )
        if block.IsA("vtkImageData"):
            return image_domain(block, False).points(points), vertices, starts
    elif on_cells:
        append = vtkAppendFilter()
        append.SetInputData(block)
        append.Update()
        offsets, corners = cell_corners(append.GetOutput())
        uses = sparse.csr_matrix((np.ones(len(corners), bool), corners, offsets)).tocsc()
        points = np.flatnonzero(np.diff(uses.indptr))
        vertices, starts = uses.indices, uses.indptr[points]
    else:
        points = vertices = starts = np.arange(block.GetNumberOfPoints())
    return coordinates(block)[points], vertices, starts
