"""The serial answer on any number of ranks."""

import os
import pickle
import re
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
import pyvista
from harness.programs import on_ranks, run_pvpython
from harness.steps import assert_same_graph

TESTS = str(Path(__file__).resolve().parents[1])
HELPERS = f"""
import pickle, sys
sys.path.insert(0, {TESTS!r})
import numpy as np
from harness.data import array, columns, output
from paraview import servermanager
from topohotspots import pv
from topohotspots.datasets.arrays import from_array
from topohotspots.datasets.domains import coordinates
found = {{}}
"""
PIPELINES = """
def by_place(source, name, time=0):
    # Each rank's piece, with the points that pieces have in common taken once.
    cells = ConvertToPointCloud(Input=source)
    cells.UpdatePipeline(time)
    data = servermanager.Fetch(cells)
    return array(data, name)[np.unique(coordinates(data), axis=0, return_index=True)[1]]

def table(source, port):
    return columns(servermanager.Fetch(source, idx=port))

events = EventReader(FileName=FILE, Since="2001-02-01")
events.UpdatePipeline()
read = servermanager.Fetch(events)
found["events"] = {n: array(read, n) for n in ("Time",)} | {"places": coordinates(read)}
ranks = range(servermanager.ActiveConnection.GetNumberOfDataPartitions())
holders = [events.SMProxy.GetRankDataInformation(0, rank).GetNumberOfPoints() for rank in ranks]
found["ranks with events"] = np.count_nonzero(holders)
for mode in ("Time Series", "Space-Time Cube"):
    density = SpaceTimeKDE(Input=events, Mode=mode, Resolution=41, TimeStep=3, TemporalBandwidth=14)
    tracks = ReebTracking(Input=density)
    tracks.UpdatePipeline(11412)
    found[mode] = {
        "density": by_place(density, "Density", 11412),
        "ids": by_place(OutputPort(tracks, 1), "HotspotId", 11412),
        "graph": table(tracks, 2),
        "map": array(servermanager.Fetch(tracks, idx=3), "HotspotId"),
    }
    tracks.SMProxy.UpdatePropertyInformation()
    density.SMProxy.UpdatePropertyInformation()
    found[mode]["summary"] = str(density.GetProperty("Summary"))
SaveScreenshot("tracks.png", pv.show(tracks))
outbreak = SimulatedOutbreak()
density = SpaceTimeKDE(Input=outbreak, Mode="All Time", Resolution=50, ByCategory=1)
parts = SFTHotspotSegmentation(Input=density, Events=outbreak, Method="Morse")
tree = StreamTreeAttributes(Input=density)
found["segmentation"] = by_place(parts, "HotspotId")
found["tables"] = table(parts, 2), table(tree, 1)
found["tables"] += (table(CusumAlerts(Input=outbreak, GroupBy="Category", Baseline=9), 0),)
found["tables"] += (table(EventAggregation(Input=outbreak), 1), table(PointDensity(outbreak), 1))
wide = SpaceTimeKDE(Input=outbreak, Resolution=20, Neighbors=9, RatioOf=["pigs"])
ghosts = LayeredMap(Input=wide, Scalars=["POINTS", "Density"], GhostSteps=3)
ghosts.UpdatePipeline(19830)
found["tables"] += ({"age": array(servermanager.Fetch(ghosts, idx=1), "Age")},)
found["tables"] += (table(ProjectedTimeline(Input=outbreak, CellSize=20_000), 0),)
found["tables"] += (table(ConservationPortfolio(Input=SimulatedParcels(Across=6)), 2),)
findings = HotspotAnalysis(Input=events, Replicates=19, Pictures=0)
found["outbreaks"] = {n: table(findings, 2)[n] for n in ("observed", "p_value")}
parts.PersistenceThreshold = 0.5
found["fewer"] = by_place(parts, "HotspotId")
pickle.dump(found, open("found.pickle", "wb"))
"""


