"""Which points of different pieces lie at one place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parallel.communicator import Communicator
from ...support import Array
from ...support.lazy import spatial

SAME_PLACE = 1e-10
"""Of the largest coordinate. Only rounding may set two copies of a point apart."""


class Contacts:
    """Rows are the points of this rank's ``rims``, end to end. Ranks speak to later ranks."""

    def __init__(self, rims: Sequence[Array], comm: Communicator, slack: float) -> None:
        self._comm, rim = comm, np.concatenate([np.zeros((0, 3)), *rims])
        tree = spatial.cKDTree(rim, balanced_tree=False)
        twins = tree.query_pairs(slack, output_type="ndarray") if len(rims) > 1 else ()
        twins = np.reshape(twins, (-1, 2)).astype(np.int64)
        owner = np.repeat(np.arange(len(rims)), [len(points) for points in rims])
        self._twins = twins[owner[twins[:, 0]] != owner[twins[:, 1]]]
        box = (tree.mins - slack, tree.maxes + slack) if len(rim) else None
        offers = {
            rank: np.flatnonzero(((rim >= other[0]) & (rim <= other[1])).all(axis=1))
            for rank, other in enumerate(comm.all(box))
            if rank > comm.rank and box and other
            if (other[0] <= box[1]).all() and (other[1] >= box[0]).all()
        }
        matches = {
            rank: tree.query(points, distance_upper_bound=slack)[1]
            for rank, points in comm.swap({r: rim[rows] for r, rows in offers.items()}).items()
        }
        self._gets = {rank: rows[rows < len(rim)] for rank, rows in matches.items()}
        taken = comm.swap({rank: rows < len(rim) for rank, rows in matches.items()})
        self._sends = {rank: offers[rank][mask] for rank, mask in taken.items() if mask.any()}

    @property
    def shared(self) -> Array:
        """The rows that have a copy."""
        rows = self._twins.ravel(), *self._gets.values(), *self._sends.values()
        return np.unique(np.concatenate(rows))

    def least(self, values: Array) -> Array:
        """For each row, the least value of its copies on this rank and on earlier ones."""
        values = values.copy()
        for rows, got in self._heard(values):
            np.minimum.at(values, rows, got)
        np.minimum.at(values, self._twins.ravel(), values[self._twins[:, ::-1].ravel()])
        return values

    def _heard(self, values: Array) -> list[tuple[Array, Array]]:
        theirs = self._comm.swap({rank: values[rows] for rank, rows in self._sends.items()})
        return [(self._gets[rank], got) for rank, got in theirs.items()]
