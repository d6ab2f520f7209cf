"""The scripts in plugin/catalyst, attached to the example and to recorded steps."""

import os
import signal
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.gui import MAIN_WINDOW
from harness.programs import catalyst_script as script

import topohotspots as th
from topohotspots.datasets.files import write_dataset

ROOT = Path(__file__).resolve().parents[2]
SPOTS, TRACK = ROOT / "examples/spots.py", "--threshold 0.2 --no-relative-threshold"
STORY = ["critical_nodes.csv", "features.csv", "graph.vtp", "lifetimes.csv"]
KEEP = """
from paraview import catalyst, simple
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter
options, source = catalyst.Options(), simple.TrivialProducer(registrationName=%r)
def catalyst_execute(info):
    writer = vtkXMLDataSetWriter()
    writer.SetInputData(source.GetClientSideObject().GetOutputDataObject(0))
    writer.SetFileName(f"step{info.cycle:03}.%s")
    writer.Write()
"""
FEED = """
import glob, sys
from paraview.catalyst import bridge
from vtkmodules.vtkIOXML import vtkXMLImageDataReader
bridge.initialize()
for script in sys.argv[1:]:
    bridge.add_pipeline(script, 2)
for step, file in enumerate(sorted(glob.glob("step*.vti"))):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(file)
    reader.Update()
    bridge.coprocess(step / 2, step, reader.GetOutput())
bridge.finalize()
print("The simulation has ended.")
"""


def assert_graph_is(file, wanted):
    found = pyvista.read(file)
    np.testing.assert_array_equal(found.lines, wanted.lines)
    np.testing.assert_allclose(found.points, wanted.points)
    for name in ("HotspotId", "Size"):
        np.testing.assert_array_equal(found.point_data[name], wanted.point_data[name])


def saved_steps(folder):
    return [pyvista.read(file) for file in sorted(folder.glob("step*.vt?"))]


def test_the_example_gives_the_graph_of_its_saved_steps_on_any_ranks(simulate, tmp_path):
    (tmp_path / "keep.py").write_text(KEEP % ("input", "vti"))
    options = f"{TRACK} --write-every 25 --field-every 40"
    assert simulate(SPOTS, script("track"), "keep.py", "--steps=40", options=options) == []
    steps = saved_steps(tmp_path)
    wanted = th.track_hotspots(steps, 0.2, relative_threshold=False, times=range(1, 41))
    assert (wanted.critical_nodes["kind"] == "split").sum() > 3
    folder = tmp_path / "topohotspots/track"
    assert_graph_is(folder / "graph.vtp", wanted.graph)
    assert len(pd.read_csv(folder / "critical_nodes.csv")) == len(wanted.critical_nodes)
    assert [file.name for file in sorted(folder.glob("map*"))] == [
        "map_000025.png",
        "map_000040.png",
    ]
    assert (
        simulate(SPOTS, script("track"), "--steps=40", ranks=3, options=f"{options} --out 3") == []
    )
    assert_graph_is(tmp_path / "3/graph.vtp", wanted.graph)
    assert (tmp_path / "3/map_000040.png").read_bytes() == (folder / "map_000040.png").read_bytes()
    parts = [pyvista.read(file) for file in sorted(tmp_path.glob("3/hotspots_000040/*"))]
    ids = np.concatenate([part["HotspotId"][96 * (rank > 0) :] for rank, part in enumerate(parts)])
    np.testing.assert_array_equal(ids, wanted.hotspots_at(40)["HotspotId"])


def test_events_give_the_graph_of_all_of_them(simulate, tmp_path):
    (tmp_path / "keep.py").write_text(KEEP % ("events", "vtp"))
    options = "--channel events --bounds 0 95 0 95 --spatial-bandwidth 5 --temporal-bandwidth 3"
    options += " --resolution 96 --threshold 0.11 --no-relative-threshold --write-every 99"
    arguments = SPOTS, script("track_events"), "--steps=33", "--channel=events"
    assert simulate(*arguments[:2], "keep.py", *arguments[2:], options=options) == []
    steps = [step.points for step in saved_steps(tmp_path)]
    events = pyvista.PolyData(np.concatenate(steps))
    events["Time"] = np.repeat(np.arange(1.0, 34), list(map(len, steps)))
    settings = {"bounds": (0, 95, 0, 95), "resolution": 96, "normalization": "intensity"}
    cube = th.space_time_kde(events, 5, 3, end_time=33, **settings)
    wanted = th.track_hotspots(cube, 0.11, relative_threshold=False).graph
    assert wanted.n_points > 60
    assert_graph_is(tmp_path / "topohotspots/track_events/graph.vtp", wanted)
    assert simulate(*arguments, ranks=2, options=f"{options} --out 2") == []
    assert_graph_is(tmp_path / "2/graph.vtp", wanted)


@pytest.fixture
def fingers(shared, tmp_path):
    (tmp_path / "feed.py").write_text(FEED)
    steps = [pyvista.read(file) for file in sorted(shared.glob("data/fields/fingers/*.vti"))]
    for index, step in enumerate(steps):
        write_dataset(tmp_path / f"step{index}.vti", step)
    assert len(steps) == 10
    return steps


