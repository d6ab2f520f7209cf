"""Surfaces beside VTK's flying edges. Run by itself, it scores links beside trackpy's."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyvista
from measure import Row, in_turn
from scipy import ndimage
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

import topohotspots as th
from topohotspots.datasets.surfaces import surfaces_of

SEEDS, REACH = range(100, 110), 12.5
ADAPTIVE = {"adaptive_stop": 1.0, "adaptive_step": 0.95}
"""Without this, trackpy does not finish where many features compete."""


def rows() -> Iterator[Row]:
    coarse = np.random.default_rng(0).standard_normal((16, 16, 16)).astype(np.float32)
    field = pyvista.ImageData(dimensions=(256, 256, 256))
    field["f"] = ndimage.zoom(coarse, 16).ravel()

    def edges(level: float) -> None:
        contour = vtkFlyingEdges3D()
        contour.SetInputData(field)
        contour.SetValue(0, level)
        contour.Update()

    for level in (2.5, 1.5):
        found = th.segment_hotspots(field, "f", "superlevel", level=level, relative_threshold=False)
        works = partial(surfaces_of, found.segmentation, "f", 1), partial(edges, level)
        ours, theirs = in_turn(works, 5)
        work = f"Surfaces of {len(found.hotspots):,} hotspots in 256³"
        yield Row(work, ours, "flying edges at that level", theirs, 2)


def score_links() -> None:
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    movers, trackpy = map(importlib.import_module, ("harness.movers", "trackpy"))
    trackpy.quiet()
    print("| Motion | Ours | trackpy | trackpy with prediction |\n| --- | --- | --- | --- |")
    for flow in ("together", "apart", "vortex"):
        shares = []
        for seed in SEEDS:
            places = movers.flights(seed, flow)
            field = movers.painted(places, (400, 400), 2.5)
            table = th.track_hotspots(field, 0.01, search_distance=REACH).features
            spots = table[["x", "y"]].assign(frame=table["step"])
            predicting = trackpy.predict.NearestVelocityPredict()
            theirs = (link(spots, REACH, **ADAPTIVE) for link in (trackpy.link, predicting.link_df))
            ids = [table["hotspot_id"], *(t["particle"].reindex(table.index) for t in theirs)]
            score = partial(movers.share_right, places, spots["frame"].values, spots.values[:, :2])
            shares.append([score(each.to_numpy()) for each in ids])
        cells = (f"{np.mean(of):.1%} ({min(of):.1%})" for of in zip(*shares))
        print(f"| {flow} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    score_links()
