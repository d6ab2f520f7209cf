"""What a 3D field's tracks show with untouched settings, and what can be taken out of them."""

import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import pyvista
from harness.movers import painted
from harness.pictures import assert_legible, texts
from harness.programs import command
from harness.steps import Steps

import topohotspots as th
from topohotspots.jobs.framework.report.details import Privacy
from topohotspots.jobs.tracking.analysis.advice import advice
from topohotspots.jobs.tracking.pictures.lanes import lanes_of
from topohotspots.methods.tracking.graph import ReebGraph


def images(field):
    steps = [pyvista.ImageData(dimensions=step.shape[::-1]) for step in field]
    for image, step in zip(steps, field):
        image["T"], image["rho"] = step.ravel(), np.arange(step.size, dtype=float)
    for image in steps:
        image.set_active_scalars("T")
    return steps


def meeting():
    """Two balls approach along x and merge, and a third comes and goes."""
    places = np.array(
        [[[6 + 2 * t, 8, 8], [30 - 2 * t, 8, 8], [18, 8, 18]] for t in range(6)], float
    )
    places[[0, 4, 5], 2] = -99
    return painted(places, (24, 17, 37), [4, 3.5, 3], [1, 0.9, 0.8])


def port(algorithm, name, time):
    index = [output.name for output in algorithm.outputs].index(name)
    algorithm.UpdateTimeStep(time)
    assert algorithm.error is None
    return pyvista.wrap(algorithm.GetOutputDataObject(index))


@pytest.fixture
def tracking():
    source, tracking = Steps(images(meeting())), th.filters.ReebTracking()
    tracking.SetInputConnection(source.GetOutputPort())
    return tracking


def test_glyphs_stand_where_things_happen(tracking):
    glyphs, nodes = port(tracking, "Glyphs", 0), th.track_hotspots(meeting()).critical_nodes
    nodes = nodes[~nodes["at_data_edge"]].set_index("kind")
    assert sorted(nodes.index) == ["birth", "death", "merge"]
    assert sorted(set(glyphs["Kind"])) == [0, 1, 3]
    for index, kind in ((0, "birth"), (1, "merge"), (3, "death")):
        glyph = glyphs.extract_cells(glyphs["Kind"] == index)
        np.testing.assert_allclose(glyph.center, nodes.loc[kind, list("xyz")].astype(float), 1e-6)
        assert set(glyph["HotspotId"]) == {nodes.loc[kind, "hotspot_id"]}


def test_the_surfaces_follow_the_clock_and_the_highlight(tracking):
    assert [len(set(port(tracking, "Surfaces", t)["HotspotId"])) for t in (0, 2, 5)] == [2, 3, 1]
    tracking.highlight = [1]
    surfaces = port(tracking, "Surfaces", 2)
    np.testing.assert_array_equal(surfaces["Highlighted"], surfaces["HotspotId"] == 1)
    own = (surfaces["Color"] == th.hotspot_colors(surfaces["HotspotId"])).all(axis=1)
    np.testing.assert_array_equal(own, surfaces["HotspotId"] == 1)


def test_one_hotspot_is_extracted_through_time_with_all_arrays(tracking):
    extract, field = th.filters.ExtractHotspots(hotspot_ids=[2]), meeting()
    extract.SetInputConnection(tracking.GetOutputPort(1))
    for time in range(6):
        cells = port(extract, "Cells", time)
        wanted = np.flatnonzero(field[time] * (np.arange(24) > 13)[:, None, None] >= 0.12)
        assert (len(wanted) > 0) == (time in (1, 2, 3)) == (cells.n_cells > 0)
        if len(wanted):
            assert sorted(cells.point_data) == ["HotspotId", "T", "rho"]
            assert sorted(cells["rho"][cells.point_data["HotspotId"] == 2]) == wanted.tolist()
            assert set(cells.active_scalars) == {2}
            assert cells.bounds[4] >= 14


def test_cells_are_extracted_as_they_are_labelled():
    field = images(meeting())[2].point_data_to_cell_data()
    found, extract = th.segment_hotspots(field, "T"), th.filters.ExtractHotspots()
    extract.SetInputDataObject(found.segmentation)
    assert port(extract, "Cells", 0).volume == pytest.approx(found.hotspots["area"].sum())


def test_no_track_hides_another_and_no_jump_crosses_a_lane():
    graph = th.track_hotspots(meeting())._job.tracking.graph
    lanes = lanes_of(graph, graph.step >= 0)[graph.ends[0]]
    assert sorted(lanes) == [0, 1, 2]
    assert abs(lanes[0] - lanes[1]) == 1


def test_lanes_are_shared_only_by_tracks_that_never_meet_in_time():
    noise = np.random.default_rng(3).random((12, 9, 9, 9))
    graph = th.track_hotspots(noise, 0.93)._job.tracking.graph
    lanes = lanes_of(graph, graph.step >= 0)
    assert len(set(zip(graph.step, lanes))) == len(graph.step)
    assert lanes.max() < graph.hotspot_count / 2
    far_on = replace(graph, hotspot=3 * graph.hotspot + 1000)
    np.testing.assert_array_equal(lanes_of(far_on, graph.step >= 0), lanes)


def crossings(graph, heights):
    """Of the graph's edges as they are drawn, for each row of the nodes' heights."""
    (early, late), step = graph.edges.T, graph.step
    one, other = np.nonzero(np.triu(step[early, None] == step[early], 1))
    gaps = [heights[..., end[one]] - heights[..., end[other]] for end in (early, late)]
    return (gaps[0] * gaps[1] < 0).sum(axis=-1)


