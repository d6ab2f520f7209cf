"""The best parcels for a budget, adjusted by hand and compared."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....core.geo.frame import Frame
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, listing, warn
from ....drawing.shapes import Picture
from ....methods.portfolio import trade_off
from ....methods.portfolio.connected import piece_count, solve_connected
from ....methods.portfolio.limits import format_total
from ....methods.portfolio.optimise import Optimum
from ....methods.portfolio.parcels import LOCKED_IN, LOCKED_OUT
from ....methods.portfolio.plan import Plan
from ...framework.illustrated import DRAWN, Classed, MapArea, Table, area_around
from ...framework.settings import Choice, File, Flag, Ids, Integer, Text, Texts
from ...framework.steps import step, value_step
from ..files.store import read_choice, read_plans, save_plan
from ..pictures import charts, comparison, parallel, parcel_map
from .planning import SCREENING, SOLVING, Planning

HIGHLIGHT, ADD, REMOVE, SHORTLIST = "Highlight", "Add", "Remove", "Shortlist"
CHOICE, RANK, ATTRIBUTE = "Choice", "Rank", "Attribute"
_ADJUST, _SAVED, _CURRENT, _MOST_SHOWN = "Adjusting", "Portfolios", "Current", 6
RESULTS = "Rank", "Eligible", "Optimum", "Selected"


class PortfolioAnalysis(Planning, Classed):
    picture_names = "map", "totals", "distributions", "trade_off", "comparison", "attributes"
    table_names = "parcels", "totals", "trade_off"
    group_order = SOLVING, SCREENING, *Classed.group_order

    selection_action = Choice(
        HIGHLIGHT,
        (HIGHLIGHT, ADD, REMOVE, SHORTLIST),
        "What a selection on the map or a brush on the parallel coordinates does.",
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
    color_by = Choice(CHOICE, (CHOICE, RANK, ATTRIBUTE), "What the map's colours tell.", **DRAWN)
    attribute = Text("The attribute to colour by. Unset, the cost.", **DRAWN)
    layers = Texts(
        f"Up to {len(parcel_map.INKS)} attributes to stack on the map, each in an ink of its own. "
        "They take the place of Color By.",
        **DRAWN,
    )
    show_plan = Flag(True, "Layer: the outline of the plan.", **DRAWN)
    show_locks = Flag(True, "Layer: locked parcels.", **DRAWN)
    show_borders = Flag(True, "Layer: the parcels' borders.", **DRAWN)
    attributes = Texts(
        f"The attributes in the charts. Unset, the first {_MOST_SHOWN}, those in use first.",
        advanced=True,
        **DRAWN,
    )
    compare = Texts("The saved plans to compare. Unset, the last three.", advanced=True, **DRAWN)
    base_plan = Text(
        "The plan that the others are compared with: its name, or # and its place from the left. "
        "Unset, the first. In ParaView, select its map in the comparison.",
        **DRAWN,
    )

    def run(self) -> object:
        return self.plan, self.sweep_steps and self.sweep

    @property
    def frame(self) -> Frame:
        return self.parcels.frame

    @step
    def _optimum(self) -> Optimum:
        if not self.connected:
            return self.problem.solve()
        if (borders := self.parcels.borders) is None:
            raise TopoHotspotsError(
                "A connected plan needs polygons, or Marxan's bound.dat. Give those, or allow a "
                "plan in pieces."
            )
        return solve_connected(self.problem, borders, self.measures[0])

    @step
    def saved_plans(self) -> list[Plan]:
        if (path := self.portfolio_file) is None:
            return []
        self.read(Path(path).expanduser())
        return read_plans(path, self.parcels)

    def _saved(self, name: str) -> Plan:
        saved = {plan.name: plan for plan in self.saved_plans}
        if name not in saved:
            raise TopoHotspotsError(
                f"There is no saved portfolio {name!r}. Set the portfolio file, "
                f"and choose from: {listing(saved)}."
            )
        return saved[name]

    @step
    def plan(self) -> Plan:
        screened, optimum, (fixed, barred) = self.screened, self._optimum, self.locks
        if self.start_from and self.import_plan:
            raise TopoHotspotsError(
                "A plan starts from a saved portfolio or from an import. Clear one."
            )
        start = self._saved(self.start_from).chosen if self.start_from else optimum.chosen
        if self.import_plan:
            self.read(Path(self.import_plan).expanduser())
            start = read_choice(self.import_plan, self.parcels)
        added, removed = self.mask_of(self.added, "Added"), self.mask_of(self.removed, "Removed")
        chosen = (start | added) & ~removed
        if (against := (fixed & ~chosen) | (barred & chosen)).any():
            warn(
                f"The plan goes against the locks of {against.sum():,} parcels: "
                f"{self.named(against)}."
            )
        borders = self.parcels.borders if self.connected else None
        if borders and (pieces := piece_count(borders, chosen)) > 1:
            warn(f"The plan is to be connected, but as it was adjusted it has {pieces:,} pieces.")
        names = (name for name in self.settings() if name in Planning.settings())
        settings = {name: value for name in names if (value := getattr(self, name)) is not None}
        masks = screened.searched, screened.eligible, optimum.chosen, chosen
        bounds = self.problem.limits, screened.ranges
        return Plan(_CURRENT, *masks, *self.measures, *bounds, optimum.gap, settings)

    @step
    def sweep(self) -> Table:
        if self.sweep_steps:
            return trade_off.sweep(self.problem, *self.measures, self.sweep_steps)
        return trade_off.bound(self.problem, *self.measures)

    def total(self, attribute: str) -> float:
        return self.problem.total(attribute, self.plan.chosen)

    @property
    def per_parcel(self) -> Table:
        plan = self.plan
        return dict(zip(RESULTS, (self.screened.rank, plan.eligible, plan.optimum, plan.chosen)))

    def table(self, name: str) -> Table:
        parcels = self.parcels
        if name == "totals":
            return self.plan.totals(parcels)
        if name == "trade_off":
            return self.sweep
        head = {"id": parcels.ids, **{n.lower(): 1 * a for n, a in self.per_parcel.items()}}
        head |= self.frame.degrees(parcels.centres) or dict(zip("xy", parcels.centres.T))
        return head | {f"{n}_given" if n in head else n: a for n, a in parcels.attributes.items()}

    def store(self, plan: Plan) -> None:
        """Save a plan in the portfolio file. One of the same name gives way."""
        if self.portfolio_file is None:
            raise TopoHotspotsError(
                "There is no file to save the portfolio in. Set the portfolio file."
            )
        taken = {plan.name for plan in self.saved_plans}
        free = next(f"Plan {n}" for n in itertools.count(1) if f"Plan {n}" not in taken)
        named = replace(plan, name=self.portfolio_name or free)
        save_plan(self.portfolio_file, self.parcels, named)

    def describe(self) -> list[str]:
        plan = self.plan
        return [
            f"Selected: {plan.chosen.sum():,} of {plan.eligible.sum():,} eligible",
            *(f"{name}: {format_total(self.total(name))}" for name in self.measures),
            f"Gap: {plan.gap:.3%}",
        ]

    @step
    def shown_attributes(self) -> list[str]:
        values, plan = self.parcels.attributes, self.plan
        if self.attributes:
            return list(dict.fromkeys(map(self.parcels.name_of, self.attributes)))
        bounded = (limit.name for limit in (*plan.ranges, *plan.limits))
        varied = (
            name
            for name in dict.fromkeys([plan.cost, *self.directions, *bounded, *values])
            if name.casefold() not in (LOCKED_IN, LOCKED_OUT)
            and np.fmax.reduce(values[name]) > np.fmin.reduce(values[name])
        )
        return list(itertools.islice(varied, _MOST_SHOWN))

    @step
    def id_names(self) -> list[str]:
        return [f"Parcel {id_}" for id_ in self.parcels.ids] if len(self.parcels) <= 100_000 else []

    @value_step
    def map_area(self) -> MapArea:
        shapes = self.parcels.shapes
        return area_around(shapes.points if shapes else self.parcels.centres, self.frame)

    @step
    def canvas(self) -> parcel_map.Canvas:
        return parcel_map.Canvas(self.parcels, self.base_map)

    def layer(self, name: str, values: Array) -> parcel_map.Layer:
        return parcel_map.Layer(name, values, self.breaks_of(values[self.plan.searched]))

    def _layers(self) -> list[parcel_map.Layer]:
        parcels = self.parcels
        if not self.layers and self.color_by != ATTRIBUTE:
            return [self.layer("Median rank", self.screened.rank)] if self.color_by == RANK else []
        names = dict.fromkeys(
            map(parcels.name_of, self.layers or [self.attribute or self.plan.cost])
        )
        if len(names) > (most := len(parcel_map.INKS)):
            raise TopoHotspotsError(
                f"{len(names)} layers cannot be told apart on one map. Give at most {most}."
            )
        return [self.layer(name, parcels.attributes[name]) for name in names]

    @step
    def compared(self) -> tuple[list[Plan], int]:
        """The plans side by side, and the place of the base among them."""
        plan, wanted = self.plan, self.base_plan or "#1"
        plans = list(map(self._saved, self.compare)) if self.compare else self.saved_plans[-3:]
        twins = [at for at, saved in enumerate(plans) if np.array_equal(saved.chosen, plan.chosen)]
        plans = [*plans, *[plan] * (not twins)]
        places = {f"#{at + 1}": at for at in range(len(plans))} | {
            _CURRENT: [*twins, -1][0] % len(plans)
        }
        places |= {one.name: at for at, one in enumerate(plans)}
        return (plans, places[wanted]) if wanted in places else ([self._saved(wanted), *plans], 0)

    def picture(self, name: str, step: int) -> Picture:
        parcels, plan = self.parcels, self.plan
        marked = np.isin(np.arange(len(parcels)), self.highlight) if self.highlight else None
        if name == "map":
            locks = self.locks if self.show_locks else None
            layers = locks, marked, self.show_plan, self.show_borders
            return parcel_map.draw(self.canvas, plan, self._layers(), *layers)
        if name == "totals":
            return charts.totals(parcels, plan)
        if name == "distributions":
            return charts.distributions(parcels, plan, self.shown_attributes, marked)
        if name == "trade_off":
            return charts.trade_off(parcels, plan, self.sweep, not self.sweep_steps)
        if name == "attributes":
            return parallel.draw(parcels, plan, self.shown_attributes, marked)
        return comparison.draw(self.canvas, *self.compared, self.shown_attributes)
