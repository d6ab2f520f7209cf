"""Densities as people read them, such as events per km² per week. Arrays keep their own unit."""

from __future__ import annotations

from typing import NamedTuple

_AREAS = {"m": (1e6, "km²"), "km": (1.0, "km²"), "ft": (5280.0**2, "mi²"), "mi": (1.0, "mi²")}
_PERIODS = {"day": 1.0, "week": 7.0, "year": 365.2425}
_TYPICAL_PEAK = 10
"""Over the mean density. The unit is the smallest in which such a peak is a half or more."""


class Readout(NamedTuple):
    """A value times ``factor`` is in ``unit``."""

    factor: float = 1.0
    unit: str = ""

    def title(self, name: str) -> str:
        return self.unit[:1].upper() + self.unit[1:] or name


def readout_for(
    events_a_value: float, mean: float, length_unit: str, period: float | None, dated: bool
) -> Readout:
    """``mean`` is in events per unit of area, and per unit of time if there is a ``period``."""
    size, area = _AREAS.get(length_unit, (1.0, "square units"))
    times = {"": 1.0} if period is None else {" per unit of time": 1.0}
    if dated and period is not None:
        times = {f" per {name}": days for name, days in _PERIODS.items() if days <= max(period, 1)}
    for count in (10**power for power in range(0, 13, 2)):
        for per, time in times.items():
            over = f"{count:,} {area}" if count > 1 else area.replace("units", "unit")
            readout = Readout(events_a_value * size * count * time, f"events per {over}{per}")
            if _TYPICAL_PEAK * mean * size * count * time >= 0.5:
                return readout
    return readout
