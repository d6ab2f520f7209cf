"""The chart of how many hotspots each level gives at each time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.grids.sphere.cells import edges_of
from ....core.support import Array
from ....drawing.axes import Plot, Scale, Sheet, cursor, number_ticks, time_ticks, time_title
from ....drawing.classes import WARM, class_colors
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.palette import INK, PAPER
from ....drawing.shapes import Patches, Picture, Shape, Strokes, dashed, line, segments
from ....methods.tracking.levels import LevelCounts

_WIDTH, _SIDE, _GAP, _HEIGHT = 620.0, 160.0, 20.0, 300.0
_SUGGESTED = "#d55e00"


def _breaks(most: int) -> Array:
    """The least count of each colour."""
    if most <= 9:
        return np.arange(1, max(most, 1) + 1)
    return np.unique(
        [int(float(f"{count:.2g}")) for count in np.geomspace(1, most, 10)[:-1] + 0.49]
    )


def level_chart(found: LevelCounts, in_use: Sequence[float], step: int) -> Picture:
    series, frame = found.series, found.series.frame
    times, y = series.times[found.steps], edges_of(found.levels)
    x = edges_of(times) if len(times) > 1 else times[0] + np.array([-0.5, 0.5])
    plot = Plot.sized(_WIDTH, _HEIGHT, (x[0], x[-1]), (y.min(), y.max()))
    breaks, (row, column) = _breaks(int(found.counts.max())), np.nonzero(found.counts)
    colors, counts = class_colors(WARM, len(breaks))[:-1], found.counts[row, column]
    # Each cell reaches under the next, so that no seam shows.
    left, right = plot.x(x[column]), np.minimum(plot.x(x[column + 1]) + 0.4, _WIDTH)
    low, high = plot.y(y[row]), np.clip(plot.y(y[row + 1]) + 0.4 * found.sign, 0, _HEIGHT)
    corners = np.transpose([[left, low], [right, low], [right, high], [left, high]], (2, 0, 1))
    cells = Patches(corners, colors[np.searchsorted(breaks, counts, "right") - 1])

    mean, start = found.counts.mean(axis=1), _WIDTH + _GAP
    side = Plot(Scale(0, max(mean.max(), 1) * 1.08, start, start + _SIDE), plot.y)
    y_ticks = number_ticks(plot.y, 36, 1 / frame.readout(series.name).factor)
    side_ticks = number_ticks(side.x, 45)
    curve = Strokes(segments([side(np.column_stack([mean, found.levels]))]), INK, 1.8)
    shapes: list[Shape] = [cells, side.grid(side_ticks, y_ticks), curve]
    marked = [level for level in in_use if plot.y.low <= level <= plot.y.high]
    for level in (*marked, None):
        at = plot.y(found.suggested if level is None else level)
        rule = np.vstack([line(0, at, _WIDTH, at), line(start, at, start + _SIDE, at)])
        shapes += [Strokes(rule, PAPER, 3.4)] * (level is None or level != found.suggested)
        shapes.append(
            dashed(Strokes(rule, _SUGGESTED, 1.8)) if level is None else Strokes(rule, INK, 1.2)
        )
    if len(times) > 1:
        shapes += cursor(
            plot.x(series.times[step]), plot.box, frame.format_time(series.times[step])
        )
    shapes += plot.axes(
        time_ticks(plot.x, frame),
        y_ticks,
        time_title(times[0], times[-1], frame),
        frame.title(series.name),
    )
    shapes += side.axes(side_ticks, [], "Hotspots a step", "")

    ends = np.r_[breaks[1:] - 1, found.counts.max()]
    names = (f"{a:,}" if a >= b else f"{a:,}–{b:,}" for a, b in zip(breaks, ends))
    keys = [
        stroke(
            f"suggested: {frame.format_value(found.suggested, series.name)}", _SUGGESTED, 1.8, True
        )
    ]
    keys += [stroke("in use", INK, 1.2)] * bool(marked)
    entries = [[Entry("Hotspots"), *map(swatch, names, colors)], keys]
    notes = ["Where a colour runs far up and down, the story hardly hangs on the threshold."]
    notes += [f"{len(times)} of {len(series.times):,} steps are shown."] * (
        len(times) < len(series.times)
    )
    beyond = "above" if found.sign > 0 else "below"
    about = f"The parts in which {series.name} is at or {beyond} a level"
    sheet = Sheet.around(plot.box._replace(right=start + _SIDE), about, entries, notes)
    return sheet.picture("Hotspots by level and time", shapes)
