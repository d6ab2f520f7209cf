"""One rank's blocks of a field, as the `Field` that a merge tree reads."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.geo.frame import Frame
from ..core.grids.domain import Domain
from ..core.grids.patches.patchwork import end_to_end
from ..core.parallel.communicator import Communicator
from ..core.support import Array, TopoHotspotsError
from ..io.inputs import ArrayName, FieldReading, Wanted
from .arrays import vertex_set
from .block_choice import BlockChoice
from .blocks import blocks_of, is_amr
from .contents import CELL, FIELD, POINT, Contents, active_of, arrays_of, first_rows
from .domains import axes_of
from .fields import VtkField
from .metadata import frame_of
from .numbering import numbered_domain
from .piecing import Kind, pieces_of
from .tiles import tiles_of


@dataclass(frozen=True, eq=False)
class FieldPiece:
    """All ranks must ask for values and for the domain together."""

    choice: BlockChoice
    blocks: list[VtkField]
    header: VtkField
    """A single point, with the arrays that all blocks of all ranks have."""
    comm: Communicator

    @classmethod
    def of(cls, choice: BlockChoice, reading: FieldReading, comm: Communicator) -> FieldPiece:
        blocks = choice.taken
        names = [{side: set(arrays_of(b, side)) for side in (POINT, CELL)} for b in blocks]
        names = [own for share in comm.all(names) for own in share]
        if not names:
            raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")
        sample = None
        if blocks:
            common = {
                side: set.intersection(*(own[side] for own in names)) for side in (POINT, CELL)
            }
            arrays = {side: first_rows(blocks[0], side, common[side]) for side in common}
            active = {
                key: name for key, name in active_of(blocks[0]).items() if name in common[key[0]]
            }
            sample = Contents(arrays | {FIELD: Contents.of(blocks[0], FIELD).arrays[FIELD]}, active)
        header = comm.first(sample).add_to(vertex_set(np.zeros((1, 3))))
        return cls(choice, [VtkField(b, reading) for b in blocks], VtkField(header, reading), comm)

    def read_as(self, reading: FieldReading) -> FieldPiece:
        blocks = [block.read_as(reading) for block in self.blocks]
        return replace(self, blocks=blocks, header=self.header.read_as(reading))

    def find(self, wanted: Wanted) -> ArrayName:
        return self.header.find(wanted)

    def names(self, on_cells: bool) -> list[str]:
        return self.header.names(on_cells)

    def metadata(self, name: str, default: Any = "") -> Any:
        return self.header.metadata(name, default)

    def frame(self) -> Frame:
        return self.header.frame()

    def values(self, name: ArrayName) -> Array:
        self.choice.warn()
        values = end_to_end([block.values(name) for block in self.blocks], np.float32)
        double = self.comm.any(values.dtype != np.float32)
        return values.astype(float, copy=False) if double else values

    def domain(self, on_cells: bool) -> Domain:
        blocks, kind = [block.data for block in self.blocks], Kind.of(self.blocks, self.comm)
        if kind.is_plain:
            return numbered_domain(blocks, on_cells, self.comm)
        return pieces_of(blocks, kind, tiles_of(blocks, self.comm), on_cells, self.comm)

    def labelled(self, on_cells: bool, ids: Array, **others: Array) -> Any:
        return self.choice.labelled(self.blocks, on_cells, ids, others)


def works_in_pieces(data: Any, reading: FieldReading, comm: Communicator) -> bool:
    """Whether the data of all ranks can have a merge tree where it lies."""
    blocks = blocks_of(data)
    if comm.any(is_amr(data) or not all(block.IsA("vtkDataSet") for block in blocks)):
        return False
    fields = [VtkField(block, reading) for block in blocks]
    if comm.any(any(map(_is_ordered_by_ttk, fields))):
        return False
    if not comm.any(blocks):
        return True  # The error that says so comes later.
    if (kind := Kind.of(fields, comm)).is_plain:
        axes = (axes_of(block) or () for block in blocks if block.IsA("vtkRectilinearGrid"))
        return not comm.any(any(axis[0] > axis[-1] for own in axes for axis in own))
    # The header of a piece has no points, which alone may show that it lies on a ball.
    said = (
        reading.geographic
        or reading.from_netcdf
        or comm.any(any(frame_of(block).on_sphere for block in blocks))
    )
    tiles = tiles_of(blocks, comm)
    return tiles is not None and kind.fits(tiles) and (said or not kind.on_sphere)


def _is_ordered_by_ttk(field: VtkField) -> bool:
    names = field.names(False) + field.names(True)
    return any(f"{name}_Order" in names for name in names)
