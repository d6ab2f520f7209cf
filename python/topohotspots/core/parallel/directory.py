"""Records about numbered things, spread over the ranks, so that none has to hold them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support import Array
from .communicator import Communicator

_SCATTER = np.uint64(0x9E3779B97F4A7C15)


class Post:
    """Takes rows to their homes, and brings answers back in the same order."""

    def __init__(self, homes: Array, comm: Communicator) -> None:
        homes = homes.astype(np.min_scalar_type(comm.size))
        self._comm, self._order = comm, np.argsort(homes, kind="stable")
        self._cuts = np.cumsum(np.bincount(homes, minlength=comm.size))[:-1]
        self._senders: dict[int, int] = {}

    @classmethod
    def by_number(cls, numbers: Array, comm: Communicator) -> Post:
        """A face of a grid has evenly spaced numbers, which a remainder would give to one rank."""
        mixed = numbers.astype(np.uint64) * _SCATTER >> np.uint64(40)
        return cls(mixed % np.uint64(comm.size), comm)

    def send(self, *columns: Array) -> list[Array]:
        """What has arrived here, in the order of the senders' ranks."""
        parts = zip(*(np.split(column[self._order], self._cuts) for column in columns))
        got = self._comm.swap({rank: rows for rank, rows in enumerate(parts) if len(rows[0])})
        self._senders = {rank: len(rows[0]) for rank, rows in got.items()}
        return _stacked(columns, got)

    def answer(self, *columns: Array) -> list[Array]:
        """``columns`` have a row for each that arrived."""
        cuts = np.cumsum(list(self._senders.values()), dtype=np.int64)[:-1]
        parts = zip(*(np.split(column, cuts) for column in columns))
        answers = _stacked(columns, self._comm.swap(dict(zip(self._senders, parts))))
        for answer in answers:
            answer[self._order] = answer.copy()
        return answers


def _stacked(like: Sequence[Array], got: dict[int, tuple[Array, ...]]) -> list[Array]:
    return [
        np.concatenate([column[:0], *(rows[index] for rows in got.values())])
        for index, column in enumerate(like)
    ]


@dataclass(frozen=True, eq=False)
class Directory:
    """The records of the numbers that are at home on this rank. The numbers rise."""

    comm: Communicator
    numbers: Array
    records: Array

    @classmethod
    def of(cls, comm: Communicator, numbers: Array, records: Array) -> Directory:
        """With the first record that any rank gives for each number."""
        numbers, records = Post.by_number(numbers, comm).send(numbers, records)
        numbers, first = np.unique(numbers, return_index=True)
        return cls(comm, numbers, records[first])

    def ask(self, numbers: Array, unknown: float = -1) -> Array:
        post = Post.by_number(numbers, self.comm)
        rows = find_sorted(self.numbers, post.send(numbers)[0])
        records = np.full((len(rows), *self.records.shape[1:]), unknown, self.records.dtype)
        records[rows >= 0] = self.records[rows[rows >= 0]]
        return post.answer(records)[0]


def find_sorted(rising: Array, wanted: Array) -> Array:
    """Where each wanted number stands, or -1."""
    if not len(rising):
        return np.full(len(wanted), -1, np.int64)
    rows = np.searchsorted(rising, wanted).clip(max=len(rising) - 1)
    return np.where(rising[rows] == wanted, rows, -1)


def places_in_order(keys: Array, comm: Communicator) -> Array:
    """Where each key would stand if those of all ranks were sorted. Ties keep their order."""
    sample = np.sort(comm.sample(keys, 64 * comm.size))
    borders = sample[len(sample) * np.arange(1, comm.size) // comm.size] if len(sample) else sample
    post = Post(np.searchsorted(borders, keys), comm)
    (arrived,) = post.send(keys)
    places = np.empty(len(arrived), np.int64)
    places[np.argsort(arrived, kind="stable")] = comm.numbered(len(arrived))
    return post.answer(places)[0]
