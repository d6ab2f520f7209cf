import itertools

import numpy as np
import pytest
from harness.data import array, columns, count_calls, image, output, run, the_error
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from topohotspots.drawing.palette import id_colors
from topohotspots.filters import EventReader, ReebTracking, SimulatedOutbreak, SpaceTimeKDE
from topohotspots.methods.density.estimate import Estimate
from topohotspots.methods.tracking import tracker


def track(cube, **options):
    options = {"threshold": 1, "relative_threshold": False, "pictures": False, **options}
    return run(ReebTracking(z_axis="time", **options), image(np.asarray(cube, float)))


def rows(*steps):
    return [[[float(mark == "#") for mark in step]] * 2 for step in steps]


def story(tracking):
    table = columns(output(tracking, "Critical Nodes"))
    return list(
        zip(table["kind"], table["time"].astype(int).tolist(), table["hotspot_id"].tolist())
    )


def flood(mask):
    left, parts = set(map(tuple, np.argwhere(mask))), []
    while left:
        part = [left.pop()]
        for y, x in part:
            near = left & set(itertools.product((y - 1, y, y + 1), (x - 1, x, x + 1)))
            left -= near
            part += near
        parts.append(set(part))
    return parts


@examples(80)
@given(
    arrays(bool, array_shapes(min_dims=3, max_dims=3, min_side=2, max_side=7), fill=st.nothing())
)
def test_critical_nodes_equal_a_flood_fill(cube):
    cube[0, 0, 0] = True
    steps = [[], *map(flood, cube), []]
    tracking = track(cube)
    ids = array(output(tracking, "Hotspots"), "HotspotId").reshape(cube.shape)
    wanted = []
    for time, (before, now, after) in enumerate(zip(steps, steps[1:], steps[2:])):
        own = [{ids[time][site] for site in part} for part in now]
        assert sorted(map(len, own)) == [1] * len(set().union(*own))
        for part, (id_,) in zip(now, own):
            parents, children = (sum(bool(part & other) for other in s) for s in (before, after))
            kinds = {
                "birth": not parents,
                "merge": parents > 1,
                "split": children > 1,
                "death": not children,
            }
            wanted += [(kind, time, id_) for kind, holds in kinds.items() if holds]
    assert sorted(story(tracking)) == sorted(wanted)
    assert np.array_equal(ids >= 0, cube)


def test_the_largest_parent_and_the_largest_child_keep_the_id():
    tracking = track(rows(".#.......", ".#..####.", ".#######.", ".####..#.", "........."))
    assert story(tracking) == [
        ("birth", 0, 0),
        ("birth", 1, 1),
        ("merge", 2, 1),
        ("split", 2, 1),
        ("death", 3, 1),
        ("death", 3, 2),
    ]
    table = columns(output(tracking, "Critical Nodes"))
    assert table["at_data_edge"].tolist() == [1, 0, 0, 0, 0, 0]
    assert table["x"][-2:].tolist() == [2.5, 7]
    assert output(tracking, "Graph").GetNumberOfLines() == 4


def test_an_empty_step_is_never_bridged():
    assert [id_ for _, _, id_ in story(track(rows("##", "..", "##")))] == [0, 0, 1, 1]


def test_the_anchor_of_a_ring_lies_on_it():
    y, x = np.mgrid[-6:7, -6:7]
    ring = np.abs(np.hypot(x, y) - 4) < 1
    table = columns(output(track([ring, ring]), "Critical Nodes"))
    assert (table["x"][0], table["y"][0], table["size"][0]) == (6, 6, ring.sum())
    assert ring[int(table["anchor_y"][0]), int(table["anchor_x"][0])]


def chain(source, **options):
    kde = SpaceTimeKDE(**options)
    kde.SetInputConnection(source.GetOutputPort())
    kde.source = source
    return kde


