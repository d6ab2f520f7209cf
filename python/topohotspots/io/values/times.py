"""A column of times in any form, as days since 1970 or as plain numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.support import Array, TopoHotspotsError, warn
from ...core.time import dates
from .calendar import days_of, month_number, parts_of, today
from .date_text import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Traits, read_clocks, read_dates
from .numbers import mostly_numbers, parse_numbers
from .text import as_text, distinct, fold, is_blank

DATE, CLOCK, NUMBER = "date", "clock", "number"
YEARS, SERIALS, PLAIN = "Years", "Spreadsheet Days", "Plain"
_IN_A_DAY = {
    "Days": 1.0,
    "Weeks": 1 / 7,
    "Hours": 24.0,
    "Minutes": 1440.0,
    "Seconds": 86_400.0,
    "Milliseconds": 86_400e3,
    "Microseconds": 86_400e6,
    "Nanoseconds": 86_400e9,
}
TIME_UNITS = (*_IN_A_DAY, YEARS, SERIALS, PLAIN)
_SERIAL_1970, _SERIAL_2100 = 25_569, 73_051


class AmbiguousDatesError(TopoHotspotsError):
    """Day and month fit either way round."""


@dataclass(frozen=True)
class Times:
    values: Array
    dated: bool
    note: str = ""
    order: str | None = None
    in_utc: Array | bool = False
    """Which are moments in UTC, and not as a clock on some wall showed them."""
    short_years: bool = False


def kind_of(sample: Array) -> str | None:
    """What most of a column's values are."""
    if not len(sample):
        return None
    if isinstance(sample[0], np.datetime64):
        return DATE
    if isinstance(sample[0], np.number) or mostly_numbers(sample):
        return NUMBER
    texts = np.array([as_text(value) for value in sample], object)
    if np.isfinite(list(read_dates(texts).values())).any(axis=0).mean() >= 0.5:
        return DATE
    return CLOCK if np.isfinite(read_clocks(texts)).mean() >= 0.5 else None


def written_times(column: Array, what: str, order: str | None) -> Times:
    if column.dtype.kind == "M":
        return Times(dates.from_datetime64(column), True)
    kind = None if column.dtype.kind == "S" else object
    traits = Traits(np.zeros(len(column), bool))
    readings = read_dates(np.ascontiguousarray(column, kind), traits)
    if traits.ranges:
        warn(f"{what} has {traits.ranges:,} ranges of dates. Each counts at its beginning.")
    order = None if None in readings else order or _date_order(readings, column, what)
    note = (order or "").lower()
    return Times(readings[order], True, note, order, traits.zoned, traits.short_years)


def _date_order(readings: dict[str | None, Array], column: Array, what: str) -> str:
    by_day, by_month, by_year = (readings[o] for o in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST))
    fits_day, fits_month = np.isfinite(by_day), np.isfinite(by_month)
    only_day, only_month = fits_day & ~fits_month, fits_month & ~fits_day
    fewer, more = sorted(int(rows.sum()) for rows in (only_day, only_month))

    def example(rows: Array) -> str:
        return repr(as_text(column[np.argmax(rows)]).strip()[:40])

    cure = f"Set the date order to {DAY_FIRST} or {MONTH_FIRST}"
    # A rare slip of the pen is skipped and reported like any other bad date.
    if fewer > more / 100:
        raise TopoHotspotsError(
            f"{what} has the day first in {example(only_day)}, and the month first in "
            f"{example(only_month)}. Write all dates alike."
        )
    order = MONTH_FIRST if only_month.sum() > only_day.sum() else DAY_FIRST
    chosen, known = readings[order], np.isfinite(readings[order])
    turned = np.isfinite(by_year) & (by_year != chosen)
    year_fits = turned.any() and np.isfinite(by_year).sum() >= known.sum()
    if year_fits and (not known.any() or np.nanstd(by_year) < np.nanstd(chosen)):
        raise AmbiguousDatesError(
            f"{what} has dates such as {example(turned)}, whose year could be first or last. "
            f"{cure} or {YEAR_FIRST}."
        )
    differ = fits_day & fits_month & (by_day != by_month)
    if not more and differ.any():
        row = int(np.argmax(differ))
        raise AmbiguousDatesError(
            f"{what} fits both orders of day and month: {example(differ)} is "
            f"{dates.spoken(by_day[row])} or {dates.spoken(by_month[row])}. {cure}."
        )
    return order


def counted_times(numbers: Array, unit: str | None, origin: str | None) -> Times:
    """Numbers of a stated unit, since a stated origin."""
    if unit == PLAIN:
        return Times(numbers, False, "plain numbers")
    start = 0.0 if origin is None else dates.parse_iso(origin)
    if math.isnan(start):
        raise TopoHotspotsError(f"The time origin {origin!r} is no date. Write it like 1970-01-01.")
    if unit == SERIALS:
        return Times(numbers + (-_SERIAL_1970 if origin is None else start), True, SERIALS.lower())
    if unit == YEARS:
        years = np.where(np.abs(numbers) < 1e4, numbers, np.nan)
        years = years + (0 if origin is None else dates.to_datetime(start).year)
        first, after = (days_of(np.floor(years) + more, 1, 1) for more in (0, 1))
        return Times(first + years % 1 * (after - first), True, "years")
    note = f"{(unit or 'Days').lower()} since {origin or '1970-01-01'}"
    is_unix = origin is None and "seconds" in (unit or "").lower()
    return Times(numbers / _IN_A_DAY[unit or "Days"] + start, True, note, in_utc=is_unix)


