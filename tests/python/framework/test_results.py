"""What holds for every result: it lasts, it travels, and it shows itself."""

import html
import pickle

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.programs import command
from harness.surface import calls, described, differences, public, wide_table

import topohotspots as th

CHANGES = {
    "track_hotspots": {"threshold": 0.3},
    "segment_hotspots": {"method": "morse", "persistence_threshold": 0.3},
    "stream_tree": {"persistence_threshold": 0.3, "samples": 5},
    "temporal_tendency": {"radius": 2000, "group_by": "category"},
    "aggregate_events": {"minimum_size": 20},
    "cusum_alerts": {"k": 0.5, "group_by": "overall"},
    "projected_timeline": {"order": "ward"},
    "plan_portfolio": {"budget": "50%"},
}


def contents(result):
    values = {name: getattr(result, name) for name in public(result)}
    kept = (n for n, v in values.items() if isinstance(v, pd.DataFrame) or hasattr(v, "IsA"))
    return {name: described(values[name]) for name in kept}


def assert_same(one, other):
    assert one
    assert [*differences(one, other), *differences(other, one)] == []


def made(name, **changes):
    arguments, settings, _ = calls()[name]
    return getattr(th, name)(*arguments, **settings | changes), [*arguments, *settings.values()]


def scramble(data):
    if isinstance(data, pd.DataFrame):
        data.iloc[:, 1:] *= 2
    elif hasattr(data, "IsA"):
        for array in (*data.point_data.values(), *data.cell_data.values()):
            if array.dtype.kind == "f":
                np.asarray(array)[:] = array[::-1] * 2
        if data.IsA("vtkPointSet"):
            np.asarray(data.points)[:] *= 2


@pytest.mark.parametrize("name", CHANGES)
def test_with_settings_gives_what_a_new_call_gives_before_and_after_pickling(name, tmp_path):
    result, wanted = made(name)[0], contents(made(name, **CHANGES[name])[0])
    result.plot(show=False)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert_same(contents(copy), contents(result))
    assert list(differences(contents(result), wanted))
    for start in (result, copy):
        assert_same(contents(start.with_settings(**CHANGES[name])), wanted)
    copy.save(tmp_path)
    assert list(tmp_path.glob("*.png"))


@pytest.mark.parametrize("name", [name for name in CHANGES if name != "track_hotspots"])
def test_a_result_does_not_follow_later_edits_of_its_input(name):
    (result, inputs), untouched = made(name), made(name)[0]
    for data in inputs:
        scramble(data)
    for changes in ({}, CHANGES[name]):
        ours, wanted = (contents(r.with_settings(**changes)) for r in (result, untouched))
        assert_same(ours, wanted)


@pytest.mark.parametrize("name", CHANGES)
def test_a_notebook_shows_the_report_or_a_picture_and_a_table(name):
    result = made(name)[0]
    page = result._repr_html_()
    if isinstance(result, th.Findings | th.Tracks | th.Segmentation | th.StreamTree):
        assert html.escape(result._page()) in page
        return
    assert html.escape(repr(result)[1:-1]) in page
    assert "data:image/png;base64,iVBOR" in page
    assert "<table" in page


def test_a_notebook_shows_a_name_as_text():
    table = wide_table().replace({"name": {"a": "</td><script>"}})
    page = th.projected_timeline(table.head(5))._repr_html_()
    assert "&lt;/td&gt;&lt;script&gt;" in page
    assert "<script>" not in page


def test_a_density_series_lasts_pickles_and_takes_a_pair_of_resolutions():
    events = th.simulated_outbreak(count=500)
    wanted = th.space_time_kde(events, "8km", "7d", mode="time_series", resolution=(64, 48))[30]
    series = th.space_time_kde(events, "8km", "7d", mode="time_series", resolution=16)
    scramble(events)
    assert "steps; bandwidths 8 km and 7 days" in series._repr_html_()
    for start in (series, pickle.loads(pickle.dumps(series))):
        step = start.with_settings(resolution=(64, 48))[30]
        assert step.dimensions == (64, 48, 1)
        np.testing.assert_array_equal(step["Density"], wanted["Density"])


def image_of(values):
    image = pyvista.ImageData(dimensions=(*values.shape[::-1], 1)[:3])
    image["f"] = values.ravel()
    return image


def block():
    values = np.zeros((7, 7))
    values[2:4, 2:4] = 1
    return values


def test_a_pyramid_that_is_doubled_after_segmenting():
    j, i = np.mgrid[:7, :7]
    values = 6.0 - abs(i - 3) - abs(j - 3)
    parts = th.segment_hotspots(image_of(values), method="superlevel")
    values *= 2
    assert parts.with_settings(persistence=0.05).hotspots["area"].tolist() == [23]
    assert parts.outlines.area == pytest.approx(18.02, abs=0.01)
    assert parts.segmentation["f"].max() == 6


