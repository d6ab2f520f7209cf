"""A tracking as two tables: each hotspot at each step, and each hotspot's whole life."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ...core.support.arrays import Array, best_of_each, run_starts
from ...core.time import calendars
from .tracking import Tracking

Table = dict[str, Array]


def _motion(tracking: Tracking) -> tuple[Array, Array]:
    """The way of each node's centre from its hotspot's step before, and the time that it took."""
    graph, series = tracking.graph, tracking.series
    earlier, later = graph.edges[np.equal(*graph.hotspot[graph.edges.T])].T
    way, took = np.full((len(graph.step), 3), np.nan), np.full(len(graph.step), np.nan)
    way[later] = series.domain.space.offsets(graph.centre[earlier], graph.centre[later])
    if series.frame.on_sphere:
        way[later, 2] = 0  # The vertical has a unit of its own.
    time = calendars.elapsed(graph.times, series.frame.calendar)[graph.step]
    took[later] = time[later] - time[earlier]
    return way, took


def features_table(tracking: Tracking) -> Table:
    graph, series, (way, took) = tracking.graph, tracking.series, _motion(tracking)
    east, north, _ = way.T
    moved = np.hypot(east, north) > 1e-9 * np.abs(graph.centre).max(initial=0)
    return {
        "time": graph.time,
        "hotspot_id": graph.hotspot,
        "size": graph.size,
        **graph.places(slice(None), series.domain.dimension),
        **series.frame.degrees(graph.centre),
        "peak": graph.peak,
        "mean": np.where(
            graph.size > 0, graph.integral / np.where(graph.size, graph.size, 1), graph.peak
        ),
        "integral": graph.integral,
        "speed": np.linalg.norm(way, axis=1) / took,
        "heading": np.where(moved, np.degrees(np.arctan2(east, north)).round(9) % 360, np.nan),
        "step": graph.step,
        "node_id": np.arange(len(graph.step)),
    }


def statistics_table(tracking: Tracking, others: Mapping[str, Callable[[int], Array]]) -> Table:
    """Of other fields, over each node. NaN counts as no part of it."""
    count = len(tracking.graph.step)
    sums, ends = np.zeros((len(others), 2, count)), np.full((len(others), 2, count), np.nan)
    numbers = np.arange(count, dtype=np.int32)
    for steps, block in tracking.series.blocks("Measuring the other fields") if others else ():
        for step, nodes in enumerate(tracking.painted(steps.start, block, numbers), steps.start):
            inside, weights = np.flatnonzero(nodes >= 0), tracking.series.domain_at(step).weights
            inside = inside[np.argsort(nodes[inside], kind="stable")]
            starts = run_starts(nodes[inside])
            own = nodes[inside[starts]]
            for other, totals, extremes in zip(others.values() if len(own) else (), sums, ends):
                values, weight = other(step)[inside], weights[inside]
                terms = np.nan_to_num(values * weight), weight * ~np.isnan(values)
                totals[:, own] = np.add.reduceat(terms, starts, axis=1)
                extremes[:, own] = [end.reduceat(values, starts) for end in (np.fmin, np.fmax)]
    table: Table = {}
    for name, (integral, size), (least, most) in zip(others, sums, ends):
        columns = {"mean": integral / np.where(size > 0, size, np.nan), "min": least, "max": most}
        table |= {f"{name}_{n}": c for n, c in (columns | {"integral": integral}).items()}
    return table


def lifetimes_table(tracking: Tracking) -> Table:
    graph, series, (way, took) = tracking.graph, tracking.series, _motion(tracking)
    (first, last), (earlier, later) = graph.ends, graph.edges.T
    largest, highest = (best_of_each(graph.hotspot, of) for of in (graph.size, graph.heights))
    lengths, spans = np.nan_to_num([np.linalg.norm(way, axis=1), took])
    distance, duration = (
        np.bincount(graph.hotspot, of, len(first)).astype(float) for of in (lengths, spans)
    )

    def beyond(own: Array, other: Array) -> Array:
        """For each node, the id of the largest that its edges lead to."""
        ids, best = np.full(len(graph.step), -1, np.int32), best_of_each(own, graph.size[other])
        ids[own[best]] = graph.hotspot[other[best]]
        return ids

    return {
        "hotspot_id": graph.hotspot[first],
        "start": graph.time[first],
        "end": graph.time[last],
        "steps": graph.step[last] - graph.step[first] + 1,
        "duration": duration,
        "largest_size": graph.size[largest],
        **graph.places(largest, series.domain.dimension),
        **series.frame.degrees(graph.centre[largest]),
        "peak": graph.peak[highest],
        "peak_time": graph.time[highest],
        "distance": distance,
        "speed": distance / np.where(duration > 0, duration, np.nan),
        "split_from": beyond(later, earlier)[first],
        "merged_into": beyond(earlier, later)[last],
        "at_data_edge": (graph.step[first] == 0) | (graph.step[last] == len(graph.times) - 1),
    }
