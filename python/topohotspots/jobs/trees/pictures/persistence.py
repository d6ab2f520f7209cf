"""The persistence diagram and the persistence curve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.support import Array
from ....drawing.axes import Plot, Sheet, number_ticks, padded
from ....drawing.gestures import LINE, Gesture
from ....drawing.legend import stroke
from ....drawing.palette import INK, RULE, SOFT_INK
from ....drawing.shapes import HOTSPOT_ID, Picture, Shape, Strokes, clipped, dashed, line
from ....drawing.symbols import symbols
from ....methods.topology.tree import Simplified, suggest_threshold
from .tree_layout import format_amount, setting_unit, subtitle, value_ticks

SIZE = 340.0, 230.0
REMOVED, THRESHOLD = "#c3c8ce", "#cc3311"
_MOST_PAIRS, _SETTING = 2000, "persistence"


def diagram(simple: Simplified, colors: Array, hotspots: Array, relative: bool) -> Picture:
    """``colors`` and ``hotspots`` go by branch."""
    tree, field = simple.tree, simple.tree.field
    ends = padded(field.low, field.high, 0.05)
    plot = Plot.sized(*SIZE, ends, ends)
    count = int(np.count_nonzero(tree.persistence))
    ids = np.arange(min(count, _MOST_PAIRS))[::-1]
    ids = ids[np.argsort(simple.kept[ids], kind="stable")]
    kept = simple.kept[ids]
    foot, head = (plot(np.column_stack([tree.base[ids], y[ids]])) for y in (tree.base, tree.top))
    about = {"Peak": field.values(tree.top[ids]), "Persistence": tree.persistence[ids]}
    tags = {HOTSPOT_ID: hotspots[ids], **about}
    x_ticks, y_ticks = value_ticks(plot.x, field, 75), value_ticks(plot.y, field, 45)
    diagonal = line(ends[0], ends[0], ends[1], ends[1])
    limit = clipped(plot(diagonal + (0, simple.threshold)), plot.box)
    kept_tags = {name: tag[kept] for name, tag in tags.items()}
    shapes: list[Shape] = [
        plot.grid(x_ticks, y_ticks),
        Strokes(plot(diagonal), RULE),
        Strokes(np.stack([foot, head], axis=1), colors[ids], 1.5, tags),
        *symbols("disc", head[kept], colors[ids[kept]], 2.6, kept_tags),
        dashed(Strokes(limit, THRESHOLD, 1.4)),
        *plot.axes(x_ticks, y_ticks, "Saddle", "Maximum" if field.sign > 0 else "Minimum"),
    ]
    keys = [stroke("threshold", THRESHOLD, dashes=True), stroke("removed", REMOVED)]
    notes = [f"The first {len(ids):,} of {count:,} pairs."] * (count > len(ids))
    notes += [f"Both axes are in {field.readout.unit}."] * bool(field.readout.unit)
    sheet = Sheet.around(plot.box, subtitle(simple, relative), [keys], notes)

    def rise(x: Array, y: Array) -> Array:
        return (plot.y.inverse(y) - plot.x.inverse(x)) / setting_unit(field, relative)

    handles = [Gesture.over(LINE, _SETTING, plot.box, rise, ends) for ends in limit]
    return replace(sheet.picture("Persistence diagram", shapes), gestures=handles)


def curve(simple: Simplified, colors: Array, hotspots: Array, relative: bool) -> Picture:
    """Each tread has the colour of the peak that goes at its right end."""
    tree, field = simple.tree, simple.tree.field
    count = int(np.count_nonzero(tree.persistence))
    unit = (field.span or 1.0) / 100 if relative else 1 / field.readout.factor
    reach = max(field.span, simple.threshold) or 1.0
    plot = Plot.sized(*SIZE, padded(0, reach, 0.03), padded(0, np.log10(max(count, 10)), 0.06))
    thinned = np.geomspace(1, max(count, 1), 400).astype(np.int64) - 1
    ids = np.union1d(np.arange(200), thinned)
    ids = ids[ids < count]
    x, y = plot.x(np.r_[tree.persistence[ids], 0]), plot.y(np.log10(ids + 1))
    treads = np.transpose([[x[1:], y], [x[:-1], y]], (2, 0, 1))
    risers = np.transpose([[x[1:-1], y[:-1]], [x[1:-1], y[1:]]], (2, 0, 1))
    tags = {HOTSPOT_ID: hotspots[ids], "Persistence": tree.persistence[ids], "Count": ids + 1.0}
    x_ticks = number_ticks(plot.x, 60, unit, "%" * relative)
    counts = [m * 10**p for p in range(10) for m in ((1, 2, 5) if count < 2000 else (1,))]
    y_ticks = [(float(np.log10(n)), f"{n:,}") for n in counts if np.log10(n) <= plot.y.high]
    suggested = suggest_threshold(tree)
    at, hint = plot.x(simple.threshold), plot.x(suggested)
    shapes: list[Shape] = [
        plot.grid(x_ticks, y_ticks),
        dashed(Strokes(line(hint, 0, hint, SIZE[1]), SOFT_INK, 1.0), 1, 3),
        Strokes(risers, INK, 0.8),
        Strokes(treads, colors[ids], 3.0, tags),
        dashed(Strokes(line(at, 0, at, SIZE[1]), THRESHOLD, 1.4)),
        *plot.axes(x_ticks, y_ticks, "Persistence threshold", "Peaks"),
    ]
    amount = format_amount(suggested, field, relative)
    keys = [
        stroke(f"threshold: {len(simple.ids):,} kept", THRESHOLD, dashes=True),
        stroke(f"suggested: {amount}", SOFT_INK, 1.0, dashes=True),
    ]
    sheet = Sheet.around(plot.box, subtitle(simple, relative), [keys])

    def along(x: Array, _y: Array) -> Array:
        return plot.x.inverse(x) / setting_unit(field, relative)

    handle = Gesture.over(LINE, _SETTING, plot.box, along, line(at, 0, at, SIZE[1]))
    return replace(sheet.picture("Persistence curve", shapes), gestures=[handle])
