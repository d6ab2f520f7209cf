"""The report of tracked hotspots."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.events import Events
from ....core.support.arrays import Array, best_of_each
from ....drawing.report.content import Json, Report, State, Stop, View
from ....drawing.report.maps import alive, areas_of, hotspot_map
from ....drawing.shapes import Picture
from ....drawing.space import InSpace
from ....drawing.words import at_place, counted_as, format_period
from ....methods.tracking.members import hotspots_of
from ...framework.report.details import (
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
from ...framework.report.shared import (
    UNTESTED,
    ground_of,
    left_out,
    named_places,
    peak_cell,
    place_cell,
    seen_for,
    size_title,
    steps_to_play,
    with_events,
)
from ..analysis.tracking import TrackingAnalysis
from ..pictures.story import Story
from ..pictures.timeline import TrackTimeline
from .in_space import add_space, outlines_on

_MOST_ON_THE_MAP = 40


def tracking_report(
    job: TrackingAnalysis,
    events: Events | None,
    privacy: Privacy,
    solid: Callable[[TrackingAnalysis, int, Array], InSpace] | None = None,
) -> Report:
    """``solid`` draws some hotspots of a step in space."""
    job = seen_for(job, events)
    tracking, frame, ids = job.tracking, job.frame, np.zeros(0, np.int64)
    graph = tracking.graph
    order = np.argsort(-np.bincount(graph.hotspot, graph.size), kind="stable")
    if events is not None:
        ids = hotspots_of(tracking, events)
        counts = np.bincount(ids + 1, minlength=len(order) + 1)[1:]
        order = order[counts[order] >= privacy.least]
    shown = order[:MOST_ITEMS].tolist()
    largest = best_of_each(graph.hotspot, graph.size)[shown] if shown else np.zeros(0, np.int64)
    table, members = named_places(job, graph.centre[largest]), rows_by_id(ids, shown)
    details = None if events is None else Details(events, privacy)
    rows, items = {}, dict[str, Json]()
    for row, id_ in enumerate(shown):
        rows[f"h{id_}"] = {"Id": number(id_), "Place": place_cell(table, row, frame)}
        rows[f"h{id_}"] |= _cells(job, id_, members[id_])
        charts, told = details.charts(members[id_]) if details else [], history(graph, id_, frame)
        items[f"h{id_}"] = {"title": f"Hotspot {id_}", "charts": charts, "history": told}

    story = Story(tracking, job.settings.zoom_start, job.settings.zoom_end, order)
    picture, stops = _map_and_stops(job, story, largest, events, privacy)
    views = [
        View("Map", picture, True),
        View("Timeline", TrackTimeline(story, job.base_map).at(None)),
    ]
    state = State(views, [tabled("Hotspots", rows)] * bool(rows), items)

    happened = ", ".join(counted_as(int(mask.sum()), kind) for kind, mask in graph.kinds.items())
    period, count = format_period(graph.times[0], graph.times[-1], frame), graph.hotspot_count
    sentences = [f"The period from {period} has {counted_as(count, 'hotspot')}: {happened}."]
    if shown:
        first = next(iter(rows.values()))
        sentences.append(
            f"The largest, number {shown[0]}, lies {at_place(table, 0, frame)}. It lasts from "
            f"{first['From'][0]} to {first['To'][0]}, and {'fills' if solid else 'covers'} up to "
            f"{first[_largest(job)][0]}."
        )
    sentences += [*left_out(count - len(order), len(order) - len(shown), privacy), UNTESTED]
    report = Report("Hotspots through time", sentences, [state], "Time", stops)
    if solid:
        steps = [story.peak_step, *steps_to_play(graph, story.steps)]
        add_space(report, steps, story.peak_step, lambda step: solid(job, step, order))
    return report


def _largest(job: TrackingAnalysis) -> str:
    return f"Largest {size_title(job.tracking.series.domain.dimension).lower()}"


def _map_and_stops(
    job: TrackingAnalysis, story: Story, largest: Array, events: Events | None, privacy: Privacy
) -> tuple[Picture, list[Stop]]:
    """``largest`` has a node for each hotspot that may be shown."""
    tracking, graph, base = job.tracking, job.tracking.graph, job.base_map
    steps, shown = steps_to_play(graph, story.steps), set(graph.hotspot[largest].tolist())
    mean = tracking.mean_heights(job.footprint, steps)
    nodes = largest[:_MOST_ON_THE_MAP]
    ids = graph.hotspot[nodes].tolist()
    outlines_at = partial(outlines_on, job.footprint, tracking)
    outlines = {i: outlines_at(at).get(i, []) for i, at in zip(ids, graph.step[nodes])}
    ground = ground_of(base, mean, events, job.frame.readout(tracking.series.name), privacy)
    peaks = dict(zip(ids, base.place(graph.anchor[nodes])))
    picture = hotspot_map(
        *ground, areas_of(base, outlines), peaks, "Hotspots", story.subtitle, graph.sign
    )
    picture = with_events(picture, base, events, privacy)
    stops = [Stop("Each at its largest")]
    for step, time in zip(steps, graph.times[steps].tolist()):
        now = {id_: parts for id_, parts in outlines_at(step).items() if id_ in shown}
        marks = alive(areas_of(base, now), picture, base)
        stops.append(Stop(job.frame.format_time(time), 0, time, marks))
    return picture, stops


def _cells(job: TrackingAnalysis, id_: int, events: Array) -> dict[str, Cell]:
    graph, frame, series = job.tracking.graph, job.frame, job.tracking.series
    own = graph.hotspot == id_
    size, peak = graph.size[own].max(), graph.sign * graph.heights[own].max()
    return {
        "From": moment(graph.time[own].min(), frame),
        "To": moment(graph.time[own].max(), frame),
        "Events": number(len(events) or np.nan),
        _largest(job): number(size, frame.format_size(size, series.domain.dimension)),
        **peak_cell(peak, series.name, frame),
    }