@pytest.mark.parametrize("native", "01")
@pytest.mark.parametrize("kind", [np.float32, float])
@pytest.mark.parametrize("edit", [lambda a: 0 * a, lambda a: 2 * a, lambda a: -a, np.flip])
@pytest.mark.parametrize("as_cube", [False, True])
def test_an_edit_after_tracking_is_an_error(as_cube, edit, kind, native, monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", native)
    values = np.stack([block(), block()]).astype(kind)
    field = image_of(values) if as_cube else list(map(image_of, values))
    tracks = th.track_hotspots(
        field, 0.5, relative_threshold=False, z_axis="time" * as_cube or None
    )
    assert (tracks.hotspots_at(0)["HotspotId"] == 0).sum() == 4
    values[0] = edit(values[0])
    assert (tracks.hotspots_at(1)["HotspotId"] == 0).sum() == 4
    uses = [lambda: tracks.hotspots_at(0), lambda: tracks.with_settings(threshold=0.4)]
    for use in [*uses, *[lambda: tracks.hotspots] * as_cube]:
        with pytest.raises(th.TopoHotspotsError, match=r"input has changed .* f differs at t = 0"):
            use()


def test_tracks_of_a_reader_or_of_blocks_pickle(tmp_path):
    for step in range(2):
        image_of(block()).save(tmp_path / f"{step}.vti")
    rows = "".join(f'<DataSet timestep="{step}" file="{step}.vti"/>' for step in range(2))
    file = tmp_path / "all.pvd"
    file.write_text(f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>')
    blocks = [pyvista.MultiBlock([image_of(block())]) for _ in range(2)]
    for field in (pyvista.get_reader(file), blocks):
        tracks = pickle.loads(pickle.dumps(th.track_hotspots(field))).with_settings(threshold=0.9)
        assert tracks.critical_nodes["size"].tolist() == [4, 4]


def test_the_ids_of_a_result_are_not_taken_for_its_field():
    values = np.zeros((7, 7))
    values[1, 1], values[5, 5] = 9, 5
    labelled = th.segment_hotspots(image_of(values)).segmentation
    assert th.segment_hotspots(labelled).hotspots["peak"].tolist() == [9, 5]
    assert th.track_hotspots([labelled] * 2).level == pytest.approx(0.12 * 9)
    assert list(th.stream_tree(labelled).attributes) == ["hotspot_id", "level", "f"]
    assert th.segment_hotspots(labelled, "HotspotId").hotspots["peak"].tolist() == [1, 0]
    labelled.point_data["g"] = values.ravel()
    with pytest.raises(th.TopoHotspotsError, match=r"Cannot tell which array .*'f'.*'g'"):
        th.segment_hotspots(labelled)


@pytest.mark.parametrize("function", [th.segment_hotspots, th.stream_tree])
def test_the_two_names_of_the_persistence_must_agree(function):
    ridge = image_of(np.array([[0.0, 10, 2, 5, 0]]))
    assert len(function(ridge, persistence_threshold=0.5).pairs) == 1
    assert len(function(ridge, persistence=0.5, persistence_threshold=0.5).pairs) == 1
    for call in (lambda **given: function(ridge, **given), function(ridge).with_settings):
        with pytest.raises(th.TopoHotspotsError, match=r"one setting, but they differ: 0\.04 and"):
            call(persistence=0.04, persistence_threshold=0.5)


@pytest.mark.parametrize(
    "job",
    [
        lambda events, _: th.space_time_kde(events, "8km", "7d", resolution=16),
        lambda events, _: th.point_density(events, "5km"),
        lambda events, _: th.temporal_tendency(events, "5km", group_by="category").trends,
        lambda events, _: th.aggregate_events(events, distance="3km").groups,
        lambda events, _: th.cusum_alerts(events, group_by="category", baseline=7).series,
        lambda events, field: th.segment_hotspots(field, events=events).events,
        lambda events, field: th.stream_tree(field, events=events).events,
    ],
)
def test_a_path_and_a_data_frame_give_what_their_events_give(job, tmp_path):
    random = np.random.RandomState(0)
    table = pd.DataFrame(random.normal(0, 0.1, (300, 2)) + [11, 48], columns=["lon", "lat"])
    table["date"] = np.datetime64("2020-01-01") + random.randint(0, 60, 300)
    table["type"] = random.choice(["fire", "flood"], 300)
    table.to_csv(file := tmp_path / "events.csv", index=False)
    events = th.read_events(file)
    field = th.space_time_kde(events, mode="all_time")
    for given in (table, file, str(file), [file]):
        ours, wanted = (described(job(source, field)) for source in (given, events))
        for result in (ours, wanted):
            result.get("field", {}).pop("Reading", None)  # A file has an encoding to report.
        assert_same(ours, wanted)


def test_conditions_may_come_as_a_list():
    table = pd.DataFrame({"x": [0, 500, 900], "y": 0, "age": [70, 70, 20], "sex": list("FMF")})
    for where in (["age >= 65", "sex = F"], ("age >= 65; sex = F",), "age >= 65; sex = F"):
        assert th.read_events(table, where=where).points[:, 0].tolist() == [0]
    with pytest.raises(th.TopoHotspotsError, match=r"sheet must be a single value, not \['a'"):
        th.read_events(table, sheet=["a", "b"])


def test_a_plan_is_adjusted_by_a_single_id():
    plan = th.plan_portfolio(pd.DataFrame({"id": [1, 2, 13], "cost": [6, 5, 5], "area": 4}), 10)
    assert plan.selected == [2, 13]
    assert plan.adjust(add=1).selected == plan.adjust(add=np.int64(1)).selected == [1, 2, 13]
    assert plan.adjust(remove=13).selected == plan.adjust(remove="13").selected == [2]


def test_the_solver_prints_nothing(tmp_path):
    th.simulated_parcels(across=6).save(file := tmp_path / "parcels.vtp")
    done = command("portfolio", file, "--budget", "30%", "--gap", 0, "--out", tmp_path)
    heads = [line.split()[0] for line in done.stdout.splitlines()]
    assert heads == ["Parcels:", "Selected:", "cost:", "area:", "Gap:", "Wrote"]
