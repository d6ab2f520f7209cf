"""Parallel coordinates: a line for each parcel, and box plots on each attribute's axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Scale, Sheet
from ....drawing.gestures import RANGE, Gesture
from ....drawing.legend import stroke, swatch
from ....drawing.palette import CYCLE, INK, OUTSIDE, PAPER, SOFT_INK, Color, mix
from ....drawing.shapes import Box, Label, Picture, Shape, Strokes, line
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.plan import Plan
from .parcel_map import BRUSH, GREEN, PARCEL_ID

_WIDTH, _HEIGHT, _MOST_LINES, _BOX = 640.0, 250.0, 600, 9.0


def five_numbers(values: Array) -> Array:
    """The least, the quartiles and the most. NaN if there are no values."""
    known = values[np.isfinite(values)]
    return np.percentile(known, [0, 25, 50, 75, 100]) if len(known) else np.full(5, np.nan)


def box_plot(x: float, heights: Array, color: Color) -> list[Shape]:
    """Of `five_numbers` on the page."""
    if np.isnan(heights).any():
        return []
    low, lower, median, upper, high = heights
    left, right = x - _BOX / 2, x + _BOX / 2
    box = Box(left, lower, right, upper)
    whiskers = [line(x, low, x, high), *(line(left, y, right, y) for y in (low, high))]
    middle = Strokes(line(left, median, right, median), INK, 2.2)
    return [Strokes(np.concatenate(whiskers), INK), box.fill(color), box.border(INK), middle]


def _lines(x: Array, y: Array, mask: Array, color: Color) -> Strokes:
    rows = np.flatnonzero(mask)
    rows = rows[:: len(rows) // _MOST_LINES + 1]
    points = np.stack(np.broadcast_arrays(x, y[rows]), axis=-1)
    pieces = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
    known = np.isfinite(pieces).all(axis=(1, 2))
    return Strokes(
        pieces[known], color, 0.5, {PARCEL_ID: np.repeat(rows, max(len(x) - 1, 0))[known]}
    )


def draw(parcels: Parcels, plan: Plan, names: Sequence[str], highlighted: Array | None) -> Picture:
    names = [name for name in names if np.isfinite(parcels.attributes[name][plan.searched]).any()]
    room = _WIDTH / max(len(names), 1)
    x, y = room * (np.arange(len(names)) + 0.5) - 70, np.zeros((len(parcels), len(names)))
    axes, brushes = list[Shape](), list[Gesture]()
    for at, (name, title) in enumerate(zip(names, text.shorten_all(names, 11, room - 6, True))):
        values = parcels.attributes[name]
        low, *_, high = five_numbers(values[plan.searched])
        scale = Scale(low, high if high > low else low + 1, 0, _HEIGHT)
        y[:, at] = scale(values)
        axes.append(Strokes(line(x[at], 0, x[at], _HEIGHT), SOFT_INK))
        for side, mask, color in ((-8, plan.eligible, PAPER), (8, plan.chosen, GREEN)):
            axes += box_plot(x[at] + side, scale(five_numbers(values[mask])), color)
        axes.append(Label(x[at], _HEIGHT + 27, title, 11, align=0.5, bold=True))
        for height, end in ((-11, low), (_HEIGHT + 11, high)):
            axes.append(Label(x[at], height, format_number(end), 11, SOFT_INK, 0.5))
        box = Box(x[at] - room / 2, 0, x[at] + room / 2, _HEIGHT)
        brushes.append(Gesture.over(RANGE, name, box, partial(_value, scale)))
    kinds = [
        ("screened out", plan.searched & ~plan.eligible, mix(OUTSIDE, 0.7)),
        ("eligible", plan.eligible & ~plan.chosen, mix(CYCLE[0], 0.3)),
        ("plan", plan.searched & plan.chosen, mix(GREEN, 0.6)),
    ]
    kinds += (
        [] if highlighted is None else [("highlighted", plan.searched & highlighted, mix(BRUSH, 1))]
    )
    kinds = [kind for kind in kinds if kind[1].any()]
    keys = [stroke(name, color, 2) for name, _, color in kinds]
    boxes = [swatch("box plot of the eligible", PAPER), swatch("of the plan", GREEN)]
    notes = ["A box holds the middle half, and its whiskers reach the extremes."]
    is_thinned = any(mask.sum() >= _MOST_LINES for _, mask, _ in kinds)
    notes += ["The lines are a sample, and the boxes are of all."] * is_thinned
    box, about = Box(0, 0, _WIDTH - 90, _HEIGHT + 30), f"{plan.searched.sum():,} parcels"
    sheet = Sheet.around(box, about, [keys, boxes], notes, below=22)
    lines = [_lines(x, y, mask, color) for _, mask, color in kinds]
    return replace(sheet.picture("Parallel coordinates", [*lines, *axes]), gestures=brushes)


def _value(scale: Scale, _x: Array, y: Array) -> Array:
    return scale.inverse(y)
