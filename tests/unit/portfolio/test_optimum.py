"""Plans against exhaustive search, and ranks against SciPy's."""

import itertools
import re

import numpy as np
import pytest
from harness.data import array, image, job_of, output, run, the_error
from scipy.ndimage import label
from scipy.stats import rankdata

from topohotspots.core.support.errors import TopoHotspotsError
from topohotspots.datasets.arrays import add_arrays
from topohotspots.filters import ConservationPortfolio

ROWS, COLUMNS = 3, 4
EVERY = np.array(list(itertools.product([0, 1], repeat=ROWS * COLUMNS)))


def grid(**attributes):
    """Parcels of 2 by 3."""
    data = image(np.zeros((ROWS + 1, COLUMNS + 1)), (2, 3, 1))
    add_arrays(data.GetCellData(), attributes)
    return data


def border_length(choices):
    padded = np.pad(choices.reshape(-1, ROWS, COLUMNS), [(0, 0), (1, 1), (1, 1)])
    return sum(n * np.abs(np.diff(padded, axis=a)).sum(axis=(1, 2)) for a, n in ((1, 2), (2, 3)))


def random_case(seed):
    random = np.random.RandomState(seed)
    values = dict(zip(("cost", "area", "birds", "roads"), random.uniform(1, 20, (4, 12))))
    values["cost"] *= 10.0 ** random.choice([-9, 0, 9])
    share = {name: float(random.uniform(0.3, 0.7) * own.sum()) for name, own in values.items()}
    totals = {name: EVERY @ own for name, own in values.items()}
    one, other = random.permutation(12)[:2].tolist()
    allowed = (totals["birds"] >= 0.8 * share["birds"]) & (totals["roads"] <= share["roads"])
    allowed &= (EVERY[:, one] == 1) & (EVERY[:, other] == 0)
    constraints = [f"birds >= {0.8 * share['birds']!r}", f"roads ≤ {share['roads']!r}"]
    settings = {"constraints": constraints, "lock_in": [one], "lock_out": [other], "gap": 0}
    if seed % 2:
        settings["budget"], score = repr(share["cost"]), -totals["area"]
        allowed &= totals["cost"] <= share["cost"]
    else:
        settings["area_target"], score = repr(share["area"]), totals["cost"]
        allowed &= totals["area"] >= share["area"]
    settings["boundary_penalty"] = penalty = (seed % 4 > 1) * float(np.abs(score).max()) / 150
    return values, settings, np.where(allowed, score + penalty * border_length(EVERY), np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_is_that_of_exhaustive_search(seed, vtk_log):
    values, settings, score = random_case(seed)
    algorithm = ConservationPortfolio(pictures=False, **settings)
    if np.isinf(score.min()):
        assert "cannot be met" in the_error(algorithm, vtk_log, grid(**values))
    else:
        found = array(output(run(algorithm, grid(**values)), "Parcels"), "Selected")
        assert found.tolist() == EVERY[score.argmin()].tolist()


def test_the_random_cases_are_of_both_kinds():
    assert 25 <= sum(np.isfinite(random_case(seed)[2].min()) for seed in range(40)) < 40


def test_an_impossible_request_names_the_constraint_and_the_most_that_can_be_had():
    cost, birds = np.random.RandomState(0).randint(1, 30, (2, 12)).astype(float)
    parcels, most = grid(cost=cost, birds=birds), (EVERY @ birds)[EVERY @ cost <= 40].max()
    together = rf"birds >= {most + 1:g} cannot be met together with 'cost <= 40': .* is {most:g}\."
    with pytest.raises(TopoHotspotsError, match=together):
        job_of(
            ConservationPortfolio(budget=40, constraints=[f"birds >= {most + 1}"]), parcels
        ).run()
    with pytest.raises(TopoHotspotsError, match=rf"birds >= 999 .* most .* is {birds.sum():g}\."):
        job_of(ConservationPortfolio(constraints=["birds >= 999"]), parcels).run()
    with pytest.raises(TopoHotspotsError, match=rf"cost <= 0.5 .* least .* is {cost[3]:g}\."):
        job_of(ConservationPortfolio(budget=0.5, lock_in=[3]), parcels).run()


def test_the_sweep_gives_the_most_area_for_each_budget():
    cost, area = np.random.RandomState(1).uniform(1, 9, (2, 12))
    sweep = job_of(ConservationPortfolio(sweep_steps=5, gap=0), grid(cost=cost, area=area)).sweep
    np.testing.assert_allclose(sweep["budget"], cost.sum() * np.arange(1, 6) / 5)
    wanted = [(EVERY @ area)[EVERY @ cost <= budget + 1e-9].max() for budget in sweep["budget"]]
    np.testing.assert_allclose(sweep["area"], wanted)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_the_rank_is_the_median_of_the_ranks_among_the_parcels_in_range(count):
    values = dict(zip("abcd", np.random.RandomState(count).randint(0, 5, (4, 12)).astype(float)))
    low, high, slope = list("ac"[: (count + 1) // 2]), list("bd"[: count // 2]), np.arange(12.0)
    algorithm = ConservationPortfolio(
        prefer_low=low, prefer_high=high, ranges=["slope >= 2", "slope <= 10"], maximum_rank=4
    )
    found = job_of(algorithm, grid(cost=np.ones(12), slope=slope, **values)).planning.screened
    ranks = [rankdata(values[n][2:11] * (1 if n in low else -1), "min") for n in low + high]
    wanted = np.r_[np.nan, np.nan, np.median(ranks, axis=0), np.nan]
    np.testing.assert_array_equal(found.rank, wanted)
    np.testing.assert_array_equal(found.eligible, wanted <= 4)


def is_of_one_piece(choices):
    return np.array([label(choice.reshape(ROWS, COLUMNS))[1] <= 1 for choice in choices])


@pytest.mark.parametrize("seed", range(24))
def test_a_connected_optimum_is_that_of_exhaustive_search(seed, vtk_log):
    values, settings, score = random_case(seed)
    allowed = np.flatnonzero(np.isfinite(score))
    score[allowed[~is_of_one_piece(EVERY[allowed])]] = np.inf
    algorithm = ConservationPortfolio(pictures=False, connected=True, **settings)
    if np.isinf(score.min()):
        assert re.search(
            "cannot be met|No connected plan meets", the_error(algorithm, vtk_log, grid(**values))
        )
    else:
        found = array(output(run(algorithm, grid(**values)), "Parcels"), "Selected")
        assert found.tolist() == EVERY[score.argmin()].tolist()


def test_locks_that_nothing_can_join_are_named_as_the_cause(vtk_log):
    algorithm = ConservationPortfolio(connected=True, lock_in=[0, 3], lock_out=[1, 5, 9])
    assert "No plan can connect the locked" in the_error(algorithm, vtk_log, grid(cost=np.ones(12)))


@pytest.mark.parametrize("constraints", [[], ["birds >= 60%"]])
def test_the_quick_curve_is_a_close_bound_on_every_plan(constraints):
    values = random_case(1)[0]
    algorithm = run(
        ConservationPortfolio(pictures=False, budget="70%", constraints=constraints), grid(**values)
    )
    totals, curve = {name: EVERY @ own for name, own in values.items()}, job_of(algorithm).sweep
    allowed = totals["birds"] >= 0.6 * values["birds"].sum() * len(constraints)
    best = [
        totals["area"][allowed & (totals["cost"] <= b * (1 + 1e-9))].max(initial=0)
        for b in curve["budget"]
    ]
    slack = (np.nan_to_num(curve["area"]) - best)[np.nonzero(best)]
    assert len(slack) > 5
    assert -1e-6 < slack.min() <= slack.max() < (1 + len(constraints)) * values["area"].max()
