"""A landscape and its hotspots as the map sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.footprint import Footprint, margins
from ...core.topology.landscape import Landscape
from ...core.topology.segments import SUPERLEVEL, segment
from ...core.topology.tree import Simplified
from ..maps import Map
from ..shapes import Shape
from .persistence import THRESHOLD


class Seen(NamedTuple):
    heights: Array
    ids: Array
    margin: Array
    sites: Array


def seen_from_above(footprint: Footprint, land: Landscape, ids: Array, rim: Array) -> Seen:
    """``rim`` is the height at which each id ends."""
    # In a volume, a hotspot shows even if something higher that is none lies in line with it.
    priority = land.heights + (ids >= 0) * land.span if footprint.projected else land.heights
    sites = footprint.sites(priority)
    heights = np.where(sites < 0, np.nan, land.heights[sites].astype(float))
    shown = np.where(sites < 0, -1, ids[sites])
    return Seen(heights, shown, margins(heights, shown, rim), sites)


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
    seen = seen_from_above(base.footprint, simple.tree.land, ids, np.full(len(simple.tree), level))
    shapes = base.spotlight(seen.ids, seen.margin, branches)
    borders = [replace(border, color=THRESHOLD, width=2.0) for border in shapes[1::2]]
    return [*shapes[::2] * hatched, *borders]
