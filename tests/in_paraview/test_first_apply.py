"""Filters from the menu, with untouched settings, on what a newcomer has at hand."""

import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

import topohotspots as th

TOOLS = """
    from topohotspots.pv.proxy_tools import data_representations, input_of

    def shown(view):
        return sorted(
            (source.GetXMLName(), port)
            for source, port in map(input_of, data_representations(view))
        )

    def drawn(source):
        information = source.SMProxy.GetDataInformation
        return [
            information(port).GetNumberOfCells() + information(port).GetNumberOfRows()
            for view in GetViews()
            for owner, port in map(input_of, data_representations(view))
            if owner == source
        ]
"""
FILTERS = [kind for name in th.filters.__all__ if (kind := getattr(th.filters, name)).inputs]
SEGMENT = "SFT Hotspot Segmentation"
# The filters that must show something. Any other may say instead why it cannot.
USEFUL = {
    "wavelet": {SEGMENT, "Stream Tree Attributes"},
    "image": {SEGMENT},
    "tetrahedra": {SEGMENT},
    "blocks": {SEGMENT, "Projected Timeline"},
    "fingers": {SEGMENT, "Nested Tracking"},
    "events": {"Space Time KDE"},
    "empty": set(),
}


def fingers(shared, count=10):
    files = sorted(map(str, (shared / "data/fields/fingers").glob("*.vti")))[:count]
    return f"XMLImageDataReader(FileName={files!r})"


def with_peaks(data, name, on_cells=False):
    places = data.cell_centers().points if on_cells else data.points
    peaks = sum(np.exp(-np.square(places - [x, 5, 1]).sum(axis=1) / 8) for x in (3, 11))
    data.clear_data()
    (data.cell_data if on_cells else data.point_data)[name] = 300 + 1500 * peaks
    return data


def source_of(name, shared, folder):
    if name in ("wavelet", "fingers"):
        return "Wavelet()" if name == "wavelet" else fingers(shared, 3)
    if name == "empty":
        return "Threshold(Input=Wavelet(), LowerThreshold=-2, UpperThreshold=-1)"
    if name == "events":
        return f"CSVReader(FileName={str(shared / 'data/events/fmd_latlon.csv')!r})"
    box, flat = (pyvista.ImageData(dimensions=(15, 11, layers)) for layers in (6, 1))
    data, ending = {
        "image": lambda: (with_peaks(flat, "T"), "vti"),
        "tetrahedra": lambda: (with_peaks(box.to_tetrahedra(), "rho", True), "vtu"),
        "blocks": lambda: (pyvista.MultiBlock({"air": with_peaks(box, "T"), "wall": flat}), "vtm"),
    }[name]()
    data.save(file := folder / f"{name}.{ending}")
    return f"OpenDataFile({str(file)!r})"


def is_offered(kind, name):
    """ParaView greys out a filter that takes no table, or that finds no array."""
    xml = ElementTree.parse(Path(__file__).parents[2] / f"xml/{kind.__name__}.xml")
    given = xml.find(".//InputProperty")
    if name == "events":
        return any(type_.get("value") == "vtkTable" for type_ in given.iter("DataType"))
    return name != "empty" or all(array.get("optional") for array in given.iter("InputArrayDomain"))


def tried_on(name):
    """All filters on all inputs take a quarter of an hour, so that is done by hand."""
    if os.environ.get("TOPOHOTSPOTS_TEST_EVERY_FILTER"):
        return [kind for kind in FILTERS if is_offered(kind, name)]
    return [kind for kind in FILTERS if kind.label in (USEFUL[name] or {"Space Time KDE"})]


@pytest.mark.long
@pytest.mark.parametrize("name", USEFUL)
def test_every_filter_shows_something_or_says_why_not(name, open_gui, shared, tmp_path):
    gui = open_gui()
    gui.run(TOOLS)
    gui.run(f"""
        data = {source_of(name, shared, tmp_path)}
        data.UpdatePipeline()
        GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
        home, given = GetActiveView(), list(GetSources().values())
    """)
    useful = set()
    for kind in tried_on(name):
        gui.run("SetActiveView(home); SetActiveSource(data)")
        before = len(gui.messages())
        gui.create(kind.label)
        assert gui.run("made = GetActiveSource(); result = made.GetXMLName()") == kind.__name__
        gui.send("key", "alt+a")
        gui.wait_for("drawn(made)")
        said = "\n".join(gui.messages()[before:])
        assert "Traceback" not in said, said
        if "ERR|" in said or "ERROR" in said:
            assert said.count("ERR|") + said.count("ERROR") == 1, said
        else:
            assert any(gui.run("result = drawn(made)")), (kind.label, said)
            useful.add(kind.label)
        if folder := os.environ.get("TOPOHOTSPOTS_TEST_SCREENSHOTS"):
            gui.screenshot(Path(folder, f"{name}_{kind.__name__}.png"))
            Path(folder, f"{name}_{kind.__name__}.txt").write_text(said)
        gui.run("""
            for view in GetViews():
                Delete(view) if view != home else HideAll(view)
            for tab in list(GetLayouts().values()):
                if tab != GetLayout(home):
                    RemoveLayout(tab)
            for source in reversed(list(GetSources().values())):
                if source not in given:
                    Delete(source)
        """)
    assert useful >= USEFUL[name]


