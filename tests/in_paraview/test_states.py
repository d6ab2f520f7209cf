import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

import topohotspots as th

ROOT = Path(__file__).resolve().parents[2]
STATES = ROOT / "state_files"
RELEASED = sorted(ROOT.glob("tests/recordings/release_*/state_files/*"))
VIEWS = {"tracking": 3, "segmentation": 4, "stream_trees": 4, "field_3d": 3, "ttk_chain": 4}
VIEWS |= {"surveillance": 8, "timeline": 5, "portfolio": 6, "analysis": 5, "fingers": 4}
GREY = {"portfolio": 1}  # The trade-off curve.
RENDER = """
    result = []
    for index, view in enumerate(GetViews()):
        SaveScreenshot(f"view{index}.png", view)
        result.append(view.GetXMLName())
"""


def pixels(path):
    return pyvista.read(path).active_scalars[:, :3].astype(int)


def distinct_states():
    """The current files, and each released one that differs from those before it."""
    files = {}
    for file in (*sorted(STATES.iterdir()), *RELEASED):
        files.setdefault(file.read_bytes(), file)
    return list(files.values())


def label(file):
    return file.stem if file.parent == STATES else f"{file.parents[1].name}-{file.stem}"


def saved_views(file):
    return len(ElementTree.parse(file).findall(".//ProxyCollection[@name='views']/Item"))


def test_there_is_a_state_for_each_workflow_and_none_holds_a_path():
    assert {file.stem for file in STATES.iterdir()} == set(VIEWS)
    for file in STATES.iterdir():
        assert not re.search(r'value="(/\w|[A-Z]:\\)', file.read_text())
        assert saved_views(file) == VIEWS[file.stem]


def test_the_released_states_are_found():
    releases = [file.parents[1].name for file in RELEASED]
    assert (releases.count("release_1"), releases.count("release_2")) == (8, 9)


@pytest.mark.parametrize(
    "file",
    [pytest.param(f, marks=[] if f in RELEASED else pytest.mark.long) for f in distinct_states()],
    ids=label,
)
def test_a_state_loads_and_renders(file, pvpython, tmp_path, request):
    name = file.stem
    environment = request.getfixturevalue("with_ttk") if name == "ttk_chain" else None
    where = ""
    if name == "fingers":
        where = (
            f", data_directory={str(request.getfixturevalue('shared') / 'data/fields/fingers')!r}"
        )
    code = f"\n    LoadState({str(file)!r}{where})" + RENDER
    views, log = pvpython(code, quiet=False, environment=environment)
    # ParaView 6.1 says this of any colour legend that an earlier version has saved.
    assert [line for line in log if file in RELEASED and "printf format" in line] == log
    assert len(views) == saved_views(file)
    shots = [pixels(tmp_path / f"view{index}.png") for index in range(len(views))]
    assert all((shot < 200).any(axis=1).sum() > 1000 for shot in shots)
    assert sum((np.ptp(shot, axis=1) > 60).sum() <= 200 for shot in shots) == GREY.get(name, 0)


@pytest.mark.long
def test_a_saved_state_gives_the_same_data_and_picture(pvpython, tmp_path):
    save = """
    for name, port in (("StreamTreeAttributes1", 1), ("SFTHotspotSegmentation1", 2)):
        SaveData(f"{stage}_{port}.csv", OutputPort(FindSource(name), port), Precision=15)
    for name in ("StreamTreeView1", "HotspotMapView1", "HotspotMapView2"):
        SaveScreenshot(f"{stage}_{name}.png", FindView(name))
    """
    build = """
    from topohotspots import pv
    stage, events = "before", SimulatedOutbreak(Count=2000)
    fields = ["Density_pigs", "Density_goats", "Density_sheep"]
    pv.stream_tree(events, Fields=fields, Scaling="Fixed", Highlight=[1], PersistenceThreshold=0.01)
    pv.segment(events, Method="Crowns", CrownHeights=[1, 0.05], ColorBy="Category")
    FindView("HotspotMapView1").CameraParallelScale *= 0.5
    SaveState("saved.pvsm")
    """
    pvpython(build + save)
    pvpython("\n    stage = 'after'\n    LoadState('saved.pvsm')" + save)
    for before in tmp_path.glob("before_*"):
        after = before.with_name(before.name.replace("before", "after"))
        if before.suffix == ".csv":
            assert before.read_text() == after.read_text()
        else:
            assert np.array_equal(pixels(before), pixels(after)), before.name
    header = (tmp_path / "after_1.csv").read_text().splitlines()[0]
    assert header == '"hotspot_id","level","Density_pigs","Density_goats","Density_sheep"'
    assert len(list(tmp_path.glob("after_*"))) == 5
    field = th.space_time_kde(th.simulated_outbreak(count=2000), mode="all_time", resolution=256)
    wanted = th.segment_hotspots(field, method="crowns", crown_heights={1: 0.05}).hotspots["area"]
    found = np.loadtxt(tmp_path / "after_2.csv", delimiter=",", skiprows=1, usecols=1)
    np.testing.assert_allclose(found, wanted)
