"""Places from left to right, and time downwards; over it, the icicle, names and distances."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....core.support.arrays import Array, run_starts
from ....drawing import text
from ....drawing.axes import Plot, Scale, Sheet, time_ticks, time_title
from ....drawing.classes import WARM, class_colors, class_entries, class_of, ramp_colors
from ....drawing.gestures import RANGE, Gesture
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.palette import INK, PAPER, RULE, id_colors, rgb
from ....drawing.pooling import pixel_of
from ....drawing.shapes import Box, Label, Picture, Raster, Shape, Strokes, bars, line
from ....methods.timeline.arrangement import Arrangement
from ....methods.timeline.focus import Focus
from ....methods.timeline.hierarchy import ROOT
from .icicle import NEXUS, PLACE_ID, Icicle

WIDTH, HEIGHT = 1250.0, 480.0
_NAMES, _BAR, _NOTHING = 100.0, 9.0, "#fbfbf9"
_GREYS = "#f1f1f1", "#111111"


def about(arranged: Arrangement) -> str:
    places = arranged.tree.places
    return places.quantity + ("" if arranged.per is None else f" per {arranged.per:,.0f}")


def format_orders(arranged: Arrangement) -> str:
    return ", then ".join(dict.fromkeys(arranged.methods[arranged.top : arranged.depth + 1]))


def pixels_of(arranged: Arrangement) -> tuple[Array, Array]:
    """Each place's column and each step's row. Pixels are wide, so that a small view loses none."""
    steps = len(arranged.tree.times[arranged.active])
    return pixel_of(len(arranged.rows), int(WIDTH / 2.5)), pixel_of(steps, int(HEIGHT / 2.5))


def fitted(name: str, room: float) -> str:
    """A name such as Cook, Illinois, US loses whole parts from its end, before any word is cut."""
    while ", " in name and text.width(name, 11) > room:
        name = name.rpartition(", ")[0]
    return text.shorten(name, 11, room)


class Matrix:
    """Lays out once what depends on neither the time nor the selection."""

    def __init__(self, arranged: Arrangement, breaks: Array, hotspots: Any) -> None:
        self.arranged, self.breaks, self._hotspots = arranged, breaks, hotspots
        self.frame = arranged.tree.places.frame
        times = arranged.tree.times
        self._count = len(arranged.rows)
        step = times[1] - times[0] if len(times) > 1 else 1.0
        self._half, self._times = step / 2, (times := times[arranged.active])
        time = Scale(times[0], times[-1] + step, HEIGHT, 0)
        self._plot = Plot(Scale(0, self._count, 0, WIDTH), time)
        self._column, self._row = pixels_of(arranged)
        self.icicle = Icicle(arranged, self._plot.x, HEIGHT + 2 + _BAR + _NAMES)
        self.ramp = WARM if hotspots is None else ("#e4e6e9", "#3c434b")

    def colors(self, values: Array) -> Array:
        classes = class_of(np.where(values > 0, values, np.nan), self.breaks)
        return class_colors(self.ramp, len(self.breaks) + 1, _NOTHING)[classes]

    def _pooled(self, entries: Any) -> Array:
        pixels = np.zeros((self._row[-1] + 1, self._column[-1] + 1))
        order = np.argsort(entries.data)
        step = entries.col - self.arranged.active.start
        order = order[(step[order] >= 0) & (step[order] < len(self._row))]
        pixels[self._row[step[order]], self._column[entries.row[order]]] = entries.data[order]
        return pixels[::-1]

    @cached_property
    def _raster(self) -> Raster:
        values = self._pooled(self.arranged.values.tocoo())
        colors, tags = self.colors(values), {"Value": values}
        if self._hotspots is not None:
            tags["HotspotId"] = ids = self._pooled(self._hotspots).astype(np.int32) - 1
            classes = class_of(values, self.breaks)[..., None]
            strength = 0.35 + 0.65 * (classes + 1) / (len(self.breaks) + 1)
            tinted = id_colors(ids) * strength + 255 * (1 - strength)
            colors = np.where(ids[..., None] >= 0, tinted, colors).astype(np.uint8)
        return Raster(self._plot.box, colors, tags, as_image=True)

    def _columns(self, bottom: float, top: float, colors: Any) -> Shape:
        """One bar for each pixel column, which stands for its place with the highest value."""
        peaks = self.arranged.values.max(axis=1).toarray().ravel()
        leading = np.lexsort((-peaks, self._column))[run_starts(self._column)]
        width = WIDTH / len(leading)
        tags = {PLACE_ID: self.arranged.ids[leading], "Peak": peaks[leading]}
        left = np.arange(len(leading)) * width
        return bars(left, width, bottom, np.full(len(leading), top), colors, tags, 0)

    def _x(self, position: Any) -> Any:
        return self._plot.x(position)

    def _distances(self) -> tuple[Shape, list[Entry]]:
        gaps = np.nan_to_num(self.arranged.gaps)
        starts = run_starts(self._column[:-1])
        longest = np.maximum.reduceat(gaps, starts) if len(gaps) else gaps
        width, most = WIDTH / (self._column[-1] + 1), gaps.max(initial=0)
        left = np.arange(len(longest)) * width + width / 2 * (len(longest) == len(gaps))
        shade = ramp_colors(_GREYS, np.sqrt(longest / (most or 1)))
        shape = bars(left, width, HEIGHT + 2, np.full(len(left), HEIGHT + 2 + _BAR), shade, {}, 0)
        keys = [
            swatch(self.frame.format_length(most * share**2), ramp_colors(_GREYS, np.array(share)))
            for share in (0.1, 0.5, 1.0)
        ]
        return shape, [Entry("Distance to the next place"), *keys] * bool(most)

    def _names(self, bottom: float) -> list[Shape]:
        """Where there is no room for all, those of the highest peaks."""
        arranged, labels = self.arranged, list[Shape]()
        peaks = arranged.values.max(axis=1).toarray().ravel()
        free = np.ones(self._count, bool)
        centres = self._x(np.arange(self._count) + 0.5)
        while free.any():
            at = int(np.where(free, peaks, -np.inf).argmax())
            name = fitted(arranged.level.names[arranged.rows[at]], _NAMES - 8)
            labels.append(Label(centres[at], bottom + 4, name, 11, INK, 0, True))
            free &= np.abs(centres - centres[at]) >= (12 if self._count <= WIDTH / 12 else 22)
        return labels

    @cached_property
    def _still(self) -> tuple[list[Shape], Sheet]:
        arranged, plot, times = self.arranged, self._plot, self._times
        distances, distance_keys = self._distances()
        above = HEIGHT + 2 + _BAR
        icicle, top = self.icicle.shapes, self.icicle.top
        ticks = time_ticks(Scale(plot.y.low, plot.y.high, 0, HEIGHT * 1.6), self.frame)
        columns = self._columns(0, above + _NAMES - 2, PAPER)
        shapes = [columns, self._raster, distances, *self._names(above), *icicle]
        shapes += plot.axes([], ticks, "", time_title(times[0], times[-1], self.frame))
        entries = [
            class_entries(about(arranged), self.ramp, self.breaks, most=arranged.values.max()),
            distance_keys,
        ]
        entries[1] += [swatch("nexus", NEXUS), swatch("in the detail", RULE)]
        entries[1].append(stroke("current time", INK, 1.2))
        if self._hotspots is not None:
            largest = np.argsort(-np.bincount(self._hotspots.data), kind="stable")
            ids = largest[: min(len(set(self._hotspots.data)), 12)] - 1
            keys = (swatch(str(id_), id_colors(id_)) for id_ in sorted(ids))
            entries.append([Entry("Hotspot"), *keys])
        notes = list(arranged.tree.places.notes)
        if self._raster.color[..., 0].size < self._count * len(times):
            notes.append("Where places or steps share a pixel, the highest value shows.")
        notes += ["Under a parent's name is its places' mean at the current time."] * bool(icicle)
        subtitle = f"{self._count:,} × {arranged.level.title}, {len(times):,} steps; "
        subtitle += f"ordered by {format_orders(arranged)}"
        return shapes, Sheet.around(plot.box._replace(top=top), subtitle, entries, notes, below=14)

    @cached_property
    def gesture(self) -> Gesture:
        """It gives a position and a step."""
        times, count = self._times, self._count
        names = self.frame.iso(times) if self.frame.dated else list(map(repr, times.tolist()))

        def place_and_step(x: Array, y: Array) -> tuple[Array, Array]:
            return x / WIDTH * count, (1 - y / HEIGHT) * len(times)

        ids = self.arranged.ids
        return replace(
            Gesture.over(RANGE, "highlight", self._plot.box, place_and_step, ids=ids), times=names
        )

    def _window(self, focus: Focus) -> list[Shape]:
        """Around a selected period, and around a range if it is all of a piece."""
        whole = focus.radius is None and np.ptp(focus.chosen) < len(focus.chosen)
        if not (whole or focus.steps):
            return []
        x = self._x(focus.chosen[[0, -1]] + [0, 1]) if whole else (0, WIDTH)
        times = self.arranged.tree.times[focus.steps or slice(None)][[-1, 0]] + [2 * self._half, 0]
        y = self._plot.y(times).clip(0, HEIGHT)
        return [replace(Box(x[0], y[0], x[1], y[1]).border(NEXUS), width=2.0)]

    def at(self, step: int | None, focus: Focus | None) -> Picture:
        """With no step and no focus, it is the bare matrix."""
        (shapes, sheet), arranged, marks = self._still, self.arranged, list[Shape]()
        if focus:
            order, width = np.r_[focus.detail, focus.nexus], max(WIDTH / self._count, 3)
            colors = np.where((order == focus.nexus)[:, None], rgb(NEXUS), rgb(RULE))
            left, tags = self._x(order + 0.5) - width / 2, {PLACE_ID: arranged.ids[order]}
            marks += [bars(left, width, -9, np.full(len(order), -2.0), colors, tags, 0)]
            marks += self._window(focus)
        if step is not None:
            y = self._plot.y(arranged.tree.times[step] + self._half)
            marks.append(Strokes(line(-4, y, WIDTH + 4, y)[: int(0 <= y <= HEIGHT)], INK, 1.2))
            marks += self.icicle.values(step, self.colors)
        where = "" if arranged.subtree == ROOT else f" in {arranged.tree.names[arranged.subtree]}"
        picture = sheet.picture(f"{about(arranged)}{where}", [*shapes, *marks])
        return replace(picture, gestures=[self.gesture])
