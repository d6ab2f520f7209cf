import json

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.programs import command

import topohotspots as th

FMD = ("--spatial-bandwidth", "10km", "--temporal-bandwidth", "14d")


def test_the_command_line_gives_the_graph_of_python(shared, tmp_path):
    file = shared / "data/events/fmd_latlon.csv"
    outlines = shared / "data/regions/north_cumbria.geojson"
    extras = "--outlines", outlines, "--format", "svg", "--format", "pdf"
    done = command("track", file, *FMD, *extras, "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    tracks = th.track_hotspots(th.space_time_kde(th.read_events(file), 10_000, 14), threshold=0.12)
    table = pd.read_csv(tmp_path / "critical_nodes.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(table, tracks.critical_nodes, check_dtype=False)
    assert table["latitude"].between(54.4, 55.1).all()
    graph = pyvista.read(tmp_path / "graph.vtp")
    np.testing.assert_allclose(graph.points, tracks.graph.points)
    np.testing.assert_array_equal(graph.lines, tracks.graph.lines)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["events_read"], summary["events_skipped"]) == (648, 0)
    assert (summary["first_event"], summary["last_event"]) == ("2001-02-28", "2001-08-17")
    assert summary["settings"]["spatial_bandwidth"] == 10_000
    for name in ("map", "timeline", "peaks"):
        for ending, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
            assert (tmp_path / f"{name}.{ending}").read_bytes().startswith(start)


def test_ten_years_run_with_defaults_and_can_be_zoomed(shared):
    events = th.read_events(shared / "data/events/chicago_assaults.csv.gz")
    tracks = th.track_hotspots(th.space_time_kde(events))
    assert len(tracks.times) > 3650
    figure = tracks.plot("timeline", time_range=("2013-01-01", "2014-06-30"), show=False)
    assert "1 Jan 2013 to 30 Jun 2014" in [text.get_text() for text in figure.axes[0].texts]


def blob(mesh, x):
    mesh = mesh.copy()
    mesh["f"] = np.exp(-((mesh.points - (x, 0, 0)) ** 2).sum(axis=1))
    mesh["f"] += np.exp(-((mesh.points + (x, 0, 0)) ** 2).sum(axis=1))
    return mesh


@pytest.mark.parametrize("kind", ["image", "rectilinear", "tetrahedra", "triangles", "cells"])
def test_any_time_varying_field_can_be_tracked(kind):
    mesh = pyvista.ImageData(dimensions=(33, 9, 9), spacing=(0.25, 0.5, 0.5), origin=(-4, -2, -2))
    if kind == "rectilinear":
        mesh = mesh.cast_to_rectilinear_grid()
    elif kind == "tetrahedra":
        mesh = mesh.triangulate()
    elif kind == "triangles":
        mesh = pyvista.Plane(i_size=8, j_size=4, i_resolution=32, j_resolution=16).triangulate()
    steps = [blob(mesh, x) for x in (2.5, 2, 1.5, 1, 0.5)]
    if kind == "cells":
        steps = [step.point_data_to_cell_data() for step in steps]
    tracks = th.track_hotspots(steps, 0.4, relative_threshold=False, scalars="f")
    assert tracks.critical_nodes["kind"].tolist() == ["birth", "birth", "merge", "death"]
    assert tracks.critical_nodes["time"].tolist() == [0, 0, 3, 4]
    assert set(tracks.hotspots_at(0)["HotspotId"]) == {-1, 0, 1}
    assert len(tracks.plot(show=False).axes) == 3 + (kind != "triangles")  # And one in space.


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, (), "There is no file"),
        ("x,y,date\n", (), "no events"),
        ("x,y,date\n1,2,2001-01-01\n", ("--time-column", "when"), "no column 'when'"),
        ("x,y,date\n1,2,2001-01-01\n", ("--spatial-bandwidth", "0"), "greater than 0"),
        (
            "x,y,date\n1,2,2001-01-01\n3,4,2001-01-02\n",
            ("--resolution", "9000000"),
            "GiB of memory",
        ),
    ],
)
def test_bad_input_ends_with_one_line(tmp_path, content, options, cause):
    if content:
        (tmp_path / "events.csv").write_text(content)
    done = command("track", tmp_path / "events.csv", *options, "--out", tmp_path / "out")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert cause in line
    assert not (tmp_path / "out").exists()


def test_bad_input_raises_in_python():
    with pytest.raises(th.TopoHotspotsError, match="greater than 0"):
        th.space_time_kde(th.simulated_outbreak(count=9), spatial_bandwidth=0)
    with pytest.raises(FileNotFoundError, match="no file"):
        th.read_events("nowhere.csv")
