"""Tables of places with a series each: a row a value, or a column a date."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..core.events.locations import Locations
from ..core.events.places import PlaceNames, Places, clock_of
from ..core.geo.frame import Frame
from ..core.geo.projection import Projection
from ..core.support import Array, TopoHotspotsError, listing, warn
from .events import vocabulary
from .events.batch import read_times
from .events.choice import NONE, ColumnChoice
from .events.place_columns import names_a_place, place_columns
from .events.places import read_places
from .events.time_columns import time_columns
from .tables.opening import open_tables
from .tables.table import FileFormat, Table, objects
from .values import times as when
from .values.numbers import decimal_evidence, parse_numbers
from .values.text import clean, distinct, says_total, simplify, words

_DATE = re.compile(r"X?(\d{1,4}[-/.]\d{1,2}([-/.]\d{1,4})?([ T].*)?|(19|20)\d\d)")
_VALUE = ("value", "values", "amount", *vocabulary.COUNT, *vocabulary.WEIGHT)


@dataclass(frozen=True)
class Layout:
    """The user's say in what the columns mean. None means "work it out"."""

    levels: tuple[str, ...] | None = None
    value_column: str | None = None
    population_column: str | None = None
    cumulative: bool = False


def open_table(given: Any, form: FileFormat, choice: ColumnChoice) -> Table:
    tables = list(open_tables(given, form, partial(names_a_place, choice=choice)))
    if len(tables) != 1:
        raise TopoHotspotsError(f"Places come in one table, and there are {len(tables)}. Give one.")
    return tables[0]


def to_places(table: Table, choice: ColumnChoice, layout: Layout) -> Places:
    roles = place_columns(table, choice)
    levels = list(map(table.find, layout.levels or ()))
    column = layout.population_column
    people = [] if column is None or column == NONE else [table.find(column)]
    dates = [] if choice.time_column else [name for name in table.names if _DATE.fullmatch(name)]
    if len(dates) < 2:
        dates, roles = [], roles | time_columns(table, choice, roles.values())
        if not {"time", "year"} & set(roles):
            raise TopoHotspotsError(
                f"{table.source} has neither a time column nor dates as column names. Choose the "
                f"time column from: {listing(table.names)}."
            )
    rest = [name for name in table.names if name not in {*roles.values(), *levels, *people, *dates}]
    measures = dates or _value_column(table, rest, layout.value_column)
    naming = levels or _name_columns(table, rest, bool(dates))
    counted = "time" in roles and when.kind_of(table.sample(roles["time"])) == when.NUMBER
    numeric = [*(roles[r] for r in ("x", "y") if r in roles), *measures, *people]
    numeric += [roles["time"]] if counted else []
    texts = [name for name in roles.values() if name not in numeric]
    rows = table.rows(numeric, [*texts, *naming])
    mark = decimal_evidence(value for name in numeric[:9] for value in table.sample(name))

    def numbers(name: str) -> Array:
        what = f"The column {name!r}"
        values = parse_numbers(rows.columns[name], what, choice.decimal_mark, mark)
        return np.where(np.isfinite(values), values, np.nan)

    places = read_places(table, rows, roles, choice, mark)
    if not len(places.x):
        raise TopoHotspotsError(f"There are no places in {table.source}. Give at least one row.")
    lost = np.logical_or.reduce(list(places.faults.values()))
    x, y = np.where(lost, np.nan, places.x), np.where(lost, np.nan, places.y)
    locations = Locations(x, y, places.degrees)
    if dates:
        times = _column_times(dates, choice)
        row = np.repeat(np.arange(len(locations)), len(dates))
        time = np.tile(times.values, len(locations))
        value = np.column_stack(list(map(numbers, dates))).ravel()
    else:
        times = read_times(table, rows, roles, choice, mark, counted)
        row, time = np.arange(len(locations)), times.values
        value = numbers(measures[0]) if measures else np.ones(len(locations))
    usable = np.isfinite(time) & (True if rows.overfull is None else ~rows.overfull[row])
    if not usable.any():
        raise TopoHotspotsError(f"{table.source} has no usable time. Write times like 2001-03-24.")
    if not usable.all():
        warn(
            f"Skipped {(~usable).sum():,} values of {table.source} that have no usable time or row."
        )
    if dates and any(says_total(rows.columns[name]) for name in naming):
        warn(f"Skipped the last row of {table.source}, which holds totals.")
        usable &= row < len(locations) - 1
    # A row that gives no value names no place either.
    used = np.bincount(row[usable], minlength=len(locations)) > 0
    row, time, value = (np.cumsum(used) - 1)[row[usable]], time[usable], value[usable]
    locations, names = locations.take(used), {name: rows.columns[name][used] for name in naming}
    place, labels = _identify(names, bool(levels), bool(dates), locations)
    series = row if dates else place
    clock = clock_of(time, times.dated)
    value, notes, are_totals = _settled(series, time, value, layout.cumulative)
    count = len(labels[-1].codes)
    locations, population = locations.means(place, count), None
    if people:
        # A wide table has a row for each part of a place, and a long one repeats its population.
        persons, sizes = np.nan_to_num(numbers(people[0])[used]), np.bincount(place)
        population = np.bincount(place, persons) / (1 if dates else sizes)
    if not locations.known.any():
        raise TopoHotspotsError(
            f"No place in {table.source} has a position. Check the x and y columns."
        )
    if unplaced := int((~locations.known).sum()):
        notes.append(
            f"{unplaced:,} places have no position, or 0, 0; each comes last among its like."
        )
    x, y = locations.x[locations.known], locations.y[locations.known]
    projection = Projection.around(x, y) if locations.degrees else None
    kept, quantity = value != 0, "Value" if dates else measures[0] if measures else "Rows"
    if layout.cumulative:
        quantity = "Rise" if dates else f"Rise of {quantity}"
    elif are_totals:
        warn(
            f"The values of {table.source} hardly ever fall, so they are running totals. "
            "To see what was added at each step, turn cumulative on."
        )
        quantity = "Running total" if dates else f"Running total of {quantity}"
    entries = place[row[kept]], time[kept], value[kept]
    frame = Frame(places.unit, projection, times.dated)
    return Places(locations, labels, *entries, clock, frame, quantity, population, tuple(notes))


