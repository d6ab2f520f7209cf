"""Merge trees and stream integrals, beside a sort, a sum, TTK, Higra and scikit-image."""

from __future__ import annotations

import contextlib
import importlib
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Row, in_turn, seconds
from simulated import noise

import topohotspots as th

CASES = {
    "2048² smoothed noise": ((2048, 2048), 8, 0.5, 1 / 4),
    "256³ smoothed noise": ((256, 256, 256), 4, 0.5, 1 / 4),
    "1024² white noise": ((1024, 1024), 0, 0.5, 1 / 2),
}


def segment(field: Any, method: str) -> Any:
    parts = th.segment_hotspots(field, method=method, persistence=0.04)
    return parts, parts.segmentation


def with_ttk(ttk: Any, field: Any) -> Any:
    simple = ttk.ttkTopologicalSimplificationByPersistence()
    tree, cells = ttk.ttkMergeTree(), ttk.ttkPathCompression()
    simple.SetInputDataObject(0, field.copy(deep=False))
    simple.SetPersistenceThreshold(0.04)
    simple.SetThresholdIsAbsolute(False)
    simple.SetPairType(2)
    tree.SetTreeType(1)
    tree.SetBackend(1)
    for step in (simple, tree, cells):
        if step is not simple:
            step.SetInputConnection(0, simple.GetOutputPort(0))
        step.SetDebugLevel(0)
        step.SetUseAllCores(True)
        step.SetInputArrayToProcess(0, 0, 0, 0, "f")
        step.Update()
    return tree, cells


def _peers(field: Any, values: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    """The last two build only a tree, on one thread, and with the fewest neighbours."""
    with contextlib.suppress(ImportError):
        yield "TTK", partial(with_ttk, importlib.import_module("topologytoolkit"), field)
    with contextlib.suppress(ImportError):
        higra, axes = importlib.import_module("higra"), np.eye(values.ndim, dtype=np.int64)
        grid = higra.get_nd_regular_implicit_graph(values.shape, [*axes, *-axes])
        yield "Higra's max-tree", partial(higra.component_tree_max_tree, grid, values)
    with contextlib.suppress(ImportError):
        max_tree = importlib.import_module("skimage.morphology").max_tree
        if values.size < 2**21:  # It takes minutes on more.
            yield "scikit-image's max-tree", partial(max_tree, values)


def _again(parts: Any, setting: str) -> float:
    values = itertools.count(0.05, 0.01)
    return seconds(lambda: parts.with_settings(**{setting: next(values)}).segmentation)


def rows() -> Iterator[Row]:
    for name, (shape, smoothing, of_sort, of_ttk) in CASES.items():
        field = noise(shape, smoothing)
        values, work = np.asarray(field["f"]), f"Morse cells of {name}"
        works = partial(segment, field, "morse"), partial(np.argsort, values, kind="stable")
        ours, sort = in_turn(works, 9 if len(values) < 2**21 else 3)
        yield Row(work, ours, "`np.argsort`", sort, of_sort)
        for peer, theirs in _peers(field, values.reshape(shape)):
            target = of_ttk if peer == "TTK" else None
            yield Row("The same", ours, peer, seconds(theirs, 2), target)
        yield Row(
            "A new persistence",
            _again(segment(field, "morse")[0], "persistence"),
            "the first run",
            ours,
            0.25,
        )
        first = seconds(partial(segment, field, "crowns_morse"))
        again = _again(segment(field, "crowns_morse")[0], "crown_height")
        yield Row("A new crown height", again, "the first run", first, 0.25)
    yield _streams()


def _streams() -> Row:
    field, random = noise((1024, 1024), 8), np.random.default_rng(1)
    fields = {f"field {index}": random.random(1024**2, np.float32) for index in range(64)}
    field.point_data.update(fields)
    tree, values = th.stream_tree(field, "f", list(fields)), itertools.count(0.0401, 0.0001)
    ours, total = in_turn(
        [
            lambda: tree.with_settings(persistence=next(values)),
            lambda: [column.sum() for column in fields.values()],
        ],
        9,
    )
    return Row("Stream integrals of 64 fields of 1024²", ours, "their sums", total, 3)