def test_the_fingers_one_by_one(simulate, fingers, tmp_path):
    own = {"TOPOHOTSPOTS_CATALYST_TRACK": "--threshold 0.3 --relative-to each-step"}
    own["TOPOHOTSPOTS_CATALYST_SEGMENT"] = "--method morse --persistence 0.1"
    scripts = map(script, ("track", "segment", "stream_tree"))
    log = simulate("feed.py", *scripts, options="--write-every 9", **own)
    assert log == ["The simulation has ended."]
    wanted = th.track_hotspots(fingers, 0.3, relative_to="each_step", times=np.arange(10) / 2)
    out = tmp_path / "topohotspots"
    assert_graph_is(out / "track/graph.vtp", wanted.graph)
    parts = th.segment_hotspots(fingers[9], method="morse", persistence=0.1)
    np.testing.assert_allclose(pd.read_csv(out / "segment/hotspots_000009.csv"), parts.hotspots)
    found = pd.read_csv(out / "stream_tree/attributes_000009.csv")
    np.testing.assert_allclose(found, th.stream_tree(fingers[9]).attributes)
    assert (out / "stream_tree/tree_000009.png").exists()


def test_a_state_from_the_gui_runs_in_situ(simulate, open_gui, fingers, tmp_path):
    gui = open_gui()
    gui.run(f"""
        from paraview import smtrace
        from paraview.detail import catalyst_export
        from topohotspots import pv
        files = [{str(tmp_path)!r} + f"/step{{n}}.vti" for n in range(2)]
        source = XMLImageDataReader(registrationName="input", FileName=files)
        tracks = pv.track(source, Threshold=30, RelativeThreshold=0)
        CreateExtractor("VTP", tracks).Writer.FileName = "graph_{{timestep}}.pvtp"
        SetActiveView(FindView("HotspotMapView1"))
        CreateExtractor("PNG", FindView("HotspotMapView1")).Writer.FileName = "map_{{timestep}}.png"
        options = servermanager.ProxyManager().NewProxy("coprocessing", "CatalystOptions")
        catalyst_export.save_catalyst_state({str(tmp_path / "state.py")!r}, options)
    """)
    gui.close()
    assert simulate("feed.py", "state.py") == ["The simulation has ended."]
    wanted = th.track_hotspots(fingers, 30, relative_threshold=False, times=np.arange(10) / 2)
    assert_graph_is(tmp_path / "datasets/graph_9/graph_9_0.vtp", wanted.graph)
    pixels = pyvista.read(tmp_path / "datasets/map_9.png").active_scalars[:, :3]
    assert (np.ptp(pixels, axis=1) > 60).sum() > 500


@pytest.mark.long
def test_a_killed_run_ends_with_the_same_graph(simulate, tmp_path):
    arguments = SPOTS, script("track"), "--steps=150", "--size=48"
    track = f"{TRACK} --statistics u --max-gap 1 --minimum-lifetime 3 --search-distance 2"
    assert simulate(*arguments, options=f"{track} --write-every 999 --out whole") == []
    options = f"{track} --checkpoint saved --write-every 1 --no-pictures --out out"
    arguments += ("--restart=simulation.npz",)
    random, table = np.random.default_rng(0), tmp_path / "out/critical_nodes.csv"

    def reached():
        return max(pd.read_csv(table)["time"], default=0) if table.exists() else 0

    for step in (3, 47, 129):
        process = simulate(*arguments, options=options, wait=False)
        while reached() < step:
            assert process.poll() is None, process.communicate()
            time.sleep(0.01)
        time.sleep(random.uniform(0, 0.03))
        process.kill()
        process.communicate()
        assert process.returncode == -signal.SIGKILL
        assert pyvista.read(tmp_path / "out/graph.vtp")["Time"].max() >= step
    assert simulate(*arguments, options=options) == []
    for name in STORY:
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    assert sorted(os.listdir(tmp_path / "out")) == STORY


def test_no_error_stops_the_simulation(simulate, fingers, tmp_path):
    # Files may not grow beyond 20 kB, as on a full disk.
    limit = "import resource, signal\nsignal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
    limit += "resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))\nfor step,"
    (tmp_path / "feed.py").write_text(FEED.replace("for step,", limit))
    own = {
        "TOPOHOTSPOTS_CATALYST_TRACK": "--no-relative-threshold --threshold 30 --write-every 5",
        "TOPOHOTSPOTS_CATALYST_SEGMENT": "--scalars pressure",
        "TOPOHOTSPOTS_CATALYST_STREAM_TREE": "--write-every 0 --field-every 9 --no-pictures",
        "TOPOHOTSPOTS_CATALYST_TRACK_EVENTS": "--bandwith 3",
    }
    scripts = map(script, ("track", "segment", "stream_tree", "track_events"))
    log = "\n".join(simulate("feed.py", *scripts, **own))
    causes = "no array 'pressure'", "arguments: --bandwith", "hotspots_000000.vtpd: File too large"
    assert [log.count(cause) for cause in causes] == [1, 1, 1], log
    assert (tmp_path / "topohotspots/track/lifetimes.csv").exists()
    assert "Traceback" not in log
    assert "The simulation has ended." in log
    for file in filter(Path.is_file, (tmp_path / "topohotspots").rglob("*")):
        assert file.name in STORY
        assert file.stat().st_size < 20_000


