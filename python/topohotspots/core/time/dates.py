"""Days since 1970-01-01, to and from what people write. The locale plays no part."""

from __future__ import annotations

import datetime as dt
import math
import re

import numpy as np

from ..support import Array

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
EPOCH = dt.datetime(1970, 1, 1)
EARLIEST, LATEST = (dt.datetime(1, 1, 1) - EPOCH).days, (dt.datetime(9999, 1, 1) - EPOCH).days
MONTH, YEAR = 365.2425 / 12, 365.2425
_MILLISECONDS, _EPOCH_MONTH = 86_400_000, 1970 * 12
_ISO = re.compile(
    r"(\d{4})-(\d\d?)-(\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?"
    r" ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?"
)


def parse_iso(text: str) -> float:
    """Days since 1970 of an ISO 8601 date, or NaN. A time with a zone becomes UTC."""
    match = _ISO.fullmatch(text.strip())
    if not match:
        return math.nan
    hour, minute, second = (float(part or 0) for part in match.group(4, 5, 6))
    try:
        day = dt.datetime(*map(int, match.group(1, 2, 3)))  # type: ignore[arg-type]
    except ValueError:
        return math.nan
    if hour > 24 or minute > 59 or second >= 61:
        return math.nan
    zone = (int(match[8] or 0) * 60 + int(match[9] or 0)) * (-1 if match[7] == "-" else 1)
    return (day - EPOCH).days + ((hour * 60 + minute - zone) * 60 + second) / 86_400


def whole_steps(start: float, time: Array | float, step: float) -> Array:
    """How many steps fit from ``start`` to ``time``, allowing for the rounding of both.

    A date's last digit is worth 0.3 µs, which is no small part of a short step.
    """
    slack = 8 * np.spacing(np.maximum(np.abs(time), abs(start)))
    return np.floor((time - start + slack) / step + 1e-9)


def step_start(time: float, step: float) -> float:
    return float(whole_steps(0, time, step)) * step


def to_milliseconds(duration: float) -> float:
    """The difference of two dates, without their rounding."""
    return round(duration * _MILLISECONDS) / _MILLISECONDS or duration


def first_day(month: Array | int) -> Array:
    """Of months that are counted from January of the year 0."""
    months = (np.asarray(month) - _EPOCH_MONTH).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64)


def month_of(days: Array | float) -> Array:
    whole = np.floor(days).astype(np.int64).astype("datetime64[D]")
    return whole.astype("datetime64[M]").astype(np.int64) + _EPOCH_MONTH


def from_datetime64(moments: Array) -> Array:
    return (moments.astype("datetime64[ms]") - np.datetime64(0, "ms")) / np.timedelta64(1, "D")


def to_datetime64(days: Array) -> Array:
    return np.round(np.asarray(days) * _MILLISECONDS).astype(np.int64).astype("datetime64[ms]")


def to_datetime(day: float) -> dt.datetime:
    return EPOCH + dt.timedelta(seconds=round(day * 86_400))


def iso(days: Array) -> list[str]:
    """ISO 8601 text, with the time of day only if some value has one."""
    seconds = np.round(np.asarray(days, float) * 86_400).astype(np.int64)
    moments = seconds.astype("datetime64[s]")
    return list(map(str, moments if (seconds % 86_400).any() else moments.astype("datetime64[D]")))


def spoken(day: float, year: bool = True) -> str:
    """A date as a caption, such as ``8 Mar 2001``."""
    moment = to_datetime(day)
    text = f"{moment.day} {MONTHS[moment.month - 1]}" + (f" {moment.year}" if year else "")
    return text + (f" {moment:%H:%M}" if moment.hour or moment.minute else "")


def timestamps(days: Array) -> list[str]:
    """Always with the time of day, by which QGIS and kepler.gl know a time."""
    return [text if "T" in text else f"{text}T00:00:00" for text in iso(days)]
