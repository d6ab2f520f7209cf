"""The graph projected onto the map, over the field and the hotspots of one step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.events import Events
from ....core.support import Array
from ....drawing.axes import Sheet
from ....drawing.legend import stroke, swatch
from ....drawing.maps import OUTLINE, Map
from ....drawing.palette import INK, PAPER, SOFT_INK, id_colors
from ....drawing.shapes import Picture, Shape, Strokes
from ....drawing.symbols import symbol_entry
from .story import LEADING, Story, casing

_THINNEST, _THICKEST, _BORDERLINE = 1.5, 12.0, "#4a515a"


class FlowMap:
    """Lays out what does not depend on the current step once."""

    def __init__(self, story: Story, base: Map, events: Events | None, borderline: float) -> None:
        self._story, self._map, self._events = story, base, events
        self._borderline = borderline if story.tracking.threshold else 0.0
        graph = story.graph
        places = base.place(graph.centre)
        drawn = story.shown & np.isin(graph.hotspot, story.ranking[:LEADING])
        moves = graph.edges[story.edges & ~graph.jumps & drawn[graph.edges[:, 1]]]
        # Large hotspots go underneath, and each one's steps stay together.
        owner = graph.hotspot[moves[:, 1]]
        moves = moves[np.lexsort((owner, -story.volume[owner]))]
        ways, rows = base.ways(graph.centre[moves])
        moves, later = moves[rows], moves[rows, 1]
        width = np.maximum(graph.size[moves].mean(axis=1) / story.largest * _THICKEST, _THINNEST)
        flows = Strokes(ways, id_colors(graph.hotspot[later]), width, story.tags(later))
        bar, bar_box = base.scale_bar()
        marks = story.marks(places, drawn, base.plot.box, [bar_box], places[drawn], 36, base)
        self._overlay: list[Shape] = [base.outlines, casing(flows), flows, marks.jumps]
        self._overlay += [*bar, *marks.symbols, *base.axes()]

        rule, level = story.tracking.threshold, graph.sign * story.tracking.level
        self._high = float(graph.heights.max()) if len(graph.peak) else np.nan_to_num(level)
        self._low = 0.0 if rule and rule.relative else level - (self._high - level)
        if rule is None:
            self._low = float(
                np.fmin.reduce(story.tracking.seen(base.footprint, story.peak_step).heights, None)
            )
        keys = [
            stroke(f"path; this wide at {story.format_size(story.largest)}", SOFT_INK, _THICKEST),
            base.contour_key(self._low, self._high, story.tracking.series.name),
        ]
        if len(base.outlines.segments):
            keys.append(stroke("outline", OUTLINE, 1.1))
        if self._borderline:
            keys.append(swatch(f"up to {borderline:.0%} short of the threshold", _BORDERLINE))
        if events is not None:
            within = story.frame.format_duration(self._reach)
            keys.append(symbol_entry(f"event within {within}", "disc", INK, 0.3))
        notes, name = base.notes(), story.tracking.series.name
        if story.frame.readout(name).unit and rule and not rule.each_step and rule.sign > 0:
            notes.insert(0, f"A hotspot has at least {story.frame.format_value(level, name)}.")
        elif len(levels := graph.sign * base.band_levels(self._low, self._high)):
            first, last = (
                story.frame.format_value(float(f"{n:.4g}") + 0, name) for n in levels[[0, -1]]
            )
            notes.insert(0, f"Grey darkens from {first} to {last}.")
        if borderline and not self._borderline:
            notes.append("No one threshold bounds these hotspots, so they have no borderline.")
        if len(story.ranking) > LEADING:
            notes.append(f"Paths of the {LEADING} largest hotspots.")
        entries = [story.kind_entries(), keys, story.hotspot_entries()]
        self._sheet = Sheet.around(base.plot.box, story.subtitle, entries, notes + marks.notes)

    @property
    def _reach(self) -> float:
        series = self._story.tracking.series
        return series.reach or float(np.diff(series.times).max(initial=0)) / 2

    def _dots(self, step: int) -> list[Shape]:
        if (events := self._events) is None or events.time is None:
            return []
        now = np.abs(events.time - self._story.graph.times[step]) <= self._reach
        drawn = events.take(now)
        return [self._map.dots(drawn.x, drawn.y, 2.6 if len(drawn) < 2000 else 1.4, drawn.z)]

    def _short_of_threshold(self, heights: Array, step: int) -> list[Shape]:
        """It is wide where the field is flat, and a slightly lower threshold would change much."""
        if not self._borderline:
            return []
        level = self._story.graph.sign * self._story.tracking.levels[step]
        lower = level - self._borderline * (level - self._low)
        return [self._map.area(heights, lower, _BORDERLINE), self._map.area(heights, level, PAPER)]

    def at(self, step: int, highlight: Sequence[int] = ()) -> Picture:
        story, base = self._story, self._map
        values, ids, margin = story.tracking.seen(base.footprint, step)
        bands, lines = base.shading(values, self._low, self._high)
        fills, borders = base.regions(ids, margin, id_colors, 0.24)
        now = story.frame.format_time(story.graph.times[step])
        title = f"Paths, and the hotspots {'of' if story.frame.dated else 'at'} {now}"
        under = [*bands, *self._short_of_threshold(values, step), *fills]
        shapes = [*base.ground(under, highlight), lines, *borders, *self._dots(step)]
        shapes += base.spotlight(ids, margin, highlight)
        return base.picture(self._sheet, title, shapes + self._overlay)
