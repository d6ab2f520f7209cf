"""A field and its hotspots as the map sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.grids.footprint import Footprint, margins
from ....core.support import Array
from ....drawing.maps import Map
from ....drawing.shapes import Shape
from ....methods.topology.ordered_field import OrderedField
from ....methods.topology.segments import SUPERLEVEL, segment
from ....methods.topology.tree import Simplified
from .persistence import THRESHOLD


class Seen(NamedTuple):
    heights: Array
    ids: Array
    margin: Array
    others: list[Array]


def seen_from_above(
    footprint: Footprint, field: OrderedField, ids: Array, rim: Array, *others: Array
) -> Seen:
    """``rim`` is the height at which each id ends, and ``others`` are more labels."""
    priority = field.heights
    if footprint.projected:
        # In a volume, a hotspot shows even if something higher that is none lies in line with it.
        priority = priority.astype(float)
        np.add(priority, field.span, out=priority, where=ids >= 0)
    heights, shown, *rest = footprint.shown(priority, field.heights, ids, *others)
    heights = heights.astype(float)
    return Seen(heights, shown, margins(heights, shown, rim), rest)


def component_ids(simple: Simplified, branches: Sequence[int], level: float) -> Array:
    """The component of {height ≥ level} around each of these maxima, labelled by its branch."""
    segments = segment(simple, SUPERLEVEL, level)
    labels = np.full(len(simple.tree) + 1, -1, np.int32)
    labels[segments.at_maxima[list(branches)]] = branches
    labels[-1] = -1
    return labels[segments.ids]


def component_shapes(base: Map, seen: Seen, branches: Sequence[int], hatched: bool) -> list[Shape]:
    shapes = base.spotlight(seen.ids, seen.margin, branches)
    borders = [replace(border, color=THRESHOLD, width=2.0) for border in shapes[1::2]]
    return [*shapes[::2] * hatched, *borders]
