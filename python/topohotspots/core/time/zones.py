"""Named time zones, on days since 1970."""

from __future__ import annotations

import datetime as dt
import zoneinfo
from functools import cache

import numpy as np

from ..support import Array, TopoHotspotsError
from . import dates

_DAY = dt.timedelta(1)


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}


def is_zone(name: str) -> bool:
    return name.lower() in _names()


def _zone(name: str) -> dt.tzinfo:
    if not is_zone(name := name.strip().replace(" ", "_")):
        raise TopoHotspotsError(f"There is no time zone {name!r}. Give one such as Europe/Lisbon.")
    return zoneinfo.ZoneInfo(_names()[name.lower()])


def _offsets(days: Array, name: str, of_utc: bool) -> Array:
    zone = _zone(name)

    def at(moments: Array) -> Array:
        distinct, index = np.unique(moments, return_inverse=True)
        times = (dates.to_datetime(day) for day in distinct.tolist())
        placed = (
            time.replace(tzinfo=dt.timezone.utc).astimezone(zone)
            if of_utc
            else time.replace(tzinfo=zone)
            for time in times
        )
        return np.array([(time.utcoffset() or dt.timedelta()) / _DAY for time in placed])[index]

    days = np.nan_to_num(days).clip(dates.EARLIEST + 2, dates.LATEST)
    offsets = at(np.floor(days))
    # Only on the days when clocks change does the time of day matter.
    changing = offsets != at(np.floor(days) + 1)
    offsets[changing] = at(days[changing])
    return offsets


def _to_milliseconds(days: Array) -> Array:
    """Or midnight could come out a hair before its day."""
    return np.round(days * 86_400_000) / 86_400_000


def to_utc(days: Array, zone: str) -> Array:
    return _to_milliseconds(days - _offsets(days, zone, False))


def to_local(days: Array, zone: str) -> Array:
    return _to_milliseconds(days + _offsets(days, zone, True))
