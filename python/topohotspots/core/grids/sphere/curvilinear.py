"""Grids whose rows and columns curve over the sphere."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...geo.space import in_degrees
from ...support import Array
from .cells import corners_of, middles_of, polygon_areas
from .domains import SphereGrid


class CurvilinearGrid(SphereGrid):
    """Such as an ocean model's, whose last row may fold back on itself."""

    def __init__(
        self, vectors: Array, layers: Array, at_corners: bool, ends_at_rim: bool = False
    ) -> None:
        corners, centres = (vectors, middles_of(vectors)) if at_corners else (None, vectors)
        copies = self._repeated_columns(centres)
        if corners is None:
            how: Any = (
                {"mode": "edge"} if ends_at_rim else {"mode": "reflect", "reflect_type": "odd"}
            )
            sides = {"mode": "wrap"} if copies == 0 else how
            wider = np.pad(centres, ((0, 0), (1, 1), (0, 0)), **sides)
            corners = middles_of(np.pad(wider, ((1, 1), (0, 0), (0, 0)), **how))
        areas = polygon_areas(*corners_of(corners)) * centres.any(axis=-1)
        areas[:, : (copies or 0) // 2] = areas[:, areas.shape[1] - ((copies or 0) + 1) // 2 :] = 0
        super().__init__(*in_degrees(centres), areas, layers, copies)
        self._vectors = centres.reshape(-1, 3)
        reach = np.max([np.linalg.norm(c - centres, axis=-1) for c in corners_of(corners)], axis=0)
        self.reach = np.minimum(reach.ravel() * 1.05, 8 * np.median(reach))
        self.seams = self._seams(None if copies is None else self._folds(centres))
        along, up = (
            np.diff(centres, axis=axis)[: len(centres) - 1, : centres.shape[1] - 1]
            for axis in (1, 0)
        )
        mirrored = np.median((np.cross(along, up) * centres[:-1, :-1]).sum(axis=-1)) < 0
        self.flips = bool(layers[0, 0] > layers[-1, 0]), bool(mirrored), False

    @staticmethod
    def _repeated_columns(centres: Array) -> int | None:
        def apart(one: int, other: int) -> float:
            return float(np.median(np.linalg.norm(centres[:, one] - centres[:, other], axis=1)))

        if centres.shape[1] < 6:
            return None
        gap = apart(0, 1)
        copies = next((count for count in (1, 2) if apart(0, -count) < 0.1 * gap), None)
        return copies or (0 if apart(0, -1) < 1.5 * gap else None)

    def _folds(self, centres: Array) -> Array:
        """The vertices that lie where the row beyond the first or the last would."""
        (rows, columns, _), pairs = centres.shape, []
        for rim, inner in ((0, 1), (rows - 1, rows - 2)):
            step = centres[rim] - centres[inner]
            distance, vertex = self._tree.query(centres[rim] + step)
            found = np.flatnonzero(distance < 0.5 * np.linalg.norm(step, axis=1))
            row, column = np.divmod(vertex[found], columns)
            for side in (-1, 0, 1):
                beyond = row * columns + (column + side) % columns
                pairs.append(np.column_stack([rim * columns + found, beyond]))
        return np.concatenate(pairs)

    def in_degrees(self) -> tuple[Array, Array, Array]:
        x, y, columns = self._resampled()
        return x, y, self._stacked(columns)
