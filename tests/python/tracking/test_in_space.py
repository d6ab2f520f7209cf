"""What a 3D field's tracks show with untouched settings, and what can be taken out of them."""

import json

import numpy as np
import pytest
import pyvista
from harness.movers import painted
from harness.programs import command
from harness.steps import Steps

import topohotspots as th
from topohotspots.jobs.tracking.analysis.advice import advice
from topohotspots.jobs.tracking.pictures.lanes import lanes_of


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
    lanes = lanes_of(graph, np.bincount(graph.hotspot, graph.size))
    assert sorted(lanes) == [0, 1, 2]
    assert abs(lanes[0] - lanes[1]) == 1


def test_lanes_are_shared_only_by_tracks_that_never_meet_in_time():
    noise = np.random.default_rng(3).random((12, 9, 9, 9))
    graph = th.track_hotspots(noise, 0.93)._job.tracking.graph
    lanes = lanes_of(graph, np.bincount(graph.hotspot, graph.size))
    assert len(set(zip(graph.step, lanes[graph.hotspot]))) == len(graph.step)
    assert lanes.max() < graph.hotspot_count / 2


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
