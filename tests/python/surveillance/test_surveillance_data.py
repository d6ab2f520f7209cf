import json

import numpy as np
import pandas as pd
import pytest
from harness.pictures import texts
from harness.programs import command

import topohotspots as th


def test_houston_agrees_with_the_r_package(shared):
    file = shared / "data/events/houston_crime.csv.gz"
    table, theirs = (
        pd.read_csv(file),
        pd.read_csv(shared / "reference/pointdensityP_houston.csv.gz"),
    )
    for name, grid in (("exact", None), ("grid", 100)):
        table[name] = th.point_density(th.read_events(file), radius=1000, grid_size=grid)["Count"]
    both = table.drop_duplicates(["lat", "lon"]).merge(theirs, on=["lat", "lon"])
    assert len(both) > 0.99 * len(theirs)
    correlations = both[["count", "exact", "grid"]].corr()["count"]
    assert correlations.min() >= 0.99


def test_chicago_by_district(shared, tmp_path):
    file = shared / "data/events/chicago_assaults.csv.gz"
    regions = "--regions", shared / "data/regions/chicago_districts.geojson"
    for job in ("alerts", "aggregate", "point-density"):
        done = command(job, file, *regions, "--out", tmp_path / job)
        assert (done.returncode, done.stderr.count("\n")) == (0, 1)
        assert "159 of 148,636 events lie in no region" in done.stderr
        assert json.loads((tmp_path / job / "summary.json").read_text())["events_read"] == 148_636
    # The file's own district column is the independent count.
    stated = pd.read_csv(file)["district"].value_counts().rename(lambda n: f"district {n:.0f}")
    groups = pd.read_csv(tmp_path / "aggregate/groups.csv", index_col="group")
    large = stated[stated > 100]
    np.testing.assert_allclose(groups["count"][large.index], large, rtol=0.03)
    series = pd.read_csv(tmp_path / "alerts/series.csv")
    np.testing.assert_array_equal(
        series.groupby("group")["count"].sum()[large.index], groups["count"][large.index]
    )
    assert (
        pd.read_csv(tmp_path / "alerts/alerts.csv")["time"].str.fullmatch(r"201\d-\d\d-\d\d").all()
    )
    assert len(pd.read_csv(tmp_path / "point-density/point_density.csv")) == 148_636


@pytest.mark.parametrize("name", ["houston_crime.csv.gz", "chicago_assaults.csv.gz", "fmd.csv"])
def test_default_groups_are_small_and_hold_most_events(shared, name):
    events = th.read_events(shared / "data/events" / name)
    count = th.aggregate_events(events).groups["count"]
    assert len(count) >= 20
    assert count.sum() >= 0.8 * events.n_points
    assert count.between(5, events.n_points / 4).all()


def test_without_a_grouping_the_command_watches_the_standing_hotspots(shared, tmp_path):
    file = shared / "data/events/fmd.csv"
    assert command("alerts", file, "--out", tmp_path).returncode == 0
    counts = pd.read_csv(tmp_path / "hotspots/series.csv").groupby("group_id")["count"].sum()
    np.testing.assert_allclose(counts, th.find_hotspots(file).hotspots["event_count"], rtol=0.05)
    assert set(pd.read_csv(tmp_path / "series.csv")["group"]) == {"All events"}


def test_the_thesis_smoothing_and_the_suggested_persistence_on_chicago(shared):
    events = th.read_events(shared / "data/events/chicago_assaults.csv.gz")
    fine, usual = (
        th.space_time_kde(events, mode="all_time", resolution=256, spatial_kernel=kernel)
        for kernel in ("zhang", "epanechnikov")
    )
    deviation = np.sqrt(events.points[:, :2].var(axis=0).mean())
    assert fine["SpatialBandwidth"][0] == round(deviation * (4 / 3 / events.n_points) ** 0.2) == 716
    linear = th.space_time_kde(
        events, 716, mode="all_time", resolution=256, spatial_kernel="linear"
    )
    np.testing.assert_array_equal(fine["Density"], linear["Density"])
    assert len(th.segment_hotspots(fine).hotspots) >= 24
    parts = th.segment_hotspots(usual)
    assert len(parts.with_settings(persistence=parts.suggested_persistence).hotspots) == 6


def test_running_totals_are_noticed(shared):
    with pytest.warns(th.TopoHotspotsWarning, match="they are running totals"):
        found = th.projected_timeline(shared / "data/regions/covid_us.csv")
    words = texts(found._job.draw(["timeline"])[0])
    assert {"Running total", "Los Angeles"} <= set(words)
