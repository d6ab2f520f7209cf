"""Events by their count and by their neighbours' mean time, and the histogram with its trend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.classes import class_of
from ...core.events import Events
from ...core.frame import Frame, format_number
from ...core.surveillance.groups import Counts, Groups
from ...core.surveillance.trend import linear_trends
from ..axes import Plot, Sheet, number_ticks, time_ticks, time_title
from ..classes import COOL_TO_WARM, WARM, class_colors, class_entries
from ..legend import Entry, stroke, swatch
from ..maps import OUTLINE, Map
from ..palette import CYCLE, INK, OUTSIDE, PAPER, mix
from ..shapes import Picture, Shape, Strokes, bars, line
from .marks import GROUP_ID, borders, dots, fills, on_page, outside_note, squares

_DARKER = (WARM[1], *WARM[2:])  # Single dots need more ink than areas.
_NO_TIMES = "The events have no times."


class PointMaps:
    def __init__(
        self, base: Map, events: Events, groups: Groups, radius: float, highlighted: Sequence[int]
    ) -> None:
        self._base = base
        self._events = events
        self._groups = groups
        self._highlighted = highlighted
        size = 3 if len(events) > 5000 else 5
        self._corners, self._dot = dots(base, events.x, events.y, size)
        self._within = f"within {events.frame.format_length(radius)}"

    def _means(self, values: Array) -> Array:
        known = (self._dot >= 0) & ~np.isnan(values)
        sums = np.bincount(self._dot[known], values[known], len(self._corners))
        counts = np.bincount(self._dot[known], minlength=len(self._corners))
        return sums / np.where(counts, counts, np.nan)

    def count(self, count: Array, breaks: Array) -> Picture:
        means = self._means(count.astype(float))
        colors = class_colors(_DARKER, len(breaks) + 1)[class_of(means, breaks)]
        entries = class_entries("Events", _DARKER, breaks, lambda n: f"{np.ceil(n):,.0f}")
        subtitle = f"Each event is coloured by the number of events {self._within}"
        return self._picture("Point density", subtitle, colors, {"Count": means}, entries)

    def tendency(self, mean: Array | None, least: int) -> Picture:
        time, frame = self._events.time, self._events.frame
        if mean is None or time is None:
            grey = class_colors(WARM, 0, OUTSIDE)[np.full(len(self._corners), -1)]
            return self._picture("Temporal tendency", _NO_TIMES, grey, {}, [])
        means, middle = self._means(mean), float(time.mean())
        known = np.abs(means[~np.isnan(means)] - middle)
        reach = (float(np.percentile(known, 85)) if len(known) else 0) or 1.0
        breaks = middle + reach * np.array([-1, -0.6, -0.2, 0.2, 0.6, 1])
        colors = class_colors(COOL_TO_WARM, 7, "#555b63")[class_of(means, breaks)]

        def label(when: float) -> str:
            return frame.format_time(round(when) if frame.dated and reach > 3 else when)

        entries = class_entries("Mean time", COOL_TO_WARM, breaks, label)
        entries[1] = replace(entries[1], name=entries[1].name.replace("under", "before"))
        entries += [swatch(f"under {least} events", "#555b63")] * (least > 1)
        subtitle = f"Mean time of the events {self._within}; of all, {label(middle)}"
        title = "Heating up (red) and cooling down (blue)"
        return self._picture(title, subtitle, colors, {"Time": means}, entries)

    def _picture(
        self, title: str, subtitle: str, colors: Array, tags: dict[str, Array], entries: list[Entry]
    ) -> Picture:
        base, groups, shown = self._base, self._groups, self._dot >= 0
        group = np.full(len(self._corners), -1)
        if groups.noun in ("region", "hotspot"):
            group[self._dot[shown]] = groups.of_event[shown]
        under: list[Shape] = base.ground([], ())
        over: list[Shape] = [base.outlines]
        if groups.shapes:
            page = on_page(base, groups.shapes)
            page = page.moved(*page.points.clip(base.plot.box[:2], base.plot.box[2:]).T)
            under = fills(page, np.tile(mix(PAPER, 1), (len(page), 1)), {}) + under
            over += borders(base, on_page(base, groups.shapes), OUTLINE, self._highlighted)
        notes = base.notes() + outside_note(groups)
        notes += [f"{(~shown).sum():,} far-off events lie outside the map."] * int(not shown.all())
        marks = squares(self._corners, colors, np.arange(len(colors)), {GROUP_ID: group, **tags})
        sheet = Sheet.around(base.plot.box, subtitle, [entries], notes)
        shapes = [*under, marks, *over, *base.scale_bar()[0], *base.axes()]
        return base.picture(sheet, title, shapes)


def trend(counts: Counts | None, row: int, names: Sequence[str], frame: Frame) -> Picture:
    if counts is None:
        plot = Plot.sized(900, 190, (0, 1), (0, 1))
        return Sheet.around(plot.box, _NO_TIMES).picture("Trend", plot.axes([], [], "", ""))
    values, times, step, whole = counts.values[row], counts.times, counts.step, counts.whole
    plot = Plot.sized(900, 190, (times[0], times[-1] + step), (0, values.max() * 1.08 or 1))
    x_ticks, y_ticks = time_ticks(plot.x, frame), number_ticks(plot.y, 40)
    fit = {name: column[0] for name, column in linear_trends(values[None, :whole]).items()}
    colors = np.where((np.arange(len(times)) < whole)[:, None], mix(CYCLE[0], 0.6), mix(OUTSIDE, 1))
    tags = {"Time": times, "Count": values}
    shapes: list[Shape] = [
        plot.grid(x_ticks, y_ticks),
        bars(plot.x(times), step * plot.x.slope, 0, plot.y(values), colors, tags),
    ]
    bin_ = "week" if frame.dated and step == 7 else frame.format_duration(step)
    subtitle = "There are too few bins for a trend."
    entries = [swatch(f"events per {bin_}", colors[0])]
    if whole >= 3:
        ends = (fit["intercept"] + fit["slope"] * np.array([0, whole - 1])).clip(0, plot.y.high)
        x, y = plot.x(times[[0, whole - 1]] + step / 2), plot.y(ends)
        shapes.append(Strokes(line(x[0], y[0], x[1], y[1]), INK, 2.0))
        slope, error, t = (
            format_number(fit[n]).replace("-", "−") for n in ("slope", "standard_error", "t")
        )
        chance = "p < 0.0001" if fit["p"] < 1e-4 else f"p = {fit['p']:.2g}"
        subtitle = f"Slope {slope} per {bin_}; standard error {error}; t = {t}; {chance}"
        entries.append(stroke("least-squares line", INK, 2))
    entries += [swatch("incomplete, and left out of the line", OUTSIDE)] * (whole < len(times))
    shapes += plot.axes(x_ticks, y_ticks, time_title(times[0], times[-1], frame), "Events")
    return Sheet.around(plot.box, subtitle, [entries]).picture(f"Trend: {names[row]}", shapes)