def run(code, ranks, folder, display, *arguments):
    _, log = run_pvpython(HELPERS + code, folder, display, on_ranks(ranks, *arguments))
    # ParaView 6.1's pvbatch warns of VTK's own textures, in a script that takes a screenshot.
    log = [line for line in log if not re.search("vtkOpenGLState.*texture", line)]
    return pickle.loads((folder / "found.pickle").read_bytes()), log


@pytest.fixture(scope="module")
def pipelines(shared, display, tmp_path_factory):
    code, done = f"FILE = {str(shared / 'data/events/fmd_latlon.csv')!r}" + PIPELINES, {}
    for ranks in (1, 2, 3):
        folder = tmp_path_factory.mktemp("ranks")
        done[ranks], log = run(code, ranks, folder, display)
        done[ranks]["picture"] = pyvista.read(folder / "tracks.png").active_scalars.astype(int)
        assert log == []
    return done


def test_ranks_give_the_serial_answer(pipelines):
    # One test, or each of pytest's workers would run the pipelines.
    for ranks in (2, 3):
        assert_serial(pipelines[ranks], pipelines[1], ranks)


def assert_serial(found, wanted, ranks):
    assert found["ranks with events"] == ranks
    np.testing.assert_equal(found["events"], wanted["events"])
    assert len(wanted["outbreaks"]["p_value"])
    np.testing.assert_equal(found["outbreaks"], wanted["outbreaks"])
    for mode in ("Time Series", "Space-Time Cube"):
        one, other = found[mode], wanted[mode]
        top = other["density"].max()
        np.testing.assert_allclose(one["density"], other["density"], rtol=0, atol=1e-5 * top)
        np.testing.assert_array_equal(one["ids"], other["ids"])
        np.testing.assert_allclose(one["graph"].pop("peak"), other["graph"]["peak"], rtol=1e-5)
        assert_same_graph(one["graph"], {n: c for n, c in other["graph"].items() if n != "peak"})
        assert set(one["map"]) == set(other["map"])
        assert one["summary"] == other["summary"] != "''"
    # A hotspot lies on both sides of a row at which the ranks' pieces meet.
    ids = wanted["Time Series"]["ids"].reshape(41, 41)
    row = -(-40 * (ranks - 1) // ranks)
    assert (ids[:, row - 1 : row + 2] == 0).all(axis=1).any()
    for name in ("segmentation", "fewer"):
        np.testing.assert_array_equal(found[name], wanted[name])
    assert wanted["fewer"].max() < wanted["segmentation"].max()
    for one, other in zip(found["tables"], wanted["tables"]):
        for name, column in other.items():
            if column.dtype.kind == "O":
                assert one[name].tolist() == column.tolist()
            else:
                np.testing.assert_allclose(
                    one[name], column, rtol=1e-3, atol=1e-5 * np.nanmax(np.abs(column))
                )
    assert (np.abs(found["picture"] - wanted["picture"]).max(axis=1) > 100).mean() < 0.02


PIECES = """
from mpi4py import MPI
from harness.data import points, run
from harness.pieces import KINDS, boxes, cell_counts, composite, piece
from harness.steps import Steps, graph_of, ids_by_site
from topohotspots import filters
from vtkmodules.vtkParallelCore import vtkDummyController
world = MPI.COMM_WORLD

def cut(values, kind, on_cells, seed):
    # One rank is empty: in turn the first, and the last.
    holder = world.rank - seed % 2
    own = boxes(cell_counts(values, on_cells), seed)[holder::2] if 0 <= holder < 2 else []
    return composite([piece(values, kind, on_cells, box, seed % 3) for box in own], True)

def both(make, whole, parts):
    alone = make()
    alone.SetController(vtkDummyController())
    return run(alone, whole), run(make(), parts)

def ids(algorithm, port):
    return sorted(set(sum(world.allgather(ids_by_site(output(algorithm, port))), [])))

sparse = {"threshold": 0.85, "relative_threshold": False}
for seed, (kind, on_cells) in enumerate((k, c) for k in KINDS for c in (False, True)):
    steps = np.random.default_rng(seed).random((3, *[(1, 9, 11), (5, 6, 7)][seed % 3 == 0]))
    whole = [piece(v, kind, on_cells) for v in steps]
    parts = [cut(v, kind, on_cells, seed) for v in steps]
    tracked = both(lambda: filters.ReebTracking(**sparse), Steps(whole), Steps(parts))
    cut_up = both(lambda: filters.SFTHotspotSegmentation(pictures=False), whole[0], parts[0])
    labels = [ids(a, "Hotspots") for a in tracked], [ids(a, "Segmentation") for a in cut_up]
    once = world.allgather(output(tracked[1], "Critical Nodes").GetNumberOfRows() > 0)
    if world.rank == 0:
        found[kind, on_cells] = list(map(graph_of, tracked)), labels, once

errors = []
values = np.ones((1, 4, 4))
lacking = piece(values, "image", False, np.array([[world.rank, 0, 0], [world.rank + 1, 3, 0]]))
if world.rank == 2:
    lacking.GetPointData().RemoveArray("f")
errors.append(run(filters.ReebTracking(scalars="f"), Steps([lacking])).error)
events = points([0, 1], [world.rank, 3], Time=[0.0, 9], Weight=[1.0, 1 - 2 * (world.rank == 1)])
errors.append(run(filters.ReebTracking(), run(filters.SpaceTimeKDE(), events)).error)
misnamed = filters.SFTHotspotSegmentation(scalars="g")
errors.append(run(misnamed, cut(values, "image", False, 0)).error)
broken = filters.SpaceTimeKDE()
if world.rank == 1:
    broken.produce = lambda job, time: 1 / 0
errors.append(run(broken, filters.SimulatedOutbreak()).error)
vars(broken).pop("produce", None)
broken.Modified()
errors.append(run(broken).error)
found["errors"] = world.allgather(list(map(str, errors)))
if world.rank == 0:
    pickle.dump(found, open("found.pickle", "wb"))
"""


def test_pieces_of_every_kind_and_errors_on_one_rank(display, tmp_path):
    found, log = run(PIECES, 3, tmp_path, display, "--sym")
    errors = found.pop("errors")
    assert len(found) == 8
    for case, (graphs, labels, once) in found.items():
        assert_same_graph(*graphs)
        assert [set(whole) ^ set(parts) for whole, parts in labels] == [set(), set()], case
        assert once == [True, False, False]
    assert errors[0] == errors[1] == errors[2]
    causes = (
        "no array 'f'",
        "is negative",
        "no array 'g'",
        "Rank 1 failed with ZeroDivision",
        "None",
    )
    assert all(cause in error for cause, error in zip(causes, errors[0])), errors[0]
    assert len(log) == 4, log


TREES = """
from mpi4py import MPI
from harness.amr import amr, random_levels
from harness.data import run
from harness.pieces import KINDS
from harness.ranks import compare_trees, on
from topohotspots import filters
from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.datasets.blocks import leaves_of
from topohotspots.filters.parallel.mpi import communicator_of
comm = communicator_of()
try:
    # Between them the seeds have ties, gaps, ghosts and an empty first rank.
    for seed, (kind, on_cells) in zip((7, 25, 19, 13), CASES):
        compare_trees(seed, kind, on_cells, comm)
    levels = random_levels(5, 2, 2)
    whole, own = (
        leaves_of(output(run(on(c, filters.SFTHotspotSegmentation), amr(levels, c.rank, c.size)),
                         "Segmentation"))
        for c in (SERIAL, comm)
    )
    for wanted, block in zip(whole[comm.rank :: comm.size], own, strict=True):
        np.testing.assert_array_equal(array(block, "HotspotId"), array(wanted, "HotspotId"))
except BaseException:
    import traceback
    traceback.print_exc()
    MPI.COMM_WORLD.Abort(1)
if comm.is_root:
    pickle.dump(comm.size, open("found.pickle", "wb"))
"""


@pytest.mark.parametrize("ranks", [1, 2, 3, pytest.param(8, marks=pytest.mark.long)])
def test_merge_trees_on_pieces(ranks, display, tmp_path):
    cases = [("image", False), ("unstructured", False), ("image", True), ("unstructured", True)]
    size, log = run(
        f"CASES = {cases[: 4 if ranks > 1 else 1]}" + TREES, ranks, tmp_path, display, "--sym"
    )
    assert size == ranks
    assert log == []


def test_files_are_shared_out_with_the_choices_of_the_whole(display, tmp_path):
    # The first third alone cannot tell the day from the month.
    rows = [f"{day},{day % 5},{day:02}/03/2021,{'ab'[day > 25]}" for day in range(1, 31)]
    (tmp_path / "all.csv").write_text("\n".join(["x,y,date,type", *rows]))
    for part in (0, 1):
        (tmp_path / f"part{part}.csv").write_text(
            "\n".join(["x,y,date,type", *rows[12 + part :: 2]])
        )
    code = """
for name in ("all.csv", "part*.csv"):
    read = servermanager.Fetch(EventReader(FileName=name))
    found[name] = (array(read, "Time") - 18686).tolist(), "".join(array(read, "Category"))
pickle.dump(found, open("found.pickle", "wb"))
"""
    found, log = run(code, 3, tmp_path, display)
    assert found["all.csv"] == (list(range(1, 31)), "a" * 25 + "b" * 5)
    assert found["part*.csv"][0] == [*range(13, 31, 2), *range(14, 31, 2)]
    assert log == []


@pytest.fixture(params=[pytest.param(1, marks=pytest.mark.long), 2])
def server(request, display):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = on_ranks(request.param, "--dr", f"--server-port={port}", program="pvserver")
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=os.environ | {"DISPLAY": display}, **how) as process:
        assert any("Accepting" in line for line in process.stdout)
        yield port
        process.terminate()
        assert not [line for line in process.stdout if "Traceback" in line or "ERROR" in line]


