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
    Ids,
    Integer,
    Number,
    Quantity,
    Settings,
    Time,
    Values,
)
from ..framework.shared_settings import (
    ContourSettings,
    MapSettings,
    PlaceNameSettings,
    SideSettings,
    StreamSettings,
    WorldMapSettings,
    drawn,
)
from ..reading.settings import SeriesSettings

ALL_STEPS, EACH_STEP = "All Steps", "Each Step"
_SEGMENTS, _LINKS = "Without One Threshold", "Linking"
_METHOD = "By a Method"
_BY_LEVEL = (
    Is("method", None)
    & Is("labels", None)
    & Is("threshold_field", None)
    & Fact("`threshold_field` is unset", lambda job: job.bound is None)
)
_BY_THRESHOLD = Is("percentile", None) & _BY_LEVEL
_BY_AMOUNTS = _BY_THRESHOLD | Given("method")


class TrackSettings(SeriesSettings, MapSettings, WorldMapSettings, SideSettings):
    """Of both kinds of tracking."""

    scalars = FieldArray().about(
        "The field to track. Unset, the active scalars. A vector gives its magnitude, and so do "
        "names that commas join."
    )
    minima = Flag(False).about("Track lows: the places that are at or below the threshold.")
    z_axis = Choice(None, (TIME, SPACE), advanced=True).about(
        "Time reads a 3D image as a space-time cube. Unset, only a cube that says so is one."
    )
    cache_size = Integer(512, minimum=0, advanced=True, paraview_only=True, hidden=True).about(
        "Megabytes of time steps to keep, so that a new threshold need not ask for them again."
    )
    minimum_hotspot_size = Number(0.0, minimum=0, group=_LINKS).about(
        "Leave out what has less area than this at a step, or in 3D less volume; m² for degrees."
    )
    zoom_start = Time(**drawn()).about("The first date or time that the pictures show.")
    zoom_end = Time(**drawn()).about("The last date or time that the pictures show.")


class TrackingSettings(TrackSettings, StreamSettings, PlaceNameSettings, ContourSettings):
    threshold = Number(0.12, slider=(0, 1), when=_BY_THRESHOLD).about(
        "The value from which a place counts as part of a hotspot."
    )
    relative_threshold = Flag(True, when=Is("percentile", None) & Is("labels", None)).about(
        "Read the threshold as a fraction of the highest value."
    )
    relative_to = Choice(
        ALL_STEPS,
        (ALL_STEPS, EACH_STEP),
        advanced=True,
        when=(Is("relative_threshold", True) & _BY_AMOUNTS) | Given("percentile"),
    ).about("Whose highest value that is. A stream knows only each step's own.")
    percentile = Number(None, minimum=0, maximum=100).about(
        "In the place of the threshold: this percentile of all values, or of each step's own. "
        "Unset (0 in ParaView), the threshold counts."
    )
    threshold_field = FieldArray(none="(none)", group=_SEGMENTS).about(
        "In the place of the threshold: an array that gives one for each place, such as a "
        "climatology."
    )
    method = Choice(None, METHODS, automatic="Threshold", group=_METHOD).about(
        "In the place of the threshold: cut each step as SFT Hotspot Segmentation does, and follow "
        "the segments. Crowns follows a weak peak beside a strong one. Unset (automatic in "
        "ParaView), the threshold counts."
    )
    persistence = Number(0.04, minimum=0, group=_METHOD, when=Given("method")).about(
        "With a method: peaks that rise less than this count as part of a neighbour. If the "
        "threshold is relative, it is a fraction of the field's range, as are the next two."
    )
    level = Number(0.5, group=_METHOD, when=Is("method", *BY_LEVEL)).about(
        "With a superlevel method: the value from which a place counts."
    )
    crown_height = Number(0.2, minimum=0, group=_METHOD, when=Is("method", *BY_CROWN)).about(
        "With a crowns method: how far below its peak a crown reaches."
    )
    labels = FieldArray(none="(none)", group=_SEGMENTS).about(
        "In the place of the threshold: an array that numbers each step's segments, such as TTK's."
    )
    background_label = Integer(-1, group=_SEGMENTS, advanced=True, when=Given("labels")).about(
        "The label of what is no segment. Negative labels are none either."
    )
    minimum_lifetime = Integer(1, minimum=1, group=_LINKS).about(
        "Leave out the hotspots that last fewer steps than this."
    )
    minimum_overlap = Number(0.0, minimum=0, maximum=1, group=_LINKS).about(
        "Link two hotspots only if they share this fraction of the smaller one."
    )
    max_gap = Integer(0, minimum=0, maximum=100, group=_LINKS).about(
        "For how many steps a hotspot may be missing, and then go on."
    )
    search_distance = Quantity(group=_LINKS).about(
        "Follow hotspots that move: look for each within this distance, for each step, of where "
        "it was and of where its motion should take it. It is in metres for degrees. Unset (0 in "
        "ParaView), only overlap links."
    )
    statistics = FieldArrays(group=_LINKS, advanced=True).about(
        "Other fields, whose mean, extremes and integral in each hotspot join the features."
    )
    draw_events = Flag(False, **drawn(Given("counted_events", "`events` are given"))).about(
        "Draw the events that count at the map's time. They may identify people."
    )
    borderline = Number(0.0, minimum=0, maximum=1, slider=(0, 0.5), **drawn(_BY_LEVEL)).about(
        "Darken the ground that is short of the threshold by at most this fraction of it."
    )


class ExtractionSettings(Settings):
    hotspot_ids = Ids().about(
        "The hotspots to keep. In ParaView they start as those that are selected. Unset, all."
    )


class NestingSettings(TrackSettings):
    levels = Values().about(
        "The values of the field at which to track. Unset, three come from the level chart."
    )
