"""The space-time permutation scan of Kulldorff et al. (2005), over a fixed set of discs.

A window is a disc and a run of steps. It expects the disc's share of all events, times the events
of those steps. Each disc tries every start, with counts that rise by about 15% each time.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support.arrays import Array, best_of_each, ranges, run_starts
from ...core.support.lazy import special
from ...core.support.progress import batches
from ...native import available, thread_count
from ...native import scan as kernels
from ..significance import NullMaxima, excess_score
from .caps import LARGEST_CAP, cap_centres, caps_of

_SCALE_RATIO = 1.5
_SPACINGS = (0.55,) * 7 + (0.8,) * 8
"""Between the discs of each scale, in radii. A wide disc that is off centre loses the most."""
_FEW_PLACES, _LEAST_EVENTS = 6, 3
_ENTRIES_AT_ONCE = 2**21


class Discs(NamedTuple):
    """Overlapping discs at several scales. Disc d holds ``members[starts[d]:starts[d + 1]]``."""

    x: Array
    y: Array
    radius: Array
    starts: Array
    members: Array

    def part(self, first: int, end: int) -> Discs:
        starts = self.starts[first : end + 1]
        places = (column[first:end] for column in (self.x, self.y, self.radius))
        return Discs(*places, starts - starts[0], self.members[starts[0] : starts[-1]])  # type: ignore[call-arg]

    def events(self, disc: int) -> Array:
        return self.members[self.starts[disc] : self.starts[disc + 1]]


def discs_over(x: Array, y: Array, on_sphere: bool = False) -> Discs:
    """From a quarter of the extent down to where a disc holds a few places."""
    low, radius = np.array([x.min(), y.min()]), max(np.ptp(x), np.ptp(y)) / 4
    radius = LARGEST_CAP if on_sphere else radius
    # Events at one place are in the same discs, so the geometry needs each place once.
    places, place_of, sizes = np.unique(
        x - low[0] + 1j * (y - low[1]), return_inverse=True, return_counts=True
    )
    by_place, first = np.argsort(place_of, kind="stable").astype(np.int32), np.cumsum(sizes) - sizes
    scales = []
    for spacing in _SPACINGS:
        if on_sphere:
            key, place = caps_of(
                places.real + low[0], places.imag + low[1], radius * spacing, radius
            )
        else:
            key, place = _discs_of(places / (radius * spacing), 1 / spacing)
        starts = run_starts(key)
        counts, neighbours = np.add.reduceat(sizes[place], starts), np.diff(np.r_[starts, len(key)])
        useful = (counts >= _LEAST_EVENTS) & (counts <= len(x) / 2)
        place = place[np.repeat(useful, neighbours)]
        centre = (np.array(np.divmod(key[starts[useful]], 2**20)) - 1).T * radius * spacing + low
        centre = cap_centres(key[starts[useful]], radius * spacing) if on_sphere else centre
        members = by_place[ranges(first[place], sizes[place])]
        scales.append((*centre.T, np.full(useful.sum(), radius), counts[useful], members))
        if np.median(np.repeat(neighbours, neighbours)) <= _FEW_PLACES:
            break
        radius /= _SCALE_RATIO
    *where, counts, members = map(np.concatenate, zip(*scales))
    return Discs(*where, np.r_[0, np.cumsum(counts)], members)  # type: ignore[call-arg]


def _discs_of(places: Array, radius: float) -> tuple[Array, Array]:
    """Pairs of a disc's key and a place in it, by disc. Lengths are in units of the spacing."""
    (column, across), (row, up) = np.divmod(places.real, 1), np.divmod(places.imag, 1)
    corner, keys, rows = (column.astype(np.int64) + 1) * 2**20 + row.astype(np.int64) + 1, [], []
    for i, j in itertools.product(range(-1, 3), repeat=2):
        rows.append(np.flatnonzero((across - i) ** 2 + (up - j) ** 2 <= radius**2))
        keys.append(corner[rows[-1]] + i * 2**20 + j)
    key, place = np.concatenate(keys), np.concatenate(rows)
    order = np.argsort(key, kind="stable")
    return key[order], place[order]


