"""Particles as users bring them: to a 3D density, and on to hotspots and tracks."""

import json
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import pyvista

import topohotspots as th

SPREAD = "spread in z.*set `dimensions` to 3"
UNIT_BOX = (0, 1) * 3


def clumps(step=0, count=1000):
    """One above the other. They drift along x, and the upper one is twice as heavy."""
    centres = np.repeat([[0.02 * step, 0, 0.2], [0.02 * step, 0, 0.8]], count, axis=0)
    cloud = pyvista.PolyData(centres + np.random.RandomState(step).normal(0, 0.04, centres.shape))
    cloud["mass"] = np.repeat([1.0, 2.0], count)
    return cloud


def as_table(cloud, **columns):
    return pd.DataFrame(cloud.points, columns=[*"xyz"]).assign(mass=cloud["mass"], **columns)


def long_table():
    return pd.concat([as_table(clumps(step), time=step / 2) for step in range(4)])


def integral(image):
    return image["Density"].sum(dtype=float) * np.prod(image.spacing)


def messages_of(function, *arguments, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **settings)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("form", [lambda cloud: cloud, as_table, pyvista.PolyData.cast_to_pointset])
def test_two_clumps_above_each_other_are_two_hotspots(form):
    image = th.space_time_kde(form(clumps()), dimensions=3)
    assert image.dimensions == (128, 128, 128)
    assert integral(image) == pytest.approx(1, rel=1e-3)
    found = th.segment_hotspots(image).hotspots
    assert found["z"].tolist() == pytest.approx([0.8, 0.2], abs=0.03)
    assert found["peak"][0] / found["peak"][1] == pytest.approx(2, rel=0.15)


def test_a_table_of_particles_is_counted_in_their_hotspots():
    image = th.space_time_kde(clumps(), dimensions=3, resolution=32)
    of_table, of_points = (
        th.segment_hotspots(image, events=given).hotspots["event_count"].tolist()
        for given in (as_table(clumps()), clumps())
    )
    assert of_table == of_points
    assert min(of_table) > 100


def test_the_reader_keeps_z_for_a_later_density(tmp_path):
    as_table(clumps()).rename(columns=lambda n: f"pos_{n}").to_csv(file := tmp_path / "a.csv")
    events = th.read_events(file)
    assert not events.points[:, 2].any()
    read, direct = (
        th.space_time_kde(given, dimensions=3, resolution=24, weight_column="(none)")
        for given in (events, clumps())
    )
    assert np.allclose(read["Density"], direct["Density"], atol=1e-4)


@pytest.mark.parametrize("form", ["list", "table", "files"])
def test_a_series_is_tracked_in_3d(form, tmp_path):
    given, timing = [clumps(step) for step in range(4)], {"times": [0, 0.5, 1, 1.5]}
    if form == "files":
        for step, cloud in enumerate(given):
            cloud.save(tmp_path / f"{step}.vtp")
        given = str(tmp_path / "*.vtp")
    elif form == "table":
        given, timing = long_table(), {}
    series = th.space_time_kde(given, dimensions=3, resolution=32, **timing)
    assert series.times.tolist() == [0, 0.5, 1, 1.5]
    grid = {
        name: series.settings[name] for name in ("spatial_bandwidth", "grid_bounds", "z_bounds")
    }
    alone = th.space_time_kde(clumps(2), dimensions=3, resolution=32, **grid)
    assert np.allclose(
        pickle.loads(pickle.dumps(series))[2]["Density"], alone["Density"], atol=1e-3
    )
    direct = th.track_hotspots(given, dimensions=3, resolution=32, **timing)
    for tracks in (th.track_hotspots(series), direct):
        heights = tracks.features.groupby("hotspot_id")["z"]
        assert heights.size().tolist() == [4, 4]
        assert sorted(heights.mean()) == pytest.approx([0.2, 0.8], abs=0.01)
    assert len(th.segment_hotspots(series, time=1).hotspots) == 2


def test_steps_share_one_scale_and_add_up_over_all_time():
    steps, settings = [clumps(0, 250), clumps(1, 1000)], {"dimensions": 3, "resolution": 40}
    assert list(map(integral, th.space_time_kde(steps, **settings))) == pytest.approx(
        [0.25, 1], 0.01
    )
    whole = th.space_time_kde(steps, mode="all_time", normalization="intensity", **settings)
    assert integral(whole) == pytest.approx(3750, rel=0.01)
    scaled = th.space_time_kde(steps, normalization="unit range", **settings)
    assert scaled[0]["Density"].max() < 0.5
    assert scaled[1]["Density"].max() == 1
    later = th.space_time_kde(steps, grid_start=1, normalization="intensity", **settings)
    assert (later.times.tolist(), integral(later[0])) == ([1], pytest.approx(3000, rel=0.01))


def test_a_series_does_not_follow_later_edits():
    steps = [clumps(0), clumps(1)]
    series = th.space_time_kde(steps, dimensions=3, resolution=24)
    before = series[1]["Density"].copy()
    steps[1].points[:] += 0.1
    assert np.array_equal(series[1]["Density"], before)


