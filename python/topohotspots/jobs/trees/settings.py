"""What can be set in a segmentation, in a stream tree, and across bandwidths."""

from __future__ import annotations

from typing import Any

from ...methods.density.kernels import SPATIAL
from ...methods.topology.integrals import NEGATIVES, REFUSE
from ...methods.topology.segments import BY_CROWN, BY_LEVEL, CROWNS_MORSE, METHODS
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    Choice,
    FieldArray,
    FieldArrays,
    Flag,
    Integer,
    Number,
    Quantity,
    ValuesById,
)
from ..framework.shared_settings import (
    PICTURES_GROUP,
    ContourSettings,
    MapSettings,
    PlaceNameSettings,
    WorldMapSettings,
    drawn,
)
from ..reading.settings import ColumnSettings, FieldSettings
from .pictures import stream_pictures as streams

SIMPLIFY = "Simplification"
BY_HOTSPOT, BY_CATEGORY = "Hotspot", "Category"
_INTEGRALS, _RATIO = "Integrals", "Ratio"
AT_LEAST, _BELOW = "At Least", "Below"
_BY_RATIO: dict[str, Any] = {"group": _RATIO, "when": Is("keep_ratio", AT_LEAST, _BELOW)}
_RANGE, SPREAD = "Bandwidths", 4.0
_CATEGORIES = Fact("`events` with categories are given", lambda job: job.field_names)


class TreeSettings(
    FieldSettings, MapSettings, WorldMapSettings, PlaceNameSettings, ContourSettings
):
    persistence = Number(
        0.04,
        "Peaks that rise less than this above their saddle count as part of a neighbour.",
        minimum=0,
        slider=(0, 0.5),
    )
    relative_threshold = Flag(
        True,
        "Read thresholds, levels and heights as fractions of the field's range.",
        group=SIMPLIFY,
    )
    minimum_hotspot_size = Number(
        0.0,
        "Peaks that cover less area (or volume) than this above their saddle are removed too.",
        minimum=0,
        group=SIMPLIFY,
    )
    minima = Flag(False, "Find cold spots: pits in place of peaks.", group=SIMPLIFY)
    highlight_level = Number(
        None,
        "A value of the field at which to show the highlighted branch's whole component. "
        "Unset (0 in ParaView), the hotspot itself shows.",
        group=PICTURES_GROUP,
        advanced=True,
        when=Given("highlight"),
    )


class SegmentationSettings(TreeSettings):
    scalars = FieldArray("The field to cut. Unset, the active scalars.")
    method = Choice(
        CROWNS_MORSE,
        METHODS,
        "Superlevel: the parts above a level. Merge Tree: each point to its branch. Leaves: each "
        "peak down to where it meets another. Crowns: the top of each peak. Morse: each point to "
        "the peak that it climbs to. The last two divide the first by the second.",
    )
    level = Number(
        0.5,
        "The value from which a place counts, measured up from the minimum if relative.",
        slider=(0, 1),
        when=Is("method", *BY_LEVEL),
    )
    crown_height = Number(
        0.2,
        "How far below its peak a crown reaches.",
        minimum=0,
        slider=(0, 1),
        when=Is("method", *BY_CROWN),
    )
    crown_heights = ValuesById(
        "Crown heights for single hotspots, by id.", advanced=True, when=Is("method", *BY_CROWN)
    )
    category_rank = Integer(
        1,
        "Which category of a hotspot's events is reported and coloured: 1 is the most frequent.",
        minimum=1,
        group="Events",
        when=_CATEGORIES,
    )
    color_by = Choice(BY_HOTSPOT, (BY_HOTSPOT, BY_CATEGORY), "What the colours tell.", **drawn())
    pies = Integer(
        6,
        "How many hotspots, with the most events first, get a pie.",
        minimum=0,
        maximum=100,
        **drawn(_CATEGORIES),
    )
    pie_slices = Integer(
        3, "How many categories a pie shows apart.", minimum=1, maximum=12, **drawn(_CATEGORIES)
    )
    opacity = Number(
        0.62,
        "How strong the hotspots' colours are on the map.",
        minimum=0,
        maximum=1,
        slider=(0, 1),
        **drawn(),
    )


