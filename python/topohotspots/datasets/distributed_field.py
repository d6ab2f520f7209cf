"""A field in blocks or on several ranks, which is tracked where it lies."""

from __future__ import annotations

import hashlib
import zlib
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..core.grids.domain import Domain, Image
from ..core.grids.meshes import MeshStamp
from ..core.grids.patches.leaves import LeafPieces, OwnBlocks
from ..core.grids.patches.patchwork import end_to_end
from ..core.grids.patches.pieces import Pieces
from ..core.grids.series import Series, SharedSteps
from ..core.parallel.boxes import fetch_boxes
from ..core.parallel.communicator import SERIAL, Communicator
from ..core.support import Array, TopoHotspotsError
from ..io.inputs import TIME, ArrayName, FieldReading, Wanted
from .amr import box_of, boxes_of, own_boxes, warn_if_trimmed
from .arrays import add_arrays, bare_copy, column, shallow_copy
from .block_choice import BlockChoice
from .blocks import image_geometry, is_amr, is_composite
from .contents import CELL, FIELD, POINT, Contents
from .domains import (
    axes_of,
    connectivity,
    coordinates,
    domain_of,
    image_domain,
)
from .fields import VtkField, check_field
from .left_out import facts_of
from .merging import Merged, merge, merge_some
from .metadata import STEP_TIMES, frame_of, read_metadata
from .piecing import Kind, pieces_of
from .tiles import Tiles, tiles_of
from .unlike_blocks import UnlikeBlocks


