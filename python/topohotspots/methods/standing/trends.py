"""How each hotspot's share of all events changes over time.

The share takes out what the whole area does. A logistic model of it has seasons, and either a
steady change or a sudden one. Its F test allows for overdispersion and for serial correlation.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.support import Array
from ...core.support.lazy import special
from ...core.time.steps import Steps
from ..significance import false_discovery_rates, log_ratio

TRENDS = NEW, INTENSIFYING, PERSISTENT, DIMINISHING, SPORADIC, FORMER = (
    "new",
    "intensifying",
    "persistent",
    "diminishing",
    "sporadic",
    "former",
)
LEAST_PERIODS = 6
_FAINT = 0.2
"""A place is no hotspot while its excess is under this share of what it is at the other end, and
its share of all events is under half."""


@dataclass(frozen=True, eq=False)
class Trends:
    names: Array
    p_value: Array
    """Of a rise or a fall, adjusted for the number of hotspots."""
    edges: Array
    """The times at which the periods begin, and the end of the last."""
    counts: Array
    """Hotspots × periods."""
    totals: Array


def _periods(steps: Steps) -> Array:
    """The first step of each period, and the end. Periods are counted back from the last step."""
    count, years = len(steps), len(steps) / steps.a_year
    if years >= 1.9:
        width = steps.a_year * (
            1 / 12 if years <= 4.5 else 1 / 4 if years <= 12.5 else -(-years // 48)
        )
    elif steps.frame.dated and steps.width == 1 and count >= 84:
        width = 7 * -(-count // 210)  # Whole weeks, so that weekdays do not show.
    else:
        width = -(-count // 24)
    return np.unique(np.maximum(np.rint(np.arange(count, -width, -max(width, 1))), 0)).astype(
        np.int64
    )


def _seasons(middle: Array, steps: Steps) -> list[Array]:
    """Two years are needed to tell a season from a trend."""
    width = np.median(np.diff(middle)) / steps.a_year
    if len(steps) < 1.9 * steps.a_year or width > 0.3:
        return []
    turn = 2 * np.pi * middle / steps.a_year
    half_years = (
        [np.sin(2 * turn), np.cos(2 * turn)] if width < 0.2 else [(-1.0) ** np.arange(len(turn))]
    )
    return [np.sin(turn), np.cos(turn), *half_years]


def _fit(design: Array, counts: Array, totals: Array) -> tuple[Array, Array, Array]:
    """Logistic regression of each row: the last coefficient, the deviance, Pearson's residuals."""
    size = design.shape[1]
    beta = np.zeros((len(counts), size))
    overall = (counts.sum(axis=1) + 0.5) / (totals.sum() + 1)
    beta[:, 0] = np.log(overall / (1 - overall))
    # A faint pull to 0 keeps the fit finite where a whole season has no events.
    ridge = np.r_[1e-6, np.full(size - 1, 0.01)]
    for _ in range(60):
        share = 1 / (1 + np.exp(-np.clip(beta @ design.T, -25, 25)))
        mean, variance = totals * share, totals * share * (1 - share)
        information = np.einsum("hk,ki,kj->hij", variance, design, design) + np.diag(ridge)
        slope = (counts - mean) @ design - ridge * beta
        change = np.linalg.solve(information, slope[..., None])[..., 0]
        beta += change / np.maximum(np.abs(change @ design.T).max(axis=1, keepdims=True), 1)
        if np.abs(change).max() < 1e-5:
            break
    deviance = 2 * (log_ratio(counts, mean) + log_ratio(totals - counts, totals - mean)).sum(axis=1)
    return beta[:, -1], deviance, (counts - mean) / np.sqrt(variance + 1e-9)


