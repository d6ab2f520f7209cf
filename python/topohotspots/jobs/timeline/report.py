"""The report of a projected timeline. The browser draws its map's dots and its detail."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...core.geo.frame import format_number
from ...core.support import Array, TopoHotspotsError, collected_warnings
from ...core.time.steps import round_steps
from ...drawing.report.content import DropDown, Json, Report, State, Stop, View
from ...drawing.report.pictures import from_raster_on
from ...drawing.to_plotly import css
from ...drawing.words import format_period
from ...methods.timeline.focus import peak_of
from ...methods.timeline.orders import BEST, DTW
from ..framework.report.details import Privacy, moment, tabled
from ..framework.report.shared import near_towns, plain_cell
from .analysis.timeline import TimelineAnalysis
from .pictures import place_map
from .pictures.icicle import ROW, STRIPE
from .pictures.matrix import WIDTH, about

_MOST_VALUES = 1_000_000
_MOST_STEPS = 2000
_MOST_ROWS = 100
_MOST_TO_REORDER = 4000
_LEAST_SHOWN = 0.8
_HINT = (
    "Drag a box on the timeline to select places and a period. Click a place, or the bar of a "
    "parent. Escape clears the selection."
)


def timeline_report(given: TimelineAnalysis, privacy: Privacy) -> Report:
    cleared = dict.fromkeys(("highlight", "nexus", "from_place", "to_place"))
    with collected_warnings():  # They have been given.
        job, notes = _fit_to_pass_on(given.with_settings(**cleared), privacy)
        if job is None:
            return Report("Projected timeline", notes, [State([], [], {})], hint="")
        arranged, frame, base = job.arranged, job.frame, job.base_map
        times, page = job.times[arranged.active], base.plot(job.points).round(1)
        names, second = _names(job), job.second_shown
        bare = place_map.bare(base, job.matrix, second)
        shared = [View("Map", bare, True), View("Orders", job.picture("orders", 0), is_minor=True)]
        peaks = arranged.values.max(axis=1).toarray().ravel()
        rows = {
            f"p{at}": _row(job, at, names[at])
            for at in np.argsort(-peaks, kind="stable")[:_MOST_ROWS].tolist()
        }
        tables, orders = [tabled("Places with the highest peaks", rows)], _orders(job)
        states = [_state(job, job.with_settings(order=order), shared, tables) for order in orders]
    position, step = peak_of(arranged, None, None)
    period = format_period(times[0], times[-1], frame)
    sentences = [
        f"The timeline has {len(names):,} places, from {period}. Neighbours on the map lie side "
        "by side in it, and time runs down."
    ]
    if peaks[position]:
        sentences.append(
            f"{about(arranged)}: the highest is {format_number(peaks[position])}, in "
            f"{names[position]}, {frame.format_time(job.times[step])}."
        )
    stops = [Stop(frame.format_time(time)) for time in times]
    first_stop = int(np.clip(step - arranged.active.start, 0, len(stops) - 1))
    report = Report(
        "Projected timeline", sentences + notes, states, "Time", stops, first_stop, hint=_HINT
    )
    report.choices = [DropDown("Order", orders, orders.index(job.settings.order))]
    breaks = job.matrix.breaks
    report.script = Path(__file__).with_suffix(".js")
    report.extra = {
        "names": names.tolist(),
        **{axis: [v if v == v else None for v in at] for axis, at in zip("xy", page.T.tolist())},
        "first": _variable(about(arranged), arranged.values[:, arranged.active]),
        "second": second and _variable(second.name, second.values[:, arranged.active]),
        "breaks": _rounded(breaks),
        "colors": list(map(css, job.matrix.colors(np.r_[np.nextafter(0, 1), breaks]))),
        "map": list(map(float, base.plot.box)),
        "dot": place_map.dot_size(len(names)),
        "stripe": STRIPE,
    }
    return report


def _fit_to_pass_on(
    job: TimelineAnalysis, privacy: Privacy
) -> tuple[TimelineAnalysis | None, list[str]]:
    """With steps so long that the page stays small, and that few counts of events are withheld."""
    least, own = privacy.least * job.places.counts_events, job.places.step_length

    def shown(job: TimelineAnalysis) -> float:
        sums = job.tree.levels[-1].sums.data
        return float(sums[sums >= least].sum() / (sums.sum() or 1)) if least else 1.0

    for width in (w for w in round_steps(float(np.ptp(job.times)), job.frame.dated) if w > own):
        if (
            job.arranged.values.nnz <= _MOST_VALUES
            and len(job.times) <= _MOST_STEPS
            and shown(job) >= _LEAST_SHOWN
        ):
            break
        job = job.with_settings(time_step=width)
    notes = [f"A step is {job.frame.format_duration(job.places.step_length)} here."] * (
        job.places.step_length != own
    )
    if not (share := shown(job)):
        return None, [
            f"No place has {least} events in one step, so all are withheld. Sum them up in "
            "larger cells, or withhold fewer counts."
        ]
    if share == 1:
        return job, notes
    notes.append(
        f"Counts under {least} are left out, which hides {1 - share:.0%} of the events. Larger "
        "cells hide fewer."
    )
    # With fewer places, ids are others, and a subtree may be gone.
    path = "/".join(job.tree.names[job.tree.path(job.arranged.subtree)]) or None
    job = job.with_settings(subtree=path).connect(least_count=least)
    try:
        job.run()
    except TopoHotspotsError:
        job = job.with_settings(
            subtree=None, hierarchy_level=None, level_orders=None, level_radii=None
        )
    return job, notes


def _names(job: TimelineAnalysis) -> Array:
    """With those of their parents; a cell has that of its nearest town."""
    arranged, names = job.arranged, job.arranged.level.names[job.arranged.rows]
    if job.places.cell:
        towns = near_towns(job.points, job.frame).get("place")
        return "Cell " + names if towns is None else towns + " (cell " + names + ")"
    for depth in range(arranged.depth - 1, -1, -1):
        above = job.tree.levels[depth].names[
            job.tree.ancestors(arranged.rows, arranged.depth, depth)
        ]
        names = np.where(names == above, names, names + ", " + above)
    return names


def _orders(job: TimelineAnalysis) -> list[str]:
    """Those that are quick to make for every level."""
    compared, is_small = job.arranged.comparison, len(job.arranged.rows) <= _MOST_TO_REORDER
    slow = (
        BEST,
        *compared.sketched,
        *[DTW] * (job.arranged.top < job.arranged.depth and not is_small),
    )
    orders = [
        name
        for name in compared.scores["order"]
        if name not in slow and not job.settings.optimal_leaves
    ]
    return list(dict.fromkeys([*orders, job.settings.order]))


def _state(
    job: TimelineAnalysis, other: TimelineAnalysis, shared: list[View], tables: list[Any]
) -> State:
    """The browser knows places by their position in ``job``."""
    own, matrix = np.argsort(job.arranged.rows), other.matrix
    order = own[np.searchsorted(job.arranged.rows[own], other.arranged.rows)]
    within = len(other.arranged.tree.levels[other.arranged.top : other.arranged.depth]) + 1
    bands = [
        [y, y + ROW, np.rint(edges / WIDTH * len(order)).astype(np.int64).tolist()]
        for y, _, edges in matrix.icicle.bands[:within]
    ]
    views = [View("Timeline", from_raster_on(matrix.at(None, None))), *shared]
    return State(views, tables, {}, {"order": order.tolist(), "bands": bands})


def _row(job: TimelineAnalysis, position: int, name: str) -> dict[str, Any]:
    series = job.arranged.values[position].toarray().ravel()
    cells = {
        "Place": (name, name),
        "Total": plain_cell(series.sum()),
        "Peak": plain_cell(series.max()),
    }
    return cells | {"Time of the peak": moment(job.times[series.argmax()], job.frame)}


def _rounded(values: Array) -> list[float]:
    return [
        int(value) if value.is_integer() else float(f"{value:.5g}") for value in values.tolist()
    ]


def _variable(name: str, values: Any) -> Json:
    rows = values.tocsr()
    return {
        "name": name,
        "starts": rows.indptr.tolist(),
        "steps": rows.indices.tolist(),
        "values": _rounded(rows.data),
    }