ASK = """
from mpi4py import MPI
from paraview import catalyst, simple
from topohotspots import pv
options, source = catalyst.Options(), simple.TrivialProducer(registrationName="input")
def catalyst_execute(info):
    with open(f"asked{MPI.COMM_WORLD.rank}.txt", "a") as file:
        for event in pv.latest_events():
            print(event["kind"], event["time"], event["hotspot_id"], file=file)
"""


@pytest.mark.long
def test_splits_trigger_the_field_on_two_ranks_and_the_run_plays_again(
    simulate, pvpython, tmp_path
):
    (tmp_path / "keep.py").write_text(KEEP % ("input", "vti"))
    (tmp_path / "ask.py").write_text(ASK)
    assert simulate(SPOTS, "keep.py", "--steps=24") == []
    options = f"{TRACK} --statistics u --periodic xy --extract-on split --surfaces --no-pictures"
    assert simulate(SPOTS, script("track"), "ask.py", "--steps=24", ranks=2, options=options) == []
    settings = {"relative_threshold": False, "statistics": "u", "periodic": "xy"}
    wanted = th.track_hotspots(saved_steps(tmp_path), 0.2, times=range(1, 25), **settings)
    folder, events = tmp_path / "topohotspots/track", wanted.critical_nodes
    found = pd.read_csv(folder / "features.csv")
    assert "u_mean" in found
    pd.testing.assert_frame_equal(found, wanted.features, check_dtype=False, atol=1e-9)
    splits = sorted({int(time) for time in events.query("kind == 'split'")["time"]})
    assert len(splits) > 3
    assert [int(file.stem[-6:]) for file in sorted(folder.glob("*.vtpd"))] == splits
    told = events[~events["at_data_edge"]][["kind", "time", "hotspot_id"]].to_numpy()
    for rank in (0, 1):
        lines = (tmp_path / f"asked{rank}.txt").read_text().splitlines()
        assert sorted(lines) == sorted(" ".join(map(str, row)) for row in told)
    result = pvpython(f"""
        from topohotspots import pv
        field = OpenDataFile({str(folder / f"hotspots_{splits[-1]:06}.vtpd")!r})
        field.UpdatePipeline()
        replay = OpenDataFile({str(folder / "replay.hotspots")!r})
        layout = pv.show(replay, time=24)
        SaveScreenshot("replay.png", layout)
        shown = servermanager.Fetch(replay, idx=5).GetCellData().GetArray("HotspotId")
        ids = sorted(map(shown.GetValue, range(shown.GetNumberOfValues())))
        result = list(field.TimestepValues), field.GetDataInformation().GetNumberOfCells(), ids
    """)
    assert result[0] == [splits[-1]]
    assert result[1:] == [95 * 95, sorted(found.query("time == 24")["hotspot_id"])]
    pixels = pyvista.read(tmp_path / "replay.png").active_scalars[:, :3]
    assert (np.ptp(pixels, axis=1) > 60).sum() > 5000


@pytest.mark.long
def test_wrong_options_are_told_before_the_first_step_and_may_stop_the_run(simulate, tmp_path):
    options = "--method crowns --labels u --stop-on-error"
    process = simulate(SPOTS, script("track"), "--restart=s.npz", options=options, wait=False)
    log = process.communicate()[0]
    assert (process.returncode, log.count("each say what a hotspot is")) == (1, 1)
    assert not (tmp_path / "s.npz").exists()


@pytest.mark.long
def test_a_replay_opens_with_its_timeline_linked(open_gui):
    gui = open_gui()
    gui.xdotool("key", "ctrl+o")
    gui.wait_for_focus("^Open File")
    gui.send("type", ROOT / "tests/recordings/replay_1/replay.hotspots")
    gui.send("key", "Return")
    gui.wait_for_focus(MAIN_WINDOW)
    gui.wait_for("len(GetSources())")
    gui.run("replay = GetActiveSource()")
    gui.apply()
    gui.run("GetAnimationScene().AnimationTime = 3")
    place = gui.run("""
        from vtkmodules.util.numpy_support import vtk_to_numpy
        drawn = servermanager.Fetch(replay, idx=6)
        ids = vtk_to_numpy(drawn.GetCellData().GetArray("HotspotId"))
        boxes = [drawn.GetCell(int(cell)).GetBounds() for cell in (ids == 1).nonzero()[0]]
        x0, x1, y0, y1, _, _ = max(boxes, key=lambda box: box[1] - box[0])
        result = (x0 + x1) / 2, (y0 + y1) / 2
    """)
    gui.select_at("HotspotTimelineView1", *place)
    gui.expect("list(replay.Highlight)", [1])
    gui.expect(
        "servermanager.Fetch(replay, idx=5).GetCellData().GetArray('Highlighted').GetRange()",
        [0, 1],
    )
    assert gui.messages() == []
