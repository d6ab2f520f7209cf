"""Cutting a surface by its merge tree, into the peaks that stand above the sampling noise."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.geo.frame import Frame
from ...core.support import counted
from ...core.support.arrays import Array, subtree_sums
from ..significance import NullMaxima
from ..topology.ordered_field import OrderedField
from ..topology.segments import CROWNS_MORSE, Segments, segment
from ..topology.tree import Simplified, build_tree
from .surfaces import Surface

_REPLICATES = 40
_TEN_EVENTS = 2 * math.sqrt(2 * 10)
"""Their height. Fewer, alone in an empty place, are no hotspot if they are below the average."""


@dataclass(frozen=True, eq=False)
class _Significant(Simplified):
    """Keeps the branches of a mask, and those that carry them."""

    passed: Any = None

    @cached_property
    def kept(self) -> Array:
        return subtree_sums(self.tree.parent, 1.0 * self.passed) > 0


class Peaks:
    def __init__(self, surface: Surface, smooth: Array, count: float) -> None:
        heights = surface.heights(smooth, count)
        field = OrderedField.of(
            surface.lattice.domain, heights.ravel(), None, False, name="", frame=Frame()
        )
        self.tree = tree = build_tree(field)
        self.surface = surface
        background = surface.background(heights, count)
        self.base = np.where(tree.is_root, np.minimum(background, tree.top), tree.base)
        """The level that each peak rises from."""
        self.rise = (tree.top - self.base) / surface.noise.ravel()[tree.maximum]
        self.rise[tree.top < min(background, _TEN_EVENTS)] = 0

    def above(self, threshold: float) -> Segments:
        """A hotspot reaches halfway down from its peak, and no further than its Morse cell."""
        simplified = _Significant(self.tree, threshold, passed=self.rise >= threshold)
        depths = (self.tree.top - self.base) / 2
        by_id = dict(zip(simplified.ids.tolist(), depths[simplified.ids].tolist()))
        return segment(simplified, CROWNS_MORSE, 0.0, 0.0, by_id)


def noise_threshold(surface: Surface, count: int, alpha: float, seed: int) -> float:
    """How far chance makes a peak rise anywhere on the map: a parametric bootstrap.

    It is taken at half of ``alpha``, which leaves room for the error of so few replicates, and for
    the choice of the bandwidth.
    """
    random = np.random.RandomState(seed)
    rises = [
        Peaks(surface, *surface.simulated(random, count)).rise.max()
        for _ in counted("Measuring the noise", _REPLICATES)
    ]
    return NullMaxima(np.array(rises)).threshold(alpha / 2)
