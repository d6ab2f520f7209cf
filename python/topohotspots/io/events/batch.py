"""The usable rows of one table, converted but not yet projected."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.events.events import Reason
from ...core.support import Array, TopoHotspotsError, warn
from ...core.time import dates
from ...core.time.zones import to_local
from ..tables.table import Rows, Table
from ..values import times as when
from ..values.calendar import parts_of, today
from ..values.numbers import decimal_evidence, parse_numbers
from ..values.text import as_text
from . import vocabulary as known
from .checks import check_dates, check_shared_places, check_size_of_coordinates
from .choice import ColumnChoice
from .conditions import RowTest
from .depth import read_z
from .place_columns import has_word
from .places import read_places
from .time_columns import names_a_date

_OVERFULL = "with more fields than the header"
_TIME = "without a usable time"
_WEIGHT = "without a usable weight"
_CURES = {
    _OVERFULL: "Put quotes around values that hold the separator.",
    _TIME: "Write times like 2001-03-24 14:30, with any zone like +01:00 or Europe/Lisbon, or "
    "choose another time column.",
    _WEIGHT: "Weights must be numbers.",
}
_DATE_ROLES = ("time", "year", "month", "day")


@dataclass(frozen=True)
class Batch:
    source: str
    columns: dict[str, Array]
    """x, y and, if there are any, z, time, weight, category and wanted: the conditions' verdict."""
    degrees: bool
    unit: str
    dated: bool
    order: str | None
    skipped: int
    roles: dict[str, str]
    notes: tuple[str, ...]
    reasons: dict[str, Reason]


def read_batch(
    table: Table, roles: dict[str, str], choice: ColumnChoice, conditions: Sequence[RowTest] = ()
) -> Batch:
    numeric = [roles[role] for role in ("x", "y", "weight") if role in roles]
    counted = "time" in roles and when.kind_of(table.sample(roles["time"])) == when.NUMBER
    numeric += [roles["time"]] if counted else []
    tested = [table.find(condition.column) for condition in conditions]
    written = [roles["time"]] if "time" in roles and not counted else []
    heights = [roles["z"]] if "z" in roles and roles["z"] not in numeric else []
    texts = [n for role, n in roles.items() if n not in numeric and role not in ("time", "z")]
    rows = table.rows([*numeric, *heights], [*texts, *tested], written)
    if rows.overfull is not None and rows.overfull.sum() > len(rows.overfull) / 2:
        raise TopoHotspotsError(
            f"Most rows of {table.source} have more fields than the header "
            f"({_locate(table, rows, np.flatnonzero(rows.overfull))}). Name every column, and put "
            "quotes around values that hold the separator, such as a decimal comma."
        )
    mark = decimal_evidence(value for name in numeric for value in table.sample(name))
    places = read_places(table, rows, roles, choice, mark)
    if not len(places.x):
        raise TopoHotspotsError(f"There are no events in {table.source}. Give at least one row.")
    columns, faults = {"x": places.x, "y": places.y}, dict(places.faults)
    if (z := read_z(table, rows, roles, choice, mark)) is not None:
        columns["z"] = z
    times = when.Times(places.x, False)
    if "time" in roles or "year" in roles:
        times = read_times(table, rows, roles, choice, mark, counted)
        columns["time"], faults[_TIME] = times.values, ~np.isfinite(times.values)
        if times.dated:
            faults[_TIME] |= (times.values < dates.EARLIEST) | (times.values > dates.LATEST)
    if name := roles.get("weight"):
        what = f"The column {name!r}"
        weight = parse_numbers(rows.columns[name], what, choice.decimal_mark, mark)
        columns["weight"], faults[_WEIGHT] = weight, ~np.isfinite(weight)
        if (weight < 0).any():
            where = _locate(table, rows, np.flatnonzero(weight < 0)[:1])
            raise TopoHotspotsError(
                f"The weight at {where} of {table.source} is negative. Weights must be 0 or more."
            )
    if "category" in roles:
        columns["category"] = rows.columns[roles["category"]]
    if conditions:
        verdicts = [c.test(rows.columns[name], choice) for c, name in zip(conditions, tested)]
        columns["wanted"] = np.logical_and.reduce(verdicts)
    keep = _usable(table, rows, roles, faults)
    if skipped := len(keep) - int(np.count_nonzero(keep)):
        columns = {role: column[keep] for role, column in columns.items()}
    _check(table, roles, columns, not places.degrees and not choice.coordinates, times.dated)
    notes = _notes(table, roles, places.note, times.note)
    kinds = places.degrees, places.unit, times.dated, times.order
    return Batch(table.source, columns, *kinds, skipped, roles, notes, table.reasons)


def _check(
    table: Table, roles: dict[str, str], columns: dict[str, Array], planar: bool, dated: bool
) -> None:
    x, y = columns["x"], columns["y"]
    if planar and "x" in roles:
        check_size_of_coordinates(
            x, y, f"The columns {roles['x']!r} and {roles['y']!r} of {table.source}"
        )
    # The points of a VTK data set have been checked by whatever read them.
    if "x" in roles or (table.points and table.points.crs):
        check_shared_places(x, y, table.source)
    if dated:
        name = roles.get("time") or roles["year"]
        check_dates(columns["time"], f"The column {name!r} of {table.source}")


