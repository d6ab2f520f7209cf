"""The report of hotspots at several levels."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....core.support.arrays import Array, best_of_each
from ....drawing.palette import INK, mix
from ....drawing.report.content import Json, Report, State, Stop, View
from ....drawing.report.maps import areas_of, hotspot_map
from ....drawing.shapes import Area, Shape, Strokes
from ....drawing.space import InSpace
from ....drawing.words import at_place
from ....methods.tracking.members import hotspots_of
from ...framework.report.details import MOST_ITEMS, Details, Privacy, moment, number, tabled
from ...framework.report.shared import (
    UNTESTED,
    even_steps,
    ground_of,
    left_out,
    near_towns,
    place_cell,
    seen_for,
    size_title,
    with_events,
)
from ..analysis.nesting import NestingAnalysis
from ..pictures.nested import NestedPictures
from ..pictures.story import Story
from .in_space import add_space, outlines_on

_MOST_STOPS = 60


def nesting_report(
    job: NestingAnalysis,
    privacy: Privacy,
    solid: Callable[[NestingAnalysis, int, Array], InSpace] | None = None,
) -> Report:
    """``solid`` draws some hotspots of a step in space."""
    job, dimension = seen_for(job, job.events), job.series.domain.dimension
    nesting, frame, events, base = job.nesting, job.frame, job.events, job.base_map
    graph, starts = nesting.graph, nesting.id_starts
    order, of_event = np.argsort(-np.bincount(graph.hotspot, graph.size), kind="stable"), []
    if events is not None:
        levels = (hotspots_of(tracking, events) for tracking in nesting.trackings)
        of_event = [np.where(ids < 0, -1, ids + first) for ids, first in zip(levels, starts)]
        counts = np.bincount(np.concatenate(of_event) + 1, minlength=len(order) + 1)[1:]
        order = order[counts[order] >= privacy.least]
    shown = order[:MOST_ITEMS].tolist()
    largest = best_of_each(graph.hotspot, graph.size)[shown] if shown else np.zeros(0, np.int64)
    table, details = near_towns(graph.centre[largest], frame), events and Details(events, privacy)
    rows, items = {}, dict[str, Json]()
    for row, (id_, node) in enumerate(zip(shown, largest)):
        times, depth, size = graph.time[graph.hotspot == id_], nesting.depth[node], graph.size[node]
        members = np.flatnonzero(of_event[depth] == id_) if of_event else np.zeros(0, np.int64)
        level, parent = nesting.levels[depth], nesting.parent_ids[node]
        rows[f"h{id_}"] = {
            "Id": number(id_),
            "Level": number(level, frame.format_value(level, job.series.name)),
            "Lies in": number(parent) if parent >= 0 else ("", -1.0),
            "Place": place_cell(table, row, frame),
            "From": moment(times.min(), frame),
            "To": moment(times.max(), frame),
            "Events": number(len(members) or np.nan),
            f"Largest {size_title(dimension).lower()}": number(
                size, frame.format_size(size, dimension)
            ),
        }
        items[f"h{id_}"] = {
            "title": f"Hotspot {id_}",
            "charts": details.charts(members) if details else [],
        }

    story = Story(nesting.trackings[0], job.settings.zoom_start, job.settings.zoom_end)
    artist = NestedPictures(nesting, story, base)
    peak = int(np.searchsorted(story.steps, story.peak_step))
    steps = story.steps[even_steps(len(story.steps), _MOST_STOPS, peak)].tolist()
    mean = nesting.trackings[0].mean_heights(job.footprint, steps)
    ground = ground_of(base, mean, events, frame.readout(job.series.name), privacy)
    picture = hotspot_map(
        *ground, [], {}, "Hotspots", "Over the mean of all steps", job.sign, artist.keys
    )
    views = [
        View("Map", with_events(picture, base, events, privacy), True),
        View("Streams", artist.streams(-1, ())),
    ]
    stops = [
        Stop(frame.format_time(time), 0, time, _marks(job, artist, step, set(shown)))
        for step, time in zip(steps, graph.times[steps].tolist())
    ]
    sentences = [
        f"The {len(starts) - 1} levels, from the mildest, have "
        f"{', '.join(map(str, np.diff(starts)))} hotspots."
    ]
    sentences += [
        f"The largest, number {id_}, lies {at_place(table, 0, frame)}." for id_ in shown[:1]
    ]
    sentences += [
        *left_out(int(starts[-1]) - len(order), len(order) - len(shown), privacy),
        UNTESTED,
    ]
    state = State(views, [tabled("Hotspots", rows)] * bool(rows), items)
    report = Report(
        "Hotspots within hotspots", sentences, [state], "Time", stops, steps.index(story.peak_step)
    )
    if solid:
        add_space(report, steps, story.peak_step, lambda step: solid(job, step, order))
    return report


def _marks(job: NestingAnalysis, artist: NestedPictures, step: int, shown: set[int]) -> list[Shape]:
    areas, base = list[Area](), job.base_map
    for tracking, first, color in zip(job.nesting.trackings, job.nesting.id_starts, artist.colors):
        own = outlines_on(job.footprint, tracking, step)
        outlines = {id_ + first: parts for id_, parts in own.items()}
        areas += areas_of(base, {id_: outlines[id_] for id_ in shown & set(outlines)}, color=color)
    return [*areas, *(Strokes(base.rims(a.rings), mix(a.color, 0.6, INK), 0.6) for a in areas)]
