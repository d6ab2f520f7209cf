"""Which blocks of an input hold the field: those with its array, of the highest dimension."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes

from ..core.parallel.communicator import Communicator
from ..core.support import Array, TopoHotspotsError, listing, warn
from ..drawing.shapes import HOTSPOT_ID
from ..io.inputs import ArrayName, Wanted
from .arrays import is_a, shallow_copy, vertex_set
from .blocks import blocks_of, is_amr, is_composite, is_from_conduit, with_blocks
from .contents import CELL, POINT, Contents
from .fields import VtkField
from .hidden_ghosts import without_hidden_ghosts
from .left_out import (
    BlockFacts,
    are_alike,
    facts_of,
    left_out_warning,
    main_dimension,
    outside,
    why_left_out,
)
from .tiles import tiles_of


@dataclass(frozen=True, eq=False)
class BlockChoice:
    data: Any
    blocks: list[Any]
    """All of this rank's."""
    counts: list[bool]
    arrays: tuple[ArrayName, ...] = ()
    """Those that were asked for, unless all blocks are alike."""
    warning: str = ""

    @classmethod
    def of(cls, data: Any, needed: Sequence[Wanted] | None, comm: Communicator) -> BlockChoice:
        """All ranks take part. If ``needed`` is None, every block counts."""
        data = without_hidden_ghosts(data, comm)
        blocks = blocks_of(data)
        if comm.any(is_from_conduit(data)):
            _set_common_extents(blocks, comm)
        shares = [] if needed is None else _facts_by_rank(data, blocks, comm)
        facts = [block for share in shares for block in share]
        if needed is None or are_alike(facts):
            return cls(data, blocks, [True] * len(blocks))
        dimension = main_dimension(facts)
        main = [set(b.arrays) for b in facts if b.arrays and b.dimension == dimension]
        if not needed and main and not set.intersection(*main):
            needed = (None,)
        arrays = tuple(_find(facts, wanted) for wanted in needed)
        lacking = [
            next((array for array in arrays if not field.has(array)), None)
            for field in (_sample([block]) for block in facts)
        ]
        if all(lacking):
            raise TopoHotspotsError(
                f"No block has all of {listing(array.name for array in arrays)}. Choose arrays "
                "that lie on the same blocks."
            )
        dimension = main_dimension([block for block, lack in zip(facts, lacking) if not lack])
        reasons = [why_left_out(block, dimension, lack) for block, lack in zip(facts, lacking)]
        if all(reasons):
            raise TopoHotspotsError("No block of the input has an array. Check its reader.")
        own = reasons[sum(map(len, shares[: comm.rank])) :][: len(blocks)]
        counts = [not reason for reason in own]
        return cls(data, blocks, counts, arrays, left_out_warning(facts, reasons))

    @property
    def taken(self) -> list[Any]:
        return list(compress(self.blocks, self.counts))

    def warn(self) -> None:
        if self.warning:
            warn(self.warning)

    def restored(self, done: Sequence[Any], added: Contents) -> Any:
        """The input, with ``done`` for the blocks that were taken, and blanks on the others."""
        rest = iter(done)
        blocks = [
            next(rest) if counts else outside(block, added).add_to(shallow_copy(block))
            for block, counts in zip(self.blocks, self.counts)
        ]
        return with_blocks(self.data, blocks)

    def labelled(
        self, fields: list[VtkField], on_cells: bool, ids: Array, others: dict[str, Array]
    ) -> Any:
        """``fields`` are the blocks that were taken, and the arrays run through them."""
        side, arrays = CELL if on_cells else POINT, {HOTSPOT_ID: ids, **others}
        ends = np.cumsum([field.data.GetNumberOfElements(side) for field in fields], dtype=np.int64)
        arrays = {name: values.ravel() for name, values in arrays.items()}
        parts = zip(fields, *(np.split(values, ends[:-1]) for values in arrays.values()))
        done = [f.labelled(on_cells, own, **dict(zip(others, rest))) for f, own, *rest in parts]
        active = {(side, int(vtkDataSetAttributes.SCALARS)): HOTSPOT_ID}
        return self.restored(done, Contents({side: arrays}, active))


def _set_common_extents(blocks: list[Any], comm: Communicator) -> None:
    """Conduit's pieces of a grid all count from 0, and a merge tree would take them as a mesh."""
    are_grids = all(is_a(block, "vtkRectilinearGrid", "vtkStructuredGrid") for block in blocks)
    if comm.any(not are_grids) or comm.total(len(blocks)) < 2:
        return
    if tiles := tiles_of(blocks, comm):
        for block, corner, cells in zip(blocks, tiles.corners, tiles.cells):
            block.SetExtent(np.column_stack([corner, corner + cells])[::-1].ravel().tolist())


def field_names(data: Any, comm: Communicator) -> list[str]:
    """The arrays with one number a point or cell, on any block of the main dimension."""
    blocks = blocks_of(data)
    facts = [block for share in _facts_by_rank(data, blocks, comm) for block in share]
    fields = [VtkField(b) for b in blocks[:1]] if are_alike(facts) else [_main_sample(facts)]
    return comm.first(next((f.names(False) + f.names(True) for f in fields), None)) or []


def _facts_by_rank(data: Any, blocks: list[Any], comm: Communicator) -> list[list[BlockFacts]]:
    """Empty for an input whose blocks cannot differ, or are no fields."""
    if not is_composite(data) or is_amr(data):
        return []
    are_fields = all(block.IsA("vtkDataSet") for block in blocks)
    shares = comm.all(facts_of(data, blocks) if are_fields else None)
    return [] if None in shares else shares  # type: ignore[return-value]


def _sample(facts: Sequence[BlockFacts]) -> VtkField:
    """A single point, with the arrays of all these blocks."""
    contents = Contents({POINT: {}, CELL: {}}, {})
    for block in facts:
        contents.active = block.active | contents.active
        for (name, on_cells), width in block.arrays.items():
            row = np.zeros((1, width) if width > 1 else 1)
            contents.arrays[CELL if on_cells else POINT].setdefault(name, row)
    return VtkField(contents.add_to(vertex_set(np.zeros((1, 3)))))


def _main_sample(facts: Sequence[BlockFacts]) -> VtkField:
    dimension = main_dimension(facts)
    return _sample([block for block in facts if block.dimension == dimension])


def _find(facts: Sequence[BlockFacts], wanted: Wanted) -> ArrayName:
    """An array that only patches have is taken if it is asked for by name."""
    if wanted is None:
        return _main_sample(facts).find(None)
    with suppress(TopoHotspotsError):
        return _main_sample(facts).find(wanted)
    return _sample(facts).find(wanted)
