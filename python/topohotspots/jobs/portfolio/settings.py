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
        "The file to read. For Marxan: its folder, its input.dat or its pu.dat.",
        paraview_only=True,
    )
    id_column = Text("The column of ids. Unset, one named id; else parcels are numbered from 1.")


class SimulatedParcelSettings(Settings):
    across = Integer(28, "How many parcels lie along each side.", minimum=2, maximum=2000)
    seed = Integer(1, "The same seed gives the same parcels.", minimum=0, maximum=2**31 - 1)


class DownscalingSettings(Settings):
    distance_to = Files(
        "geojson json gpkg shp zip",
        "Features",
        "Files of areas, lines or points. Each gives an attribute to_NAME, "
        "the distance to the nearest.",
    )
    rasters = Files("tif tiff img asc", "Rasters", "Files whose bands each give an attribute.")
    statistic = Choice(
        MEAN,
        STATISTICS,
        "How a parcel's patches are summed up. In a sum, a patch has its share of a raster's cell, "
        "and a field is integrated.",
        aliases={"min": STATISTICS[1], "max": STATISTICS[2]},
        when=_LAYERED,
    )
    patch_size = Quantity(
        "The side of a patch; in metres, if the coordinates are known.", default=30.0, when=_LAYERED
    )
    prefix = Text(
        "Put before the new names, such as for a second statistic of the same layer.", when=_LAYERED
    )


class PlanSettings(Settings):
    """Those that a saved plan keeps."""

    budget = Text(
        "The most that may be spent: a number, or a share of all costs such as 30%. If nothing is "
        f"asked for, the cost of the locked parcels and {DEFAULT_SHARE:.0%} of that of the "
        "eligible rest.",
        group=SOLVING,
    )
    area_target = Text(
        "The least area: a number, in m² if the coordinates are known, or a share.", group=SOLVING
    )
    constraints = Texts(
        "Bounds on the plan's totals, such as birds >= 30% or roads <= 12. "
        "A * in a name stands for "
        "any letters. Marxan's targets hold for the attributes that have none here.",
        group=SOLVING,
    )
    objective = Choice(
        None,
        (MOST_AREA, LEAST_COST),
        "Unset, Most Area if there is a budget, else Least Cost.",
        group=SOLVING,
    )
    boundary_penalty = Number(
        0.0,
        "For compact plans: what a unit of outer border costs, in the objective's unit.",
        minimum=0,
        group=SOLVING,
    )
    connected = Flag(
        False, "The plan must be of one piece, whose parcels share borders.", group=SOLVING
    )
    use_blm = Flag(
        True,
        "Where no boundary penalty is given, take the BLM of Marxan's input.dat.",
        when=Fact("the parcels are Marxan's, with a BLM", lambda job: job.parcels.boundary_penalty),
        **_RARELY,
    )
    time_limit = Number(
        60.0, "Seconds after which the best plan so far is taken.", minimum=0.001, group=SOLVING
    )
    gap = Number(
        1e-4, "Stop once no plan can be better by more than this fraction.", minimum=0, **_RARELY
    )
    cost_attribute = Text("The attribute that is the cost. Unset, the one named cost.", **_RARELY)
    area_attribute = Text(
        "The attribute that counts as area. Unset, the one named area.", **_RARELY
    )
    lock_in = Ids("ParcelIds that are in every plan, besides those with locked_in.", **_RARELY)
    lock_out = Ids("ParcelIds that are in none, besides those with locked_out.", **_RARELY)
    search_area = Numbers(
        4, "West, east, south, north: in degrees, if the coordinates are known.", **_SCREEN
    )
    search_region = File(
        "geojson json gpkg shp zip", "Polygons", "Search within these.", advanced=True, **_SCREEN
    )
    shortlist = Ids(
        "Search only these ParcelIds. In ParaView, a selection can set them.",
        advanced=True,
        **_SCREEN,
    )
    ranges = Texts("Bounds that each parcel must keep, such as to_water <= 2000.", **_SCREEN)
    prefer_low = Texts("Attributes to rank by, of which less is better.", **_SCREEN)
    prefer_high = Texts("Attributes to rank by, of which more is better.", **_SCREEN)
    minimum_rank = Number(
        None, "Drop parcels whose median rank is under this.", minimum=0, advanced=True, **_SCREEN
    )
    maximum_rank = Number(
        None, "Drop parcels whose median rank is over this; 1 is the best.", minimum=0, **_SCREEN
    )


class PortfolioSettings(PlanSettings, ClassSettings):
    group_order = SOLVING, SCREENING, *MapSettings.group_order

    selection_action = Choice(
        HIGHLIGHT,
        (HIGHLIGHT, ADD, REMOVE, SHORTLIST),
        "What a selection on the map or a brush on the parallel coordinates does.",
        paraview_only=True,
    )
    added = Ids("ParcelIds that are put into the plan by hand.", group=_ADJUST, advanced=True)
    removed = Ids("ParcelIds that are taken out by hand.", group=_ADJUST, advanced=True)
    start_from = Text("A saved portfolio to adjust, in the place of the optimum.", group=_ADJUST)
    import_plan = File(
        "csv txt dat",
        "Plans",
        "A Marxan solution or a list of ids to adjust.",
        group=_ADJUST,
        advanced=True,
    )
    sweep_steps = Integer(
        0,
        "For how many budgets the trade-off curve has a plan solved. With 0 it is a quick bound.",
        minimum=0,
        maximum=200,
        group=_ADJUST,
    )
    portfolio_file = File(
        "json", "Portfolios", "The file that holds the saved plans.", group=_SAVED, may_be_new=True
    )
    portfolio_name = Text(
        "The name to save this plan under. Unset, Plan and a number.", group=_SAVED
    )
    color_by = Choice(
        CHOICE,
        (CHOICE, RANK, ATTRIBUTE),
        "What the map's colours tell.",
        **drawn(Is("layers", None)),
    )
    attribute = Text(
        "The attribute to colour by. Unset, the cost.",
        **drawn(Is("color_by", ATTRIBUTE) & Is("layers", None)),
    )
    layers = Texts(
        f"Up to {len(parcel_map.INKS)} attributes to stack on the map, each in an ink of its own. "
        "They take the place of Color By.",
        **drawn(),
    )
    show_plan = Flag(True, "Layer: the outline of the plan.", **drawn())
    show_locks = Flag(True, "Layer: locked parcels.", **drawn(_LOCKS))
    show_borders = Flag(True, "Layer: the parcels' borders.", **drawn())
    attributes = Texts(
        f"The attributes in the charts. Unset, the first {MOST_SHOWN}, those in use first.",
        advanced=True,
        **drawn(),
    )
    compare = Texts("The saved plans to compare. Unset, the last three.", advanced=True, **drawn())
    base_plan = Text(
        "The plan that the others are compared with: its name, or # and its place from the left. "
        "Unset, the first. In ParaView, select its map in the comparison.",
        **drawn(),
    )
