"""What a tracking script writes, on threads that stand in for ranks, against tracking the files."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from harness.data import array, columns, output, run
from harness.pieces import SPACING, boxes, cell_counts, composite, piece
from harness.ranks import on, on_threads
from harness.steps import Steps, ids_by_site
from scipy import ndimage
from vtkmodules.util.numpy_support import vtk_to_numpy

from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.blocks import blocks_of
from topohotspots.datasets.domains import coordinates
from topohotspots.datasets.files import read_dataset
from topohotspots.filters import NestedTracking, ReebTracking, TrackReplay
from topohotspots.filters.in_situ import extracts
from topohotspots.filters.in_situ.options import Guard, Writing
from topohotspots.filters.in_situ.scripts import Stream
from topohotspots.io.files import GrowingCsv

RECORDINGS = Path(__file__).parents[2] / "recordings"
COUNT, TABLES = 14, {"critical_nodes": "Critical Nodes", "features": "Features"}
TABLES["lifetimes"] = "Lifetimes"
LEVEL = {"threshold": 0.6, "relative_threshold": False}
EACH = {"relative_to": "each step"}
LINKS = {"minimum_lifetime": 3, "max_gap": 1, "minimum_hotspot_size": 1.7, "minimum_overlap": 0.2}
SETTINGS = {
    "threshold": LEVEL | {"statistics": ["g"]},
    "minima": LEVEL | {"threshold": -0.6, "minima": True},
    "method": EACH | {"method": "crowns", "crown_height": 0.15},
    "labels": {"labels": "label"},
    "threshold field": {"threshold_field": "g"},
    "percentile": EACH | {"percentile": 80},
    "overlap": LEVEL | {"minimum_overlap": 0.6},
    "gap": LEVEL | {"max_gap": 2},
    "distance": LEVEL | {"search_distance": 3},
    "lifetime": LEVEL | {"minimum_lifetime": 3},
    "periodic": LEVEL | {"periodic": "xy", "statistics": ["g"]},
    "all": LEVEL | LINKS | {"search_distance": 3, "statistics": ["g"], "periodic": "xy"},
}


def noise(seed, shape=(1, 18, 22)):
    """It repeats, drifts and flickers."""
    random = np.random.default_rng(seed)
    values = ndimage.gaussian_filter(random.normal(size=(COUNT, *shape)), 1.3, mode="wrap")
    values = np.array([np.roll(step, index, axis=2) for index, step in enumerate(values)])
    return values / values.std() + random.normal(0, 0.25, (COUNT, 1, 1, 1))


def steps(values, comm=None, kind="image", on_cells=False, placed=None):
    """Whole, or as this rank's blocks."""

    def made(step, box=None):
        data = piece(step, kind, on_cells, box)
        if placed:
            placed(data, step)
        site, own = array(data, "SiteId"), array(data, "f")
        others = {"g": 0.7 + np.sin(site) / 5, "label": np.where(own > 0.4, site // 70, -1)}
        add_arrays(data.GetCellData() if on_cells else data.GetPointData(), others)
        return data

    if comm is None:
        return Steps([made(step) for step in values])
    own = boxes(cell_counts(values[0], on_cells), comm.size + 1)[comm.rank :: comm.size]
    return Steps([composite([made(step, box) for box in own], True) for step in values])


def from_files(values, settings, **how):
    tracking = run(ReebTracking(scalars="f", pictures=False, **settings), steps(values, **how))
    return {name: pd.DataFrame(columns(output(tracking, port))) for name, port in TABLES.items()}


def simulate(source, times, settings, writing, comm=SERIAL, ends=True, watch=None):
    settings = {"scalars": "f", "pictures": False, "streaming": "on"} | settings
    tracking, guard = on(comm, ReebTracking, **settings), Guard("test")
    tracking.SetInputConnection(source.GetOutputPort())
    script = Stream(tracking, writing, guard)
    for time in times:
        script.step(time, time)
        assert tracking.error is None
        if watch:
            watch(tracking, time)
    if ends:
        script.finish(())
    assert not guard.faults


def assert_tables_are(folder, wanted, in_order=True):
    for name, table in wanted.items():
        found = pd.read_csv(folder / f"{name}.csv")
        if name == "lifetimes" and not in_order:
            found = found.sort_values("hotspot_id", ignore_index=True)
        pd.testing.assert_frame_equal(found, table, check_dtype=False, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("name", SETTINGS)
def test_a_restarted_stream_on_any_ranks_gives_the_tables_of_the_files(name, tmp_path):
    seed = list(SETTINGS).index(name)
    values = noise(seed, [(1, 18, 22), (6, 9, 11)][seed % 3 == 0])
    how = {"on_cells": seed % 2 == 1, "kind": ["image", "rectilinear"][seed % 4 == 2]}
    wanted = from_files(values, SETTINGS[name], **how)
    assert wanted["lifetimes"]["steps"].max() > 2
    for count in (1, 2, 3) if name in ("threshold", "all") else [seed % 2 + 2]:
        folder = tmp_path / str(count)
        settings = SETTINGS[name] | {"checkpoint": folder / "saved"}

        def work(comm, settings=settings, writing=Writing(folder, 4)):  # noqa: B008
            source = steps(values, comm, **how)
            simulate(source, range(9), settings, writing, comm, ends=False)
            simulate(source, range(12 - 3 * comm.size, COUNT), settings, writing, comm)

        on_threads(count, work)
        assert_tables_are(folder, wanted)
        assert sorted(os.listdir(folder)) == sorted(
            ["graph.vtp", "saved", *(f"{n}.csv" for n in TABLES)]
        )


def on_globe(data, _):
    data.SetOrigin(0, -85, 0)
    data.SetSpacing(360 / 22, 10, 1)


def drifting(data, step):
    data.SetOrigin(step[0, 0, 0], 0, 0)


@pytest.mark.parametrize(
    ("how", "more"),
    [
        ({"placed": on_globe}, {"geographic": True, "search_distance": 2e6}),
        ({"placed": drifting}, {"max_gap": 1}),
        ({"kind": "unstructured", "on_cells": True}, {"minimum_overlap": 0.3}),
    ],
    ids=["globe", "moving", "mesh"],
)
def test_so_it_does_on_any_mesh(how, more, tmp_path):
    values, settings = noise(19), SETTINGS["threshold"] | more

    def work(comm):
        source, saved = steps(values, comm, **how), settings | {"checkpoint": tmp_path / "saved"}
        simulate(source, range(9), saved, writing := Writing(tmp_path, surfaces=True), comm, False)
        simulate(source, range(9, COUNT), saved, writing, comm)

    on_threads(2, work)
    wanted = from_files(values, settings, **how)
    assert_tables_are(tmp_path, wanted)
    replay = run(TrackReplay(file_name=tmp_path / "replay.hotspots"))
    found = pd.DataFrame(columns(output(replay, "Lifetimes")))
    pd.testing.assert_frame_equal(found, wanted["lifetimes"], atol=1e-9)


def test_a_restart_on_other_ranks_loses_no_link(tmp_path):
    values, settings = noise(18), SETTINGS["all"] | {"checkpoint": tmp_path / "saved"}
    for count, times in ((3, range(8)), (2, range(6, COUNT))):

        def work(comm, times=times):
            simulate(steps(values, comm), times, settings, Writing(tmp_path, 0), comm)

        on_threads(count, work)
    assert_tables_are(tmp_path, from_files(values, SETTINGS["all"]))


@pytest.mark.parametrize("name", ["labels", "threshold field", "percentile", "all"])
def test_ranks_share_the_steps_of_a_cube_with_any_setting(name):
    values, settings = noise(17)[:, 0], SETTINGS[name] | {"scalars": "f", "z_axis": "time"}

    def work(comm):
        cube = steps(values[None], comm if comm.size > 1 else None).steps[0]
        tracking = run(on(comm, ReebTracking, **settings), cube)
        return columns(output(tracking, "Features")), ids_by_site(output(tracking, "Hotspots"))

    (wanted, ids), shares = work(SERIAL), on_threads(3, work)
    pd.testing.assert_frame_equal(pd.DataFrame(shares[0][0]), pd.DataFrame(wanted), atol=1e-9)
    assert sorted({pair for _, own in shares for pair in own}) == ids


@pytest.mark.parametrize("name", ["threshold", "gap", "all"])
def test_at_each_step_the_tables_are_those_of_the_steps_so_far(name, tmp_path):
    values = noise(20)

    def watch(_, time):
        if time in (2, 5, 6, 9, 13):
            assert_tables_are(tmp_path, from_files(values[: time + 1], SETTINGS[name]), False)

    simulate(
        steps(values), range(COUNT), SETTINGS[name], Writing(tmp_path, 1), SERIAL, False, watch
    )


@pytest.mark.parametrize("name", ["method", "labels", "percentile", "all"])
def test_files_stay_on_their_ranks_with_any_setting(name):
    values, settings = noise(21), SETTINGS[name] | {"scalars": "f"}

    def work(comm):
        tracking = run(on(comm, ReebTracking, **settings), steps(values, comm))
        assert tracking.distributed
        return columns(output(tracking, "Features")), output(tracking, "Map").GetNumberOfCells()

    found, cells = on_threads(3, work)[0]
    wanted = from_files(values, SETTINGS[name])["features"]
    pd.testing.assert_frame_equal(pd.DataFrame(found), wanted, rtol=1e-9, atol=1e-9)
    assert cells > 100


@pytest.mark.parametrize("levels", [None, [0.2, 1.0]])
def test_nested_tracking_stays_on_its_ranks(levels):
    def nested(comm):
        source = steps(noise(22), comm if comm.size > 1 else None)
        tracking = run(on(comm, NestedTracking, scalars="f", levels=levels), source)
        assert tracking.distributed
        sites = [
            (array(b, "SiteId"), array(b, "Depth")) for b in blocks_of(output(tracking, "Hotspots"))
        ]
        return columns(output(tracking, "Features")), sites

    (wanted, ((_, depth),)), shares = nested(SERIAL), on_threads(2, nested)
    pd.testing.assert_frame_equal(pd.DataFrame(shares[0][0]), pd.DataFrame(wanted), atol=1e-9)
    assert (wanted["parent_id"] >= 0).any()
    for site, own in (block for _, sites in shares for block in sites):
        np.testing.assert_array_equal(own, depth[site])


def test_nested_surfaces_are_made_on_each_rank():
    def cells(comm):
        source = steps(balls(), comm if comm.size > 1 else None)
        tracking = run(on(comm, NestedTracking, scalars="f", levels=[0, 4]), source)
        surfaces = output(tracking, "Surfaces")
        return np.pad(own := volumes_of(surfaces), (0, 5 - len(own)))

    # Where a rank's blocks leave a gap, its surfaces reach half a cell into that.
    np.testing.assert_allclose(sum(on_threads(2, cells)), cells(SERIAL), rtol=0.15)


def written(folder, stem):
    return [int(file.stem[-6:]) for file in sorted(folder.glob(f"{stem}_*.vtpd"))]


def pieces_of(folder, stem, step):
    return list(map(read_dataset, sorted((folder / f"{stem}_{step:06}").iterdir())))


@pytest.mark.parametrize(
    ("name", "kinds", "before"),
    [
        ("threshold", ["split"], 0),
        ("lifetime", ["birth"], 1),
        ("all", ["merge"], 0),
        ("gap", ["death", "merge"], 2),
    ],
)
def test_fields_are_written_at_the_events_and_nowhere_else(name, kinds, before, tmp_path):
    values, settings = noise(23), SETTINGS[name]
    events = from_files(values, settings)["critical_nodes"].query("not at_data_edge == 1")
    chosen = events[events["kind"].isin(kinds)]
    least = float(chosen["size"].nlargest(2).min()) - 1e-6
    times = chosen[chosen["size"] >= least]["time"].astype(int)
    wanted = sorted({max(time - back, 0) for time in times for back in range(before + 1)})
    assert 0 < len(wanted) < COUNT - 4
    writing = Writing(tmp_path, 0, extract_on=kinds, extract_size=least, keep_before=before)

    def work(comm):
        source, told = steps(values, comm), []

        def watch(tracking, time):
            told.extend((e["time"], e["kind"], e["hotspot_id"]) for e in tracking.latest_events())
            for block in blocks_of(source.steps[time]):  # As a simulation does.
                array(block, "f")[:] = np.nan

        simulate(source, range(COUNT), settings, writing, comm, True, watch)
        return told

    told, again = on_threads(2, work)
    rows = list(events[["time", "kind", "hotspot_id"]].itertuples(index=False, name=None))
    assert told == again
    assert {row for row in rows if row[0] < COUNT - 9} <= set(told) <= set(rows)
    assert len(set(told)) == len(told)
    assert written(tmp_path, "hotspots") == wanted
    whole = run(ReebTracking(scalars="f", pictures=False, **settings), steps(values))
    for step in wanted:
        whole.UpdateTimeStep(step)
        for part in pieces_of(tmp_path, "hotspots", step):
            for name in ("f", "HotspotId"):
                expected = array(output(whole, "Hotspots"), name)[array(part, "SiteId")]
                np.testing.assert_array_equal(array(part, name), expected)


def test_an_extract_may_hold_only_the_hotspots_that_merge(tmp_path):
    values = np.zeros((COUNT, 1, 9, 20))
    values[..., 2:5, 2:5] = values[..., 2:5, 8:10] = values[..., 2:4, 15:18] = 1
    values[6:, :, 3, 2:10] = 2
    how = {"extract_on": ["merge"], "extract": "hotspots", "keep_before": 1}
    source = steps(values, on_cells=True)
    simulate(source, range(8), LEVEL | {"pictures": True}, Writing(tmp_path, 0, **how), ends=False)
    assert (written(tmp_path, "extracted"), written(tmp_path, "hotspots")) == ([5, 6], [])
    assert [file.name for file in tmp_path.glob("*.png")] == ["event_000006.png"]
    for step, wanted in ((5, {0: 9, 1: 6}), (6, {0: 18})):
        (cells,) = pieces_of(tmp_path, "extracted", step)
        assert pd.Series(array(cells, "HotspotId")).value_counts().to_dict() == wanted
    simulate(source, range(8), LEVEL, Writing(tmp_path / "low", 0, extract_peak=2.1, **how))
    assert written(tmp_path / "low", "extracted") == []


def balls():
    """Two that pass each other, and a third for one step."""
    z, y, x = np.indices((30, 30, 44))

    def ball(*centre):
        return np.sqrt((x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2)

    each = [np.maximum(7 - ball(9 + 2 * n, 9, 9), 9 - ball(33 - n, 19, 19)) for n in range(4)]
    each[1] = np.maximum(each[1], 3 - ball(5, 24, 24))
    return np.array(each)


def volumes_of(surfaces):
    corners = coordinates(surfaces)[vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray())]
    volumes = np.linalg.det(corners.reshape(-1, 3, 3)) / 6
    return np.bincount(array(surfaces, "HotspotId"), volumes)


def write_replay(folder, comm):
    settings = {"threshold": 0, "relative_threshold": False, "minimum_lifetime": 2}
    simulate(steps(balls(), comm), range(4), settings, Writing(folder, 0, surfaces=True), comm)


def assert_replays_the_balls(folder):
    replay = TrackReplay(file_name=folder / "replay.hotspots", highlight=[1])
    for time in range(4):
        replay.UpdateTimeStep(time)
        surfaces = output(replay, "Surfaces")
        wanted = 4 / 3 * np.pi * np.array([9, 7]) ** 3 * SPACING.prod()
        np.testing.assert_allclose(volumes_of(surfaces), wanted, rtol=0.15)
        np.testing.assert_array_equal(array(surfaces, "Highlighted"), array(surfaces, "HotspotId"))
        assert surfaces.GetNumberOfCells() <= 1200
    assert columns(output(replay, "Lifetimes"))["steps"].tolist() == [4, 4]
    assert output(replay, "Timeline").GetNumberOfCells() > 100


def test_a_replay_has_coarse_surfaces_of_the_hotspots_that_last(tmp_path, monkeypatch):
    monkeypatch.setattr(extracts, "_LEAST_TRIANGLES", 1200)
    on_threads(2, lambda comm: write_replay(tmp_path, comm))
    assert_replays_the_balls(tmp_path)


def test_a_replay_of_format_1_opens():
    assert_replays_the_balls(RECORDINGS / "replay_1")


def test_a_checkpoint_of_format_2_opens(tmp_path):
    """The recording is what the first nine steps saved."""
    saved = shutil.copytree(RECORDINGS / "checkpoint_2", tmp_path / "saved")
    settings = SETTINGS["all"] | {"checkpoint": saved}
    simulate(steps(noise(16)), range(9, COUNT), settings, Writing(tmp_path, 0))
    assert_tables_are(tmp_path, from_files(noise(16), SETTINGS["all"]))


def test_a_fault_is_told_once_and_costs_only_its_output(tmp_path, vtk_log):
    (tmp_path / "graph.vtp").mkdir()
    tracking = ReebTracking(
        scalars="f", streaming="on", statistics=["OH", "g"], pictures=False, **LEVEL
    )
    tracking.SetInputConnection((source := steps(noise(24))).GetOutputPort())
    script = Stream(tracking, Writing(tmp_path, 2), Guard("test"))
    for time in range(COUNT):
        source.Modified()
        script.step(time, time)
    script.finish(())
    warning, error = sorted(vtk_log.take(), reverse=True)
    assert "no point array 'OH'" in warning
    assert "graph.vtp" in error
    found = pd.read_csv(tmp_path / "features.csv")
    assert found["OH_mean"].isna().all()
    wanted = from_files(noise(24), SETTINGS["threshold"])["features"]
    np.testing.assert_allclose(found["g_mean"], wanted["g_mean"])


@pytest.mark.parametrize("links", [True, False])
def test_a_growing_table_is_whole_after_each_write(links, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    table = GrowingCsv(tmp_path / "t.csv", ["n"])
    for count in range(1, 6):
        table.write({"n": np.array([count])}, {"n": np.arange(count * 7 % 5) - 9})
        wanted = [*range(1, count + 1), *range(-9, count * 7 % 5 - 9)]
        assert pd.read_csv(tmp_path / "t.csv")["n"].tolist() == wanted
    table.close()
    assert os.listdir(tmp_path) == ["t.csv"]