class DistributedField:
    """One step of an input, and one array of it."""

    def __init__(
        self,
        data: Any,
        wanted: Wanted,
        comm: Communicator = SERIAL,
        reading: FieldReading | None = None,
        quiet: bool = False,
    ) -> None:
        """With ``quiet``, it is the caller's to warn of the blocks that ``choice`` leaves out."""
        self.comm, self._whole = comm, comm.size == 1 and not is_composite(data)
        self._reading = reading or FieldReading()
        if self._whole:
            check_field(data)
        self._data = self.header = shallow_copy(data)
        """A data set with the field data, on ranks without a block too."""
        self.choice = (
            BlockChoice(self._data, [self._data], [True])
            if self._whole
            else BlockChoice.of(self._data, (*self._reading.beside, wanted), comm)
        )
        if not quiet:
            self.choice.warn()
        self._blocks = self.choice.taken
        self._unlike: UnlikeBlocks | None = None
        self._fields = [VtkField(block, self._reading) for block in self._blocks]
        names = (field.find(wanted) for field in self._fields)
        self.name: ArrayName = (
            self.choice.arrays[-1] if self.choice.arrays else comm.first(next(names, None))
        )
        if self.name is None:
            raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")
        self._kind = Kind.of(self._fields, comm)
        if not self._whole:
            metadata = Contents.of(self._blocks[0]).arrays[FIELD] if self._blocks else None
            self.header = data.NewInstance()
            add_arrays(self.header.GetFieldData(), comm.first(metadata))

    def joined(self) -> DistributedField:
        """The blocks of a single rank as one data set."""
        choice, wanted = self.choice, (self.name.name, "cell" if self.name.on_cells else "point")
        facts = facts_of(choice.data, choice.blocks)
        merged = merge_some(choice.data, choice.blocks, facts, choice.counts)
        field = DistributedField(merged.merged, wanted, self.comm, self._reading)
        field.choice, field._unlike = choice, merged if choice.warning else None
        return field

    @cached_property
    def _tiles(self) -> Tiles | None:
        return tiles_of(self._blocks, self.comm)

    @cached_property
    def works_in_pieces(self) -> bool:
        """Whether the field can stay where it lies. All ranks take part."""
        if self._whole:
            return True
        if is_amr(self._data):
            return self.name.on_cells and self.is_plain
        return self.is_plain or self._kind.fits(self._tiles)

    @cached_property
    def _merged(self) -> tuple[VtkField, Merged] | None:
        """A single rank puts together the blocks that do not work in pieces."""
        if self.comm.size > 1 or self.works_in_pieces:
            return None
        merged = merge(self._blocks, is_amr(self._data))
        return VtkField(merged.data, self._reading), merged

    @cached_property
    def _levels(self) -> tuple[list[VtkField], OwnBlocks]:
        """AMR blocks without their ghosts."""
        blocks, boxes = own_boxes(self._blocks)
        return [VtkField(block, self._reading) for block in blocks], OwnBlocks(boxes, self.comm)

    @cached_property
    def layout(self) -> str:
        """Differs for another mesh, and for one that is cut in another way. Checkpoints hold it."""
        sizes = [(b.GetNumberOfPoints(), b.GetNumberOfCells(), b.GetBounds()) for b in self._blocks]
        if self.amr_boxes is not None:
            sizes += self.amr_boxes.tolist()
        return hashlib.sha256(f"{self.comm.all(sizes)} {self.name.on_cells}".encode()).hexdigest()

    @cached_property
    def points_checksum(self) -> int:
        """Tells meshes apart that have the same counts and bounds."""
        checksum = 0
        for block in self._blocks:
            if block.IsA("vtkImageData"):
                parts = [np.diff(block.GetExtent())[::2]]
            else:
                parts = axes_of(block) or [coordinates(block)]
            for part in parts:
                checksum = zlib.crc32(np.ascontiguousarray(part + 0).data, checksum)
        return zlib.crc32(repr(self.comm.all(checksum)).encode())

    @cached_property
    def stamp(self) -> MeshStamp:
        cells = 0
        for block in self._blocks:
            counts = np.array([block.GetNumberOfPoints(), block.GetNumberOfCells()])
            for part in (counts, *connectivity(block)):
                cells = zlib.crc32(np.ascontiguousarray(part, np.int64).data, cells)
        images = (image_geometry(b)[1:] for b in self._blocks if b.IsA("vtkImageData"))
        own = cells, [(np.concatenate(parts) + 0).tolist() for parts in images]
        by_rank, frames = zip(*self.comm.all(own))
        if is_amr(self._data) or self.amr_boxes is not None:
            by_rank += (self.layout,)  # A block that has moved holds other cells.
        wholes = by_rank, (frames, self.layout, self.points_checksum)
        return MeshStamp(*(zlib.crc32(repr(whole).encode()) for whole in wholes))

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner of each block of all ranks."""
        ends = np.reshape([block.GetBounds() for block in self._blocks], (-1, 3, 2))
        return self.comm.joined(ends.transpose(0, 2, 1).reshape(-1, 3))

    @property
    def amr_boxes(self) -> Array | None:
        return boxes_of(self._data)

    @property
    def is_plain(self) -> bool:
        return self._kind.is_plain

    def is_cube(self, z_axis: str | None) -> bool:
        """Whether z is time: the user's word counts first, then the data's."""
        return (z_axis or read_metadata(self.header, "ZAxis")) == TIME

    def description(self) -> dict[str, Any]:
        """What a `Series` says of its values."""
        method = str(read_metadata(self.header, "Smoothing"))
        frame = frame_of(self.header)
        frame = frame.in_degrees() if self._kind.on_sphere else frame
        reach = float(read_metadata(self.header, "TemporalBandwidth", 0))
        return {"frame": frame, "name": self.name.name, "method": method, "reach": reach}

    def _parts(self) -> list[Array]:
        return [field.values(self.name) for field in self._fields]

    def values(self) -> Array:
        """A cell of AMR data that a finer one covers has none."""
        if self._merged:
            return self._merged[0].values(self.name)
        if not is_amr(self._data):
            return end_to_end(self._parts(), np.float32)
        fields, blocks = self._levels
        values = np.concatenate([np.zeros(0, np.float32), *(f.values(self.name) for f in fields)])
        values[~end_to_end([mask.ravel() for mask in blocks.leaves], bool)] = np.nan
        return values

    def labelled(self, ids: Array, **others: Array) -> Any:
        on_cells, columns = self.name.on_cells, [of.ravel() for of in (ids, *others.values())]
        if self._whole:
            labelled = self._fields[0].labelled(on_cells, ids, **others)
            return self._unlike.restored(labelled) if self._unlike else labelled
        if self._merged:
            rows = [own[CELL if on_cells else POINT] for own in self._merged[1].rows]
            columns = [np.concatenate([column[own] for own in rows]) for column in columns]
        elif is_amr(self._data):
            boxes = np.reshape([box_of(block) for block in self._blocks], (-1, 3, 3))
            columns = self._levels[1].spread(columns, boxes)
        others = dict(zip(others, columns[1:]))
        return self.choice.labelled(self._fields, on_cells, columns[0], others)

    def domain(self) -> Domain:
        on_cells, comm = self.name.on_cells, self.comm
        if self._merged:
            return self._merged[0].domain(on_cells, triangles=False)
        self._check_in_pieces()
        if self._whole:
            as_it_is = self._data.IsA("vtkImageData") or self.amr_boxes is not None
            if as_it_is or not self.is_plain:
                return self._fields[0].domain(on_cells, triangles=False)
            return Pieces([domain_of(self._data, on_cells, triangles=False)], comm)
        if is_amr(self._data):
            fields, blocks = self._levels
            warn_if_trimmed(blocks.hierarchy)
            return LeafPieces([image_domain(field.data, True) for field in fields], blocks)
        return pieces_of(self._blocks, self._kind, self._tiles, on_cells, comm)

    def _check_in_pieces(self) -> None:
        if self.comm.size > 1 and not self.works_in_pieces:
            raise TopoHotspotsError(
                "This field cannot stay on its ranks: it is AMR data on points, or it is periodic "
                "or geographic and its blocks make no single grid. Apply Resample To Image, or "
                "run on one rank."
            )

    def _cube_steps(self) -> tuple[Array, Image]:
        """A cube's times, and the grid of one step."""
        image = self._tiles and self._tiles.image
        cube = image_domain(image, self.name.on_cells) if image else None
        if cube is None or not np.allclose(cube.direction[2], [0, 0, 1]) or cube.spacing[2] <= 0:
            raise TopoHotspotsError(
                "A space-time cube must be an image whose z axis points forward in time. "
                "Apply Resample To Image first."
            )
        times = cube.origin[2] + cube.spacing[2] * np.arange(cube.shape[0])
        stated = column(self.header.GetFieldData(), STEP_TIMES, ())
        if len(stated) == len(times) and np.abs(stated - times).max() < cube.spacing[2] / 4:
            times = stated.copy()
        shape, cell_axes = (1, *cube.shape[1:]), (*cube.cell_axes[:2], False)
        origin = cube.origin * (1, 1, 0)
        return times, replace(cube, shape=shape, origin=origin, cell_axes=cell_axes)

    def cube_series(self, kind: type[Series]) -> Series:
        """Ranks share out the steps, each with the one before its own."""
        (times, image), about = self._cube_steps(), self.description()
        layer: Domain = image
        if not self.is_plain:
            self._check_in_pieces()
            layer = self._outline().layer(0, self.name.on_cells).domain(self.name.on_cells)
        if self._whole:
            values = self.values().reshape(len(times), -1)
            return kind(times, layer, values.__getitem__, whole=values, **about)
        share, parts = self.comm.share(len(times)), self._parts()
        first = max(share.start - 1, 0)
        boxes = [(corner, part.reshape(shape)) for (corner, shape), part in zip(self._boxes, parts)]
        wanted = np.array([first, 0, 0]), (share.stop - first, *image.shape[1:])
        double = self.comm.any(any(part.dtype != np.float32 for part in parts))
        (values,) = fetch_boxes(self.comm, boxes, [wanted], np.nan if double else np.float32("nan"))
        values = values.reshape(len(values), len(layer))
        return SharedSteps.of(times, layer, values, share, self.comm, **about)

    def _outline(self) -> VtkField:
        """A whole cube, which has only its field data if it is in pieces."""
        if self._whole:
            return self._fields[0]
        if self._merged:
            return self._merged[0]
        image = bare_copy(cast(Tiles, self._tiles).image)
        image.GetFieldData().ShallowCopy(self.header.GetFieldData())
        return VtkField(image, self._reading)

    def cube_ids(self, series: Series, ids: Array) -> Array:
        """The ids of this rank's steps of a series, as those of its blocks."""
        if self._whole:
            return ids
        box = np.array([series.first, 0, 0]), ids.reshape(-1, *self._cube_steps()[1].shape[1:])
        parts = fetch_boxes(self.comm, [box], self._boxes, np.int32(-1))
        return np.concatenate([np.zeros(0, np.int32), *map(np.ravel, parts)])

    @property
    def _boxes(self) -> list[tuple[Array, tuple[int, ...]]]:
        tiling = cast(Tiles, self._tiles).tiling(self.name.on_cells)
        return list(zip(tiling.corners, map(tuple, tiling.shapes.tolist())))
