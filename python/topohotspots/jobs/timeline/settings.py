"""What can be set in a timeline, and in reading its places."""

from __future__ import annotations

from ...methods.timeline.hierarchy import COLUMNS, KINDS
from ...methods.timeline.orders import HILBERT, LINKAGES, METHODS
from ...methods.timeline.quality import BEST_FIT, SCALES
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    Choice,
    Column,
    Duration,
    FieldArray,
    Files,
    Flag,
    Integer,
    Number,
    Quantity,
    TableFile,
    Text,
    Texts,
    Time,
)
from ..framework.shared_settings import ClassSettings, MapSettings, classes_choice, drawn
from ..reading.settings import NO_HOTSPOTS, FieldSettings, FileSettings
from .pictures import comparison

_PLACES = "Places"
_ORDER = "Ordering"
_PEOPLED = Fact("`population_column` is given", lambda job: job.arranged.per)
_AROUND_NEXUS = Is("from_place", None) & Is("to_place", None)


class PlaceFileSettings(FileSettings):
    category_column = weight_column = None

    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip xlsx parquet xls ods",
        "Places (TopoHotspots)",
        paraview_only=True,
    ).about("The file to read.")
    hierarchy_columns = Texts().about(
        "The columns of the hierarchy, from the coarsest to the one that names the place. "
        "Unset, each position, or each row of a wide table, is a place."
    )
    value_column = Column().about("A long table's column of values. Found by name unless chosen.")
    cumulative = Flag(False).about(
        "The values are running totals: take their rise from step to step."
    )
    population_column = Column().about("A column to divide the values by. None unless chosen.")


class TimelineSettings(FieldSettings, ClassSettings):
    group_order = _PLACES, *MapSettings.group_order
    conditions = NO_HOTSPOTS

    order = Choice(HILBERT, METHODS).about(
        "Two curves; clustering by distance, with six linkages; clustering by flows or by dynamic "
        "time warping; the first passing of the threshold; or for each subtree, whichever of the "
        "first eight has the highest M1 + M2."
    )
    subtree = Text().about("The place to drill down to: a name, or a path such as New York/Kings.")
    hierarchy_level = Integer(None, minimum=1).about(
        "The level to show, from 1 at the top. Unset (0 in ParaView), the lowest."
    )
    level_orders = Texts(group=_ORDER, advanced=True).about(
        "Orders for single levels, from the top. The rest take Order."
    )
    optimal_leaves = Flag(False, group=_ORDER).about(
        "Turn each cluster so that neighbours in the row are nearest."
    )
    linkage = Choice("Average", LINKAGES, group=_ORDER, advanced=True).about("For Flow and DTW.")
    flows = TableFile("csv tsv txt gz xlsx", "Flows", group=_ORDER, advanced=True).about(
        "For Flow: a table of from, to and amount, by name; or a square one."
    )
    threshold = Number(None, minimum=0, group=_ORDER).about(
        "For First Passing and the trendsetters. Unset (0 in ParaView), the upper quartile of the "
        "positive values."
    )
    neighbors = Integer(None, minimum=1, group=_ORDER, advanced=True).about(
        "k of the scores. Unset (0 in ParaView), 8 on a grid and else 5."
    )
    similar_in_period = Flag(
        False, group=_ORDER, when=Given("zoom_start") | Given("zoom_end")
    ).about("DTW and First Passing judge the series only from Zoom Start to Zoom End.")
    stress_scale = Choice(BEST_FIT, SCALES, group=_ORDER, advanced=True).about(
        "How the metric stress brings the row and the map to one scale. Franke et al. (2021) "
        "divide each by its largest distance."
    )
    nexus = Text(**drawn(_AROUND_NEXUS)).about(
        "The place in the middle of the detail. Unset, the highlighted one, or the highest."
    )
    radius = Quantity(**drawn(_AROUND_NEXUS)).about(
        "How far from the nexus the detail reaches. Unset (0 in ParaView), to ten places."
    )
    level_radii = Texts(advanced=True, **drawn(_AROUND_NEXUS)).about(
        "Radii for single levels, from the top. The rest take Radius."
    )
    from_place = Text(**drawn(Is("highlight", None))).about(
        "The first place of a range in the row, which the map and the detail then show. In "
        "ParaView, Ctrl-drag on the timeline."
    )
    to_place = Text(**drawn(Is("highlight", None))).about("The last place of that range.")
    zoom_start = Time(**drawn()).about("The first date or time of the detail and the map.")
    zoom_end = Time(**drawn()).about("The last date or time of the detail and the map.")
    show_path = Flag(False, **drawn()).about("Draw the order's path on the map.")
    sort_by = Choice("M1", tuple(comparison.TITLES), **drawn()).about(
        "The score that the orders are listed by."
    )
    classes = classes_choice("Ramp")
    hierarchy = Choice(COLUMNS, KINDS, group=_PLACES).about(
        "The input's own levels, nested grid cells, clusters, or none."
    )
    cell_size = Quantity(group=_PLACES).about(
        "Sum up the input in square cells of this size. Events and fields always are; unset (0 in "
        "ParaView), in about 48 across."
    )
    time_step = Duration(group=_PLACES).about(
        "The time that one row sums up. Unset (0 in ParaView), the input's own."
    )
    scalars = FieldArray(group=_PLACES, advanced=True).about(
        "For a field: its array. Unset, the active scalars."
    )
    rate_per = Number(100_000.0, minimum=1, group=_PLACES, advanced=True, when=_PEOPLED).about(
        "If places have a population: for how many a value is given."
    )
    second_scalars = FieldArray(none="(none)", group=_PLACES, advanced=True).about(
        "For a field: the array of a second variable, which the map and the detail show too."
    )
