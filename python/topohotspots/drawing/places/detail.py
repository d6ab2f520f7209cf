"""The nexus and the places around it, each as a chart that runs downwards."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ...core.errors import TopoHotspotsError
from ...core.frame import format_number
from ...core.timeline.arrangement import Arrangement
from .. import text
from ..axes import Plot, Scale, Sheet, time_ticks
from ..legend import stroke, swatch
from ..palette import FAINT, INK, PAPER, SOFT_INK, rgb
from ..pooling import pooled
from ..shapes import Label, Picture, Ribbons, Shape, Strokes, bars, line
from .matrix import NEXUS, PLACE_ID, about

_WIDTH, _HEIGHT, _OTHERS = 760.0, 250.0, "#dc6a3f"


def draw(
    arranged: Arrangement,
    near: Array,
    nexus: int,
    radius: float,
    within: int,
    period: tuple[float, float],
    step: int,
) -> Picture:
    times, frame, level = arranged.tree.times, arranged.tree.places.frame, arranged.level
    steps = np.flatnonzero((times >= period[0]) & (times <= period[1]))
    if period == (-np.inf, np.inf):
        steps = steps[arranged.active]
    if not len(steps):
        first, last = (frame.format_time(time) for time in times[[0, -1]])
        raise TopoHotspotsError(
            f"The detail's time range holds no step. Choose one from {first} to {last}."
        )
    values = pooled(arranged.values[near][:, steps].toarray(), (len(near), int(_HEIGHT))).clip(0)
    length = times[1] - times[0] if len(times) > 1 else 1.0
    time = Scale(times[steps[0]], times[steps[-1]] + length, _HEIGHT, 0)
    plot = Plot(Scale(0, len(near), 0, _WIDTH), time)
    width, top, left = plot.x.slope, values.max() or 1.0, plot.x(np.arange(len(near)))
    names = level.names[arranged.rows[near]]
    apart = level.locations.between(arranged.rows[nexus], arranged.rows[near])
    shade = np.where(np.arange(len(near))[:, None] % 2, rgb("#f5f6f8"), rgb(PAPER))
    shapes: list[Shape] = [
        bars(left, width, 0, np.full(len(near), _HEIGHT), shade, {PLACE_ID: arranged.ids[near]}, 0)
    ]
    y = np.repeat(np.linspace(_HEIGHT, 0, values.shape[1] + 1), 2)[1:-1]
    upright = width < 62
    stepped = np.repeat(values, 2, axis=1)
    for x, series, position, name, gap in zip(left, stepped, near, names, apart):
        axis, edge = (x + 2 + share * (width - 5) for share in (0 * series, series / top))
        rails = np.column_stack([axis, y]), np.column_stack([edge, y])
        color = NEXUS if position == nexus else _OTHERS
        tags = {PLACE_ID: arranged.ids[position], "Value": series}
        shapes.append(Ribbons(*rails, np.arange(len(y)) < len(y) - 1, color, tags))
        shapes.append(Strokes(line(x + 2, 0, x + 2, _HEIGHT), FAINT))
        name = text.shorten(name, 11, 76 if upright else width - 4)
        lift, align = (5, 0) if upright else (10, 0.5)
        shapes.append(Label(x + width / 2, _HEIGHT + lift, name, 11, INK, align, upright))
        distance = frame.format_length(gap) if gap > 0 else ""
        if 0 < text.width(distance, 10) < width - 2:
            shapes.append(Label(x + width / 2, -11, distance, 10, SOFT_INK, 0.5))
    if steps[0] <= step <= steps[-1]:
        now = plot.y(times[step] + length / 2)
        shapes.append(Strokes(line(0, now, _WIDTH, now), INK, 1.0))
    ticks = time_ticks(Scale(plot.y.low, plot.y.high, 0, _HEIGHT * 1.8), frame)
    shapes += plot.axes([], ticks, "", "")
    subtitle = f"{within:,} places within {frame.format_length(radius)}"
    subtitle += f", of which the nearest {len(near)} show" * (within > len(near))
    keys = [
        swatch("nexus", NEXUS),
        swatch(f"{about(arranged)}; a full width is {format_number(top)}", _OTHERS),
        stroke("current time", INK, 1.0),
    ]
    box = plot.box._replace(top=_HEIGHT + (82 if upright else 18))
    sheet = Sheet.around(box, subtitle, [keys], below=22)
    return sheet.picture(f"Around {level.names[arranged.rows[nexus]]}", shapes)
