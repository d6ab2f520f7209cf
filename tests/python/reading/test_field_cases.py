"""Small gridded fields on which trackers go wrong, each with an answer to check by eye."""

import datetime as dt
import json

import cftime
import numpy as np
import pandas as pd
import pytest
import pyvista
from click.testing import CliRunner
from harness.grids import DEGREES, block, grid, image, marked, on_earth

import topohotspots as th
from topohotspots.cli.main import main

KM2 = 1e6
GLOBE = (17, 36)


def track(steps, level=0.5, **settings):
    steps = [steps] * 2 if isinstance(steps, pyvista.DataSet) else steps
    return th.track_hotspots(steps, level, relative_threshold=False, **settings)


def story(tracks):
    return tracks.critical_nodes["kind"].tolist()


def with_corner(values, corner):
    values[6, 6] = corner
    return image(values)


def write_pvd(folder):
    entries = "".join(f'<DataSet timestep="{n}" file="s{n}.vti"/>' for n in range(3))
    for n in range(3):
        image(block()).save(folder / f"s{n}.vti")
    text = f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>'
    (folder / "all.pvd").write_text(text)
    return folder / "all.pvd"


def test_a_hotspot_on_the_seam_is_one():
    field = grid(marked(GLOBE, np.s_[7:10, [35, 0, 1]]), *DEGREES)
    rows = track(field, geographic=True).features
    assert rows["hotspot_id"].tolist() == [0, 0]
    np.testing.assert_allclose(rows["size"], 11_001_230 * KM2, 1e-6)
    np.testing.assert_allclose(rows[["longitude", "latitude"]], 0, atol=1e-9)
    cut = th.segment_hotspots(field, method="superlevel", geographic=True)
    assert cut.hotspots["area"].tolist() == pytest.approx([11_001_230 * KM2], 1e-6)
    assert sorted(track(field).features["size"][:2]) == [150, 450]


def test_a_hotspot_crosses_the_seam():
    steps = [marked(GLOBE, np.s_[8, [(33 + k) % 36, (34 + k) % 36]]) for k in range(4)]
    tracks = track([grid(step, *DEGREES) for step in steps], geographic=True)
    assert story(tracks) == ["birth", "death"]
    np.testing.assert_allclose(tracks.features["size"], 2_469_732 * KM2, 1e-6)
    np.testing.assert_allclose(tracks.features["longitude"], [-25, -15, -5, 5])
    np.testing.assert_allclose(tracks.features["speed"][1:], 1_111_951, 1e-6)
    np.testing.assert_allclose(tracks.features["heading"][1:], 90)
    np.testing.assert_allclose(np.diff(tracks.graph.points[:, 0]), 10)


@pytest.mark.parametrize("structured", [False, True])
def test_the_date_line_may_lie_inside_the_grid(structured):
    field = grid(marked((5, 5), np.s_[1:4, 1:4]), [160, 170, 180, -170, -160], range(-20, 21, 10))
    row = track(field.cast_to_structured_grid() if structured else field, geographic=True).features
    assert row["size"][0] == pytest.approx(11_001_230 * KM2, 1e-6)
    assert (abs(row["longitude"][0]), row["latitude"][0]) == pytest.approx((180, 0))


def test_areas_are_not_square_degrees():
    field, wanted = on_earth(marked(GLOBE, (8, 5), (14, 5))), [1_234_866 * KM2, 617_433 * KM2]
    assert track([field] * 2).lifetimes["largest_size"].tolist() == pytest.approx(wanted, 1e-6)
    areas = th.segment_hotspots(field).hotspots.sort_values("latitude")["area"]
    assert areas.tolist() == pytest.approx(wanted, 1e-6)


def declared_ways(values, fill):
    stated = image(values)
    stated.field_data["_FillValue"] = [fill]
    yield stated, {}
    yield image(values), {"fill_value": fill}
    yield image(values.astype(np.float32)), {"fill_value": fill}
    yield np.ma.masked_equal(values, fill), {}
    for key in ("_FillValue", "missing_value"):
        yield (
            on_earth(values, range(7), range(7)).rename(lat="y", lon="x").assign_attrs({key: fill}),
            {},
        )


