"""The reports of alerts and of point density, on whose maps the reader can draw an area."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....core.support import Array
from ....drawing.report.content import Json, Report, ReportTable, State, Stop, View
from ....drawing.report.pictures import from_raster_on
from ....drawing.words import counted_as, format_expected, format_p, format_period
from ....methods.surveillance.aggregation import by_cell
from ....methods.surveillance.cells import smallest_cells
from ....methods.surveillance.groups import ALL_EVENTS
from ...framework.report.details import (
    MOST_ITEMS,
    Cell,
    Details,
    Privacy,
    moment,
    number,
    rows_by_id,
    tabled,
)
from ...framework.report.shared import count_cell, even_steps, plain_cell, with_events
from ..analysis.alerts import AlertAnalysis
from ..analysis.heat import GREYS, Heat
from ..analysis.point_density import PointDensityAnalysis
from ..pictures.tendency import CellMaps

_EVEN_STOPS, _ALERT_STOPS, _AROUND, _FINEST_CELL, _MOST_CELLS = 80, 80, 20, 5.0, 1500


def _area_counts(job: AlertAnalysis | PointDensityAnalysis, details: Details) -> Json:
    """Counts by cell and bar, from which the browser sums up an area."""
    events, privacy, base = job.events, details.privacy, job.base_map
    if events.time is None or not np.ptp(events.time):
        return {}
    edges = details.edges(len(events) // 12)
    (x, y) = base.plot(np.column_stack([events.x, events.y])).T
    inside = np.flatnonzero(
        (x >= 0) & (x <= base.plot.box.right) & (y >= 0) & (y <= base.plot.box.top)
    )
    # Cells are so large that few of their counts must be withheld.
    least = (
        max(2 * privacy.least * (len(edges) - 1), len(inside) // _MOST_CELLS, 1),
        min(privacy.least, 3),
    )
    ones = np.ones(len(inside))
    cell, boxes = smallest_cells(x[inside], y[inside], ones, 0 * ones, least, _FINEST_CELL)
    counts = (
        np.histogram2d(cell, events.time[inside], [np.arange(len(boxes) + 1), edges])[0]
        if len(boxes)
        else np.zeros((0, 0))
    )
    bars = (privacy.shown(column.astype(np.int64)) for column in counts.T)
    rows = [
        [at, bar, n] for bar, column in enumerate(bars) for at, n in enumerate(column) if n != 0
    ]
    chart = details.over_time(edges, 0 * edges[1:], 0 * edges[1:])
    cells = boxes.clip(base.plot.box[:2], base.plot.box[2:]).reshape(-1, 4).round(1).tolist()
    return {"cells": cells, "counts": rows, "title": chart["title"], "names": chart["names"]}


def _to_draw_on(
    report: Report, job: AlertAnalysis | PointDensityAnalysis, details: Details
) -> Report:
    report.extra, report.hint = _area_counts(job, details), "Choose a row to see its events."
    if report.extra:
        report.script = Path(__file__).with_name("area.js")
        report.hint += " For an area of your own, press Draw an area, and draw on the map."
    return report


def _members(job: AlertAnalysis | PointDensityAnalysis, ids: Array) -> dict[int, Array]:
    """The events of each series."""
    members = rows_by_id(job.grouping.groups.of_event, ids.tolist())
    groups, drawn = job.grouping.groups, job.grouping.drawn
    return members | ({len(groups): np.flatnonzero(drawn.of_event == 0)} if drawn else {})


def alert_report(job: AlertAnalysis, privacy: Privacy) -> Report:
    watch, runs, frame, names = job.scores, job.alerts_table, job.frame, job.id_names
    details, artist, times = Details(job.events, privacy), job.artist, job.times
    # An alert of a few events would tell of them.
    told = np.flatnonzero(~privacy.is_small(runs["count"]))
    highest = told[np.argsort(-runs["highest_score"][told], kind="stable")][:MOST_ITEMS]
    firsts, items = np.searchsorted(times, runs["time"]), dict[str, Json]()
    rows = {f"a{run}": _alert(job, run, firsts[run], details, items) for run in highest}
    tables = [tabled("Alerts", rows)] * bool(rows) + [_series(job, told, details, items)]

    visible = np.zeros(watch.score.shape, bool)
    for run in told:
        visible[runs["group_id"][run], firsts[run] : firsts[run] + runs["steps"][run]] = True
    artist = artist.without(watch.alert & ~visible)
    has_shapes, least = job.grouping.groups.shapes, privacy.withhold_under
    heat = None if has_shapes else Heat(job.base_map, job.events, least, 1, GREYS)
    ground = (heat.areas(job.events), heat.entries) if heat else ([], [])
    picture, regions = artist.bare_map(*ground)
    views = [View("Map", with_events(picture, job.base_map, job.events, privacy), True, regions)]
    views.append(
        View("History", from_raster_on(artist.history(None, ())), False, artist.history_rows())
    )
    peaks = [
        first + int(watch.score[group, first : first + count].argmax())
        for group, first, count in zip(
            *(
                column[highest[:_ALERT_STOPS]]
                for column in (runs["group_id"], firsts, runs["steps"])
            )
        )
    ]
    steps = even_steps(len(times), _EVEN_STOPS, *peaks)
    stops = [
        Stop(frame.format_time(times[at]), 0, float(times[at]), artist.marks(at)) for at in steps
    ]

    period = format_period(times[0], times[-1], frame)
    whom = "the whole area" if list(names) == [ALL_EVENTS] else f"{len(names):,} series"
    sentences = [f"The period from {period} has {counted_as(len(firsts), 'alert')}, for {whom}."]
    for run in highest[:1]:
        when = format_period(runs["time"][run], runs["last_time"][run], frame)
        sentences.append(
            f"The strongest ({runs['group'][run]}, {when}) has {runs['count'][run]:,.0f} "
            f"events where {format_expected(runs['expected'][run])} were expected."
        )
    small = counted_as(len(firsts) - len(told), "alert")
    sentences += [f"This report leaves out {small} of under {privacy.withhold_under} events."] * (
        len(told) < len(firsts)
    )
    sentences.append(
        "An alert is a run of counts above their own recent baseline. Some come by chance, and "
        "seasons and weekdays are not allowed for."
    )
    report = Report("Outbreak alerts", sentences, [State(views, tables, items)], "Time", stops)
    report.first_stop = steps.index(peaks[0]) if peaks else 0
    return _to_draw_on(report, job, details)


def _alert(
    job: AlertAnalysis, run: int, first: int, details: Details, items: dict[str, Json]
) -> dict[str, Cell]:
    """Its row. Its chart goes into ``items``."""
    runs, watch, frame = job.alerts_table, job.scores, job.frame
    group, name, counts = runs["group_id"][run], runs["group"][run], watch.counts
    steps = slice(
        max(first - _AROUND, job.settings.baseline + job.settings.guard_band),
        first + min(runs["steps"][run], 5 * _AROUND) + _AROUND // 2,
    )
    edges = np.r_[counts.times[steps], counts.times[steps][-1] + counts.step]
    chart = details.over_time(
        edges, counts.values[group, steps], np.nan_to_num(watch.mean[group, steps])
    )
    when = format_period(runs["time"][run], runs["last_time"][run], frame)
    items[f"a{run}"] = {
        "title": f"{name}: {when}",
        "charts": [chart],
        "shows": f"g{group}",
        "time": float(runs["time"][run]),
    }
    return {
        "Series": (name, name),
        "From": moment(runs["time"][run], frame),
        "To": moment(runs["last_time"][run], frame),
        "Events": plain_cell(runs["count"][run]),
        "Expected": plain_cell(runs["expected"][run]),
        "Highest score": plain_cell(runs["highest_score"][run]),
    }


def _series(
    job: AlertAnalysis, told: Array, details: Details, items: dict[str, Json]
) -> ReportTable:
    """Their charts go into ``items``."""
    runs, totals, rows = job.alerts_table, job.scores.counts.values.sum(axis=1), {}
    alerts = np.bincount(runs["group_id"][told], minlength=len(totals))
    shown = np.sort(np.lexsort((-totals, -alerts))[:MOST_ITEMS])
    members, counts = _members(job, shown), details.privacy.shown(totals)
    for id_ in shown.tolist():
        name, count = job.id_names[id_], counts[id_]
        rows[f"g{id_}"] = {
            "Series": (name, name),
            "Events": count_cell(np.nan if count is None else count, details.privacy),
        }
        rows[f"g{id_}"]["Alerts"] = number(alerts[id_])
        items[f"g{id_}"] = {"title": name, "charts": details.charts(members[id_]) if count else []}
    return tabled("Series", rows)


def tendency_report(given: PointDensityAnalysis, privacy: Privacy) -> Report:
    job = given.with_settings(highlight=None)
    events = job.events
    near = job.neighbourhoods
    artist = job.artist
    details = Details(job.events, privacy)
    radius = job.frame.format_length(job.reach)
    sentences = [
        f"Half of the events have {np.median(near.count):,.0f} or more within {radius}, and the "
        f"most is {near.count.max():,}."
    ]
    if not privacy.show_events and privacy.least:
        cells = by_cell(replace(events, weight=None), None, privacy.least, 3 * job.base_map.pixel)
        artist = CellMaps(artist, cells.groups, privacy.least)
        sentences.append(
            f"A dot on the maps is the mean of {privacy.least} events or more that lie together."
        )
    views = [
        View(title, job.map_of(artist, name), True)
        for name, title in (("count", "Point density"), ("tendency", "Tendency"))
    ]
    trends, rows, items = job.trends_table, {}, dict[str, Json]()
    if trends:
        shown = np.argsort(-trends["count"], kind="stable")[:MOST_ITEMS]
        members = _members(job, shown[shown > 0] - 1) | {-1: np.arange(len(events))}
        if job.grouping.drawn:
            members[len(job.row_names) - 2] = np.flatnonzero(job.grouping.drawn.of_event == 0)
        per = job.frame.format_duration(job.counts.step).removeprefix("1 ") if job.counts else ""
        counts = [trends["count"][0], *privacy.shown(trends["count"][1:])]
        for row in (
            row for row in shown.tolist() if counts[row] and not privacy.is_small(counts[row])
        ):
            name, p = trends["group"][row], trends["p"][row]
            rows[key := f"g{row - 1}"] = {"Series": (name, name), "Events": plain_cell(counts[row])}
            rows[key] |= {
                f"Slope per {per}": plain_cell(trends["slope"][row]),
                "Standard error": plain_cell(trends["standard_error"][row]),
            }
            rows[key]["Chance"] = number(p, format_p(p))
            items[key] = {"title": name, "charts": details.charts(members[row - 1])}
        if trends["p"][0] == trends["p"][0]:
            way = (
                "no clear trend"
                if trends["p"][0] > 0.05
                else f"a {'rising' if trends['slope'][0] > 0 else 'falling'} trend"
            )
            sentences.insert(
                1,
                f"All events together have {way} ({format_p(trends['p'][0])}). Seasons are not "
                "allowed for.",
            )
    state = State(views, [tabled("Trends", rows)] * bool(rows), items)
    return _to_draw_on(Report("Point density and its tendency", sentences, [state]), job, details)
