"""Segmentation and stream trees through the functions and the command line."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
import pyvista
import shapely.geometry
from harness.programs import command
from scipy import ndimage

import topohotspots as th


def hills(points):
    return sum(
        top * np.exp(-((points - (x, 0, 0)) ** 2).sum(axis=1)) for x, top in ((-2, 2), (2, 1))
    )


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("kind", ["image", "rectilinear", "structured", "tetrahedra", "triangles"])
def test_every_kind_of_mesh(kind, on_cells, tmp_path):
    mesh = pyvista.ImageData(
        dimensions=(25, 13, 13), spacing=(1 / 3,) * 3, origin=(-4.1, -2.05, -2.02)
    )
    mesh = {
        "image": mesh.copy,
        "rectilinear": mesh.cast_to_rectilinear_grid,
        "structured": mesh.cast_to_structured_grid,
        "tetrahedra": mesh.triangulate,
        "triangles": pyvista.Plane(
            i_size=8, j_size=4, i_resolution=32, j_resolution=16
        ).triangulate,
    }[kind]()
    places = (mesh.cell_centers() if on_cells else mesh).points
    mesh["f"], mesh["one"] = hills(places), np.ones(len(places))
    events = pyvista.PolyData([[-2.0, 0, 0], [2, 0, 0], [1.9, 0, 0], [70, 0, 0]])
    parts = th.segment_hotspots(mesh, "f", "morse", 0.2, events=events)
    assert parts.hotspots["x"].tolist() == pytest.approx([-2, 2], abs=0.3)
    assert parts.hotspots["event_count"].tolist() == [1, 2]
    assert "HotspotId" in (
        parts.segmentation.cell_data if on_cells else parts.segmentation.point_data
    )
    assert "HotspotId" not in mesh.array_names
    tree = th.stream_tree(mesh, "f", ["one"], 0.2)
    assert tree.attributes["one"].max() == pytest.approx(32 if kind == "triangles" else 128)
    parts.save(tmp_path)
    assert set(pyvista.read(next(tmp_path.glob("segmentation.*")))["HotspotId"]) >= {0, 1}


def test_outlines_have_the_area_and_the_holes_of_their_hotspots():
    field = pyvista.ImageData(dimensions=(81, 81, 1), spacing=(0.1, 0.1, 1), origin=(-4, -4, 0))
    field["f"] = 1 - np.abs(np.hypot(*field.points[:, :2].T) - 2)
    parts = th.segment_hotspots(field, method="superlevel", level=0.5, relative_threshold=False)
    (feature,) = parts.__geo_interface__["features"]
    (polygon,) = shapely.geometry.shape(feature["geometry"]).geoms
    assert (polygon.is_valid, polygon.exterior.is_ccw, len(polygon.interiors)) == (True, True, 1)
    assert polygon.area == pytest.approx(np.pi * (2.5**2 - 1.5**2), rel=0.005)
    assert parts.outlines.triangulate().area == pytest.approx(polygon.area, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_vtk_triangulates_outlines_with_many_holes(seed):
    field = pyvista.ImageData(dimensions=(81, 81, 1), origin=(5e5, 4e6, 0))
    noise = np.random.default_rng(seed).normal(size=(81, 81))
    field["f"] = ndimage.gaussian_filter(noise, 3).ravel() + 1
    parts = th.segment_hotspots(field, method="superlevel", level=0.95, relative_threshold=False)
    shapes = [shapely.geometry.shape(f["geometry"]) for f in parts.__geo_interface__["features"]]
    assert sum(len(part.interiors) for shape in shapes for part in shape.geoms) > 2
    wanted = sum(shape.area for shape in shapes)
    assert parts.outlines.triangulate().area == pytest.approx(wanted, rel=1e-3)


def test_segment_on_chicago(shared, tmp_path):
    options = "--spatial-kernel", "linear", "--spatial-bandwidth", "800m", "--color-by", "category"
    file = shared / "data/events/chicago_assaults.csv.gz"
    done = command("segment", file, *options, "--method", "crowns", "--out", tmp_path)
    assert done.returncode == 0
    assert "Warning" not in done.stderr
    table, events = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("hotspots", "tagged_events")
    )
    counts = events[events["hotspot_id"] >= 0].groupby("hotspot_id")["category"].value_counts()
    assert table["count_street"].tolist() == counts.unstack(fill_value=0)["street"].tolist()
    features = json.loads((tmp_path / "hotspots.geojson").read_text())["features"]
    for feature in features:
        about, outline = feature["properties"], shapely.geometry.shape(feature["geometry"])
        assert outline.contains(shapely.geometry.Point(about["longitude"], about["latitude"]))
    assert len(features) == len(table) > 30
    for name in ("map", "merge_tree", "persistence_diagram", "persistence_curve"):
        assert (tmp_path / f"{name}.png").stat().st_size > 10_000


def test_segment_takes_a_vtk_field(shared, tmp_path):
    file = shared / "reference/ttk/temperature/input.vti"
    assert command("segment", file, "--persistence", "0.04", "--out", tmp_path).returncode == 0
    assert len(pd.read_csv(tmp_path / "pairs.csv")) == 54


def test_a_damaged_field_is_one_line(tmp_path):
    (tmp_path / "field.vti").write_text("<VTKFile type='ImageData'><Image")
    done = command("segment", tmp_path / "field.vti", "--out", tmp_path)
    (line,) = done.stderr.splitlines()
    assert "Cannot read" in line


def test_the_stream_tree_command_draws_what_python_draws(shared, tmp_path):
    file = shared / "data/events/castilla_fires.csv"
    options = "--spatial-bandwidth", "15km", "--style", "donut", "--reference", "lightning"
    assert command("stream-tree", file, *options, "--out", tmp_path).returncode == 0
    events = th.read_events(file)
    field = th.space_time_kde(events, 15, mode="all_time", by_category=True, resolution=256)
    tree = th.stream_tree(field, "Density_lightning", style="donut")
    tree.plot("tree", path=tmp_path / "python.png")
    assert (tmp_path / "python.png").read_bytes() == (tmp_path / "tree.png").read_bytes()
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "attributes.csv"), tree.attributes)
    shares = pd.Series(events["Category"]).value_counts(normalize=True)
    assert tree.attributes["Density_accident"].max() == pytest.approx(shares["accident"], rel=0.01)


def test_a_missing_ttk_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "topologytoolkit", None)
    field = th.space_time_kde(th.simulated_outbreak(count=50), mode="all_time")
    with pytest.raises(ImportError, match="topologytoolkit"):
        th.segment_hotspots(field, engine="ttk")
