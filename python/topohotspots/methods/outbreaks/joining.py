"""Whether two significant regions are parts of one outbreak."""

from __future__ import annotations

import numpy as np

from ...core.support import Array
from ...core.support.lazy import spatial
from ..significance import excess_score
from .regions import Core, Margins, Region

_MOST_UNLIKE = 20
"""In width. One address is no part of a province's outbreak for lying at its rim."""
_BRIDGE_SCORE = 3.0
"""About p = 0.01. A moving outbreak fades where it crosses a busy district, but does not vanish."""


def is_sharper(core: Core, than: Core) -> bool:
    """A sharp outbreak is its own, even inside a mild one. Its events must lie denser too, because
    one outbreak has a higher ratio wherever the district is quieter."""
    own, other = ((len(c.events) - c.expected) / c.size.prod() for c in (core, than))
    return bool(core.ratio > than.ratio**3 and own > 20 * other)


def are_joined(margins: Margins, one: Region, other: Region) -> bool:
    """They touch, or the gap between them is smaller than they are and has an excess too."""
    if is_sharper(one.core, other.core) or is_sharper(other.core, one.core):
        return False
    size, unlike = np.sqrt(_size(one) * _size(other)), _size(one)[1] / _size(other)[1]
    if not 1 / _MOST_UNLIKE <= unlike <= _MOST_UNLIKE:
        return False
    if max(one.box[0, 0] - other.box[1, 0], other.box[0, 0] - one.box[1, 0]) > size[0]:
        return False
    box = other.box_on(one.chart)
    if (np.maximum(one.box[0] - box[1], box[0] - one.box[1]) > size).any():
        return False
    own, others = (
        r.seen_from(one.chart, r.block.centres(np.argwhere(r.evidence >= 1))) for r in (one, other)
    )
    distance, nearest = spatial.cKDTree(own / size).query(others / size)
    ends = np.sort([own[nearest[distance.argmin()]], others[distance.argmin()]], axis=0)
    if (ends[1] - ends[0] <= 0.76 * (one.block.size + other.block.size)).all():
        return True
    pad = np.minimum(one.core.size, other.core.size) * [0.25, 1, 1]
    return bool(_gap_score(margins, ends + np.outer([-1, 1], pad), one, other) >= _BRIDGE_SCORE)


def _size(region: Region) -> Array:
    steps, *sides = np.ptp(region.box, axis=0)
    return np.array([steps, max(sides), max(sides)])


def _gap_score(margins: Margins, box: Array, *regions: Region) -> float:
    """Of the events of a box that the regions do not hold, against all that the box expects.

    The box lies on the first region's map.
    """
    scan, near = margins.scan, margins.on(regions[0].chart).within(box)
    first, end = np.clip(np.rint(box[:, 0]), 0, scan.step_count).astype(np.int64)
    step, y, x = scan.step[near], margins.y[near], margins.x[near]
    held = np.logical_or.reduce([region.holds(step, y, x) for region in regions])
    expected = (scan.before[end] - scan.before[first])[step % scan.cycle].sum()
    observed = np.count_nonzero((step >= first) & (step < end) & ~held)
    return float(excess_score(observed, expected, len(scan.step)))
