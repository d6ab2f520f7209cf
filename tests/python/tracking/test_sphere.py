"""Grids that touch themselves: the sphere, and boxes that repeat."""

import numpy as np
import pandas as pd
import pytest
import pyvista
import shapely
import xarray
from harness.grids import RADIUS, flooded, grid, marked, on_earth, parts_of
from harness.pictures import assert_legible
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import topohotspots as th
from topohotspots.drawing.shapes import Strokes

EARTH = 4 * np.pi * RADIUS**2
LON, LAT = np.arange(24) * 15.0, np.arange(12) * 15 - 82.5
seeded = settings(max_examples=25, derandomize=True, deadline=None)


@pytest.fixture(params=["1", "0"], ids=["native", "numpy"])
def either_engine(request, monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", request.param)


def noise(seed, shape=(5, 12, 24)):
    values = ndimage.gaussian_filter(
        np.random.RandomState(seed).normal(size=shape), 0.7, mode="wrap"
    )
    return values / values.std()


def track(field, level=1.0, **how):
    return th.track_hotspots(field, level, relative_threshold=False, **how)


def superlevel(field, **how):
    return th.segment_hotspots(
        field, None, "superlevel", 0, level=1, relative_threshold=False, **how
    )


@seeded
@given(st.integers(0, 999), st.integers(1, 23), st.booleans(), st.booleans())
def test_rolling_changes_no_count_area_or_history(seed, columns, with_coordinates, curved):
    field = on_earth(noise(seed), LON, LAT)
    if curved:
        lat = field["lat"] + 2 * np.sin(np.radians(field["lon"])) * np.cos(np.radians(field["lat"]))
        places = {"nav_lat": lat, "nav_lon": field["lon"].broadcast_like(lat)}
        field = field.assign_coords(places).drop_vars(["lat", "lon"]).rename(lat="j", lon="i")
    with_coordinates |= curved
    rolled = field.roll({field.dims[-1]: columns}, roll_coords=with_coordinates)
    turn = 0 if with_coordinates else 15 * columns
    one, other = (
        track(f).features.sort_values(["step", "hotspot_id"], ignore_index=True)
        for f in (field, rolled)
    )
    same = ["time", "hotspot_id", "size", "latitude", "peak", "integral", "speed"]
    pd.testing.assert_frame_equal(one[same], other[same], rtol=1e-7)
    np.testing.assert_allclose(
        (other["longitude"] - one["longitude"] - turn + 180) % 360, 180, atol=1e-6
    )
    lives = [track(f).lifetimes.drop(columns=["x", "longitude"]) for f in (field, rolled)]
    pd.testing.assert_frame_equal(*lives, rtol=1e-7)
    cuts = [
        th.segment_hotspots(f[0]).hotspots[["area", "peak", "persistence", "parent"]]
        for f in (field, rolled)
    ]
    pd.testing.assert_frame_equal(*cuts)
    trees = [th.stream_tree(f[0], negative_values="shift").attributes for f in (field, rolled)]
    pd.testing.assert_frame_equal(*trees)


@pytest.mark.parametrize("seed", range(4))
def test_hotspots_join_at_the_seam_and_the_poles(seed, either_engine):
    values = noise(seed)
    for lat, poles in ((LAT, (0, 11)), (np.linspace(-90, 90, 12), (0, 11)), (LAT / 2, ())):
        ids = track(on_earth(values, LON, lat)).to_xarray()["hotspot_id"].values
        assert [parts_of(step) for step in ids] == [
            set(flooded(v >= 1, (1,), poles)) for v in values
        ]


def test_a_merge_tree_joins_across_a_pole(either_engine):
    values = marked((12, 24), (11, 3), value=3) + marked((12, 24), (11, 12), value=2)
    assert len(superlevel(on_earth(values, LON, LAT)).hotspots) == 1
    assert len(superlevel(on_earth(values, LON, LAT / 2)).hotspots) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("axes", ["x", "y", "xy", "z", "xyz"])
def test_a_box_repeats_on_any_axis(axes, seed, either_engine):
    values = noise(seed, (2, 6, 7, 8) if "z" in axes else (2, 9, 11))
    wraps = [values.ndim - 2 - "xyz".index(axis) for axis in axes]
    tracks = track(values, periodic=axes)
    assert parts_of(tracks.to_xarray()["hotspot_id"].values[0]) == set(
        flooded(values[0] >= 1, wraps)
    )
    # The merge tree of a box is the same wherever the box is cut open.
    rolled = np.roll(values[0], 3, wraps)
    tables = (
        th.segment_hotspots(v, method="morse", persistence=0, periodic=axes).hotspots
        for v in (values[0], rolled)
    )
    pd.testing.assert_frame_equal(*(table[["area", "peak", "persistence"]] for table in tables))


def test_a_centre_and_a_path_cross_the_side_of_a_box():
    steps = [np.roll(marked((8, 10), np.s_[3:5, 6:9]), k, 1) for k in range(5)]
    tracks = track(steps, 0.5, periodic="x")
    assert tracks.features["x"].tolist() == pytest.approx([7, 8, 9, 0, 1])
    assert tracks.features["size"].tolist() == [6] * 5
    assert tracks.lifetimes["distance"].tolist() == pytest.approx([4])
    fast = [marked((8, 10), (3, column)) for column in (8, 1)]
    assert len(track(fast, 0.5, periodic="x", search_distance=3).lifetimes) == 1


GAUSSIAN = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(12)[0]))


