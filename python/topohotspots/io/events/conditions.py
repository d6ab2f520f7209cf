"""Conditions on any column, such as ``age >= 65; sex = F``. They are parsed, never run as code."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing, warn
from ...core.time import dates
from ..values.numbers import is_number, parse_numbers
from ..values.text import clean, distinct
from ..values.times import written_times
from .choice import ColumnChoice

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TOKEN = re.compile(
    r"""\s*(?:"([^"]*)"|'([^']*)'|(<=|>=|!=|==|[=<>|;])|([^=<>|;]+?(?=!=|[=<>|;]|$)))"""
)


@dataclass(frozen=True)
class RowTest:
    column: str
    sign: str
    values: tuple[str, ...]

    def test(self, column: Array, choice: ColumnChoice) -> Array:
        what = f"The column {self.column!r}"
        codes, texts = distinct(column)
        cells = np.array(texts, object)
        if self.sign not in _ORDERS:
            folded = [clean(text).casefold() for text in texts]
            same = np.isin(folded, [v.casefold() for v in self.values])
            if wanted := [value for value in self.values if is_number(value)]:
                numbers = parse_numbers(np.array(wanted, object), "The condition", hint="Point")
                same |= np.isin(parse_numbers(cells, what, choice.decimal_mark, "Point"), numbers)
            if not same.any():
                warn(f"{what} never is {listing(self.values)}. It has: {listing(texts[:-1], 8)}.")
            return (same != (self.sign == "!="))[codes]
        (value,) = self.values
        if np.isfinite(bound := dates.parse_iso(value)):
            numbers = written_times(cells, what, choice.date_order).values
            numbers = numbers if bound % 1 else np.floor(numbers)
        elif is_number(value):
            bound = parse_numbers(np.array([value], object), "The condition")[0]
            numbers = parse_numbers(cells, what, choice.decimal_mark)
        else:
            raise TopoHotspotsError(
                f"Only a number or a date can follow {self.sign}, not {value!r}."
            )
        if lacking := int(np.isnan(numbers)[codes].sum()):
            warn(f"{what} cannot be compared with {value} in {lacking:,} rows. They are left out.")
        return _ORDERS[self.sign](numbers, bound)[codes]


def parse_conditions(text: str | None) -> tuple[RowTest, ...]:
    """Semicolons join conditions, bars join values, and quotes protect either sign."""
    clauses: list[list[tuple[bool, str]]] = [[]]
    for token in _TOKEN.finditer((text or "").strip()):
        if token[3] == ";":
            clauses.append([])
        else:
            clauses[-1].append((bool(token[3]), clean(token[token.lastindex or 0])))
    conditions = []
    for clause in filter(None, clauses):
        signs, parts = [part for _, part in clause[1::2]], [part for _, part in clause[::2]]
        alternates = [is_sign for is_sign, _ in clause] == [False, True] * len(signs) + [False]
        several = signs[1:] and (signs[0] in _ORDERS or set(signs[1:]) != {"|"})
        if not alternates or not signs or signs[0] == "|" or several:
            raise TopoHotspotsError(
                f"Cannot read the condition {text!r}. Write it like: age >= 65; sex = F; "
                "ward = 3 | 4"
            )
        conditions.append(RowTest(parts[0], signs[0], tuple(parts[1:])))
    return tuple(conditions)
