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
        "The file to read.",
        paraview_only=True,
    )
    hierarchy_columns = Texts(
        "The columns of the hierarchy, from the coarsest to the one that names the place. "
        "Unset, each position, or each row of a wide table, is a place."
    )
    value_column = Column("A long table's column of values. Found by name unless chosen.")
    cumulative = Flag(False, "The values are running totals: take their rise from step to step.")
    population_column = Column("A column to divide the values by. None unless chosen.")


class TimelineSettings(FieldSettings, ClassSettings):
    group_order = _PLACES, *MapSettings.group_order
    conditions = NO_HOTSPOTS

    order = Choice(
        HILBERT,
        METHODS,
        "Two curves; clustering by distance, with six linkages; clustering by flows or by dynamic "
        "time warping; the first passing of the threshold; or for each subtree, whichever of the "
        "first eight has the highest M1 + M2.",
    )
    subtree = Text("The place to drill down to: a name, or a path such as New York/Kings.")
    hierarchy_level = Integer(
        None, "The level to show, from 1 at the top. Unset (0 in ParaView), the lowest.", minimum=1
    )
    level_orders = Texts(
        "Orders for single levels, from the top. The rest take Order.", group=_ORDER, advanced=True
    )
    optimal_leaves = Flag(
        False, "Turn each cluster so that neighbours in the row are nearest.", group=_ORDER
    )
    linkage = Choice("Average", LINKAGES, "For Flow and DTW.", group=_ORDER, advanced=True)
    flows = TableFile(
        "csv tsv txt gz xlsx",
        "Flows",
        "For Flow: a table of from, to and amount, by name; or a square one.",
        group=_ORDER,
        advanced=True,
    )
    threshold = Number(
        None,
        "For First Passing and the trendsetters. Unset (0 in ParaView), the upper quartile of the "
        "positive values.",
        minimum=0,
        group=_ORDER,
    )
    neighbors = Integer(
        None,
        "k of the scores. Unset (0 in ParaView), 8 on a grid and else 5.",
        minimum=1,
        group=_ORDER,
        advanced=True,
    )
    similar_in_period = Flag(
        False,
        "DTW and First Passing judge the series only from Zoom Start to Zoom End.",
        group=_ORDER,
        when=Given("zoom_start") | Given("zoom_end"),
    )
    stress_scale = Choice(
        BEST_FIT,
        SCALES,
        "How the metric stress brings the row and the map to one scale. Franke et al. (2021) "
        "divide each by its largest distance.",
        group=_ORDER,
        advanced=True,
    )
    nexus = Text(
        "The place in the middle of the detail. Unset, the highlighted one, or the highest.",
        **drawn(_AROUND_NEXUS),
    )
    radius = Quantity(
        "How far from the nexus the detail reaches. Unset (0 in ParaView), to ten places.",
        **drawn(_AROUND_NEXUS),
    )
    level_radii = Texts(
        "Radii for single levels, from the top. The rest take Radius.",
        advanced=True,
        **drawn(_AROUND_NEXUS),
    )
    from_place = Text(
        "The first place of a range in the row, which the map and the detail then show. In "
        "ParaView, Ctrl-drag on the timeline.",
        **drawn(Is("highlight", None)),
    )
    to_place = Text("The last place of that range.", **drawn(Is("highlight", None)))
    zoom_start = Time("The first date or time of the detail and the map.", **drawn())
    zoom_end = Time("The last date or time of the detail and the map.", **drawn())
    show_path = Flag(False, "Draw the order's path on the map.", **drawn())
    sort_by = Choice(
        "M1", tuple(comparison.TITLES), "The score that the orders are listed by.", **drawn()
    )
    classes = classes_choice("Ramp")
    hierarchy = Choice(
        COLUMNS,
        KINDS,
        "The input's own levels, nested grid cells, clusters, or none.",
        group=_PLACES,
    )
    cell_size = Quantity(
        "Sum up the input in square cells of this size. Events and fields always are; unset (0 in "
        "ParaView), in about 48 across.",
        group=_PLACES,
    )
    time_step = Duration(
        "The time that one row sums up. Unset (0 in ParaView), the input's own.", group=_PLACES
    )
    scalars = FieldArray(
        "For a field: its array. Unset, the active scalars.",
        group=_PLACES,
        advanced=True,
    )
    rate_per = Number(
        100_000.0,
        "If places have a population: for how many a value is given.",
        minimum=1,
        group=_PLACES,
        advanced=True,
        when=_PEOPLED,
    )
    second_scalars = FieldArray(
        "For a field: the array of a second variable, which the map and the detail show too.",
        none="(none)",
        group=_PLACES,
        advanced=True,
    )
