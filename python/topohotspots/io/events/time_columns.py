"""Which columns hold the time."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...core.events.events import Reason
from ...core.support import TopoHotspotsError, collected_warnings, listing, warn
from ..tables.table import Table
from ..values.date_text import YEAR_FIRST, Traits, read_dates
from ..values.text import as_text, words
from ..values.times import CLOCK, DATE, DIGITS, NUMBER, guessed_times, kind_of
from . import vocabulary as known
from .choice import CHOSEN, NONE, ColumnChoice
from .place_columns import has_word, mentions, stem
from .time_values import century_column, holds_clock, numbers_of, parts_by_value, stamp_of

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
    return stem(_split(name), _ALL, known.MINUTE, known.SECOND, known.AS_WRITTEN)


def _rank(name: str) -> float:
    """The event's own date comes first, then a bare "date", and the record's history last."""
    parts = _stem(name)
    if mentions(parts, known.OF_THE_RECORD):
        return -2
    if mentions(parts, known.OF_THE_REPORT):
        return -1
    if mentions(parts, known.OF_THE_EVENT):
        return 2
    if mentions(parts, known.BEGINNING):
        # The beginning of something else, such as a sensor's, is not the event's.
        return 2 if len(parts) == 1 else 0.5
    return int(not parts)


_BY_RANK = {
    2: "its name says that it is the event's own",
    1: "it is named as the date",
    0.5: "its name says that it is a beginning",
    0: "it is the likeliest column that holds times",
    -1: "there is only the date of the report",
    -2: "there is no better one",
}


def time_columns(table: Table, choice: ColumnChoice, taken: Collection[str]) -> dict[str, str]:
    """Columns by role: time, or year, month and day; then time_of_day, minute and second."""
    table.reasons["time"] = CHOSEN
    if choice.time_column == NONE:
        return {}
    names = [name for name in table.names if name not in taken]
    if choice.time_column:
        name = table.find(choice.time_column)
        roles = _parts(table, names, name) if _is_part(table, name, "year") else {"time": name}
        by_value = parts_by_value(table, names) if len(roles) < 3 and not names_a_date(name) else {}
        roles = by_value if by_value.get("year") == name else roles
    else:
        roles = _guess(table, names)
    if choice.time_of_day_column is not None:
        roles = {role: n for role, n in roles.items() if role not in ("time_of_day", "minute")}
    others = [name for name in names if name not in roles.values()]
    if choice.time_of_day_column not in (None, NONE) and roles:
        roles["time_of_day"] = table.find(str(choice.time_of_day_column))
    elif choice.time_of_day_column is None and roles and "time_of_day" not in roles:
        roles |= _clock(table, others, roles)
    if "time" in roles and not choice.time_unit:
        days, short = _sampled_days(table, roles["time"])
        if short and (century := century_column(table, others, days)):
            roles["century"] = century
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


Score = tuple[float, float, float, float]
"""How full a date it is, whose date it is, and two things that break a tie."""


def _as_number(table: Table, name: str, written: Sequence[str]) -> Score | None:
    """``written`` are the columns of written dates, which a mere number must not beat."""
    rank, text, stamp = _rank(name), _split(name), stamp_of(table, name)
    if names_a_date(name):
        values = numbers_of(table, name)
        with collected_warnings():
            dated = guessed_times(values, name, True).dated
        most = max((len(set(table.sample(other))) for other in written), default=0)
        # Spreadsheets count days, but a district's code may lie in the same range.
        like_a_code = words(text) == ("dt",) or 3 * len(set(values)) < most
        return (1, rank, 1, 0) if stamp or (dated and not like_a_code) else (0.75, rank, dated, 0)
    if has_word(text, (*known.TIME, *known.PARTS["day"])) and rank != 0:
        large = max(len(as_text(value).partition(".")[0]) for value in table.sample(name)) > 7
        return large, rank, has_word(text, known.TIME), 0
    if stamp and (rank == 2 or not table.has_header):
        return 1, rank, 1, 0
    if stamp == DIGITS and not has_word(text, known.IDENTIFIER):
        return 1, rank - 0.25, 0, 0
    return None


def _options(table: Table, names: Sequence[str]) -> list[tuple[Score, dict[str, str]]]:
    named = [name for name in names if has_word(_split(name), _ALL) or _rank(name) in (0.5, 2)]
    kinds = {name: kind_of(table.sample(name)) for name in named[:200]}
    if not any(kind == DATE and _rank(name) >= 0 for name, kind in kinds.items()):
        kinds = {name: kind_of(table.sample(name)) for name in names[:200]} | kinds
    written = [name for name, kind in kinds.items() if kind == DATE]
    options: list[tuple[Score, dict[str, str]]] = []
    for name, kind in kinds.items():
        rank, text = _rank(name), _split(name)
        if kind == DATE:
            whole = not has_word(text, (*known.PARTS["year"], *known.PARTS["month"]))
            clock_only = has_word(text, (*known.TIME, *known.HOUR)) and _one_day(table, name)
            options.append(((1, rank - 3 * clock_only, whole, 1), {"time": name}))
        elif kind == NUMBER and _is_part(table, name, "year") and rank != 0:
            roles = _parts(table, names, name)
            options.append(((len(roles) > 1, rank - (len(roles) < 3) / 2, 0, 0), roles))
        elif kind == NUMBER:
            if score := _as_number(table, name, written):
                options.append((score, {"time": name}))
        elif names_a_date(name) and rank > 0 and len(table.sample(name)):
            # Unreadable, but it must not lose quietly to a worse column: its error names the cause.
            options.append(((1, rank - 0.25, 0, -1), {"time": name}))
    return options


def _most_complete(table: Table, names: Sequence[str]) -> str | None:
    """Of columns that tell the same days: the one with most rows, a clock, and one form."""
    columns = table.aligned_samples(names)
    days = [np.fmax.reduce(list(read_dates(_texts(column)).values())) for column in columns]
    # A time of day in another zone may fall on the day before or after.
    slack = 1.5 if (np.nan_to_num(days) % 1).any() else 0
    if any((np.abs(one - days[0]) > slack).mean() > 0.02 for one in days):
        return None
    counts = [np.isfinite(one).sum() for one in days]
    ranked = [
        (
            count == max(counts),
            bool((np.nan_to_num(one) % 1).any()),
            -len(set(map(len, _texts(texts)))),
            -at,
        )
        for at, (count, one, texts) in enumerate(zip(counts, days, columns))
    ]
    return names[-max(ranked)[-1]]


def _guess(table: Table, names: Sequence[str]) -> dict[str, str]:
    options = sorted(_options(table, names), key=lambda option: option[0], reverse=True)
    best, roles = options[0] if options else ((0, 0, 0, 0), {})
    is_full = best[0] == 1 and best[1] > -1 and ("time" in roles or "day" in roles)
    others = tuple(", ".join(option.values()) for _, option in options)
    if (
        not is_full
        and (parts := parts_by_value(table, names))
        and _rank(parts["year"]) >= max(best[1] * best[0], -1) - 1
    ):
        table.reasons["time"] = Reason("their values are those of a date's parts", others)
        listed = ", ".join(f"{name!r} the {role}" for role, name in parts.items())
        warn(
            f"In {table.source}, the values make {listed.replace('time_of_day', 'hour')}. "
            "If that is wrong, choose the time column."
        )
        return parts
    if not options:
        table.reasons["time"] = Reason("no column holds times")
        return {}
    tied: dict[tuple[str, ...], dict[str, str]] = {}
    for score, option in options:
        if score == best:
            values = tuple(as_text(v) for name in option.values() for v in table.sample(name))
            tied.setdefault(values, option)
    firsts = [next(iter(option.values())) for option in tied.values()]
    why = _BY_RANK[_rank(firsts[0])]
    if len(tied) > 1:
        if best[3] != 1 or (name := _most_complete(table, firsts)) is None:
            raise TopoHotspotsError(
                f"{table.source} has several columns that could be the time of the event: "
                f"{listing(firsts)}. Choose the time column."
            )
        roles, why = {"time": name}, "of those that tell the same days, it is the most complete"
    if _rank(firsts[0]) == -2 or (best[0] == 0.75 and best[2]):
        warn(
            f"{table.source} has no better time than the column {firsts[0]!r}, which may not be "
            f"that of the event. Set the time column to it, to another or to {NONE}."
        )
    table.reasons["time"] = Reason(why, tuple(o for o in others if o != ", ".join(roles.values())))
    return roles


def _texts(values: Sequence[object] | np.ndarray) -> np.ndarray:
    return np.array([as_text(value) for value in values], object)


def _sampled_days(table: Table, name: str) -> tuple[np.ndarray, bool]:
    """The dates, and whether any has a year of two digits."""
    texts = _texts(table.sample(name))
    traits = Traits(np.zeros(len(texts), bool))
    days = np.fmax.reduce(
        [d for order, d in read_dates(texts, traits).items() if order != YEAR_FIRST]
    )
    return days[np.isfinite(days)], traits.short_years


def _one_day(table: Table, name: str) -> bool:
    """Spreadsheets write a time of day with some fixed date."""
    return len(set(np.floor(_sampled_days(table, name)[0]))) == 1


def _clock(table: Table, names: Sequence[str], roles: dict[str, str]) -> dict[str, str]:
    date = roles.get("time") or roles["year"]
    if "time" in roles:
        is_date = kind_of(table.sample(date)) == DATE
        is_date = is_date or names_a_date(date) or stamp_of(table, date) == DIGITS
        if not is_date or (_sampled_days(table, date)[0] % 1).any() or _has_seconds(table, date):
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
        return _clock_by_value(table, names, roles)
    best = max(options, key=lambda item: item[0])[1]
    clock = {"time_of_day": best}
    if has_word(best, known.HOUR) and kind_of(table.sample(best)) == NUMBER:
        for role, vocabulary in (("minute", known.MINUTE), ("second", known.SECOND)):
            for name in names:
                if has_word(name, vocabulary) and _stem(name) == _stem(best):
                    clock.setdefault(role, name)
    return clock


def _has_seconds(table: Table, name: str) -> bool:
    return stamp_of(table, name) is not None and len(as_text(table.sample(name)[0]).strip()) > 8


def _clock_by_value(table: Table, names: Sequence[str], roles: dict[str, str]) -> dict[str, str]:
    """Times of day belong to the date that they follow, unless their name says otherwise."""
    clocks = [
        name
        for name in names[:200]
        if not mentions(words(name), known.DURATION) and holds_clock(table, name)
        if _rank(name) >= min(0, *map(_rank, roles.values()))
    ]
    beside = max(map(table.names.index, roles.values())) + 1
    if clocks == table.names[beside : beside + 1] != []:
        return {"time_of_day": clocks[0]}
    if clocks:
        warn(
            f"The times of day in {listing(clocks, 3)} of {table.source} are not used. Set the "
            f"time of day column to one, or to {NONE}."
        )
    return {}


def _fits_a_day(table: Table, name: str) -> bool:
    texts = (as_text(value).strip().replace(",", ".") for value in table.sample(name))
    return all(len(text.partition(".")[0]) <= 6 for text in texts)