def test_a_large_fill_is_no_hotspot():
    values = marked((7, 7), np.s_[2:4, 2:4])
    values[6, 6] = 1e20
    for field, how in declared_ways(values, 1e20):
        for tracks in (track([field] * 2, **how), th.track_hotspots([field] * 2, **how)):
            assert tracks.features[["size", "peak"]].to_numpy().tolist() == [[4, 1]] * 2
        assert th.segment_hotspots(field, **how).hotspots["area"].tolist() == [4]
    for job in (track, lambda field: th.track_hotspots([field] * 2), th.segment_hotspots):
        with pytest.warns(th.TopoHotspotsWarning, match=r"set the fill value to 1e\+20"):
            job(image(values))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_negative_fill_is_no_background_and_no_cold_spot(sign):
    values = sign * block()
    values[6, 6] = -9999
    for field, how in declared_ways(values, -9999):
        table = th.segment_hotspots(field, minima=sign < 0, **how).hotspots
        assert table[["area", "persistence"]].to_numpy().tolist() == [[4, 1]]
    with pytest.warns(th.TopoHotspotsWarning, match="fill value to -9999"):
        th.segment_hotspots(image(values), minima=sign < 0)


DAYS = np.arange("2020-01-01", "2020-01-04", dtype="datetime64[D]")


@pytest.mark.parametrize(
    "times",
    [
        *(DAYS.astype(f"datetime64[{unit}]") for unit in ("D", "s", "ns")),
        list(DAYS),
        pd.date_range("2020-01-01", periods=3),
        pd.date_range("2020-01-01", periods=3, tz="UTC"),
        [f"2020-01-0{day}" for day in (1, 2, 3)],
        [dt.datetime(2020, 1, day) for day in (1, 2, 3)],
        [dt.date(2020, 1, day) for day in (1, 2, 3)],
        [cftime.Datetime360Day(2020, 1, day) for day in (1, 2, 3)],
    ],
)
def test_times_may_be_dates_of_any_kind(times):
    tracks = track([image(block())] * 3, times=times)
    assert tracks.times.tolist() == [18262, 18263, 18264]
    assert tracks.critical_nodes["time"].tolist() == list(pd.to_datetime(DAYS[[0, 2]]))
    assert (tracks.hotspots_at("2020-01-02")["HotspotId"] == 0).sum() == 4


def test_a_data_set_may_state_its_time_units_and_calendar():
    field = image(block())
    field.field_data["time_units"], field.field_data["time_calendar"] = (
        ["days since 2000-01-01"],
        ["360_day"],
    )
    tracks = track([field] * 3, times=[0, 30, 60])
    assert tracks.features["time"].tolist() == list(pd.date_range("2000-01", periods=3, freq="MS"))
    assert tracks.lifetimes["duration"].tolist() == [60]
    assert track([field] * 3).features["time"].tolist() == [0, 1, 2]


def test_given_times_are_never_dropped(tmp_path):
    cube, reader = image([block()] * 3), pyvista.get_reader(write_pvd(tmp_path))
    for field, how in ((cube, {"z_axis": "time"}), (reader, {}), (tmp_path / "all.pvd", {})):
        assert th.track_hotspots(field, times=[10, 20, 40], **how).times.tolist() == [10, 20, 40]
        for wrong in ([10, 20], [10]):
            with pytest.raises(th.TopoHotspotsError, match=f"3 steps and {len(wrong)} times"):
                th.track_hotspots(field, times=wrong, **how)


@pytest.mark.parametrize("cast", ["copy", "cast_to_structured_grid", "cast_to_unstructured_grid"])
def test_a_mesh_that_changes_within_its_bounds_is_measured_anew(cast):
    steps = (
        grid(block(), range(7), range(7)),
        grid(block(), [0, 0.1, 0.2, 0.3, 0.4, 0.5, 6], range(7)),
    )
    found = track([getattr(step, cast)() for step in steps]).features
    np.testing.assert_allclose(
        found[["hotspot_id", "size", "x"]], [[0, 4, 2.5], [0, 0.4, 0.25]], 1e-6
    )