def read_times(
    table: Table,
    rows: Rows,
    roles: dict[str, str],
    choice: ColumnChoice,
    mark: str | None,
    counted: bool,
) -> when.Times:
    name = roles.get("time") or roles["year"]
    what, column = f"The column {name!r} of {table.source}", rows.columns[name]
    if "year" in roles:
        parts = {role: rows.columns[roles[role]] for role in _DATE_ROLES if role in roles}
        times = when.assembled_times(parts, what)
    elif counted:
        numbers = parse_numbers(column, what, choice.decimal_mark, mark)
        if choice.time_unit or choice.time_origin:
            times = when.counted_times(numbers, choice.time_unit, choice.time_origin)
        elif has_word(name, known.PARTS["year"]):
            times = when.counted_times(numbers, when.YEARS, None)
        else:
            times = when.guessed_times(numbers, what, names_a_date(name))
    else:
        times = when.written_times(column, what, choice.date_order)
    for unused in ("time_unit", "time_origin") if "year" in roles or not counted else ():
        if getattr(choice, unused) not in (None, when.PLAIN):
            warn(f"`{unused}` has no effect unless the times are numbers. Leave it unset.")
    if times.short_years:
        times = replace(times, values=_with_century(times.values, rows, roles, what))
    if "time_of_day" in roles:
        times = _with_clock(times, table, rows, roles, what)
    if not choice.time_zone:
        return times
    in_utc, local = times.in_utc | (name in table.in_utc), to_local(times.values, choice.time_zone)
    if not np.any(in_utc):
        warn(f"{what} states no zone, so its times stay as they are. Leave the time zone unset.")
        return times
    note = ", ".join(filter(None, [times.note, f"in {choice.time_zone}"]))
    return replace(times, values=np.where(in_utc, local, times.values), note=note)


def _with_century(days: Array, rows: Rows, roles: dict[str, str], what: str) -> Array:
    if "century" in roles:
        years = parse_numbers(rows.columns[roles["century"]], what, degrees=True)
        return when.in_century(days, np.where(years > 9999, years // 100, years))
    days = np.where(days > today() + 366, when.in_century(days, parts_of(days)[0] - 100), days)
    if len(known := days[np.isfinite(days)]):
        first, last = parts_of(np.array([known.min(), known.max()]))[0]
        warn(
            f"{what} has years of two digits, which were read as {first}"
            + f" to {last}" * int(last > first)
            + ". If that is wrong, write them in full, or add a column of the year."
        )
    return days


def _with_clock(
    times: when.Times, table: Table, rows: Rows, roles: dict[str, str], what: str
) -> when.Times:
    name = roles["time_of_day"]
    clock = when.times_of_day(
        rows.columns[name], what, "minute" in roles or has_word(name, known.HOUR)
    )
    for role, in_a_day in (("minute", 1440), ("second", 86_400)):
        if role in roles:
            part = parse_numbers(rows.columns[roles[role]], what, degrees=True)
            clock = clock + np.where((part >= 0) & (part < 61), part, 0) / in_a_day
    if len(lacking := np.flatnonzero(np.isnan(clock) & np.isfinite(times.values))):
        warn(
            f"{len(lacking):,} rows of {table.source} have no usable time of day in {name!r} "
            f"({_locate(table, rows, lacking)}). They count from the start of their day."
        )
    values = np.where(np.isnan(clock), times.values, np.floor(times.values) + clock)
    return replace(times, values=values)


def _locate(table: Table, rows: Rows, indices: Array) -> str:
    numbers = indices[:3] + 1 if rows.lines is None else rows.lines[indices[:3]]
    listed = ", ".join(map(str, numbers.tolist())) + ", ..." * (len(indices) > 3)
    return f"{table.row_word}{'s' * (len(indices) > 1)} {listed}"


def _usable(table: Table, rows: Rows, roles: dict[str, str], faults: dict[str, Array]) -> Array:
    """The rows without a fault. Each of the others is reported once, for its first fault."""
    if rows.overfull is not None:
        faults = {_OVERFULL: rows.overfull, **faults}
    keep = ~np.logical_or.reduce(list(faults.values()))
    if keep.all():
        return keep
    left, skipped = np.ones(len(keep), bool), {}
    for fault, bad in faults.items():
        if len(at := np.flatnonzero(bad & left)):
            skipped[fault], left[at] = at, False
    worst = max(skipped, key=lambda fault: len(skipped[fault]))
    if not keep.any():
        shown = {_TIME: _DATE_ROLES, _WEIGHT: ("weight",), _OVERFULL: ()}.get(worst, ("x", "y"))
        values = "".join(
            f", {name} = {as_text(rows.columns[name][skipped[worst][0]])[:40]!r}"
            for name in dict.fromkeys(roles[role] for role in shown if role in roles)
        )
        raise TopoHotspotsError(
            f"{table.source} gives no events: it has {len(skipped[worst]):,} rows {worst} "
            f"({_locate(table, rows, skipped[worst][:1])}{values}). "
            + _CURES.get(worst, "Positions must be numbers; check the x and y columns.")
        )
    reasons = "; ".join(
        f"{len(at):,} {f} ({_locate(table, rows, at)})" for f, at in skipped.items()
    )
    warn(f"Skipped {(~keep).sum():,} of {len(keep):,} rows of {table.source}: {reasons}.")
    return keep


def _notes(table: Table, roles: dict[str, str], place: str, time: str) -> tuple[str, ...]:
    def names(*wanted: str) -> str:
        return ", ".join(dict.fromkeys(roles[role] for role in wanted if role in roles))

    clock = names(*_DATE_ROLES, "time_of_day", "minute", "second", "century")
    notes = [
        f"Place: {names('x', 'y') or 'the geometry'} ({place})",
        f"Time: {clock or 'none'}" + f" ({time})" * bool(time),
        *(f"{role.title()}: {roles[role]}" for role in ("category", "weight") if role in roles),
    ]
    return (*notes, *([f"Format: {', '.join(table.notes)}"] if table.notes else []))
