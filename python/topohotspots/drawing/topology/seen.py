"""A field and its hotspots as the map sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.footprint import Footprint, margins
from ...core.topology.ordered_field import OrderedField
from ...core.topology.segments import SUPERLEVEL, segment
from ...core.topology.tree import Simplified
from ..maps import Map
from ..shapes import Shape
from .persistence import THRESHOLD


class Seen(NamedTuple):
    heights: Array
    ids: Array
    margin: Array
    vertices: Array


def seen_from_above(footprint: Footprint, field: OrderedField, ids: Array, rim: Array) -> Seen:
    """``rim`` is the height at which each id ends."""
    # In a volume, a hotspot shows even if something higher that is none lies in line with it.
    priority = field.heights + (ids >= 0) * field.span if footprint.projected else field.heights
    vertices = footprint.vertices(priority)
    heights = np.where(vertices < 0, np.nan, field.heights[vertices].astype(float))
    shown = np.where(vertices < 0, -1, ids[vertices])
    return Seen(heights, shown, margins(heights, shown, rim), vertices)


def component_ids(simple: Simplified, branches: Sequence[int], level: float) -> Array:
    """The component of {height ≥ level} around each of these maxima, labelled by its branch."""
    ids = segment(simple, SUPERLEVEL, level).ids
    labels = np.full(len(simple.tree) + 1, -1, np.int32)
    labels[ids[simple.tree.maximum[list(branches)]]] = branches
    labels[-1] = -1
    return labels[ids]


def component_shapes(
    base: Map, simple: Simplified, branches: Sequence[int], level: float, hatched: bool
) -> list[Shape]:
    ids = component_ids(simple, branches, level)
    seen = seen_from_above(base.footprint, simple.tree.field, ids, np.full(len(simple.tree), level))
    shapes = base.spotlight(seen.ids, seen.margin, branches)
    borders = [replace(border, color=THRESHOLD, width=2.0) for border in shapes[1::2]]
    return [*shapes[::2] * hatched, *borders]
