"""A plan's totals, its attributes' distributions, and the trade-off of cost and area."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Plot, Sheet, number_ticks
from ....drawing.legend import stroke, swatch
from ....drawing.palette import CYCLE, INK, OUTSIDE, RULE, SOFT_INK
from ....drawing.shapes import Box, Label, Picture, Shape, Strokes, bars, line, segments
from ....drawing.symbols import symbol_entry, symbols
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.plan import Plan
from .parcel_map import GREEN, format_amount

BROKEN = "#d1352b"
_ROW, _MOST_ROWS, _BINS = 30.0, 12, 24
LIMIT_KEYS = [
    swatch("plan", GREEN),
    swatch("breaks its limit", BROKEN),
    swatch("optimum", RULE),
    stroke("limit", INK, 2),
]


def gauge(box: Box, totals: Mapping[str, Array], row: int, most: float) -> list[Shape]:
    """The plan's bar over the optimum's, and the limit across both."""
    total, best, limit = (
        np.clip(totals[n][row] / (most or 1), 0, 1) * box.width + box.left
        for n in ("plan", "optimum", "limit")
    )
    split = box.bottom + 0.35 * box.height
    shapes: list[Shape] = [
        box.fill("#f1f2f4"),
        box._replace(right=total, bottom=split).fill(GREEN if totals["met"][row] else BROKEN),
        box._replace(right=best, top=split - 1).fill(RULE),
    ]
    if not np.isnan(limit):
        shapes.append(Strokes(line(limit, box.bottom - 2, limit, box.top + 2), INK, 2.0))
    return shapes


def totals(parcels: Parcels, plan: Plan) -> Picture:
    table = plan.totals(parcels)
    slack = np.abs(table["plan"] / np.where(table["limit"] != 0, table["limit"], np.nan) - 1)
    urgency = np.where(np.arange(len(slack)) < 2, -2, np.where(table["met"], slack, -1))
    rows, shapes = np.sort(np.argsort(urgency, kind="stable")[:_MOST_ROWS]), list[Shape]()
    for y, row in zip(_ROW * np.arange(len(rows))[::-1], rows):
        name, total, best, limit = (
            table[n][row] for n in ("attribute", "plan", "optimum", "limit")
        )
        texts = [format_amount(parcels, plan, name, value) for value in (total, best, limit)]
        words = texts[0] + f" ({texts[1]})" * bool(total != best)
        bounds = {"": "", "<=": f" of at most {texts[2]}", ">=": f" of at least {texts[2]}"}
        words += bounds[table["sign"][row]]
        shapes += gauge(
            Box(-70, y, 330, y + 10), table, row, 1.15 * np.nanmax([total, best, limit])
        )
        shapes.append(Label(330, y + 19, words, 11, INK if table["met"][row] else BROKEN, 1))
        title = text.shorten(name, 11, 388 - text.width(words, 11), True)
        shapes.append(Label(-70, y + 19, title, 11, bold=True))
    broken, changed = int((~table["met"]).sum()), not np.array_equal(plan.chosen, plan.optimum)
    notes = [f"The {len(rows)} tightest of {len(slack)} totals show."] * (len(rows) < len(slack))
    notes += ["The optimum's totals are in brackets."] * changed
    proof = f"The optimum is proven to within {plan.gap:.3%}"
    subtitle = "The solver states no gap" if np.isnan(plan.gap) else proof
    box = Box(0, 0, 314, _ROW * len(rows) - 6)
    sheet = Sheet.around(box, subtitle, [LIMIT_KEYS], notes, below=6)
    heading = f"{broken} limit{'s' * (broken > 1)} broken" if broken else "All limits met"
    return sheet.picture(heading, shapes)


def distributions(
    parcels: Parcels, plan: Plan, names: Sequence[str], highlighted: Array | None
) -> Picture:
    columns, shapes = 3 if len(names) <= 9 else 4, list[Shape]()
    rows = max(-(-len(names) // columns), 1)
    after = plan.eligible if highlighted is None else plan.eligible & highlighted
    for index, (name, title) in enumerate(zip(names, text.shorten_all(names, 11, 134, True))):
        left, bottom = index % columns * 150 - 70, (rows - 1 - index // columns) * 78 + 16
        values = parcels.attributes[name]
        known = plan.searched & np.isfinite(values)
        every, edges = np.histogram(values[known], _BINS)
        passed = np.histogram(values[known & after], edges)[0]
        for counts, color in ((every, OUTSIDE), (passed, CYCLE[0])):
            heights = bottom + 40 * np.sqrt(counts / max(every.max(), 1))
            shapes.append(bars(left + 5.5 * np.arange(_BINS), 5.5, bottom, heights, color, {}, 0.6))
        shapes.append(Label(left, bottom + 49, title, 11, bold=True))
        shapes += [
            Label(left + 132 * end, bottom - 8, format_number(edges[-end]), 10, SOFT_INK, end)
            for end in (0, 1)
        ]
    label = f"eligible{'' if highlighted is None else ' and highlighted'}: {after.sum():,}"
    keys = [swatch(f"searched: {plan.searched.sum():,}", OUTSIDE), swatch(label, CYCLE[0])]
    subtitle = "Height is the square root of the number of parcels"
    sheet = Sheet.around(Box(0, 0, columns * 150 - 100, rows * 78 - 8), subtitle, [keys], below=2)
    return sheet.picture("Before and after screening", shapes)


def trade_off(parcels: Parcels, plan: Plan, sweep: Mapping[str, Array], is_bound: bool) -> Picture:
    sums = [
        [np.nansum(parcels.attributes[n][mask]) for n in (plan.cost, plan.area)]
        for mask in (plan.optimum, plan.chosen)
    ]
    curve = np.column_stack([sweep["cost"], sweep["area"]])[~np.isnan(sweep["cost"])]
    most = np.vstack([curve, sums]).max(axis=0) * (1.06 if len(curve) else 1.6)
    plot = Plot.sized(250, 170, (0, most[0] or 1), (0, most[1] or 1))
    in_metres = plan.area == "area" and parcels.shapes and parcels.frame.length_unit == "m"
    square = 1e6 if in_metres else 1
    million = 1e6 if most[0] >= 1e6 else 1
    x_ticks, y_ticks = number_ticks(plot.x, 70, million), number_ticks(plot.y, 40, square)
    shapes: list[Shape] = [plot.grid(x_ticks, y_ticks)]
    shapes.append(Strokes(segments([plot(curve)]), SOFT_INK, 1.6))
    shapes += symbols("disc", plot(curve), SOFT_INK, 1.5)
    shapes += symbols("diamond", plot(np.array(sums[:1])), RULE, 5)
    shapes += symbols("disc", plot(np.array(sums[1:])), GREEN, 3.5)
    shapes += plot.axes(
        x_ticks,
        y_ticks,
        plan.cost + " (million)" * (million > 1),
        plan.area + " (km²)" * (square > 1),
    )
    keys = [
        symbol_entry("plan", "disc", GREEN),
        symbol_entry("optimum", "diamond", RULE),
        stroke(f"{'most possible' if is_bound else 'best'} for each budget", SOFT_INK),
    ]
    short = len(sweep["cost"]) - len(curve)
    subtitle = f"{len(curve)} budgets" + f"; too small for any plan: {short}" * bool(short)
    sheet = Sheet.around(plot.box, subtitle, [keys[: 2 + bool(len(curve))]])
    return sheet.picture("Trade-off", shapes)
