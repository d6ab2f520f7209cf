"""The graph projected onto the map, over the field and the hotspots of one step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.tracking.tracking import Seen
from ..axes import Sheet
from ..legend import stroke
from ..maps import OUTLINE, Map
from ..palette import SOFT_INK, id_colors
from ..shapes import Picture, Shape, Strokes
from .story import LEADING, Story, casing

_THINNEST, _THICKEST = 1.5, 12.0


class FlowMap:
    """Lays out what does not depend on the current step once."""

    def __init__(self, story: Story, base: Map) -> None:
        self._story, self._map = story, base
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
            stroke(f"path; this wide at {story.format_size()}", SOFT_INK, _THICKEST),
            base.contour_key(self._low, self._high, story.tracking.series.name),
        ]
        if len(base.outlines.segments):
            keys.append(stroke("outline", OUTLINE, 1.1))
        notes, name = base.notes(), story.tracking.series.name
        if story.frame.readout(name).unit and rule and not rule.each_step and rule.sign > 0:
            notes.insert(0, f"A hotspot has at least {story.frame.format_value(level, name)}.")
        elif len(levels := graph.sign * base.band_levels(self._low, self._high)):
            first, last = (
                story.frame.format_value(float(f"{n:.4g}") + 0, name) for n in levels[[0, -1]]
            )
            notes.insert(0, f"Grey darkens from {first} to {last}.")
        if len(story.ranking) > LEADING:
            notes.append(f"Paths of the {LEADING} largest hotspots.")
        entries = [story.kind_entries(), keys, story.hotspot_entries()]
        self._sheet = Sheet.around(base.plot.box, story.subtitle, entries, notes + marks.notes)

    def at(self, step: int, highlight: Sequence[int] = (), seen: Seen | None = None) -> Picture:
        story, base = self._story, self._map
        values, ids, margin = seen or story.tracking.seen(base.footprint, step)
        bands, lines = base.shading(values, self._low, self._high)
        fills, borders = base.regions(ids, margin, id_colors, 0.24)
        now = story.frame.format_time(story.graph.times[step])
        title = f"Paths, and the hotspots {'of' if story.frame.dated else 'at'} {now}"
        shapes = [*base.ground([*bands, *fills], highlight), lines, *borders]
        shapes += base.spotlight(ids, margin, highlight)
        return base.picture(self._sheet, title, shapes + self._overlay)
