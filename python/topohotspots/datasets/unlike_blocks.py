"""Blocks that differ in their arrays or their dimension, merged before the array is known."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.support import TopoHotspotsError, listing, warn
from ..io.inputs import ArrayName
from .arrays import from_array, shallow_copy
from .blocks import with_blocks
from .contents import CELL, FIELD, POINT, Contents, active_of, arrays_of
from .left_out import (
    BOOKKEEPING,
    BlockFacts,
    left_out_warning,
    main_dimension,
    outside,
    why_left_out,
)


@dataclass(frozen=True, eq=False)
class UnlikeBlocks:
    """``merged`` is made of the blocks that count, and is NaN on those that lack an array."""

    data: Any
    blocks: list[Any]
    facts: list[BlockFacts]
    counts: list[bool]
    merged: Any
    rows: list[dict[int, Any]]
    """For each block that counts: where its points and cells lie in ``merged``."""
    merge: Callable[[list[bool]], UnlikeBlocks]
    """The same, with other blocks that count."""
    _said: set[str] = field(default_factory=set)

    def having(self, arrays: list[ArrayName]) -> UnlikeBlocks:
        """Without the blocks that lack these, whose cells would add to a shared point's size."""
        counts = [not reason for reason in self._reasons(arrays)]
        return self.merge(counts) if any(counts) and counts != self.counts else self

    def warn(self, arrays: list[ArrayName]) -> None:
        """Name the blocks that have no part in a field of these arrays, once."""
        message = left_out_warning(self.facts, self._reasons(arrays))
        if message and message not in self._said:
            self._said.add(message)
            warn(message)

    def _reasons(self, arrays: list[ArrayName]) -> list[str]:
        dimension = main_dimension(self.facts)
        return [
            why_left_out(block, dimension, next((a for a in arrays if a not in block.arrays), None))
            for block in self.facts
        ]

    def check_not_on_patches(self, name: str) -> None:
        """For an array that the merged blocks lack."""
        if holders := [b.name for b in self.facts if any(a.name == name for a in b.arrays)]:
            raise TopoHotspotsError(
                f"The array {name!r} is only on blocks of a lower dimension than the others: "
                f"{listing(dict.fromkeys(holders))}. Give those blocks alone."
            )

    def restored(self, result: Any) -> Any:
        """The input, with the arrays that ``result`` has added to the merged blocks."""
        added = Contents({}, active_of(result))
        for side in (POINT, CELL, FIELD):
            given, now = arrays_of(self.merged, side), arrays_of(result, side)
            added.arrays[side] = {n: from_array(a) for n, a in now.items() if a is not given.get(n)}

        def own(rows: dict[int, Any]) -> Contents:
            arrays = {
                side: {name: values[rows.get(side, slice(None))] for name, values in of.items()}
                for side, of in added.arrays.items()
            }
            return Contents(arrays, added.active)

        places = iter(self.rows)
        blocks = [
            (own(next(places)) if counts else outside(block, added)).add_to(shallow_copy(block))
            for block, counts in zip(self.blocks, self.counts)
        ]
        return with_blocks(self.data, blocks)


def fill_gaps(merged: Any, blocks: list[Any], rows: list[dict[int, Any]]) -> None:
    """Add the arrays that only some of the merged blocks have, with NaN on the others."""
    gaps = Contents({POINT: {}, CELL: {}}, {})
    for block, own in zip(blocks, rows):
        gaps.active = active_of(block) | gaps.active
        for side, added in gaps.arrays.items():
            count, known = merged.GetNumberOfElements(side), arrays_of(merged, side)
            for name, array in arrays_of(block, side).items():
                if name not in known and name not in BOOKKEEPING and array.IsA("vtkDataArray"):
                    values = from_array(array)
                    if name not in added:
                        kind = np.result_type(values, np.float32)
                        added[name] = np.full((count, *values.shape[1:]), np.nan, kind)
                    if added[name].shape[1:] == values.shape[1:]:
                        added[name][own[side]] = values
    gaps.add_to(merged)
