"""A stream's tables a few steps at a time, at a cost that does not grow with the run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core.support import Array
from ....methods.tracking.history import Table
from ....methods.tracking.tables import features_table, joined_lives, lives_of_one_step
from ....methods.tracking.tracker import Tracker
from ....methods.tracking.tracking import Tracking
from .stream import TrackStream

LOOKING_FORWARD = "split", "death"
"""These happen at a step, but only a later one shows it."""


class NewRows(NamedTuple):
    final: Table
    """They follow those that were given before."""
    tentative: Table
    """They hold if the run ends now, and take the place of those given before."""


def _rows(table: Table, chosen: Array) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def _around(stream: TrackStream, first: int, end: int) -> tuple[Tracking, int]:
    """With the steps that link into these, and the first step of all."""
    first = max(first - stream.tracker.longest, 0)
    return stream.tracking(first, end), first


def _critical(stream: TrackStream, tracking: Tracking, first: int) -> tuple[Table, Array]:
    table = tracking.critical_table()
    step = tracking.graph.step[table["node_id"]] + first
    return table | {"node_id": table["node_id"] + stream.tracker.first_node(first)}, step


def latest_events(stream: TrackStream, ended: bool = False) -> Table:
    """The critical nodes that the last step has made certain, or that the run's end does."""
    tracker = stream.tracker
    first, end = tracker.settled, stream.count
    if not ended:
        first, end = max(stream.count - 1 - tracker.delay, 0), first
    table, step = _critical(stream, *_around(stream, first - tracker.longest, end))
    known = step + tracker.longest * np.isin(table["kind"], LOOKING_FORWARD)
    certain = (known >= first) & ((known < end) | ended)
    certain &= ~table.pop("at_data_edge")
    return _rows(table | {"step": step}, certain)


def leading_to(stream: TrackStream, nodes: Array, first: int, end: int) -> dict[int, set[int]]:
    """At each of these steps, the hotspots that some nodes are or come from."""
    graph = stream.tracking(first, end).graph
    chosen = np.zeros(len(graph.step), bool)
    chosen[nodes - stream.tracker.first_node(first)] = True
    for _ in range(end - first):
        chosen[graph.edges[chosen[graph.edges[:, 1]], 0]] = True
    return {
        first + step: set(graph.hotspot[chosen & (graph.step == step)].tolist())
        for step in range(end - first)
    }


class Chronicle:
    """The lifetimes come in the order in which the hotspots end."""

    def __init__(self, tracker: Tracker) -> None:
        self.tracker, self._told = tracker, 0
        self._living: list[Table] = []

    def more(self, stream: TrackStream) -> dict[str, NewRows]:
        tracker, told = self.tracker, self._told
        (tracking, first), final = _around(stream, told, stream.count), tracker.settled
        self._told = final = max(final - tracker.longest, told)
        step, sign = tracking.graph.step + first, tracking.graph.sign
        features, lives = features_table(tracking), lives_of_one_step(tracking)
        features |= {"step": step, "node_id": features["node_id"] + tracker.first_node(first)}

        def cut(table: Table, step: Array) -> NewRows:
            return NewRows(
                _rows(table, (step >= told) & (step < final)), _rows(table, step >= final)
            )

        def lived(*parts: Table) -> Table:
            names = [name for name in lives if all(name in part for part in parts)]
            return joined_lives({n: np.concatenate([p[n] for p in parts]) for n in names}, sign)

        past, latest = cut(lives, step)
        past = lived(*self._living, past)
        goes_on = np.isin(past["hotspot_id"], latest["hotspot_id"])
        self._living = [_rows(past, goes_on)] if goes_on.any() else []
        return {
            "critical_nodes": cut(*_critical(stream, tracking, first)),
            "features": cut(features, step),
            "lifetimes": NewRows(_rows(past, ~goes_on), lived(*self._living, latest)),
        }
