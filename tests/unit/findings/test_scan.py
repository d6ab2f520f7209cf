"""The space-time scan and the statistics around it, against brute force and SciPy."""

import itertools
import math

import numpy as np
import pytest
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from topohotspots.methods.outbreaks.scan import Scan, discs_over, permuted, weekdays_matter
from topohotspots.methods.significance import NullMaxima, false_discovery_rates

SEEDS = st.integers(0, 2**31)


def kulldorff(seen, due, total):
    if seen <= due:
        return 0.0
    return seen * math.log(seen / due) + (total - seen) * math.log((total - seen) / (total - due))


def expectation(members, step, first, last, cycle):
    """Kulldorff et al. (2005), equation 1, summed over the weekdays."""
    during, due = (step >= first) & (step <= last), 0.0
    for day in set(step % cycle):
        same = step % cycle == day
        due += same[members].sum() * (same & during).sum() / same.sum()
    return due


@examples(5)
@given(SEEDS)
def test_a_disc_holds_exactly_the_events_within_its_radius(seed):
    x, y = np.random.default_rng(seed).normal(5e5, 100, (2, 150))
    discs = discs_over(x, y)
    assert len(set(discs.radius)) > 2
    for disc, (east, north, radius) in enumerate(zip(*discs[:3])):
        within = np.flatnonzero(np.hypot(x - east, y - north) <= radius)
        assert sorted(discs.events(disc)) == within.tolist()


@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize("cycle", [1, 7])
def test_the_best_window_is_that_of_brute_force(cycle, prospective):
    random = np.random.default_rng(cycle)
    x, y, step = *random.uniform(0, 100, (2, 70)), random.integers(0, 21, 70).astype(np.int32)
    x[:6], y[:6], step[:6] = 30 + random.random(6), 60, [18, 19, 19, 20, 20, 20]
    scan = Scan(discs := discs_over(x, y), step, 21, cycle, 10, prospective)
    best = 0.0
    for members in map(discs.events, range(len(discs.x))):
        for first, last in itertools.combinations_with_replacement(range(21), 2):
            seen = ((step[members] >= first) & (step[members] <= last)).sum()
            if seen >= 3 and last - first < 10 and (last == 20 or not prospective):
                due = expectation(members, step, first, last, cycle)
                best = max(best, kulldorff(seen, due, 70))
    assert best > 2
    assert scan.windows(0.0).score.max() == pytest.approx(best, rel=1e-5)


def test_permuting_keeps_the_dates_and_the_weekdays_and_favours_no_order():
    step = np.random.default_rng(0).integers(0, 90, 500).astype(np.int32)
    dealt = permuted(step, 7, seed=3, replicate=5)
    assert sorted(dealt) == sorted(step)
    assert (dealt % 7 == step % 7).all()
    assert (dealt != step).mean() > 0.8
    orders = [permuted(np.arange(4), 1, 0, index) @ 4 ** np.arange(4) for index in range(2400)]
    counts = np.unique(orders, return_counts=True)[1]
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 0.01


def test_weekdays_matter_only_if_places_differ_in_them():
    random = np.random.default_rng(0)
    x, y = random.random((2, 3000))
    busy_weekends = random.choice(7, 3000, p=[0.1] * 5 + [0.25] * 2)
    weeks, any_day = 7 * random.integers(0, 5, 3000), random.integers(0, 7, 3000)
    assert not weekdays_matter(x, y, weeks + busy_weekends, 7)
    assert weekdays_matter(x, y, weeks + np.where(x < 0.5, busy_weekends, any_day), 7)
    one_outbreak = np.where((x < 0.2) & (y < 0.3), 11, weeks + any_day)
    assert not weekdays_matter(x, y, one_outbreak, 7)


def test_small_p_values_are_those_of_the_gumbel_and_large_ones_those_of_the_ranks():
    truth = stats.gumbel_r(8, 1.2)
    null = NullMaxima(truth.ppf((np.arange(999) + 0.5) / 999))
    assert null.p_value(truth.isf(1e-6)) == pytest.approx(1e-6, rel=0.1)
    assert null.threshold(0.05) == pytest.approx(truth.isf(0.05), rel=0.005)
    heavy = NullMaxima(np.r_[np.full(96, 5.0), 30, 30, 30])
    assert heavy.p_value(29) == pytest.approx(0.04)


def test_false_discovery_rates_are_those_of_the_definition():
    p = np.random.default_rng(0).random(30) ** 3
    by_hand = [min(q * len(p) / (p <= q).sum() for q in p if q >= own) for own in p]
    np.testing.assert_allclose(false_discovery_rates(p), by_hand)
