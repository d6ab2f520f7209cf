"""Times as the CF conventions give them, such as "days since 2000-01-01" in a 360-day calendar.

A model's date becomes the real date of the same name. The few that no real year has, such as
30 February, are squeezed into the last minute of their month, from which they are read back.
"""

from __future__ import annotations

import contextlib
import math
import re
from typing import Any

import numpy as np

from ..support import Array, TopoHotspotsError, listing, warn
from . import dates

_COMMON = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LEAP = (31, 29, *_COMMON[2:])
_MONTHS = {
    "360_day": (30,) * 12,
    **dict.fromkeys(("noleap", "365_day"), _COMMON),
    **dict.fromkeys(("all_leap", "366_day"), _LEAP),
    "julian": _LEAP + 3 * _COMMON,
}
"""The lengths of the months, from January of the year 0 until they repeat."""
_REAL = "", "standard", "gregorian", "proleptic_gregorian", "utc", "tai"
_SECONDS = {"nanosecond": 1e-9, "microsecond": 1e-6, "millisecond": 1e-3, "second": 1, "minute": 60}
_SECONDS |= {"hour": 3600, "day": 86_400, "week": 604_800}
_SECONDS |= {
    "ns": 1e-9,
    "us": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "sec": 1,
    "min": 60,
    "h": 3600,
    "hr": 3600,
    "d": 86_400,
}
_DATE = (
    r"(-?\d{1,5})(?:-(\d\d?)(?:-(\d\d?))?)?(?:[T ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:Z|UTC|GMT|([+-]?)(\d\d?):?(\d\d)?)?"
)
_UNITS = re.compile(rf"(\w+) +(?:since|after|from) +{_DATE}", re.IGNORECASE)
_MINUTE = 1 / 1440
_JULIAN_EPOCH = 719_530
"""The days from 1 January of the Julian year 0 to the real 1970-01-01."""


def model_calendar(name: str) -> str:
    """Empty for the real one."""
    if (name := name.strip().lower()) not in (*_REAL, *_MONTHS):
        raise TopoHotspotsError(
            f"The calendar {name!r} is not known. Use one of: {listing([*_REAL[1:4], *_MONTHS])}."
        )
    return name * (name in _MONTHS)


def counts_dates(units: str) -> bool:
    return bool(_UNITS.fullmatch(units.strip()))


def _first_day(month: Any, calendar: str) -> Array:
    """Of months that are counted from the year 0."""
    if not calendar:
        return dates.first_day(month)
    starts = np.cumsum([0, *_MONTHS[calendar]])
    cycles, within = np.divmod(month, len(starts) - 1)
    return cycles * starts[-1] + starts[within]


def _month_of(day: Array, calendar: str) -> Array:
    if not calendar:
        return dates.month_of(day)
    starts = np.cumsum([0, *_MONTHS[calendar]])
    cycles, within = np.divmod(np.floor(day).astype(np.int64), starts[-1])
    return cycles * (len(starts) - 1) + np.searchsorted(starts, within, "right") - 1


def _squeeze(month: Array, calendar: str) -> tuple[Array, Array]:
    """From which day of a month on the model's time is squeezed, and by what factor."""
    real, own = (_first_day(month + 1, c) - _first_day(month, c) for c in ("", calendar))
    return real - _MINUTE, 1 + np.maximum(own - real, 0) / _MINUTE


def named_days(month: Array, day: Array, calendar: str) -> Array:
    """Days since 1970, from the month since the year 0 and the time in days since its start."""
    start, factor = _squeeze(month, calendar)
    return _first_day(month, "") + np.where(day > start, start + (day - start) / factor, day)


def _month_and_day(days: Array, calendar: str) -> tuple[Array, Array]:
    month = _month_of(days, "")
    (start, factor), day = _squeeze(month, calendar), days - _first_day(month, "")
    return month, np.where(
        day > start, np.round((start + (day - start) * factor) * 86_400) / 86_400, day
    )


def elapsed(days: Array, calendar: str) -> Array:
    """Times whose differences are the model's own days."""
    if not calendar:
        return days
    month, day = _month_and_day(days, calendar)
    return _first_day(month, calendar) + day