def _column_times(names: list[str], choice: ColumnChoice) -> when.Times:
    texts = [name.removeprefix("X") for name in names]  # R puts an X before such names.
    if all(map(str.isdigit, texts)):
        return when.Times(np.array(texts, float), False)
    return when.written_times(objects(texts), "The header", choice.date_order)


def _value_column(table: Table, names: list[str], wanted: str | None) -> list[str]:
    """None counts the rows."""
    if wanted:
        return [] if wanted == NONE else [table.find(wanted)]
    numeric = [name for name in names if when.kind_of(table.sample(name)) == when.NUMBER]
    keys = {"id", "cell", "code", "fips", "population"}
    measured = [n for n in numeric if not keys & set(words(n))]
    options = [name for name in numeric if simplify(name) in _VALUE] or measured
    if len(options) > 1:
        raise TopoHotspotsError(
            f"Cannot tell which column of {table.source} holds the values. Set the value column to "
            f"one of {listing(options)}, or to {NONE} to count rows."
        )
    return options


def _name_columns(table: Table, names: list[str], wide: bool) -> list[str]:
    """The columns that together name a place."""
    filled = [name for name in names if len(table.sample(name))]
    texts = [name for name in filled if when.kind_of(table.sample(name)) is None]
    named = [name for name in texts if {"name", "key", "place"} & set(words(name))]
    return named[-1:] or (texts[:3] if wide or len(texts) == 1 else [])


