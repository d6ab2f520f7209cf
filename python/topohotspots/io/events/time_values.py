"""Times that only a column's values give away, as when its name is in an unknown language."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...core.support import Array
from ..tables.table import Table
from ..values.calendar import days_of, parts_of, this_year
from ..values.numbers import parse_numbers
from ..values.text import as_text
from ..values.times import CLOCK, NUMBER, kind_of, stamp_kind

_WHOLE = re.compile(r"\s*\d{1,6}\s*", re.ASCII)


def numbers_of(table: Table, name: str) -> Array:
    return parse_numbers(table.sample(name), name, degrees=True)


def stamp_of(table: Table, name: str) -> str | None:
    """Whether a column's numbers are dates in digits, or Unix times."""
    sample = table.sample(name)
    long = len(sample) and len(as_text(sample[0]).strip().partition(".")[0]) >= 8
    return stamp_kind(numbers_of(table, name)) if long and kind_of(sample) == NUMBER else None


def holds_clock(table: Table, name: str) -> bool:
    sample = table.sample(name)
    return any(":" in as_text(value) for value in sample[:5]) and kind_of(sample) == CLOCK


def _whole_numbers(table: Table, name: str) -> Array:
    """None, unless nearly all values are such."""
    texts = [as_text(value) for value in table.sample(name)]
    if not any(map(_WHOLE.fullmatch, texts[:5])):
        return np.zeros(0, np.int64)
    whole = np.array([int(text) for text in texts if _WHOLE.fullmatch(text)], np.int64)
    return whole if len(whole) >= 0.95 * len(texts) else whole[:0]


def _within(values: Array, low: int, high: int) -> bool:
    return bool(len(values)) and ((values >= low) & (values <= high)).mean() >= 0.95


def parts_by_value(table: Table, names: Sequence[str]) -> dict[str, str]:
    """Neighbouring columns of a year, a month and a day; and of the hour and minute after them."""
    columns = {name: _whole_numbers(table, name) for name in names[:200]}
    order = list(columns)
    for start in range(len(order) - 2):
        three = order[start : start + 3]
        # In the order of their likelihood, for when no day is beyond 12.
        for at in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
            year, month, day = (columns[three[index]] for index in at)
            fit = _within(year, 1500, this_year() + 1) and _within(month, 1, 12)
            if not (fit and _within(day, 1, 31) and len(set(day)) > min(len(day) / 4, 7)):
                continue
            if (
                len(year) == len(month) == len(day)
                and np.isnan(days_of(year, month, day)).mean() > 0.02
            ):
                continue
            roles = {part: three[index] for part, index in zip(("year", "month", "day"), at)}
            for role, top, name in zip(("time_of_day", "minute"), (23, 59), order[start + 3 :]):
                values = columns[name]
                if not (_within(values, 0, top) and np.ptp(values) > 0.6 * top):
                    break
                roles[role] = name
            return roles
    return {}


def century_column(table: Table, names: Sequence[str], days: Array) -> str | None:
    """A column that gives in full the years that ``days``, a sample, has from two digits."""
    years = parts_of(days[np.isfinite(days)])[0]
    for name in names[:200]:
        values = _whole_numbers(table, name)
        values = np.where(values > 9999, values // 100, values)  # Such as 195704.
        if _within(values, 1500, this_year() + 1) and set(values % 100) == set(years % 100):
            return name
    return None
