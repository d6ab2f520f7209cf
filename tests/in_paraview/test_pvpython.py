from pathlib import Path

import numpy as np
import pytest
import pyvista
from click.testing import CliRunner
from harness.effort import VARIABLE
from harness.towns import everywhere

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.pv import launch

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.long
def test_the_unit_tests_pass_on_the_stack_of_paraview(pvpython):
    arguments = [str(ROOT / "tests/unit"), "-q", "-p", "no:cacheprovider", "--capture=sys"]
    code = f"""
        import pytest, sys
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        result = int(pytest.main({arguments!r}))
    """
    status, log = pvpython(code, quiet=False, timeout=1200, environment={VARIABLE: "0.3"})
    assert status == 0, "\n".join(log)


def test_pvpython_gives_the_graph_of_python(pvpython, shared, tmp_path):
    file = shared / "data/events/fmd.csv"
    time, contour = pvpython(f"""
        from topohotspots import pv
        events = EventReader(FileName={str(file)!r})
        kde = SpaceTimeKDE(Input=events, SpatialBandwidth=10000, TemporalBandwidth=14)
        tracks = ReebTracking(Input=kde, Threshold=0.12)
        SaveScreenshot("layout.png", pv.show(tracks))
        SaveData("graph.vtp", tracks)
        time = GetAnimationScene().AnimationTime
        cube = SpaceTimeKDE(Input=events, Mode="Space-Time Cube", Normalization="Unit Range")
        contour = Contour(Input=cube, ContourBy=["POINTS", "Density"], Isosurfaces=[0.12])
        shown = Show(contour, CreateView("RenderView"))
        result = time, (contour.GetDataInformation().GetNumberOfCells(), shown.Scale[2])
    """)
    wanted = th.track_hotspots(th.space_time_kde(th.read_events(file), 10_000, 14)).graph
    found = pyvista.read(tmp_path / "graph.vtp")
    np.testing.assert_allclose(found.points, wanted.points)
    np.testing.assert_array_equal(found.lines, wanted.lines)
    assert time == wanted["Time"][wanted["Peak"].argmax()]
    assert contour[0] > 1000
    assert 400 < contour[1] < 900
    pixels = pyvista.read(tmp_path / "layout.png").active_scalars[:, :3]
    for color in th.hotspot_colors([0, 1, 2]):
        assert (pixels == color).all(axis=1).sum() > 100


def test_bad_input_is_one_error_line(pvpython):
    _, log = pvpython(
        """
        tracks = ReebTracking(Input=SpaceTimeKDE(Input=SimulatedOutbreak(), SpatialBandwidth=-5))
        tracks.UpdatePipeline()
        """,
        quiet=False,
    )
    (line,) = log
    assert "Space Time KDE: The spatial bandwidth must be greater than 0" in line


def test_hotspot_ids_get_the_colours_of_the_pictures(pvpython):
    found = pvpython("""
        tracks = ReebTracking(Input=SpaceTimeKDE(Input=SimulatedOutbreak(), Resolution=32))
        ColorBy(Show(tracks), ("POINTS", "HotspotId"))
        Render()
        table = GetColorTransferFunction("HotspotId").GetClientSideObject()
        from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
        result = vtk_to_numpy(table.MapScalars(numpy_to_vtk([0, 1, 2]), 1, 0))[:, :3].tolist()
    """)
    assert found == th.hotspot_colors([0, 1, 2]).tolist()


def test_a_filter_takes_no_array_from_the_source_that_happens_to_be_active(pvpython):
    code = """
    from topohotspots import pv
    field = SpaceTimeKDE(Input=SimulatedOutbreak(), Resolution=24, TimeStep=10)
    tracks, result = ReebTracking(Input=field, Pictures=0), []
    tracks.UpdatePipeline()
    for kind in (ReebTracking, SFTHotspotSegmentation, LayeredMap):
        SetActiveSource(tracks)
        made = kind(Input=field, Pictures=0)
        made.UpdatePipeline()
        result.append(made.Scalars[1])
    SetActiveSource(tracks)
    timeline = pv.timeline(CellSize=20_000).GetClientSideObject()
    result += [made.HeightBy[1], timeline.job.hotspot_ids.nnz > 0]
    """
    assert pvpython(code) == ["(active)"] * 3 + ["(flat)", True]


def test_paraviews_own_amr_source_is_cut_at_its_finest_level(pvpython):
    kind, peaks, highest, area = pvpython("""
        from paraview import servermanager
        from topohotspots import pv
        pulse = AMRGaussianPulseSource(Dimension=2)
        pulse.UpdatePipeline()
        name = ["CELLS", "Gaussian-Pulse"]
        parts = SFTHotspotSegmentation(Input=pulse, Scalars=name, Method="Morse")
        SaveScreenshot("amr.png", pv.show(parts))
        table = servermanager.Fetch(parts, idx=2)
        peak, area = (table.GetColumnByName(name) for name in ("peak", "area"))
        west, east, south, north, *_ = pulse.GetDataInformation().GetBounds()
        rows = range(table.GetNumberOfRows())
        result = (
            parts.GetClientSideObject().GetOutputDataObject(0).GetClassName(),
            [peak.GetValue(row) for row in rows],
            pulse.CellData["Gaussian-Pulse"].GetRange()[1],
            sum(area.GetValue(row) for row in rows) / ((east - west) * (north - south)),
        )
    """)
    assert kind == "vtkOverlappingAMR"
    assert peaks == [pytest.approx(highest)]
    assert area == pytest.approx(1, abs=0.01)


@pytest.mark.long
def test_the_commands_scripts_give_the_same_pictures_in_paraview(pvpython, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "run", lambda *_: None)
    table = everywhere(900, 90).assign(category=np.resize(["a", "b"], 900))
    table.to_csv("e.csv", index=False)
    table[::3].to_csv("some.csv", index=False)
    wanted = {
        "bandwidths --widest 3000 --resolution 48 --spatial-bandwidth 3000": "at 3 km",
        "layered-map --scalars a --contour-by b --resolution 32 --time 2015-02-01": "a, 1 Feb 2015",
        "aggregate --time-step 1mo --heat-map --time 2015-02-20": "month from 1 Feb 2015",
        "alerts --group-by category --drawn-area 0,0,9000,0,0,9000": "Control chart: Drawn area",
        "timeline --cell-size 2500 --second some.csv": "Size: second variable",
        "track --draw-events --resolution 32": "event within",
    }
    code = "result_texts = []\n"
    for index, line in enumerate(wanted):
        done = CliRunner().invoke(main, [*line.split(), "e.csv", "--out", str(index), "--open"])
        assert done.exit_code == 0, done.output
        code += (tmp_path / f"{index}/open_in_paraview.py").read_text()
        code += "shapes = [s for one in result.GetClientSideObject().drawn for s in one.shapes]\n"
        code += "result_texts.append(' '.join(getattr(s, 'text', '') for s in shapes))\n"
    found = pvpython(code + "result = result_texts")
    assert [part for part, text in zip(wanted.values(), found) if part not in text] == []
