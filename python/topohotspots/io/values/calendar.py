"""Names of months, days and zones, and the arithmetic of dates."""

from __future__ import annotations

import time
from functools import cache
from typing import Any

import numpy as np

from ...core.support import Array
from ...core.time.dates import first_day
from .text import fold

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november desember",
    "jänner feber marts april maj juni juli augusti september oktober november december",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września "
    "października listopada grudnia",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_SHORT = {"mrz": 3, "mrt": 3, "maerz": 3}
_WEEKDAYS = fold(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato "
    "domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
).split()
ZONES = {
    **dict.fromkeys(("", "z", "ut", "utc", "gmt", "wet"), 0),
    **{"west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
    **{"akdt": -8, "akst": -9, "hst": -10, "brt": -3, "sast": 2, "msk": 3, "wib": 7, "hkt": 8},
    **{"sgt": 8, "awst": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}


@cache
def _month_numbers() -> dict[str, int]:
    """Each name, and each beginning of three letters or more that fits one month only."""
    fitting: dict[str, set[int]] = {}
    for names in _MONTHS:
        for number, name in enumerate(fold(names).split(), 1):
            for length in range(3, len(name) + 1):
                fitting.setdefault(name[:length], set()).add(number)
    return {start: min(months) for start, months in fitting.items() if len(months) == 1} | _SHORT


def month_number(name: str) -> int | None:
    return _month_numbers().get(name)


def is_weekday(name: str) -> bool:
    return len(name) > 1 and any(day.startswith(name) for day in _WEEKDAYS)


@cache
def _month_starts() -> Array:
    return first_day(np.arange(120_001))


def days_of(year: Any, month: Any, day: Any) -> Array:
    """Days since 1970, or NaN where there is no such date."""
    known = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(known, year * 12 + month - 1, 0).astype(np.int64)
    days = _month_starts()[index] + (day - 1)
    return np.where(known & (days < _month_starts()[index + 1]), days, np.nan)


def days_of_week(year: Array, week: Array, day: Any) -> Array:
    """ISO weeks: the first is the one with 4 January, and day 1 is Monday."""
    fourth = days_of(year, 1, 4)
    monday = fourth - (fourth + 3) % 7 + 7 * (week - 1)
    known = (week >= 1) & (monday <= days_of(year, 12, 28)) & (day >= 1) & (day <= 7)
    return np.where(known, monday + day - 1, np.nan)


def today() -> float:
    return time.time() // 86_400


def this_year() -> int:
    return time.gmtime().tm_year


def parts_of(days: Array) -> tuple[Array, Array, Array]:
    """The year, the month, and the day of the month with its fraction."""
    index = np.searchsorted(_month_starts(), np.nan_to_num(days), "right").clip(1, 120_000) - 1
    return index // 12, index % 12 + 1, days - _month_starts()[index] + 1
