"""Stream, donut and pie trees, and the map of the fields that lead in each component."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array
from ....drawing.axes import Sheet
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import INK, OUTSIDE, RULE, mix, rgb
from ....drawing.shapes import HOTSPOT_ID, Area, Picture, Ribbons, Shape, Strokes
from ....methods.topology.integrals import Integrals
from ....methods.topology.tree import Simplified
from .peaks import named_peaks, numbered
from .persistence import THRESHOLD
from .pies import Categories, pie
from .seen import Seen, component_shapes
from .tree_layout import TreeLayout, subtitle, with_ancestors

STREAM, DONUT, PIE = STYLES = ("Stream", "Donut", "Pie")
GLOBAL, LOCAL, FIXED, BY_EDGE = SCALINGS = ("Global", "Local", "Fixed", "Edge")
AT_POINT, MAXIMUM, MEAN = "At Point", "Branch Maximum", "Branch Mean"
EDGE_MAXIMUM, EDGE_MEAN = _OF_EDGES = "Edge Maximum", "Edge Mean"
SUMMARIES = AT_POINT, MAXIMUM, MEAN, *_OF_EDGES
_SIZE, _LARGEST_GLYPH, _WIDEST, _MOST_REGIONS = (820.0, 470.0), 19.0, 150.0, 400
_NOTES = {
    GLOBAL: "Width is the integral over the component above each level; the widest is {}.",
    LOCAL: "Width is the integral over the component above each level, scaled branch by branch.",
    FIXED: "Width is the share of the component above each level.",
    BY_EDGE: "Width is the integral over the component above each level, scaled edge by edge.",
    EDGE_MAXIMUM: "Each glyph shows its component just before the next saddle below.",
    EDGE_MEAN: "Each glyph shows its component's mean down to the next saddle.",
    AT_POINT: "Each glyph shows the shares of the component at its maximum or saddle.",
    MAXIMUM: "A glyph at a maximum shows its whole branch; one at a saddle, the component there.",
    MEAN: "A glyph at a maximum shows its branch's mean; one at a saddle, the component there.",
}


@dataclass(frozen=True, eq=False)
class StreamPictures:
    integrals: Integrals
    key: Categories
    highlight: tuple[int, ...]
    highlight_level: float | None
    """As a height."""
    relative: bool

    @property
    def _simple(self) -> Simplified:
        return self.integrals.samples.simple

    def tree(self, style: str, scaling: str, summary: str, colored: int, most: int) -> Picture:
        tree, passed = self._simple.tree, np.flatnonzero(self.integrals.passed)
        shown = np.union1d(passed[:most], passed[np.isin(passed, self.highlight)])
        ids = with_ancestors(tree, shown)
        is_stream = style == STREAM
        line_at, room = (0.06, 22) if is_stream else (0.5, 38)
        layout = TreeLayout.of(tree, ids, _SIZE, line_at, room)
        grid, axes = layout.frame()
        others, chosen = np.setdiff1d(ids, shown), shown[np.isin(shown, self.highlight)]
        lines: list[Shape] = [
            layout.connectors(others, RULE, 1.0),
            layout.uprights(others, tree.base[others], RULE, 1.0),
            layout.connectors(shown, INK, 1.2),
            layout.uprights(shown, tree.base[shown], INK, 1.4),
        ]
        if is_stream:
            glyphs, used, note = self._streams(layout, shown, scaling, colored)
            shapes = [grid, *glyphs, *lines, *layout.numbers(shown, 9)]
        else:
            radius = float(np.clip(layout.slot * 0.47, 4, _LARGEST_GLYPH))
            glyphs, used, note = self._glyphs(layout, shown, style, summary, colored, radius)
            shapes = [grid, *lines, *glyphs, *layout.numbers(shown, radius + 9)]
        shapes += [*axes, *layout.level_marks(chosen, self.highlight_level, THRESHOLD)]
        notes = [note]
        if len(passed) > len(shown):
            left = len(passed) - len(shown)
            notes.append(
                f"{left:,} less persistent branches are left out, and count where they join."
            )
        if failed := len(self._simple.ids) - len(passed):
            notes.append(f"{failed:,} branches miss the ratio's bound.")
        about = subtitle(self._simple, self.relative)
        sheet = Sheet.around(layout.plot.box, about, [self.key.entries(used)], notes, 8)
        return replace(sheet.picture(f"{style} tree", shapes), highlight=self.highlight)

    def _streams(
        self, layout: TreeLayout, shown: Array, scaling: str, colored: int
    ) -> tuple[list[Shape], Array, str]:
        samples, values, key = self.integrals.samples, self.integrals.values, self.key
        widest = float(values[samples.starts[shown + 1] - 1].sum(axis=1).max(initial=0))
        room, last_rows = min(layout.slot * 0.86, _WIDEST), samples.edge_ends(layout.ids)
        shapes: list[Shape] = []
        used = [np.zeros(0, np.int64)]
        for branch, x in zip(shown.tolist(), layout.x_of(shown)):
            rows = samples.rows(branch)
            stack = key.stack(values[rows], colored, by=values[rows][-1])
            total = stack.sum(axis=1, keepdims=True)
            of_edge = total[last_rows[rows] - rows.start]
            full = {GLOBAL: widest, LOCAL: total[-1], FIXED: total, BY_EDGE: of_edge}[scaling]
            width = stack / np.where(full > 0, full, 1) * room
            layers = np.flatnonzero(stack[-1] > 0)
            right = (x + np.cumsum(width, axis=1))[:, layers].T.ravel()
            left = right - width[:, layers].T.ravel()
            level = np.tile(samples.level[rows].astype(float), len(layers))
            field = np.repeat(key.order[layers], len(stack))
            tags = {
                HOTSPOT_ID: branch,
                "FieldId": field,
                "Level": self._simple.tree.field.values(level),
                "Value": stack[:, layers].T.ravel(),
                "Share": (stack / np.where(total > 0, total, 1))[:, layers].T.ravel(),
            }
            joined = np.tile(np.arange(len(stack)) < len(stack) - 1, len(layers))
            rails = (np.column_stack([side, layout.plot.y(level)]) for side in (left, right))
            shapes.append(Ribbons(next(rails), next(rails), joined, key.colors[field], tags))
            used.append(key.order[layers])
        return shapes, np.concatenate(used), _NOTES[scaling].format(format_number(widest))

    def _glyphs(
        self,
        layout: TreeLayout,
        shown: Array,
        style: str,
        summary: str,
        colored: int,
        radius: float,
    ) -> tuple[list[Shape], Array, str]:
        samples, values, tree = self.integrals.samples, self.integrals.values, self._simple.tree
        by_edge, wanted = summary in _OF_EDGES, []
        ends = samples.edge_ends(layout.ids if by_edge else shown[:0])
        for branch in shown.tolist():
            row = samples.rows(branch).start
            wanted.append(
                (branch, tree.top[branch], self._summary(row, ends[row], summary), radius)
            )
        for branch in shown.tolist():
            row = samples.rows(branch).stop - 1 if tree.is_root[branch] else samples.outlet[branch]
            if samples.branch[row] in shown:
                amounts = self._summary(row, ends[row], summary) if by_edge else values[row]
                wanted.append((int(samples.branch[row]), tree.base[branch], amounts, radius * 0.72))
        shapes: list[Shape] = []
        used, taken = [np.zeros(0, np.int64)], np.zeros((0, 3))
        for branch, level, amounts, size in wanted:
            centre = float(layout.x_of(np.array(branch))), float(layout.plot.y(level))
            if (np.hypot(*(taken[:, :2] - centre).T) < taken[:, 2] + size).any():
                continue
            taken = np.vstack([taken, (*centre, size)])
            stack = self.key.stack(amounts, colored)
            tags = {HOTSPOT_ID: branch, "Level": tree.field.values(level)}
            shapes += pie(centre, size, size * 0.5 * (style == DONUT), stack, self.key, tags)
            used.append(self.key.order[stack > 0])
        hidden = len(wanted) - len(taken)
        note = _NOTES[summary] + f" {hidden} saddles have no room for one." * bool(hidden)
        return shapes, np.concatenate(used), note

    def _summary(self, first: int, last: int, summary: str) -> Array:
        rows = slice(first, last + 1)
        values = self.integrals.values[rows]
        steps = -np.diff(self.integrals.samples.level[rows].astype(float))
        if summary in (MEAN, EDGE_MEAN) and len(steps):
            return np.average((values[1:] + values[:-1]) / 2, axis=0, weights=steps)
        return values[0] if summary == AT_POINT else values[-1]

    def map(
        self, base: Map, seen: Seen, spotlit: Seen | None, rank: int, everywhere: int | None
    ) -> Picture:
        """``seen`` has the branches, and as its other labels the fields that colour them.

        If one field is the largest ``everywhere``, they are those that stand out from the whole.
        """
        tree, key, (field,) = self._simple.tree, self.key, seen.others
        present = np.flatnonzero(self.integrals.passed)
        # One region for each pair of a branch and a field, so that both can be picked.
        branch = np.where(seen.ids <= present[:_MOST_REGIONS].max(initial=-1), seen.ids, -1)
        pair = (branch.astype(np.int64) + 1) * len(key.colors) + field + 1
        code = np.where(seen.ids < 0, -1, pair)
        codes, region = np.unique(np.r_[-1, code.ravel()], return_inverse=True)
        bands, lines = base.shading(seen.heights, tree.field.low, tree.field.high)
        fills: list[Shape] = []
        raster = region[1:].reshape(code.shape) - 1
        for index, polygons in base.footprint.regions(raster, seen.margin):
            hotspot, leader = np.subtract(divmod(codes[index + 1], len(key.colors)), 1).tolist()
            color = rgb(OUTSIDE) if leader < 0 else mix(key.colors[leader], 0.5)
            rings = base.rings(polygons)
            fills.append(Area(rings, color, {HOTSPOT_ID: hotspot, "FieldId": leader}))
        borders: list[Shape] = []
        for hotspot, polygons in base.footprint.regions(branch, seen.margin):
            rings = base.rings(polygons)
            borders.append(Strokes(base.rims(rings), mix(INK, 0.7), 0.8, {HOTSPOT_ID: hotspot}))
        shapes = [*base.ground([*bands, *fills], self.highlight), lines, *borders, base.outlines]
        if spotlit:
            shapes += component_shapes(base, spotlit, self.highlight, True)
        else:
            shapes += base.spotlight(seen.ids, seen.margin, self.highlight)
        bar, bar_box = base.scale_bar()
        peaks = base.place(tree.field.points(tree.maximum[present]))
        named = named_peaks(peaks, present, self.highlight)
        shapes += numbered(base, peaks[named], present[named], [bar_box], None)
        shapes += [*bar, *base.axes()]
        keys = [
            stroke("border of a branch", INK, 0.8),
            base.contour_key(tree.field.low, tree.field.high, tree.field.name),
        ]
        entries: list[list[Entry]] = [key.entries(field[field >= 0]), keys]
        about = subtitle(self._simple, self.relative)
        which, notes = "Largest field" if rank == 1 else f"Field of rank {rank}", base.notes()
        title = f"{which} in each component"
        if everywhere is not None:
            title = "Field that is most above its overall share"
            entries[0].append(swatch("as in the whole", OUTSIDE))
            notes.insert(0, f"The largest nearly everywhere is {key.names[everywhere]}.")
        sheet = Sheet.around(base.plot.box, about, entries, notes)
        return replace(base.picture(sheet, title, shapes), highlight=self.highlight)
