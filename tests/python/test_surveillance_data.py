import json

import numpy as np
import pandas as pd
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
