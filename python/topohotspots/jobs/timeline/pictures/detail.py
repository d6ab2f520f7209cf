"""The nexus and the places around it, or those of a range, each as a chart that runs downwards."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Plot, Scale, Sheet, time_ticks, time_title
from ....drawing.legend import stroke, swatch
from ....drawing.palette import FAINT, INK, PAPER, SOFT_INK, rgb
from ....drawing.pooling import pooled
from ....drawing.shapes import Label, Picture, Ribbons, Shape, Strokes, bars, line, segments
from ....methods.timeline.arrangement import Arrangement
from ....methods.timeline.focus import Focus
from ....methods.timeline.second import Second
from .icicle import NEXUS, PLACE_ID
from .matrix import about, fitted

_WIDTH, _HEIGHT, _OTHERS, _SECOND = 760.0, 250.0, "#dc6a3f", "#14482f"


def draw(arranged: Arrangement, focus: Focus, second: Second | None, step: int) -> Picture:
    times, frame, level = arranged.tree.times, arranged.tree.places.frame, arranged.level
    near, nexus = focus.detail, focus.nexus
    steps = np.arange(len(times))[focus.steps or arranged.active]

    def series_of(every: Any) -> Array:
        return pooled(every[near][:, steps].toarray(), (len(near), int(_HEIGHT))).clip(0)

    values = series_of(arranged.values)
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
        name = fitted(name, 76 if upright else width - 4)
        lift, align = (5, 0) if upright else (10, 0.5)
        shapes.append(Label(x + width / 2, _HEIGHT + lift, name, 11, INK, align, upright))
        distance = frame.format_length(gap) if gap > 0 else ""
        if focus.radius is not None and 0 < text.width(distance, 10) < width - 2:
            shapes.append(Label(x + width / 2, -11, distance, 10, SOFT_INK, 0.5))
    keys = [
        swatch("highest" if focus.radius is None else "nexus", NEXUS),
        swatch(f"{about(arranged)}; a full width is {format_number(top)}", _OTHERS),
    ]
    if second:
        others = np.repeat(series_of(second.values), 2, axis=1)
        edges = left[:, None] + 2 + others / (others.max() or 1) * (width - 5)
        shapes.append(Strokes(segments([np.column_stack([x, y]) for x in edges]), _SECOND, 1.0))
        keys.append(
            stroke(f"{second.name}; a full width is {format_number(others.max())}", _SECOND)
        )
    if steps[0] <= step <= steps[-1]:
        now = plot.y(times[step] + length / 2)
        shapes.append(Strokes(line(0, now, _WIDTH, now), INK, 1.0))
    ticks = time_ticks(Scale(plot.y.low, plot.y.high, 0, _HEIGHT * 1.8), frame)
    shapes += plot.axes([], ticks, "", "")
    within, title = len(focus.chosen), f"Around {level.names[arranged.rows[nexus]]}"
    if focus.radius is None:
        subtitle, which = time_title(times[steps[0]], times[steps[-1]], frame), "highest"
        title = f"{within:,} selected places"
    else:
        subtitle, which = f"{within:,} places within {frame.format_length(focus.radius)}", "nearest"
    subtitle += f"; the {which} {len(near)} show" * (within > len(near))
    keys.append(stroke("current time", INK, 1.0))
    box = plot.box._replace(top=_HEIGHT + (82 if upright else 18))
    sheet = Sheet.around(box, subtitle, [keys], below=22)
    return sheet.picture(title, shapes)
