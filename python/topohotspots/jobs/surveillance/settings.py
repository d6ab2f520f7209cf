"""What can be set in point density, in an aggregation and in alerts."""

from __future__ import annotations

from ...methods.surveillance.groups import EMPTY, MISSING
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    Choice,
    Corners,
    Duration,
    File,
    Flag,
    Integer,
    Number,
    Quantity,
    Text,
    Texts,
)
from ..framework.shared_settings import SHAPES, ClassSettings, MapSettings, drawn
from ..reading.settings import ColumnSettings

OVERALL, REGION, CATEGORY, HOTSPOT = "Overall", "Region", "Category", "Hotspot"
GROUPS = "Groups"
REGIONS, NEIGHBORS, CIRCLES = "Regions", "Neighbor Groups", "Opacity Circles"
CELLS = "Smallest Cells"
DEFAULT_STEPS = 150
"""Unless it is given, the distance is the events' extent over this."""
_BASELINE = "Baseline"
_IN_REGIONS = Fact(
    "`method` or `group_by` is unset, or goes by regions",
    lambda job: {job.values().get(n) for n in ("method", "group_by")} <= {None, REGION, REGIONS},
)


class RegionSettings(ColumnSettings):
    regions = File(*SHAPES, group=GROUPS, when=_IN_REGIONS).about(
        "A file of polygons, in degrees or in the events' coordinates."
    )
    region_name = Text(group=GROUPS, when=Given("regions")).about(
        "The property that names a region; polygons of one name are one region. Unset, the one "
        "that tells the most apart."
    )


class GroupSettings(RegionSettings):
    group_by = Choice(None, (OVERALL, REGION, CATEGORY, HOTSPOT), group=GROUPS).about(
        "What gets a series of its own. Unset, the regions or hotspots if there are any."
    )
    drawn_area = Corners(group=GROUPS).about(
        "The corners of an area that gets one more series, such as: -87.7 41.8, -87.6 41.8, -87.6 "
        "41.9. They are degrees if the events have those. In ParaView, Ctrl-drag on the map."
    )
    gaps = Choice(None, (EMPTY, MISSING)).about(
        "What a long time without any event is: a quiet time, or missing data that is passed "
        "over. Unset, it is Empty, with a warning."
    )


class PointDensitySettings(GroupSettings, ClassSettings):
    radius = Quantity(default=1000.0).about(
        "How far a neighbourhood reaches: along great circles, in metres, for latitude and "
        "longitude; else in the data's unit."
    )
    grid_size = Quantity().about(
        "For very large data: first move each event to a grid of this spacing. "
        "Unset (0 in ParaView), counts are exact."
    )
    minimum_count = Integer(1, minimum=1, slider=(1, 200)).about(
        "With fewer events around it, an event's tendency is NaN."
    )
    time_step = Duration().about(
        "The width of the histogram's bins. Unset (0 in ParaView), a week."
    )


class AggregationSettings(RegionSettings, ClassSettings):
    method = Choice(
        None,
        (REGIONS, NEIGHBORS, CIRCLES, CELLS),
        aliases={
            "neighbors": NEIGHBORS,
            "neighbours": NEIGHBORS,
            "circles": CIRCLES,
            "cells": CELLS,
        },
    ).about(
        "Unset, Regions if there are any, Neighbor Groups if there is a distance or a heat "
        "map, else Smallest Cells. Opacity Circles draws every event for comparison, and "
        "protects nobody."
    )
    distance = Quantity(
        when=Is("method", NEIGHBORS, CIRCLES) | (Is("method", None) & Is("regions", None))
    ).about(
        "Events under this far apart are in one group; or the radius of an opacity circle. "
        f"Unset (0 in ParaView), 1/{DEFAULT_STEPS} of the events' extent, unless one "
        "chain would then hold most events, or hardly any would show."
    )
    withhold_under = Integer(5, minimum=2, slider=(2, 100)).about(
        "Counts above 0 and under this are suppressed."
    )
    cases = Texts().about("The categories whose rate is wanted. Unset, all events.")
    population = Text(group=GROUPS).about(
        "The regions' property to divide by. Unset, the rate is over all events."
    )
    rate_per = Number(100_000.0, minimum=1, group=GROUPS, when=Given("population")).about(
        "How many of the population a rate is given for."
    )
    opacity = Number(
        0.1, minimum=0.001, maximum=1, advanced=True, **drawn(Is("method", CIRCLES))
    ).about("Of one opacity circle.")
    heat_map = Flag(False, **drawn()).about(
        "Draw the density of the events under the neighbour groups."
    )
    over_time = Flag(False, when=Is("time_step", None)).about(
        "Count each time step on its own, so that the map follows the clock."
    )
    time_step = Duration().about(
        "The time that one map covers. It implies Over Time. Unset (0 in ParaView), a day, a week, "
        "a month or more, so that a step has enough events."
    )


class AlertSettings(GroupSettings, MapSettings):
    time_step = Duration(default=1.0).about(
        "The time that one count covers; in days, for dates. It is never less than the dates' "
        "own spacing, such as a month."
    )
    k = Number(1.0, minimum=0, slider=(0, 3)).about("The shift to ignore, in standard deviations.")
    threshold = Number(4.0, minimum=0, slider=(0, 10)).about("A score above this is an alert.")
    baseline = Integer(28, minimum=2, group=_BASELINE).about(
        "How many steps give the mean and the deviation."
    )
    guard_band = Integer(2, minimum=0, group=_BASELINE).about(
        "How many steps lie between the baseline and the one that it judges, so that an outbreak "
        "does not hide in its own baseline."
    )
    minimum_deviation = Number(1.0, minimum=0, group=_BASELINE).about(
        "A floor under the deviation, for rare events."
    )
    chart_steps = Integer(120, minimum=2, **drawn()).about(
        "How many steps the control chart shows."
    )
