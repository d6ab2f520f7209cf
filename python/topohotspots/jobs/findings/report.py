"""The report of standing hotspots and outbreaks."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.geo.frame import format_number
from ...core.support import Array
from ...drawing.report.content import Json, Report, State, Stop, View
from ...drawing.report.maps import alive, areas_of
from ...drawing.shapes import OUTBREAK_ID
from ...drawing.words import format_expected, format_p, format_share
from ...methods.outbreaks.regions import Margins
from ..framework.report.details import (
    MOST_ITEMS,
    Cell,
    Details,
    Privacy,
    history,
    moment,
    number,
    rows_by_id,
    tabled,
)
from ..framework.report.shared import place_cell, steps_to_play, with_events
from .analysis.findings import FindingsAnalysis
from .pictures.charts import binned
from .pictures.maps import LOOKS

_OUTBREAK_MAP = "Map of outbreaks"
_SURENESS = (
    "A standing hotspot is a place where events concentrate more than chance explains. An outbreak "
    "is a place and a time with more events than is usual for that place and for that time. Its "
    "p-value is how often chance gives one so strong, anywhere: the smaller, the surer. It names "
    "no cause, and a change in how events are recorded gives an outbreak too."
)


def findings_report(job: FindingsAnalysis, privacy: Privacy) -> Report:
    job = job.with_settings().connect(withhold_under=privacy.withhold_under)
    report = Report("Hotspots and outbreaks", [*job.describe(), _SURENESS], [_state(job, privacy)])
    if (tracking := job.search.tracking) and job.search.outbreaks.listed:
        report.slider, report.stops = "Time", [Stop("Whole period")]
        withheld = job.withheld[1]
        base, views = job.base_map, report.states[0].views
        outbreak_map = next(view.picture for view in views if view.name == _OUTBREAK_MAP)
        for step in steps_to_play(tracking.graph, np.arange(len(tracking.graph.times))):
            outlines, time = tracking.outlines_at(step), float(tracking.graph.times[step])
            shown = {id_: parts for id_, parts in outlines.items() if id_ not in withheld}
            marks = alive(areas_of(base, shown, OUTBREAK_ID), outbreak_map, base)
            report.stops.append(Stop(job.frame.format_time(time), 0, time, marks))
    return report


def report_by_category(jobs: Mapping[str, FindingsAnalysis], privacy: Privacy) -> Report:
    jobs = {
        n: j.with_settings().connect(withhold_under=privacy.withhold_under) for n, j in jobs.items()
    }
    sentences = [*(" ".join(job.describe()) for job in jobs.values()), _SURENESS]
    states = [_state(job, privacy) for job in jobs.values()]
    stops = [Stop(name, index) for index, name in enumerate(jobs)]
    return Report("Hotspots and outbreaks by category", sentences, states, "Category", stops)


def _state(job: FindingsAnalysis, privacy: Privacy) -> State:
    details = Details(job.events.take(job.sample.rows), privacy)
    standing = with_events(job.map_picture(0), job.base_map, details.events, privacy)
    views = [View("Map of standing hotspots", standing, is_map=True)]
    if job.sample.steps:
        views.append(View(_OUTBREAK_MAP, job.outbreak_map_picture(0), is_map=True))
        views.append(View("Timeline", job.timeline_picture(0)))
    counts = job.id_count, len(job.search.outbreaks.listed)
    hotspots, outbreaks = (
        [id_ for id_ in range(count) if id_ not in hidden][:MOST_ITEMS]
        for count, hidden in zip(counts, job.withheld)
    )
    tables = [
        tabled("Outbreaks", {f"o{id_}": _outbreak_row(job, id_) for id_ in outbreaks}),
        tabled("Standing hotspots", {f"h{id_}": _hotspot_row(job, id_) for id_ in hotspots}),
    ]
    items = {f"o{id_}": _outbreak(job, details, id_) for id_ in outbreaks}
    for id_, rows in rows_by_id(job.hotspots.standing.of_event, hotspots).items():
        items[f"h{id_}"] = {"title": f"Standing hotspot {id_}", "charts": details.charts(rows)}
    return State(views, [table for table in tables if table.rows], items)


def _outbreak(job: FindingsAnalysis, details: Details, id_: int) -> Json:
    outbreak = job.search.outbreaks.listed[id_]
    steps = job.sample.steps
    tracking = job.search.tracking
    assert steps is not None and tracking is not None  # noqa: PT018
    series = outbreak.history(Margins(job.sample.study.x, job.sample.study.y, job.search.scan))
    first, end, lasts = outbreak.steps.start, outbreak.steps.stop, len(outbreak.steps)
    # Bars are wide enough for a count that need not be withheld, and one begins with the outbreak.
    size = int(np.clip(np.ceil(lasts * 12 / len(outbreak.events)), -(-lasts // 12), lasts))
    around = max(2 * lasts // size, 5) * size
    starts = np.arange(first - around, end + around, size)
    edges, (observed, expected) = binned(
        steps,
        np.unique(starts.clip(0, len(steps) - 1)),
        min(starts[-1] + size, len(steps)),
        *series,
    )
    charts: list[Json] = details.charts(outbreak.events)
    charts[0] = details.over_time(edges, observed, expected)
    charts[0]["title"] += " there"
    return {
        "title": f"Outbreak {id_}",
        "charts": charts,
        "history": history(tracking.graph, id_, job.frame),
    }


def _p_cell(p: float) -> Cell:
    return number(p, format_p(p).removeprefix("p ").removeprefix("= ") if p == p else "")


def _row(table: Mapping[str, Array], id_: int) -> Json:
    return {name: column[id_] for name, column in table.items()}


def _outbreak_row(job: FindingsAnalysis, id_: int) -> dict[str, Cell]:
    row, frame = _row(job.outbreaks_table, id_), job.frame
    remark = "single incident" if row["single_incident"] else "ongoing" * int(row["ongoing"])
    return {
        "Id": number(id_),
        "Place": place_cell(job.outbreaks_table, id_, frame),
        **{"From": moment(row["start"], frame), "To": moment(row["end"], frame)},
        "Events": number(row["observed"]),
        "Expected": number(row["expected"], format_expected(row["expected"])),
        "p-value": _p_cell(row["p_value"]),
        "Area": number(row["area"], frame.format_size(row["area"], 2)),
        "Remark": (remark, remark),
    }


def _hotspot_row(job: FindingsAnalysis, id_: int) -> dict[str, Cell]:
    row, frame = _row(job.hotspots_table, id_), job.frame
    ratio = "Relative risk" if job.sample.study.at_risk else "Times the mean density"
    return {
        "Id": number(id_),
        "Place": place_cell(job.hotspots_table, id_, frame),
        "Events": number(row["event_count"]),
        "Share": number(row["share"], format_share(row["share"])),
        ratio: number(row["ratio"], format_number(round(row["ratio"], 1))),
        "Trend": (f"{row['trend']} {LOOKS[row['trend']][1]}".strip(), row["trend"]),
        "p-value of a rise or fall": _p_cell(row["trend_p_value"]),
        "Area": number(row["area"], frame.format_size(row["area"], 2)),
    }
