"""What each hotspot is made of, at every level."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from ..core.arrays import Array
from ..core.density.estimate import CATEGORY_PREFIX
from ..core.errors import TopoHotspotsError, listing, warn
from ..core.sphere import spherical_weights
from ..core.topology.contents import Placed, ranked
from ..core.topology.integrals import NEGATIVES, REFUSE, Integrals, Samples, attributes, by_ratio
from ..core.topology.segments import MERGE_TREE, segment
from ..drawing.pies import Categories
from ..drawing.shapes import HOTSPOT_ID, Picture
from ..drawing.to_vtk import HIGHLIGHTED
from ..drawing.topology import stream_pictures as drawn
from ..drawing.topology.seen import component_ids
from ..io.values.text import UNLABELLED
from .arrays import add_arrays, array_name, plain_name, shallow_copy, stamp, to_table
from .draws import DRAWN, PICTURES_GROUP
from .field_data import FieldName, check_field, find_field, numeric_names
from .graph_data import with_hotspot_ids
from .parameters import Choice, FieldArray, FieldArrays, Flag, Integer, Number
from .ports import Output
from .tree_filter import INPUTS, Sources, TreeFilter

PICTURES = ("tree", "map")
SUM, _INTEGRALS, _RATIO = "Sum of the fields", "Integrals", "Ratio"
_AT_LEAST, _BELOW = "At Least", "Below"
_BY_RATIO: dict[str, Any] = {"group": _RATIO, "when": ("KeepRatio", (_AT_LEAST, _BELOW))}


class StreamTreeAttributes(TreeFilter):
    """Show what each hotspot is made of: the integrals of many fields along a merge tree."""

    label = "Stream Tree Attributes"
    paper = "Zhang (2022), section 4.3"
    inputs = INPUTS[:5]
    outputs = (
        Output("Tree", "vtkPolyData", "The stream, donut or pie tree.", "StreamTreeView"),
        Output(
            "Attributes", "vtkTable", "Each field's integral, by branch and level.", hidden=True
        ),
        Output(
            "Segmentation",
            None,
            "The input with HotspotId, and FieldId: the leading field of each point's component.",
            hidden=True,
        ),
        Output("Map", "vtkPolyData", "The leading fields on the map.", "HotspotMapView"),
        Output(
            "Tagged Events",
            "vtkPolyData",
            "The events with HotspotId, LikelyCategory and LikelyShare.",
            hidden=True,
        ),
    )

    reference = FieldArray(
        "The field whose merge tree is used. Unset, the sum of the fields.",
        none="(sum of the fields)",
    )
    fields = FieldArrays(
        "The fields to integrate. With none chosen: a density's categories, else all other arrays."
    )
    style = Choice(
        drawn.STREAM, drawn.STYLES, "Streams along the branches, or glyphs at their ends.", **DRAWN
    )
    scaling = Choice(
        drawn.LOCAL,
        drawn.SCALINGS,
        "Global: one scale for all streams. Local: each fills its room at its widest. "
        "Fixed: each fills it at every level, and shows shares.",
        group=PICTURES_GROUP,
        when=("Style", (drawn.STREAM,)),
    )
    glyph_value = Choice(
        drawn.MAXIMUM,
        drawn.SUMMARIES,
        "What the glyph at a maximum shows: the point itself, or its branch's maximum or mean.",
        aliases={"point": drawn.AT_POINT, "maximum": drawn.MAXIMUM, "mean": drawn.MEAN},
        group=PICTURES_GROUP,
        when=("Style", (drawn.DONUT, drawn.PIE)),
    )
    colored_fields = Integer(
        5,
        "How many of a branch's largest fields show apart.",
        minimum=1,
        maximum=12,
        slider=(1, 12),
        **DRAWN,
    )
    max_branches = Integer(
        16,
        "How many branches to draw, the most persistent first.",
        minimum=1,
        slider=(1, 100),
        **DRAWN,
    )
    field_rank = Integer(
        1,
        "Which field of a component the map shows: 1 is the largest.",
        minimum=1,
        group=_INTEGRALS,
    )
    negative_values = Choice(
        REFUSE,
        NEGATIVES,
        "What to do with a field that has negative values. Shift subtracts its minimum.",
        aliases={"abs": NEGATIVES[1], "absolute": NEGATIVES[1]},
        group=_INTEGRALS,
    )
    geographic = Flag(
        False, "x and y are longitude and latitude: weigh by true area, in m².", group=_INTEGRALS
    )
    samples = Integer(
        32,
        "Evenly spaced levels on each branch, besides the critical ones.",
        minimum=2,
        maximum=100_000,
        group=_INTEGRALS,
        advanced=True,
    )
    keep_ratio = Choice(
        "Any",
        ("Any", _AT_LEAST, _BELOW),
        "Keep only branches in whose whole component two fields have this ratio to the bound.",
        group=_RATIO,
    )
    ratio_numerator = FieldArray("The field above the line.", none="(choose)", **_BY_RATIO)
    ratio_denominator = FieldArray("The field below the line.", none="(choose)", **_BY_RATIO)
    ratio_bound = Number(1.0, "The bound on the ratio.", minimum=0, **_BY_RATIO)

    def chosen(self, data: Any) -> tuple[FieldName, dict[str, Array]]:
        """The reference, and the values of the fields."""
        check_field(data)
        reference = None if self.reference is None else find_field(data, self.reference)
        names = self.fields
        if reference:
            on_cells = reference.on_cells
        elif names:
            on_cells = find_field(data, (names[0], None)).on_cells
        else:
            on_cells = not numeric_names(data.GetPointData())
        known = numeric_names(FieldName("", on_cells).attributes(data))
        if names is None:
            usable = [name for name in known if not name.endswith(("_Order", "Id"))]
            others = [name for name in usable if not reference or name != reference.name]
            names = tuple([n for n in usable if n.startswith(CATEGORY_PREFIX)] or others or usable)
        names = tuple(name if name in known else array_name(name) for name in names)
        if missing := [name for name in names or ("",) if name not in known]:
            side = "cell" if on_cells else "point"
            raise TopoHotspotsError(
                f"The input has no {side} array {missing[0]!r}. The reference and the fields must "
                f"all be {side} arrays; choose from: {listing(known)}."
            )
        values = {plain_name(name): FieldName(name, on_cells).values(data) for name in names}
        return reference or FieldName(SUM, on_cells), values

    def reference_values(self, data: Any) -> tuple[FieldName, Array]:
        field, fields = self.chosen(data)
        if self.reference is not None:
            return field, field.values(data)
        total = np.zeros(len(next(iter(fields.values()))))
        for values in fields.values():
            total += values
        return field, total

    def analyse(self, sources: Sources) -> Streamed:
        field, fields = self.chosen(sources.field)
        summed = self.reference is None
        key: Any = sources.stamps(), field, summed and tuple(fields), self.minima
        tree = self.keep(
            "tree",
            key,
            lambda: self.tree_of(
                sources, field, self.reference_values(sources.field)[1] if summed else None
            ),
        )
        key = (
            key,
            self.settings_key(
                "persistence_threshold", "relative_threshold", "minimum_area", "samples"
            ),
        )
        samples = self.keep(
            "samples", key, lambda: Samples.along(self.simplify(tree), self.samples)
        )

        def integrate() -> Array:
            domain = tree.field.domain
            weights = spherical_weights(domain) if self.geographic else domain.weights
            return attributes(samples, fields, weights, self.negative_values)

        key = key, tuple(fields), self.settings_key("negative_values", "geographic")
        values = self.keep("values", key, integrate)
        integrals = Integrals(
            samples, tuple(fields), values, self._passed(samples, values, list(fields))
        )
        events, placed = self.events_on(sources, tree.field) or (None, None)
        return Streamed(sources.field, field, integrals, events, placed, self.field_rank)

    def _passed(self, samples: Samples, values: Array, names: list[str]) -> Array:
        pair = [
            array and plain_name(array[0])
            for array in (self.ratio_numerator, self.ratio_denominator)
        ]
        if self.keep_ratio == "Any":
            return samples.simple.kept
        if not all(name in names for name in pair):
            raise TopoHotspotsError(
                f"The ratio needs a numerator and a denominator among the fields: {listing(names)}."
            )
        columns = [names.index(str(name)) for name in pair]
        passed = by_ratio(samples, values, columns, self.ratio_bound, self.keep_ratio == _AT_LEAST)
        if not passed.any():
            warn("No branch meets the bound on the ratio. Choose another bound.")
        return passed

    def draw(self, result: Streamed, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        integrals, land = result.integrals, result.integrals.samples.simple.tree.field
        key = Categories(result.labels, integrals.ranking)
        artist = drawn.StreamPictures(
            integrals, key, *self.spotlight(integrals.samples.simple), self.relative_threshold
        )
        look = self.style, self.scaling, self.glyph_value, self.colored_fields, self.max_branches
        return [
            artist.tree(*look)
            if name == "tree"
            else artist.map(
                self.base_map(land.domain, land.frame), result.ids, result.leading, self.field_rank
            )
            for name in names
        ]

    def GetSummary(self) -> str:
        """What was found."""
        found = self._kept.get("samples")
        return "\n".join(self.describe(found[1].simple)) if found and not self.error else ""

    def produce(self, time: float | None) -> list[vtkDataObject]:
        result = self.analyse(self.sources())
        simple = result.integrals.samples.simple
        tree = picture = vtkPolyData()
        if self.pictures:
            frame = simple.tree.field.frame
            tree, picture = self.picture_ports(self.draw(result), frame, result.labels)
        labelled = result.labelled(*self.spotlight(simple))
        table = to_table(result.integrals.table())
        return [tree, table, labelled, picture, result.tagged_events() or vtkPolyData()]


@dataclass(frozen=True, eq=False)
class Streamed:
    """The integrals, and the data sets that can be made of them."""

    data: Any
    field: FieldName
    integrals: Integrals
    events: Any
    placed: Placed | None
    field_rank: int

    @property
    def labels(self) -> list[str]:
        return [name.removeprefix(CATEGORY_PREFIX) for name in self.integrals.names]

    @cached_property
    def ids(self) -> Array:
        ids = segment(self.integrals.samples.simple, MERGE_TREE).ids
        return np.where(self.integrals.passed[ids], ids, np.int32(-1))

    @cached_property
    def leading(self) -> Array:
        by_row = np.r_[ranked(self.integrals.values, self.field_rank), -1].astype(np.int32)
        return np.where(self.ids < 0, np.int32(-1), by_row[self.integrals.samples.row_of_vertex])

    def labelled(self, highlight: tuple[int, ...], level: float | None) -> Any:
        simple = self.integrals.samples.simple
        labelled = with_hotspot_ids(self.data, self.field, self.ids)
        ids = self.ids if level is None else component_ids(simple, highlight, level)
        arrays = {"FieldId": self.leading, HIGHLIGHTED: np.isin(ids, highlight)}
        if self.field.name == SUM:
            arrays[SUM] = simple.tree.field.values(simple.tree.field.heights)
        add_arrays(self.field.attributes(labelled), arrays)
        add_arrays(
            labelled.GetFieldData(), {"FieldNames": [*map(array_name, self.integrals.names)]}
        )
        stamp(labelled, {"Engine": simple.tree.engine})
        return labelled

    def tagged_events(self) -> Any:
        """An event's likely category is the largest labelled field of its component."""
        if self.placed is None:
            return None
        labels, ids = self.labels, self.placed.lookup(self.ids)
        values = self.integrals.values * [label != UNLABELLED for label in labels]
        total = values.sum(axis=1)
        row = np.where(ids < 0, -1, self.placed.lookup(self.integrals.samples.row_of_vertex))
        share = np.r_[values.max(axis=1) / np.where(total > 0, total, np.nan), np.nan][row]
        likely = np.array([*labels, ""], object)[np.r_[ranked(values, 1), -1][row]]
        tagged = shallow_copy(self.events)
        add_arrays(
            tagged.GetPointData(), {HOTSPOT_ID: ids, "LikelyCategory": likely, "LikelyShare": share}
        )
        return tagged