PAPER = [
    *(("birth", "02-28"), ("birth", "03-02"), ("merge", "03-08"), ("split", "04-06")),
    *(("death", "04-10"), ("split", "04-22"), ("death", "04-24"), ("split", "04-26")),
]


def day(date):
    return np.datetime64(f"2001-{date}").astype(int)


@pytest.mark.parametrize("mode", ["time series", "cube"])
@pytest.mark.parametrize("name", ["fmd.csv", "fmd_latlon.csv"])
def test_foot_and_mouth_tells_the_story_of_the_paper(shared, name, mode):
    reader = EventReader(file_name=shared / "data/events" / name)
    kde = chain(reader, spatial_bandwidth=10_000, temporal_bandwidth=14, mode=mode)
    tracking = run(ReebTracking(pictures=False), kde)
    found = [(kind, time) for kind, time, _ in story(tracking) if time <= day("04-30")]
    assert [kind for kind, _ in found] == [kind for kind, _ in PAPER]
    assert all(abs(time - day(date)) <= 1 for (_, time), (_, date) in zip(found, PAPER))
    tracking.threshold = 0.9
    times = array(output(run(tracking), "Graph"), "Time")
    assert abs(times.min() - day("03-24")) <= 1
    assert abs(times.max() - day("04-04")) <= 1


def test_a_new_threshold_or_time_repeats_no_work(monkeypatch):
    calls = {"field": 0, "graph": 0}
    for owner, name in ((Estimate, "field"), (tracker.Tracker, "graph")):
        count_calls(monkeypatch, owner, name, calls)
    tracking = run(ReebTracking(), chain(SimulatedOutbreak(count=800), resolution=32))
    first = dict(calls)
    assert first["field"] > 100
    for time in (19800, 19830, 19810):
        tracking.UpdateTimeStep(time)
    assert calls["graph"] == 1
    tracking.threshold = 0.3
    tracking.UpdateTimeStep(19810)
    assert calls["graph"] == 2
    assert calls["field"] <= first["field"] + 4


def test_graph_field_and_pictures_agree_on_ids_and_colours():
    kde = chain(SimulatedOutbreak(), spatial_bandwidth=8000, temporal_bandwidth=7, resolution=64)
    tracking = run(ReebTracking(), kde)
    assert [kind for kind, _, _ in story(tracking)].count("birth") == 3
    tracking.UpdateTimeStep(19813)
    graph = output(tracking, "Graph")
    alive = set(array(graph, "HotspotId")[array(graph, "Time") == 19813])
    assert set(array(output(tracking, "Hotspots"), "HotspotId")) - {-1} == alive == {0, 1, 2}
    for name in ("Map", "Timeline", "Peaks"):
        ids, colors = (array(output(tracking, name), key) for key in ("HotspotId", "Color"))
        for id_ in range(4):
            assert (colors[ids == id_] == id_colors(id_)).all(axis=1).sum() > 5


def test_a_volume_is_no_cube_unless_told(vtk_log):
    assert "set the z axis to Time" in the_error(ReebTracking(), vtk_log, image(np.ones((3, 3, 3))))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"threshold": 12}, "between 0 and 1"),
        ({"scalars": "g"}, "no array 'g'"),
        ({"zoom_start": "9"}, "holds no time step"),
        ({"outlines": "nowhere.geojson"}, "There is no file"),
    ],
)
def test_bad_settings_get_one_error(options, cause, vtk_log):
    tracking = ReebTracking(z_axis="time", **options)
    assert cause in the_error(tracking, vtk_log, image(np.ones((3, 3, 3))))


def test_a_threshold_above_all_values_is_not_silent(vtk_log):
    track(np.ones((2, 2, 2)), threshold=5, pictures=True)
    assert "There are no hotspots" in "".join(vtk_log.take())


def test_an_error_upstream_is_said_once(vtk_log):
    tracking = run(ReebTracking(), chain(EventReader(file_name="nowhere.csv")))
    (line,) = vtk_log.take()
    assert "There is no file nowhere.csv" in line
    assert tracking.error is not None
