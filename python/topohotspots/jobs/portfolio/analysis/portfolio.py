"""The best parcels for a budget, adjusted by hand and compared."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, listing, warn
from ....drawing.shapes import Picture
from ....methods.portfolio import trade_off
from ....methods.portfolio.connected import piece_count, solve_connected
from ....methods.portfolio.limits import format_total
from ....methods.portfolio.optimise import Optimum
from ....methods.portfolio.parcels import LOCKED_IN, LOCKED_OUT, Parcels
from ....methods.portfolio.plan import Plan
from ...framework.illustrated import Illustrated, MapArea, Table, area_around
from ...framework.steps import Input, part, step, value_step
from ..files.store import read_choice, read_plans, save_plan
from ..pictures import charts, comparison, parallel, parcel_map
from ..settings import ATTRIBUTE, BY_ID, MOST_SHOWN, RANK, PlanSettings, PortfolioSettings
from .planning import Planning

_CURRENT = "Current"
RESULTS = "Rank", "Eligible", "Optimum", "Selected"


class PortfolioAnalysis(Illustrated[PortfolioSettings]):
    parcels, planning = Input[Parcels](), part(Planning)
    picture_names = "map", "totals", "distributions", "trade_off", "comparison", "attributes"
    table_names = "parcels", "totals", "trade_off"

    def run(self) -> object:
        return self.plan, self.settings.sweep_steps and self.sweep

    @property
    def frame(self) -> Frame:
        return self.parcels.frame

    @step
    def _optimum(self) -> Optimum:
        if not self.settings.connected:
            return self.planning.problem.solve()
        if (borders := self.parcels.borders) is None:
            raise TopoHotspotsError(
                "A connected plan needs polygons, or Marxan's bound.dat. Give those, or allow a "
                "plan in pieces."
            )
        return solve_connected(self.planning.problem, borders, self.planning.measures[0])

    @step
    def saved_plans(self) -> list[Plan]:
        if (path := self.settings.portfolio_file) is None:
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
        screened = self.planning.screened
        optimum = self._optimum
        (fixed, barred) = self.planning.locks
        if self.settings.start_from and self.settings.import_plan:
            raise TopoHotspotsError(
                "A plan starts from a saved portfolio or from an import. Clear one."
            )
        saved = self.settings.start_from
        start = self._saved(saved).chosen if saved else optimum.chosen
        if self.settings.import_plan:
            self.read(Path(self.settings.import_plan).expanduser())
            start = read_choice(self.settings.import_plan, self.parcels)
        added = self.planning.mask_of(self.settings.added, "Added")
        removed = self.planning.mask_of(self.settings.removed, "Removed")
        chosen = (start | added) & ~removed
        if (against := (fixed & ~chosen) | (barred & chosen)).any():
            warn(
                f"The plan goes against the locks of {against.sum():,} parcels: "
                f"{self.planning.named(against)}."
            )
        borders = self.parcels.borders if self.settings.connected else None
        if borders and (pieces := piece_count(borders, chosen)) > 1:
            warn(f"The plan is to be connected, but as it was adjusted it has {pieces:,} pieces.")
        names = (name for name in self.declared() if name in PlanSettings.declared())
        settings = {n: value for n in names if (value := getattr(self.settings, n)) is not None}
        masks = screened.searched, screened.eligible, optimum.chosen, chosen
        bounds = self.planning.problem.limits, screened.ranges
        return Plan(_CURRENT, *masks, *self.planning.measures, *bounds, optimum.gap, settings)

    @step
    def sweep(self) -> Table:
        if self.settings.sweep_steps:
            return trade_off.sweep(
                self.planning.problem, *self.planning.measures, self.settings.sweep_steps
            )
        return trade_off.bound(self.planning.problem, *self.planning.measures)

    def total(self, attribute: str) -> float:
        return self.planning.problem.total(attribute, self.plan.chosen)

    @property
    def per_parcel(self) -> Table:
        plan = self.plan
        return dict(
            zip(RESULTS, (self.planning.screened.rank, plan.eligible, plan.optimum, plan.chosen))
        )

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
        if self.settings.portfolio_file is None:
            raise TopoHotspotsError(
                "There is no file to save the portfolio in. Set the portfolio file."
            )
        taken = {plan.name for plan in self.saved_plans}
        free = next(f"Plan {n}" for n in itertools.count(1) if f"Plan {n}" not in taken)
        named = replace(plan, name=self.settings.portfolio_name or free)
        save_plan(self.settings.portfolio_file, self.parcels, named)

    def describe(self) -> list[str]:
        plan = self.plan
        return [
            f"Selected: {plan.chosen.sum():,} of {plan.eligible.sum():,} eligible",
            *(f"{name}: {format_total(self.total(name))}" for name in self.planning.measures),
            f"Gap: {plan.gap:.3%}",
        ]

    @step
    def shown_attributes(self) -> list[str]:
        values, plan = self.parcels.attributes, self.plan
        if self.settings.attributes:
            return list(dict.fromkeys(map(self.parcels.name_of, self.settings.attributes)))
        bounded = (limit.name for limit in (*plan.ranges, *plan.limits))
        varied = (
            name
            for name in dict.fromkeys([plan.cost, *self.planning.directions, *bounded, *values])
            if name.casefold() not in (LOCKED_IN, LOCKED_OUT)
            and np.fmax.reduce(values[name]) > np.fmin.reduce(values[name])
        )
        return list(itertools.islice(varied, MOST_SHOWN))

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

    def layer(self, name: str, values: Array) -> parcel_map.AttributeLayer:
        return parcel_map.AttributeLayer(
            name, values, self.settings.breaks_of(values[self.plan.searched])
        )

    def _layers(self) -> list[parcel_map.AttributeLayer]:
        parcels = self.parcels
        if not self.settings.layers and self.settings.color_by != ATTRIBUTE:
            is_ranked = self.settings.color_by == RANK
            return [self.layer("Median rank", self.planning.screened.rank)] if is_ranked else []
        wanted = self.settings.layers or [self.settings.attribute or self.plan.cost]
        names = dict.fromkeys(map(parcels.name_of, wanted))
        if len(names) > (most := len(parcel_map.INKS)):
            raise TopoHotspotsError(
                f"{len(names)} layers cannot be told apart on one map. Give at most {most}."
            )
        return [self.layer(name, parcels.attributes[name]) for name in names]

    @step
    def compared(self) -> tuple[list[Plan], int]:
        """The plans side by side, and the place of the base among them."""
        plan, wanted = self.plan, self.settings.base_plan or "#1"
        names = self.settings.compare
        plans = list(map(self._saved, names)) if names else self.saved_plans[-3:]
        twins = [at for at, saved in enumerate(plans) if np.array_equal(saved.chosen, plan.chosen)]
        plans = [*plans, *[plan] * (not twins)]
        places = {f"#{at + 1}": at for at in range(len(plans))} | {
            _CURRENT: [*twins, -1][0] % len(plans)
        }
        places |= {one.name: at for at, one in enumerate(plans)}
        return (plans, places[wanted]) if wanted in places else ([self._saved(wanted), *plans], 0)

    @property
    def _marked(self) -> Array | None:
        ids = self.settings.highlight
        return np.isin(np.arange(len(self.parcels)), ids) if ids else None

    def map_picture(self, step: int) -> Picture:
        locks = self.planning.locks if self.settings.show_locks else None
        layers = locks, self._marked, self.settings.show_plan, self.settings.show_borders
        return parcel_map.draw(self.canvas, self.plan, self._layers(), *layers)

    def totals_picture(self, step: int) -> Picture:
        return charts.totals(self.parcels, self.plan)

    def distributions_picture(self, step: int) -> Picture:
        return charts.distributions(self.parcels, self.plan, self.shown_attributes, self._marked)

    def trade_off_picture(self, step: int) -> Picture:
        return charts.trade_off(self.parcels, self.plan, self.sweep, not self.settings.sweep_steps)

    def attributes_picture(self, step: int) -> Picture:
        return parallel.draw(self.parcels, self.plan, self.shown_attributes, self._marked)

    def comparison_picture(self, step: int) -> Picture:
        return comparison.draw(self.canvas, *self.compared, self.shown_attributes)

    @property
    def id_count(self) -> int:
        return len(self.parcels)

    def contents(self) -> Iterable[Array | None]:
        return self.parcels.attributes.values()

    def automatic(self) -> dict[str, Any]:
        return dict(zip(("cost_attribute", "area_attribute"), self.planning.measures))

    def options(self) -> dict[str, Any]:
        """The command takes the parcels' own ids, and not their rows."""
        options = super().options()
        for name, option in BY_ID.items():
            if rows := options.pop(name, None):
                options[option] = self.parcels.ids[list(rows)].tolist()
        return options
