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
        "Outbreaks to highlight. In ParaView, a selection sets them.",
        group=PICTURES_GROUP,
        advanced=True,
        when=Fact("there is such an outbreak", lambda job: job.marked_outbreaks),
    )
    prospective = Flag(
        False,
        "Test only for outbreaks that are alive at the last date, as in a daily run.",
        group=OUTBREAKS,
    )
    replicates = Integer(
        99,
        "How many times the dates are permuted. More make the p-values more exact.",
        minimum=19,
        maximum=99_999,
        group=OUTBREAKS,
        when=_TIMED,
    )
    max_duration = Duration(
        "The longest time that is tested as one outbreak. Unset (0 in ParaView), half of the "
        "period, and at most a year.",
        group=OUTBREAKS,
        advanced=True,
        when=_TIMED,
    )
    keep_weekdays = Choice(
        None,
        (ON, OFF),
        "Permute dates only within their weekday; with hourly steps, within their hour of the day. "
        "Unset, it is on if places differ in their busy days.",
        group=OUTBREAKS,
        advanced=True,
        when=_TIMED,
    )
    max_outbreaks = Integer(
        100, "The most outbreaks to list.", minimum=1, group=OUTBREAKS, advanced=True, when=_TIMED
    )
    spatial_bandwidth = Quantity(
        "The standard deviation of the Gaussian that smooths the events, in metres for latitude "
        "and longitude, else in the data's unit. Unset (0 in ParaView), the data chooses it.",
        group=_HOTSPOTS,
    )
    smoothing = Number(
        1.0,
        "A factor on the bandwidth: 0.5 gives finer hotspots, and 2 coarser ones.",
        minimum=0.05,
        maximum=20,
        group=_HOTSPOTS,
    )
    time_step = Duration(
        "The time that one step covers. Unset (0 in ParaView), it follows the dates: hours, days, "
        "weeks, months or years.",
        advanced=True,
        when=_TIMED,
    )
    categories = Texts("Analyse only the events of these categories.")
    alpha = Number(
        0.05,
        "The highest p-value that counts as real, for hotspots, trends and outbreaks alike.",
        minimum=1e-9,
        maximum=0.5,
    )
    seed = Integer(
        0, "The same seed gives the same answer.", minimum=0, maximum=2**31 - 1, advanced=True
    )
    within = File(
        *SHAPES,
        "The polygons in which events could be recorded. The density is corrected at their edge, "
        "and events outside are left out.",
        group=_COMPARE,
    )
    population = File(
        f"{SHAPES[0]} tif tiff asc img",
        "Regions or rasters",
        "The people at risk: regions with a population, or a raster of people in each cell. "
        "Hotspots are then those of the relative risk.",
        group=_COMPARE,
    )
    population_attribute = Text(
        "The attribute or band that holds the population. Unset, it is found by name.",
        group=_COMPARE,
        advanced=True,
        when=Given("population"),
    )
    controls = Texts(
        "The categories that stand for the people at risk. Hotspots are then those of the other "
        "events' relative risk.",
        group=_COMPARE,
    )
    since = Time("The first date or time. Unset, that of the first event.", **_RARELY)
    until = Time("The last date or time. Unset, that of the last event.", **_RARELY)
    bounds = Numbers(
        4, "x min, x max, y min, y max. Events outside are left out.", hidden=True, **_RARELY
    )
    keep_outliers = Flag(
        False, "Analyse the few events that lie far off in place or time too.", **_RARELY
    )