def guessed_times(numbers: Array, what: str, named_date: bool) -> Times:
    """Numbers whose size gives their meaning away; else they stay plain numbers."""
    known = numbers[np.isfinite(numbers)]
    some = known[:: max(len(known) // 10_000, 1)]
    if not len(some):
        return Times(numbers, False)
    for digits in (4, 6, 8, 10, 12, 14):
        typical = 1800 <= np.median(some) / 10.0 ** (digits - 4) < 2200
        likely = typical and (named_date or digits > 6)
        if likely and np.isfinite(_packed(some, digits)).mean() > 0.95:
            return Times(_packed(numbers, digits), True, "digits " + "YYYYMMDDhhmmss"[:digits])
    for unit in ("Seconds", "Milliseconds", "Microseconds", "Nanoseconds"):
        if 1200 < np.median(some) / _IN_A_DAY[unit] < _SERIAL_2100 - _SERIAL_1970:
            return counted_times(numbers, unit, None)
    if named_date and _SERIAL_1970 <= np.median(some) < _SERIAL_2100:
        return counted_times(numbers, SERIALS, None)
    if named_date or _SERIAL_1970 <= some.min() <= some.max() < _SERIAL_2100:
        warn(
            f"{what} holds plain numbers such as {some[0]:g}, so results have no calendar dates. "
            "To get them, set the time origin and the time unit."
        )
    return Times(numbers, False, "plain numbers")


DIGITS, UNIX = "digits", "Unix"


def stamp_kind(numbers: Array) -> str | None:
    """Whether numbers are all dates of the past, as 20210314 and the like, or as Unix time."""
    if not len(numbers := numbers[np.isfinite(numbers)]):
        return None
    for digits in (8, 12, 14):
        days = _packed(numbers, digits)
        if ((days > days_of(np.int64(1800), 1, 1)) & (days < today() + 366)).mean() > 0.95:
            return DIGITS
    each = (numbers / _IN_A_DAY[unit] for unit in ("Seconds", "Milliseconds"))
    return UNIX if any(((one > 3650) & (one < today() + 366)).all() for one in each) else None


def in_century(days: Array, years: Array) -> Array:
    """Dates from years of two digits, moved to the century of ``years``."""
    year, month, day = parts_of(days)
    year = year + 100 * np.nan_to_num(np.round((years - year) / 100))
    return days_of(year, month, day)


def _packed(numbers: Array, digits: int) -> Array:
    """20210314 and the like, of so many digits."""
    whole = np.where((np.abs(numbers) < 1e15) & (np.floor(numbers) == numbers), numbers, 0)
    first_day = {4: 101_000_000, 6: 1_000_000}.get(digits, 0)
    full = whole.astype(np.int64) * 10 ** (14 - digits) + first_day
    day, clock = np.divmod(full, 10**6)
    return days_of(day // 10_000, day // 100 % 100, day % 100) + _packed_clock(clock)


def _packed_clock(hhmmss: Array) -> Array:
    hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    known = (hhmmss >= 0) & (hhmmss <= 240_000) & (minute < 60) & (second < 60)
    return np.where(known, ((hour * 60 + minute) * 60 + second) / 86_400, np.nan)


def times_of_day(column: Array, what: str, hours: bool) -> Array:
    """In days. A bare number is a fraction of a day, ``hours``, or digits such as 0035."""
    codes, texts = distinct(column)
    values = np.array([text.strip() for text in texts], object)
    filled = values[[not is_blank(text) for text in values]]
    if kind_of(filled[:: max(len(filled) // 400, 1)]) != NUMBER:
        whole_dates = next(iter(read_dates(values).values()))
        return np.where(np.isnan(whole_dates), read_clocks(values), whole_dates % 1)[codes]
    numbers = parse_numbers(values, what, degrees=True)
    numbers[~np.isfinite(numbers)] = np.nan
    high, width = np.nanpercentile(numbers[codes], 95), int(np.percentile([*map(len, filled)], 95))
    if np.nansum(numbers % 1):
        if high > 1 and not hours and (width <= 5 and np.nanmax(numbers % 1) < 0.595):
            return _packed_clock(np.round(numbers * 100) * 100)[codes]
        numbers = numbers if high <= 1 else numbers / 24
    elif (high <= 24 and width <= 2) or (hours and high < 100 and width <= 2):
        numbers = numbers / 24
    else:
        numbers = _packed_clock(numbers * (1 if high > 9999 or width > 4 else 100))
    return np.where((numbers >= 0) & (numbers <= 1), numbers, np.nan)[codes]


def assembled_times(parts: dict[str, Array], what: str) -> Times:
    """From columns of the year, and perhaps of the month and the day."""
    numbers = {}
    for part, column in parts.items():
        codes, texts = distinct(column)
        named = [str(month_number(fold(text).rstrip(".")) or text) for text in texts]
        values = parse_numbers(np.array(named, object), what, degrees=True)
        numbers[part] = np.where(np.floor(values) == values, values, np.nan)[codes]
    year = numbers["year"]
    short = bool((year < 100).any())
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    with np.errstate(invalid="ignore"):
        return Times(
            days_of(year, numbers.get("month", 1), numbers.get("day", 1)), True, short_years=short
        )
