"""Meshes that move, or are made anew, against geometry that is known."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.data import columns, output, run
from harness.ranks import on, on_threads
from harness.steps import Steps, assert_same_graph

import topohotspots as th
from topohotspots import filters
from topohotspots.methods.tracking.members import hotspots_of

ABSOLUTE = {"relative_threshold": False}
ON_CELLS = pytest.mark.parametrize("on_cells", [False, True])


def carried(scale, shift, on_cells=True, cast="cast_to_unstructured_grid"):
    """Before it is scaled and shifted, the hotspot has a volume of 8 around (3, 3, 3)."""
    mesh = pyvista.ImageData(dimensions=(8, 8, 8), origin=[0 if on_cells else -0.5] * 3)
    places = mesh.cell_centers().points if on_cells else mesh.points
    side = mesh.cell_data if on_cells else mesh.point_data
    side["f"] = 2.0 * (np.abs(places - 3).max(axis=1) < 1)
    side["rho"] = np.full(len(places), 5.0)
    mesh.origin, mesh.spacing = np.multiply(mesh.origin, scale) + shift, scale
    return getattr(mesh, cast)()


def blob(places, x):
    return np.exp(-np.square(places[:, :2] - [x, 5]).sum(axis=1) / 2)


def remeshed(step, on_cells=False):
    """Two blobs. One moves from x = 3 by half a unit a step, and one stays at x = 13."""
    random = np.random.default_rng(step)
    x, y = np.meshgrid(np.linspace(0, 16, 81 + 7 * step), np.linspace(0, 10, 71 - 5 * step))
    places = np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])
    places[:, :2] += random.uniform(-0.03, 0.03, (len(places), 2))
    return with_blobs(pyvista.PolyData(random.permutation(places)).delaunay_2d(), step, on_cells)


def with_blobs(mesh, step, on_cells=False):
    places = mesh.cell_centers().points if on_cells else mesh.points
    mesh["f"] = blob(places, 3 + step / 2) + 0.8 * blob(places, 13)
    return mesh


@ON_CELLS
@pytest.mark.parametrize("cast", ["copy", "cast_to_structured_grid", "cast_to_unstructured_grid"])
def test_a_moving_mesh_is_linked_by_id_and_measured_as_it_lies(cast, on_cells):
    """The first two steps are alike, and no later one touches the one before."""
    scales = np.array([[1, 1, 1], [1, 1, 1], [1, 1, 1], [2, 1, 1], [3, 2, 0.5]])
    shifts = np.array([[0, 0, 0], [0, 0, 0], [20, 0, 0], [40, 5, 0], [70, 5, -9]])
    steps = [carried(*way, on_cells, cast) for way in zip(scales, shifts)]
    tracks = th.track_hotspots(steps, 1, scalars="f", statistics=["rho"], **ABSOLUTE)
    found, volumes = tracks.features, 8 * scales.prod(axis=1)
    assert found["hotspot_id"].tolist() == [0] * 5
    np.testing.assert_allclose(found[["x", "y", "z"]], 3 * scales + shifts, atol=1e-9)
    np.testing.assert_allclose(
        found[["size", "integral", "rho_integral"]], np.outer(volumes, [1, 2, 5])
    )
    assert found["speed"][2] == pytest.approx(20)
    last = tracks.segmentation_at(4)
    assert last.bounds == steps[4].bounds
    np.testing.assert_array_equal(last["HotspotId"], steps[4]["f"] / 2 - 1)


@pytest.mark.parametrize(
    "rule",
    [
        {"threshold": 0.5},
        {"percentile": 99},
        {"threshold": 0.5, "minimum_overlap": 1},
        {"method": "superlevel"},
        {"labels": "part"},
        {"threshold_field": "limit"},
    ],
)
def test_every_rule_measures_on_the_steps_own_mesh(rule):
    steps = [carried([1 + step, 1, 1], [30 * step, 0, 0]) for step in range(3)]
    for mesh in steps:
        mesh["part"], mesh["limit"] = mesh["f"] / 2 - 1, mesh["rho"] / 5
    found = th.track_hotspots(steps, scalars="f", **rule).features
    np.testing.assert_allclose(
        found[["hotspot_id", "size", "x"]], [[0, 8, 3], [0, 16, 36], [0, 24, 69]]
    )


@ON_CELLS
def test_a_remeshed_series_gives_the_tracks_of_a_fixed_mesh(on_cells):
    steps = [remeshed(step, on_cells) for step in range(4)]
    fine = pyvista.ImageData(dimensions=(321, 201, 1), spacing=(0.05, 0.05, 1))
    fixed = [with_blobs(fine.copy(), step) for step in range(4)]
    found, wanted = (th.track_hotspots(of, 0.4, **ABSOLUTE) for of in (steps, fixed))
    ours, theirs = (of.features.sort_values(["time", "x"]) for of in (found, wanted))
    assert ours["hotspot_id"].tolist() == theirs["hotspot_id"].tolist() == [0, 1] * 4
    np.testing.assert_allclose(ours[["size", "integral"]], theirs[["size", "integral"]], rtol=0.04)
    np.testing.assert_allclose(ours["size"], 2 * np.pi * np.log([2.5, 2] * 4), rtol=0.04)
    np.testing.assert_allclose(ours[["x", "y"]], theirs[["x", "y"]], atol=0.04)
    for step, mesh in enumerate(steps):
        labelled = found.segmentation_at(step)
        np.testing.assert_array_equal(labelled.points, mesh.points)
        np.testing.assert_array_equal(labelled["HotspotId"] >= 0, mesh["f"] >= 0.4)


def test_renumbered_cells_are_linked_by_position():
    """By id, the two hotspots would change places."""
    mesh = pyvista.ImageData(dimensions=(9, 2, 1)).cast_to_unstructured_grid()
    mesh["f"] = [0, 2.0, 0, 0, 0, 0, 1, 0]
    cells = mesh.cells.reshape(8, 5)[::-1].ravel()
    turned = pyvista.UnstructuredGrid(cells, mesh.celltypes, mesh.points)
    turned["f"] = mesh["f"][::-1]
    found = th.track_hotspots([mesh, turned]).features
    assert found.groupby("hotspot_id")["x"].agg(list).tolist() == [[1.5, 1.5], [6.5, 6.5]]


def refined(count, *spans, origin=0):
    mesh = pyvista.ImageData(dimensions=[count + 1] * 3, spacing=[8 / count] * 3)
    x = mesh.cell_centers().points[:, 0]
    mesh["f"] = 1.0 * sum(((x > low) & (x < high) for low, high in spans), 0 * x)
    mesh.origin = origin, 0, 0
    return mesh


def test_splits_gaps_and_ends_across_remeshing():
    steps = [refined(4, (0, 6)), refined(8, (0, 2), (4, 5)), refined(2), refined(16, (0, 1))]
    steps.append(refined(4, (0, 2), origin=50))
    tracks = th.track_hotspots(steps, max_gap=1)
    assert tracks.features[["time", "hotspot_id", "size"]].to_numpy().tolist() == [
        [0, 0, 384],
        [1, 0, 128],
        [1, 1, 64],
        [3, 0, 64],
        [4, 2, 128],
    ]
    assert tracks.lifetimes["split_from"].tolist() == [-1, 0, -1]


@pytest.mark.parametrize(("least", "count"), [(0.45, 1), (0.55, 2)])
def test_the_least_overlap_across_remeshing(least, count):
    steps = [refined(4, (0, 4)), refined(8, (2, 6))]
    assert len(th.track_hotspots(steps, minimum_overlap=least).lifetimes) == count


def test_outlines_and_maps_follow_the_mesh(tmp_path):
    flat = pyvista.ImageData(dimensions=(65, 41, 1), spacing=(0.25, 0.25, 1))
    flat["f"] = blob(flat.points, 8)
    steps = [flat.cast_to_structured_grid().translate((12 * step, 0, 0)) for step in range(3)]
    tracks = th.track_hotspots(steps, np.exp(-2))
    tracks.save(tmp_path)
    outlines = json.loads((tmp_path / "outlines.geojson").read_text())["features"]
    assert len(outlines) == 3
    for step, outline in enumerate(outlines):
        ring = np.reshape(outline["geometry"]["coordinates"], (-1, 2))
        np.testing.assert_allclose(np.hypot(*(ring - [8 + 12 * step, 5]).T), 2, atol=0.2)
    mean = tracks._job.tracking.mean_heights(tracks._job.footprint, range(3))
    assert np.nanmax(mean) == pytest.approx(1)
    again = pickle.loads(pickle.dumps(tracks))
    np.testing.assert_array_equal(*(of.segmentation_at(2)["HotspotId"] for of in (again, tracks)))


def test_nested_tracking(tmp_path):
    steps = [remeshed(step) for step in range(3)]
    nested = th.track_nested(steps, [0.4, 0.9])
    found = nested.features
    assert found.groupby("hotspot_id")["parent_id"].agg(list).tolist() == [
        [-1] * 3,
        [-1] * 3,
        [0] * 3,
    ]
    np.testing.assert_allclose(found["size"][-3:], -2 * np.pi * np.log(0.9), rtol=0.15)
    depth = np.digitize(steps[2]["f"], [0.4, 0.9]) - 1
    np.testing.assert_array_equal(nested.segmentation_at(2)["Depth"], depth)
    nested.save(tmp_path)


def test_events_lie_in_the_hotspots_of_their_own_step():
    flat = with_blobs(pyvista.ImageData(dimensions=(17, 11, 1)), 0).cast_to_structured_grid()
    events = pd.DataFrame({"x": [3, 3, 33], "y": [5, 5.1, 5], "time": [0, 1, 1]})
    job = th.track_hotspots([flat, flat.translate((30, 0, 0))], 0.9, events=events)._job
    assert hotspots_of(job.tracking, job.events).tolist() == [0, -1, 0]


@pytest.mark.parametrize("kind", [filters.ReebTracking, filters.NestedTracking])
def test_the_port_has_each_steps_own_mesh(kind):
    steps = [remeshed(step) for step in range(3)]
    level = {"levels": [0.4]} if kind is filters.NestedTracking else {"threshold": 0.4, **ABSOLUTE}
    found = run(kind(**level), Steps(steps))
    assert columns(output(found, "Features"))["hotspot_id"].tolist() == [0, 1] * 3
    for time in (2, 0, 1):
        found.UpdateTimeStep(time)
        labelled = pyvista.wrap(found.GetOutputDataObject(1))
        np.testing.assert_array_equal(labelled.points, steps[time].points)
        np.testing.assert_array_equal(labelled["HotspotId"] >= 0, steps[time]["f"] >= 0.4)


@pytest.mark.parametrize("moves", [False, True])
def test_ranks_give_what_one_gives(moves):
    steps = [
        carried([1 + step, 1, 1], [30 * step, 0, 0]) if moves else remeshed(step, True)
        for step in range(3)
    ]
    halves = [
        [mesh.extract_cells(np.arange(rank, mesh.n_cells, 2)) for mesh in steps]
        for rank in range(2)
    ]
    settings = {"scalars": "f", "threshold": 0.4}

    def work(comm):
        found = run(on(comm, filters.ReebTracking, **settings), Steps(halves[comm.rank]))
        assert found.distributed
        return columns(output(found, "Features"))

    wanted = columns(output(run(filters.ReebTracking(**settings), Steps(steps)), "Features"))
    assert_same_graph(on_threads(2, work)[0], wanted)


def test_what_needs_one_mesh_is_refused():
    steps = [carried([1, 1, 1], [step, 0, 0], False, "copy") for step in range(2)]
    tracks = th.track_hotspots(steps, scalars="f")
    with pytest.raises(th.TopoHotspotsError, match="Use the VTK data set"):
        tracks.to_xarray()
    with pytest.raises(th.TopoHotspotsError, match="no separate threshold field fits"):
        th.track_hotspots(steps, np.ones(512), scalars="f")
    with pytest.raises(th.TopoHotspotsError, match="The mesh at time 1 differs from the others"):
        th.track_hotspots(steps, scalars="f", periodic="x")
    with pytest.raises(th.TopoHotspotsError, match="time 1 is 2D and another is 3D"):
        th.track_hotspots([refined(4, (0, 4)), remeshed(0, True)])


def test_a_mesh_that_is_moved_after_tracking_is_noticed():
    steps = [carried([1, 1, 1], [0, 0, 0]) for _ in range(2)]
    tracks = th.track_hotspots(steps, scalars="f")
    steps[1].points += 1
    with pytest.raises(th.TopoHotspotsError, match="has changed since it was analysed"):
        tracks.segmentation_at(1)