@pytest.mark.long
def test_the_fingers_go_from_apply_to_one_extracted_finger(open_gui, shared):
    gui = open_gui()
    gui.run(TOOLS)
    gui.run(f"Show({fingers(shared)}); GetAnimationScene().UpdateAnimationUsingDataTimeSteps()")
    gui.create("Reeb Tracking")
    gui.apply()
    gui.run("tracks, space = FindSource('ReebTracking1'), FindView('RenderView2')")
    assert "Superlevel Morse" in gui.run("result = str(tracks.Method)")
    assert gui.run("result = shown(space)") == [["ReebTracking", port] for port in (0, 1, 8, 9)]
    assert all(gui.run("result = drawn(tracks)"))

    place = gui.run("""
        from vtkmodules.util.numpy_support import vtk_to_numpy
        solids = servermanager.Fetch(tracks, idx=8)
        own = vtk_to_numpy(solids.GetCellData().GetArray("HotspotId")) == 4
        corners = vtk_to_numpy(solids.GetPolys().GetConnectivityArray()).reshape(-1, 3)[own]
        result = vtk_to_numpy(solids.GetPoints().GetData())[corners.ravel()].mean(axis=0).tolist()
        space.CameraParallelProjection, space.CameraViewUp = 1, [0, 1, 0]
        space.CameraFocalPoint, space.CameraPosition = [32, 32, 32], [32, 32, 200]
        Render(space)
    """)
    gui.select_at("RenderView2", *place[:2])
    gui.expect("list(tracks.Highlight)", [4])
    gui.run("SetActiveView(FindView('HotspotTimelineView1'))")
    gui.create("Extract Hotspots")
    gui.send("key", "alt+a")
    gui.expect("('ExtractHotspots', 0) in shown(space)", True)
    assert gui.run("result = shown(FindView('HotspotTimelineView1'))") == [["ReebTracking", 4]]
    found = gui.run("""
        finger, result = FindSource("ExtractHotspots1"), []
        for time in (0, 4, 8):
            finger.UpdatePipeline(time)
            arrays = servermanager.Fetch(finger).GetPointData()
            assert arrays.HasArray("ImageFile")
            result.append(int((vtk_to_numpy(arrays.GetArray("HotspotId")) == 4).sum()))
    """)
    files = shared / "data/fields/fingers/fingers_*.vti"
    own = th.track_hotspots(files, method="superlevel_morse", level=0.12)
    assert found == [(own.segmentation_at(time)["HotspotId"] == 4).sum() for time in (0, 4, 8)]
    assert all("divided among its peaks" in line for line in gui.messages())


def test_a_filter_stays_out_of_an_active_chart_and_survives_undo(open_gui):
    gui = open_gui()
    gui.run(TOOLS)
    gui.create("Wavelet")
    gui.apply()
    gui.create("SFT Hotspot Segmentation")
    gui.apply()
    gui.run("tree = FindView('MergeTreeView1')")
    gui.run("SetActiveView(tree); SetActiveSource(FindSource('Wavelet1'))")
    gui.create("Contour")
    gui.send("key", "alt+a")
    gui.expect("('Contour', 0) in shown(FindView('RenderView2'))", True)
    assert gui.run("result = shown(tree)") == [["SFTHotspotSegmentation", 6]]
    bars = "[r for r in tree.Representations if 'ScalarBar' in r.GetXMLName() and r.Visibility]"
    assert gui.run(f"result = len({bars})") == 0
    gui.run("SetActiveView(FindView('RenderView2'))")
    gui.run("SetActiveSource(FindSource('SFTHotspotSegmentation1'))")
    gui.create("Merge Tree In Space")
    gui.send("key", "alt+a")
    gui.expect("('MergeTreeInSpace', 0) in shown(FindView('RenderView2'))", True)
    assert gui.run("result = drawn(GetActiveSource())") == [7 + 6]  # Of four peaks: nodes and arcs.
    for _ in range(12):
        gui.send("key", "ctrl+z")
    assert gui.run("result = len(GetSources()), len(GetViews())") == [0, 1]
    assert gui.messages() == []
