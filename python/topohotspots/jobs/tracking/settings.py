"""What can be set in tracking, at one level or at several."""

from __future__ import annotations

from ...io.inputs import SPACE, TIME
from ...methods.topology.segments import BY_CROWN, BY_LEVEL, METHODS
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    Choice,
    FieldArray,
    FieldArrays,
    Flag,
    Integer,
    Number,
    Quantity,
    Time,
    Values,
)
from ..framework.shared_settings import (
    ContourSettings,
    MapSettings,
    PlaceNameSettings,
    StreamSettings,
    WorldMapSettings,
    drawn,
)
from ..reading.settings import SeriesSettings

ALL_STEPS, EACH_STEP = "All Steps", "Each Step"
_SEGMENTS, _LINKS = "Without One Threshold", "Linking"
_BY_LEVEL = (
    Is("method", None)
    & Is("labels", None)
    & Is("threshold_field", None)
    & Fact("`threshold_field` is unset", lambda job: job.bound is None)
)
_BY_THRESHOLD = Is("percentile", None) & _BY_LEVEL
_BY_AMOUNTS = _BY_THRESHOLD | Given("method")


class TrackSettings(SeriesSettings, MapSettings, WorldMapSettings):
    """Of both kinds of tracking."""

    scalars = FieldArray(
        "The field to track. Unset, the active scalars. A vector gives its magnitude, and so do "
        "names that commas join."
    )
    minima = Flag(False, "Track lows: the places that are at or below the threshold.")
    z_axis = Choice(
        None,
        (TIME, SPACE),
        "Time reads a 3D image as a space-time cube. Unset, only a cube that says so is one.",
        advanced=True,
    )
    cache_size = Integer(
        512,
        "Megabytes of time steps to keep, so that a new threshold need not ask for them again.",
        minimum=0,
        advanced=True,
        paraview_only=True,
        hidden=True,
    )
    minimum_hotspot_size = Number(
        0.0,
        "Leave out what has less area (or volume) than this at a step; in m² for degrees.",
        minimum=0,
        group=_LINKS,
    )
    zoom_start = Time("The first date or time that the pictures show.", **drawn())
    zoom_end = Time("The last date or time that the pictures show.", **drawn())


class TrackingSettings(TrackSettings, StreamSettings, PlaceNameSettings, ContourSettings):
    threshold = Number(
        0.12,
        "The value from which a place counts as part of a hotspot.",
        slider=(0, 1),
        when=_BY_THRESHOLD,
    )
    relative_threshold = Flag(
        True,
        "Read the threshold as a fraction of the highest value.",
        when=Is("percentile", None) & Is("labels", None),
    )
    relative_to = Choice(
        ALL_STEPS,
        (ALL_STEPS, EACH_STEP),
        "Whose highest value that is. A stream knows only each step's own.",
        advanced=True,
        when=(Is("relative_threshold", True) & _BY_AMOUNTS) | Given("percentile"),
    )
    percentile = Number(
        None,
        "In the place of the threshold: this percentile of all values, or of each step's own. "
        "Unset (0 in ParaView), the threshold counts.",
        minimum=0,
        maximum=100,
    )
    threshold_field = FieldArray(
        "In the place of the threshold: an array that gives one for each place, such as a "
        "climatology.",
        none="(none)",
        group=_SEGMENTS,
    )
    method = Choice(
        None,
        METHODS,
        "In the place of the threshold: cut each step as SFT Hotspot Segmentation does, and follow "
        "the segments. Crowns follows a weak peak beside a strong one.",
        group=_SEGMENTS,
    )
    persistence = Number(
        0.04,
        "With a method: peaks that rise less than this count as part of a neighbour. If the "
        "threshold is relative, it is a fraction of the field's range, as are the next two.",
        minimum=0,
        group=_SEGMENTS,
        when=Given("method"),
    )
    level = Number(
        0.5,
        "With a superlevel method: the value from which a place counts.",
        group=_SEGMENTS,
        when=Is("method", *BY_LEVEL),
    )
    crown_height = Number(
        0.2,
        "With a crowns method: how far below its peak a crown reaches.",
        minimum=0,
        group=_SEGMENTS,
        when=Is("method", *BY_CROWN),
    )
    labels = FieldArray(
        "In the place of the threshold: an array that numbers each step's segments, such as TTK's.",
        none="(none)",
        group=_SEGMENTS,
    )
    background_label = Integer(
        -1,
        "The label of what is no segment. Negative labels are none either.",
        group=_SEGMENTS,
        advanced=True,
        when=Given("labels"),
    )
    minimum_lifetime = Integer(
        1, "Leave out the hotspots that last fewer steps than this.", minimum=1, group=_LINKS
    )
    minimum_overlap = Number(
        0.0,
        "Link two hotspots only if they share this fraction of the smaller one.",
        minimum=0,
        maximum=1,
        group=_LINKS,
    )
    max_gap = Integer(
        0,
        "For how many steps a hotspot may be missing, and then go on.",
        minimum=0,
        maximum=100,
        group=_LINKS,
    )
    search_distance = Quantity(
        "Link a hotspot that ends to the nearest that begins, if their centres are at most this "
        "far apart for each step. It is in metres for degrees. Unset (0 in ParaView), only "
        "overlap links.",
        group=_LINKS,
    )
    statistics = FieldArrays(
        "Other fields, whose mean, extremes and integral in each hotspot join the features.",
        group=_LINKS,
        advanced=True,
    )
    draw_events = Flag(
        False,
        "Draw the events that count at the map's time. They may identify people.",
        **drawn(),
    )
    borderline = Number(
        0.0,
        "Darken the ground that is short of the threshold by at most this fraction of it.",
        minimum=0,
        maximum=1,
        slider=(0, 0.5),
        **drawn(_BY_LEVEL),
    )


class NestingSettings(TrackSettings):
    levels = Values(
        "The values of the field at which to track. Unset, three come from the level chart."
    )
