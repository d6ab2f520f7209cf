"""The scripts in plugin/catalyst under Catalyst 2's engine, fed as by a compiled simulation."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.conduit import mesh
from harness.engine_cases import CLOUDS, CYCLES, FIELDS, LATE, PERIODIC, TIMES, cloud, field
from harness.programs import launcher, messages, on_ranks

import topohotspots as th
from topohotspots.pv.launch import environment

pytestmark = pytest.mark.long
# At each step, by an engine that was built without Conduit.
NO_STEERING = "cannot use steering"
TRACK = {"scalars": "f", "threshold": 0.5, "relative_threshold": False}
GRID = {"bounds": (0, 16, 0, 16), "resolution": 16, "normalization": "intensity"}


def simulation(ranks):
    """In ParaView's plain Python, as pvbatch has an engine of its own running."""
    command = on_ranks(ranks, program="python3")
    if command[-len(own := launcher("python3")) :] == own:
        command[-len(own) :] = [Path(shutil.which("pvpython")).with_name("python3")]
    return [*command, "-c", "import harness.engine_cases as cases; cases.main()"]


def simulate(ranks, folder, display):
    """What the run has printed."""
    variables = environment() | {"DISPLAY": display}
    del variables["PV_PLUGIN_PATH"]  # No launcher starts a compiled simulation.
    variables["PYTHONPATH"] += f"{os.pathsep}{Path(__file__).resolve().parents[1]}"
    how = {"cwd": folder, "env": variables, "capture_output": True, "text": True}
    done = subprocess.run(simulation(ranks), timeout=400, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return [line for line in messages(done.stdout + done.stderr) if NO_STEERING not in line]


def wholes(kind, on_cells, _):
    return [pyvista.wrap(mesh(field(cycle), kind, on_cells)) for cycle in CYCLES]


def assert_table_is(file, wanted):
    found = pd.read_csv(file)
    assert len(wanted) > 1
    pd.testing.assert_frame_equal(
        found, wanted, check_dtype=False, check_categorical=False, atol=1e-6, obj=str(file)
    )


def assert_tracks_are(folder, wanted):
    found = pyvista.read(folder / "graph.vtp")
    np.testing.assert_array_equal(found.lines, wanted.graph.lines, str(folder))
    np.testing.assert_allclose(found.points, wanted.graph.points, 1e-5, 1e-5, err_msg=str(folder))
    for name in ("HotspotId", "Size", "Peak"):
        np.testing.assert_allclose(found[name], wanted.graph[name], 1e-5, err_msg=str(folder))
    kinds = pd.read_csv(folder / "critical_nodes.csv")["kind"]
    assert list(kinds) == list(wanted.critical_nodes["kind"]) != []


def check_fields(out):
    for name, how in FIELDS.items():
        steps = wholes(*how)
        tracks = th.track_hotspots(steps, times=TIMES, **TRACK)
        assert "merge" in set(tracks.critical_nodes["kind"])
        assert_tracks_are(out / name / "track", tracks)
        for cycle in (0, CYCLES[-1]):
            parts = th.segment_hotspots(steps[cycle], scalars="f")
            assert_table_is(out / name / f"segment/hotspots_{cycle:06}.csv", parts.hotspots)
            tree = th.stream_tree(steps[cycle], reference="f", fields=["g"])
            assert_table_is(out / name / f"tree/attributes_{cycle:06}.csv", tree.attributes)


def check_periodic_fields(out):
    for name, how in PERIODIC.items():
        joined, apart = (
            th.track_hotspots(wholes(*how), times=TIMES, periodic=axes, **TRACK)
            for axes in ("x", None)
        )
        assert joined.graph.n_points < apart.graph.n_points
        assert_tracks_are(out / name / "track", joined)


def check_particles(out):
    events = pyvista.PolyData(np.concatenate(list(map(cloud, CYCLES))))
    events["Time"] = np.repeat(TIMES, len(cloud(0)))
    flat = th.space_time_kde(
        events, 2, 1, z_column="(none)", time_step=0.5, start_time=1, end_time=3, **GRID
    )
    box = th.space_time_kde(events, 2, dimensions=3, z_bounds=(0, 16), periodic="xyz", **GRID)
    flat, box = (
        th.track_hotspots(d, t, relative_threshold=False) for d, t in ((flat, 8), (box, 2))
    )
    assert box.graph.n_points == 2 * len(CYCLES)  # The clump at the corner is one hotspot.
    for name in CLOUDS:
        assert_tracks_are(out / name / "flat", flat)
        assert_tracks_are(out / name / "box", box)


def check_the_late_channel(out):
    steps = wholes(*FIELDS["uniform_cells_hidden"])[LATE:]
    wanted = th.track_hotspots(steps, times=TIMES[LATE:], **TRACK)
    assert_tracks_are(out / "late/track", wanted)
    assert (out / f"late/track/map_{CYCLES[-1]:06}.png").exists()
    files = sorted(out.glob(f"late/track/hotspots_{CYCLES[-1]:06}/*"))
    ids = np.concatenate([pyvista.read(file)["HotspotId"] for file in files])
    np.testing.assert_array_equal(ids, wanted.hotspots_at(TIMES[-1])["HotspotId"])


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_channel_gives_what_python_finds_in_the_whole(ranks, tmp_path, display):
    log = simulate(ranks, tmp_path, display)
    check_fields(tmp_path)
    check_particles(tmp_path)
    check_periodic_fields(tmp_path)
    check_the_late_channel(tmp_path)
    (warning,) = log
    assert "no channel 'late' on all ranks. The script waits" in warning
