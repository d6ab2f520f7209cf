"""What can be set in reading parcels, in downscaling layers, and in a plan."""

from __future__ import annotations

from typing import Any

from ...methods.portfolio.downscale import MEAN, STATISTICS
from ..framework.conditions import Fact, Given, Is
from ..framework.settings import (
    Choice,
    File,
    Files,
    Flag,
    Ids,
    Integer,
    Number,
    Numbers,
    Quantity,
    Settings,
    Text,
    Texts,
)
from ..framework.shared_settings import ClassSettings, MapSettings, drawn
from .pictures import parcel_map

MOST_AREA, LEAST_COST = "Most Area", "Least Cost"
SCREENING, SOLVING = "Screening", "Optimisation"
_SCREEN: dict[str, Any] = {"group": SCREENING}
_RARELY: dict[str, Any] = {"group": SOLVING, "advanced": True}
DEFAULT_SHARE = 0.2
HIGHLIGHT, ADD, REMOVE, SHORTLIST = "Highlight", "Add", "Remove", "Shortlist"
CHOICE, RANK, ATTRIBUTE = "Choice", "Rank", "Attribute"
_ADJUST, _SAVED, MOST_SHOWN = "Adjusting", "Portfolios", 6
BY_ID = {"lock_in": "lock_in", "lock_out": "lock_out", "added": "add", "removed": "remove"}
"""The settings that hold rows, and the command's options for them."""
_LOCKS = Fact("a parcel is locked", lambda job: any(mask.any() for mask in job.planning.locks))
_LAYERED = Given("distance_to") | Given("rasters") | Given("field", "a `field` is given")


class ParcelFileSettings(Settings):
    file_name = Files(
        "geojson json gpkg shp zip tif tiff csv tsv txt gz xlsx parquet dat",
        "Parcels (TopoHotspots)",
        paraview_only=True,
    ).about("The file to read. For Marxan: its folder, its input.dat or its pu.dat.")
    id_column = Text().about(
        "The column of ids. Unset, one named id; else parcels are numbered from 1."
    )


class SimulatedParcelSettings(Settings):
    across = Integer(28, minimum=2, maximum=2000).about("How many parcels lie along each side.")
    seed = Integer(1, minimum=0, maximum=2**31 - 1).about("The same seed gives the same parcels.")


class DownscalingSettings(Settings):
    distance_to = Files("geojson json gpkg shp zip", "Features").about(
        "Files of areas, lines or points. Each gives an attribute to_NAME, "
        "the distance to the nearest."
    )
    rasters = Files("tif tiff img asc", "Rasters").about(
        "Files whose bands each give an attribute."
    )
    statistic = Choice(
        MEAN, STATISTICS, aliases={"min": STATISTICS[1], "max": STATISTICS[2]}, when=_LAYERED
    ).about(
        "How a parcel's patches are summed up. In a sum, a patch has its share of a raster's cell, "
        "and a field is integrated."
    )
    patch_size = Quantity(default=30.0, when=_LAYERED).about(
        "The side of a patch; in metres, if the coordinates are known."
    )
    prefix = Text(when=_LAYERED).about(
        "Put before the new names, such as for a second statistic of the same layer."
    )


