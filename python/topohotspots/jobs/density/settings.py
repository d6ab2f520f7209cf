"""What can be set in a density, and in a layered map."""

from __future__ import annotations

from typing import ClassVar

from ...io.events.choice import NONE
from ...methods.density.kernels import SPATIAL, TEMPORAL, ZHANG
from ...methods.density.plan import NORMALIZATIONS, PROBABILITY
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    OFF,
    ON,
    AxisNames,
    Choice,
    Duration,
    FieldArray,
    File,
    Flag,
    Integer,
    Number,
    Numbers,
    Quantity,
    Text,
    Texts,
    Time,
)
from ..framework.shared_settings import (
    SHAPES,
    ClassSettings,
    StreamSettings,
    WorldMapSettings,
    classes_choice,
)
from ..reading.settings import NO_HOTSPOTS, ColumnSettings, SeriesSettings, z_column_setting

SERIES, CUBE, ALL_TIME = "Time Series", "Space-Time Cube", "All Time"
_FLAT, _SOLID = Is("dimensions", 2), Is("dimensions", 3)
_STEPPED = Is("mode", SERIES, CUBE)
_TIMED = _STEPPED & Fact(
    "events are smoothed over time, which in 3D needs a time column",
    lambda job: job.settings.dimensions == 2 or job.volumes.smooths,
)
_CONTOURED = Fact("`contour_level` is above 0", lambda job: job.settings.contour_level)
_CATEGORISED = Fact(
    "`by_category` or `ratio_of` is given",
    lambda job: job.events.categories or job.settings.category_column == NONE,
)
_CHOSEN = "Unset (0 in ParaView),"
_COLORS, _CONTOURS, _HEIGHT = "Colors", "Contours", "Height"


