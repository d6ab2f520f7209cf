"""Recorded outputs of TTK, and the segmentation of them."""

import numpy as np

from topohotspots.datasets.metadata import read_metadata
from topohotspots.filters import SFTHotspotSegmentation

from .data import array, columns, output, read, run


def load(folder, stem):
    return read(next(folder.glob(f"{stem}.vt?")))


def tree(folder, backend):
    return [load(folder, f"{backend}_{part}") for part in ("nodes", "arcs", "segmentation")]


def segment(data, *ttk, **options):
    algorithm = SFTHotspotSegmentation(scalars="f", pictures=False, level=0.3, **options)
    return run(algorithm, data, None, *ttk)


def ids_of(algorithm):
    return array(output(run(algorithm), "Segmentation"), "HotspotId")


def assert_same_as_our_engine(data, folder, backend, threshold):
    for method in ("superlevel", "merge_tree", "leaves", "crowns"):
        options = {"method": method, "persistence_threshold": threshold}
        ours, theirs = segment(data, **options), segment(data, *tree(folder, backend), **options)
        assert np.array_equal(ids_of(ours), ids_of(theirs)), method
    for name, column in columns(output(ours, "Persistence Pairs")).items():
        np.testing.assert_array_equal(
            column, columns(output(theirs, "Persistence Pairs"))[name], name
        )
    engines = [read_metadata(output(one, "Segmentation"), "Engine") for one in (ours, theirs)]
    assert engines == ["TopoHotspots", "TTK"]