class Windows(NamedTuple):
    disc: Array
    first: Array
    last: Array
    """Its first and its last step."""
    score: Array

    def take(self, rows: Array | slice) -> Windows:
        return Windows(*(column[rows] for column in self))


@dataclass(frozen=True, eq=False)
class Scan:
    discs: Discs
    step: Array
    """Of each event."""
    step_count: int
    cycle: int
    """Dates are exchanged only among steps that lie a multiple of this apart: 7 keeps weekdays."""
    longest: int
    prospective: bool
    """Every window ends at the last step."""

    @cached_property
    def before(self) -> Array:
        """Steps + 1 × cycle: the share of each weekday's events that lie before each step."""
        table = np.zeros((self.step_count + 1, self.cycle))
        steps = np.arange(self.step_count)
        table[steps + 1, steps % self.cycle] = np.bincount(self.step, minlength=self.step_count)
        return np.cumsum(table, axis=0) / np.maximum(table.sum(axis=0), 1)

    @cached_property
    def ladder(self) -> Array:
        most = np.diff(self.discs.starts).max(initial=2)
        return np.unique(np.rint(_LEAST_EVENTS * 1.15 ** np.arange(math.log(most, 1.15)))).astype(
            np.int64
        )

    def _rule(self) -> tuple[Any, ...]:
        return self.before, self.longest, self.prospective, self.ladder

    def null_maxima(self, replicates: int, seed: int, comm: Communicator = SERIAL) -> NullMaxima:
        """The highest score of any window, for each of some permutations of the dates.

        A permutation depends on the seed and its number alone, so ranks can share them out.
        """
        own, discs = comm.share(replicates), self.discs
        maxima = np.zeros(replicates)
        for batch in batches("Permuting the dates", own.stop - own.start, 4 * thread_count()):
            first, end = own.start + batch.start, own.start + batch.stop
            if available():
                given: Any = discs.starts, discs.members, self.step, *self._rule()
                maxima[first:end] = kernels.permuted_maxima(*given, seed, first, end)
                continue
            for index in range(first, end):
                shuffled = replace(self, step=permuted(self.step, self.cycle, seed, index))
                maxima[index] = shuffled.windows(0.0).score.max(initial=0)
        return NullMaxima(comm.sum(maxima))

    def windows(self, floor: float) -> Windows:
        """Those that score over ``floor``. Of windows that are much alike, the best is kept."""
        starts, parts = self.discs.starts, [Windows(*np.zeros((3, 0), np.int64), np.zeros(0))]  # type: ignore[call-arg]
        cuts = np.unique(
            np.r_[
                np.searchsorted(starts, np.arange(0, starts[-1], _ENTRIES_AT_ONCE)), len(starts) - 1
            ]
        )
        for begin, end in itertools.pairwise(cuts.tolist()):
            discs = self.discs.part(begin, end)
            given: Any = discs.starts, discs.members, self.step, *self._rule(), floor
            score, first, last = (
                kernels.best_windows(*given) if available() else _best_windows(*given)
            )
            rows = np.flatnonzero(score > floor)
            disc = np.searchsorted(discs.starts, rows, "right") - 1 + begin
            windows = Windows(
                disc, first[rows].astype(np.int64), last[rows].astype(np.int64), score[rows]
            )
            octave = np.log2(windows.last - windows.first + 1).astype(np.int64)
            alike = (disc * 32 + octave) * self.step_count + (windows.last >> octave)
            parts.append(windows.take(best_of_each(alike, windows.score)))
        return Windows(*map(np.concatenate, zip(*parts)))

    def tallies(self, disc: Array, edges: Array) -> tuple[Array, Array]:
        """For each disc and its row of steps: the events before each step, and those expected."""
        used, row = np.unique(disc, return_inverse=True)
        sizes = np.diff(self.discs.starts)[used]
        step = self.step[self.discs.members[ranges(self.discs.starts[used], sizes)]]
        owner = np.repeat(np.arange(len(used), dtype=np.int64), sizes)
        by_weekday = np.bincount(
            owner * self.cycle + step % self.cycle, minlength=len(used) * self.cycle
        )
        by_weekday = by_weekday.reshape(-1, self.cycle)[row]
        expected = np.column_stack(
            [(self.before[edge] * by_weekday).sum(axis=1) for edge in edges.T]
        )
        keys = np.sort(owner * self.step_count + step)
        return np.searchsorted(keys, row[:, None] * self.step_count + edges), expected


