"""Peaks on a map, numbered with their hotspots' ids."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.support import Array
from ....drawing.captions import place_captions, spread_out
from ....drawing.maps import Map
from ....drawing.palette import INK
from ....drawing.shapes import HOTSPOT_ID, Box, Shape
from ....drawing.symbols import symbols

MOST_NUMBERS = 16


def named_peaks(peaks: Array, ids: Array, highlight: Sequence[int]) -> Array:
    """Which peaks get a number: the most persistent that stand apart, and the highlighted."""
    chosen = np.flatnonzero(np.isin(ids, highlight))[:MOST_NUMBERS]
    return np.union1d(spread_out(peaks, 22, MOST_NUMBERS), chosen)


def numbered(
    base: Map, peaks: Array, ids: Array, blocked: Sequence[Box], ink: Array | None
) -> list[Shape]:
    numbers, _ = place_captions(peaks, list(map(str, ids)), base.plot.box, blocked, ink)
    return [*symbols("disc", peaks, INK, 1.0, {HOTSPOT_ID: ids}), *numbers]
