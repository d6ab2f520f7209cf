"""Bounds as people write them, such as ``cost <= 2e6`` or ``bird* >= 30%``."""

from __future__ import annotations

import fnmatch
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...core.support import Array, TopoHotspotsError
from .parcels import Parcels

AT_MOST, AT_LEAST = "<=", ">="
_FORM = re.compile(r"(.+?)\s*(<=|>=|≤|≥)\s*([^<>=≤≥]+?)\s*(%?)")
_SLACK = 1e-9


def format_total(number: float) -> str:
    """With all the digits that a budget is written with."""
    return f"{number:,.0f}" if 1e5 <= abs(number) < 1e15 else f"{number:,.6g}"


@dataclass(frozen=True)
class Limit:
    name: str
    sign: str
    bound: float

    def __str__(self) -> str:
        return f"{self.name} {self.sign} {format_total(self.bound)}"

    def holds(self, values: Array | float, slack: float = 0.0) -> Array:
        room = slack * abs(self.bound)
        if self.sign == AT_MOST:
            return np.less_equal(values, self.bound + room)
        return np.greater_equal(values, self.bound - room)

    def met_by(self, total: float) -> bool:
        """A sum's own rounding breaks no limit."""
        return bool(self.holds(total, _SLACK))


def parse_limits(
    texts: Iterable[str], parcels: Parcels, within: Array | None, others: Iterable[str] = ()
) -> list[Limit]:
    """A percentage is of the total ``within``. A * stands for no attribute among ``others``."""
    limits = []
    for text in texts:
        match = _FORM.fullmatch(text.strip())
        try:
            number = float(match[3]) if match else math.nan
        except ValueError:
            number = math.nan
        if not match or not math.isfinite(number) or (match[4] and within is None):
            example = "slope <= 10" if within is None else "cost <= 2e6, or birds >= 30%"
            raise TopoHotspotsError(f"Cannot read {text!r}. Write it like {example}.")
        names = []
        if "*" in match[1] and match[1] not in parcels.attributes:
            pattern = match[1].casefold().replace("[", "[[]")
            candidates = [name for name in parcels.attributes if name not in others]
            names = [name for name in candidates if fnmatch.fnmatchcase(name.casefold(), pattern)]
        for name in names or [parcels.name_of(match[1])]:
            whole = float(np.nansum(parcels.attributes[name][within])) / 100 if match[4] else 1
            limits.append(Limit(name, AT_MOST if match[2] in "<=≤" else AT_LEAST, number * whole))
    return limits
