"""A tracking as two tables: each hotspot at each step, and each hotspot's whole life."""

from __future__ import annotations

import numpy as np

from ...core.support.arrays import Array, best_of_each
from ...core.time import calendars
from .history import Table
from .tracking import Tracking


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
        **tracking.measures,
        **({"volume": graph.size} if series.domain.dimension == 3 else {}),
    }


def lifetimes_table(tracking: Tracking) -> Table:
    return joined_lives(lives_of_one_step(tracking), tracking.graph.sign)


def lives_of_one_step(tracking: Tracking) -> Table:
    """A row of the lifetimes for each node, with what that node adds to its hotspot's life."""
    graph, series, (way, took) = tracking.graph, tracking.series, _motion(tracking)
    (earlier, later), steps = graph.edges.T, np.ones(len(graph.step), np.int64)
    own = graph.hotspot[earlier] == graph.hotspot[later]
    steps[later[own]] = graph.step[later[own]] - graph.step[earlier[own]]

    def beyond(own: Array, other: Array) -> Array:
        """For each node, the id of the largest that its edges lead to."""
        ids, best = np.full(len(graph.step), -1, np.int32), best_of_each(own, graph.size[other])
        ids[own[best]] = graph.hotspot[other[best]]
        return ids

    return {
        "hotspot_id": graph.hotspot,
        "start": graph.time,
        "end": graph.time,
        "steps": steps,
        "duration": np.nan_to_num(took),
        "largest_size": graph.size,
        **graph.places(slice(None), series.domain.dimension),
        **series.frame.degrees(graph.centre),
        "peak": graph.peak,
        "peak_time": graph.time,
        "distance": np.nan_to_num(np.linalg.norm(way, axis=1)),
        "speed": took,
        "split_from": beyond(later, earlier),
        "merged_into": beyond(earlier, later),
        "at_data_edge": (graph.step == 0) | (graph.step == len(graph.times) - 1),
    }


def joined_lives(rows: Table, sign: int) -> Table:
    """One row for each hotspot, from rows for parts of its life."""
    ids = rows["hotspot_id"]
    first, last = best_of_each(ids, -rows["start"]), best_of_each(ids, rows["end"])
    largest, highest = (
        best_of_each(ids, rows["largest_size"]),
        best_of_each(ids, sign * rows["peak"]),
    )
    whose = {"start": first, "split_from": first, "end": last, "merged_into": last}
    whose |= {"peak": highest, "peak_time": highest}
    table = {name: column[whose.get(name, largest)] for name, column in rows.items()}
    index = np.searchsorted(ids[first], ids)
    for name in ("steps", "duration", "distance", "at_data_edge"):
        table[name] = np.bincount(index, rows[name], len(first)).astype(rows[name].dtype)
    table["speed"] = table["distance"] / np.where(table["duration"] > 0, table["duration"], np.nan)
    return table
