"""The part of a graph that the pictures tell, and the marks that they share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.geo.frame import Moment
from ....core.support import Array, TopoHotspotsError
from ....core.time import dates
from ....drawing.captions import place_captions, spread_out
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import CYCLE, PAPER, SOFT_INK, id_colors
from ....drawing.shapes import Box, Shape, Strokes, Tags, dashed
from ....drawing.symbols import symbol_entry, symbols
from ....methods.tracking.graph import KINDS
from ....methods.tracking.tracking import Tracking

FORMS = {"death": "square", "split": "diamond", "birth": "disc", "merge": "cross"}
LEADING = len(CYCLE)
_ALL_MARKS_UP_TO = 24


@dataclass(frozen=True)
class Marks:
    jumps: Shape
    symbols: list[Shape]
    notes: list[str]


class Story:
    """The nodes within a time range, with hotspots ranked by size summed over that range."""

    def __init__(
        self,
        tracking: Tracking,
        start: Moment | None,
        end: Moment | None,
        only: Array | None = None,
    ) -> None:
        """``only`` limits it to some hotspots."""
        self.tracking, self.frame = tracking, tracking.series.frame
        self.graph = graph = tracking.graph
        first = graph.times[0] if start is None else self.frame.moment(start, "The zoom's start")
        last = graph.times[-1] if end is None else self.frame.moment(end, "The zoom's end")
        self.steps = np.flatnonzero((graph.times >= first) & (graph.times <= last))
        if not len(self.steps):
            begin, finish = (self.frame.format_time(time) for time in graph.times[[0, -1]])
            raise TopoHotspotsError(
                f"The time range to show holds no time step. Choose one from {begin} to {finish}."
            )
        self.first, self.last = (float(time) for time in graph.times[self.steps[[0, -1]]])
        self.shown = (graph.step >= self.steps[0]) & (graph.step <= self.steps[-1])
        self.shown &= only is None or np.isin(graph.hotspot, only)
        self.nodes = np.flatnonzero(self.shown)
        self.edges = self.shown[graph.edges].all(axis=1)
        ids = graph.hotspot[self.nodes]
        self.volume = np.bincount(ids, graph.size[self.nodes], graph.hotspot_count)
        present = np.unique(ids)
        self.ranking = present[np.argsort(-self.volume[present], kind="stable")]
        self.largest = float(graph.size[self.nodes].max(initial=0)) or 1.0

    def of_largest(self, count: int) -> Story:
        return Story(self.tracking, self.first, self.last, self.ranking[:count])

    @property
    def peak_step(self) -> int:
        """The step that a still picture shows unless told otherwise."""
        if not len(self.nodes):
            return int(self.steps[0])
        return int(self.graph.step[self.nodes[np.argmax(self.graph.heights[self.nodes])]])

    @property
    def subtitle(self) -> str:
        tracking = self.tracking
        rule, name = tracking.threshold, tracking.series.name
        if rule is None:
            return "; ".join(filter(None, [tracking.finder.words, tracking.series.method]))
        level = self.frame.format_value(tracking.level, name)
        each = " at each step" * rule.each_step
        if rule.relative:
            level = f"{rule.value * 100:.4g}% of its {rule.extreme}{each}"
        elif rule.is_percentile:
            level = f"its percentile {rule.value:g}{each or f' ({level})'}"
        return "; ".join(
            filter(
                None, [f"{name} {'≥' if rule.sign > 0 else '≤'} {level}", tracking.series.method]
            )
        )

    def tags(self, nodes: Array, hotspots: Array | None = None) -> Tags:
        graph = self.graph
        measures = {"Time": graph.time[nodes], "Size": graph.size[nodes], "Peak": graph.peak[nodes]}
        return {"HotspotId": graph.hotspot[nodes] if hotspots is None else hotspots, **measures}

    def format_size(self, size: float) -> str:
        dimension = self.tracking.series.domain.dimension
        return "a volume of " * (dimension == 3) + self.frame.format_size(size, dimension)

    def hotspot_entries(self) -> list[Entry]:
        leading = np.sort(self.ranking[:LEADING]).tolist()
        entries = [swatch(str(id_), id_colors(id_), {"HotspotId": id_}) for id_ in leading]
        if len(self.ranking) > LEADING:
            entries.append(Entry(f"and {len(self.ranking) - LEADING:,} smaller; colours repeat"))
        return [Entry("Hotspot" if entries else "No hotspots at this threshold"), *entries]

    def kind_entries(self) -> list[Entry]:
        entries = [symbol_entry(kind, FORMS[kind], SOFT_INK) for kind in KINDS]
        node, kind = self.graph.critical_rows()
        if (self.graph.at_data_edge(node, kind) & self.shown[node]).any():
            entries.append(symbol_entry("hollow: the data's first or last step", "disc"))
        return [*entries, stroke("jump", SOFT_INK, dashes=True)]

    def marks(
        self,
        places: Array,
        drawn: Array,
        within: Box,
        blocked: list[Box],
        ink: Array,
        most: int,
        base: Map | None = None,
        dated: bool = True,
    ) -> Marks:
        """Symbols, captions and jumps for the ``drawn`` nodes, which lie at ``places``.

        On a map, which is ``base``, jumps may cross a seam.
        """
        graph = self.graph
        nodes = np.flatnonzero(graph.critical & drawn)
        nodes = nodes[np.argsort(-self._importance()[nodes], kind="stable")]
        total = int((graph.critical & self.shown).sum())
        if total > _ALL_MARKS_UP_TO:
            nodes = nodes[spread_out(places[nodes], 16, most)]
        marked = np.zeros(len(graph.step), bool)
        marked[nodes] = True

        earlier, later = graph.edges.T
        leaps = (marked & graph.kinds["split"])[earlier] | (marked & graph.kinds["merge"])[later]
        leaps = np.flatnonzero(leaps & self.edges)
        pairs = graph.edges[leaps]
        ways, rows = (
            base.ways(graph.centre[pairs]) if base else (places[pairs], np.arange(len(leaps)))
        )
        owner = graph.edge_hotspot[leaps[rows]]
        jumps = dashed(Strokes(ways, id_colors(owner), 1.6, self.tags(later[leaps[rows]], owner)))

        shapes: list[Shape] = []
        for kind, form in FORMS.items():
            rows = nodes[graph.kinds[kind][nodes]]
            hollow = graph.at_data_edge(rows, np.full(len(rows), KINDS.index(kind)))
            color = id_colors(graph.hotspot[rows])
            color[hollow] = 255
            shapes += symbols(form, places[rows], color, 5.0, self.tags(rows))
        notes = [f"{len(nodes)} of {total:,} critical nodes are marked."] * (len(nodes) < total)
        if not dated:
            return Marks(jumps, shapes, notes)
        ends = self.first, self.last
        year = self.frame.dated and len({dates.to_datetime(time).year for time in ends}) > 1
        names = [self.frame.format_time(time, year) for time in graph.time[nodes]]
        room = _ALL_MARKS_UP_TO if total <= _ALL_MARKS_UP_TO else most // 3
        captions, bare = place_captions(places[nodes], names, within, blocked, ink, room)
        if bare:
            notes.append(f"{len(nodes) - bare} of {len(nodes)} marks are dated.")
        if notes:
            notes.append("Zoom in on a time range for more.")
        return Marks(jumps, shapes + captions, notes)

    def _importance(self) -> Array:
        """How large a hotspot begins or ends at each node."""
        graph = self.graph
        ends = graph.kinds["birth"] | graph.kinds["death"]
        importance = np.where(ends, self.volume[graph.hotspot], 0.0)
        edges = graph.edges[graph.jumps]
        other = graph.hotspot[edges[:, 0]] != graph.hotspot[edges[:, 1]]
        lesser = self.volume[graph.hotspot[edges[other]]].min(axis=1)
        for end in edges[other].T:
            np.maximum.at(importance, end, lesser)
        return importance


def casing(strokes: Strokes) -> Strokes:
    """A white rim that keeps a line legible over a fill of its own colour."""
    return Strokes(strokes.segments, PAPER, strokes.width + 2.0, strokes.tags)
