"""Which tracked hotspot each event lies in. The events are on the field's map."""

from __future__ import annotations

import numpy as np

from ...core.events import Events
from ...core.support import TopoHotspotsError
from ...core.support.arrays import Array, run_starts
from .tracking import Tracking


def _nearest(tracking: Tracking, events: Events) -> tuple[Array, Array, Array]:
    """Each event's time, its step, and its vertex or -1."""
    if events.time is None:
        raise TopoHotspotsError("Tracked hotspots need events with times. Set the time column.")
    series = tracking.series
    steps = np.searchsorted((series.times[1:] + series.times[:-1]) / 2, events.time)
    places = np.column_stack([events.x, events.y, 0 * events.x if events.z is None else events.z])
    if not series.mesh_changes:
        return events.time, steps, series.domain.nearest(places)
    vertices = np.full(len(places), -1)
    for step in np.unique(steps).tolist():
        vertices[steps == step] = series.domain_at(step).nearest(places[steps == step])
    return events.time, steps, vertices


def hotspots_of(tracking: Tracking, events: Events) -> Array:
    """The hotspot that each event lies in at its own step, or -1."""
    times, ids = tracking.series.times, np.full(len(events), -1, np.int32)
    time, steps, vertices = _nearest(tracking, events)
    slack = np.diff(times).max(initial=1)
    during = (time >= times[0] - slack / 2) & (time < times[-1] + slack)
    rows = np.flatnonzero((vertices >= 0) & during & np.isin(steps, tracking.graph.step))
    rows = rows[np.argsort(steps[rows], kind="stable")]
    for own in np.split(rows, run_starts(steps[rows])[1:]) if len(rows) else ():
        ids[own] = tracking.hotspot_ids(int(steps[own[0]]))[vertices[own]]
    return ids


def largest_share(tracking: Tracking, events: Events) -> float:
    """About what share of the events lies in one hotspot, judged at up to 60 steps."""
    shares = np.zeros(tracking.graph.hotspot_count + 1)
    _, steps, vertices = _nearest(tracking, events)
    sampled = np.sort(steps)[((np.arange(60) + 0.5) * len(steps) / 60).astype(np.int64)]
    for index, weight in zip(*np.unique(sampled, return_counts=True)):
        at = vertices[steps == index]
        ids = np.where(at < 0, -1, tracking.hotspot_ids(int(index))[at])
        shares += np.bincount(ids + 1, minlength=len(shares)) * weight / len(ids) / len(sampled)
    return float(shares[1:].max(initial=0))
