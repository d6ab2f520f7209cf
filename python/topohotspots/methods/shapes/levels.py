"""Shapes on AMR data, where a corner of a fine cell may hang on the side of a coarse one."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.grids.amr import Leaves
from ...core.grids.domain import VOXEL, CellGroup, Cells
from ...core.grids.runs import Runs
from ...core.parallel.boxes import rows_within
from ...core.support import Array
from .area import Sites, sums_by_key, tags
from .rooms import Rooms


def cells_of_points(leaves: Leaves) -> Cells:
    """For point data. A face between two levels has no twin, but it is no part of the skin."""
    levels = leaves.hierarchy
    size, offsets = levels.sizes[levels.level], levels.offsets
    outwards = np.rint(2 * offsets[np.array(VOXEL)].mean(axis=1) - 1).astype(np.int64)
    skin = [levels.leaf_at(levels.corner + np.where(way > 0, size, way)) < 0 for way in outwards]
    group = CellGroup(np.arange(len(size)), levels.corners, np.array([VOXEL]))
    return Cells(levels.points, False, [group], [np.column_stack(skin)])


class Levels:
    """Cell data, whole or in pieces. Of other ranks, it needs only the blocks' boxes."""

    def __init__(self, domain: Any) -> None:
        self._domain, self._boxes = domain, domain.hierarchy

    def measure(self, runs: Runs, count: int) -> tuple[Rooms, Array, Sites]:
        """The parts' rooms, the sums of the sites within blocks, and the sites on their faces."""
        boxes, parts = self._boxes, np.repeat(runs.part, runs.length)
        centres, volumes = self._domain.masses(runs.vertices())
        rooms, sites = [], []
        for size in boxes.sizes:
            width = size * boxes.spacing
            rows = np.flatnonzero(np.isclose(volumes, width.prod(), 0.1, 0))
            part, centre = parts[rows], centres[rows]
            spread = np.broadcast_to(np.diag(width**2 / 12), (len(rows), 3, 3))
            ends = centre - width / 2, centre + width / 2
            rooms.append(Rooms(part, volumes[rows], centre, spread, *ends).merged())
            corner = np.rint(boxes.index_of(centre) - size / 2).astype(np.int64)
            sites.append(self._corners(part, corner, size))
        every = Sites.joined(sites)
        around = self._blocks_around(every.place)
        inner = (around == around[:, :1]).all(axis=1)
        outer = self._unhung(every.take(~inner), around[~inner])
        outer = outer._replace(place=boxes.at(outer.place))
        return Rooms.joined(rooms), every.take(inner).sums(count), outer

    def _corners(self, part: Array, corner: Array, size: Array) -> Sites:
        """Of cells of one size, but for those deep inside. Places are on the finest lattice."""
        offsets, width = self._boxes.offsets, size * self._boxes.spacing
        place, part = (corner[:, None] + offsets * size).reshape(-1, 3), np.repeat(part, 8)
        first, mask = sums_by_key(tags(part, *place.T), np.tile(1 << np.arange(8), len(corner)))
        first, mask = first[mask < 255], mask[mask < 255].astype(np.int64)
        inside = mask[:, None] >> np.arange(8) & 1
        vector = inside @ (2 * offsets - 1) * (width.prod() / width / 4)
        vector = np.hstack([vector, vector * self._boxes.spacing / self._boxes.spacing.prod()])
        return Sites(part[first], place[first], vector, inside.mean(axis=1))

    def _blocks_around(self, places: Array) -> Array:
        """For the eight finest cells at each place: the last of the finest blocks there, or -1."""
        boxes, around = self._boxes, np.full((len(places), 8), -1)
        order = np.argsort(boxes.box_level, kind="stable")
        for box, rows in zip(order, rows_within(places, boxes.low[order], boxes.high[order])):
            if len(rows):
                cells = places[rows, None] - boxes.offsets
                held = ((cells >= boxes.low[box]) & (cells < boxes.high[box])).all(axis=2)
                around[rows] = np.where(held, box, around[rows])
        return around

    def _unhung(self, sites: Sites, around: Array) -> Sites:
        """A site on the side of a cell hands its vector to that side's corners."""
        boxes = self._boxes
        coarsest = np.r_[boxes.box_level, len(boxes.sizes) - 1][around].min(axis=1)
        size = boxes.sizes[coarsest]
        hangs = (sites.place % size).any(axis=1)
        if not hangs.any():
            return sites
        own, size = sites.take(hangs), size[hangs]
        along = (own.place % size / size)[:, None]
        shares = np.where(boxes.offsets, along, 1 - along).prod(axis=2)
        row, corner = np.nonzero(shares)
        place = (own.place[row] // size[row] + boxes.offsets[corner]) * size[row]
        vector = own.vector[row] * shares[row, corner, None]
        handed = Sites(own.part[row], place, vector, np.zeros(len(row)))
        return Sites.joined([sites.take(~hangs), self._unhung(handed, self._blocks_around(place))])
