"""The report of a portfolio. The browser brushes its parcels, and tries them in or out."""

from __future__ import annotations

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ...drawing.report.content import DropDown, Json, Report, State, View
from ...drawing.report.pictures import from_raster_on
from ...drawing.to_plotly import as_png
from ...methods.portfolio.limits import format_total
from ..framework.report.details import number, tabled
from .analysis.portfolio import PortfolioAnalysis
from .pictures.parcel_map import format_amount
from .settings import ATTRIBUTE, CHOICE, RANK

_MOST_VALUES = 1_000_000
_HINT = (
    "Drag along an axis of the parallel coordinates to brush parcels. Click a parcel to try it in "
    "or out of the plan. Escape clears both."
)


def portfolio_report(given: PortfolioAnalysis) -> Report:
    given.sweep, given.canvas  # noqa: B018 - the copies below then share them.
    job = given.with_settings(highlight=None)
    parcels, plan, (plans, base), looks = job.parcels, job.plan, job.compared, _looks(job)
    maps = [
        View("Map", from_raster_on(job.with_settings(**look).picture("map", 0)), True)
        for look in looks.values()
    ]
    brushed = View("Parallel coordinates", job.picture("attributes", 0))
    charts = [
        View(name.replace("_", "-").capitalize(), job.picture(name, 0), is_minor=True)
        for name in ("totals", "trade_off", "distributions")
    ]
    shown = [one.name for one in plans if one is not plan] or None
    comparisons = [
        View(
            "Comparison",
            job.with_settings(compare=shown, base_plan=f"#{at + 1}").picture("comparison", 0),
            is_minor=True,
        )
        for at in range(len(plans))
    ]
    totals, rows = plan.totals(parcels), {}
    for row, name in enumerate(totals["attribute"]):
        sign = totals["sign"][row]
        amounts = {n: totals[n][row] for n in ("plan", "optimum", "limit")}
        rows[f"t{row}"] = {"Attribute": (name, name)}
        rows[f"t{row}"] |= {
            n.capitalize(): number(v, f"{sign} " * (n == "limit") + format_total(v))
            for n, v in amounts.items()
        }
        rows[f"t{row}"]["Met"] = (met := ("yes" if totals["met"][row] else "no") * bool(sign), met)
    tables, items = [tabled("Totals", rows)], dict[str, Json]()
    states = [
        State([view, brushed, *charts, compared], tables, items)
        for view in maps
        for compared in comparisons
    ]
    cost, area = (
        format_amount(parcels, plan, name, job.total(name)) for name in job.planning.measures
    )
    broken = int((~totals["met"]).sum())
    sentences = [
        f"The plan has {plan.chosen.sum():,} of {plan.searched.sum():,} parcels. Its {plan.cost} "
        f"is {cost}, and its {plan.area} is {area}.",
        f"It breaks {broken} of its limits." if broken else "It meets all its limits.",
        "The solver states no gap."
        if np.isnan(plan.gap)
        else f"No plan beats the optimum by more than {plan.gap:.3%}.",
    ]
    report = Report("Conservation portfolio", sentences, states, extra=_parcels(job))
    report.script = Path(__file__).with_suffix(".js") if report.extra else None
    report.hint = _HINT if report.extra else "There are too many parcels to brush in a browser."
    report.choices = [
        DropDown("Map", list(looks)),
        DropDown("Compare with", [one.name for one in plans], base),
    ]
    return report


def _looks(job: PortfolioAnalysis) -> dict[str, dict[str, Any]]:
    """The maps to choose from, the job's own first."""
    names, bare = job.shown_attributes, {"layers": None}
    own = (
        " + ".join(job.settings.layers or ())
        or {CHOICE: "The plan", RANK: "Median rank"}.get(job.settings.color_by)
        or job.settings.attribute
        or job.plan.cost
    )
    looks: dict[str, dict[str, Any]] = {own: {}, "The plan": bare | {"color_by": CHOICE}}
    looks |= {"Median rank": bare | {"color_by": RANK}} if job.planning.directions else {}
    looks |= {name: bare | {"color_by": ATTRIBUTE, "attribute": name} for name in names}
    stacks = (*combinations(names[:3], 2), *combinations(names[:3], 3))
    return looks | {" + ".join(stack): {"layers": stack} for stack in stacks}


def _parcels(job: PortfolioAnalysis) -> Json:
    parcels, totals = job.parcels, job.plan.totals(job.parcels)
    names = dict.fromkeys([*job.shown_attributes, *totals["attribute"]])
    if len(names) * len(parcels) > _MOST_VALUES:
        return {}
    rows = job.canvas.ids + 1
    limits = zip(totals["attribute"], totals["sign"], np.nan_to_num(totals["limit"]).tolist())
    return {
        "ids": list(map(str, parcels.ids)),
        "attributes": {
            name: [
                float(f"{v:.10g}") if np.isfinite(v) else None
                for v in parcels.attributes[name].tolist()
            ]
            for name in names
        },
        "chosen": np.flatnonzero(job.plan.chosen).tolist(),
        "limits": list(limits),
        "map": list(map(float, job.base_map.plot.box)),
        "pixels": as_png(np.stack([rows, rows >> 8, rows >> 16], axis=-1).astype(np.uint8)),
    }
