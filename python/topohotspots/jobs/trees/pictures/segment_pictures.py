"""A segmentation's map and merge tree, and its persistence pictures, all in the same colours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array, TopoHotspotsError
from ....drawing.axes import Sheet
from ....drawing.captions import Placer
from ....drawing.gestures import LINE, Gesture
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import BESIDE_HOTSPOTS, INK, OUTSIDE, SOFT_INK, id_colors, rgb
from ....drawing.shapes import HOTSPOT_ID, Box, Picture, Shape, Strokes, dashed, line
from ....drawing.symbols import symbol_entry
from ....methods.topology.contents import HeldEvents, ranked
from ....methods.topology.segments import MORSE, Segments
from . import persistence
from .peaks import MOST_NUMBERS, named_peaks, numbered
from .persistence import REMOVED, THRESHOLD
from .pies import Categories, pie
from .seen import Seen, component_shapes
from .tree_layout import TreeLayout, format_amount, setting_unit, subtitle, with_ancestors

PICTURES = ("map", "merge_tree", "persistence_diagram", "persistence_curve")
_TREE_SIZE, _MOST_BRANCHES = (780.0, 300.0), 100
_MOST_OUTLINES, _LARGEST_PIE = 1500, 26.0


@dataclass(frozen=True, eq=False)
class SegmentPictures:
    segments: Segments
    base: Map
    contents: HeldEvents | None
    category_rank: int | None
    """None colours by hotspot."""
    pies: tuple[int, int]
    """How many, and how many slices each."""
    highlight: tuple[int, ...]
    highlight_level: float | None
    relative: bool
    opacity: float

    def chart(self, name: str) -> Picture:
        if name.startswith("persistence"):
            draw = persistence.diagram if name.endswith("diagram") else persistence.curve
            drawn = draw(self.segments.simple, self._colors, self._hotspots, self.relative)
        else:
            drawn = self._tree()
        return replace(drawn, highlight=self.highlight)

    @cached_property
    def _key(self) -> Categories | None:
        placed = self.contents and self.contents.placed
        if not placed or not placed.categories:
            return None
        if self.category_rank:
            return Categories(placed.categories, placed.ranking)
        return Categories(placed.categories, placed.ranking, BESIDE_HOTSPOTS)

    @property
    def _hotspots(self) -> Array:
        return self.segments.at_maxima

    @cached_property
    def _categories(self) -> Array:
        """For each hotspot in use, the category that colours it, or -1."""
        if self.contents is None or self._key is None:
            raise TopoHotspotsError(
                "Colouring by category needs events with categories. Give them as the Events "
                "input (in ParaView: Change Input), or colour by hotspot."
            )
        return ranked(self.contents.counts, self.category_rank or 1)

    @cached_property
    def _colors(self) -> Array:
        """For each branch."""
        colors, simple = id_colors(self._hotspots), self.segments.simple
        if self.category_rank:
            category = self._categories
            assert self._key is not None
            by_id = np.tile(rgb(OUTSIDE), (len(colors) + 1, 1))
            by_id[self.segments.present[category >= 0]] = self._key.colors[category[category >= 0]]
            colors = by_id[self._hotspots]
        colors[self._hotspots < 0] = rgb(SOFT_INK)
        colors[~simple.kept] = rgb(REMOVED)
        return colors

    def _title(self) -> str:
        segments, field = self.segments, self.segments.simple.tree.field
        name = segments.method.capitalize().replace(" morse", " and Morse cells")
        if segments.level is not None:
            level = field.values(segments.level)
            least = min(field.values(field.low), field.values(field.high))
            name += f", level {format_amount(level - least * self.relative, field, self.relative)}"
        if segments.crown_height is not None:
            name += f", height {format_amount(segments.crown_height, field, self.relative)}"
        return "Morse cells" if segments.method == MORSE else name

    def _color_entries(self, in_pies: Array) -> list[Entry]:
        if self._key is None or not (self.category_rank or len(in_pies)):
            return []
        if not self.category_rank:
            return [Entry("Pies"), *self._key.entries(in_pies)]
        rank = self.category_rank
        name = "Most frequent" if rank == 1 else f"Frequency rank {rank}"
        entries = self._key.entries(np.r_[self._categories[self._categories >= 0], in_pies])
        none = [swatch("none", OUTSIDE)] * bool((self._categories < 0).any())
        return [Entry(name), *entries, *none]

    def regions(self, seen: Seen) -> tuple[list[Shape], list[Strokes]]:
        last = self.segments.present[:_MOST_OUTLINES].max(initial=-1)
        drawn = np.where(seen.ids <= last, seen.ids, -1)
        return self.base.regions(drawn, seen.margin, self._colors.__getitem__, self.opacity)

    def map(self, seen: Seen, spotlit: Seen | None) -> Picture:
        """``spotlit`` has the components at the highlight level."""
        segments, base = self.segments, self.base
        tree, present = segments.simple.tree, segments.present
        bands, lines = base.shading(seen.heights, tree.field.low, tree.field.high)
        fills, borders = self.regions(seen)
        bar, bar_box = base.scale_bar()
        peaks = base.place(tree.field.points(tree.maximum[present]))
        rows, columns = np.nonzero(seen.ids >= 0)
        ink = base.plot(np.column_stack([base.footprint.x[columns], base.footprint.y[rows]]))
        named = np.union1d(named_peaks(peaks, present, self.highlight), self._pie_rows)
        placer = Placer(peaks[named], base.plot.box, [bar_box], ink)
        glyphs, used, notes = self._pies(peaks, placer)
        blocked = [Box(*box) for box in placer.taken]
        numbers = numbered(base, peaks[named], present[named], blocked, ink)
        shapes = [*base.ground([*bands, *fills], self.highlight), lines, *borders, base.outlines]
        shapes += base.spotlight(seen.ids, seen.margin, self.highlight)
        shapes += component_shapes(base, spotlit, self.highlight, False) if spotlit else []
        shapes += [*placer.leaders, *glyphs, *numbers, *bar, *base.axes()]

        count = f"{len(present):,} hotspot{'s' * (len(present) != 1)}"
        keys = [
            symbol_entry("peak, with its hotspot's id", "disc", INK, 1.0),
            base.contour_key(tree.field.low, tree.field.high, tree.field.name),
        ]
        if len(present) > _MOST_OUTLINES:
            notes.append(f"The {_MOST_OUTLINES:,} most persistent hotspots are drawn.")
        about = f"{count}; {subtitle(segments.simple, self.relative)}"
        entries = [keys, self._color_entries(used)]
        sheet = Sheet.around(base.plot.box, about, entries, base.notes() + notes)
        return replace(base.picture(sheet, self._title(), shapes), highlight=self.highlight)

    @cached_property
    def _pie_rows(self) -> Array:
        if self.contents is None or self._key is None:
            return np.zeros(0, np.int64)
        chosen = np.isin(self.contents.present, self.highlight)
        count = max(self.pies[0], min(int(chosen.sum()), MOST_NUMBERS))
        return np.lexsort((-self.contents.total, ~chosen))[:count]

    def _pies(self, peaks: Array, placer: Placer) -> tuple[list[Shape], Array, list[str]]:
        """The glyphs, the categories in them, and a note."""
        contents, key = self.contents, self._key
        shapes: list[Shape] = []
        used, largest = [np.zeros(0, np.int64)], 0
        if contents is not None and key is not None:
            rows = self._pie_rows
            largest = int(contents.total[rows].max(initial=0))
            for row in rows[contents.total[rows] > 0]:
                radius = max(_LARGEST_PIE * np.sqrt(contents.total[row] / largest), 6.0)
                box = placer.place(peaks[row], np.full(2, radius + 2), (14, 30, 50, 75, 105, 140))
                if box:
                    stack = key.stack(contents.counts[row], self.pies[1])
                    tags = {HOTSPOT_ID: contents.present[row]}
                    shapes += pie(box.centre, radius, 0, stack, key, tags, INK)
                    used.append(key.order[stack > 0])
        note = f"A pie's area is its hotspot's events; the largest has {format_number(largest)}."
        return shapes, np.concatenate(used), [note] * bool(shapes)

    def _tree(self) -> Picture:
        segments, simple = self.segments, self.segments.simple
        tree = simple.tree
        real = np.flatnonzero(tree.persistence > 0)
        room = min(2 * len(simple.ids) + 16, _MOST_BRANCHES)
        first = real[np.argsort(~simple.kept[real], kind="stable")][:room]
        ids = with_ancestors(tree, np.union1d(first, real[np.isin(real, self.highlight)]))
        layout = TreeLayout.of(tree, ids, _TREE_SIZE, 0.5, 20)
        kept, removed = ids[simple.kept[ids]], ids[~simple.kept[ids]]
        highlighted = kept[self._hotspots[kept] >= 0]
        bottom = np.maximum(segments.cut[highlighted], tree.base[highlighted])
        width = float(np.clip(layout.slot * 0.55, 2.6, 8))
        grid, axes = layout.frame()
        shapes: list[Shape] = [
            grid,
            replace(layout.connectors(removed, REMOVED, 1.0), tags={}),
            layout.uprights(removed, tree.base[removed], REMOVED, 1.0, self._hotspots[removed]),
            layout.connectors(kept, SOFT_INK, 1.0),
            layout.uprights(kept, tree.base[kept], SOFT_INK, 1.2),
            layout.uprights(
                highlighted, bottom, self._colors[highlighted], width, self._hotspots[highlighted]
            ),
        ]
        keys = [stroke("part of a hotspot", id_colors(0), 5), stroke("kept", SOFT_INK)]
        keys.append(stroke("removed", REMOVED))
        handles: list[Gesture] = []
        if segments.level is not None and layout.plot.y.low < segments.level < layout.plot.y.high:
            y = layout.plot.y(segments.level)
            shapes.append(dashed(Strokes(line(0, y, _TREE_SIZE[0], y), THRESHOLD, 1.4)))
            keys.append(stroke("level", THRESHOLD, dashes=True))
            handles.append(self._level_handle(layout, y))
        if segments.crown_height is not None:
            marked = segments.cut[highlighted] > tree.base[highlighted]
            x, y = layout.x_of(highlighted[marked]), layout.plot.y(bottom[marked])
            ticks = np.transpose([[x - width / 2 - 2, y], [x + width / 2 + 2, y]], (2, 0, 1))
            tags = {HOTSPOT_ID: self._hotspots[highlighted[marked]]}
            shapes.append(Strokes(ticks, INK, 1.6, tags))
            keys.append(stroke("end of a crown", INK, 1.6))
            handles += map(partial(self._crown_handle, layout), highlighted[marked], ticks)
        shapes += [*layout.numbers(kept, 8 + width / 2), *axes]
        chosen = kept[np.isin(kept, self.highlight)]
        shapes += layout.level_marks(chosen, self.highlight_level, THRESHOLD)
        hidden = len(real) - len(ids)
        notes = [f"{hidden:,} less persistent branches are left out."] * (hidden > 0)
        entries = [keys, self._color_entries(np.zeros(0, np.int64))]
        sheet = Sheet.around(layout.plot.box, subtitle(simple, self.relative), entries, notes, 8)
        return replace(sheet.picture("Merge tree", shapes), gestures=handles)

    def _level_handle(self, layout: TreeLayout, at: float) -> Gesture:
        field, plot = layout.tree.field, layout.plot
        least = min(field.values(field.low), field.values(field.high)) * self.relative

        def level(_x: Array, y: Array) -> Array:
            return (field.values(plot.y.inverse(y)) - least) / setting_unit(field, self.relative)

        return Gesture.over(LINE, "level", plot.box, level, line(0, at, plot.box.right, at))

    def _crown_handle(self, layout: TreeLayout, id_: int, tick: Array) -> Gesture:
        top, unit = layout.tree.top[id_], setting_unit(layout.tree.field, self.relative)

        def depth(_x: Array, y: Array) -> Array:
            return (top - layout.plot.y.inverse(y)) / unit

        return Gesture.over(LINE, "crown_height", layout.plot.box, depth, tick, [id_])
