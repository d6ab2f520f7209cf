from pathlib import Path

import numpy as np
import pyvista
from harness.gui import MAIN_WINDOW

import topohotspots as th


def test_a_state_opens_and_the_harness_sees_errors(open_gui):
    gui, state = open_gui(), Path(__file__).parents[2] / "state_files/stream_trees.pvsm"
    gui.run(f"LoadState({str(state)!r})")
    assert gui.run("result = FindSource('Donut Tree').Style[0]") == "Donut"
    assert gui.messages() == []
    gui.run("Show(EventReader(FileName='nowhere.csv')); Render()")
    assert "There is no file nowhere.csv" in "".join(gui.messages())


def test_apply_opens_the_story_of_foot_and_mouth(open_gui, shared, tmp_path):
    file, gui = shared / "data/events/fmd_latlon.csv", open_gui()
    gui.run(f"Show(EventReader(FileName={str(file)!r}))")
    gui.create("Space Time KDE")
    gui.apply()
    gui.run("kde = GetActiveSource(); kde.SpatialBandwidth, kde.TemporalBandwidth = 10000, 14")
    gui.create("Reeb Tracking")
    gui.apply()
    gui.expect(
        "sorted(v.GetXMLName() for v in GetViewsInLayout(GetLayoutByName('ReebTracking1')))",
        ["HotspotMapView", "HotspotPeakView", "HotspotTimelineView", "SpreadSheetView"],
    )
    gui.run(f"""
        GetAnimationScene().GoToNext()
        SaveData({str(tmp_path / "graph.vtp")!r}, FindSource("ReebTracking1"))
        SaveScreenshot({str(tmp_path / "timeline.png")!r}, FindView("HotspotTimelineView1"))
    """)
    wanted = th.track_hotspots(th.space_time_kde(th.read_events(file), 10_000, 14)).graph
    found = pyvista.read(tmp_path / "graph.vtp")
    np.testing.assert_allclose(found.points, wanted.points)
    np.testing.assert_array_equal(found.lines, wanted.lines)
    shot = pyvista.read(tmp_path / "timeline.png")
    inked = (shot.active_scalars[:, :3] < 200).any(axis=1).reshape(shot.dimensions[1], -1)
    assert np.ptp(np.flatnonzero(inked.any(axis=1))) > 0.85 * len(inked)
    assert gui.messages() == []


def test_file_open_offers_the_reader_and_takes_several_files(open_gui, tmp_path):
    for part in (1, 2):
        (tmp_path / f"cases_{part}.csv").write_text(
            f"Datum;Breite;Länge\n1{part}.3.2021;48,{part};11,5\n14.3.2021;48;11\n", "utf-8"
        )
    gui = open_gui()
    gui.send("key", "ctrl+o")
    gui.wait_for_focus("^Open File")
    gui.send("type", tmp_path / "cases_1.csv")
    gui.send("key", "Return")
    gui.wait_for_focus("^Open Data With")
    gui.send("type", "--delay", 0, "Event")  # After a pause, the list starts a new search.
    gui.send("key", "Return")
    gui.wait_for("len(GetSources())")
    gui.wait_for_focus(MAIN_WINDOW)
    gui.apply()
    gui.wait_for("'Time: Datum (day first)' in str(GetActiveSource().GetProperty('Summary'))")
    files = [str(file) for file in tmp_path.glob("cases_*")]
    count = f"""
        events = EventReader(FileName={files!r}, Since="2021-03-12")
        events.UpdatePipeline()
        result = events.GetDataInformation().GetNumberOfPoints()
    """
    assert gui.run(count) == 3
    assert gui.messages() == []
