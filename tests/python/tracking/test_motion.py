import numpy as np
import pytest
from harness.movers import flights, painted, share_right
from scipy.optimize import linear_sum_assignment

import topohotspots as th
from topohotspots.methods.tracking.assignment import cheapest


def track(field, **settings):
    return th.track_hotspots(field, 0.01, relative_threshold=False, **settings)


def right(places, tracks):
    table = tracks.features
    centres = table[list("xyz"[: places.shape[2]])].to_numpy()
    return share_right(places, table["step"].to_numpy(), centres, table["hotspot_id"].to_numpy())


def paths(starts, ways, steps=6):
    return np.array(starts, float) + np.arange(steps)[:, None, None] * np.array(ways, float)


def inner_events(tracks):
    nodes = tracks.critical_nodes
    return sorted(nodes["kind"][~nodes["at_data_edge"]])


@pytest.mark.parametrize("seed", range(30))
def test_the_assignment_is_as_cheap_as_scipys(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 25, 2)
    pairs = np.argwhere(random.random((rows, columns)) < random.uniform(0.05, 0.6))
    cost = random.random(len(pairs)).round(1 + seed % 3)
    dense = np.hstack([np.full((rows, columns), np.inf), np.full((rows, rows), 0.7)])
    dense[tuple(pairs.T)] = cost
    taken = cheapest(pairs, cost, 0.7)
    assert all(len(set(end)) == taken.sum() for end in pairs[taken].T)
    total = cost[taken].sum() + 0.7 * (rows - taken.sum())
    assert total == pytest.approx(dense[linear_sum_assignment(dense)].sum())


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("radius", [1.5, 3, 4.4])
@pytest.mark.parametrize(("speed", "reach"), [(3, 9), (7, 9), (-7, 9), (14, 9), (14, 18)])
def test_three_blobs_in_a_row_give_three_tracks(speed, reach, radius, dimension):
    places = paths([[x + 40 * (speed < 0), 6, 6] for x in (6, 16, 26)], [speed, 0, 0])
    places = places[:, :, :dimension]
    field = painted(places, (13, 13, 110)[-dimension:], radius)
    tracks = track(field, search_distance=reach)
    assert (len(tracks.lifetimes), inner_events(tracks), right(places, tracks)) == (3, [], 1)
    np.testing.assert_allclose(tracks.lifetimes["speed"], abs(speed), atol=1e-6)


def test_paths_that_cross_stay_apart():
    """Two pass each other head on, and each lands nearer to where the other was."""
    places = paths([[5, 20], [47, 27], [24, 5]], [[7, 0], [-7, 0], [0, 8]], 7)
    places[:, 2] += [16, 0]
    tracks = track(painted(places, (62, 56), 2.2), search_distance=9)
    assert (len(tracks.lifetimes), inner_events(tracks), right(places, tracks)) == (3, [], 1)


def test_blobs_that_leave_and_enter_do_not_merge_or_split():
    places = paths([[x, 6] for x in (-14, -4, 6, 16, 26, 36)], [7, 0], 8)
    heights = [1, 3, 2, 1, 3, 2]
    places[(places[:, :, 0] < 4) | (places[:, :, 0] > 58)] = -99
    tracks = track(painted(places, (13, 64), 3, heights), search_distance=9)
    assert set(inner_events(tracks)) == {"birth", "death"}
    np.testing.assert_allclose(tracks.features["speed"].dropna(), 7, atol=1e-6)


def test_fast_blobs_merge_where_they_meet_and_part_again():
    places = paths([[5, 5], [5, 47]], [[7, 7], [7, -7]], 7)
    tracks = track(painted(places, (56, 56), 2.2), search_distance=11)
    assert inner_events(tracks) == ["merge", "split"]


def test_a_missed_step_is_crossed_along_the_motion():
    places = paths([[6, 6], [16, 6], [26, 6]], [7, 0])
    field = painted(places, (13, 80), 3)
    field[3] = 0
    lifetimes = track(field, search_distance=9, max_gap=1).lifetimes
    np.testing.assert_allclose(lifetimes["distance"], [35] * 3, atol=1e-6)


def test_the_size_tells_apart_what_the_distance_cannot():
    places = np.array([[[10, 20], [30, 20]], [[20, 10], [20, 30]]], float)
    for order in (1, -1):
        field = painted(places, (40, 40), [2, 4][::order])
        assert right(places, track(field, search_distance=15)) == 1


def test_what_hardly_moves_keeps_its_merges_and_splits():
    density = th.space_time_kde(th.simulated_outbreak(), "8km", "7d")
    plain, searched = (th.track_hotspots(density, search_distance=d) for d in (None, "1km"))
    assert {"merge", "split"} <= set(plain.critical_nodes["kind"])
    assert plain.critical_nodes.equals(searched.critical_nodes)


@pytest.mark.parametrize("flow", ["together", "apart", "vortex"])
def test_two_hundred_fast_features_are_linked(flow):
    places = flights(1, flow)
    field = painted(places, (400, 400), 2.5)
    assert right(places, track(field, search_distance=12.5)) >= 0.95
    assert right(places, track(field)) < 0.05
