"""Hotspots across bandwidths, against the mathematics of two Gaussians and against segmentation."""

import numpy as np
import pandas as pd
import pytest
from harness.towns import around, everywhere, nearest, town

import topohotspots as th


def test_two_equal_clusters_split_at_half_their_distance():
    events = pd.DataFrame({"x": [0, 2000] * 20, "y": np.linspace(-1, 1, 40)})
    every = {"persistence": 1e-4, "standard_errors": 0}
    found = th.track_bandwidths(events, 2000, 500, bandwidth_count=41, **every).hotspots
    assert found["parent_id"].tolist() == [-1, 0]
    assert 940 < found["widest"][1] < 1000
    assert sorted(found["x"]) == pytest.approx([0, 2000], abs=30)
    assert found["event_count"].tolist() == [40, 20]


def test_real_clusters_outlast_the_noise_and_split_as_they_are_nested():
    days = np.zeros(300)
    centres = [(2000, 2000), (3200, 2000), (8000, 7500)]
    clusters = (around(centre, 200, days[: 300 - 40 * at]) for at, centre in enumerate(centres))
    found = th.track_bandwidths(
        town(everywhere(600, 1), *clusters), 2000, 100, persistence=0.01
    ).hotspots
    near = [nearest(found, *centre) for centre in centres]
    assert max(row["distance"] for row in near) < 150
    assert [row["parent_id"] for row in near] == [-1, near[0]["hotspot_id"], -1]
    assert len(found) == 3


def test_events_with_nothing_in_them_seldom_give_a_second_hotspot():
    towns = [everywhere(2000, 1, seed) for seed in range(10)]
    grid = {"resolution": 96, "bandwidth_count": 7}
    assert sum(len(th.track_bandwidths(town, **grid).hotspots) > 1 for town in towns) <= 1
    assert len(th.track_bandwidths(towns[0], standard_errors=0, **grid).hotspots) > 20


def test_each_bandwidth_has_the_hotspots_of_a_segmentation():
    events = th.simulated_outbreak()
    found = th.track_bandwidths(events, bandwidth_count=4, resolution=100, standard_errors=0)
    bounds = found._job.map_area[0].bounds[:, :2].T.ravel()
    for size in found.bandwidths:
        field = th.space_time_kde(
            events, size, mode="all_time", resolution=100, bounds=bounds, spatial_kernel="gaussian"
        )
        parts = th.segment_hotspots(field, method="morse", events=events).hotspots
        own, columns = found.peaks.query("bandwidth == @size"), ["x", "y", "event_count"]
        assert own[columns].to_numpy() == pytest.approx(parts[columns].to_numpy())
    assert not found.peaks.duplicated(["bandwidth", "hotspot_id"]).any()
    assert found.hotspots["lasts"].is_monotonic_decreasing


def test_bandwidths_in_the_wrong_order_are_refused():
    with pytest.raises(th.TopoHotspotsError, match="narrowest bandwidth must be under the widest"):
        th.track_bandwidths(everywhere(50, 1), 100, 900)


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize("count", [1, 3])
def test_a_few_events_give_pictures_and_a_report(count, tmp_path):
    found = th.track_bandwidths(everywhere(count, 1), bandwidth_count=3, resolution=32)
    found.save(tmp_path)
    assert len(found.hotspots) >= 1
    assert "This report leaves out" in found._page()
