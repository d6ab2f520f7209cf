"""What a hotspot is, beyond one threshold: percentiles, fields, segments, labels and nesting."""

import numpy as np
import pandas as pd
import pytest
import pyvista
import xarray
from harness.grids import DEGREES, block, flooded, image, marked, on_earth
from harness.pictures import assert_legible
from scipy import ndimage

import topohotspots as th
from topohotspots.jobs.tracking.pictures.nested_layout import lay_out
from topohotspots.methods.topology.segments import METHODS


def track(field, level=0.5, **settings):
    return th.track_hotspots(field, level, relative_threshold=False, **settings)


def noise(seed=0, shape=(8, 17, 36)):
    values = ndimage.gaussian_filter(np.random.RandomState(seed).normal(size=shape), 1.2)
    return values / values.std()


def two_peaks():
    """The weak one rides on the strong one's flank, where no level tells them apart throughout."""
    y, x = np.mgrid[:60, :120]

    def bump(east, north, width):
        return np.exp(-((x - east) ** 2 + (y - north) ** 2) / (2 * width**2))

    return np.array(
        [bump(25 + 2 * k, 30, 9) + 0.1 * bump(58 + 2 * k, 24 + k, 4) + 0.02 * k for k in range(12)]
    )


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("percent", [0.5, 50, 90, 99.9, 100])
def test_a_percentile_is_that_of_numpy(percent, kind):
    values = np.where(noise(1) > 1.5, np.nan, noise()).astype(kind)
    level = np.nanpercentile(values.astype(float), percent)
    assert th.track_hotspots(values, percentile=percent).level == pytest.approx(level, 1e-12)
    lows = th.track_hotspots(values, percentile=10, minima=True, relative_to="each_step")
    wanted = values <= np.nanpercentile(values.astype(float), 10, axis=(1, 2), keepdims=True)
    np.testing.assert_array_equal(lows.to_xarray()["hotspot_id"] >= 0, wanted)


def test_a_threshold_may_be_a_field(tmp_path):
    field = on_earth(noise(shape=(70, 17, 36)), lat=DEGREES[1][::-1])
    still, monthly = field.mean("time") + 1, field.groupby("time.month").mean() + 1
    daily = field.roll(time=3).groupby("time.dayofyear").mean() + 1
    monthly.to_netcdf(tmp_path / "climate.nc")
    by_month = field.groupby("time.month") >= monthly
    cases = [
        (track(field, still), field >= still),
        (th.track_hotspots(field, still.values), field >= still),
        (
            track(field).with_settings(threshold=field.values[::-1] + 1),
            field.values >= field.values[::-1] + 1,
        ),
        (th.track_hotspots(field, threshold_field=monthly), by_month),
        (th.track_hotspots(field, tmp_path / "climate.nc"), by_month),
        (
            th.track_hotspots(
                xarray.Dataset({"f": field, "usual": monthly}), threshold_field="usual"
            ),
            by_month,
        ),
        (
            th.track_hotspots(field, daily - 2, minima=True),
            field.groupby("time.dayofyear") <= daily - 2,
        ),
    ]
    for tracks, wanted in cases:
        np.testing.assert_array_equal(tracks.to_xarray()["hotspot_id"] >= 0, wanted)
        assert_legible(tracks._job.draw(["map"])[0])
    assert cases[0][0].features["peak"].max() == field.where(field >= still).max()
    for bound, message in (
        (monthly[:2], "no step for 1 Mar 2020"),
        (still[1:], "another grid"),
        (np.ones(5), "fits neither"),
    ):
        with pytest.raises(th.TopoHotspotsError, match=message):
            track(field, bound)


