"""Written dates and times of day, a whole column at once.

With each digit turned into 0, a column has few distinct shapes. A shape is matched once, and then
tells where the digits of all its rows lie.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...core.support import pd
from ...core.support.arrays import Array, run_starts
from ...core.time.zones import is_zone, to_utc
from .calendar import ZONES, days_of, days_of_week, is_weekday, month_number
from .text import as_text, fold

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = DATE_ORDERS = "Day First", "Month First", "Year First"

WIDEST_DATE, _BLOCK = 64, 2**15
_TO_SHAPE = bytes.maketrans(
    b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", b"000000000abcdefghijklmnopqrstuvwxyz"
)
_MIX = np.random.RandomState(0).randint(1, 2**63, WIDEST_DATE // 8, np.uint64) | np.uint64(1)

_WORD = r"[a-z\x80-\xff]+"
_CLOCK = (
    r"(?P<hour>00?)(?=[:.h]|00| ?[ap]\.? ?m| ?uhr)(?:[:.h]?(?P<minute>00)"
    r"(?:[:.]?(?P<second>00)(?:[.,](?P<fraction>0+))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs|h)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?:(?P<sign>[+-])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?"
    r"(?:[ \[](?P<place>[a-z]+/[a-z_/-]+)\]?| ?\(.*\)|\[.*\])?"
)
_Y, _M, _D, _NAME = "(?P<year>0000)", "(?P<month>00?)", "(?P<day>00?)", rf"(?P<name>{_WORD})\.?"
_ANY_YEAR, _TH = "(?P<year>0000|00)", r"(?:st|nd|rd|th|er|\.)?"
_SIGN = r"[\x80-\xff]{3,9}"
"""For the year, the month and the day, in Chinese, Japanese and Korean."""
_DATES = (
    rf"{_Y}[-/.] ?{_M}[-/.] ?{_D}\.?",
    rf"(?P<first>00?)[-/.] ?(?P<middle>00?)[-/.] ?{_ANY_YEAR}",
    rf"{_Y}(?P<month>00)(?P<day>00)",
    rf"{_D}{_TH}[- /]?(?:de |of )?{_NAME},?[- /]?(?:del? )?{_ANY_YEAR}",
    rf"{_NAME}[- /]{_D}{_TH}(?:, ?|[- /]){_ANY_YEAR}",
    rf"{_Y}[- /]{_NAME}[- /]{_D}",
    rf"{_Y}{_SIGN} ?{_M}{_SIGN} ?{_D}{_SIGN}",
)
_AFTER_DATE = rf"(?:z|(?:t|,? +|[_:]| at | - | um | a ){_CLOCK})?"
_PERIODS = (
    rf"{_Y}[-/m]{_M}",
    rf"{_M}[-/]{_Y}",
    rf"{_NAME},?[- /](?:de )?{_Y}",
    rf"{_Y}[- /]{_NAME}",
    rf"{_Y}-?w(?P<week>00?)(?:-(?P<weekday>0))?",
    rf"{_NAME} +{_D} {_CLOCK} {_Y}",
    rf"{_Y}-{_M}-{_D}(?:t{_CLOCK})?(?:/|--| to | - (?=0000))(?P<end>0[-0t:.z+]*)",
)
_compiled = cache(re.compile)
_CLOCK_ALONE = re.compile(rf"\s*{_CLOCK}\s*", re.ASCII)


def _forms() -> Iterator[re.Pattern[str]]:
    """Each is compiled when it is first needed, as all of them would delay every start."""
    for lead in ("", rf"(?P<lead>{_WORD})\.?,? "):
        for form in (*(date + _AFTER_DATE for date in _DATES), *_PERIODS):
            yield _compiled(rf"\s*{lead}{form}\s*", re.ASCII)


def _word(match: re.Match[str], group: str) -> str:
    return (match.groupdict().get(group) or "").encode("latin-1").decode(errors="replace")


@lru_cache(maxsize=4096)
def _match(shape: str, clock: bool) -> re.Match[str] | None:
    for form in [_CLOCK_ALONE] if clock else _forms():
        if match := form.fullmatch(shape):
            name, lead, zone = (_word(match, group) for group in ("name", "lead", "zone"))
            known = (not name or month_number(name)) and (not lead or is_weekday(lead))
            place = _word(match, "place")
            if known and zone in ZONES and (not place or is_zone(place)):
                return match
    return None


def _bytes(texts: Array) -> Array:
    """In ASCII where that is possible, and no wider than need be."""
    try:
        block = texts.astype(f"S{WIDEST_DATE}", copy=False)
        plain = block.view(np.uint8).max(initial=0) < 128
    except (UnicodeError, ValueError, TypeError):
        plain = False
    if not plain:
        block = np.array([fold(as_text(text)).encode() for text in texts], f"S{WIDEST_DATE}")
    words = block.view(np.uint64).reshape(len(block), -1)
    used = next((count for count in (2, 3, 4) if not words[:, count].any()), words.shape[1])
    return block.astype(f"S{8 * used}")


class _AlikeRows:
    """Rows of one shape."""

    def __init__(self, rows: Array, letters: Array, match: re.Match[str]) -> None:
        self.rows, self._letters, self.found = rows, letters, match

    def width(self, part: str) -> int:
        return len(self.found.groupdict().get(part) or "")

    def number(self, part: str, default: int = 0) -> Any:
        if not self.width(part):
            return default
        start = self.found.start(part)
        total = self._letters[:, start].astype(np.int32) - 48
        for at in range(start + 1, start + min(self.width(part), 9)):
            total = total * 10 + self._letters[:, at] - 48
        return total

    def time_of_day(self) -> Any:
        """In days, and in UTC if a zone is given."""
        if not self.width("hour"):
            return 0.0
        hour, minute, second = map(self.number, ("hour", "minute", "second"))
        known = (hour < 24 + ((minute == 0) & (second == 0))) & (minute < 60) & (second < 61)
        if half := self.found["half"]:
            known, hour = known & (hour <= 12), hour % 12 + 12 * (half == "p")
        offset = self.number("zone_hour") * 60 + self.number("zone_minute")
        zone = ZONES[self.found["zone"] or ""] * 60 if not self.found["sign"] else offset
        zone = -zone if self.found["sign"] == "-" else zone
        second = second + self.number("fraction") / 10.0 ** min(self.width("fraction"), 9)
        return np.where(known, ((hour * 60 + minute - zone) * 60 + second) / 86_400, np.nan)

    def days(self, order: str) -> Array:
        year, short = self.number("year"), self.width("year") == 2
        if self.width("week"):
            return days_of_week(year, self.number("week"), self.number("weekday", 1))
        month = month_number(_word(self.found, "name")) or self.number("month")
        day = self.number("day", 1)
        if self.width("first"):
            day, month = self.number("first"), self.number("middle")
            if order == MONTH_FIRST:
                day, month = month, day
            elif order == YEAR_FIRST:
                day, year = year if short and self.width("first") == 2 else 0, day
        return days_of(year + np.where(year < 69, 2000, 1900) if short else year, month, day)


def _groups(texts: Array, clock: bool) -> Iterator[_AlikeRows]:
    for start in range(0, len(texts), _BLOCK):
        block = _bytes(texts[start : start + _BLOCK])
        letters = block.view(np.uint8).reshape(len(block), -1)
        masked = block.tobytes().translate(_TO_SHAPE)
        shapes = np.frombuffer(masked, np.uint64).reshape(len(block), -1)
        codes = pd.factorize((shapes ^ (shapes >> np.uint64(29))) @ _MIX[: shapes.shape[1]])[0]
        order = np.argsort(codes.astype(np.uint16), kind="stable")
        for rows in np.split(order, run_starts(codes[order])[1:]):
            shape = shapes[rows[0]].tobytes().rstrip(b"\0").decode("latin-1")
            if len(shape) < WIDEST_DATE and (match := _match(shape, clock)):
                alike = letters if len(rows) == len(block) else letters[rows]
                yield _AlikeRows(rows + start, alike, match)


def read_clocks(texts: Array) -> Array:
    """Times of day, in days."""
    times = np.full(len(texts), np.nan)
    for group in _groups(texts, True):
        times[group.rows] = group.time_of_day()
    return times


@dataclass
class Traits:
    """What else a column of written dates says."""

    zoned: Array
    """The rows that state a zone, and so are in UTC."""
    short_years: bool = False
    ranges: int = 0


def read_dates(texts: Array, traits: Traits | None = None) -> dict[str | None, Array]:
    """Days since 1970 under each order of day and month; under None if the order plays no part."""
    readings: dict[str | None, Array] = {None: np.full(len(texts), np.nan)}
    for group in _groups(texts, False):
        clock = group.time_of_day()
        place = "" if group.width("sign") or group.width("zone") else _word(group.found, "place")
        if traits:
            traits.zoned[group.rows] = any(map(group.width, ("zone", "sign", "place")))
            traits.short_years |= group.width("year") == 2
            traits.ranges += len(group.rows) * bool(group.width("end"))
        if group.width("first") and None in readings:
            readings = {order: readings[None].copy() for order in DATE_ORDERS}
        days = None
        for order, times in readings.items():
            if days is None or group.width("first"):
                days = group.days(order or DAY_FIRST) + clock
                days = to_utc(days, place) if place else days
            times[group.rows] = days
    return readings
