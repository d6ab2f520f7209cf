"""Our engine against the reference results. Debian's ParaView cannot read those files."""

import numpy as np
import pytest
from harness.data import array, columns, output
from harness.ttk import assert_same_as_our_engine, ids_of, load, segment, tree

MAXIMA = {
    "chicago": (144, 48),
    "temperature": (471, 54),
    "ties": (106, 90),
    "fingers": (53, 16),
    "surface": (5, 3),
}
STAGES = {"raw": 0, "simplified": 0.04}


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


@pytest.mark.parametrize("backend", ["ftm", "extreem"])
@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("case", MAXIMA)
def test_recorded_trees_give_our_result(shared, case, stage, backend):
    folder = shared / "reference/ttk" / case
    assert_same_as_our_engine(load(folder, "input"), folder / stage, backend, STAGES[stage])
