"""Charts of the findings: outbreaks over time, one outbreak, a trend, and the bandwidth."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array
from ....core.time.steps import Steps
from ....drawing import text
from ....drawing.axes import Plot, Scale, Sheet, number_ticks, padded, time_ticks, time_title
from ....drawing.legend import stroke, swatch
from ....drawing.palette import CYCLE, INK, PAPER, RULE, SOFT_INK, id_colors, mix, rgb
from ....drawing.shapes import Box, Label, Picture, Shape, Strokes, bars, dashed, line, segments
from ....drawing.symbols import symbol_entry, symbols
from ....drawing.words import format_excess, format_expected, format_p, format_period
from ....methods.standing.bandwidth import MOST_HOTSPOTS, STABLE, BandwidthCurve
from ....methods.standing.trends import Trends
from .maps import LOOKS, outbreak_color, outbreak_tags

Table = Mapping[str, Array]
_WIDTH, _HEIGHT = 560.0, 190.0
_MOST_ROWS, _ROW, _MOST_BARS = 8, 21.0, 100


def notice(title: str, message: str) -> Picture:
    """In the place of a chart that has nothing to show."""
    return Sheet.around(Box(0, 0, _WIDTH, _HEIGHT), message).picture(title, [])


def binned(steps: Steps, starts: Array, end: int, *series: Array) -> tuple[Array, list[Array]]:
    """Edges in time, and each series summed between them."""
    edges = np.r_[steps.times, steps.times[-1] + steps.width][np.r_[starts, end]]
    return edges, [np.add.reduceat(values[:end], starts) for values in series]


def _even_bars(
    steps: Steps, first: int, end: int, *series: Array, most: int = _MOST_BARS
) -> tuple[Array, list[Array], str]:
    """Edges in time, each series summed between them, and what a bar counts."""
    size = -(-(end - first) // most)
    size = -(-size // 7) * 7 if size > 3 and steps.width == 1 else size
    starts = np.arange(end - size, first - size, -size)[::-1]
    starts = starts[starts >= 0]  # A part of a bar would look like a drop.
    duration = steps.frame.format_duration(size * steps.width).removeprefix("1 ")
    return *binned(steps, starts, end, *series), f"Events per {duration}"


def _stairs(plot: Plot, edges: Array, values: Array) -> Array:
    return segments([plot(np.column_stack([np.repeat(edges, 2)[1:-1], np.repeat(values, 2)]))])


def _counts(
    edges: Array, observed: Array, colors: Any, expected: Array, counted: str, frame: Frame
) -> tuple[Plot, list[Shape]]:
    """Bars of what was observed, under a line of what was expected."""
    plot = Plot.sized(
        _WIDTH, _HEIGHT, (edges[0], edges[-1]), (0, 1.08 * max(observed.max(), expected.max(), 4))
    )
    x_ticks, y_ticks = time_ticks(plot.x, frame), number_ticks(plot.y, 32)
    tags = {"Time": edges[:-1], "Count": observed}
    return plot, [
        plot.grid([], y_ticks),
        bars(plot.x(edges[:-1]), np.diff(plot.x(edges)), 0, plot.y(observed), colors, tags),
        Strokes(_stairs(plot, edges, expected), INK, 1.5),
        *plot.axes(
            x_ticks, y_ticks, time_title(edges[0], math.ceil(edges[-1]) - 1, frame), counted
        ),
    ]


def outbreak_chart(
    steps: Steps, observed: Array, expected: Array, table: Table, id_: int
) -> Picture:
    """``observed`` and ``expected`` go by step, for all the ground that the outbreak covered."""
    start, end = table["start"][id_], table["end"][id_]
    first, last = np.searchsorted(steps.times, [start, end], "right") - 1
    around = max(2 * (last + 1 - first), 21)
    window = max(first - around, 0), min(last + 1 + around, len(steps))
    edges, (seen, due), counted = _even_bars(steps, *window, observed, expected)
    during = (edges[1:] > start) & (edges[:-1] <= end)
    colors = np.where(during[:, None], id_colors(id_), mix(RULE, 0.7))
    plot, shapes = _counts(edges, seen, colors, due, counted, steps.frame)
    keys = [
        swatch("during the outbreak", id_colors(id_)),
        swatch("before and after", mix(RULE, 0.7)),
        stroke("expected", INK),
    ]
    notes = ["The bars count all events on the ground that the outbreak covered at any time."]
    sheet = Sheet.around(plot.box, format_excess(table, id_), [keys], notes)
    return sheet.picture(f"Outbreak {id_}: {format_period(start, end, steps.frame)}", shapes)


def trend_chart(trends: Trends, table: Table, id_: int, frame: Frame) -> Picture:
    if not len(trends.counts):
        return notice("No standing hotspot", "So there is no trend to show.")
    trend, widths = table["trend"][id_], np.diff(trends.edges)
    whole = int(widths[0] < 0.8 * np.median(widths))  # A part of a period would look like a drop.
    counted = (
        f"Events per {frame.format_duration(float(f'{np.median(widths):.2g}')).removeprefix('1 ')}"
    )
    observed, expected = trends.counts[id_, whole:], table["share"][id_] * trends.totals[whole:]
    plot, shapes = _counts(
        trends.edges[whole:], observed, LOOKS[trend][0], expected, counted, frame
    )
    keys = [swatch("its events", LOOKS[trend][0]), stroke("if it followed the whole area", INK)]
    about = f"{table['event_count'][id_]:,} events"
    about += f"; a rise or a fall has {format_p(table['trend_p_value'][id_])}" if trend else ""
    return Sheet.around(plot.box, about, [keys]).picture(
        f"Hotspot {id_}" + f": {trend}" * bool(trend), shapes
    )


def timeline(
    steps: Steps, table: Table, test: str, highlight: Sequence[int], least: int = 0
) -> Picture:
    """A row for each of the strongest outbreaks, over the events of the whole area.

    Rows and bars of under ``least`` events are left out.
    """
    count, frame = len(table["start"]), steps.frame
    shown = sorted(
        list(dict.fromkeys([*highlight, *np.flatnonzero(table["observed"] >= least).tolist()]))[
            :_MOST_ROWS
        ],
        key=lambda id_: table["start"][id_],
    )
    for most in (_MOST_BARS, 50, 25, 12):
        edges, (totals,), counted = _even_bars(steps, 0, len(steps), steps.counts, most=most)
        if np.mean((totals > 0) & (totals < least)) < 0.1:
            break
    reach = span = 0.75 * _WIDTH if count else _WIDTH
    time = Scale(steps.times[0], edges[-1], 0, span)
    plot = Plot(time, Scale(0, 1.08 * totals.max(), 0, 120))
    x_ticks, y_ticks = time_ticks(time, frame), number_ticks(plot.y, 25)
    rows = Plot(time, Scale(0, 1, 128, 134 + _ROW * max(len(shown), 1)))
    shapes: list[Shape] = [
        plot.grid(x_ticks, y_ticks),
        rows.grid(x_ticks, []),
        rows.box.border(RULE),
    ]
    shapes.append(
        bars(
            time(edges[:-1]),
            np.diff(time(edges)),
            0,
            plot.y(totals * (totals >= least)),
            mix(RULE, 0.7),
            {},
        )
    )
    for row, id_ in enumerate(shown):
        y, left = rows.box.top - 3 - _ROW * (row + 0.5), time(table["start"][id_])
        right = min(max(time(table["end"][id_] + steps.width), left + 4), span)
        bar = Box(min(left, right - 4), y - 7, right, y + 7)
        due, p_value = format_expected(table["expected"][id_]), format_p(table["p_value"][id_])
        words = f"{table['observed'][id_]:,} events ({due} expected), {p_value}"
        words += (
            ", one incident"
            if table["single_incident"][id_]
            else ", ongoing" * int(table["ongoing"][id_])
        )
        reach = max(reach, span + 12 + text.width(words, 12))
        shapes += [
            bar.fill(outbreak_color(id_, highlight), outbreak_tags(table, id_)),
            Label(span + 8, y, words, 12),
            Label(-7, y, f"Outbreak {id_}" if id_ < 10 else str(id_), 11, SOFT_INK, 1),
        ]
    shapes += [] if count else [Label(8, rows.box.centre[1], "No outbreak", 12)]
    shapes += plot.axes(
        x_ticks,
        y_ticks,
        time_title(steps.times[0], steps.times[-1], frame),
        counted.replace("Events p", "P"),
    )
    notes = [f"The {len(shown)} strongest of {count:,} are shown."] * (count > len(shown))
    notes += [f"Bars of under {least} events are withheld."] * bool(
        ((totals > 0) & (totals < least)).any()
    )
    sheet = Sheet.around(
        Box(0, 0, reach, rows.box.top), test, [[swatch("all events", mix(RULE, 0.7))]], notes
    )
    clock = time.low, time.high, 0, 0, span, rows.box.top
    return replace(sheet.picture("Outbreaks over time", shapes), clock=clock)


def bandwidth_chart(curve: BandwidthCurve | None, used: float, frame: Frame) -> Picture:
    title = f"Bandwidth: {frame.format_length(used)}"
    if curve is None:
        return notice(title, "It was given, and not chosen from the data.")
    logs = np.log(curve.bandwidth)
    across = Scale(
        *padded(min(logs.min(), math.log(used)), max(logs.max(), math.log(used)), 0.05), 0, _WIDTH
    )
    rounds = np.outer(10.0 ** np.arange(-9, 10), [1, 2, 5]).ravel()
    x_ticks = [
        (math.log(n), frame.format_length(n))
        for n in rounds
        if across.low <= math.log(n) <= across.high
    ]
    top = Plot(
        across, Scale(*padded(curve.prediction.min(), curve.prediction.max(), 0.12), 112, 212)
    )
    bottom = Plot(across, Scale(-0.08, 1.1, 0, 100))
    shapes: list[Shape] = [
        dashed(Strokes(line(0, bottom.y(STABLE), _WIDTH, bottom.y(STABLE)), RULE))
    ]
    shapes.append(
        Strokes(line(across(math.log(used)), 0, across(math.log(used)), 212), CYCLE[5], 2)
    )
    for plot, values in ((top, curve.prediction), (bottom, curve.stability)):
        known = ~np.isnan(values)
        points = plot(np.column_stack([logs, values]))[known]
        colors = np.where(curve.eligible[known, None], CYCLE[0], rgb(PAPER))
        shapes += [
            Strokes(segments([points]), CYCLE[0], 1.3),
            *symbols("disc", points, colors, 2.8),
        ]
    shapes += top.axes([], number_ticks(top.y, 22), "", "Prediction")
    shapes += bottom.axes(
        x_ticks, [(share, f"{share:.0%}") for share in (0, 0.4, STABLE)], "Bandwidth", "Stability"
    )
    keys = [stroke("in use", CYCLE[5], 2), symbol_entry("eligible", "disc", CYCLE[0], 2.8)]
    keys.append(symbol_entry(f"unstable, or over {MOST_HOTSPOTS} hotspots", "disc", PAPER, 2.8))
    notes = [
        "Prediction is the gain in log likelihood of events at held-out places. Stability is the "
        "share of the largest hotspots of half the events that the other half has too."
    ]
    sheet = Sheet.around(
        Box(0, 0, _WIDTH, 212), "The eligible one that predicts best is chosen", [keys], notes
    )
    return sheet.picture(title, shapes)
