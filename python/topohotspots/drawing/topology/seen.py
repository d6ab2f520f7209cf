"""A landscape and its hotspots as the map sees them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.footprint import Footprint, margins
from ...core.topology.landscape import Landscape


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