def to_days(numbers: Array, units: str, calendar: str) -> Array:
    match = _UNITS.fullmatch(units.strip())
    unit = match[1].lower() if match else ""
    unit = unit if unit in _SECONDS else unit.removesuffix("s")
    if not match or unit not in (*_SECONDS, "month", "year"):
        raise TopoHotspotsError(
            f"Cannot read the time units {units!r}. Write them like 'hours since 1996-01-05 00:00'."
        )
    own, first = model_calendar(calendar), tuple(int(n or 1) for n in match.group(2, 3, 4))
    hour, minute, second, zone, more = (float(n or 0) for n in match.group(5, 6, 7, 9, 10))
    zone = (zone * 60 + more) * (-1 if match[8] == "-" else 1)
    month: Any = first[0] * 12 + first[1] - 1
    seconds: Any = ((first[2] - 1) * 1440 + hour * 60 + minute - zone) * 60 + second
    numbers = np.asarray(numbers, float)
    if unit in _SECONDS:
        seconds = seconds + numbers * _SECONDS[unit]
    else:
        whole, part = np.divmod(numbers * (12 if unit == "year" else 1), 1)
        month = month + whole.astype(np.int64)
        seconds = seconds + part * 86_400 * (_first_day(month + 1, own) - _first_day(month, own))
    start = _first_day(month, own)
    if not own and calendar.strip().lower() != "proleptic_gregorian" and first < (1582, 10, 15):
        start = _first_day(month, "julian") - _JULIAN_EPOCH
    day = (start * 86_400 + np.round(seconds, 3)) / 86_400
    if not own:
        return day
    month = _month_of(day, own)
    return named_days(month, day - _first_day(month, own), own)


def writable(days: Array, numbers: Array, calendar: str) -> tuple[Array, str | None]:
    """The days and their calendar; or the plain numbers, if no date can be written for them."""
    if ((days < dates.EARLIEST) | (days > dates.LATEST)).any():
        warn("Some times lie outside the years 1 to 9998, so all stay the file's own numbers.")
        return np.asarray(numbers, float), None
    return days, calendar


def place_in_year(days: Array, unit: str, calendar: str) -> Array:
    """The month, or else the day of the year, from 1."""
    month = _month_of(days, "")
    if unit == "month":
        return month % 12 + 1
    return np.floor(elapsed(days, calendar) - _first_day(month - month % 12, calendar)) + 1


def parse(text: str, calendar: str) -> float:
    """An ISO date of a model's calendar, or NaN."""
    match = re.fullmatch(_DATE, text.strip())
    if not match or not match[3] or not 1 <= int(match[2]) <= 12:
        return math.nan
    month = int(match[1]) * 12 + int(match[2]) - 1
    if not 1 <= int(match[3]) <= _first_day(month + 1, calendar) - _first_day(month, calendar):
        return math.nan
    return float(to_days(np.zeros(1), f"days since {text}", calendar)[0])


def are_real(days: Array, calendar: str) -> bool:
    month, day = _month_and_day(days, calendar)
    return bool((day < _first_day(month + 1, "") - _first_day(month, "")).all())


def iso(days: Array, calendar: str) -> list[str]:
    if not calendar or are_real(days := np.asarray(days, float), calendar):
        return dates.iso(days)
    month, day = _month_and_day(days, calendar)
    texts = dates.iso(_first_day(month, "") + day % 1)
    return [f"{text[:8]}{int(n) + 1:02}{text[10:]}" for text, n in zip(texts, day)]


def spoken(time: float, year: bool, calendar: str) -> str:
    if not calendar:
        return dates.spoken(time, year)
    month, day = _month_and_day(np.array(time), calendar)
    first = dates.spoken(float(_first_day(month, "") + day % 1), year)
    return f"{int(day) + 1} {first.partition(' ')[2]}"


def days_of(moments: Any) -> tuple[Array, str | None]:
    """Numbers, and None; or any kind of dates as days since 1970, and their model's calendar."""
    given = np.asarray(moments)
    if given.dtype.kind == "M":
        return dates.from_datetime64(given), ""
    if given.dtype.kind == "m":
        return given / np.timedelta64(1, "D"), None
    with contextlib.suppress(TypeError, ValueError):
        if given.dtype.kind != "O" or not isinstance(given.flat[0], np.datetime64):
            return given.astype(float), None
    calendar = model_calendar(getattr(given.flat[0], "calendar", ""))
    texts = [m.isoformat() if hasattr(m, "isoformat") else str(m) for m in given.tolist()]
    days = np.array([parse(text, calendar) if calendar else _real(text) for text in texts])
    if np.isnan(days).any():
        raise TopoHotspotsError(
            f"The time {texts[np.isnan(days).argmax()]!r} is neither a number nor a date. "
            "Write it like 2001-03-24."
        )
    return days, calendar


def _real(text: str) -> float:
    return dates.parse_iso(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)