class StreamTreeSettings(TreeSettings):
    reference = FieldArray(
        "The field whose merge tree is used. Unset, the sum of the fields.",
        none="(sum of the fields)",
    )
    fields = FieldArrays(
        "The fields to integrate. With none chosen: a density's categories, else all other arrays."
    )
    style = Choice(
        streams.STREAM,
        streams.STYLES,
        "Streams along the branches, or glyphs at their ends.",
        **drawn(),
    )
    scaling = Choice(
        streams.BY_EDGE,
        streams.SCALINGS,
        "Global: one scale for all streams. Local: each fills its room at its widest. "
        "Fixed: each fills it at every level, and shows shares. Edge: each fills it just before "
        "every saddle.",
        group=PICTURES_GROUP,
        when=Is("style", streams.STREAM),
    )
    glyph_value = Choice(
        streams.EDGE_MAXIMUM,
        streams.SUMMARIES,
        "What a glyph shows: the point itself, or the maximum or mean along its whole branch, or "
        "along its edge, which ends at the next saddle.",
        aliases={"point": streams.AT_POINT, "maximum": streams.MAXIMUM, "mean": streams.MEAN},
        group=PICTURES_GROUP,
        when=Is("style", streams.DONUT, streams.PIE),
    )
    colored_fields = Integer(
        5,
        "How many of a branch's largest fields show apart.",
        minimum=1,
        maximum=12,
        slider=(1, 12),
        **drawn(),
    )
    max_branches = Integer(
        16,
        "How many branches to draw, the most persistent first.",
        minimum=1,
        slider=(1, 100),
        **drawn(),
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
        ("Any", AT_LEAST, _BELOW),
        "Keep only branches in whose whole component two fields have this ratio to the bound.",
        group=_RATIO,
    )
    ratio_numerator = FieldArray("The field above the line.", none="(choose)", **_BY_RATIO)
    ratio_denominator = FieldArray("The field below the line.", none="(choose)", **_BY_RATIO)
    ratio_bound = Number(1.0, "The bound on the ratio.", minimum=0, **_BY_RATIO)


class BandwidthSettings(MapSettings, ColumnSettings, PlaceNameSettings, ContourSettings):
    persistence = Number(
        0.04,
        "Peaks that rise less than this fraction of their own bandwidth's range count as part of "
        "a neighbour.",
        minimum=0,
        maximum=1,
        slider=(0, 0.5),
    )
    standard_errors = Number(
        3.0,
        "So do peaks that rise less than this many standard errors of the density. 0 keeps them.",
        minimum=0,
        slider=(0, 6),
    )
    minimum_count = Integer(1, "A peak needs this many events in its Morse cell.", minimum=1)
    widest = Quantity(
        f"The first bandwidth. Unset (0 in ParaView), {SPREAD:g} times that of Silverman's rule.",
        group=_RANGE,
    )
    narrowest = Quantity(
        f"The last. Unset (0 in ParaView), 1/{SPREAD:g} of that rule's, or what the grid can show.",
        group=_RANGE,
    )
    bandwidth_count = Integer(
        17, "How many bandwidths, at equal ratios.", minimum=2, maximum=200, group=_RANGE
    )
    spatial_kernel = Choice(
        "Gaussian",
        tuple(SPATIAL),
        "The shape of an event. With others than Gaussian, the kernel's own edge makes peaks.",
        group=_RANGE,
        advanced=True,
    )
    resolution = Integer(256, "Grid points along each side.", minimum=8, group=_RANGE)
    spatial_bandwidth = Quantity(
        "The map shows the nearest to this. Unset (0 in ParaView), the one in the middle.",
        **drawn(),
    )