@pytest.mark.parametrize("lat", [LAT, np.linspace(90, -90, 13), GAUSSIAN])
@pytest.mark.parametrize("lon", [LON, np.arange(-180.0, 181, 15), np.arange(-15.0, 361, 15)])
def test_a_global_grid_has_the_area_of_the_earth_once(lon, lat):
    field = on_earth(np.ones((2, len(lat), len(lon))), lon, lat)
    assert track(field).features["size"][0] == pytest.approx(EARTH, 1e-6)
    field[:, :, abs((lon + 180) % 360 - 180) > 20] = field[
        :, :, abs((lon - 180 + 180) % 360 - 180) < 20
    ] = 0
    assert track(field).features["size"].tolist() == pytest.approx([EARTH / 8] * 2, 1e-6)


def test_a_tripolar_grid_joins_along_its_fold(shared):
    data = xarray.open_dataset(shared / "data/fields/netcdf/nemo_1m_20150101-20150201_grid-T.nc")
    # Open water around the North Pole lies on both halves of the last row.
    data["tos"] = data["tos"] * 0 + (data["nav_lat"] > 86)
    for form in (
        data,
        data.drop_vars(["bounds_lon", "bounds_lat"]),
        data.isel(y=slice(None, None, -1)),
    ):
        row = track(form, 0.5).features
        assert row["latitude"].tolist() == pytest.approx([90], abs=0.1)
        assert row["size"][0] == pytest.approx(EARTH * (1 - np.sin(np.radians(86))) / 2, 0.02)
        assert len(th.segment_hotspots(form).hotspots) == 1


def test_a_mesh_on_a_ball_is_measured_on_the_earth():
    ball = pyvista.Icosphere(nsub=4)
    ball["f"] = ball.points @ [-1, 0, 0]
    row = track([ball] * 2, 0.5, geographic=True).features.iloc[0]
    assert row["size"] == pytest.approx(EARTH / 4, 0.02)
    assert (abs(row["longitude"]), row["latitude"]) == pytest.approx((180, 0), abs=0.1)


def test_degrees_are_passed_on_to_what_follows():
    cut = th.segment_hotspots(grid(noise(1)[0], LON, LAT), geographic=True)
    again = th.track_hotspots([cut.segmentation] * 2, labels="HotspotId").lifetimes
    assert sorted(again["largest_size"]) == pytest.approx(sorted(cut.hotspots["area"]))


def test_a_track_across_the_date_line_leaves_the_map_and_comes_back():
    tracks = track(th.simulated_heat(), 3)
    for picture in tracks._job.draw():
        assert_legible(picture)
    paths = [
        s
        for s in tracks._job.draw(["map"])[0].shapes
        if isinstance(s, Strokes) and "Size" in s.tags
    ]
    x = np.concatenate([shape.segments[..., 0] for shape in paths])
    assert np.abs(np.diff(x, axis=1)).max() < 60
    assert x.min() < 120
    assert x.max() > 850
    for feature in tracks.__geo_interface__["features"]:
        outline = shapely.geometry.shape(feature["geometry"])
        assert outline.is_valid
        assert all(part.bounds[2] - part.bounds[0] < 120 for part in outline.geoms)


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        (LON, LAT / 6 + 75),
        (LON, -LAT / 2 - 45),
        (LON / 4 + 140, LAT / 3),
        (LON / 300, LAT / 300 + 60),
        (LON, LAT / 20),
    ],
)
def test_any_part_of_the_globe_gets_its_maps(lon, lat, tmp_path):
    field = on_earth(noise(2), lon, lat)
    for result in (track(field), th.segment_hotspots(field[0]), th.track_nested(field, [0.5, 1.5])):
        for picture in result._job.draw():
            assert_legible(picture)
    track(field).report(tmp_path / "report.html")
    assert th.layered_map(field, show=False).axes


def test_other_coordinates_are_not_taken_for_degrees():
    with pytest.raises(th.TopoHotspotsError, match="no degrees of longitude and latitude"):
        track([grid(noise(0)[0], 10 * LON, LAT)] * 2, geographic=True)
    with pytest.raises(th.TopoHotspotsError, match="joins by itself"):
        track(on_earth(noise(0), LON, LAT), periodic="y")