def permuted(step: Array, cycle: int, seed: int, replicate: int) -> Array:
    """The steps, dealt out anew within each weekday. The native kernel deals the same."""

    def mixed(value: Array) -> Array:  # The output function of SplitMix64.
        value = (value ^ value >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        value = (value ^ value >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return value ^ value >> np.uint64(31)

    start = mixed(np.array([seed << 32 | replicate], np.uint64))
    draws = mixed(
        start + np.arange(1, len(step) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    )
    dealt = np.empty_like(step)
    dealt[np.lexsort((draws >> np.uint64(36), step % cycle))] = step[
        np.argsort(step % cycle, kind="stable")
    ]
    return dealt


def _best_windows(
    starts: Array,
    members: Array,
    step: Array,
    before: Array,
    longest: int,
    prospective: bool,
    ladder: Array,
    floor: float,
) -> tuple[Array, Array, Array]:
    """For each event of each disc, in time order: the best window that ends on it."""
    count, cycle = len(before) - 1, before.shape[1]
    disc = np.repeat(np.arange(len(starts) - 1, dtype=np.int64), np.diff(starts))
    own_step = np.sort(disc * count + step[members]) % count
    by_weekday = np.bincount(disc * cycle + own_step % cycle, minlength=(len(starts) - 1) * cycle)
    last = np.full(len(disc), count - 1) if prospective else own_step
    low, high = (
        (before[at] * by_weekday.reshape(-1, cycle)[disc]).sum(axis=1)
        for at in (own_step, last + 1)
    )
    score, first = np.zeros(len(disc)), np.zeros(len(disc), np.int64)
    ends = starts[1:] - 1 if prospective else np.arange(len(disc))
    for size in ladder.tolist():
        ends = ends[ends - size + 1 >= starts[disc[ends]]]
        ends = ends[last[ends] - own_step[ends - size + 1] < longest]
        tried = excess_score(size, high[ends] - low[ends - size + 1], len(step))
        better = tried > np.maximum(score[ends], floor)
        score[ends[better]], first[ends[better]] = tried[better], own_step[ends[better] - size + 1]
    return score, first, last


def weekdays_matter(x: Array, y: Array, step: Array, cycle: int) -> bool:
    """Whether some parts of the map have other busy days than the rest, by χ² at three scales.

    An outbreak falls on some weekday too. So the pattern must show in the odd weeks and in the even
    ones, and the χ² of the weekdays is set against that of the steps within them.
    """
    odd = step // cycle % 2 == 1
    for across in (2, 6, 18):
        if len(x) < 5 * across**2 * len(np.unique(step % cycle)) or odd.all() or not odd.any():
            break
        ends = np.arange(1, across) / across
        column, row = (np.searchsorted(np.quantile(values, ends), values) for values in (x, y))
        cell = column * across + row
        if all(_p_of_weekdays(cell[half], step[half], cycle) < 0.02 for half in (odd, ~odd)):
            return True
    return False


def _p_of_weekdays(cell: Array, step: Array, cycle: int) -> float:
    cell, day, step = (np.unique(v, return_inverse=True)[1] for v in (cell, step % cycle, step))
    if not cell.any() or not day.any():
        return 1.0
    of_days, of_steps = _chi_square(cell, day), _chi_square(cell, step)
    spread = max((of_steps - of_days) / max(cell.max() * (step.max() - day.max()), 1), 1)
    return float(special.chdtrc(cell.max() * day.max(), of_days / spread))


def _chi_square(row: Array, column: Array) -> float:
    """Of the table that counts each pair. Only the entries that are not 0 are visited."""
    _, first, counts = np.unique(
        row * (column.max() + 1) + column, return_index=True, return_counts=True
    )
    margins = np.bincount(row)[row[first]] * np.bincount(column)[column[first]]
    return float(len(row) * ((counts**2 / margins).sum() - 1))
