"""An input that may have time steps, for a filter that looks at several of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.communicator import SERIAL
from ..core.series import Series
from .ports import Upstream
from .series_data import about_field, is_cube
from .spread_field import SpreadField

_CACHE_BYTES = 2**27
Wanted = tuple[str, str | None] | None


@dataclass(frozen=True, eq=False)
class Fields:
    """An input: one step of it, its times, and how to get the other steps."""

    sample: Any
    times: Array
    load: Callable[[int], Any]
    key: object

    @classmethod
    def of(cls, upstream: Upstream) -> Fields:
        times = upstream.times
        return cls(upstream.data(), times, lambda at: upstream.data(times[at]), upstream.stamp)

    def series(self, wanted: Wanted) -> Series:
        field = SpreadField(self.sample, wanted, SERIAL)
        if is_cube(field.facts, None):
            return field.cube_series()
        if len(self.times):
            return field.series(self.times, self.load, _CACHE_BYTES)
        about = about_field(field.facts, field.name)
        return Series(np.zeros(1), field.domain(), lambda _: field.values(), **about)
