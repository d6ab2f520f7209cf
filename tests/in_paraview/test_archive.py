"""The archive, loaded through Manage Plugins into a ParaView that no launcher has started."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from harness.programs import call, launcher

import topohotspots as th
from topohotspots.native import library
from topohotspots.pv import launch

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def plugin(tmp_path):
    """Cross-compiling takes minutes, so unless an archive is named, our own kernels stand in."""
    archive = os.environ.get("TOPOHOTSPOTS_TEST_ARCHIVE")
    if not archive:
        script = ROOT / "scripts/make_archive.py"
        call(sys.executable, script, "--out", archive := tmp_path / "a.zip", "--platforms")
    zipfile.ZipFile(archive).extractall(tmp_path)
    kernels = tmp_path / "TopoHotspots/topohotspots/native" / library.platform_name()
    if not kernels.exists():
        kernels.mkdir()
        shutil.copy(library.load().file, kernels)
    return tmp_path / "TopoHotspots"


def test_loading_it_is_all_that_it_takes(plugin, open_gui, shared):
    gui = open_gui(command=["paraview", "--dr"])
    # Debian's ParaView 5.11 needs this to load any Python plugin.
    gui.run("import inspect; inspect.getargspec = inspect.getfullargspec")
    gui.load_plugin(plugin / "TopoHotspots.py")
    file = shared / "data/events/fmd_latlon.csv"
    gui.run("from topohotspots import pv; pv.load_plugin(globals())")
    gui.run(f"EventReader(FileName={str(file)!r})")
    gui.run_macro(0)
    found = """
        from topohotspots.native.library import load
        table = GetActiveSource().GetClientSideObject().GetOutputDataObject(1)
        place = table.GetColumnByName("place").GetValue(0)
        result = GetActiveSource().GetXMLName(), place, str(load().file)
    """
    name, place, kernels = gui.run(found)
    assert (name, place) == ("HotspotAnalysis", th.find_hotspots(file).hotspots["place"][0])
    assert Path(kernels).is_relative_to(plugin)

    gui.create("Simulated Outbreak")
    gui.run("SetActiveView(FindView('RenderView1'))")
    gui.apply()
    gui.create("Point Density")
    gui.apply()
    gui.wait_for("GetLayoutByName('PointDensity1') is not None")
    assert (plugin / "state_files/tracking.pvsm").exists()
    assert gui.messages() == []


def test_its_example_simulation_needs_no_launcher(plugin, display, tmp_path):
    script = plugin / "topohotspots/plugin/catalyst/track_in_situ.py"
    how = {"cwd": tmp_path, "env": os.environ | {"DISPLAY": display}}
    call("pvbatch", "--dr", plugin / "examples/spots.py", script, "--steps=3", **how)
    assert (tmp_path / "topohotspots/track/map_000003.png").exists()


def test_open_is_not_held_up_by_the_welcome_dialog(open_gui, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    gui = open_gui(command=launcher("paraview", *launch.without_welcome()))
    gui.run("from topohotspots import pv; pv.track(SimulatedOutbreak())")
    assert not gui.xdotool("search", "--name", "^Welcome", check=False)