def test_a_level_under_every_value_is_pointed_out():
    kelvin = image(280 + marked((7, 7), (1, 1), (5, 5), value=20))
    with pytest.warns(
        th.TopoHotspotsWarning, match="36, is below every value.* 280 to 300.*absolute"
    ):
        th.track_hotspots([kelvin] * 2)
    assert len(track(kelvin, 290).lifetimes) == 2


@pytest.mark.parametrize("method", ["crowns_morse", "morse"])
def test_the_order_of_rows_does_not_matter(method):
    values, axis = marked((4, 4), (1, 1), value=2) + marked((4, 4), (2, 2)), np.arange(4)
    rising, falling = grid(values, axis, axis), grid(values[::-1], axis, axis[::-1])
    tables = [th.segment_hotspots(field, method=method).hotspots for field in (rising, falling)]
    assert len(tables[0]) == 2
    pd.testing.assert_frame_equal(*tables)


def test_the_order_of_rows_does_not_matter_in_a_real_field(shared):
    field = pyvista.read(shared / "data/fields/surface_temperature.vti")
    values, x, y = field["tas"].reshape(96, 192), field.points[:192, 0], field.points[::192, 1]
    planar = on_earth(values, x, y).rename(lat="y", lon="x")
    forms = (
        field,
        grid(values, x, y),
        grid(values[::-1], x, y[::-1]),
        planar,
        planar[::-1],
        planar.T[::-1],
    )
    assert [len(th.segment_hotspots(form).hotspots) for form in forms] == [54] * 6
    bare = [th.segment_hotspots(form).hotspots for form in (values, values[::-1], values[:, ::-1])]
    assert len({tuple(sorted(table["persistence"])) for table in bare}) == 1


@pytest.mark.parametrize(
    ("axis", "area"), [(5e6 + 0.1 * np.arange(7), 0.04), (1e8 + np.arange(7.0), 4)]
)
def test_far_coordinates_keep_their_areas(axis, area):
    field = grid(block(), axis, axis)
    assert track(field).features["size"][0] == pytest.approx(area, 1e-6)
    assert th.segment_hotspots(field).hotspots["area"][0] == pytest.approx(area, 1e-6)


def test_infinity_is_refused():
    values = block()
    values[2, 2] = np.inf
    for steps in ([image(values)] * 2, on_earth([values] * 2, range(7), range(7))):
        with pytest.raises(th.TopoHotspotsError, match="has infinite values"):
            track(steps)


@pytest.mark.parametrize("wrap", [image, np.asarray])
def test_an_edit_after_segmenting_changes_nothing(wrap):
    j, i = np.mgrid[:7, :7]
    field = wrap(6.0 - abs(i - 3) - abs(j - 3))
    cut = th.segment_hotspots(field, "f", method="superlevel")
    (field["f"] if wrap is image else field)[:] *= 2
    assert cut.with_settings(persistence=0.05).hotspots["area"].tolist() == [23]
    assert cut.outlines.area == pytest.approx(18.02, abs=0.01)
    assert cut.segmentation["f"].max() == 6


@pytest.mark.parametrize("wrap", [image, np.asarray])
def test_an_edit_after_tracking_is_noticed(wrap):
    steps = [wrap(block()), wrap(block())]
    tracks = track(steps)
    (steps[0]["f"] if wrap is image else steps[0])[:] = 0
    with pytest.raises(th.TopoHotspotsError, match="The input has changed"):
        tracks.hotspots_at(0)


def test_a_result_is_segmented_by_its_field():
    first = th.segment_hotspots(
        image(marked((7, 7), (1, 1), value=9) + marked((7, 7), (5, 5), value=5))
    )
    assert th.segment_hotspots(first.segmentation).hotspots["peak"].tolist() == [9, 5]


