"""Random fields through a released TTK, and its trees through our filters."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import pyvista
from harness.data import columns, output
from harness.ttk import ids_of, segment

from topohotspots.datasets.files import write_dataset

SCRIPT = Path(__file__).parents[1] / "harness/run_ttk.py"
CASES = [(kind, seed) for kind in ("2d", "3d", "triangles", "tetrahedra") for seed in range(6)]


def field(kind, seed):
    """A third of the fields take only five values, so most neighbours tie."""
    random = np.random.default_rng(seed)
    if kind in ("2d", "3d"):
        data = pyvista.ImageData(dimensions=(19, 14, 1) if kind == "2d" else (8, 7, 6))
    elif kind == "triangles":
        points = pyvista.PolyData(random.random((250, 3)) * [1, 1, 0])
        data = points.delaunay_2d().cast_to_unstructured_grid()
    else:
        data = pyvista.ImageData(dimensions=(7, 6, 6)).to_tetrahedra(6, pass_cell_ids=False)
    data["f"] = random.integers(0, [5, 60, 10**6][seed % 3], data.n_points).astype(float)
    return data


@pytest.fixture(scope="module")
def trees(released_ttk, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ttk")
    for kind, seed in CASES:
        data = field(kind, seed)
        write_dataset(folder / f"{kind}{seed}.vt{'i' if kind[1] == 'd' else 'u'}", data)
    done = subprocess.run([released_ttk, "-I", SCRIPT, folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize("minima", [False, True])
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_its_tree_gives_our_hotspots(trees, kind, seed, minima):
    data, stem = field(kind, seed), f"{kind}{seed}_{'join' if minima else 'split'}"
    tree = [pyvista.read(file) for file in sorted(trees.glob(f"{stem}/*"))]
    for method in ("superlevel", "merge_tree", "leaves", "crowns"):
        for threshold in (0, 0.3):
            how = {"method": method, "persistence_threshold": threshold, "minima": minima}
            ours, theirs = segment(data, **how), segment(data, *tree, **how)
            np.testing.assert_array_equal(ids_of(ours), ids_of(theirs))
            pairs = [columns(output(one, "Persistence Pairs")) for one in (ours, theirs)]
            np.testing.assert_equal(*pairs)
            assert threshold or len(pairs[0]["hotspot_id"]) > 3
    # Without our reading of its tree: its leaves hold all our peaks, and no others but flat ones.
    nodes = tree[0]
    leaves = set(nodes["VertexId"][nodes["CriticalType"] == (0 if minima else 3)])
    whole = output(segment(data, persistence_threshold=0, minima=minima), "Persistence Pairs")
    peaks = set(columns(whole)["maximum_vertex"])
    assert peaks == leaves if seed % 3 == 2 else peaks <= leaves
