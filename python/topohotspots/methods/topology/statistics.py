"""Other fields, summed up in each segment."""

from __future__ import annotations

import numpy as np

from ...core.grids.domain import Domain
from ...core.grids.patches.patchwork import Patchwork
from ...core.grids.runs import Runs, reduce_runs
from ...core.support import Array


def statistics_of(domain: Domain, runs: Runs, count: int, values: Array) -> dict[str, Array]:
    """A row for each of ``count`` parts, on all ranks. NaN counts as no part of the field."""
    if isinstance(domain, Patchwork):
        numbering = domain.numbering
        values = numbering.traded(numbering.agreed(numbering.traded(values)))
    inside, part = runs.vertices(), np.repeat(runs.part, runs.length)
    own, weights = values[inside].astype(float), domain.weights[inside]
    known = ~np.isnan(own)
    # A repeated point has no weight, and its infinity would make NaN of the sum.
    terms = np.multiply(own, weights, out=np.zeros(len(own)), where=known & (weights > 0))
    sums = np.array([np.bincount(part, of, count) for of in (terms, weights * known)], float)
    integral, size = domain.comm.sum(sums)
    ends = np.full((2, count), np.nan)
    for end, of_runs, sign in zip(ends, reduce_runs(values, runs.start, runs.length)[2:], (1, -1)):
        np.fmin.at(end, runs.part, sign * of_runs)
    least, most = np.fmin.reduce(domain.comm.all(ends))
    mean = integral / np.where(size > 0, size, np.nan)
    return {"mean": mean, "min": least, "max": 0 - most, "integral": integral}