def test_filters_and_views_work_through_a_server(server, open_gui, tmp_path):
    gui = open_gui(f"--url=cs://127.0.0.1:{server}")
    gui.run(
        """
        from topohotspots import pv
        tracks = pv.track(SimulatedOutbreak())
        SaveScreenshot(FOLDER + "/timeline.png", FindView("HotspotTimelineView1"))
        SpaceTimeKDE(Input=FindSource("SimulatedOutbreak1"), Mode="All Time").UpdatePipeline()
        SetActiveView(FindView("RenderView1"))
    """.replace("FOLDER", repr(str(tmp_path)))
    )
    gui.create("SFT Hotspot Segmentation")
    gui.apply()
    gui.screenshot(tmp_path / "screen.png")
    gui.select_at("HotspotMapView2", 80_000, 85_000)
    gui.wait_for("len(FindSource('SFTHotspotSegmentation1').Highlight)")
    remote, lit, told = gui.run("""
        from topohotspots.pv.companion import tooltips
        pickers = [tooltip._shown._picker for tooltip in tooltips.values()]
        tips = [picker.describe([80_000, 85_000]) for _, picker in filter(None, pickers)]
        lit = FindSource("SFTHotspotSegmentation1").Highlight
        result = servermanager.ActiveConnection.IsRemote(), list(lit), tips
    """)
    assert remote
    assert len(lit) == 1
    assert f"Hotspot {lit[0]}" in [line for tip in told for line in tip]
    pixels = pyvista.read(tmp_path / "timeline.png").active_scalars[:, :3]
    assert (np.ptp(pixels, axis=1) > 60).sum() > 2000
    assert gui.messages() == []
