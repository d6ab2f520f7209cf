"""The best parcels for a budget, adjusted by hand and compared."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkOutputWindow

from ...core.arrays import Array
from ...core.errors import TopoHotspotsError, listing, warn
from ...core.portfolio.limits import format_total
from ...core.portfolio.optimise import Problem
from ...core.portfolio.parcels import LOCKED_IN, LOCKED_OUT, Parcels
from ...core.portfolio.plan import Plan
from ...core.portfolio.screening import Screened
from ...drawing import text
from ...drawing.portfolio import charts, comparison, parcel_map
from ...drawing.portfolio.parcel_map import PARCEL_ID
from ...drawing.shapes import Picture
from ...io.portfolio.store import read_choice, read_plans, save_plan
from ..arrays import to_table
from ..coloring import Classed
from ..draws import DRAWN
from ..grouping import changes
from ..parameters import Choice, File, Flag, Ids, Integer, Text, Texts
from ..ports import Output
from .attributes import INPUT
from .parcel_data import RESULTS, parcels_from_data, parcels_to_polydata
from .planning import SCREENING, SOLVING, Plans, mask_of

PICTURES = ("map", "totals", "distributions", "trade_off", "comparison")
HIGHLIGHT, ADD, REMOVE, SHORTLIST = "Highlight", "Add", "Remove", "Shortlist"
CHOICE, RANK, ATTRIBUTE = "Choice", "Rank", "Attribute"
_ADJUST, _SAVED, _CURRENT, _MOST_SHOWN = "Adjusting", "Portfolios", "Current", 6
_AXES_ROOM = 640.0


@dataclass(frozen=True, eq=False)
class Planned:
    parcels: Parcels
    screened: Screened
    problem: Problem
    plan: Plan
    sweep: dict[str, Array]

    def per_parcel(self) -> dict[str, Array]:
        plan = self.plan
        return dict(zip(RESULTS, (self.screened.rank, plan.eligible, plan.optimum, plan.chosen)))

    def table(self) -> dict[str, Array]:
        parcels, own = self.parcels, {name.lower(): 1 * a for name, a in self.per_parcel().items()}
        places = {"x": parcels.centres[:, 0], "y": parcels.centres[:, 1]}
        head = {"id": parcels.ids, **own, **(parcels.frame.degrees(parcels.centres) or places)}
        return head | {f"{n}_given" if n in head else n: a for n, a in parcels.attributes.items()}

    def tables(self) -> dict[str, dict[str, Array]]:
        sweep = self.sweep if len(self.sweep["budget"]) else {}
        return {
            "parcels": self.table(),
            "totals": self.plan.totals(self.parcels),
            "trade_off": sweep,
        }


class ConservationPortfolio(Plans, Classed):
    """Choose the parcels to protect under a budget, adjust them by hand, and compare the plans."""

    label = "Conservation Portfolio"
    paper = "Zhang (2022), section 2.3"
    id_name = PARCEL_ID
    group_order = SOLVING, SCREENING, *Classed.group_order
    actions = ("SavePortfolio",)
    inputs = (INPUT,)
    outputs = (
        Output("Parcels", "vtkPolyData", "With Rank, Eligible, Optimum and Selected.", hidden=True),
        Output(
            "Totals",
            "vtkTable",
            "Cost, area and each constraint, beside the optimum's.",
            hidden=True,
        ),
        Output(
            "Attributes",
            "vtkTable",
            "The search area's parcels, for parallel coordinates; long names are cut.",
            hidden=True,
            chart="ParallelCoordinatesChartView",
        ),
        Output("Sweep", "vtkTable", "The most area for each budget.", hidden=True),
        Output("Map", "vtkPolyData", "The parcels by choice, rank or attribute.", "HotspotMapView"),
        Output("Status", "vtkPolyData", "The totals against their limits.", "HotspotChartView"),
        Output("Distributions", "vtkPolyData", "Before and after screening.", "HotspotChartView"),
        Output("Trade Off", "vtkPolyData", "The sweep as a curve.", "HotspotChartView"),
        Output("Comparison", "vtkPolyData", "The saved plans and this one.", "HotspotChartView"),
    )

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
        0, "How many budgets the trade-off curve tries.", minimum=0, maximum=200, group=_ADJUST
    )
    portfolio_file = File(
        "json", "Portfolios", "The file that holds the saved plans.", group=_SAVED, may_be_new=True
    )
    portfolio_name = Text(
        "The name to save this plan under. Unset, Plan and a number.", group=_SAVED
    )
    color_by = Choice(CHOICE, (CHOICE, RANK, ATTRIBUTE), "What the map's colours tell.", **DRAWN)
    attribute = Text("The attribute to colour by. Unset, the cost.", **DRAWN)
    show_plan = Flag(True, "Layer: the outline of the plan.", **DRAWN)
    show_locks = Flag(True, "Layer: locked parcels.", **DRAWN)
    show_borders = Flag(True, "Layer: the parcels' borders.", **DRAWN)
    attributes = Texts(
        f"The attributes in the charts. Unset, the first {_MOST_SHOWN}, those in use first.",
        advanced=True,
        **DRAWN,
    )
    compare = Texts("The saved plans to compare. Unset, the last three.", advanced=True, **DRAWN)

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        ids, action = super().on_selection(arrays, now)[HIGHLIGHT], now("SelectionAction")
        if action == HIGHLIGHT or not ids:
            return {HIGHLIGHT: ids}
        if action == SHORTLIST:
            return {SHORTLIST: ids}
        gains, loses = ("Added", "Removed") if action == ADD else ("Removed", "Added")
        return {
            gains: sorted({*now(gains), *ids}),
            loses: sorted(set(now(loses)) - set(ids)),
            HIGHLIGHT: [],
        }

    def parcels_in(self, given: Any) -> Parcels:
        if isinstance(given, Parcels):
            return given
        return self.keep("parcels", changes(given), lambda: parcels_from_data(given))

    def saved_plans(self, parcels: Parcels) -> list[Plan]:
        if (path := self.portfolio_file) is None:
            return []
        file = Path(path).expanduser()
        age = (file.stat().st_mtime_ns, file.stat().st_ino) if file.exists() else None
        return self.keep("saved", (parcels, path, age), lambda: read_plans(path, parcels))

    def _saved(self, names: tuple[str, ...], parcels: Parcels) -> list[Plan]:
        saved = {plan.name: plan for plan in self.saved_plans(parcels)}
        if unknown := [name for name in names if name not in saved]:
            raise TopoHotspotsError(
                f"There is no saved portfolio {unknown[0]!r}. Set the portfolio file, "
                f"and choose from: {listing(saved)}."
            )
        return [saved[name] for name in names]

    def analyse(self, given: Any) -> Planned:
        parcels = self.parcels_in(given)
        key: Any = parcels, self.group_key(SCREENING)
        screened = self.keep("screened", key, lambda: self.screen(parcels))
        key = screened, self.group_key(SOLVING), self.solver
        problem = self.keep("problem", key, lambda: self.problem(parcels, screened))
        optimum, (cost, area) = self.keep("optimum", problem, problem.solve), self.measures(parcels)
        if self.start_from and self.import_plan:
            raise TopoHotspotsError(
                "A plan starts from a saved portfolio or from an import. Clear one."
            )
        start = (
            self._saved((self.start_from,), parcels)[0].chosen
            if self.start_from
            else optimum.chosen
        )
        start = read_choice(self.import_plan, parcels) if self.import_plan else start
        chosen = (start | mask_of(self.added, parcels, "Added")) & ~mask_of(
            self.removed, parcels, "Removed"
        )
        barred = self.locks(parcels)[1]
        if (against := (problem.fixed & ~chosen) | (barred & chosen)).any():
            warn(
                f"The plan goes against the locks of {against.sum():,} parcels: "
                f"{listing(parcels.ids[against], 5)}."
            )
        names = [n for n, p in self.parameters().items() if p.group in (SCREENING, SOLVING)]
        settings = {n: getattr(self, n) for n in names if getattr(self, n) is not None}
        masks = screened.searched, screened.eligible, optimum.chosen, chosen
        plan = Plan(
            _CURRENT, *masks, cost, area, problem.limits, screened.ranges, optimum.gap, settings
        )

        def sweep() -> dict[str, Array]:
            ends = (
                problem.total(cost, problem.fixed),
                problem.total(cost, problem.fixed | problem.free),
            )
            return problem.sweep(
                cost, area, np.linspace(ends[0], ends[1], self.sweep_steps + 1)[1:]
            )

        self._last = Planned(
            parcels, screened, problem, plan, self.keep("sweep", (problem, self.sweep_steps), sweep)
        )
        return self._last

    _last: Planned | None = None

    def save(self, result: Planned) -> str:
        if self.portfolio_file is None:
            raise TopoHotspotsError(
                "There is no file to save the portfolio in. Set the portfolio file."
            )
        taken = {plan.name for plan in self.saved_plans(result.parcels)}
        free = next(f"Plan {n}" for n in range(1, len(taken) + 2) if f"Plan {n}" not in taken)
        save_plan(
            self.portfolio_file,
            result.parcels,
            replace(result.plan, name=(name := self.portfolio_name or free)),
        )
        return name

    def SavePortfolio(self) -> None:
        """Save the plan as it was last applied. One of the same name gives way."""
        try:
            if self.comm.is_root and (self._last is None or self.error):
                raise TopoHotspotsError("There is no plan to save yet. Apply first.")
            if self.comm.is_root and self._last:
                self.save(self._last)
        except TopoHotspotsError as error:
            vtkOutputWindow.GetInstance().DisplayErrorText(f"ERROR: {self.label}: {error}\n")
        self.Modified()

    def shown_attributes(self, result: Planned) -> list[str]:
        parcels, plan = result.parcels, result.plan
        if self.attributes:
            return list(dict.fromkeys(map(parcels.name_of, self.attributes)))
        used = [
            plan.cost,
            *self.directions(parcels),
            *(limit.name for limit in (*plan.ranges, *plan.limits)),
        ]
        names = dict.fromkeys([*used, *parcels.attributes])
        varied = (
            n
            for n in names
            if n.casefold() not in (LOCKED_IN, LOCKED_OUT)
            and np.nanmax(np.r_[parcels.attributes[n], -np.inf])
            > np.nanmin(np.r_[parcels.attributes[n], np.inf])
        )
        return list(itertools.islice(varied, _MOST_SHOWN))

    def draw(self, result: Planned, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        parcels, plan, shown = result.parcels, result.plan, self.shown_attributes(result)
        base = self.map_around(
            parcels.shapes.points if parcels.shapes else parcels.centres, parcels.frame
        )
        canvas = self.keep("canvas", (parcels, base), lambda: parcel_map.Canvas(parcels, base))
        highlighted = np.isin(np.arange(len(parcels)), self.highlight) if self.highlight else None

        def on_map() -> Picture:
            colored = None
            if self.color_by != CHOICE:
                name = (
                    "Median rank"
                    if self.color_by == RANK
                    else parcels.name_of(self.attribute or plan.cost)
                )
                values = result.screened.rank if self.color_by == RANK else parcels.attributes[name]
                colored = name, values, self.breaks_of(values[plan.searched])
            locks = self.locks(parcels) if self.show_locks else None
            return parcel_map.draw(
                canvas, plan, colored, locks, highlighted, self.show_plan, self.show_borders
            )

        def compared() -> Picture:
            plans = (
                self._saved(self.compare, parcels)
                if self.compare
                else self.saved_plans(parcels)[-3:]
            )
            new = not any(np.array_equal(own.chosen, plan.chosen) for own in plans)
            return comparison.draw(canvas, [*plans, *[plan] * new], shown)

        painters = {
            "map": on_map,
            "totals": lambda: charts.totals(parcels, plan),
            "distributions": lambda: charts.distributions(parcels, plan, shown, highlighted),
            "trade_off": lambda: charts.trade_off(parcels, plan, result.sweep),
            "comparison": compared,
        }
        return [painters[name]() for name in names]

    def GetSummary(self) -> str:
        """The plan."""
        if self._last is None or self.error:
            return ""
        plan, total = self._last.plan, self._last.problem.total
        sums = (
            f"{name}: {format_total(total(name, plan.chosen))}" for name in (plan.cost, plan.area)
        )
        return "\n".join(
            [
                f"Selected: {plan.chosen.sum():,} of {plan.eligible.sum():,} eligible",
                *sums,
                f"Gap: {plan.gap:.3%}",
            ]
        )

    def produce(self, time: float | None) -> list[Any]:
        result = self.analyse(self.upstream().data())
        parcels, plan, own = result.parcels, result.plan, result.per_parcel()
        columns = {name: parcels.attributes[name] for name in self.shown_attributes(result)}
        columns |= {"median rank": own["Rank"]} if self.directions(parcels) else {}
        columns |= {"selected": plan.chosen}
        # ParaView writes the names under the axes in full, and one over the other.
        names = text.shorten_all(list(columns), 12, _AXES_ROOM / len(columns), True)
        columns = dict(zip(names, columns.values())) | {"parcel_id": np.arange(len(parcels))}
        tables = (
            plan.totals(parcels),
            {name: a[plan.searched] for name, a in columns.items()},
            result.sweep,
        )
        pictures = [None] * len(PICTURES)
        if self.pictures:
            titles = self.keep(
                "titles", parcels, lambda: [f"Parcel {id_}" for id_ in parcels.ids[:100_000]]
            )
            pictures = self.picture_ports(
                self.draw(result), parcels.frame, names=titles * (len(titles) == len(parcels))
            )
        return [parcels_to_polydata(parcels, own), *map(to_table, tables), *pictures]