@pytest.mark.parametrize("count", [5, 7, 8])
def test_no_other_order_of_lanes_crosses_less(count):
    random, orders = np.random.default_rng(count), np.array(list(permutations(range(count))), "i1")
    step, hotspot = np.divmod(np.arange(6 * count), count)
    along, unused = np.arange(5 * count), np.zeros((6 * count, 3))
    for _ in range(4):
        start = random.choice(along, count + 2, replace=False)
        end = (step[start] + 1) * count + (start + random.integers(1, count, len(start))) % count
        edges, size = (
            np.r_[np.c_[along, along + count], np.c_[start, end]],
            random.random(len(step)),
        )
        graph = ReebGraph(np.arange(6.0), step, hotspot, unused, unused, size, size, size, edges)
        found = crossings(graph, lanes_of(graph, step >= 0))
        assert found == crossings(graph, orders[:, hotspot]).min()


def test_the_map_looks_along_the_chosen_axis():
    tracks = th.track_hotspots(meeting())
    for axis, shown, plane in (("x", {0, 2}, "yz"), ("y", {0, 1, 2}, "xz"), ("z", {0, 1, 2}, "xy")):
        job = tracks.with_settings(map_axis=axis)._job
        np.testing.assert_array_equal(
            job.tracking.seen(job.footprint, 1).heights, meeting()[1].max(axis="zyx".index(axis))
        )
        assert set(job.tracking.seen(job.footprint, 1).ids.ravel()) - {-1} == shown
        words = texts(job.picture("map", 1))
        assert [word for word in words if word in ("x", "y", "z")] == list(plane)
        assert f"Seen along {axis}" in " ".join(words)


def test_without_a_display_the_files_and_the_report_show_the_solids(monkeypatch, tmp_path):
    monkeypatch.delenv("DISPLAY", raising=False)
    tracks = th.track_hotspots(meeting(), map_axis="y")
    tracks.save(tmp_path, time=2)
    assert (tmp_path / "space.png").exists()
    picture, targets = tracks._in_space(tracks._job, 2)
    assert_legible(picture)
    assert {"birth", "merge", "0", "1", "2"} <= set(texts(picture))
    # Seen without perspective, a ball is a disc whose area goes with the power 2/3 of its volume.
    areas = {t.tags["HotspotId"]: area_of(t.rings[0]) for t in targets}
    sizes = tracks.features.query("step == 2").set_index("hotspot_id")["size"] ** (2 / 3)
    np.testing.assert_allclose(*([of[n] / of[0] for n in (1, 2)] for of in (areas, sizes)), 0.12)
    report = tracks._report(Privacy(5, False))
    titles = [texts(report.states[stop.state].views[0].picture)[-1] for stop in report.stops[1:]]
    assert titles == [f"Hotspots at t = {time}, and their paths" for time in range(6)]
    assert "Largest volume" in report.states[0].tables[0].columns
    nested = th.track_nested(meeting(), levels=[0.2, 0.6])
    assert len(nested._in_space(nested._job, 2).targets) == 6
    assert nested._report(Privacy(5, False)).states[0].views[0].name == "In space"
    with pytest.raises(th.TopoHotspotsError, match="no picture 'space'"):
        th.track_hotspots(meeting()[:, 8]).plot("space")


def area_of(ring):
    x, y = ring.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_the_picture_in_space_has_the_hotspots_colours(display, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", display)
    found = th.segment_hotspots(images(meeting())[2], "T")
    for name, result, time in (("one", found, None), ("all", th.track_hotspots(meeting()), 2)):
        result.plot("3d", path=tmp_path / f"{name}.png", time=time).close()
        picture = pyvista.read(tmp_path / f"{name}.png")
        pixels = picture.active_scalars[picture.points[:, 0] < 1250, :3].astype(float)
        tints = pixels - pixels.min(axis=1, keepdims=True)
        tints = tints[tints.max(axis=1) > 40]
        own = th.hotspot_colors([0, 1, 2]).astype(float)
        alike = tints @ own.T / np.outer(*(np.linalg.norm(of, axis=1) for of in (tints, own)))
        assert ((alike > 0.99).sum(axis=0) > 2000).all()


def test_a_default_that_shows_something_is_kept():
    lone = painted(np.full((2, 1, 3), 8.0), (17, 17, 17), 7)
    density = th.space_time_kde(th.simulated_outbreak(), "30km", "7d")
    for field in (meeting(), lone, (lone > 0) * 1.0, density):
        assert advice(th.track_hotspots(field)._job) == {}


def tracked(files, folder, *options):
    done = command("track", *files, "--out", folder, *options)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr, json.loads((folder / "summary.json").read_text())


def test_the_command_finds_a_level_for_a_temperature(tmp_path):
    for step, image in enumerate(images(300 + 1500 * meeting())):
        image.save(tmp_path / f"hot_{step}.vti")
    files = sorted(tmp_path.glob("*.vti"))
    said, summary = tracked(files, tmp_path / "out", "--scalars", "T")
    assert "so the suggested threshold" in said
    assert "below every value" not in said
    assert summary["hotspots"] == 3
    said, summary = tracked(files, tmp_path / "own", "--scalars", "T", "--threshold", 0.12)
    assert "below every value" in said
    assert summary["hotspots"] == 1


def test_the_command_tells_the_fingers_apart(shared, tmp_path):
    files = sorted((shared / "data/fields/fingers").glob("*.vti"))[:3]
    said, summary = tracked(files, tmp_path)
    assert "divided among its peaks" in said
    assert summary["hotspots"] >= 5
