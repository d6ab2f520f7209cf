"""The ranks that work on one request. Each must make the same calls in the same order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from ..support import Array
from ..support.extent import Extent, extent_of

T = TypeVar("T")


class Communicator:
    """A communicator of one rank, and all that follows from its four exchanges."""

    rank, size, at_work = 0, 1, True

    @contextmanager
    def request(self) -> Iterator[None]:
        """Work in which an error on one rank becomes that error on all."""
        yield

    def all(self, value: T) -> list[T]:
        return [value]

    def sum(self, values: Array) -> Array:
        """Add up a contiguous array, in place."""
        return values

    def least(self, values: Array) -> Array:
        """The least at each place of a contiguous array, in place."""
        return values

    def swap(self, parcels: dict[int, T]) -> dict[int, T]:
        """Send parcels by receiver, and get them by sender, in the order of ranks."""
        return parcels

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def check(self) -> None:
        """Go on only if no rank has failed."""
        self.all(None)

    def first(self, value: Any) -> Any:
        """The value of the first rank that has one."""
        return next((given for given in self.all(value) if given is not None), None)

    def any(self, flag: object) -> bool:
        return any(self.all(bool(flag)))

    def total(self, number: Any) -> Any:
        return sum(self.all(number))

    def joined(self, rows: Array) -> Array:
        return rows if self.size == 1 else np.concatenate(self.all(rows))

    def numbered(self, count: int) -> Array:
        """The numbers of this rank's ``count`` rows, among those of all ranks in turn."""
        return sum(self.all(count)[: self.rank]) + np.arange(count, dtype=np.int64)

    def share(self, count: int, rank: int | None = None) -> slice:
        """A rank's even part of ``range(count)``."""
        rank = self.rank if rank is None else rank
        return slice(-(-count * rank // self.size), -(-count * (rank + 1) // self.size))

    def sample(self, values: Array, most: int) -> Array:
        """Evenly spaced rows of a column that runs through the ranks."""
        counts = self.all(len(values))
        stride = max(sum(counts) // most, 1)
        return self.joined(values[-sum(counts[: self.rank]) % stride :: stride])

    def extent(self, values: Array) -> Extent:
        low, high, finite, whole = zip(*self.all(extent_of(values)))
        return Extent(min(low), max(high), all(finite), all(whole))


SERIAL = Communicator()


def alone(work: Callable[[Communicator], T]) -> T:
    return work(SERIAL)
