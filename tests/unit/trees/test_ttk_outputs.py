"""TTK's outputs as our inputs, on small recordings of our own field."""

from pathlib import Path

import numpy as np
import pytest
from harness.data import array, image, job_of, output, the_error
from harness.ttk import assert_same_as_our_engine, ids_of, load, segment, tree
from recordings.record import field

from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.metadata import read_metadata
from topohotspots.filters import SFTHotspotSegmentation

OWN = Path(__file__).parents[2] / "recordings"


@pytest.mark.parametrize("backend", ["ftm", "extreem"])
def test_our_own_recordings_give_our_result(backend):
    assert_same_as_our_engine(image(field()), OWN, backend, 0.1)


def test_a_field_that_ttk_simplified_is_read_in_its_order():
    simplified = load(OWN, "path_compression")
    result = job_of(SFTHotspotSegmentation(scalars="f"), simplified)
    nodes = load(OWN, "ftm_nodes")
    maxima = array(nodes, "VertexId")[array(nodes, "CriticalType") == 3]
    assert sorted(result.segments.simple.tree.maximum) == sorted(maxima)
    simplified.GetPointData().RemoveArray("f_Order")
    unordered = job_of(SFTHotspotSegmentation(scalars="f"), simplified)
    assert len(unordered.segments.simple.tree) > len(maxima)


@pytest.mark.parametrize(
    "name", ["f_DescendingManifold", "DescendingSegmentation", "AscendingManifold"]
)
def test_morse_cells_are_taken_under_each_name(name):
    data = load(OWN, "path_compression")
    smale = name == "AscendingManifold"
    recorded = load(OWN, "morse_smale_segmentation") if smale else data
    cells = array(recorded, name if smale else "f_DescendingManifold").copy()
    given = image(array(data, "f").reshape(field().shape))
    ours = ids_of(segment(data, method="morse"))
    # Moving one point to another cell shows that the input is really used.
    site = np.flatnonzero((ours == 0) & (cells >= 0) & (array(data, "f") < 2))[0]
    cells[site] = cells[np.argmax(np.where(ours == 1, array(data, "f"), 0))]
    add_arrays(given.GetPointData(), {name: cells})
    parts = segment(data, None, None, None, given, method="morse")
    theirs = ids_of(parts)
    assert theirs[site] == 1
    assert np.array_equal(theirs >= 0, ours >= 0)
    assert (theirs != ours).sum() <= (0.2 * len(ours) if smale else 1)
    assert read_metadata(output(parts, "Segmentation"), "MorseEngine") == "TTK"


def test_the_join_tree_gives_cold_spots():
    options = {"minima": True, "method": "merge_tree", "persistence_threshold": 0}
    theirs = segment(image(field()), *tree(OWN, "join"), **options)
    assert np.array_equal(ids_of(theirs), ids_of(segment(image(field()), **options)))


@pytest.mark.parametrize(
    ("values", "inputs", "cause"),
    [
        (field(), tree(OWN, "join"), "Set its Tree Type to Split Tree"),
        (field()[::-1], tree(OWN, "ftm"), "belongs to another field"),
        (field()[::-1], tree(OWN, "ftm")[:2], "belongs to another field"),
        (field()[1:], tree(OWN, "extreem"), "belongs to another field"),
        (field(), tree(OWN, "ftm")[:1], "Connect both"),
        (field(), tree(OWN, "ftm")[::-1], "Connect the Skeleton Nodes"),
        (field(), [None, None, None, image(field())], "has no basins"),
    ],
)
def test_a_wrong_tree_gets_one_error(values, inputs, cause, vtk_log):
    algorithm = SFTHotspotSegmentation(scalars="f")
    assert cause in the_error(algorithm, vtk_log, image(values), None, *inputs)
