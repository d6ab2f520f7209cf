"""What can be set in the search for hotspots and outbreaks."""

from __future__ import annotations

from typing import Any

from ..framework.conditions import Fact, Given
from ..framework.settings import (
    OFF,
    ON,
    Choice,
    Duration,
    File,
    Flag,
    Ids,
    Integer,
    Number,
    Numbers,
    Quantity,
    Text,
    Texts,
    Time,
)
from ..framework.shared_settings import (
    PICTURES_GROUP,
    SHAPES,
    MapSettings,
    PlaceNameSettings,
    WorldMapSettings,
)
from ..reading.settings import ColumnSettings

EACH = "each"
SELECTING = "since", "until", "categories"
_COMPARE, _EXTENT = "Compare With", "Extent"
_RARELY: dict[str, Any] = {"group": _EXTENT, "advanced": True}
_TIMED = Fact("the events have times", lambda job: job.events.time is not None)
_HOTSPOTS = "Standing Hotspots"
OUTBREAKS = "Outbreaks"


class FindingsSettings(ColumnSettings, MapSettings, PlaceNameSettings, WorldMapSettings):
    highlight_outbreaks = Ids(
        group=PICTURES_GROUP,
        advanced=True,
        when=Fact("there is such an outbreak", lambda job: job.marked_outbreaks),
    ).about("Outbreaks to highlight. In ParaView, a selection sets them.")
    prospective = Flag(False, group=OUTBREAKS).about(
        "Test only for outbreaks that are alive at the last date, as in a daily run."
    )
    replicates = Integer(99, minimum=19, maximum=99_999, group=OUTBREAKS, when=_TIMED).about(
        "How many times the dates are permuted. More make the p-values more exact."
    )
    max_duration = Duration(group=OUTBREAKS, advanced=True, when=_TIMED).about(
        "The longest time that is tested as one outbreak. Unset (0 in ParaView), half of the "
        "period, and at most a year."
    )
    keep_weekdays = Choice(None, (ON, OFF), group=OUTBREAKS, advanced=True, when=_TIMED).about(
        "Permute dates only within their weekday; with hourly steps, within their hour of the day. "
        "Unset, it is on if places differ in their busy days."
    )
    max_outbreaks = Integer(100, minimum=1, group=OUTBREAKS, advanced=True, when=_TIMED).about(
        "The most outbreaks to list."
    )
    spatial_bandwidth = Quantity(group=_HOTSPOTS).about(
        "The standard deviation of the Gaussian that smooths the events, in metres for latitude "
        "and longitude, else in the data's unit. Unset (0 in ParaView), the data chooses it."
    )
    smoothing = Number(1.0, minimum=0.05, maximum=20, group=_HOTSPOTS).about(
        "A factor on the bandwidth: 0.5 gives finer hotspots, and 2 coarser ones."
    )
    time_step = Duration(advanced=True, when=_TIMED).about(
        "The time that one step covers. Unset (0 in ParaView), it follows the dates: hours, days, "
        "weeks, months or years."
    )
    categories = Texts().about("Analyse only the events of these categories.")
    alpha = Number(0.05, minimum=1e-9, maximum=0.5).about(
        "The highest p-value that counts as real, for hotspots, trends and outbreaks alike."
    )
    seed = Integer(0, minimum=0, maximum=2**31 - 1, advanced=True).about(
        "The same seed gives the same answer."
    )
    within = File(*SHAPES, group=_COMPARE).about(
        "The polygons in which events could be recorded. The density is corrected at their edge, "
        "and events outside are left out."
    )
    population = File(f"{SHAPES[0]} tif tiff asc img", "Regions or rasters", group=_COMPARE).about(
        "The people at risk: regions with a population, or a raster of people in each cell. "
        "Hotspots are then those of the relative risk."
    )
    population_attribute = Text(group=_COMPARE, advanced=True, when=Given("population")).about(
        "The attribute or band that holds the population. Unset, it is found by name."
    )
    controls = Texts(group=_COMPARE).about(
        "The categories that stand for the people at risk. Hotspots are then those of the other "
        "events' relative risk."
    )
    since = Time(**_RARELY).about("The first date or time. Unset, that of the first event.")
    until = Time(**_RARELY).about("The last date or time. Unset, that of the last event.")
    bounds = Numbers(4, hidden=True, **_RARELY).about(
        "x min, x max, y min, y max. Events outside are left out."
    )
    keep_outliers = Flag(False, **_RARELY).about(
        "Analyse the few events that lie far off in place or time too."
    )
