"""Places within places. A parent's values are the sums of its children's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.events.locations import Locations
from ...core.events.places import PlaceNames, Places
from ...core.support import Array, TopoHotspotsError, listing
from ...core.support.lazy import require, sparse

COLUMNS, GRID, CLUSTERS, FLAT = KINDS = ("Columns", "Grid", "Clusters", "Flat")
ROOT = -1
_SIDE, _CLUSTERS, _FEW = 8, 16, 64


@dataclass(frozen=True, eq=False)
class Level:
    title: str
    names: Array
    parent: Array
    locations: Locations
    sums: Any
    """Sparse, places × steps."""
    population: Array | None
    first_id: int

    def __len__(self) -> int:
        return len(self.parent)

    def values(self, per: float | None) -> Any:
        if per is None or self.population is None:
            return self.sums
        people = np.where(self.population > 0, self.population, np.inf)
        return sparse.diags(per / people) @ self.sums


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Ids run through the levels from the top down."""

    places: Places
    times: Array
    levels: Sequence[Level]

    @cached_property
    def names(self) -> Array:
        return np.concatenate([level.names for level in self.levels])

    @cached_property
    def on_a_grid(self) -> bool:
        return self.levels[-1].locations.on_a_grid()

    def locate(self, id_: int) -> tuple[int, int]:
        """An id's level and its row there. The root is level -1."""
        depth = int(np.searchsorted([level.first_id for level in self.levels], id_, "right")) - 1
        return depth, id_ - self.levels[depth].first_id if depth >= 0 else 0

    def path(self, id_: int) -> list[int]:
        """The ids from the top level down to this one."""
        (depth, row), ids = self.locate(id_), []
        for level in reversed(self.levels[: depth + 1]):
            ids.append(level.first_id + row)
            row = int(level.parent[row])
        return ids[::-1]

    def ancestors(self, rows: Array, depth: int, above: int) -> Array:
        for level in reversed(self.levels[above + 1 : depth + 1]):
            rows = level.parent[rows]
        return rows

    def find(self, text: str) -> int:
        """A name, a path such as ``New York/Kings``, or ``#`` and an id."""
        if text[:1] == "#" and text[1:].isdigit() and int(text[1:]) < len(self.names):
            return int(text[1:])
        folded = np.array([name.casefold() for name in self.names], object)
        for *above, leaf in ([text], text.split("/")):
            wanted = [part.strip().casefold() for part in above]
            for id_ in np.flatnonzero(folded == leaf.strip().casefold()).tolist():
                path = folded[self.path(id_)[:-1]].tolist()
                if path[len(path) - len(wanted) :] == wanted:
                    return id_
        raise TopoHotspotsError(
            f"There is no place {text!r}. The top level has: {listing(self.levels[0].names, 8)}."
        )


def build_hierarchy(places: Places, kind: str, step: float) -> Hierarchy:
    times, sums = places.steps(step)
    above = {
        COLUMNS: lambda _: places.labels[:-1],
        GRID: _cells,
        CLUSTERS: _clusters,
        FLAT: lambda _: [],
    }
    count, levels = len(places.locations), list[Level]()
    group, first_id = np.zeros(count, np.int64), 0
    for labels in [*above[kind](places), places.labels[-1]]:
        last = labels is places.labels[-1]
        node = np.arange(count) if last else group * len(labels.texts) + labels.codes
        _, first, node = np.unique(node, return_index=True, return_inverse=True)
        members = sparse.csr_matrix((np.ones(count), (node, np.arange(count))))
        people = None if places.population is None else members @ np.nan_to_num(places.population)
        locations = places.locations if last else places.locations.means(node, len(first))
        names = np.array(labels.texts, object)[labels.codes[first]]
        if levels:  # A place without a name of its own is all of its parent.
            names = np.where(names == "", levels[-1].names[group[first]], names)
        parent, totals = group[first], members @ sums
        levels.append(Level(labels.title, names, parent, locations, totals, people, first_id))
        group, first_id = node, first_id + len(first)
    return Hierarchy(places, times, levels)


def _with_unplaced(places: Places, title: str, codes: Array, texts: list[str]) -> PlaceNames:
    everywhere = np.full(len(places.locations), len(texts))
    everywhere[places.locations.known] = codes
    return PlaceNames(title, everywhere, [*texts, "No position"])


def _cells(places: Places) -> list[PlaceNames]:
    points = places.on_map(places.locations)[places.locations.known]
    side = float(np.ptp(points, axis=0).max()) * (1 + 1e-9) if len(points) else 0
    grids = list[PlaceNames]()
    while side and len(grids) < 4 and (not grids or np.bincount(grids[-1].codes).max() > 2 * _FEW):
        side /= _SIDE
        cells = (points - points.min(axis=0)) // side
        corner, codes = np.unique(cells @ [1, 1j], return_inverse=True)
        texts = [f"Cell {len(grids) + 1}: {z.real:.0f}, {z.imag:.0f}" for z in corner.tolist()]
        title = f"{places.frame.format_length(side)} cell"
        grids.append(_with_unplaced(places, title, codes, texts))
    return grids


def _clusters(places: Places) -> list[PlaceNames]:
    """k-means within k-means, from evenly spaced starts, so that every run gives the same."""
    points, vq = places.locations.points[places.locations.known], require("scipy.cluster.vq")
    group, levels = np.zeros(len(points), np.int64), []
    depths = max(math.ceil(math.log(len(points) / _FEW, _CLUSTERS)), 1) if len(points) else 0
    for depth in range(depths):
        codes = group * _CLUSTERS
        for rows in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
            distinct = np.unique(points[rows], axis=0)
            count = min(_CLUSTERS, math.ceil(math.sqrt(len(distinct))))
            centres = distinct[np.linspace(0, len(distinct) - 1, count).astype(np.int64)]
            means = vq.kmeans(points[rows], centres, thresh=1e-4 * np.ptp(distinct) + 1e-300)[0]
            codes[rows] += vq.vq(points[rows], means)[0]
        group = np.unique(codes, return_inverse=True)[1]
        texts = [f"Cluster {depth + 1}.{index}" for index in range(group.max() + 1)]
        levels.append(_with_unplaced(places, "cluster", group, texts))
    return levels
