"""Numbers with either decimal mark, and with thousands set apart."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, pd
from .text import as_text, fold

POINT, COMMA = DECIMAL_MARKS = "Point", "Comma"

_FORM = r"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{0} '’]\d{{3}})+)(?:[{1}]\d*)?|[{1}]\d+)(?:e[-+]?\d+)?"
_FORMS = {
    POINT: re.compile(_FORM.format(",", "."), re.ASCII),
    COMMA: re.compile(_FORM.format(".", ","), re.ASCII),
}
_TO_PYTHON = {POINT: str.maketrans("", "", ", '’"), COMMA: str.maketrans(",", ".", ". '’")}
_DEGREES = re.compile(
    r"([nsew])? ?([-+]?[\d.]+) ?"
    r"(?:[°od] ?(?:([\d.]+) ?['′’] ?(?:([\d.]+) ?(?:\"|′′|''|”)?)?)?)? ?([nsew])?"
)


def _plain(text: str) -> str:
    return text.strip().lower() if text.isascii() else fold(text)


def _readings(text: str) -> dict[str, float]:
    """What a text means under each decimal mark that fits it."""
    return {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def decimal_evidence(values: Iterable[Any]) -> str | None:
    """The decimal mark of most of the values that fit only one."""
    point, comma = (_FORMS[mark].fullmatch for mark in DECIMAL_MARKS)
    texts = (_plain(value) for value in values if isinstance(value, str))
    leans = [bool(comma(text)) - bool(point(text)) for text in texts]
    return (COMMA if sum(leans) > 0 else POINT) if any(leans) else None


def is_number(value: Any) -> bool:
    text = "" if isinstance(value, bool | np.bool_) else _plain(as_text(value))
    return bool(_FORMS[POINT].fullmatch(text) or _FORMS[COMMA].fullmatch(text))


def mostly_numbers(values: Array) -> bool:
    """Whether over half are. It looks no further than it must."""
    numbers, others, half = 0, 0, len(values) / 2
    for value in values:
        numbers, others = (numbers + 1, others) if is_number(value) else (numbers, others + 1)
        if numbers > half or others >= half:
            break
    return numbers > half


def parse_numbers(
    column: Array,
    what: str,
    mark: str | None = None,
    hint: str | None = None,
    degrees: bool = False,
) -> Array:
    """Floats, with NaN for what is no number.

    1,234 fits both marks. It follows ``mark``, the user's word; else the rest of its column; else
    ``hint``, from the other columns. Degrees have no thousands.
    """
    if column.dtype.kind in "iuf":
        return column.astype(float, copy=False)
    if isinstance(column, pd.Categorical):
        each = parse_numbers(column.categories.to_numpy(object), what, mark, hint, degrees)
        return np.append(each, np.nan)[column.codes]
    if column.dtype != object and column.dtype.kind not in "US":
        return np.full(len(column), np.nan)
    is_text = np.fromiter((isinstance(value, str) for value in column), bool, len(column))
    numbers = np.full(len(column), np.nan)
    numbers[~is_text] = [_float(value) for value in column[~is_text]]
    codes, texts = pd.factorize(np.array([_plain(text) for text in column[is_text]], object))
    readings = [_readings(text) for text in texts]
    sure = [name for one in readings if len(one) == 1 for name in one]
    chosen = mark or (max(DECIMAL_MARKS, key=sure.count) if sure else hint)

    def value(text: str, options: dict[str, float]) -> float:
        if degrees:
            return _angle(text.replace(",", "."))
        if mark or len(options) < 2:
            return options.get(mark, math.nan) if mark else next(iter(options.values()), math.nan)
        if chosen is None and "," in text:
            raise TopoHotspotsError(
                f"{what} has {text!r}, which is {options[COMMA]:g} with a decimal comma and "
                f"{options[POINT]:g} without. Set the decimal mark to {COMMA} or {POINT}."
            )
        return options[chosen or POINT]

    numbers[is_text] = np.array([value(*pair) for pair in zip(texts, readings)], float)[codes]
    return numbers


def _float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _angle(text: str) -> float:
    """Decimal degrees, or 48°08'14" N."""
    if not math.isnan(plain := _float(text)):
        return math.nan if "_" in text else plain
    match = _DEGREES.fullmatch(text)
    if not match:
        return math.nan
    whole, minutes, seconds = (abs(_float(part or 0)) for part in match.group(2, 3, 4))
    negative = match[2].startswith("-") or (match[1] or match[5]) in ("s", "w")
    size = whole + minutes / 60 + seconds / 3600 if max(minutes, seconds) < 60 else math.nan
    return -size if negative else size
