"""A segmentation's statistics and its tree in space, whole and in pieces."""

import numpy as np
import pytest
from harness.data import array, columns, output, run
from harness.pieces import KINDS, SPACING, boxes, cell_counts, composite, piece
from harness.ranks import on, on_threads
from vtkmodules.util.numpy_support import vtk_to_numpy

from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.core.support import TopoHotspotsError
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.fields import VtkField
from topohotspots.filters import MergeTreeInSpace, SFTHotspotSegmentation

VALUES = np.random.default_rng(4).random((5, 6, 7))


def with_other(data, on_cells):
    side = data.GetCellData() if on_cells else data.GetPointData()
    site = vtk_to_numpy(side.GetArray("SiteId"))
    add_arrays(side, {"g": np.where(site % 7 == 3, np.nan, np.sin(site))})
    return data


def segmented(comm, data):
    settings = {"method": "Superlevel Morse", "persistence": 0.2, "statistics": ["g"]}
    cut = run(on(comm, SFTHotspotSegmentation, pictures=False, **settings), data)
    assert cut.error is None
    return cut


def test_statistics_are_those_of_each_hotspots_cells():
    cut = segmented(SERIAL, data := with_other(piece(VALUES, "image", True), True))
    ids = vtk_to_numpy(output(cut, "Segmentation").GetCellData().GetArray("HotspotId"))
    table, other = columns(output(cut, "Hotspots")), vtk_to_numpy(data.GetCellData().GetArray("g"))
    assert len(table["hotspot_id"]) > 2
    for row, id_ in enumerate(table["hotspot_id"]):
        own = other[(ids == id_) & ~np.isnan(other)]
        found = [table[f"g_{name}"][row] for name in ("mean", "min", "max", "integral")]
        wanted = [own.mean(), own.min(), own.max()] if len(own) else [np.nan] * 3
        np.testing.assert_allclose(found, [*wanted, own.sum() * SPACING.prod()])
        assert table["volume"][row] == pytest.approx((ids == id_).sum() * SPACING.prod())


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_ranks_get_the_tables_of_one(kind, on_cells):
    cuts = boxes(cell_counts(VALUES, on_cells), 1)

    def work(comm):
        own = cuts[comm.rank :: comm.size]
        blocks = [with_other(piece(VALUES, kind, on_cells, box, 1), on_cells) for box in own]
        cut = segmented(comm, composite(blocks))
        assert cut.distributed
        return [columns(output(cut, name)) for name in ("Hotspots", "Persistence Pairs")]

    whole = segmented(SERIAL, with_other(piece(VALUES, kind, on_cells), on_cells))
    for found, name in zip(on_threads(3, work)[0], ("Hotspots", "Persistence Pairs")):
        wanted = columns(output(whole, name))
        assert list(found) == list(wanted)
        for column in wanted:
            np.testing.assert_allclose(found[column], wanted[column], 1e-5, 1e-9, err_msg=column)


def test_a_statistic_must_lie_where_the_field_does():
    data = piece(VALUES, "image", True)
    add_arrays(data.GetPointData(), {"g": np.zeros(data.GetNumberOfPoints())})
    cut = SFTHotspotSegmentation(scalars="f", statistics=["g"])
    with pytest.raises(TopoHotspotsError, match="Convert g to cell data"):
        cut.job.connect(source=VtkField(data)).run()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tree_runs_from_the_peaks_through_the_saddles(sign):
    ridge = sign * np.array([[[0, 9, 5, 7, 2, 4, 3, 6, -1.0]]])
    settings = {"method": "Merge Tree", "minima": sign < 0, "highlight": [2]}
    cut = run(SFTHotspotSegmentation(**settings), piece(ridge, "image", False))
    tree = output(run(MergeTreeInSpace(), output(cut, "Persistence Pairs")), "Tree")
    value = sign * array(tree, "Value")
    x = vtk_to_numpy(tree.GetPoints().GetData())[:, 0]
    np.testing.assert_array_equal(
        sign * ridge.ravel()[np.rint((x - 1 / 3) / 0.7).astype(int)], value
    )
    arcs = value[vtk_to_numpy(tree.GetLines().GetConnectivityArray()).reshape(-1, 2)].tolist()
    assert sorted(arcs) == [[3, 2], [4, 3], [5, 2], [6, 3], [7, 5], [9, 5]]
    marked = vtk_to_numpy(tree.GetCellData().GetArray("Highlighted"))[len(value) :]
    assert [arc for arc, is_marked in zip(arcs, marked) if is_marked] == [[7, 5]]
