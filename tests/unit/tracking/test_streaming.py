import shutil
from pathlib import Path

import numpy as np
import pytest
from harness.data import array, columns, image, output, points, run
from harness.effort import examples
from harness.pieces import boxes, composite, piece
from harness.steps import Steps, assert_same_graph, graph_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from topohotspots.datasets.metadata import read_metadata
from topohotspots.filters import ReebTracking, SpaceTimeKDE
from topohotspots.io import checkpoints
from topohotspots.jobs.tracking.analysis import checkpoint

ABSOLUTE = {"threshold": 0.52, "relative_threshold": False, "pictures": False}
VALUES = ndimage.gaussian_filter(np.random.default_rng(0).random((30, 1, 20, 24)), 1.3)
FIELDS = [image(values) for values in VALUES]
DENSITY = {"spatial_bandwidth": 5, "temporal_bandwidth": 3, "bounds": (0, 30, 0, 30)}
DENSITY |= {"resolution": 24, "normalization": "intensity"}


@pytest.fixture(autouse=True)
def _short_files(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SEALED_STEPS", 4)


def feed(source, times, *chain):
    for algorithm in chain:
        algorithm.SetInputConnection(source.GetOutputPort(0))
        source = algorithm
    for time in times:
        source.Modified()
        source.UpdateTimeStep(time)
    return source


def stream(times, fields=FIELDS, **options):
    return feed(Steps(fields), times, ReebTracking(streaming="on", **ABSOLUTE | options))


def whole(fields=FIELDS, **options):
    return graph_of(run(ReebTracking(**ABSOLUTE | options), Steps(fields)))


def test_a_stream_asks_for_each_step_once_and_gives_the_graph_of_the_series():
    source = Steps(FIELDS)
    tracking = feed(source, range(30), ReebTracking(streaming="on", **ABSOLUTE))
    assert source.asked == list(range(30))
    assert set(whole()["table kind"]) == {"birth", "merge", "split", "death"}
    assert_same_graph(graph_of(tracking), whole())


def test_a_relative_threshold_is_of_each_step_and_says_so(vtk_log):
    options = {"threshold": 0.9, "relative_threshold": True, "pictures": True}
    tracking = stream(range(30), **options)
    (line,) = vtk_log.take()
    assert "fraction of each step's own" in line
    assert read_metadata(output(tracking, "Graph"), "RelativeTo") == "Each Step"
    assert_same_graph(graph_of(tracking), whole(relative_to="each step", **options))
    inside = array(output(tracking, "Hotspots"), "HotspotId") >= 0
    np.testing.assert_array_equal(inside, VALUES[-1].ravel() >= 0.9 * VALUES[-1].max())


def test_repeated_and_backward_steps_leave_the_same_graph():
    times = [0, 0, 1, 2, 2, *range(3, 20), *range(11, 25), 0, *range(1, 30), 29]
    assert_same_graph(graph_of(stream(times)), whole())


def test_a_step_that_has_changed_takes_the_place_of_the_old_one(vtk_log):
    source = Steps(list(FIELDS))
    source.steps[9] = FIELDS[20]
    tracking = feed(source, range(12), ReebTracking(streaming="on", **ABSOLUTE))
    source.steps[9] = FIELDS[9]
    feed(source, range(9, 30), tracking)
    (line,) = vtk_log.take()
    assert "linked across it by their anchors" in line
    found, wanted = graph_of(tracking), whole()
    np.testing.assert_array_equal(found["Size"], wanted["Size"])
    assert np.intersect1d(*(found["HotspotId"][found["Time"] == t] for t in (8, 9))).size


@examples(15)
@given(st.integers(1, 29), st.integers(0, 9))
def test_a_restart_goes_on_with_the_same_ids(tmp_path_factory, stop, back):
    folder = tmp_path_factory.mktemp("checkpoint")
    stream(range(stop), checkpoint=folder)
    stream(range(max(stop - back, 0), 29), checkpoint=folder)
    assert_same_graph(graph_of(stream([29], checkpoint=folder)), whole())
    assert len(list(folder.iterdir())) <= 1 + 30 // 4


def test_a_restart_may_cut_the_field_in_another_way(tmp_path):
    def cut(seed):
        found = boxes([23, 19, 0], seed)
        return [composite([piece(v, "image", False, box) for box in found]) for v in VALUES]

    stream(range(15), cut(1), checkpoint=tmp_path)
    found = stream(range(14, 30), cut(2), checkpoint=tmp_path)
    assert_same_graph(graph_of(found), whole([piece(v, "image", False) for v in VALUES]))


@pytest.mark.parametrize("case", ["damaged", "Upgrade", "another mesh", "No such file"])
def test_a_checkpoint_that_cannot_be_used_is_named_and_kept(case, tmp_path, vtk_log, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, "FORMAT_VERSION", 2 + (case == "Upgrade"))
        stream(range(5), checkpoint=tmp_path)
    file = tmp_path / "tracking.npz"
    if case == "damaged":
        file.write_bytes(file.read_bytes()[:500])
    if case == "No such file":
        next(tmp_path.glob("graph-*")).unlink()
    before = file.read_bytes()
    stream([0], [image(np.eye(3))] if case == "another mesh" else FIELDS, checkpoint=tmp_path)
    (line,) = vtk_log.take()
    assert case in line
    assert file.read_bytes() == before


def test_a_full_disk_costs_no_step(tmp_path, vtk_log, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    source = Steps(FIELDS)
    tracking = feed(source, range(9), ReebTracking(streaming="on", checkpoint=tmp_path, **ABSOLUTE))
    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full)
        feed(source, range(9, 20), tracking)
    assert all("No space left" in line for line in vtk_log.take() or [""])
    feed(source, [20], tracking)
    assert_same_graph(graph_of(stream(range(21, 30), checkpoint=tmp_path)), whole())


X, Y, TIME = np.random.default_rng(1).uniform(0, [[30], [30], [29]], (3, 900))
ARRIVING = [points(X[m], Y[m], Time=TIME[m]) for m in np.ceil(TIME) == np.arange(30)[:, None]]


@pytest.mark.parametrize(("kernel", "lag"), [("Triangular", 3), ("Past Only", 0)])
def test_a_streamed_density_is_that_of_all_events(kernel, lag):
    options = DENSITY | {"temporal_kernel": kernel}
    cube = run(SpaceTimeKDE(mode="cube", time_step=1, **options), points(X, Y, Time=TIME))
    wanted = array(output(cube, "Density"), "Density").reshape(30, -1)
    source, kde = Steps(ARRIVING), SpaceTimeKDE(streaming="on", **options)
    for now in range(30):
        found = output(feed(source, [now], kde), "Density")
        assert (read_metadata(found, "StepTime"), read_metadata(found, "Pending")) == (
            now - lag,
            now < lag,
        )
        if now >= lag:
            np.testing.assert_allclose(array(found, "Density"), wanted[now - lag], atol=1e-7)
        assert len(kde._stream.window.rows) == ((now >= TIME) & (now - lag - 3 <= TIME)).sum()


def test_particles_without_times_make_a_map_of_each_step():
    steps = [points(X[part::3], Y[part::3]) for part in range(3)]
    found = feed(Steps(steps), range(3), SpaceTimeKDE(streaming="on", mode="all time", **DENSITY))
    wanted = run(SpaceTimeKDE(mode="all time", **DENSITY), steps[2])
    np.testing.assert_array_equal(
        *(array(output(k, "Density"), "Density") for k in (found, wanted))
    )


def chain(times, **options):
    rule = ABSOLUTE | {"threshold": 0.045} | options
    kde = SpaceTimeKDE(streaming="on", **DENSITY, **options)
    return graph_of(feed(Steps(ARRIVING), times, kde, ReebTracking(streaming="on", **rule)))


@pytest.mark.parametrize("back", [0, 1, 2, 9, 20])
def test_a_stream_of_events_restarts(back, tmp_path):
    chain(range(20), checkpoint=tmp_path)
    assert_same_graph(chain(range(20 - back, 30), checkpoint=tmp_path), chain(range(30)))


def test_a_checkpoint_of_format_1_opens(tmp_path):
    """The recording is what ``chain(range(13))`` saved."""
    folder = shutil.copytree(Path(__file__).parents[2] / "recordings/checkpoint_1", tmp_path / "c")
    assert_same_graph(chain(range(13, 30), checkpoint=folder), chain(range(30)))


def test_a_restart_that_goes_back_may_measure_more(tmp_path):
    stream(range(15), checkpoint=tmp_path)
    name = FIELDS[0].GetPointData().GetArrayName(0)
    found = stream(range(9, 30), checkpoint=tmp_path, statistics=[name])
    assert_same_graph(graph_of(found), whole())
    table = columns(output(found, "Features"))
    late = table["step"] > 10
    np.testing.assert_allclose(table[f"{name}_mean"][late], table["mean"][late])


def test_a_stream_of_events_needs_its_grid_and_says_when_events_come_late(vtk_log):
    feed(Steps(ARRIVING), [1], SpaceTimeKDE(streaming="on"))
    assert "Set the bounds" in "".join(vtk_log.take())
    feed(Steps([*ARRIVING, ARRIVING[1]]), range(31), SpaceTimeKDE(streaming="on", **DENSITY))
    assert "arrive after" in "".join(vtk_log.take())