class PlanSettings(Settings):
    """Those that a saved plan keeps."""

    budget = Text(group=SOLVING).about(
        "The most that may be spent: a number, or a share of all costs such as 30%. If nothing is "
        f"asked for, the cost of the locked parcels and {DEFAULT_SHARE:.0%} of that of the "
        "eligible rest."
    )
    area_target = Text(group=SOLVING).about(
        "The least area: a number, in m² if the coordinates are known, or a share."
    )
    constraints = Texts(group=SOLVING).about(
        "Bounds on the plan's totals, such as birds >= 30% or roads <= 12. "
        "A * in a name stands for "
        "any letters. Marxan's targets hold for the attributes that have none here."
    )
    objective = Choice(None, (MOST_AREA, LEAST_COST), group=SOLVING).about(
        "Unset, Most Area if there is a budget, else Least Cost."
    )
    boundary_penalty = Number(0.0, minimum=0, group=SOLVING).about(
        "For compact plans: what a unit of outer border costs, in the objective's unit."
    )
    connected = Flag(False, group=SOLVING).about(
        "The plan must be of one piece, whose parcels share borders."
    )
    use_blm = Flag(
        True,
        when=Fact("the parcels are Marxan's, with a BLM", lambda job: job.parcels.boundary_penalty),
        **_RARELY,
    ).about("Where no boundary penalty is given, take the BLM of Marxan's input.dat.")
    time_limit = Number(60.0, minimum=0.001, group=SOLVING).about(
        "Seconds after which the best plan so far is taken."
    )
    gap = Number(1e-4, minimum=0, **_RARELY).about(
        "Stop once no plan can be better by more than this fraction."
    )
    cost_attribute = Text(**_RARELY).about(
        "The attribute that is the cost. Unset, the one named cost."
    )
    area_attribute = Text(**_RARELY).about(
        "The attribute that counts as area. Unset, the one named area."
    )
    lock_in = Ids(**_RARELY).about(
        "ParcelIds that are in every plan, besides those with locked_in."
    )
    lock_out = Ids(**_RARELY).about("ParcelIds that are in none, besides those with locked_out.")
    search_area = Numbers(4, **_SCREEN).about(
        "West, east, south, north: in degrees, if the coordinates are known."
    )
    search_region = File("geojson json gpkg shp zip", "Polygons", advanced=True, **_SCREEN).about(
        "Search within these."
    )
    shortlist = Ids(advanced=True, **_SCREEN).about(
        "Search only these ParcelIds. In ParaView, a selection can set them."
    )
    ranges = Texts(**_SCREEN).about("Bounds that each parcel must keep, such as to_water <= 2000.")
    prefer_low = Texts(**_SCREEN).about("Attributes to rank by, of which less is better.")
    prefer_high = Texts(**_SCREEN).about("Attributes to rank by, of which more is better.")
    minimum_rank = Number(None, minimum=0, advanced=True, **_SCREEN).about(
        "Drop parcels whose median rank is under this."
    )
    maximum_rank = Number(None, minimum=0, **_SCREEN).about(
        "Drop parcels whose median rank is over this; 1 is the best."
    )


class PortfolioSettings(PlanSettings, ClassSettings):
    group_order = SOLVING, SCREENING, *MapSettings.group_order

    selection_action = Choice(
        HIGHLIGHT, (HIGHLIGHT, ADD, REMOVE, SHORTLIST), paraview_only=True
    ).about("What a selection on the map or a brush on the parallel coordinates does.")
    added = Ids(group=_ADJUST, advanced=True).about("ParcelIds that are put into the plan by hand.")
    removed = Ids(group=_ADJUST, advanced=True).about("ParcelIds that are taken out by hand.")
    start_from = Text(group=_ADJUST).about(
        "A saved portfolio to adjust, in the place of the optimum."
    )
    import_plan = File("csv txt dat", "Plans", group=_ADJUST, advanced=True).about(
        "A Marxan solution or a list of ids to adjust."
    )
    sweep_steps = Integer(0, minimum=0, maximum=200, group=_ADJUST).about(
        "For how many budgets the trade-off curve has a plan solved. With 0 it is a quick bound."
    )
    portfolio_file = File("json", "Portfolios", group=_SAVED, may_be_new=True).about(
        "The file that holds the saved plans."
    )
    portfolio_name = Text(group=_SAVED).about(
        "The name to save this plan under. Unset, Plan and a number."
    )
    color_by = Choice(CHOICE, (CHOICE, RANK, ATTRIBUTE), **drawn(Is("layers", None))).about(
        "What the map's colours tell."
    )
    attribute = Text(**drawn(Is("color_by", ATTRIBUTE) & Is("layers", None))).about(
        "The attribute to colour by. Unset, the cost."
    )
    layers = Texts(**drawn()).about(
        f"Up to {len(parcel_map.INKS)} attributes to stack on the map, each in an ink of its own. "
        "They take the place of Color By."
    )
    show_plan = Flag(True, **drawn()).about("Layer: the outline of the plan.")
    show_locks = Flag(True, **drawn(_LOCKS)).about("Layer: locked parcels.")
    show_borders = Flag(True, **drawn()).about("Layer: the parcels' borders.")
    attributes = Texts(advanced=True, **drawn()).about(
        f"The attributes in the charts. Unset, the first {MOST_SHOWN}, those in use first."
    )
    compare = Texts(advanced=True, **drawn()).about(
        "The saved plans to compare. Unset, the last three."
    )
    base_plan = Text(**drawn()).about(
        "The plan that the others are compared with: its name, or # and its place from the left. "
        "Unset, the first. In ParaView, select its map in the comparison."
    )
