"""Places from left to right, and time downwards; over it, the icicle, names and distances."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Array, run_starts
from ...core.classes import class_of
from ...core.timeline.arrangement import Arrangement
from ...core.timeline.hierarchy import ROOT
from .. import text
from ..axes import Plot, Scale, Sheet, time_ticks, time_title
from ..classes import WARM, class_colors, class_entries, ramp_colors
from ..legend import Entry, stroke, swatch
from ..palette import INK, PAPER, RULE, SOFT_INK, id_colors, rgb
from ..pooling import pixel_of
from ..shapes import Box, Label, Picture, Raster, Shape, Strokes, bars, line

PLACE_ID, DRILL_ID = "PlaceId", "DrillId"
"""A drill id is one more than a place's, so that the root has 0."""
WIDTH, HEIGHT, NEXUS = 1250.0, 480.0, "#1565c0"
_ROW, _NAMES, _BAR, _NOTHING = 18.0, 100.0, 9.0, "#fbfbf9"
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


def _fitted(name: str, room: float) -> str:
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
            name = _fitted(arranged.level.names[arranged.rows[at]], _NAMES - 8)
            labels.append(Label(centres[at], bottom + 4, name, 11, INK, 0, True))
            free &= np.abs(centres - centres[at]) >= (12 if self._count <= WIDTH / 12 else 22)
        return labels

    def _band(self, y: float, ids: Array, edges: Array) -> list[Shape]:
        """A row of the icicle."""
        shade = np.where(np.arange(len(ids))[:, None] % 2, rgb("#d5dbe2"), rgb("#edf0f3"))
        left, width = edges[:-1], np.diff(edges)
        tags = {DRILL_ID: ids + 1, PLACE_ID: ids}
        cells = bars(left, width, y, np.full(len(ids), y + _ROW - 2), shade, tags, 0)
        shapes: list[Shape] = [cells]
        for at in np.flatnonzero(width > 26):
            whole = "All places" if ids[at] == ROOT else self.arranged.tree.names[ids[at]]
            fits = text.width(whole, 11) < width[at] - 4
            name = whole if fits else whole.removeprefix("Cluster ")
            if (name := text.shorten(name, 11, width[at] - 4))[-1:] != "…" or len(name) > 4:
                shapes.append(Label(left[at] + width[at] / 2, y + _ROW / 2 - 1, name, 11, INK, 0.5))
        return shapes

    def _icicle(self, y: float) -> tuple[list[Shape], float]:
        """From below: the levels within the subtree, its ancestors, and a minimap of everything."""
        arranged, tree, shapes = self.arranged, self.arranged.tree, []
        for depth in range(arranged.depth - 1, arranged.top - 1, -1):
            above = tree.ancestors(arranged.rows, arranged.depth, depth)
            starts = run_starts(above)
            ids = above[starts] + tree.levels[depth].first_id
            shapes += self._band(y, ids, self._x(np.r_[starts, self._count]))
            y += _ROW
        path = tree.path(arranged.subtree)
        for id_ in reversed([ROOT, *path] if len(tree.levels) > 1 else []):
            shapes += self._band(y, np.array([id_]), np.array([0, WIDTH]))
            y += _ROW
        if path:
            rows, leaves = np.zeros(1, np.int64), np.arange(len(tree.levels[-1]))
            start, scale = 0.0, WIDTH / len(leaves)
            for depth, id_ in enumerate(path):
                rows, level = arranged.ordered(depth, rows), tree.levels[depth]
                sizes = np.bincount(tree.ancestors(leaves, len(tree.levels) - 1, depth))[rows]
                edges = start + np.r_[0, np.cumsum(sizes)] * scale
                shapes += self._band(y + 6, rows + level.first_id, edges) if depth == 0 else []
                at = int(np.flatnonzero(rows == id_ - level.first_id)[0])
                start, end, rows = edges[at], edges[at + 1], rows[at : at + 1]
            window = Box(start, y + 5, end, y + 5 + _ROW)
            shapes.append(Strokes(window.border(NEXUS).segments, NEXUS, 2.0))
            shapes.append(Label(-7, y + 5 + _ROW / 2, "Minimap", 12, SOFT_INK, 1))
            y += _ROW + 6
        return shapes, y

    @cached_property
    def _still(self) -> tuple[list[Shape], Sheet]:
        arranged, plot, times = self.arranged, self._plot, self._times
        distances, distance_keys = self._distances()
        above = HEIGHT + 2 + _BAR
        icicle, top = self._icicle(above + _NAMES)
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
        subtitle = f"{self._count:,} × {arranged.level.title}, {len(times):,} steps; "
        subtitle += f"ordered by {format_orders(arranged)}"
        return shapes, Sheet.around(plot.box._replace(top=top), subtitle, entries, notes, below=14)

    def at(self, step: int, nexus: int, near: Array) -> Picture:
        (shapes, sheet), arranged = self._still, self.arranged
        y, width = self._plot.y(arranged.tree.times[step] + self._half), max(WIDTH / self._count, 3)
        order = np.r_[near, nexus].astype(np.int64)
        colors = np.where((order == nexus)[:, None], rgb(NEXUS), rgb(RULE))
        left, tags = self._x(order + 0.5) - width / 2, {PLACE_ID: arranged.ids[order]}
        marks = bars(left, width, -9, np.full(len(order), -2.0), colors, tags, 0)
        now = Strokes(line(-4, y, WIDTH + 4, y)[: int(0 <= y <= HEIGHT)], INK, 1.2)
        where = "" if arranged.subtree == ROOT else f" in {arranged.tree.names[arranged.subtree]}"
        return sheet.picture(f"{about(arranged)}{where}", [*shapes, marks, now])
