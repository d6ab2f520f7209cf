"""Hidden cells are ghosts where they are copies, and blanking where they are not."""

import numpy as np
import pytest
from harness.conduit import (
    DUPLICATE,
    HIDDEN_CELL,
    HIDDEN_POINT,
    MESHES,
    channel,
    mesh,
    particles,
    with_hidden_points,
)
from harness.data import array, columns, output, run, the_error
from harness.effort import examples
from harness.pieces import boxes, cell_counts, composite
from harness.ranks import on, on_threads
from harness.steps import Steps, assert_same_graph, graph_of, ids_by_site
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.datasets.blocks import blocks_of
from topohotspots.datasets.hidden_ghosts import without_hidden_ghosts
from topohotspots.datasets.merging import as_one
from topohotspots.filters import ReebTracking, SFTHotspotSegmentation, SpaceTimeKDE

SEEDS, SHAPES = st.integers(0, 2**31), st.sampled_from([(1, 9, 11), (5, 6, 7)])
SPARSE = {"threshold": 0.8, "relative_threshold": False, "pictures": False, "scalars": "f"}


def random_steps(seed, shape):
    return np.random.default_rng(seed).random((3, *shape)) - 0.12 * (shape[0] > 1)


def assert_tracks_alike(wholes, pieces, ranks, holder, **settings):
    """``pieces`` has a list for each step, which is dealt out to the ranks."""

    def work(comm):
        steps = [holder(parts[comm.rank :: comm.size]) for parts in pieces]
        found = run(on(comm, ReebTracking, **SPARSE, **settings), Steps(steps))
        assert found.error is None
        return comm.is_root and graph_of(found), ids_by_site(output(found, "Hotspots"))

    whole = run(ReebTracking(**SPARSE, **settings), Steps(wholes))
    graphs, ids = zip(*(on_threads(ranks, work) if ranks > 1 else [work(SERIAL)]))
    assert_same_graph(graphs[0], graph_of(whole))
    assert sorted(set().union(*ids)) == ids_by_site(output(whole, "Hotspots"))


def assert_segments_alike(whole, pieces, ranks, holder):
    def work(comm, data=None):
        data = data or holder(pieces[comm.rank :: comm.size])
        found = run(on(comm, SFTHotspotSegmentation, scalars="f", pictures=False), data)
        return columns(output(found, "Hotspots")), ids_by_site(output(found, "Segmentation"))

    table, wanted = work(SERIAL, whole)
    tables, ids = zip(*(on_threads(ranks, work) if ranks > 1 else [work(SERIAL)]))
    assert_same_graph(tables[0], table)
    assert sorted(set().union(*ids)) == wanted


def several_boxes(cells, seed):
    return next(found for n in range(99) if len(found := boxes(cells, seed + n)) > 1)


@pytest.mark.parametrize("kind", MESHES)
@examples(5)
@given(SEEDS, SHAPES, st.booleans(), st.integers(1, 2), st.booleans(), st.integers(1, 3))
def test_hidden_copies_are_ghosts(kind, seed, shape, on_cells, depth, walls, ranks):
    steps = random_steps(seed, shape)
    cuts = several_boxes(cell_counts(steps[0], on_cells), seed)
    pieces = [[mesh(v, kind, on_cells, box, depth, walls=walls) for box in cuts] for v in steps]
    wholes = [mesh(values, kind, on_cells) for values in steps]
    assert_tracks_alike(wholes, pieces, ranks, (composite, channel)[seed % 2])


@pytest.mark.parametrize("kind", MESHES)
@examples(4)
@given(SEEDS, SHAPES, st.booleans(), st.integers(1, 2), st.booleans(), st.integers(1, 3))
def test_ghosts_that_are_marked_on_points(kind, seed, shape, shared, depth, walls, ranks):
    steps = random_steps(seed, shape)
    cuts = several_boxes(cell_counts(steps[0], False), seed)
    pieces = [
        [with_hidden_points(values, kind, box, depth, shared, walls) for box in cuts]
        for values in steps
    ]
    wholes = [mesh(values, kind, False) for values in steps]
    assert_tracks_alike(wholes, pieces, ranks, (composite, channel)[seed % 2])


@pytest.mark.parametrize("kind", MESHES[:3])
@examples(4)
@given(SEEDS, SHAPES, st.booleans(), st.integers(1, 3))
def test_the_grids_of_conduit_have_the_merge_tree_of_the_whole(kind, seed, shape, on_cells, ranks):
    values, flag = random_steps(seed, shape)[0], (DUPLICATE, HIDDEN_CELL)[seed % 2]
    cuts = several_boxes(cell_counts(values, on_cells), seed)
    pieces = [mesh(values, kind, on_cells, box, seed % 3, flag) for box in cuts]
    assert_segments_alike(mesh(values, kind, on_cells), pieces, ranks, channel)


