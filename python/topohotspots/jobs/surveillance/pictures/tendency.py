"""Events by their count and by their neighbours' mean time, and the histogram with its trend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame, format_number
from ....core.grids.footprint import contours
from ....core.support.arrays import Array, best_of_each
from ....core.support.lazy import ndimage
from ....drawing.axes import Plot, Sheet, number_ticks, time_ticks, time_title
from ....drawing.classes import COOL_TO_WARM, WARM, class_colors, class_entries, class_of
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import OUTLINE, Map
from ....drawing.palette import CYCLE, INK, OUTSIDE, PAPER, mix, rgb
from ....drawing.shapes import (
    GROUP_ID,
    Patches,
    Picture,
    Shape,
    Strokes,
    bars,
    circle,
    clipped,
    line,
    segments,
)
from ....methods.surveillance.groups import Counts, Groups
from ....methods.surveillance.point_density import Neighbourhoods
from ....methods.surveillance.tendency import clear_tendencies
from ....methods.surveillance.trend import linear_trends
from .marks import borders, drawn_outline, fills, on_page, outside_note, to_draw_on

_DARKER = (WARM[1], *WARM[2:])  # Single dots need more ink than areas.
_NO_TIMES, _UNSURE = "The events have no times.", "#8b9199"
_OUTLINED = (1, "heating up", "#6e0b16"), (-1, "cooling down", "#0b2f5e")


class PointMaps:
    _coloured = "Each event is coloured by the number"

    def __init__(
        self,
        base: Map,
        events: Events,
        groups: Groups,
        drawn: Groups | None,
        radius: float,
        highlighted: Sequence[int],
    ) -> None:
        self._base = base
        self._events = events
        self._groups, self._drawn = groups, drawn
        self._highlighted = highlighted
        self._page = base.plot(np.column_stack([events.x, events.y]))
        self._inside: Array = np.asarray(
            ((self._page >= 0) & (self._page < base.plot.box[2:])).all(axis=1)
        )
        self._reach = radius / base.pixel
        self._within = f"within {events.frame.format_length(radius)}"

    def _dots(self, priority: Array) -> Array:
        """The events to draw, in painting order. Of those at one spot, the foremost will do."""
        rows = np.flatnonzero(self._inside)
        x, y = (self._page[rows] / 1.5).astype(np.int64).T
        rows = rows[best_of_each(y * (x.max(initial=0) + 1) + x, priority[rows])]
        return rows[np.argsort(priority[rows], kind="stable")]

    def _marks(self, rows: Array) -> Array:
        dot = circle(4) * 1.7 if len(self._page) > 5000 else circle(8) * 2.6
        return self._page[rows, None] + dot

    def _shown(self, values: Array) -> Array:
        return values

    def _judged(self, near: Neighbourhoods) -> Array:
        assert near.mean is not None
        assert self._events.time is not None
        return clear_tendencies(near.count, near.mean, self._events.time)

    def count(self, count: Array, breaks: Array) -> Picture:
        colors = class_colors(_DARKER, len(breaks) + 1)[class_of(self._shown(count), breaks)]
        entries = class_entries(
            "Events", _DARKER, breaks, lambda n: f"{np.ceil(n):,.0f}", count.max()
        )
        subtitle = f"{self._coloured} of events {self._within}"
        marks = self._dots(count), colors, {"Count": count}
        return self._picture("Point density", subtitle, *marks, [entries])

    def tendency(self, near: Neighbourhoods, breaks: Array, least: int) -> Picture:
        """Events with under ``least`` around them are grey."""
        time, frame = self._events.time, self._events.frame
        if near.mean is None or time is None:
            marks = (
                self._dots(near.count),
                np.tile(rgb(_UNSURE), (len(near.count), 1)),
                dict[str, Array](),
            )
            return self._picture("Temporal tendency", _NO_TIMES, *marks, [])
        classes = np.where(
            self._shown(near.count) < least, -1, class_of(self._shown(near.mean), breaks)
        )
        colors = class_colors(COOL_TO_WARM, len(breaks) + 1, _UNSURE)[classes]
        by_day = frame.dated and np.diff(breaks).min(initial=np.inf) > 1

        def label(when: float) -> str:
            return frame.format_time(round(when) if by_day else when)

        entries = class_entries("Mean time", COOL_TO_WARM, breaks, label)
        entries[1] = replace(entries[1], name=entries[1].name.replace("under", "before"))
        entries += [swatch(f"under {least} events", _UNSURE)] * bool((classes < 0).any())
        lines, keys = self._outlines(self._judged(near))
        subtitle = f"Mean time of the events {self._within}; of all, {label(time.mean())}"
        title = "Heating up (red) and cooling down (blue)"
        marks = self._dots(near.count), colors, {"Time": near.mean}
        return self._picture(title, subtitle, *marks, [entries, keys], lines)

    def _outlines(self, sign: Array) -> tuple[list[Shape], list[Entry]]:
        """Around the ground where most events have a clear tendency one way."""
        box = self._base.plot.box
        page = self._page[self._inside]
        blur = np.clip(self._reach / 6, 1, 50)
        edges = [np.arange(-3, end + 6, 3.0) for end in (box.top, box.right)]
        y, x = (axis[:-1] + 1.5 for axis in edges)

        def smoothed(weights: Array) -> Array:
            sums = np.histogramdd(page[:, ::-1], edges, weights=weights[self._inside])[0]
            return ndimage.gaussian_filter(sums, blur, mode="constant")

        # Half of one event's peak keeps an outline from running out over empty ground.
        every, floor = smoothed(np.ones(len(sign))), 0.25 / (np.pi * blur**2)
        lines, keys = list[Shape](), list[Entry]()
        for way, words, color in _OUTLINED:
            if found := contours(x, y, smoothed(1.0 * (sign == way)) - every / 2 - floor, 0):
                lines.append(Strokes(clipped(segments(found), box), color, 1.6))
                keys.append(stroke(f"{words} beyond chance", color, 1.6))
        return lines, keys

    def _picture(
        self,
        title: str,
        subtitle: str,
        rows: Array,
        colors: Array,
        tags: dict[str, Array],
        entries: list[list[Entry]],
        lines: Sequence[Shape] = (),
    ) -> Picture:
        base, groups, shown = self._base, self._groups, self._inside
        group = groups.of_event if groups.noun in ("region", "hotspot") else np.full(len(shown), -1)
        under: list[Shape] = base.ground([], ())
        over: list[Shape] = [*lines, base.outlines]
        if groups.shapes:
            page = on_page(base, groups.shapes)
            page = page.moved(*page.points.clip(base.plot.box[:2], base.plot.box[2:]).T)
            under = [*fills(page, np.tile(mix(PAPER, 1), (len(page), 1)), {}), *under]
            over += borders(base, on_page(base, groups.shapes), OUTLINE, self._highlighted)
        notes = base.notes() + outside_note(groups)
        notes += [f"{(~shown).sum():,} far-off events lie outside the map."] * int(not shown.all())
        tags = {name: tag[rows] for name, tag in {GROUP_ID: group, **tags}.items()}
        marks = Patches(self._marks(rows), colors[rows], tags)
        drawn, keys = drawn_outline(base, self._drawn)
        sheet = Sheet.around(base.plot.box, subtitle, [*entries, keys], notes)
        shapes = [*under, marks, *over, *drawn, *base.scale_bar()[0], *base.axes()]
        return to_draw_on(base.picture(sheet, title, shapes), base)


class CellMaps(PointMaps):
    """With one dot for each cell, at the centre of its events, so that no single event shows."""

    _coloured = "A dot is a few events, coloured by the number"

    def __init__(self, maps: PointMaps, cells: Groups, least: int) -> None:
        vars(self).update(vars(maps))
        self._cell, self._least = cells.of_event, least

    def _dots(self, priority: Array) -> Array:
        cells, first = np.unique(self._cell, return_index=True)
        centres, rows = self._centres[first[cells >= 0]], first[cells >= 0]
        rows = rows[((centres >= 0) & (centres <= self._base.plot.box[2:])).all(axis=1)]
        return rows[np.argsort(self._shown(priority)[rows], kind="stable")]

    @cached_property
    def _centres(self) -> Array:
        return np.column_stack(list(map(self._shown, self._page.T)))

    def _marks(self, rows: Array) -> Array:
        return self._centres[rows, None] + circle(8) * np.clip(90 / np.sqrt(len(rows) + 1), 2.4, 7)

    def _shown(self, values: Array) -> Array:
        known, cell = ~np.isnan(values), self._cell + 1
        sizes = np.bincount(cell, known)
        return (np.bincount(cell, np.where(known, values, 0)) / np.where(sizes, sizes, np.nan))[
            cell
        ]

    def _judged(self, near: Neighbourhoods) -> Array:
        return super()._judged(near) * (near.count >= self._least)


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
        daily = f" ({format_number(fit['slope'] / step)} per day)".replace("-", "−")
        subtitle = f"Slope {slope} per {bin_}{daily * (frame.dated and step != 1)}; "
        subtitle += f"standard error {error}; t = {t}; {chance}"
        entries.append(stroke("least-squares line", INK, 2))
    entries += [swatch("incomplete, and left out of the line", OUTSIDE)] * (whole < len(times))
    shapes += plot.axes(x_ticks, y_ticks, time_title(times[0], times[-1], frame), "Events")
    return Sheet.around(plot.box, subtitle, [entries]).picture(f"Trend: {names[row]}", shapes)