def _identify(
    names: Mapping[str, Array], nested: bool, wide: bool, locations: Locations
) -> tuple[Array, list[PlaceNames]]:
    """The place of each row, and the names of the places."""
    columns, place = [], np.zeros(len(locations), np.int64)
    for column in names.values():
        codes, texts = distinct(column)
        merged, index = np.unique(np.array(list(map(clean, texts)), object), return_inverse=True)
        columns.append((index[codes], merged))
        first, place = _divided(place, columns[-1][0])
    if nested:
        return place, [
            PlaceNames(name, codes[first], texts.tolist())
            for name, (codes, texts) in zip(names, columns)
        ]
    if wide:
        first = place = np.arange(len(locations))
    else:
        first, place = _divided(place, _positions(locations, place if names else None))
    parts = zip(range(len(first)), *(texts[codes[first]] for codes, texts in columns))
    titles = [", ".join(filter(None, path)) or f"Place {index}" for index, *path in parts]
    return place, [PlaceNames("place", np.arange(len(first)), titles)]


def _divided(group: Array, key: Array) -> tuple[Array, Array]:
    """The groups divided by a key: the first row of each new one, and each row's."""
    return np.unique(group * (key.max() + 1) + key, return_index=True, return_inverse=True)[1:]


def _positions(locations: Locations, name: Array | None) -> Array:
    """Tells namesakes apart. A row without a position joins its name, if that has only one."""
    at = np.nan_to_num(locations.x) + 1j * np.nan_to_num(locations.y)
    position = np.unique(at, return_inverse=True)[1]
    if name is None or locations.known.all() or not locations.known.any():
        return position
    named = name[locations.known]
    first = _divided(named, position[locations.known])[0]
    single = np.bincount(named[first], minlength=name.max() + 1) == 1
    return np.where(single[name], 0, position)


def _settled(
    series: Array, time: Array, value: Array, cumulative: bool
) -> tuple[Array, list[str], bool]:
    """Values without gaps, notes, and whether the values were running totals.

    With ``cumulative``, a value is the rise since the last one that is known.
    """
    known, notes = np.flatnonzero(~np.isnan(value)), []
    if len(known) < len(value):
        effect = "the next value takes their rise" if cumulative else "they count as 0"
        notes.append(f"{len(value) - len(known):,} values are missing; {effect}.")
    order = known[np.lexsort((time[known], series[known]))]
    goes_on = np.r_[False, np.diff(series[order]) == 0][: len(order)]
    rise = np.diff(value[order], prepend=0)
    up, down = (int((goes_on & moves).sum()) for moves in (rise > 0, rise < 0))
    if not cumulative:
        are_totals = up > 20 * down + 100
        notes += ["The values hardly ever fall. For their rise, turn Cumulative on."] * are_totals
        return np.nan_to_num(value), notes, are_totals
    notes += [f"{down:,} totals fall, as after corrections; those steps are negative."] * bool(down)
    rises = np.zeros(len(value))
    rises[order] = np.where(goes_on, rise, value[order])
    return rises, notes, True


def read_flows(given: Any) -> tuple[list[str], list[str], Array]:
    """From a table of origin, destination and amount, or a square one with names on both sides."""
    table = next(open_tables(given, FileFormat(), lambda _: False))
    if len(table.names) < 3:
        raise TopoHotspotsError(f"{table.source} needs three columns: from, to and the amount.")
    square = len(table.names) > 3 and when.kind_of(table.sample(table.names[1])) == when.NUMBER
    heads = table.names[: 1 if square else 2]
    amounts = table.names[1:] if square else table.names[2:3]
    columns = table.rows(amounts, heads).columns
    coded = (distinct(columns[name]) for name in heads)
    ends = [np.array(texts, object)[codes].tolist() for codes, texts in coded]
    parsed = [parse_numbers(columns[name], f"The column {name!r}") for name in amounts]
    amount = np.concatenate(parsed)
    if (amount < 0).any() or np.isinf(amount).any():
        raise TopoHotspotsError(f"{table.source} has negative or infinite flows. Give 0 or more.")
    if square:
        ends = [ends[0] * len(amounts), [name for name in amounts for _ in ends[0]]]
    return list(map(clean, ends[0])), list(map(clean, ends[1])), np.nan_to_num(amount)