@pytest.mark.parametrize("native", ["1", "0"])
def test_the_features_are_those_of_a_flood_fill(native, monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", native)
    values, rain = noise(2), np.where(noise(4) > 1, np.nan, noise(3))
    steps = [image(step, spacing=(2, 3, 1)) for step in values]
    for step, more in zip(steps, rain):
        step.point_data.set_array(more.ravel(), "rain")
    weights = 6 * np.outer(*(np.r_[0.5, np.ones(n - 2), 0.5] for n in values.shape[1:]))
    wanted = []
    for time, (own, other) in enumerate(zip(values, rain)):
        for part in sorted(flooded(own >= 1), key=min):
            y, x = np.array(list(part)).T
            w, known = weights[y, x], ~np.isnan(other[y, x])
            wet = other[y, x][known] if known.any() else np.full(1, np.nan)
            row = {
                "time": 2.0 * time,
                "size": w.sum(),
                "x": 2 * x @ w / w.sum(),
                "y": 3 * y @ w / w.sum(),
            }
            row |= {
                "peak": own[y, x].max(),
                "mean": own[y, x] @ w / w.sum(),
                "integral": own[y, x] @ w,
            }
            wanted.append(
                row | {"rain_max": wet.max(), "rain_integral": np.nansum(other[y, x] * w)}
            )
    for rule in ({}, {"minimum_overlap": 1e-9}):
        rows = track(
            steps, 1, times=2 * np.arange(8), scalars="f", statistics="rain", **rule
        ).features
        pd.testing.assert_frame_equal(rows[list(wanted[0])], pd.DataFrame(wanted))
        way = rows.groupby("hotspot_id")[["x", "y"]].diff()
        np.testing.assert_allclose(rows["speed"], np.hypot(way["x"], way["y"]) / 2)
        moved = rows["speed"] > 1e-6
        np.testing.assert_allclose(
            np.cos(np.radians(rows["heading"][moved])),
            (way["y"] / rows["speed"] / 2)[moved],
            atol=1e-8,
        )


@pytest.mark.parametrize("seed", range(3))
def test_a_rule_that_bars_nothing_changes_nothing(seed):
    plain = track(noise(seed), 0.8)
    for rule in (
        {"minimum_overlap": 1e-9},
        {"minimum_hotspot_size": 1e-9},
        {"threshold": np.full((17, 36), 0.8)},
    ):
        pd.testing.assert_frame_equal(
            plain.with_settings(**rule).critical_nodes, plain.critical_nodes
        )


def test_gaps_are_bridged_across_the_blocks_in_which_steps_are_read():
    steps = np.zeros((40, 300, 300), np.float32)
    steps[::3, 5:9, 5:9] = 1
    assert [len(track(steps, max_gap=gap).lifetimes) for gap in (1, 2, 9)] == [14, 1, 1]


def test_lifetimes_name_where_a_hotspot_comes_from_and_goes():
    rows = ["####.##", "#######", "####.##", "####..."]
    tracks = track(np.array([[[c == "#" for c in row]] * 2 for row in rows]))
    table = tracks.lifetimes[["start", "end", "steps", "split_from", "merged_into"]]
    assert table.to_numpy().tolist() == [[0, 3, 4, -1, -1], [0, 0, 1, -1, 0], [2, 2, 1, 0, -1]]


def test_crowns_follow_a_weak_peak_where_no_threshold_does():
    steps = two_peaks()
    with pytest.warns(th.TopoHotspotsWarning):  # At the lowest levels, or at the highest.
        counts = [
            track(steps, level).features.groupby("step").size().tolist()
            for level in np.linspace(0, 1.3, 131)
        ]
    assert [2] * 12 not in counts
    for method in ("crowns", "crowns_morse", "morse", "leaves"):
        tracks = th.track_hotspots(steps, method=method)
        assert tracks.critical_nodes["kind"].tolist() == ["birth"] * 2 + ["death"] * 2
        assert tracks.features.groupby("hotspot_id")[
            "peak"
        ].first().sort_values().tolist() == pytest.approx([0.1, 1], abs=0.01)
        for picture in tracks._job.draw():
            assert_legible(picture)


@pytest.mark.parametrize("minima", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_the_segments_are_those_of_the_segmentation(method, minima):
    steps, how = (
        list(map(image, noise(5, (3, 17, 36)))),
        {"method": method, "persistence": 0.1, "minima": minima},
    )
    cuts = [th.segment_hotspots(step, **how) for step in steps]
    tracks = th.track_hotspots(steps, relative_to="each_step", **how)
    for time, cut in enumerate(cuts):
        pairs = set(zip(tracks.hotspots_at(time)["HotspotId"], cut.segmentation["HotspotId"]))
        assert len(pairs) == len(dict(pairs)) == len({own for _, own in pairs})
    by_labels = th.track_hotspots(
        [cut.segmentation for cut in cuts], labels="HotspotId", minima=minima
    )
    pd.testing.assert_frame_equal(by_labels.features, tracks.features)


def test_labels_may_change_their_numbers_and_merge():
    rows = [[0, 7, 7, 7, 3, 3, 0], [0, 1, 1, 1, 1, 9, 9], [0, 4, 4, 4, 4, 4, 4]]
    tracks = th.track_hotspots(
        np.array([[row] * 2 for row in rows]), labels="values", background_label=0
    )
    assert tracks.critical_nodes["kind"].tolist() == ["birth", "birth", "merge", "death"]


def test_ttks_labels_are_tracked(shared):
    cells = pyvista.read(next((shared / "reference/ttk/temperature/simplified").glob("path*")))
    tracks = th.track_hotspots([cells] * 2, scalars="f", labels="f_DescendingManifold")
    assert tracks.lifetimes["steps"].tolist() == [2] * 54


def test_two_rules_at_once_are_refused():
    with pytest.raises(th.TopoHotspotsError, match="The method and the percentile each say"):
        th.track_hotspots([block()] * 2, method="crowns", percentile=90)


def test_the_chart_counts_what_tracking_finds_and_suggests_the_plateau():
    peaks = marked((40, 60), (10, 10), (30, 25), (12, 45))
    values = 55 * ndimage.gaussian_filter(peaks, 3) + np.random.RandomState(0).normal(
        0, 0.03, (6, 40, 60)
    )
    tracks = track(values)
    assert track(values, tracks.suggested_threshold).lifetimes["steps"].tolist() == [6] * 3
    found = tracks._job.level_counts
    for row in (5, 20, 40):
        assert found.counts[row].tolist() == [
            len(flooded(step >= found.levels[row])) for step in values
        ]
    assert_legible(tracks._job.draw(["levels"])[0])
    assert track(-values, -0.5, minima=True).suggested_threshold == -tracks.suggested_threshold


@pytest.mark.parametrize("sign", [1, -1])
def test_each_level_is_a_tracking_within_that_before(sign):
    values, levels = sign * noise(6), [sign * level for level in (0.3, 1, 1.7)]
    nested = th.track_nested(values, levels[::-1], minima=sign < 0)
    rows, first, outer = nested.features, 0, None
    assert nested.levels == levels
    for level in levels:
        alone, own = track(values, level, minima=sign < 0), rows[rows["level"] == level]
        assert (own["hotspot_id"] - first).tolist() == alone.features["hotspot_id"].tolist()
        ids = alone.to_xarray()["hotspot_id"].values
        ids = np.where(ids < 0, -1, ids + first)
        for row in own.itertuples():
            around = (
                {-1} if outer is None else set(outer[row.step][ids[row.step] == row.hotspot_id])
            )
            assert around == {row.parent_id}
        first, outer = first + len(alone.lifetimes), ids
    depth = sum(sign * values[2] >= sign * level for level in levels) - 1
    np.testing.assert_array_equal(nested.hotspots_at(2)["Depth"], depth.ravel())


def test_the_fingers_have_a_nested_graph_whose_streams_lie_in_each_other(shared):
    nested = th.track_nested(shared / "data/fields/fingers/*.vti")
    nesting = nested._job.nesting
    assert len(nested.levels) == 3
    assert (nested.features.groupby("level")["step"].nunique() == 10).all()
    middle, thickness, _ = lay_out(nesting, np.ones(len(nesting.depth), bool))
    low, high, inner = middle - thickness / 2, middle + thickness / 2, nesting.parent >= 0
    assert inner.sum() > 20
    assert (low[inner] >= low[nesting.parent[inner]] - 1e-9).all()
    assert (high[inner] <= high[nesting.parent[inner]] + 1e-9).all()
    order = np.lexsort((middle, nesting.graph.step, nesting.depth))
    beside = (np.diff(nesting.depth[order]) == 0) & (np.diff(nesting.graph.step[order]) == 0)
    assert (low[order][1:] >= high[order][:-1] - 1e-9)[beside].all()
    for picture in nested._job.draw():
        assert_legible(picture)
