"""Our engine against what TTK made, and TTK's outputs as our inputs."""

from pathlib import Path

import numpy as np
import pytest
from harness.data import array, columns, image, output, read, run, the_error
from recordings.record import field

from topohotspots.filters import SFTHotspotSegmentation
from topohotspots.filters.arrays import add_arrays, fact
from topohotspots.filters.tree_filter import Sources

OWN = Path(__file__).parent.parent / "recordings"
MAXIMA = {
    "chicago": (144, 48),
    "temperature": (471, 54),
    "ties": (106, 90),
    "fingers": (53, 16),
    "surface": (5, 3),
}
STAGES = {"raw": 0, "simplified": 0.04}


def load(folder, stem):
    return read(next(folder.glob(f"{stem}.vt?")))


def tree(folder, backend):
    return [load(folder, f"{backend}_{part}") for part in ("nodes", "arcs", "segmentation")]


def segment(data, *ttk, **options):
    algorithm = SFTHotspotSegmentation(scalars="f", pictures=False, level=0.3, **options)
    return run(algorithm, data, None, *ttk)


def ids_of(algorithm):
    return array(output(run(algorithm), "Segmentation"), "HotspotId")


def pairs_from_arcs(nodes, arcs, f, order):
    """The elder rule on TTK's own tree."""
    site = array(nodes, "VertexId")
    below = dict(zip(site[array(arcs, "downNodeId")], site[array(arcs, "upNodeId")]))
    pairs, taken = set(), set()
    for top in sorted(
        set(below) - set(below.values()), key=lambda v: (f[v], order[v]), reverse=True
    ):
        node = top
        while node in below and node not in taken:
            taken.add(node)
            node = below[node]
        pairs.add((top, node))
    return pairs


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("case", MAXIMA)
def test_our_engine_equals_ttk(shared, case, stage):
    folder = shared / "reference/ttk" / case
    data, cells = load(folder, "input"), load(folder / stage, "path_compression")
    f, flattened = array(data, "f"), array(cells, "f")
    parts = segment(data, method="morse", persistence_threshold=STAGES[stage])
    table = columns(output(parts, "Persistence Pairs"))
    theirs = pairs_from_arcs(*tree(folder / stage, "ftm")[:2], flattened, array(cells, "f_Order"))
    assert len(theirs) == MAXIMA[case][stage == "simplified"]
    ours = set(zip(table["maximum_vertex"], table["saddle_vertex"]))
    assert ours == {(top, saddle) for top, saddle in theirs if flattened[top] > flattened[saddle]}

    basins, ids = array(cells, "f_DescendingManifold"), ids_of(parts)
    id_of = np.full(basins.max() + 1, -2)
    id_of[basins[table["maximum_vertex"]]] = table["hotspot_id"]
    compared = (flattened > f.min()) & (id_of[basins] >= 0)
    assert compared.sum() > 0.85 * (flattened > f.min()).sum()
    agreement = (ids == id_of[basins])[compared].mean()
    # TTK keeps maxima of zero persistence, whose basins we join to their neighbours'.
    assert agreement == 1 if stage == "raw" else agreement >= 0.99


def assert_same_as_our_engine(data, folder, backend, threshold):
    for method in ("superlevel", "merge_tree", "leaves", "crowns"):
        options = {"method": method, "persistence_threshold": threshold}
        ours, theirs = segment(data, **options), segment(data, *tree(folder, backend), **options)
        assert np.array_equal(ids_of(ours), ids_of(theirs)), method
    for name, column in columns(output(ours, "Persistence Pairs")).items():
        assert np.array_equal(column, columns(output(theirs, "Persistence Pairs"))[name]), name
    engines = [fact(output(one, "Segmentation"), "Engine") for one in (ours, theirs)]
    assert engines == ["TopoHotspots", "TTK"]


@pytest.mark.parametrize("backend", ["ftm", "extreem"])
@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("case", MAXIMA)
def test_recorded_trees_give_our_result(shared, case, stage, backend):
    folder = shared / "reference/ttk" / case
    assert_same_as_our_engine(load(folder, "input"), folder / stage, backend, STAGES[stage])


@pytest.mark.parametrize("backend", ["ftm", "extreem"])
def test_our_own_recordings_give_our_result(backend):
    assert_same_as_our_engine(image(field()), OWN, backend, 0.1)


def test_a_field_that_ttk_simplified_is_read_in_its_order():
    simplified = load(OWN, "path_compression")
    result = SFTHotspotSegmentation(scalars="f").analyse(Sources(simplified))
    nodes = load(OWN, "ftm_nodes")
    maxima = array(nodes, "VertexId")[array(nodes, "CriticalType") == 3]
    assert sorted(result.segments.simple.tree.maximum) == sorted(maxima)
    simplified.GetPointData().RemoveArray("f_Order")
    unordered = SFTHotspotSegmentation(scalars="f").analyse(Sources(simplified))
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
    assert fact(output(parts, "Segmentation"), "MorseEngine") == "TTK"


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