class DensitySettings(ColumnSettings, StreamSettings):
    conditions: ClassVar = {"category_column": _CATEGORISED}

    mode = Choice(SERIES, (SERIES, CUBE, ALL_TIME), aliases={"cube": CUBE, "series": SERIES}).about(
        "Time Series computes one slice for each time step on request. Space-Time Cube stacks all "
        "slices, with time as z. All Time is one map of all events, and needs no times. "
        "In 3D, a cube is a time series too, and points without times give one volume."
    )
    spatial_bandwidth = Quantity(group="Smoothing").about(
        "How far an event reaches (for a Gaussian, its standard deviation), in metres for "
        f"latitude and longitude, else in the data's unit. {_CHOSEN} Silverman's rule picks it."
    )
    temporal_bandwidth = Duration(group="Smoothing", when=_TIMED).about(
        "How long before and after an event it counts (for a Gaussian, its standard deviation), "
        f"in days for dates. {_CHOSEN} Silverman's rule picks it."
    )
    spatial_kernel = Choice(
        "Epanechnikov",
        (*SPATIAL, ZHANG),
        aliases={"Product Epanechnikov": "Epanechnikov", "zhang": ZHANG},
        group="Smoothing",
    ).about(
        "The shape of an event in space. Epanechnikov is the product of one along each axis; "
        f"the others are round. {ZHANG} is Linear, with that thesis's finer default bandwidth."
    )
    temporal_kernel = Choice(
        "Triangular", tuple(TEMPORAL), aliases={"past": "Past Only"}, group="Smoothing", when=_TIMED
    ).about("The shape of an event in time. Past Only never looks ahead, as a forecast needs.")
    neighbors = Integer(None, minimum=1, group="Smoothing", when=_FLAT).about(
        "Widen each event's kernel to reach this many other events, where they are sparse. "
        f"{_CHOSEN} all have the same bandwidth."
    )
    resolution = Integer(128, minimum=2, group="Grid", when=Is("cell_size", None)).about(
        "Grid points along each side."
    )
    resolution_y = Integer(
        None, minimum=2, group="Grid", advanced=True, when=Is("cell_size", None)
    ).about(f"Grid points along y. {_CHOSEN} it is the same as along x.")
    cell_size = Quantity(group="Grid", advanced=True).about(
        "The distance between grid points. If set, cells are square and the resolution follows."
    )
    grid_bounds = Numbers(4, group="Grid", advanced=True).about(
        f"x min, x max, y min, y max. {_CHOSEN} they are the events', padded by the bandwidth."
    )
    keep_outliers = Flag(False, group="Grid").about(
        "Let a few events that lie far off in place or time set the default bounds, time range "
        "and bandwidths too."
    )
    time_step = Duration(group="Time", when=_TIMED).about(
        f"Time between slices. {_CHOSEN} it is a day for dates that span two weeks or more."
    )
    grid_start = Time(group="Time").about(
        "The first date or time of the density. Earlier events still count in it. Unset, that of "
        "the first event."
    )
    grid_end = Time(group="Time").about(
        "The last date or time of the density. Unset, that of the last event."
    )
    normalization = Choice(PROBABILITY, NORMALIZATIONS, group="Output").about(
        "Probability integrates to 1. Intensity is events per area and time. "
        "Unit Range is scaled so that the highest value of all is 1."
    )
    by_category = Flag(False, group="Output").about(
        "Add one field a category; they sum to Density."
    )
    ratio_of = Texts(group="Output", advanced=True, when=_FLAT).about(
        "Add the field Ratio: the density of these categories over that of all events."
    )
    ratio_minimum = Number(
        5.0, minimum=0, group="Output", advanced=True, when=_FLAT & Given("ratio_of")
    ).about(
        "The ratio is NaN where the density is less than this many events give at their own place."
    )
    within = File(*SHAPES, group="Edges", when=_FLAT).about(
        "The polygons in which events could be recorded. The density is corrected at their edge, "
        "and is 0 outside. Events outside are left out."
    )
    end_correction = Choice(None, (ON, OFF), group="Edges", when=_FLAT & _STEPPED).about(
        "Correct the density near the first and the last event, where a part of the temporal "
        "kernel has no data. Unset, it is on if there are such polygons."
    )
    dimensions = Integer(2, minimum=2, maximum=3).about(
        "2 is a map of x and y. 3 is a volume of x, y and z for each time step, in which points "
        "weigh their mass if a column is named so."
    )
    z_column = z_column_setting(
        _SOLID | Fact(f"it is {NONE}", lambda job: job.settings.z_column == NONE)
    )
    resolution_z = Integer(
        None, minimum=2, group="Grid", advanced=True, when=_SOLID & Is("cell_size", None)
    ).about(f"Grid points along z. {_CHOSEN} it is the same as along x.")
    z_bounds = Numbers(2, group="Grid", advanced=True, when=_SOLID).about(
        f"z min, z max. {_CHOSEN} they are the points', padded by the bandwidth."
    )
    periodic = AxisNames(group="Grid", when=_SOLID).about(
        "The axes along which space repeats, such as xyz. The bounds are then one period."
    )

    @property
    def all_time(self) -> bool:
        return bool(self.mode == ALL_TIME)


class LayeredMapSettings(SeriesSettings, ClassSettings, WorldMapSettings):
    conditions = NO_HOTSPOTS

    scalars = FieldArray().about("The field that gives the colours. Unset, the active scalars.")
    minimum_value = Text(group=_COLORS).about("Show no colour under this value.")
    maximum_value = Text(group=_COLORS).about("Show no colour above this value.")
    color_start = Time(group=_COLORS).about(
        "Colour by the mean from this time on, not by the current step."
    )
    color_end = Time(group=_COLORS).about("Colour by the mean up to this time.")
    contour_by = FieldArray(none="(as the colors)", group=_CONTOURS, when=_CONTOURED).about(
        "The field that gives the contours. Unset, that of the colours."
    )
    contour_level = Number(0.3, minimum=0, maximum=1, slider=(0, 1), group=_CONTOURS).about(
        "Where the contour runs, as a fraction of that field's range. 0 draws none."
    )
    ghost_steps = Integer(
        0,
        minimum=0,
        slider=(0, 30),
        group=_CONTOURS,
        when=_CONTOURED & Is("contour_start", None) & Is("contour_end", None),
    ).about("How many earlier steps' contours show, fading.")
    contour_start = Time(group=_CONTOURS, when=_CONTOURED).about(
        "Draw the contour of the mean from this time on."
    )
    contour_end = Time(group=_CONTOURS, when=_CONTOURED).about(
        "Draw the contour of the mean up to this time."
    )
    height_by = FieldArray(none="(flat)", group=_HEIGHT).about(
        "The field that gives the height. Unset, the map is flat."
    )
    classes = classes_choice("Exponential")
