"""The graph projected over time and the map's y axis, or in lanes; and the chart of peaks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.support import Array
from ....core.support.arrays import run_starts
from ....drawing.axes import (
    Plot,
    Sheet,
    cursor,
    number_ticks,
    padded,
    round_values,
    time_ticks,
    time_title,
)
from ....drawing.captions import place_captions
from ....drawing.geography import format_degrees
from ....drawing.legend import Entry, stroke
from ....drawing.maps import Map
from ....drawing.palette import INK, SOFT_INK, id_colors
from ....drawing.shapes import Box, Picture, Ribbons, Shape, Strokes, dashed, line, segments
from .lanes import lanes_of
from .story import Story

WIDTH = 800.0
_THINNEST, _THICKEST = 2.0, 30.0
_CURSOR_STRIP, _MOST_NUMBERS, _MOST_TRACKS = 20.0, 30, 40


class _TimeChart:
    """A plot over the story's time range, with a cursor at the current step."""

    _title: str
    _sheet: Sheet
    _over: list[Shape]
    _scale, _offset = 1.0, (0.0, 0.0)

    def __init__(self, story: Story, height: float, y: tuple[float, float]) -> None:
        self._story = story
        self._plot = Plot.sized(WIDTH, height, padded(story.first, story.last, 0.025), y)
        self._ticks = time_ticks(self._plot.x, story.frame)
        self._under: list[Shape] = []

    def at(self, step: int | None) -> Picture:
        time, box = np.nan if step is None else self._story.graph.times[step], self._plot.box
        shown = self._story.first <= time <= self._story.last
        now = cursor(self._plot.x(time), box, self._story.frame.format_time(time)) if shown else []
        shapes = [*self._under, *now, *self._over]
        picture = self._sheet.picture(self._title, shapes, self._scale, self._offset)
        return replace(picture, clock=(self._plot.x.low, self._plot.x.high, *box))

    def _by_hotspot(self) -> Array:
        """The story's nodes, large hotspots first, and each one's in time order."""
        nodes = self._story.nodes
        owner = self._story.graph.hotspot[nodes]
        return nodes[np.lexsort((owner, -self._story.volume[owner]))]


class TrackTimeline(_TimeChart):
    def __init__(self, story: Story, base: Map) -> None:
        # A map of the world squeezes the high latitudes, so here they get an even axis.
        y = (
            padded(base.footprint.y[0], base.footprint.y[-1], 0.1)
            if base.is_world
            else (base.plot.y.low, base.plot.y.high)
        )
        graph, domain = story.graph, story.tracking.series.domain
        notes = []
        if domain.dimension == 3 and (count := len(story.ranking)) > _MOST_TRACKS:
            story = story.of_largest(_MOST_TRACKS)
            notes.append(f"Lanes of the {_MOST_TRACKS} largest of {count:,} hotspots.")
        # In 3D, tracks with the same y would hide each other.
        lanes = lanes_of(graph, story.shown) if domain.dimension == 3 else None
        if lanes is not None:
            y = -0.7, lanes.max(initial=0) * 1.04 + 0.9
        super().__init__(story, base.plot.box.height, y)
        if lanes is not None:  # Room for the numbers.
            x = self._plot.x
            self._plot = Plot(replace(x, low=x.low - (x.high - x.low) * 0.03), self._plot.y)
        plot, self._thickest = self._plot, _THICKEST
        self._title = "Hotspots through time"
        # The same y as the map's, in ParaView too.
        self._scale, self._offset = base.pixel, (0.0, base.plot.y.low)
        places = np.column_stack([plot.x(graph.time), base.place(graph.centre)[:, 1]])
        places[:, 1] = plot.y(graph.centre[:, 1]) if base.is_world else places[:, 1]
        if lanes is not None:
            places[:, 1] = plot.y(lanes)
            self._thickest = min(_THICKEST, 0.8 * float(plot.y(1) - plot.y(0)))
        bands = self._bands(places, lanes is not None)
        ink = np.vstack([bands.left, bands.right, places[story.nodes]])
        within = plot.box._replace(top=plot.box.top - _CURSOR_STRIP)
        marks = story.marks(places, story.shown, within, [], ink, 60, dated=lanes is None)
        y_ticks, y_title = base.axis(1)
        if base.is_world:
            angles = round_values(max(y[0], -90), min(y[1], 90), 10)[0]
            y_ticks, y_title = [(angle, format_degrees(angle, 1)) for angle in angles], "Latitude"
        if lanes is not None:
            y_ticks, y_title = [], "A lane for each hotspot"
        x_title = time_title(story.first, story.last, story.frame)
        self._under = [plot.grid(self._ticks, y_ticks), bands, marks.jumps]
        self._over = [*marks.symbols, *plot.axes(self._ticks, y_ticks, x_title, y_title)]
        self._over += [] if lanes is None else self._lane_numbers(places, within)
        sample = story.format_size(story.largest / 2)
        half = self._thickest / 4
        size = Entry(
            f"this thick at {sample}",
            lambda x, y: [Box(x - 11, y - half, x + 11, y + half).fill(SOFT_INK)],
            22,
        )
        entries = [story.kind_entries(), [size, stroke("current time", INK, 1.2)]]
        entries.append(story.hotspot_entries())
        self._sheet = Sheet.around(plot.box, story.subtitle, entries, notes + marks.notes)

    def _lane_numbers(self, places: Array, within: Box) -> list[Shape]:
        """At the start of each, as the colours repeat."""
        nodes, graph = self._by_hotspot(), self._story.graph
        firsts = nodes[run_starts(graph.hotspot[nodes])][:_MOST_NUMBERS]
        names = list(map(str, graph.hotspot[firsts]))
        critical = places[np.flatnonzero(graph.critical & self._story.shown)[:400]]
        marks = [Box(*place - 6, *place + 6) for place in critical]
        return place_captions(places[firsts], names, within, marks, places[nodes])[0]

    def _bands(self, places: Array, in_lanes: bool) -> Ribbons:
        story, graph = self._story, self._story.graph
        if in_lanes:
            moves = graph.edges[story.edges & np.equal(*graph.hotspot[graph.edges.T])]
        else:
            # A band breaks where its hotspot jumps, or crosses a seam in y.
            moves, space = (
                graph.edges[story.edges & ~graph.jumps],
                story.tracking.series.domain.space,
            )
            moves = moves[space.turns(*graph.centre[moves.T])[:, 1] == 0]
        nodes = self._by_hotspot()
        opens, closes = ~np.isin(nodes, moves[:, 1]), ~np.isin(nodes, moves[:, 0])
        # A run gets a short stub at each end, so that a single step shows too.
        copies = 1 + opens + closes.astype(np.int64)
        ends = np.cumsum(copies)
        nodes = np.repeat(nodes, copies)
        stub = np.clip(WIDTH / len(story.steps) * 0.35, 0.4, 4)
        centre = places[nodes]
        centre[(ends - copies)[opens], 0] -= stub
        centre[ends[closes] - 1, 0] += stub
        joined = np.ones(len(nodes), bool)
        joined[ends[closes] - 1] = False
        thickness = np.maximum(graph.size[nodes] / story.largest * self._thickest, _THINNEST)
        half = np.outer(thickness, [0, 0.5])
        color = id_colors(graph.hotspot[nodes])
        return Ribbons(centre - half, centre + half, joined, color, story.tags(nodes))


