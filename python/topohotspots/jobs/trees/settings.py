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
    SideSettings,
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
_WANTED = "`events` with categories are given"
_EVENTS = Given("events", _WANTED)
_CATEGORIES = _EVENTS & Fact(_WANTED, lambda job: job.field_names)


class TreeSettings(
    FieldSettings, MapSettings, WorldMapSettings, SideSettings, PlaceNameSettings, ContourSettings
):
    persistence = Number(0.04, minimum=0, slider=(0, 0.5)).about(
        "Peaks that rise less than this above their saddle count as part of a neighbour."
    )
    relative_threshold = Flag(True, group=SIMPLIFY).about(
        "Read thresholds, levels and heights as fractions of the field's range."
    )
    minimum_hotspot_size = Number(0.0, minimum=0, group="Area, or in 3D Volume").about(
        "Peaks with less area than this above their saddle, or in 3D less volume, are removed too."
    )
    minima = Flag(False, group=SIMPLIFY).about("Find cold spots: pits in place of peaks.")
    highlight_level = Number(
        None, group=PICTURES_GROUP, advanced=True, when=Given("highlight")
    ).about(
        "A value of the field at which to show the highlighted branch's whole component. "
        "Unset (0 in ParaView), the hotspot itself shows."
    )


class SegmentationSettings(TreeSettings):
    scalars = FieldArray().about("The field to cut. Unset, the active scalars.")
    method = Choice(CROWNS_MORSE, METHODS).about(
        "Superlevel: the parts above a level. Merge Tree: each point to its branch. Leaves: each "
        "peak down to where it meets another. Crowns: the top of each peak. Morse: each point to "
        "the peak that it climbs to. The last two divide the first by the second."
    )
    level = Number(0.5, slider=(0, 1), when=Is("method", *BY_LEVEL)).about(
        "The value from which a place counts, measured up from the minimum if relative."
    )
    crown_height = Number(0.2, minimum=0, slider=(0, 1), when=Is("method", *BY_CROWN)).about(
        "How far below its peak a crown reaches."
    )
    crown_heights = ValuesById(advanced=True, when=Is("method", *BY_CROWN)).about(
        "Crown heights for single hotspots, by id."
    )
    statistics = FieldArrays(advanced=True).about(
        "Other fields, whose mean, extremes and integral in each hotspot join its table."
    )
    category_rank = Integer(1, minimum=1, group="Events", when=_CATEGORIES).about(
        "Which category of a hotspot's events is reported and coloured: 1 is the most frequent."
    )
    color_by = Choice(BY_HOTSPOT, (BY_HOTSPOT, BY_CATEGORY), **drawn(_EVENTS)).about(
        "What the colours tell."
    )
    pies = Integer(6, minimum=0, maximum=100, **drawn(_CATEGORIES)).about(
        "How many hotspots, with the most events first, get a pie."
    )
    pie_slices = Integer(3, minimum=1, maximum=12, **drawn(_CATEGORIES)).about(
        "How many categories a pie shows apart."
    )
    opacity = Number(0.62, minimum=0, maximum=1, slider=(0, 1), **drawn()).about(
        "How strong the hotspots' colours are on the map."
    )


class StreamTreeSettings(TreeSettings):
    reference = FieldArray(none="(sum of the fields)").about(
        "The field whose merge tree is used. Unset, the sum of the fields."
    )
    fields = FieldArrays().about(
        "The fields to integrate. With none chosen: a density's categories, else all other arrays."
    )
    style = Choice(streams.STREAM, streams.STYLES, **drawn()).about(
        "Streams along the branches, or glyphs at their ends."
    )
    scaling = Choice(
        streams.BY_EDGE, streams.SCALINGS, group=PICTURES_GROUP, when=Is("style", streams.STREAM)
    ).about(
        "Global: one scale for all streams. Local: each fills its room at its widest. "
        "Fixed: each fills it at every level, and shows shares. Edge: each fills it just before "
        "every saddle."
    )
    glyph_value = Choice(
        streams.EDGE_MAXIMUM,
        streams.SUMMARIES,
        aliases={"point": streams.AT_POINT, "maximum": streams.MAXIMUM, "mean": streams.MEAN},
        group=PICTURES_GROUP,
        when=Is("style", streams.DONUT, streams.PIE),
    ).about(
        "What a glyph shows: the point itself, or the maximum or mean along its whole branch, or "
        "along its edge, which ends at the next saddle."
    )
    colored_fields = Integer(5, minimum=1, maximum=12, slider=(1, 12), **drawn()).about(
        "How many of a branch's largest fields show apart."
    )
    max_branches = Integer(16, minimum=1, slider=(1, 100), **drawn()).about(
        "How many branches to draw, the most persistent first."
    )
    field_rank = Integer(1, minimum=1, group=_INTEGRALS).about(
        "Which field of a component the map shows: 1 is the largest."
    )
    negative_values = Choice(
        REFUSE, NEGATIVES, aliases={"abs": NEGATIVES[1], "absolute": NEGATIVES[1]}, group=_INTEGRALS
    ).about("What to do with a field that has negative values. Shift subtracts its minimum.")
    samples = Integer(32, minimum=2, maximum=100_000, group=_INTEGRALS, advanced=True).about(
        "Evenly spaced levels on each branch, besides the critical ones."
    )
    keep_ratio = Choice("Any", ("Any", AT_LEAST, _BELOW), group=_RATIO).about(
        "Keep only branches in whose whole component two fields have this ratio to the bound."
    )
    ratio_numerator = FieldArray(none="(choose)", **_BY_RATIO).about("The field above the line.")
    ratio_denominator = FieldArray(none="(choose)", **_BY_RATIO).about("The field below the line.")
    ratio_bound = Number(1.0, minimum=0, **_BY_RATIO).about("The bound on the ratio.")


class BandwidthSettings(MapSettings, ColumnSettings, PlaceNameSettings, ContourSettings):
    persistence = Number(0.04, minimum=0, maximum=1, slider=(0, 0.5)).about(
        "Peaks that rise less than this fraction of their own bandwidth's range count as part of "
        "a neighbour."
    )
    standard_errors = Number(3.0, minimum=0, slider=(0, 6)).about(
        "So do peaks that rise less than this many standard errors of the density. 0 keeps them."
    )
    minimum_count = Integer(1, minimum=1).about("A peak needs this many events in its Morse cell.")
    widest = Quantity(group=_RANGE).about(
        f"The first bandwidth. Unset (0 in ParaView), {SPREAD:g} times that of Silverman's rule."
    )
    narrowest = Quantity(group=_RANGE).about(
        f"The last. Unset (0 in ParaView), 1/{SPREAD:g} of that rule's, or what the grid can show."
    )
    bandwidth_count = Integer(17, minimum=2, maximum=200, group=_RANGE).about(
        "How many bandwidths, at equal ratios."
    )
    spatial_kernel = Choice("Gaussian", tuple(SPATIAL), group=_RANGE, advanced=True).about(
        "The shape of an event. With others than Gaussian, the kernel's own edge makes peaks."
    )
    resolution = Integer(256, minimum=8, group=_RANGE).about("Grid points along each side.")
    spatial_bandwidth = Quantity(**drawn()).about(
        "The map shows the nearest to this. Unset (0 in ParaView), the one in the middle."
    )
