"""A nested graph as streams within streams, and the map of one of its steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.support.arrays import Array, best_of_each, round_step
from ....drawing import text
from ....drawing.axes import Plot, Sheet, cursor, padded, time_ticks, time_title
from ....drawing.captions import place_captions, spread_out
from ....drawing.classes import WARM, ramp_colors
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import INK, PAPER, SOFT_INK
from ....drawing.shapes import HOTSPOT_ID, Box, Label, Picture, Ribbons, Shape
from ....drawing.symbols import symbols
from ....methods.tracking.nesting import Nesting
from .nested_layout import lay_out
from .story import Story

PICTURES = "map", "streams", "levels"
_WIDTH, _HEIGHT, _STRIP = 800.0, 470.0, 24.0
_MOST_STREAMS, _MOST_NUMBERS = 80, 16


class NestedPictures:
    """``story`` is that of the mildest level."""

    def __init__(self, nesting: Nesting, story: Story, base: Map) -> None:
        self._nesting, self.story, self._base = nesting, story, base
        self.colors = ramp_colors(WARM, np.linspace(0.17, 0.85, len(nesting.trackings)))
        graph, leading = nesting.graph, story.ranking[:_MOST_STREAMS]
        self._shown = nesting.family(leading.tolist()) & np.isin(graph.step, story.steps)
        self._plot = Plot.sized(
            _WIDTH, _HEIGHT, padded(story.first, story.last, 0.03), (0, 1 + _STRIP / _HEIGHT)
        )

    @property
    def keys(self) -> list[Entry]:
        name, sign = self.story.tracking.series.name, "≥" if self._nesting.graph.sign > 0 else "≤"
        levels = (
            f"{sign} {self.story.frame.format_value(level, name)}" for level in self._nesting.levels
        )
        return [Entry(name), *map(swatch, levels, self.colors)]

    def marked(self, highlight: Sequence[int]) -> tuple[int, ...]:
        """A hotspot is highlighted with all that ever lies in it."""
        return tuple(
            np.unique(self._nesting.graph.hotspot[self._nesting.family(highlight)]).tolist()
        )

    def map(self, step: int, highlight: Sequence[int]) -> Picture:
        nesting, base, frame = self._nesting, self._base, self.story.frame
        fills, borders, spots = list[Shape](), list[Shape](), list[Shape]()
        for tracking, first, color in zip(nesting.trackings, nesting.id_starts, self.colors):
            _, ids, margin = tracking.seen(base.footprint, step)
            ids = np.where(ids < 0, -1, ids + first)
            areas, rims = base.regions(
                ids, margin, dict.fromkeys(np.unique(ids).tolist(), color).__getitem__, 1.0
            )
            fills, borders = fills + areas, borders + [replace(rim, width=0.6) for rim in rims]
            spots += base.spotlight(ids, margin, highlight)[1::2]
        graph, (bar, bar_box) = nesting.graph, base.scale_bar()
        nodes = np.flatnonzero(
            (graph.step == step) & ((nesting.depth == 0) | np.isin(graph.hotspot, highlight))
        )
        nodes = nodes[np.argsort(-graph.size[nodes], kind="stable")]
        nodes = nodes[spread_out(base.place(graph.anchor[nodes]), 22, _MOST_NUMBERS)]
        places, ids = base.place(graph.anchor[nodes]), graph.hotspot[nodes]
        numbers = place_captions(places, list(map(str, ids)), base.plot.box, [bar_box])[0]
        dots = symbols("disc", places, INK, 0.8, {HOTSPOT_ID: ids})
        marked = self.marked(highlight)
        shapes = [
            *base.ground(fills, marked),
            *borders,
            base.outlines,
            *spots,
            *dots,
            *numbers,
            *bar,
            *base.axes(),
        ]
        about = "Numbers are those of the outer streams"
        sheet = Sheet.around(base.plot.box, about, [self.keys], base.notes())
        title = f"Hotspots {'of' if frame.dated else 'at'} {frame.format_time(graph.times[step])}"
        return replace(base.picture(sheet, title, shapes), highlight=marked)

    def streams(self, step: int, highlight: Sequence[int]) -> Picture:
        story, plot, (shapes, sheet) = self.story, self._plot, self._streams
        time = story.graph.times[step]
        now = (
            cursor(plot.x(time), plot.box, story.frame.format_time(time))
            if step in story.steps
            else []
        )
        picture = sheet.picture("Nested tracking graph", [*shapes[0], *now, *shapes[1]])
        return replace(
            picture, highlight=self.marked(highlight), clock=(plot.x.low, plot.x.high, *plot.box)
        )

    @cached_property
    def _streams(self) -> tuple[tuple[list[Shape], list[Shape]], Sheet]:
        nesting, story, plot = self._nesting, self.story, self._plot
        ticks, entries = time_ticks(plot.x, story.frame), [self.keys]
        under: list[Shape] = [plot.grid(ticks, [])]
        over = plot.axes(ticks, [], time_title(story.first, story.last, story.frame), "")
        if self._shown.any():
            middle, thickness, unit = lay_out(nesting, self._shown)
            spans = plot.y(middle[:, None] + np.outer(thickness, [-0.5, 0.5]))
            under += self._ribbons(spans)
            over += self._numbers(spans)
            size = round_step(unit * 6 / plot.y.slope)
            half = size / unit * plot.y.slope / 2
            name = story.format_size(size)
            sample = Entry(
                f"this thick at {name}",
                lambda x, y: [Box(x - 11, y - half, x + 11, y + half).fill(SOFT_INK)],
                22,
            )
            entries.append([sample, stroke("current time", INK, 1.2)])
        notes = [
            "A stream is a hotspot, with its cores in it. Its place up or down has no meaning."
        ]
        if len(story.ranking) > _MOST_STREAMS:
            notes.append(
                f"The {_MOST_STREAMS} largest of {len(story.ranking):,} outer streams are drawn."
            )
        about = "; ".join(
            filter(
                None,
                [
                    f"{story.tracking.series.name} at {len(self.colors)} levels",
                    story.tracking.series.method,
                ],
            )
        )
        return (under, over), Sheet.around(plot.box, about, entries, notes)

    def _slots(self, edges: Array, spans: Array) -> Array:
        """Edges × end × (low, high): a node's edges share it, by the size of their far ends."""
        nesting, slots = self._nesting, np.empty((len(edges), 2, 2))
        for end in (0, 1):
            own, far = edges[:, end], edges[:, 1 - end]
            order = np.lexsort((spans[far].mean(axis=1), own))
            own, weight = own[order], np.diff(spans[far[order]], axis=1)[:, 0]
            total, above = np.bincount(own, weight), np.cumsum(weight)
            above -= (np.cumsum(total) - total)[own]
            shares = np.column_stack([above - weight, above]) / total[own, None]
            slots[order, end] = spans[own, :1] + shares * np.diff(spans[own], axis=1)
        # A stream widens to carry those within it.
        index = {pair: row for row, pair in enumerate(map(tuple, edges.tolist()))}
        carrier = np.array(
            [index.get(tuple(pair), -1) for pair in nesting.parent[edges].tolist()], np.int64
        )
        for level in range(len(self.colors) - 1, 0, -1):
            rows = np.flatnonzero((nesting.depth[edges[:, 0]] == level) & (carrier >= 0))
            np.minimum.at(slots[..., 0], carrier[rows], slots[rows, :, 0])
            np.maximum.at(slots[..., 1], carrier[rows], slots[rows, :, 1])
        return slots

    def _ribbons(self, spans: Array) -> list[Shape]:
        nesting, graph, shown = self._nesting, self._nesting.graph, self._shown
        kept = shown[graph.edges].all(axis=1)
        edges, x = graph.edges[kept], self._plot.x(graph.time)
        stride = _WIDTH / max(len(self.story.steps), 2)
        along = np.linspace(0, 1, int(np.clip(stride / 4, 2, 13)))
        ease, slots = (along * along * (3 - 2 * along))[:, None], self._slots(edges, spans)
        runs = [
            (
                x[edges[:, :1]] + along * np.diff(x[edges], axis=1),
                slots[:, :1] + ease * np.diff(slots, axis=1),
                edges[:, 0],
                graph.edge_hotspot[kept],
            )
        ]
        for way, linked in ((-1, edges[:, 1]), (1, edges[:, 0])):
            # Where a stream begins or ends, it is rounded off.
            ends = np.setdiff1d(np.flatnonzero(shown), linked)
            reach = np.clip(stride * 0.25, 0.5, 16) * 0.72 ** nesting.depth[ends, None]
            middle, arc = spans[ends].mean(axis=1)[:, None, None], along * 1.45
            bounds = middle + (spans[ends, None] - middle) * np.cos(arc)[:, None]
            runs.append(
                (x[ends, None] + way * reach * np.sin(arc), bounds, ends, graph.hotspot[ends])
            )
        xs, ys, nodes, ids = map(np.concatenate, zip(*runs))
        shapes: list[Shape] = []
        for level, color in enumerate(self.colors):
            rows = np.flatnonzero(nesting.depth[nodes] == level)
            rails = [np.stack([xs[rows], ys[rows, :, side]], axis=-1) for side in (0, 1)]
            of = np.repeat(nodes[rows], len(along))
            tags = {
                HOTSPOT_ID: np.repeat(ids[rows], len(along)),
                "Time": graph.time[of],
                "Level": nesting.levels[level],
                "Size": graph.size[of],
                "Peak": graph.peak[of],
            }
            joined = np.tile(along < 1, len(rows))
            if len(rows):
                shapes.append(
                    Ribbons(
                        rails[0].reshape(-1, 2),
                        rails[1].reshape(-1, 2),
                        joined,
                        np.tile(color, (len(of), 1)),
                        tags,
                    )
                )
        return shapes

    def _numbers(self, spans: Array) -> list[Shape]:
        """Each outer stream's id, where it is thickest."""
        graph, nodes = self._nesting.graph, np.flatnonzero(self._shown & (self._nesting.depth == 0))
        nodes = nodes[best_of_each(graph.hotspot[nodes], graph.size[nodes])]
        nodes = nodes[np.argsort(-graph.size[nodes], kind="stable")]
        nodes = nodes[np.diff(spans[nodes], axis=1)[:, 0] > 11]
        places = np.column_stack([self._plot.x(graph.time[nodes]), spans[nodes].mean(axis=1)])
        shapes: list[Shape] = []
        for row in spread_out(places / [2, 1], 16, 2 * _MOST_NUMBERS):
            (x, y), name = places[row], str(graph.hotspot[nodes[row]])
            half = text.width(name, 11) / 2 + 2
            shapes += [
                Box(x - half, y - 6.5, x + half, y + 6.5).fill(PAPER),
                Label(x, y, name, 11, INK, 0.5),
            ]
        return shapes