class PeakChart(_TimeChart):
    def __init__(self, story: Story) -> None:
        graph, tracking = story.graph, story.tracking
        level, name = tracking.level, tracking.series.name
        steps, told_by = story.steps[np.isfinite(tracking.levels[story.steps])], tracking.threshold
        shown = np.r_[graph.peak[story.nodes], tracking.levels[steps], level if told_by else []]
        low, high = padded(*(end(shown) if len(shown) else 0.0 for end in (np.min, np.max)), 0.08)  # type: ignore[call-arg]
        super().__init__(story, 170, (low, high + (high - low) * 0.12))
        plot, each_step = self._plot, bool(told_by and told_by.each_step)
        self._title = f"{'Peak' if graph.sign > 0 else 'Lowest value'} of each hotspot"
        if not (told_by and told_by.relative and graph.sign > 0 and len(graph.peak)) or each_step:
            y_ticks = number_ticks(plot.y, 32, 1 / story.frame.readout(name).factor)
            y_title = story.frame.title(name)
        else:
            y_ticks = number_ticks(plot.y, 32, graph.peak.max() / 100, "%")
            y_title = "Share of the maximum"
        nodes = self._by_hotspot()
        # A hotspot's last node pairs with itself, so a single step shows as a dot.
        following = np.roll(nodes, -1)
        ends = (graph.hotspot[following] != graph.hotspot[nodes]) | (following <= nodes)
        pairs = np.column_stack([nodes, np.where(ends, nodes, following)])
        places = plot(np.column_stack([graph.time, graph.peak]))
        width = 2.2 if len(story.ranking) < 100 else 1.0
        rule = Strokes(
            segments([plot(np.column_stack([graph.times, tracking.levels])[steps])]), SOFT_INK, 1.2
        )
        if told_by and not each_step:
            rule = dashed(Strokes(line(0, plot.y(level), WIDTH, plot.y(level)), SOFT_INK, 1.2))
        peaks = Strokes(places[pairs], id_colors(graph.hotspot[nodes]), width, story.tags(nodes))
        self._under = [plot.grid(self._ticks, y_ticks), rule, peaks]
        x_title = time_title(story.first, story.last, story.frame)
        self._over = plot.axes(self._ticks, y_ticks, x_title, y_title)
        entries = [
            *story.hotspot_entries(),
            *[stroke("threshold", SOFT_INK, 1.2, not each_step)] * bool(told_by),
        ]
        self._sheet = Sheet.around(plot.box, story.subtitle, [entries])
