"""Blocks without the array, or of a lower dimension, change nothing but a warning."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.data import columns, output, run, the_error
from harness.ranks import on, on_threads
from harness.steps import Steps, assert_same_graph
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkPartitionedDataSetCollection

import topohotspots as th
from topohotspots import filters
from topohotspots.datasets.blocks import blocks_of
from topohotspots.datasets.fields import VtkField
from topohotspots.datasets.merging import as_one
from topohotspots.io.inputs import FieldReading

ON_CELLS = pytest.mark.parametrize("on_cells", [False, True])
CHOSEN = pytest.mark.parametrize("scalars", [None, "T"])
NAMES = "'boundary/inlet', 'boundary/wall' for being surfaces among volumes"


def with_field(mesh, on_cells, name="T"):
    places = mesh.cell_centers().points if on_cells else mesh.points
    side = mesh.cell_data if on_cells else mesh.point_data
    side[name] = np.exp(-np.square(places - [5, 3, 3]).sum(axis=1) / 6)
    return mesh


def box(x=0):
    return pyvista.ImageData(dimensions=(7, 7, 7), origin=(x, 0, 0)).cast_to_unstructured_grid()


def case(on_cells, solid=False):
    """The hottest place is on a wall. The first block has no array."""
    wall = with_field(pyvista.Plane(center=(3, 3, 0), i_size=6, j_size=6), on_cells)
    wall["T"] = wall["T"] + 9
    inlet = pyvista.Plane(center=(0, 3, 3), direction=(1, 0, 0), i_size=6, j_size=6)
    inlet.clear_data()
    blocks = {"boundary": pyvista.MultiBlock({"inlet": inlet, "wall": wall})}
    blocks |= {"solid": with_field(box(6), on_cells, "stress")} if solid else {}
    return pyvista.MultiBlock({**blocks, "fluid": with_field(box(), on_cells)})


def warned_once(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = work()
    (message,) = (str(w.message) for w in caught if w.category is th.TopoHotspotsWarning)
    return result, message


def assert_labels(found, wanted, on_cells):
    found = pyvista.wrap(found)
    side = "cell_data" if on_cells else "point_data"
    assert found["boundary"].keys() == ["inlet", "wall"]
    assert wanted["HotspotId"].max() >= 0
    np.testing.assert_array_equal(getattr(found["fluid"], side)["HotspotId"], wanted["HotspotId"])
    for block in (*found["boundary"], *[found[name] for name in found.keys()[1:-1]]):
        assert set(getattr(block, side)["HotspotId"]) == {-1}
    assert found["boundary"]["wall"]["T"].min() >= 9


@ON_CELLS
@CHOSEN
@pytest.mark.parametrize("function", [th.segment_hotspots, th.stream_tree])
def test_tree_functions(function, scalars, on_cells, tmp_path):
    data = case(on_cells)

    def work():
        result = function(data, scalars)
        return result, result.segmentation, result.pairs

    (found, labelled, pairs), message = warned_once(work)
    wanted = function(data["fluid"], scalars)
    assert NAMES in message
    pd.testing.assert_frame_equal(pairs, wanted.pairs)
    assert_labels(labelled, wanted.segmentation, on_cells)
    assert "HotspotId" not in data["fluid"].array_names + data["boundary"]["wall"].array_names
    found.save(tmp_path)
    saved = pyvista.read(tmp_path / "segmentation.vtu")
    assert saved.n_cells == 6**3 + 200
    assert (saved["HotspotId"] >= 0).sum() == (wanted.segmentation["HotspotId"] >= 0).sum()
    assert np.nanmax(saved["T"]) > 9


def test_a_volume_without_the_array_in_a_segmentation():
    data = case(True, solid=True)
    found, message = warned_once(lambda: th.segment_hotspots(data, "T", method="superlevel"))
    wanted = th.segment_hotspots(data["fluid"], method="superlevel")
    assert f"{NAMES}; 'solid' for having no cell array 'T'" in message
    pd.testing.assert_frame_equal(found.hotspots, wanted.hotspots)
    assert_labels(found.segmentation, wanted.segmentation, True)


def test_a_field_that_knows_its_array_has_the_volume_of_its_own_blocks():
    field = VtkField(as_one(case(False, solid=True)))
    own = field.read_as(FieldReading(beside=(("T", None),)))
    assert [of.domain(False).weights.sum() for of in (field, own)] == pytest.approx([432, 216])


def test_a_function_names_the_patches_that_alone_have_an_array():
    data = case(True)
    data["boundary"]["wall"]["shear"] = np.arange(100.0)
    with pytest.raises(th.TopoHotspotsError, match=r"'shear' is only on .*: 'boundary/wall'"):
        th.segment_hotspots(data, "shear")


def test_a_method_takes_blocks():
    tracks, _ = warned_once(lambda: th.track_hotspots([case(True)] * 2, method="morse"))
    image = with_field(pyvista.ImageData(dimensions=(7, 7, 7)), True)
    wanted = th.track_hotspots([image] * 2, method="morse")
    np.testing.assert_allclose(tracks.features["size"], wanted.features["size"])
    two = pyvista.MultiBlock([with_field(box(x), True) for x in (0, 6)])
    found, wanted = (
        th.track_hotspots([of] * 2, method="morse") for of in (two, two.combine(merge_points=True))
    )
    np.testing.assert_allclose(found.features["size"], wanted.features["size"])


@ON_CELLS
@pytest.mark.parametrize(("scalars", "solid"), [(None, False), ("T", False), ("T", True)])
@pytest.mark.parametrize(
    ("function", "level"), [(th.track_hotspots, 0.5), (th.track_nested, [0.5])]
)
def test_tracking_functions(function, level, scalars, solid, on_cells):
    data = case(on_cells, solid)

    def work():
        tracks = function([data] * 2, level, scalars=scalars)
        return tracks.features, tracks.segmentation_at(1)

    (features, labelled), message = warned_once(work)
    wanted = function([data["fluid"]] * 2, level)
    assert NAMES in message
    assert ("'solid'" in message) == solid
    pd.testing.assert_frame_equal(features, wanted.features)
    assert_labels(labelled, wanted.segmentation_at(1), on_cells)


def test_statistics_are_taken_on_the_blocks_of_the_field():
    data = case(True, solid=True)
    with_field(data["fluid"], True, "stress")
    how = {"scalars": "T", "statistics": ["stress"]}
    found, _ = warned_once(lambda: th.track_hotspots([data] * 2, **how).features)
    np.testing.assert_allclose(found["stress_integral"], found["integral"])


@pytest.mark.filterwarnings("ignore:Blocks are left out")
def test_statistics_of_an_array_that_a_block_loses_are_refused():
    steps = [pyvista.MultiBlock([with_field(box(x), True) for x in (0, 6)]) for _ in range(2)]
    for block in (*steps[0], steps[1][1]):
        with_field(block, True, "rho")
    with pytest.raises(th.TopoHotspotsError, match="At time 1, an array does not lie where"):
        len(th.track_hotspots(steps, scalars="T", statistics=["rho"]).features)


FILTERS = {
    "segmentation": (filters.SFTHotspotSegmentation, "scalars", "Segmentation", "Hotspots", {}),
    "stream tree": (filters.StreamTreeAttributes, "reference", "Segmentation", "Attributes", {}),
    "tracking": (filters.ReebTracking, "scalars", "Hotspots", "Features", {}),
    "gathered": (filters.ReebTracking, "scalars", "Hotspots", "Features", {"max_gap": 1}),
    "nested": (filters.NestedTracking, "scalars", "Hotspots", "Features", {"levels": [0.5]}),
}


def fed(name, data):
    return data if name in ("segmentation", "stream tree") else Steps([data] * 2)


@ON_CELLS
@CHOSEN
@pytest.mark.parametrize("name", FILTERS)
def test_filters(name, scalars, on_cells, vtk_log):
    kind, setting, labelled, table, others = FILTERS[name]
    data, settings = (
        case(on_cells, bool(scalars)),
        {setting: scalars, "pictures": not scalars, **others},
    )
    found = run(kind(**settings), fed(name, data))
    (message,) = vtk_log.take()
    wanted = run(kind(**settings), fed(name, data["fluid"]))
    assert NAMES in message
    assert ("'solid'" in message) == bool(scalars)
    assert_same_graph(*(columns(output(of, table)) for of in (found, wanted)))
    assert_labels(output(found, labelled), pyvista.wrap(output(wanted, labelled)), on_cells)


@ON_CELLS
@pytest.mark.parametrize("name", FILTERS)
def test_a_rank_that_holds_only_patches(name, on_cells, vtk_log):
    kind, setting, labelled, table, others = FILTERS[name]
    data, settings = case(on_cells), {setting: "T", "pictures": False, **others}
    wanted = run(kind(**settings), fed(name, data["fluid"]))

    def work(comm):
        own = pyvista.MultiBlock({data.keys()[comm.rank]: data[comm.rank].copy()})
        found = run(on(comm, kind, **settings), fed(name, own))
        return columns(output(found, table)), blocks_of(output(found, labelled))

    (rows, patches), (_, (fluid,)) = on_threads(2, work)
    vtk_log.take()  # Threads share Python's warnings, so they cannot tell whose one is.
    assert_same_graph(rows, columns(output(wanted, table)))
    assert [set(pyvista.wrap(patch)["HotspotId"]) for patch in patches] == [{-1}, {-1}]
    ids = (pyvista.wrap(of)["HotspotId"] for of in (fluid, output(wanted, labelled)))
    np.testing.assert_array_equal(*ids)


def test_a_stream(vtk_log):
    found = run(filters.ReebTracking(streaming="on", relative_to="each_step"), case(True))
    (message,) = vtk_log.take()
    assert NAMES in message
    assert columns(output(found, "Features"))["peak"].max() < 1


def test_a_filter_follows_the_array_to_other_blocks(vtk_log):
    data = case(True, solid=True)
    data["boundary"]["wall"]["shear"] = np.arange(100.0)
    found = run(filters.SFTHotspotSegmentation(scalars="T"), data)
    for array, holder in (("stress", "solid"), ("shear", "boundary"), ("T", "fluid")):
        found.job.update({"scalars": array})
        found.Modified()
        labelled = pyvista.wrap(output(run(found), "Segmentation"))
        tops = {name: pyvista.MultiBlock([labelled[name]]).combine() for name in labelled.keys()}  # noqa: SIM118
        assert [name for name, top in tops.items() if top["HotspotId"].max() >= 0] == [holder]
    assert len(vtk_log.take()) == 4


def test_partitions_go_by_the_name_of_their_block():
    data, parts = vtkPartitionedDataSetCollection(), case(True)
    for index, blocks in enumerate([[parts["fluid"]], parts["boundary"], [pyvista.Line()]]):
        for place, block in enumerate(blocks):
            data.SetPartition(index, place, block)
    data.GetMetaData(1).Set(vtkCompositeDataSet.NAME(), "sides")
    _, message = warned_once(lambda: th.track_hotspots([data] * 2))
    assert "out: 'sides' for being surfaces among volumes; 'block 2' for being lines" in message


def test_a_periodic_field_keeps_its_patches():
    ring = pyvista.ImageData(dimensions=(6, 3, 1))
    ring["T"] = np.tile([1.0, 0, 0, 0, 0, 1], 3)
    data = pyvista.MultiBlock({"probe": pyvista.Line(), "ring": ring})
    tracks, _ = warned_once(lambda: th.track_hotspots([data] * 2, periodic="x"))
    labelled = tracks.segmentation_at(0)
    assert len(tracks.lifetimes) == 1
    assert [set(block["HotspotId"]) for block in labelled] == [{-1}, {-1, 0}]


def test_an_array_that_no_block_has(vtk_log):
    data, known = case(True, solid=True), "no array 'p'. Choose from: .*'T'"
    for work in (th.segment_hotspots, lambda d, name: th.track_hotspots([d] * 2, scalars=name)):
        with pytest.raises(th.TopoHotspotsError, match=known) as caught:
            work(data, "p")
        assert "'stress'" in str(caught.value)
    assert "'stress'" in the_error(filters.SFTHotspotSegmentation(scalars="p"), vtk_log, data)


def test_a_result_with_blocks_left_out_pickles():
    found, _ = warned_once(lambda: th.segment_hotspots(case(True)))
    labelled = pickle.loads(pickle.dumps(found)).segmentation
    assert [block["HotspotId"].max() for block in labelled] == [-1, -1, 0]
