"""The third coordinate, which only an analysis in space needs."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...core.support import Array, TopoHotspotsError, collected_warnings
from ..tables.table import Rows, Table
from ..values.numbers import parse_numbers
from ..values.text import simplify
from ..values.times import NUMBER, kind_of
from . import vocabulary as known
from .choice import NONE, ColumnChoice


def z_column(table: Table, roles: dict[str, str], choice: ColumnChoice) -> str | None:
    """The chosen one, or one that is named like the x column. A geometry's own z comes first."""
    if choice.z_column:
        return None if choice.z_column == NONE else table.find(choice.z_column)
    x = simplify(roles.get("x", "x"))
    wanted = {"z", *(f"{x[:at]}z{x[at + 1 :]}" for at, sign in enumerate(x) if sign == "x")}
    named = (n for n in table.names if simplify(n) in wanted and n not in roles.values())
    found = next((name for name in named if kind_of(table.sample(name)) == NUMBER), None)
    own = _of_geometry(table, roles) if found else None
    return found if own is None or not own.any() else None


def read_z(
    table: Table, rows: Rows, roles: dict[str, str], choice: ColumnChoice, mark: str | None
) -> Array | None:
    """NaN where it is missing. A column that nobody chose must not trouble a map."""
    if (name := roles.get("z")) is None:
        return None if choice.z_column == NONE else _of_geometry(table, roles)
    arguments = rows.columns[name], f"The column {name!r}", choice.decimal_mark, mark
    if choice.z_column:
        return parse_numbers(*arguments)
    try:
        with collected_warnings():
            return parse_numbers(*arguments)
    except TopoHotspotsError:
        return np.full(len(arguments[0]), np.nan)


def _of_geometry(table: Table, roles: dict[str, str]) -> Array | None:
    return None if "x" in roles or table.points is None else table.points.z


def mass_column(names: Iterable[str]) -> str | None:
    """What weighs particles, unless a column is named as the weight."""
    by_word = {simplify(name): name for name in names}
    if by_word.keys() & known.WEIGHT:
        return None
    return next((by_word[word] for word in known.MASS if word in by_word), None)
