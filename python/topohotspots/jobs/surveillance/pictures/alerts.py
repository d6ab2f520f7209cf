"""The map of alerts, every group's history, and one group's control chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.events import Events
from ....core.geo.frame import format_number
from ....core.geo.polygons import Polygons
from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Plot, Scale, Sheet, cursor, number_ticks, time_ticks, time_title
from ....drawing.captions import names_within
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import OUTLINE, Map
from ....drawing.palette import CYCLE, FAINT, INK, PAPER, SOFT_INK, mix, rgb
from ....drawing.pooling import pooled
from ....drawing.shapes import (
    GROUP_ID,
    Area,
    Box,
    Label,
    Patches,
    Picture,
    Raster,
    Shape,
    Strokes,
    Tags,
    bars,
    dashed,
    line,
    segments,
)
from ....methods.surveillance.cusum import Watch
from ....methods.surveillance.groups import ALL_EVENTS, Groups
from .marks import borders, dots, drawn_outline, fills, on_page, outside_note, to_draw_on

_WIDTH, _HEIGHT, _STRIP = 820.0, 470.0, 20.0
STATES = ("no baseline yet", "calm", "rising", "alert", "strong alert")
_COLORS = np.array([rgb(c) for c in (FAINT, "#f4f7f4", "#fde3a7", "#ee6a3a", "#8c1236")])


class AlertPictures:
    def __init__(
        self, base: Map, events: Events, groups: Groups, drawn: Groups | None, watch: Watch
    ) -> None:
        self._drawn, self._names = drawn, [*groups.names, *(drawn.names if drawn else ())]
        self._base, self._events, self._groups, self._watch = base, events, groups, watch
        self._times, self._frame = watch.counts.times, events.frame
        self._limits = watch.threshold * np.array([0.5, 1, 2])
        state = 1 + np.searchsorted(self._limits, watch.score)
        self._state = np.where(np.isnan(watch.score), 0, state)
        step = self._frame.format_duration(watch.counts.step)
        is_overall = list(groups.names) == [ALL_EVENTS]
        self._title = "Alerts for the whole area" if is_overall else f"Alerts by {groups.noun}"
        self._rule = f"CUSUM of counts per {step.removeprefix('1 ')}; k = {watch.k:g}"

    def without(self, hidden: Array) -> AlertPictures:
        """With some groups' steps as calm."""
        watch = replace(self._watch, score=np.where(hidden, 0, self._watch.score))
        return AlertPictures(self._base, self._events, self._groups, self._drawn, watch)

    @cached_property
    def _entries(self) -> list[Entry]:
        limits = ["", "", *(f", over {format_number(limit)}" for limit in self._limits)]
        return [swatch(name + more, color) for name, more, color in zip(STATES, limits, _COLORS)]

    @cached_property
    def _dots(self) -> tuple[Array, Array]:
        return dots(self._base, self._events.x, self._events.y, 10)

    def map(self, step: int, highlighted: Sequence[int]) -> Picture:
        base, groups, watch = self._base, self._groups, self._watch
        state, own = self._state[: len(groups), step], (slice(len(groups)), step)
        notes, entries = outside_note(groups) + base.notes(), self._entries
        marks: list[Shape]
        is_overall = False
        if groups.shapes:
            page = on_page(base, groups.shapes)
            tags = {"Count": watch.counts.values[own], "Score": watch.score[own]}
            marks = base.ground(fills(page, _COLORS[state], tags), ())
            marks += borders(base, page, OUTLINE, highlighted)
            marks += names_within(page, groups.names, _COLORS[state])
        elif is_overall := list(groups.names) == [ALL_EVENTS]:
            marks = self._whole_area(step, state[0])
            entries = [swatch("events now", SOFT_INK), swatch("at other times", FAINT)]
            entries += [Entry("Frame:"), *self._entries[2:]]
            notes.append("All events are watched as one series, so no place is singled out.")
        else:
            corners, dot = self._dots
            current = watch.counts.step_of_event == step
            now = np.flatnonzero(current & (dot >= 0) & (groups.of_event >= 0))
            now = now[np.argsort(state[groups.of_event[now]], kind="stable")]
            group = np.full(len(corners), -1)
            group[dot[now]] = groups.of_event[now]
            colors = np.vstack([mix(SOFT_INK, 0.55), mix(SOFT_INK, 0.55), _COLORS[2:]])[state]
            squares = Patches(corners, np.vstack([colors, rgb(FAINT)])[group], {GROUP_ID: group})
            marks = [*base.ground([], ()), squares]
            calm = swatch("calm", mix(SOFT_INK, 0.55))
            entries = [swatch("events at other times", FAINT), calm, *entries[2:]]
            notes.append(f"A square with events at this time has the state of their {groups.noun}.")
        count = int(watch.alert[own].sum())
        when = self._frame.format_time(self._times[step])
        title = f"{count or 'No'} alert{'s' * (count != 1)}: {when}"
        if is_overall:
            title = f"{'Alert' if count else 'No alert'} for the whole area: {when}"
        drawn, keys = drawn_outline(base, self._drawn)
        keys = [replace(key, name=f"{key.name}: {STATES[self._state[-1, step]]}") for key in keys]
        sheet = Sheet.around(base.plot.box, self._rule, [entries, keys], notes)
        shapes = [*marks, base.outlines, *drawn, *base.scale_bar()[0], *base.axes()]
        return to_draw_on(base.picture(sheet, title, shapes), base)

    def _whole_area(self, step: int, state: int) -> list[Shape]:
        corners, dot = self._dots
        now = np.isin(np.arange(len(corners)), dot[self._watch.counts.step_of_event == step])
        colors = np.where(now[:, None], rgb(SOFT_INK), rgb(FAINT))
        squares = Patches(corners, colors, {GROUP_ID: 0})
        return [*self._base.ground([], ()), squares, *self._frame_of(state)]

    def _frame_of(self, state: int) -> list[Shape]:
        box = self._base.plot.box
        inner = Box(box.left + 4, box.bottom + 4, box.right - 4, box.top - 4).border(INK)
        return [Strokes(inner.segments, _COLORS[state], 8.0, {GROUP_ID: 0})] * int(state > 1)

    @cached_property
    def _regions(self) -> Polygons | None:
        return self._groups.shapes and on_page(self._base, self._groups.shapes)

    def bare_map(
        self, ground: Sequence[Shape], keys: Sequence[Entry]
    ) -> tuple[Picture, list[Area]]:
        """With no event and no time on it, for `marks` to go over; and its regions."""
        base, page, notes = self._base, self._regions, self._base.notes()
        colors = np.tile(_COLORS[1], (len(self._groups), 1))
        (drawn, drawn_keys) = drawn_outline(base, self._drawn)
        regions = fills(page, colors, {}) if page else []
        lines = (
            [*borders(base, page, OUTLINE, ()), *names_within(page, self._groups.names, colors)]
            if page
            else []
        )
        if list(self._groups.names) == [ALL_EVENTS]:
            notes.insert(0, "All events are one series, so an alert is a frame around the map.")
        sheet = Sheet.around(
            base.plot.box, self._rule, [self._entries[2:], keys, drawn_keys], notes
        )
        under = [*ground, *(Area(area.rings, area.color) for area in regions)]
        shapes = [
            *base.ground(under, ()),
            *lines,
            base.outlines,
            *drawn,
            *base.scale_bar()[0],
            *base.axes(),
        ]
        return to_draw_on(base.picture(sheet, self._title, shapes), base), regions

    def marks(self, step: int) -> list[Shape]:
        """Of the groups that are not calm."""
        state, page = self._state[: len(self._groups), step], self._regions
        ids, marks = np.argsort(-state, kind="stable")[: np.count_nonzero(state > 1)], list[Shape]()
        if list(self._groups.names) == [ALL_EVENTS]:
            return self._frame_of(state[0])
        for row, id_ in enumerate(ids.tolist() if page else ids[:12].tolist()):
            color = _COLORS[state[id_]]
            tags = {GROUP_ID: id_}
            y = self._base.plot.box.top - 16 - 20 * row
            if page:
                marks += [
                    Area(page.rings(id_), color, tags),
                    Strokes(segments(page.rings(id_)), OUTLINE, 0.9),
                ]
            else:
                name = text.shorten(self._names[id_], 12, 150)
                marks += [Box(10, y - 7, 24, y + 7).fill(color, tags), Label(29, y, name, 12)]
        return marks

    def _span(self, steps: slice) -> tuple[float, float]:
        half = self._watch.counts.step / 2
        return self._times[steps][0] - half, self._times[steps][-1] + half

    @cached_property
    def _history(self) -> tuple[Plot, list[Shape], Sheet]:
        names, count = self._names, len(self._names)
        height = float(np.clip(26 * count, 60, _HEIGHT - _STRIP))
        plot = Plot(Scale(*self._span(slice(None)), 0, _WIDTH), Scale(count, 0, 0, height))
        state = pooled(self._state, (int(height), int(_WIDTH / 2)))
        ids = np.broadcast_to(np.arange(len(state))[:, None] * count // len(state), state.shape)
        raster = Raster(plot.box, _COLORS[state[::-1]], {GROUP_ID: ids[::-1]})
        rows = range(0, count, int(np.ceil(14 * count / height)))
        y_ticks = [(row + 0.5, text.shorten(names[row], 12, 68)) for row in rows]
        rules = [line(0, plot.y(row), _WIDTH, plot.y(row)) for row in rows if len(rows) == count]
        title = time_title(self._times[0], self._times[-1], self._frame)
        grid = Strokes(np.concatenate([np.zeros((0, 2, 2)), *rules]), PAPER, 1.5)
        shapes: list[Shape] = [raster, grid]
        shapes += plot.axes(time_ticks(plot.x, self._frame), y_ticks, title, "")
        shared = state.size < self._state.size
        notes = ["Where steps or rows share a pixel, the highest shows."] * shared
        box = plot.box._replace(top=height + _STRIP)
        return plot, shapes, Sheet.around(box, self._rule, [self._entries], notes)

    def history_rows(self) -> list[Shape]:
        y, ids = self._history[0].y, range(len(self._names))
        return [Box(0, y(id_ + 1), _WIDTH, y(id_)).fill(PAPER, {GROUP_ID: id_}) for id_ in ids]

    def history(self, step: int | None, highlighted: Sequence[int]) -> Picture:
        plot, shapes, sheet = self._history
        rows = [Box(0, plot.y(id_ + 1), _WIDTH, plot.y(id_)).border(INK) for id_ in highlighted]
        times = () if step is None else self._times[[step]]
        now = [
            s
            for time in times
            for s in cursor(plot.x(time), sheet.box, self._frame.format_time(time))
        ]
        picture = sheet.picture(self._title, [*shapes, *rows, *now])
        return replace(picture, clock=(plot.x.low, plot.x.high, *plot.box))

    def chart(self, step: int, highlighted: Sequence[int], most: int) -> Picture:
        watch, frame = self._watch, self._frame
        highlighted = highlighted or [len(self._groups)] * bool(self._drawn)
        group = highlighted[0] if highlighted else int(np.nan_to_num(watch.score[:, step]).argmax())
        first = int(np.clip(step - most * 2 // 3, 0, max(len(self._times) - most, 0)))
        steps = slice(first, first + most)
        times = self._times[steps]
        counts = watch.counts.values[group, steps]
        score = watch.score[group, steps]
        mean, limit = watch.mean[group, steps], (watch.mean + watch.k * watch.std)[group, steps]
        x = Scale(*self._span(steps), 0, _WIDTH)
        upper = Plot(x, Scale(0, np.fmax(counts, limit).max() * 1.2 or 1, 112, 240))
        lower = Plot(x, Scale(0, np.fmax(score, watch.threshold).max() * 1.15 or 1, 0, 96))
        alert = watch.alert[group, steps]
        known = ~np.isnan(score)
        width = watch.counts.step * x.slope
        tags: Tags = {GROUP_ID: group, "Time": times, "Count": counts, "Score": score}
        calm, left = mix(CYCLE[0], 0.45), x(times) - width / 2
        colors, ticks = np.where(alert[:, None], _COLORS[3], calm), time_ticks(x, frame)

        def curve(values: Array) -> Array:
            return segments([upper(np.column_stack([times, values])[known])])

        level = lower.y(watch.threshold)
        x_title = time_title(times[0], times[-1], frame)
        shapes: list[Shape] = [
            upper.grid(ticks, []),
            lower.grid(ticks, []),
            bars(left, width, 112, upper.y(counts), colors, tags),
            bars(left, width, 0, lower.y(np.nan_to_num(score)), colors, tags),
            Strokes(curve(mean), INK, 1.5),
            Strokes(curve(limit), SOFT_INK, 0.8),
            dashed(Strokes(line(0, level, _WIDTH, level), _COLORS[4], 1.4)),
            *upper.axes([], number_ticks(upper.y, 34), "", "Count"),
            *lower.axes(ticks, number_ticks(lower.y, 30), x_title, "Score"),
        ]
        box = Box(0, 0, _WIDTH, 240 + _STRIP)
        shapes += cursor(x(self._times[step]), box, frame.format_time(self._times[step]))
        entries = [
            swatch("calm", calm),
            swatch("alert", _COLORS[3]),
            stroke("baseline mean", INK),
            stroke("mean + k σ, above which the score rises", SOFT_INK, 0.8),
            stroke("threshold", _COLORS[4], 1.4, dashes=True),
        ]
        subtitle = self._rule
        if not highlighted and len(self._groups) != 1:
            subtitle += f"; the highest score now. Select a {self._groups.noun} for another"
        sheet = Sheet.around(box, subtitle, [entries])
        return sheet.picture(f"Control chart: {self._names[group]}", shapes)
