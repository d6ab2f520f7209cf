"""Input in blocks gives what the whole gives."""

import numpy as np
import pytest
from harness.data import array, columns, image, output, points, run, the_error
from harness.effort import examples
from harness.pieces import KINDS, boxes, cell_counts, composite, piece
from harness.steps import Steps, assert_same_graph, graph_of, ids_by_site
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.datasets.arrays import to_table
from topohotspots.filters import ReebTracking, SFTHotspotSegmentation, SpaceTimeKDE

CASES = given(
    st.integers(0, 2**31),
    st.sampled_from([(1, 9, 11), (5, 6, 7)]),
    st.booleans(),
    st.integers(0, 2),
)
SPARSE = {"threshold": 0.8, "relative_threshold": False, "pictures": False}


def cut(values, kind, on_cells, ghosts, seed):
    found = boxes(cell_counts(values, on_cells), seed)
    return composite([piece(values, kind, on_cells, box, ghosts) for box in found], seed % 2)


@pytest.mark.parametrize("on_cells", [False, True])
def test_a_spare_value_after_the_last_cell_is_no_corner(on_cells):
    values = np.random.default_rng(0).random((1, 9, 11))
    clean, spoilt = (cut(values, "unstructured", on_cells, 0, 0) for _ in range(2))
    for index in range(spoilt.GetNumberOfBlocks()):
        spoilt.GetBlock(index).GetCells().GetConnectivityArray().InsertNextValue(10**6)
    found = (graph_of(run(ReebTracking(**SPARSE), Steps([data] * 2))) for data in (spoilt, clean))
    assert_same_graph(*found)


@pytest.mark.parametrize("kind", KINDS)
@examples(12)
@CASES
def test_tracking(kind, seed, shape, on_cells, ghosts):
    steps = np.random.default_rng(seed).random((4, *shape)) - 0.12 * (shape[0] > 1)
    whole = run(ReebTracking(**SPARSE), Steps([piece(v, kind, on_cells) for v in steps]))
    parts = run(
        ReebTracking(**SPARSE), Steps([cut(v, kind, on_cells, ghosts, seed) for v in steps])
    )
    assert_same_graph(graph_of(parts), graph_of(whole))
    assert ids_by_site(output(parts, "Hotspots")) == ids_by_site(output(whole, "Hotspots"))


@examples(12)
@CASES
def test_tracking_a_cube(seed, shape, on_cells, ghosts):
    values = np.random.default_rng(seed).random((6, *shape[1:]))
    whole = run(ReebTracking(z_axis="time", **SPARSE), piece(values, "image", on_cells))
    parts = run(ReebTracking(z_axis="time", **SPARSE), cut(values, "image", on_cells, ghosts, seed))
    assert_same_graph(graph_of(parts), graph_of(whole))
    assert ids_by_site(output(parts, "Hotspots")) == ids_by_site(output(whole, "Hotspots"))


@pytest.mark.parametrize("kind", KINDS)
@examples(8)
@CASES
def test_segmentation(kind, seed, shape, on_cells, ghosts):
    values, options = np.random.default_rng(seed).random(shape), {"method": "morse", "pictures": 0}
    whole = run(SFTHotspotSegmentation(**options), piece(values, kind, on_cells))
    parts = run(SFTHotspotSegmentation(**options), cut(values, kind, on_cells, ghosts, seed))
    assert ids_by_site(output(parts, "Segmentation")) == ids_by_site(output(whole, "Segmentation"))
    assert_same_graph(*(columns(output(found, "Hotspots")) for found in (parts, whole)))


def test_the_map_of_blocks_is_the_map_of_the_whole():
    steps = np.random.default_rng(0).random((2, 4, 9, 8))
    maps = [
        output(run(ReebTracking(threshold=0.9), Steps(list(map(make, steps)))), "Map")
        for make in (lambda v: piece(v, "image", False), lambda v: cut(v, "image", False, 1, 3))
    ]
    np.testing.assert_array_equal(*(array(picture, "Color") for picture in maps))


def test_pieces_that_overlap_are_refused(vtk_log):
    twice = composite([image(np.eye(3)), image(np.eye(3), origin=(1, 0, 0))])
    assert "ghost cells" in the_error(SFTHotspotSegmentation(), vtk_log, twice)


def test_events_in_blocks_count_once():
    x, y, time = np.random.default_rng(0).uniform(0, 30, (3, 50)).round()
    kind = np.array(["b"] * 20 + ["a", "B"] * 15, object)
    first = points(
        x[:30], y[:30], Time=time[:30], Category=kind[:30], vtkGhostType=np.arange(30) >= 20
    )
    blocks = composite(
        [first, points([], []), points(x[20:], y[20:], Time=time[20:], Category=kind[20:])]
    )
    found, wanted = (
        output(run(SpaceTimeKDE(mode="cube", by_category=True), events), "Density")
        for events in (blocks, points(x, y, Time=time, Category=kind))
    )
    for name in ("Density", "Density_a", "Density_b"):
        np.testing.assert_array_equal(array(found, name), array(wanted, name))


def test_a_block_takes_the_order_of_day_and_month_from_the_others():
    def table(*dates):
        return to_table({"x": range(len(dates)), "y": range(len(dates)), "date": dates})

    blocks = composite([table("01/02/2020", "03/02/2020"), table("14/02/2020")])
    cube = output(run(SpaceTimeKDE(mode="cube"), blocks), "Density")
    assert cube.GetDimensions()[2] == 14
