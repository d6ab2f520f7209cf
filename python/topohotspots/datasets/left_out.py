"""Blocks that take no part in an analysis: how they are told, named and labelled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet

from ..core.support import Array, listing
from ..io.inputs import ArrayName
from .blocks import counts_as_block, is_composite, is_structured
from .contents import CELL, POINT, Contents, active_of, arrays_of
from .domains import cell_types

BOOKKEEPING = ("vtkGhostType", "vtkValidPointMask", "vtkOriginalPointIds", "vtkOriginalCellIds")
_SHAPES = "points", "lines", "surfaces", "volumes"


@dataclass(frozen=True)
class BlockFacts:
    """What all ranks must know of a block to agree on whether it counts."""

    name: str
    dimension: int
    arrays: dict[ArrayName, int]
    """The arrays of numbers, each with its count of components."""
    active: dict[tuple[int, int], str]


def facts_of(data: Any, blocks: Sequence[Any]) -> list[BlockFacts]:
    """For each of ``blocks_of(data)``."""
    return [
        BlockFacts(name, _dimension(block), _arrays(block), active_of(block))
        for name, block in zip(_names(data, ""), blocks)
    ]


def _names(data: Any, path: str) -> Iterator[str]:
    """Partitions are cuts of one block, so they go by its name."""
    if not is_composite(data):
        yield from [path] * (data is not None and counts_as_block(data))
        return
    if cut := data.IsA("vtkPartitionedDataSet"):
        count, child = data.GetNumberOfPartitions(), data.GetPartitionAsDataObject
    elif data.IsA("vtkMultiBlockDataSet"):
        count, child = data.GetNumberOfBlocks(), data.GetBlock
    else:
        count, child = data.GetNumberOfPartitionedDataSets(), data.GetPartitionedDataSet
    for index in range(count):
        name = data.HasMetaData(index) and data.GetMetaData(index).Get(vtkCompositeDataSet.NAME())
        name = name or ("" if cut and path else f"block {index}")
        yield from _names(child(index), "/".join(filter(None, (path, name))))


def _dimension(block: Any) -> int:
    if is_structured(block):
        return int(np.count_nonzero(np.diff(block.GetExtent())[::2]))
    if block.IsA("vtkPolyData"):
        faces = block.GetNumberOfPolys() + block.GetNumberOfStrips()
        return 2 if faces else int(block.GetNumberOfLines() > 0)
    if not block.GetNumberOfCells():
        return 0
    kinds = cell_types(block) if block.IsA("vtkUnstructuredGrid") else np.zeros(1)
    one_of_each = np.unique(kinds, return_index=True)[1].tolist()
    return int(max(block.GetCell(cell).GetCellDimension() for cell in one_of_each))


def _arrays(block: Any) -> dict[ArrayName, int]:
    return {
        ArrayName(name, side == CELL): array.GetNumberOfComponents()
        for side in (POINT, CELL)
        for name, array in arrays_of(block, side).items()
        if array.IsA("vtkDataArray") and name not in BOOKKEEPING
    }


def are_alike(facts: Sequence[BlockFacts]) -> bool:
    return all((f.dimension, f.arrays) == (facts[0].dimension, facts[0].arrays) for f in facts)


def main_dimension(facts: Sequence[BlockFacts]) -> int:
    """The highest of any block with an array."""
    return max((block.dimension for block in facts if block.arrays), default=0)


def why_left_out(block: BlockFacts, dimension: int, lacking: ArrayName | None) -> str:
    """Empty for a block that counts."""
    if block.dimension < dimension:
        return f"being {_SHAPES[block.dimension]} among {_SHAPES[dimension]}"
    if lacking:
        return f"having no {'cell' if lacking.on_cells else 'point'} array {lacking.name!r}"
    return "" if block.arrays else "having no arrays"


def left_out_warning(facts: Sequence[BlockFacts], reasons: Sequence[str]) -> str:
    """Empty if all blocks count."""
    groups: dict[str, dict[str, None]] = {}
    for block, reason in zip(facts, reasons):
        if reason:
            name = block.name if len(block.name) <= 60 else f"…{block.name[-59:]}"
            groups.setdefault(reason, {})[name] = None
    parts = "; ".join(f"{listing(names)} for {reason}" for reason, names in groups.items())
    return parts and (
        f"Blocks are left out: {parts}. To choose the blocks yourself, apply Extract Block first."
    )


def outside(block: Any, like: Contents) -> Contents:
    """The arrays of a result, for a block that lies outside every hotspot."""

    def blank(side: int, values: Array) -> Array:
        if side not in (POINT, CELL):
            return values
        fill = {"i": -1, "f": np.nan}.get(values.dtype.kind, 0)
        return np.full((block.GetNumberOfElements(side), *values.shape[1:]), fill, values.dtype)

    arrays = {s: {n: blank(s, v) for n, v in own.items()} for s, own in like.arrays.items()}
    active = {key: name for key, name in like.active.items() if name in arrays.get(key[0], ())}
    return Contents(arrays, active)
