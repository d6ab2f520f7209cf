"""A scalar field over time, read a step at a time."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...native import available
from ...native import tracking as kernels
from ..geo.frame import Frame
from ..geo.readout import Readout
from ..parallel.communicator import SERIAL, Communicator
from ..support import Array, TopoHotspotsError
from ..support.progress import batches
from .domain import Domain
from .meshes import StepMeshes

_POINTS_AT_ONCE = 2**19


@dataclass(eq=False)
class Series:
    """Keeps the slices that it has read while they fit in ``budget`` bytes."""

    times: Array
    domain: Domain
    read: Callable[[int], Array]
    frame: Frame
    name: str
    method: str = ""
    """How the field was made, for a picture's subtitle."""
    budget: float = 0
    whole: Array | None = None
    """Steps × vertices, if all are in memory anyway."""
    first: int = 0
    """The step at which ``whole`` begins."""
    clock: Array | None = None
    """The times as a pipeline counts them, if that is not in days since 1970."""
    cycle: str = ""
    """For a climatology: "month" or "dayofyear", which its times count."""
    read_block: Callable[[slice], Array] | None = None
    """Several steps at once, where that is faster."""
    reach: float = 0
    """For a density: how long before and after an event it counts."""
    meshes: StepMeshes | None = None
    """If steps may differ in their mesh. Once one does, ``domain`` is the room of them all."""
    _cache: dict[int, Array] = field(default_factory=dict, init=False, repr=False)
    _peaks: Array | None = field(default=None, init=False, repr=False)

    def values(self, step: int) -> Array:
        """One value for each vertex, with NaN outside the domain."""
        if step in self._cache:
            return self._cache[step]
        values = self.read(step)
        if self.meshes and self.meshes.swept is not None:
            self.domain = self.meshes.swept
        # All ranks must keep the same steps, or some would read one alone.
        if (len(self._cache) + 1) * max(self.domain.comm.all(values.nbytes)) <= self.budget:
            # A copy, because a VTK source may reuse its buffer.
            self._cache[step] = values = values.copy()
        return values

    @property
    def mesh_changes(self) -> bool:
        """As far as the steps have been read."""
        return self.meshes is not None and self.meshes.swept is not None

    def domain_at(self, step: int) -> Domain:
        """The vertices that ``values(step)`` lie on. Read those first."""
        return self.meshes.domain(step) if self.meshes and self.mesh_changes else self.domain

    def keep_up_with(self, other: Series) -> None:
        """Of another array of the same data sets, which must lie on the same meshes."""
        if self.meshes and other.meshes:
            self.meshes.follow(other.meshes)
            self.domain = self.domain if self.meshes.swept is None else self.meshes.swept

    def blocks(self, task: str) -> Iterator[tuple[slice, Array]]:
        """All steps in turn, a few at a time. Those of a block have one mesh."""
        if self.whole is not None:
            for steps in batches(task, len(self.whole), 64 * _POINTS_AT_ONCE // len(self.domain)):
                yield slice(self.first + steps.start, self.first + steps.stop), self.whole[steps]
            return
        vertices = self.domain.comm.total(len(self.domain))
        for steps in batches(task, len(self.times), _POINTS_AT_ONCE // vertices):
            if self.read_block:
                yield steps, self._block(steps)
                continue
            # Copied one by one, because a VTK source may reuse its buffer.
            rows = [self.values(step).copy() for step in range(steps.start, steps.stop)]
            if self.mesh_changes or len(rows) == 1:
                for step, row in enumerate(rows, steps.start):
                    yield slice(step, step + 1), row[None]
            else:
                yield steps, np.stack(rows)

    def _block(self, steps: slice) -> Array:
        assert self.read_block
        return self.read_block(steps)

    def extremes(self, sign: int) -> Array:
        """The highest value at each step, or for -1 the lowest."""
        if sign > 0:
            return self.peaks()
        lows = (highest_of(-b, self.domain.comm) for _, b in self.blocks(f"Reading {self.name}"))
        return -np.concatenate([[], *lows])

    def peaks(self) -> Array:
        """The highest value at each step."""
        if self._peaks is None:
            blocks = self.blocks(f"Reading {self.name}")
            peaks = (highest_of(b, self.domain.comm) for _, b in blocks)
            self._peaks = np.concatenate([[], *peaks])
        return self._peaks

    @property
    def on_clock(self) -> Array:
        return self.times if self.clock is None else self.clock

    @property
    def readouts(self) -> dict[str, Readout]:
        return self.frame.readouts(self.name, self.domain.dimension)

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)

    def check_unchanged(self) -> None:
        """Raise if ``whole`` is no longer what was analysed."""


@dataclass(eq=False)
class BorrowedSeries(Series):
    """A script's own values, too large to copy. If the script edits them, that is an error."""

    def __post_init__(self) -> None:
        # NumPy's and the kernel's differ, and a pickle may meet both. 0 is a step not yet seen.
        self._checksums = np.zeros((2, len(self.times)), np.uint64)
        self._peaks = None if self.whole is None else self._checked_peaks(0, self.whole)

    def values(self, step: int) -> Array:
        self._checked_peaks(step, (values := super().values(step))[None])
        return values

    def _block(self, steps: slice) -> Array:
        self._checked_peaks(steps.start, block := super()._block(steps))
        return block

    def check_unchanged(self) -> None:
        if self.whole is not None:
            self._checked_peaks(0, self.whole)

    def _checked_peaks(self, first: int, block: Array) -> Array:
        peaks, checksums = _peaks_and_checksums(block)
        known = self._checksums[int(available()), first : first + len(block)]
        np.copyto(known, checksums, where=known == 0)
        if len(changed := first + np.flatnonzero(known != checksums)):
            when = self.frame.format_time(self.times[changed[0]])
            raise TopoHotspotsError(
                f"The input has changed since it was analysed: {self.name} differs at "
                f"{when}. Analyse it again, or give a copy."
            )
        return peaks


@dataclass(eq=False)
class SharedSteps(Series):
    """Each rank holds a run of whole steps, and the step ``before`` them."""

    comm: Communicator = SERIAL
    before: Array | None = None

    @classmethod
    def of(
        cls,
        times: Array,
        domain: Domain,
        block: Array,
        steps: slice,
        comm: Communicator,
        **about: Any,
    ) -> SharedSteps:
        whole = block[1:] if steps.start else block

        def read(step: int) -> Array:
            return comm.first(
                whole[step - steps.start] if steps.start <= step < steps.stop else None
            )

        share = {"whole": whole, "first": steps.start, "before": block[0] if steps.start else None}
        return cls(times, domain, read, comm=comm, **share, **about)

    def peaks(self) -> Array:
        return self.comm.joined(super().peaks())

    def extremes(self, sign: int) -> Array:
        return self.peaks() if sign > 0 else self.comm.joined(super().extremes(sign))


def step_at(times: Array, time: float) -> int:
    """The step nearest to a time."""
    return int(np.searchsorted((times[1:] + times[:-1]) / 2, time))


def highest_of(block: Array, comm: Communicator) -> Array:
    """Each row's highest value on any rank."""
    return np.fmax.reduce(comm.all(_peaks_and_checksums(block)[0]))


def _peaks_and_checksums(block: Array) -> tuple[Array, Array]:
    if available() and block.size:
        return kernels.row_peaks(block)
    checksums = np.array([zlib.crc32(row.tobytes()) | 2**32 for row in block], np.uint64)
    return np.fmax.reduce(block, axis=1, initial=np.nan).astype(float), checksums