def test_a_clump_on_the_corner_of_a_periodic_box_is_one_track():
    steps = [np.random.RandomState(n).normal(0, 0.05, (2000, 3)) % 1 for n in range(2)]
    steps = list(map(pyvista.PolyData, steps))
    box = {"dimensions": 3, "resolution": 24, "grid_bounds": UNIT_BOX, "spatial_bandwidth": 0.1}
    assert len(th.track_hotspots(steps, **box).features) == 16
    assert len(th.track_hotspots(steps, periodic="xyz", **box).features) == 2
    assert len(th.track_hotspots(th.space_time_kde(steps, periodic="xyz", **box)).features) == 2
    alone = th.space_time_kde(steps[0], periodic="xyz", **box)
    assert len(th.segment_hotspots(alone, method="superlevel", level=0.2).hotspots) == 1
    with pytest.warns(th.TopoHotspotsWarning, match="periodic box is taken to end"):
        th.space_time_kde(steps[0], 0.1, dimensions=3, resolution=24, periodic="x")


def test_an_escaped_particle_and_a_missing_z_are_reported():
    table = as_table(clumps())
    table.loc[0, "z"], table.loc[1, "z"] = 900, np.nan
    with pytest.warns(th.TopoHotspotsWarning) as caught:
        assert th.space_time_kde(table, dimensions=3, resolution=32).bounds[5] < 1.2
    assert [str(w.message)[:18] for w in caught] == ["Skipped 1 of 2,000", "A few points lie f"]


def test_input_that_does_not_suit_the_dimensions_is_named():
    with pytest.raises(th.TopoHotspotsError, match="Set `dimensions` to 3"):
        th.space_time_kde([clumps(), clumps(1)])
    with pytest.warns(th.TopoHotspotsWarning, match="same z"):
        th.space_time_kde(th.simulated_outbreak(count=99), dimensions=3, resolution=24)
    for given, words in (([], "No file was given"), (np.ones((5, 3)), "must be a point set")):
        with pytest.raises(th.TopoHotspotsError, match=words):
            th.space_time_kde(given, dimensions=3)


@pytest.mark.parametrize("setting", [{"neighbors": 3}, {"temporal_bandwidth": 2}])
def test_a_setting_for_maps_says_that_it_is_idle(setting):
    with pytest.warns(th.TopoHotspotsWarning, match=f"`{next(iter(setting))}` has no effect"):
        th.space_time_kde([clumps(), clumps(1)], dimensions=3, resolution=24, **setting)


def dated(cloud):
    cloud["Time"] = np.arange(cloud.n_points) % 30.0
    return cloud


@pytest.mark.parametrize(
    ("function", "settings"),
    [
        (th.space_time_kde, {"resolution": 24}),
        (th.track_hotspots, {"resolution": 24}),
        (th.track_bandwidths, {"resolution": 24, "bandwidth_count": 2}),
        (th.find_hotspots, {"replicates": 19}),
        (th.point_density, {"radius": 0.1}),
        (th.projected_timeline, {}),
    ],
)
def test_a_map_of_points_that_spread_in_z_warns_once(function, settings):
    said = messages_of(function, dated(clumps(count=150)), **settings)
    assert sum("spread in z" in text for text in said) == 1


def test_a_map_is_the_same_with_and_without_z():
    table, settings = as_table(clumps()), {"mode": "all_time", "resolution": 24}
    with pytest.warns(th.TopoHotspotsWarning, match=SPREAD):
        warned = th.space_time_kde(table, **settings)
    for quiet in ({"events": table.drop(columns="z")}, {"events": table, "z_column": "(none)"}):
        assert not messages_of(th.space_time_kde, **quiet, **settings)
        assert np.array_equal(th.space_time_kde(**quiet, **settings)["Density"], warned["Density"])


@pytest.mark.parametrize("z", ["time", "ground", "text"])
def test_time_and_ground_are_no_depth(z):
    events = th.simulated_outbreak(count=500)
    if z == "text":
        events = pd.DataFrame({"x": events.points[:, 0], "y": events.points[:, 1], "z": "north"})
    elif z == "time":
        events.points[:, 2] = (events["Time"] - 19_000) * 900
    else:
        events.points[:, 2] = 1500 + 1500 * np.sin(events.points[:, 0] / 9e3)
    assert not messages_of(th.space_time_kde, events, mode="all_time", resolution=24)


@pytest.mark.parametrize(("command", "mode"), [("segment", []), ("track", ["--periodic", "z"])])
def test_the_commands_take_a_table_of_particles(command, mode, tmp_path):
    long_table().to_csv(file := tmp_path / "particles.csv", index=False)
    options = "--dimensions", "3", "--resolution", "24", "--z-bounds", "0", "1", *mode
    line = sys.executable, "-m", "topohotspots", command, file, "--out", tmp_path / "out", *options
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "24 × 24 × 24" in done.stdout
    assert "Weight: mass" in done.stdout
    assert json.loads((tmp_path / "out/summary.json").read_text())["hotspots"] == 2
