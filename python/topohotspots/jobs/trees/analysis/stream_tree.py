"""What each hotspot is made of, at every level."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, listing, warn
from ....drawing.shapes import Picture
from ....io.inputs import LABELS, ArrayName, Wanted, array_name, plain_name
from ....io.values.text import UNLABELLED
from ....methods.density.estimate import CATEGORY_PREFIX
from ....methods.topology.contents import Placed, ranked
from ....methods.topology.integrals import Integrals, Samples, attributes, by_ratio
from ....methods.topology.segments import MERGE_TREE, segment
from ...framework.illustrated import Table
from ...framework.steps import step, value_step
from ..pictures import stream_pictures as drawn
from ..pictures.pies import Categories
from ..pictures.seen import Seen, seen_from_above
from ..settings import AT_LEAST, StreamTreeSettings
from .merge_tree import TreeAnalysis

SUM = "Sum of the fields"


class StreamTreeAnalysis(TreeAnalysis[StreamTreeSettings]):
    picture_names, table_names = ("tree", "map"), ("pairs", "attributes")

    def run(self) -> object:
        return self.integrals, self.placed

    @value_step
    def array(self) -> ArrayName:
        if self.settings.reference:
            return self.source.find(self.settings.reference)
        if self.settings.fields:
            return ArrayName(SUM, self.source.find((self.settings.fields[0], None)).on_cells)
        return ArrayName(SUM, not self.source.names(on_cells=False))

    @property
    def needed(self) -> tuple[Wanted, ...]:
        if self.array.name != SUM:
            return super().needed
        return tuple((name, None) for name in self.settings.fields or ())

    @property
    def frame(self) -> Frame:
        frame = self.field.frame()
        if self.array.name == SUM and all(frame.readout(name).unit for name in self._arrays):
            return replace(frame, density_sum=SUM)
        return frame

    @value_step
    def _arrays(self) -> tuple[str, ...]:
        """The names of the fields, as the input has them."""
        names, known = self.settings.fields, self.source.names(self.array.on_cells)
        if names is None:
            usable = [n for n in known if not n.endswith(("_Order", "Id")) and n not in LABELS]
            others = [name for name in usable if name != self.array.name]
            names = tuple([n for n in usable if n.startswith(CATEGORY_PREFIX)] or others or usable)
        names = tuple(name if name in known else array_name(name) for name in names)
        if missing := [name for name in names or ("",) if name not in known]:
            side = "cell" if self.array.on_cells else "point"
            raise TopoHotspotsError(
                f"The input has no {side} array {missing[0]!r}. The reference and the fields must "
                f"all be {side} arrays; choose from: {listing(known)}."
            )
        return names

    @step
    def _values(self) -> dict[str, Array]:
        source, on_cells = self.field, self.array.on_cells
        return {plain_name(name): source.values(ArrayName(name, on_cells)) for name in self._arrays}

    def reference_values(self) -> Array:
        if self.settings.reference:
            return super().reference_values()
        return sum(self._values.values(), np.zeros(1))

    @step
    def _samples(self) -> Samples:
        return Samples.along(self.simplified, self.settings.samples)

    @step
    def _sums(self) -> Array:
        return attributes(
            self._samples, self._values, self.domain.weights, self.settings.negative_values
        )

    @step
    def integrals(self) -> Integrals:
        sums, names, passed = self._sums, tuple(self._values), self.simplified.kept
        if self.settings.keep_ratio != "Any":
            pair = [
                a and plain_name(a[0])
                for a in (self.settings.ratio_numerator, self.settings.ratio_denominator)
            ]
            if not all(name in names for name in pair):
                raise TopoHotspotsError(
                    "The ratio needs a numerator and a denominator among the fields: "
                    f"{listing(names)}."
                )
            columns = [names.index(name) for name in pair]
            at_least = self.settings.keep_ratio == AT_LEAST
            passed = by_ratio(self._samples, sums, columns, self.settings.ratio_bound, at_least)
            if not passed.any():
                warn("No branch meets the bound on the ratio. Choose another bound.")
        return Integrals(self._samples, names, sums, passed)

    @property
    def attributes_table(self) -> Table:
        return self.integrals.table()

    @property
    def field_names(self) -> list[str]:
        return [name.removeprefix(CATEGORY_PREFIX) for name in self.integrals.names]

    @step
    def ids(self) -> Array:
        ids = segment(self.simplified, MERGE_TREE).ids
        return np.where(self.integrals.passed[ids], ids, np.int32(-1))

    @step
    def leading(self) -> Array:
        """At each vertex, the field of the chosen rank in its component."""
        return self._at_vertices(ranked(self._sums, self.settings.field_rank))

    def _at_vertices(self, by_row: Array) -> Array:
        by_row = np.r_[by_row, -1].astype(np.int32)
        return np.where(self.ids < 0, np.int32(-1), by_row[self._samples.row_of_vertex])

    @property
    def _everywhere(self) -> int | None:
        """A map of the largest field would have the one colour of this."""
        return self.integrals.leads_everywhere if self.settings.field_rank == 1 else None

    @step
    def seen(self) -> Seen:
        tree, fields = self.tree, self.leading
        if self._everywhere is not None:
            fields = self._at_vertices(self.integrals.most_above_their_share())
        return seen_from_above(self.footprint, tree.field, self.ids, tree.base, fields)

    def likely_categories(self, placed: Placed) -> tuple[Array, Array, Array]:
        """Each event's hotspot, its component's largest labelled field, and that one's share."""
        labels, ids = self.field_names, placed.lookup(self.ids)
        values = self._sums * [label != UNLABELLED for label in labels]
        total = values.sum(axis=1)
        row = np.where(ids < 0, -1, placed.lookup(self._samples.row_of_vertex))
        share = np.r_[values.max(axis=1) / np.where(total > 0, total, np.nan), np.nan][row]
        return ids, np.array([*labels, ""], object)[np.r_[ranked(values, 1), -1][row]], share

    def picture(self, name: str, step: int) -> Picture:
        key = Categories(self.field_names, self.integrals.ranking)
        artist = drawn.StreamPictures(
            self.integrals, key, *self.spotlight, self.settings.relative_threshold
        )
        if name == "map":
            return artist.map(
                self.base_map, self.seen, self.spotlit, self.settings.field_rank, self._everywhere
            )
        given = self.settings
        look = given.style, given.scaling, given.glyph_value, given.colored_fields
        return artist.tree(*look, given.max_branches)

    def automatic(self) -> dict[str, Any]:
        return {"fields": self._arrays}