def _change(
    base: list[Array], term: Array, null: Array, counts: Array, totals: Array
) -> tuple[Array, Array]:
    """The sign of a term, and its p-value."""
    slope, deviance, residuals = _fit(np.column_stack([*base, term]), counts, totals)
    size, used = len(term), len(base) + 1
    squares = np.square(residuals).sum(axis=1)
    dispersion = squares / (size - used)
    lagged = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / (squares + 1e-9)
    # Residuals of a fit look less correlated than the noise is.
    serial = np.clip(lagged + (2 + 4 * np.maximum(lagged, 0)) / size, 0, 0.9)
    inflation = np.maximum(dispersion * (1 + serial) / (1 - serial), 1)
    gain = np.maximum(null - deviance, 0) / inflation
    return np.sign(slope), special.fdtrc(1, size - used, gain)


def hotspot_trends(hotspot: Array, steps: Steps, background: Array, alpha: float) -> Trends:
    """``background`` is the share of all events that each hotspot would have if it were none."""
    first = _periods(steps)
    period = np.searchsorted(first, steps.of_event, "right") - 1
    size, count = len(first) - 1, len(background)
    table = np.bincount((hotspot + 1) * size + period, minlength=(count + 1) * size).reshape(
        -1, size
    )
    edges = np.r_[steps.times, steps.times[-1] + steps.width][first]
    used = table.sum(axis=0) > 0
    counts = table[1:, used]
    totals = table.sum(axis=0)[used]
    middle = (first[1:] + first[:-1])[used] / 2
    if used.sum() < LEAST_PERIODS or not count:
        return Trends(
            np.full(count, "", object), np.full(count, np.nan), edges, table[1:], table.sum(axis=0)
        )

    base, size = [np.ones(len(middle)), *_seasons(middle, steps)], len(middle)
    base = base if size - len(base) >= LEAST_PERIODS - 1 else base[:1]
    _, null, residuals = _fit(np.column_stack(base), counts, totals)
    # Half of the allowed error goes to a steady change, and half to all the sudden ones.
    cuts = np.arange(1, size)
    terms = [
        (middle - middle.mean()) / np.ptp(middle),
        *(1.0 * (np.arange(size) >= c) for c in cuts),
    ]
    signs, p = np.array([_change(base, term, null, counts, totals) for term in terms]).transpose(
        1, 0, 2
    )
    best, rows = p.argmin(axis=0), np.arange(count)
    p_value = false_discovery_rates(
        np.minimum(2 * np.minimum(p[0], p[1:].min(axis=0) * len(cuts)), 1)
    )

    third = -(-size // 3)
    early = np.arange(size) < np.where(best, np.minimum(best, third), third)[:, None]
    late = np.arange(size) >= np.where(best, np.maximum(best, size - third), size - third)[:, None]
    before, after = ((counts * part).sum(axis=1) / (part @ totals) for part in (early, late))
    rising = np.where(_is_faint(before, after, background), NEW, INTENSIFYING)
    falling = np.where(_is_faint(after, before, background), FORMER, DIMINISHING)
    uneven = special.chdtrc(size - len(base), np.minimum(null, np.square(residuals).sum(axis=1)))
    in_bursts = (false_discovery_rates(uneven) <= alpha) & _bunched(counts, totals)
    changing = np.where(signs[best, rows] > 0, rising, falling)
    names = np.where(p_value <= alpha, changing, np.where(in_bursts, SPORADIC, PERSISTENT))
    return Trends(names.astype(object), p_value, edges, table[1:], table.sum(axis=0))


def _is_faint(share: Array, other: Array, background: Array) -> Array:
    return (share - background < _FAINT * (other - background)) & (2 * share < other)


def _bunched(counts: Array, totals: Array) -> Array:
    """Whether periods with a quarter of all events hold half of a hotspot's."""
    order = np.argsort(-counts / totals, axis=1, kind="stable")
    top = np.cumsum(totals[order], axis=1) - totals[order] / 2 <= totals.sum() / 4
    return 2 * (np.take_along_axis(counts, order, axis=1) * top).sum(axis=1) >= counts.sum(axis=1)
