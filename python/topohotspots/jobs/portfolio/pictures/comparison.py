"""Plans side by side: each one's map, its cost and area, and the three rings of its attributes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Sheet
from ....drawing.legend import swatch
from ....drawing.palette import CATEGORY_CYCLE, FAINT, INK, SOFT_INK, Color, mix
from ....drawing.shapes import Box, Label, Picture, Raster, Ribbons, Shape
from ....methods.portfolio.limits import AT_LEAST, AT_MOST
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.plan import Plan
from .charts import LIMIT_KEYS, gauge
from .parcel_map import Canvas, format_amount, state_colors, state_entries, states

PLAN_ID = "PlanId"
_COLUMN, _RADII, _MAP, _LEAST_COLUMNS = 310.0, (128.0, 104.0, 80.0), 150.0, 2


def mark(mean: float, reference: float) -> str:
    if np.isnan(mean + reference):
        return ""
    equal = np.isclose(mean, reference, rtol=1e-9, atol=0)
    return "=" if equal else "+" if mean > reference else "−"


def _arc(
    centre: Array, radius: float, turns: Sequence[float], width: float, color: Color
) -> Ribbons:
    """Clockwise from the top, and never too short to see."""
    pad = max(0.7 / radius / (2 * np.pi) - (turns[1] - turns[0]) / 2, 0)
    count = int(90 * (turns[1] - turns[0])) + 2
    angle = 2 * np.pi * np.linspace(turns[0] - pad, turns[1] + pad, count)
    way = np.column_stack([np.sin(angle), np.cos(angle)])
    joined = np.arange(len(angle)) < len(angle) - 1
    inner, outer = centre + way * (radius - width / 2), centre + way * (radius + width / 2)
    return Ribbons(inner, outer, joined, color)


def _glyph(
    parcels: Parcels, plan: Plan, reference: Plan, names: Sequence[str], centre: Array
) -> list[Shape]:
    shapes: list[Shape] = []
    for index, name in enumerate(names):
        values, color = parcels.attributes[name], CATEGORY_CYCLE[index % len(CATEGORY_CYCLE)]
        known = np.isfinite(values)
        every, theirs = values[plan.searched & known], values[reference.chosen & known]
        if not len(every):
            continue
        first, last = index / len(names) + 0.027, (index + 1) / len(names) - 0.002

        def turn(
            sample: Array, every: Array = every, first: float = first, last: float = last
        ) -> list[float]:
            share = np.clip((sample - every.min()) / (np.ptp(every) or 1), 0, 1)
            return list(first + share * (last - first))

        for radius, mask in zip(_RADII, (plan.eligible, plan.optimum, plan.chosen)):
            sample = values[mask & known]
            shapes.append(_arc(centre, radius, (first, last), 13, FAINT))
            if not len(sample):
                continue
            ends = np.array([sample.min(), sample.max()])
            if mask is plan.eligible:
                bounds = {limit.sign: limit.bound for limit in plan.ranges if limit.name == name}
                span = [bounds.get(AT_LEAST, -np.inf), bounds.get(AT_MOST, np.inf)]
                ends = np.array(span if bounds else [])
            if len(ends):
                shapes.append(_arc(centre, radius, turn(ends), 13, mix(color, 0.4)))
            low, lower, median, upper, high = turn(np.percentile(sample, [0, 25, 50, 75, 100]))
            shapes.append(_arc(centre, radius, (low, high), 1.2, color))
            shapes.append(_arc(centre, radius, (lower, upper), 8, color))
            shapes.append(_arc(centre, radius, (median, median), 13, INK))
            angle = 2 * np.pi * (first - 0.014)
            sign = mark(sample.mean(), theirs.mean() if len(theirs) else np.nan)
            is_reference = plan is reference and mask is plan.chosen
            x, y = centre + radius * np.array([np.sin(angle), np.cos(angle)])
            shapes.append(Label(x, y, "•" if is_reference else sign, 11, INK, 0.5))
    for y, words in zip((16, 0, -16), ("outer: eligible", "middle: optimum", "inner: plan")):
        shapes.append(Label(centre[0], centre[1] + y, words, 11, SOFT_INK, 0.5))
    return shapes


def draw(canvas: Canvas, plans: Sequence[Plan], base: int, names: Sequence[str]) -> Picture:
    parcels, shapes = canvas.parcels, list[Shape]()
    totals = [plan.totals(parcels) for plan in plans]
    rows = [
        [list(table["attribute"]).index(n) for n in (plan.cost, plan.area)]
        for plan, table in zip(plans, totals)
    ]
    # One scale for all plans, so that their bars compare.
    kinds = "plan", "optimum", "limit"
    amounts = [table[kind][row] for table, row in zip(totals, rows) for kind in kinds]
    most = 1.1 * np.nanmax(amounts, axis=0)
    # One plan has its rings beside its map, and several have them below.
    alone, across = len(plans) == 1, 2 * _RADII[0] + 24
    bottom = across - _MAP - 24 if alone else across + 6
    for index, plan in enumerate(plans):
        left, pixels = index * _COLUMN - 70, canvas.painted(state_colors(plan))[::2, ::2]
        scale = _MAP / max(pixels.shape[:2])
        box = Box(left, bottom, left + pixels.shape[1] * scale, bottom + pixels.shape[0] * scale)
        shapes.append(Raster(box, pixels, {PLAN_ID: np.full(pixels.shape[:2], index)}))
        title = text.shorten(plan.name, 14, _COLUMN - 80, True) + " (base)" * (
            index == base and not alone
        )
        shapes.append(Label(left, bottom + _MAP + 12, title, 14, bold=True))
        x = left + _MAP + 8
        shapes.append(Label(x, bottom + 138, f"{plan.chosen.sum():,} parcels", 12))
        for y, row, end in zip((bottom + 84, bottom + 30), rows[index], most):
            name, total = (totals[index][n][row] for n in ("attribute", "plan"))
            amount = text.shorten(f"{name} {format_amount(parcels, plan, name, total)}", 12, 142)
            shapes.append(Label(x, y + 26, amount, 12))
            shapes += gauge(Box(x, y, x + 128, y + 14), totals[index], row, end)
        if broken := int((~totals[index]["met"]).sum()):
            warning = f"{broken} limit{'s' * (broken > 1)} broken"
            shapes.append(Label(x, bottom + 10, warning, 12, "#d1352b"))
        centre = np.array([left + _COLUMN * (0.5 + alone) - 12, _RADII[0] + 12])
        shapes += _glyph(parcels, plan, plans[base], names, centre)
    keys = [
        swatch(name, CATEGORY_CYCLE[index % len(CATEGORY_CYCLE)])
        for index, name in enumerate(text.shorten_all(names, 12, 170))
    ]
    used = np.unique([states(plan) for plan in plans])
    notes = [
        "Attributes run clockwise from the top, each from its least to its most in the search "
        "area. A tint is the range, on the outer ring that of the screening."
    ]
    subtitle = f"+, − and = compare each mean with that of {plans[base].name} (•)"
    box = Box(0, 0, max(len(plans), _LEAST_COLUMNS) * _COLUMN - 100, bottom + _MAP + 16)
    entries = [keys, state_entries(used) + LIMIT_KEYS[2:]]
    sheet = Sheet.around(box, subtitle, entries, notes, below=0)
    return sheet.picture("Portfolios compared", shapes)
