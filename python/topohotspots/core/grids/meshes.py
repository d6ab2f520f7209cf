"""The mesh of each step of a series, which may move or be made anew."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, NoReturn, Protocol

import numpy as np

from ..support import Array, TopoHotspotsError, counted
from .domain import Domain

_DOMAINS_KEPT = 2


class MeshStamp(NamedTuple):
    """Checksums, which are the same on all ranks."""

    cells: int
    """Of the counts and the connectivity. While it holds, a vertex keeps its number."""
    places: int


class MeshStep(Protocol):
    @property
    def stamp(self) -> MeshStamp: ...
    @property
    def bounds(self) -> Array: ...
    def domain(self) -> Domain: ...
    def values(self) -> Array: ...


class SweptDomain(Domain):
    """The room that a changing mesh passes through. Only a single step has vertices."""

    def __init__(self, sample: Domain, bounds: Array) -> None:
        self.dimension, self.comm, self.space = sample.dimension, sample.comm, sample.space
        self._count, self._bounds = len(sample), bounds

    def __len__(self) -> int:
        """That of one of the steps."""
        return self._count

    @property
    def bounds(self) -> Array:
        return self._bounds

    @property
    def weights(self) -> Array:
        self._refuse()

    def points(self, vertices: Array) -> Array:
        self._refuse()

    def components(self, inside: Array) -> tuple[Array, int]:
        self._refuse()

    def nearest(self, places: Array) -> Array:
        self._refuse()

    def _refuse(self) -> NoReturn:
        raise TopoHotspotsError(
            "The mesh changes from step to step, and this needs one mesh. Resample all steps onto "
            "one grid."
        )


class StepMeshes:
    """Takes the mesh for fixed until it reads a step with another, so a fixed one costs no pass.

    All ranks must make the same calls.
    """

    def __init__(
        self, times: Array, load: Callable[[int], MeshStep], stamp: MeshStamp, domain: Domain
    ) -> None:
        self._times, self._load, self._sample = times, load, (stamp, domain)
        self._stamps: dict[int, MeshStamp] = {}
        self._required: dict[int, MeshStamp] = {}
        self._domains: dict[MeshStamp, Domain] = {}
        self.swept: SweptDomain | None = None
        """Set once the meshes are known to differ."""

    def values(self, step: int) -> Array:
        field = self._step(step)
        if field.stamp != self._sample[0] and self.swept is None:
            self._sweep()
            field = self._step(step)  # A source may have reused its buffers.
        return field.values()

    def follow(self, other: StepMeshes) -> None:
        """Require at each step the mesh of another array of the same data sets."""
        self._required = other._stamps
        if other.swept is not None:
            self.swept = SweptDomain(self._sample[1], other.swept.bounds)

    def _sweep(self) -> None:
        steps = counted("Reading the meshes", len(self._times))
        ends = np.concatenate([self._step(step).bounds for step in steps])
        self.swept = SweptDomain(self._sample[1], np.array([ends.min(axis=0), ends.max(axis=0)]))

    def share_numbers(self, step: int, other: int) -> bool:
        """Of two steps that have been read."""
        return self._stamps[step].cells == self._stamps[other].cells

    def domain(self, step: int) -> Domain:
        """Of a step that has been read."""
        stamp, (first, sample) = self._stamps[step], self._sample
        if stamp == first:
            return sample
        if stamp not in self._domains:
            domain = self._step(step).domain()
            if domain.dimension != sample.dimension:
                raise TopoHotspotsError(
                    f"The mesh at time {self._times[step]:g} is {domain.dimension}D and another "
                    f"is {sample.dimension}D, so their sizes do not compare. Give steps of one "
                    "dimension."
                )
            self._domains = dict([*self._domains.items(), (stamp, domain)][-_DOMAINS_KEPT:])
        return self._domains[stamp]

    def _step(self, step: int) -> MeshStep:
        field = self._load(step)
        if self._stamps.setdefault(step, field.stamp) != field.stamp:
            raise TopoHotspotsError(
                "The input has changed since it was analysed: the mesh differs at time "
                f"{self._times[step]:g}. Analyse it again, or give a copy."
            )
        if self._required.get(step, field.stamp) != field.stamp:
            raise TopoHotspotsError(
                f"At time {self._times[step]:g}, an array does not lie where the field does. Give "
                "it on all of the field's blocks, and like the field as a point or a cell array."
            )
        return field
