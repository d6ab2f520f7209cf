"""A merge tree on several ranks is that of one."""

import itertools
import pickle

import numpy as np
import pytest
from harness.data import array, columns, output, run
from harness.effort import examples
from harness.pieces import KINDS, composite, piece
from harness.ranks import compare_trees, on, on_threads
from harness.steps import assert_same_graph
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.core.grids.domain import Image
from topohotspots.core.grids.patches.numbered import Numbered
from topohotspots.core.grids.patches.numbers import BoxNumbers
from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.core.parallel.directory import places_in_order
from topohotspots.core.support.progress import batches
from topohotspots.datasets.arrays import add_arrays, from_array
from topohotspots.filters import HotspotAnalysis, SFTHotspotSegmentation, SimulatedOutbreak
from topohotspots.methods.outbreaks import scan
from topohotspots.methods.topology.ordered_field import OrderedField
from topohotspots.methods.topology.shared import shared_tree
from topohotspots.methods.topology.tree import build_tree

HALVES = np.array([[[0, 0, 0], [5, 8, 0]], [[5, 0, 0], [10, 8, 0]]])


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@examples(2)
@given(st.integers(0, 2**31), st.sampled_from([2, 3, 8]))
def test_pairs_labels_and_integrals(kind, on_cells, seed, ranks):
    on_threads(ranks, lambda comm: compare_trees(seed, kind, on_cells, comm))


@pytest.mark.parametrize("kind", ["image", "unstructured"])
def test_on_the_numpy_path(kind, monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", "0")
    for seed, on_cells in ((7, False), (25, True)):
        on_threads(3, lambda comm: compare_trees(seed, kind, on_cells, comm))  # noqa: B023


def test_vertex_ids_have_64_bits():
    """Two small boxes at the far end of a grid of 2⁶⁰ vertices."""
    values, whole = np.random.default_rng(0).integers(0, 5, (4, 5, 9)) * 1.0, np.full(3, 2**20)
    corner, unit = whole - values.shape, (np.zeros(3), np.ones(3))

    def work(comm):
        own = values[:, :, 4 * comm.rank :][:, :, :5]
        box = BoxNumbers(corner + (0, 0, 4 * comm.rank), np.array(own.shape), whole)
        domain = Numbered([Image(own.shape, *unit)], [box], np.zeros((0, 2), np.int64), comm)
        return shared_tree(domain, own.ravel(), False, name="f", frame=None)

    field = OrderedField.of(
        Image(values.shape, *unit), values.ravel(), None, False, name="f", frame=None
    )
    wanted, numbers = build_tree(field), BoxNumbers(corner, np.array(values.shape), whole)
    for tree in on_threads(2, work):
        assert tree.maximum.min() > 2**59
        np.testing.assert_array_equal(tree.maximum, numbers.of(wanted.maximum))
        np.testing.assert_array_equal(tree.saddle, numbers.of(wanted.saddle))
        np.testing.assert_array_equal(tree.parent, wanted.parent)


@pytest.mark.parametrize(
    ("seed", "kind", "on_cells", "reading"),
    [
        (1, "image", False, {"periodic": "xyz"}),
        (9, "rectilinear", True, {"geographic": True}),
    ],
)
def test_ranks_share_a_grid_with_seams(seed, kind, on_cells, reading):
    on_threads(2, lambda comm: compare_trees(seed, kind, on_cells, comm, **reading))


def test_no_rank_is_sent_the_field():
    y, x = np.mgrid[:400, :400] / 40
    values = (np.sin(x) * np.cos(y) + x / 50)[None]

    def work(comm):
        heard, exchange = [], comm.all
        comm.all = lambda value: (heard.append(got := exchange(value)), got)[1]
        box = np.array([[0, 133 * comm.rank, 0], [399, 133 * comm.rank + 133, 0]])
        cut = on(comm, SFTHotspotSegmentation, pictures=False)
        assert run(cut, piece(values, "image", False, box)).error is None
        return len(pickle.dumps(heard))

    assert max(on_threads(3, work)) < values.nbytes / 4


def tables_of(blocks, **settings):
    def work(comm):
        cut = on(comm, SFTHotspotSegmentation, pictures=False, persistence_threshold=0, **settings)
        run(cut, composite(blocks[comm.rank :: comm.size]))
        return columns(output(cut, "Hotspots")), cut.distributed

    return on_threads(2, work)[0], work(SERIAL)[0]


def test_a_mesh_without_global_ids_is_numbered_as_if_it_were_gathered():
    values = np.random.default_rng(1).integers(0, 4, (1, 9, 11)) * 1.0
    blocks = [piece(values, "unstructured", False, box) for box in HALVES]
    for block in blocks:
        block.GetPointData().RemoveArray("SiteId")
    (found, distributed), wanted = tables_of(blocks)
    assert distributed
    assert_same_graph(found, wanted)


def test_grids_that_each_count_from_zero_join_by_their_places():
    values = np.random.default_rng(2).random((1, 9, 11))
    blocks = [piece(values, "structured", False, box) for box in HALVES]
    blocks[1].SetExtent(0, 5, 0, 8, 0, 0)
    (found, distributed), wanted = tables_of(blocks)
    assert distributed
    assert_same_graph(found, wanted)


def test_copies_of_a_point_that_differ_get_the_first_value():
    values = np.random.default_rng(3).random((1, 9, 11))
    blocks = [piece(values, "image", False, box) for box in HALVES]
    wanted = tables_of(blocks)[1]
    array(blocks[1], "f")[::6] += 0.4
    assert_same_graph(tables_of(blocks)[0][0], wanted)


@pytest.mark.parametrize("cause", ["order", "backwards"])
def test_what_needs_the_whole_field_is_gathered(cause):
    values = np.random.default_rng(4).integers(0, 4, (1, 9, 11)) * 1.0
    blocks = [piece(values, "rectilinear", False, box) for box in HALVES]
    for block in blocks:
        if cause == "order":
            add_arrays(block.GetPointData(), {"f_Order": -array(block, "SiteId")})
        if cause == "backwards":
            from_array(block.GetYCoordinates())[:] *= -1
    (found, distributed), wanted = tables_of(blocks)
    assert not distributed
    assert_same_graph(found, wanted)


@examples(10)
@given(st.lists(st.lists(st.integers(-3, 400), max_size=300), min_size=1, max_size=4))
def test_places_in_order(shares):
    found = on_threads(
        len(shares), lambda c: places_in_order(np.array(shares[c.rank], np.int64), c)
    )
    keys = list(itertools.chain(*shares))
    np.testing.assert_array_equal(
        np.concatenate(found), np.argsort(np.argsort(keys, kind="stable"))
    )


def test_each_rank_permutes_its_share_of_the_dates(monkeypatch):
    events, shares, real = run(SimulatedOutbreak(count=300)).GetOutputDataObject(0), [], batches
    monkeypatch.setattr(scan, "batches", lambda *job: (shares.append(job[1]), real(*job))[1])

    def work(comm):
        findings = on(comm, HotspotAnalysis, replicates=20, pictures=False)
        run(findings, composite([events] * comm.is_root))
        return findings.job.search.null.maxima if comm.is_root else None

    np.testing.assert_array_equal(on_threads(3, work)[0], work(SERIAL))
    assert sorted(shares) == [6, 7, 7, 20]
