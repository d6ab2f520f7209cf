"""Which columns hold the time."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...core.errors import TopoHotspotsError, listing
from ..tables.table import Table
from ..values.date_text import read_dates
from ..values.text import as_text, words
from ..values.times import CLOCK, DATE, NUMBER, kind_of
from . import vocabulary as known
from .choice import NONE, ColumnChoice
from .place_columns import has_word, stem

_WHEN = (*known.DATE, *known.MOMENT, *known.TIME, *known.HOUR)
_ALL = (*_WHEN, *(word for names in known.PARTS.values() for word in names))
# German and Dutch join their words, and so do many headers in capitals.
_ENDINGS = ("datetime", "date", "datum", "uhrzeit", "zeit", "time", "tijd")


def _split(name: str) -> str:
    def parted(word: str) -> str:
        ending = next((e for e in _ENDINGS if word.endswith(e) and word not in _ALL), "")
        return word if word == "update" else f"{word[: len(word) - len(ending)]} {ending}"

    return " ".join(map(parted, words(name)))


def names_a_date(name: str) -> bool:
    return has_word(_split(name), (*known.DATE, *known.MOMENT))


def _stem(name: str) -> tuple[str, ...]:
    return stem(_split(name), _ALL, known.MINUTE, known.SECOND)


def _rank(name: str) -> int:
    """The event's own date comes first, then a bare "date", and the record's history last."""
    parts = _stem(name)

    def mentions(beginnings: Sequence[str]) -> bool:
        return any(w == b or (len(b) > 2 and w.startswith(b)) for w in parts for b in beginnings)

    if mentions(known.OF_THE_RECORD):
        return -2
    if mentions(known.OF_THE_REPORT):
        return -1
    return 2 if mentions(known.OF_THE_EVENT) else int(not parts)


def time_columns(table: Table, choice: ColumnChoice, taken: Collection[str]) -> dict[str, str]:
    """Columns by role: time, or year, month and day; then time_of_day, minute and second."""
    if choice.time_column == NONE:
        return {}
    names = [name for name in table.names if name not in taken]
    if choice.time_column:
        name = table.find(choice.time_column)
        roles = _parts(table, names, name) if _is_part(table, name, "year") else {"time": name}
    else:
        roles = _guess(table, names, choice)
    if choice.time_of_day_column not in (None, NONE) and roles:
        roles["time_of_day"] = table.find(str(choice.time_of_day_column))
    elif choice.time_of_day_column is None and roles:
        roles |= _clock(table, [name for name in names if name not in roles.values()], roles)
    return roles


def _is_part(table: Table, name: str, part: str) -> bool:
    named = has_word(name, known.PARTS[part]) and not has_word(name, _WHEN)
    return named and kind_of(table.sample(name)) in (NUMBER, None if part == "month" else NUMBER)


def _parts(table: Table, names: Sequence[str], year: str) -> dict[str, str]:
    roles = {"year": year}
    for part in ("month", "day"):
        columns = [n for n in names if _is_part(table, n, part) and _stem(n) == _stem(year)]
        columns = [name for name in columns if name not in roles.values()]
        if not columns:
            break
        roles[part] = columns[0]
    fractional = len(roles) == 1 and any(map(_has_fraction, table.sample(year)))
    return {"time": year} if fractional else roles


def _has_fraction(value: object) -> bool:
    return not as_text(value).strip().isdigit()


def _guess(table: Table, names: Sequence[str], choice: ColumnChoice) -> dict[str, str]:
    named = [name for name in names if has_word(_split(name), _ALL) or _rank(name) == 2]
    kinds = {name: kind_of(table.sample(name)) for name in named[:200]}
    if not any(kind == DATE and _rank(name) >= 0 for name, kind in kinds.items()):
        kinds = {name: kind_of(table.sample(name)) for name in names[:200]} | kinds
    options: list[tuple[tuple[float, ...], dict[str, str]]] = []
    for name, kind in kinds.items():
        rank, text = _rank(name), _split(name)
        if kind == DATE:
            whole = not has_word(text, (*known.PARTS["year"], *known.PARTS["month"]))
            clock_only = has_word(text, (*known.TIME, *known.HOUR)) and _one_day(table, name)
            options.append(((1, rank - 3 * clock_only, whole, 1), {"time": name}))
        elif kind == NUMBER and _is_part(table, name, "year") and rank != 0:
            roles = _parts(table, names, name)
            options.append(((len(roles) > 1, rank - (len(roles) < 3) / 2, 0, 0), roles))
        elif kind == NUMBER and has_word(text, (*known.DATE, *known.MOMENT)):
            options.append(((1, rank, 1, 0), {"time": name}))
        elif kind == NUMBER and has_word(text, (*known.TIME, *known.PARTS["day"])) and rank != 0:
            large = max(len(as_text(value).partition(".")[0]) for value in table.sample(name)) > 7
            options.append(((large, rank, has_word(text, known.TIME), 0), {"time": name}))
        elif has_word(text, (*known.DATE, *known.MOMENT)) and rank > 0 and len(table.sample(name)):
            # Unreadable, but it must not lose quietly to a worse column: its error names the cause.
            options.append(((1, rank - 0.25, 0, -1), {"time": name}))
    if not options:
        return {}
    best = max(score for score, _ in options)
    tied: dict[tuple[str, ...], dict[str, str]] = {}
    for score, roles in options:
        if score == best:
            values = tuple(as_text(v) for name in roles.values() for v in table.sample(name))
            tied.setdefault(values, roles)
    if len(tied) > 1:
        candidates = listing(next(iter(roles.values())) for roles in tied.values())
        raise TopoHotspotsError(
            f"{table.source} has several columns that could be the time of the event: "
            f"{candidates}. Choose the time column."
        )
    return next(iter(tied.values()))


def _sampled_days(table: Table, name: str) -> np.ndarray:
    texts = np.array([as_text(value) for value in table.sample(name)], object)
    days = np.fmax.reduce(list(read_dates(texts).values()))
    return days[np.isfinite(days)]


def _one_day(table: Table, name: str) -> bool:
    """Spreadsheets write a time of day with some fixed date."""
    return len(set(np.floor(_sampled_days(table, name)))) == 1


def _clock(table: Table, names: Sequence[str], roles: dict[str, str]) -> dict[str, str]:
    date = roles.get("time") or roles["year"]
    if "time" in roles:
        is_date = kind_of(table.sample(date)) == DATE
        if (_sampled_days(table, date) % 1).any() or not (is_date or names_a_date(date)):
            return {}
    elif "day" not in roles:
        return {}
    options = []
    for name in names[:200]:
        named = has_word(_split(name), (*known.TIME[:-1], *known.HOUR))
        alike = _stem(name) == _stem(date) or min(_rank(name), _rank(date)) > 0
        if (named and alike) or not table.has_header:
            kind = kind_of(table.sample(name))
            bare = named and (
                (kind == NUMBER and _fits_a_day(table, name))
                or (kind == DATE and _one_day(table, name))
            )
            if kind == CLOCK or bare:
                score = (_stem(name) == _stem(date), kind == CLOCK, not has_word(name, known.HOUR))
                options.append((score, name))
    if not options:
        return {}
    best = max(options, key=lambda item: item[0])[1]
    clock = {"time_of_day": best}
    if has_word(best, known.HOUR) and kind_of(table.sample(best)) == NUMBER:
        for role, vocabulary in (("minute", known.MINUTE), ("second", known.SECOND)):
            for name in names:
                if has_word(name, vocabulary) and _stem(name) == _stem(best):
                    clock.setdefault(role, name)
    return clock


def _fits_a_day(table: Table, name: str) -> bool:
    texts = (as_text(value).strip().replace(",", ".") for value in table.sample(name))
    return all(len(text.partition(".")[0]) <= 6 for text in texts)