def halves(cells):
    middle = cells // (2, 1, 1)
    return np.array([0 * cells, middle]), np.array([middle * (1, 0, 0), cells])


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("count", [1, 2])
def test_ghosts_beyond_a_periodic_face_are_no_part_of_the_period(on_cells, count):
    steps = random_steps(1, (1, 9, 11))
    steps[:, :, 4, [0, -1]] = 1
    cuts = halves(cell_counts(steps[0], on_cells)) if count > 1 else [None]
    pieces = [[mesh(v, "uniform", on_cells, box, 2, walls=True) for box in cuts] for v in steps]
    wholes = [mesh(values, "uniform", on_cells) for values in steps]
    assert_tracks_alike(wholes, pieces, count, channel, periodic="xy")


@pytest.mark.parametrize("kind", MESHES)
@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("flag", [DUPLICATE, HIDDEN_CELL])
def test_a_hole_across_the_border_stays_a_hole(kind, on_cells, flag):
    steps = random_steps(2, (1, 9, 11)) + 0.3
    cells = cell_counts(steps[0], on_cells)
    hole = np.zeros(np.maximum(cells, 1)[::-1], bool)
    hole[:, 2:6, 3:8] = True
    pieces = [
        [mesh(v, kind, on_cells, box, 1, flag, blank=hole) for box in halves(cells)] for v in steps
    ]
    wholes = [mesh(values, kind, on_cells, blank=hole) for values in steps]
    assert_tracks_alike(wholes, pieces, 2, composite)


@pytest.mark.parametrize("kind", MESHES)
def test_blanked_layers_stay_where_nothing_is_a_copy(kind):
    values, rim = random_steps(3, (1, 8, 10))[0], np.ones((1, 8, 10), bool)
    rim[:, 2:-1, 1:-2] = False
    one = mesh(values, kind, True, blank=rim)
    two = [mesh(values, kind, True, box, blank=rim) for box in halves(cell_counts(values, True))]
    for data in (one, composite([one]), composite(two)):
        assert without_hidden_ghosts(data, SERIAL) is data
        found = run(SFTHotspotSegmentation(scalars="f", pictures=False), data)
        ids = dict(ids_by_site(output(found, "Segmentation")))
        assert len(ids) == rim.size
        assert {ids[site] for site in np.flatnonzero(rim)} == {-1}


def test_cells_under_finer_blocks_are_no_copies():
    """At a ratio of 3, a coarse cell has its centre and its corners in common with fine ones."""
    covered = np.zeros((1, 3, 3), bool)
    covered[..., 0] = True
    coarse = mesh(np.ones((1, 3, 3)), "uniform", True, blank=covered)
    fine = mesh(np.ones((1, 9, 3)), "uniform", True)
    fine.SetSpacing(np.divide(coarse.GetSpacing(), 3))
    meshes = [run(vtkAppendFilter(), grid).GetOutput() for grid in (coarse, fine)]
    for data in map(composite, ([coarse, fine], meshes)):
        assert without_hidden_ghosts(data, SERIAL) is data


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_piece_of_nothing_but_ghosts_is_empty(ranks):
    values = random_steps(4, (1, 9, 11))[0]
    cuts = [*halves(cell_counts(values, True)), np.array([[4, 4, 0], [4, 4, 0]])]
    pieces = [mesh(values, "uniform", True, box, 1) for box in cuts[::-1]]
    assert_segments_alike(mesh(values, "uniform", True), pieces, ranks, composite)


def test_blocks_are_merged_without_their_hidden_ghosts():
    values = random_steps(4, (1, 9, 11))[0]
    pieces = [mesh(values, "uniform", True, box, 1) for box in halves(cell_counts(values, True))]
    np.testing.assert_array_equal(array(as_one(composite(pieces)), "f"), values.ravel())


def test_points_that_leave_a_gap_on_one_side_are_refused(vtk_log):
    values = random_steps(5, (1, 9, 11))[0]
    left, right = halves(cell_counts(values, False))
    left[1, 0] -= 1
    pieces = [mesh(values, "uniform", False, left)]
    pieces.append(with_hidden_points(values, "uniform", right, 1, shared=False))
    error = the_error(SFTHotspotSegmentation(scalars="f"), vtk_log, channel(pieces))
    assert "Mark their ghosts on the cells" in error


def test_ghost_particles_of_conduit_count_once():
    places = np.random.default_rng(6).random((60, 3))
    flags = (HIDDEN_POINT * (np.arange(45) >= 30)).astype(np.uint8)
    parts = [particles(rows[:45], vtkGhostType=flags) for rows in (places, places[::-1])]
    found, wanted = (
        array(output(run(SpaceTimeKDE(dimensions=3, resolution=12), data), "Density"), "Density")
        for data in (channel(parts), particles(places))
    )
    np.testing.assert_allclose(found, wanted, rtol=1e-5)


def test_a_cropped_block_outlives_its_input():
    values = random_steps(7, (6, 3, 4))[0]
    box = np.array([[0, 0, 2], [4, 3, 4]])
    data = mesh(values, "structured", True, box, 1, DUPLICATE)
    (block,) = blocks_of(data)
    array(data, "f")[:] = 0
    np.testing.assert_array_equal(array(block, "f"), values[2:4].ravel())
