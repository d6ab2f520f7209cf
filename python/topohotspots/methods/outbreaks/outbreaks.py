"""From the scan's significant windows to a list of outbreaks."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, replace

import numpy as np

from ...core.support import Array, counted
from ..significance import NullMaxima, excess_score
from .drift import beyond_drift
from .joining import are_joined, is_sharper
from .regions import Core, Margins, Region, region_around
from .scan import Scan

_SILENCE = 3.0
"""An outbreak is over once this many more of its events were due, and none came."""


@dataclass(eq=False)
class Outbreak:
    regions: list[Region]
    """They join, and the first is the strongest."""
    score: float
    events: Array
    expected: Array
    """At each step of the whole period."""

    @property
    def steps(self) -> range:
        return range(min(r.first for r in self.regions), max(r.last for r in self.regions) + 1)

    def is_ongoing(self, scan: Scan) -> bool:
        """Silence counts by the events of the whole area, so a quiet weekend ends nothing."""
        steps = scan.step[self.events]
        lasted = np.count_nonzero((scan.step >= steps.min()) & (scan.step <= steps.max()))
        return bool(np.count_nonzero(scan.step > steps.max()) * len(steps) <= _SILENCE * lasted)

    def history(self, margins: Margins) -> tuple[Array, Array]:
        """The events observed and expected at each step, on all the ground that it ever covers."""
        scan, there = margins.scan, np.zeros(len(margins.x), bool)
        for region in self.regions:
            place = region.cells_of(region.block.corner[0], margins.y, margins.x)
            there |= (place >= 0) & (region.evidence >= 1).any(axis=0).ravel()[place]
        by_weekday = np.bincount(scan.step[there] % scan.cycle, minlength=scan.cycle)
        return np.bincount(scan.step[there], minlength=scan.step_count), np.diff(
            scan.before @ by_weekday
        )

    def measure(self, margins: Margins) -> None:
        """Add up what the two margins predict, step by step, over the places that it covers."""
        scan, corners = margins.scan, np.concatenate([region.box for region in self.regions])
        if margins.on_sphere:
            near = np.unique(
                np.concatenate([margins.on(r.chart).within(r.box) for r in self.regions])
            )
        else:
            near = margins.within(np.array([corners.min(axis=0), corners.max(axis=0)]))
        x, y, weekdays = margins.x[near], margins.y[near], scan.step[near] % scan.cycle
        places = [region.cells_of(region.block.corner[0], y, x) for region in self.regions]
        for now in self.steps:
            inside, weekday = np.zeros(len(near), bool), now % scan.cycle
            for region, place in zip(self.regions, places):
                if region.first <= now <= region.last:
                    inside |= (place >= 0) & (region.slice_at(now).ravel()[place] >= 1)
            share = scan.before[now + 1, weekday] - scan.before[now, weekday]
            self.expected[now] = share * np.count_nonzero(weekdays[inside] == weekday)


@dataclass(frozen=True, eq=False)
class Outbreaks:
    listed: list[Outbreak]
    more: bool = False
    """Whether the list was cut short."""


def find_outbreaks(
    margins: Margins, null: NullMaxima, alpha: float, a_year: float, most: int
) -> Outbreaks:
    """The strongest window first. Each later one must be significant without the events so far."""
    scan, floor, total = margins.scan, max(null.threshold(alpha), 1e-3), len(margins.x)
    windows, discs = scan.windows(floor), scan.discs
    edges = np.column_stack([windows.first, windows.last + 1])
    counts, expected = (np.diff(sums, axis=1)[:, 0] for sums in scan.tallies(windows.disc, edges))
    scores = excess_score(counts, expected, total)
    drift = np.maximum(scores - beyond_drift(scan, windows, a_year), 0)
    queue = [(-scores[row], row) for row in np.flatnonzero(scores - drift > floor).tolist()]
    heapq.heapify(queue)
    owner, outbreaks = np.full(total, -1), list[Outbreak]()
    attempts, more = counted("Outlining the outbreaks", 3 * most), False
    while queue and not more:
        known, row = heapq.heappop(queue)
        disc, first, last = (int(column[row]) for column in windows[:3])
        events = discs.events(disc)
        events = events[(scan.step[events] >= first) & (scan.step[events] <= last)]
        core = Core(
            discs.x[disc], discs.y[disc], discs.radius[disc], first, last, events, expected[row]
        )
        free, due = owner < 0, core.expected
        ids, shares = np.unique(owner[events], return_counts=True)
        if (held_by := ids[shares.argmax()]) >= 0:
            holder, around = outbreaks[held_by], outbreaks[held_by].regions[0].core
            if is_sharper(core, than=around):
                free, due = free | (owner == held_by), due * around.ratio
            elif shares.max() >= 0.9 * len(events):
                holder.score = max(holder.score, scores[row] - drift[row])
        events = events[free[events]]
        score = float(excess_score(len(events), due, total))
        if score - drift[row] <= floor or null.p_value(score - drift[row]) > alpha:
            continue
        if score < -known - 1e-6:
            heapq.heappush(queue, (-score, row))
            continue
        region = region_around(margins, replace(core, events=events), free)
        joined = (
            id_
            for id_, other in enumerate(outbreaks)
            if any(are_joined(margins, region, part) for part in other.regions)
        )
        index = next(joined, len(outbreaks))
        if more := index == most or next(attempts, None) is None:
            break
        if index == len(outbreaks):
            outbreaks.append(Outbreak([], score - drift[row], events, np.zeros(scan.step_count)))
        outbreaks[index].regions.append(region)
        owner[region.holds(scan.step, margins.y, margins.x) & free] = index
    list(attempts)  # Ends the progress bar.
    for index, outbreak in enumerate(outbreaks):
        outbreak.events = np.flatnonzero(owner == index)
        outbreak.measure(margins)
    listed = [
        o for o in outbreaks if len(o.events) and (o.is_ongoing(scan) or not scan.prospective)
    ]
    return Outbreaks(sorted(listed, key=lambda o: -o.score), more)