def test_arrays_are_fields():
    stack = np.stack([block()] * 3)
    for steps in (stack, list(stack), stack.astype(bool), stack[:, None]):
        assert track(steps).features[["time", "size", "x"]].to_numpy().tolist() == [
            [t, 4, 2.5] for t in range(3)
        ]
    assert th.segment_hotspots(block()).hotspots["area"].tolist() == [4]
    labelled = on_earth(stack, np.arange(100, 107), np.arange(7))
    for steps in (
        labelled,
        labelled.to_dataset(),
        list(labelled),
        labelled.transpose("lon", "time", "lat"),
    ):
        rows = track(steps).features
        assert rows["time"].tolist() == list(pd.to_datetime(DAYS))
        assert (rows["hotspot_id"].tolist(), rows["longitude"].tolist()) == ([0] * 3, [102.5] * 3)
    assert len(th.segment_hotspots(labelled[0]).hotspots) == 1


@pytest.mark.parametrize("count", [1, 2])
def test_blocks_are_segmented(count):
    blocks = pyvista.MultiBlock([image(block(), origin=(6 * n, 0, 0)) for n in range(count)])
    assert th.segment_hotspots(blocks).hotspots["area"].tolist() == [4] * count


@pytest.mark.parametrize("names", [["s0.vti", "s1.vti", "s2.vti"], ["all.pvd"], ["s*.vti"]])
def test_the_command_tracks_a_field(names, tmp_path):
    files = [str(write_pvd(tmp_path).with_name(name)) for name in names]
    done = CliRunner().invoke(main, ["track", *files, "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    assert json.loads((tmp_path / "out/summary.json").read_text())["hotspots"] == 1
    assert pd.read_csv(tmp_path / "out/features.csv")["size"].tolist() == [4] * 3


def test_minima_are_tracked():
    rows = track(image(1010 - 20 * block()), 1000, minima=True).features
    assert (
        rows[["hotspot_id", "size", "peak", "mean"]].to_numpy().tolist() == [[0, 4, 990, 990]] * 2
    )


@pytest.mark.parametrize("rule", [{"minimum_hotspot_size": 1}, {"minimum_lifetime": 2}])
def test_a_speck_is_dropped(rule):
    tracks = track([image(block()), with_corner(block(), 1), image(block())])
    assert len(tracks.lifetimes) == 2
    tracks = tracks.with_settings(**rule)
    assert len(tracks.lifetimes) == 1
    assert (tracks.hotspots_at(1)["HotspotId"] >= 0).sum() == 4


def test_a_gap_is_bridged():
    steps = [image(block()), image(0 * block()), image(block())]
    assert story(track(steps)) == ["birth", "death"] * 2
    assert story(track(steps, max_gap=1)) == ["birth", "death"]
    assert len(track([*steps[:2], *steps[1:]], max_gap=1).lifetimes) == 2


def test_a_small_fast_hotspot_is_followed():
    steps = [image(marked((5, 12), (2, 1 + 3 * k))) for k in range(4)]
    counts = [len(track(steps, search_distance=reach).lifetimes) for reach in (None, 3.5, 2.5)]
    assert counts == [4, 1, 4]


def test_a_touch_is_no_link_if_more_overlap_is_asked():
    steps = [image(marked((9, 9), place)) for place in (np.s_[1:5, 1:5], np.s_[4:8, 4:8])]
    counts = [
        len(track(steps, minimum_overlap=least).lifetimes) for least in (0, 0.5, 1 / 16, 0.07)
    ]
    assert counts == [1, 2, 1, 2]


def test_a_vector_gives_its_magnitude():
    field = pyvista.ImageData(dimensions=(7, 7, 1))
    field["wind"] = np.outer(block(), [3, -4, 0])
    parts = image(3 * block())
    parts["v"] = -4 * block().ravel()
    for data, name in ((field, "wind"), (field, "wind_Magnitude"), (field, None), (parts, "f,v")):
        assert (
            track(data, 4.5, scalars=name).features[["size", "peak"]].to_numpy().tolist()
            == [[4, 5]] * 2
        )
        assert th.segment_hotspots(data, name).hotspots[["area", "peak"]].to_numpy().tolist() == [
            [4, 5]
        ]
    assert track(field, -1, scalars="wind_Y", minima=True).features["peak"].tolist() == [-4, -4]
