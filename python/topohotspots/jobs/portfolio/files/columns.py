"""Ids and attributes from the columns of a table."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ....core.support import Array, TopoHotspotsError
from ....io.events.choice import NONE
from ....io.tables.opening import open_tables
from ....io.tables.table import FileFormat, Table
from ....io.values.numbers import is_number, parse_numbers
from ....io.values.text import as_text, clean, distinct, says_total, simplify

_IDS = ("id", "puid", "parcelid", "planningunit", "fid", "objectid", "gid")
_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def open_plain(given: object, wanted: Collection[str]) -> Table:
    """A table whose header has one of these names."""
    tables = open_tables(given, FileFormat(), lambda row: any(simplify(n) in wanted for n in row))
    return next(tables)


def id_column(table: Table, wanted: str | None) -> str | None:
    if wanted:
        return None if wanted == NONE else table.find(wanted)
    return next((name for known in _IDS for name in table.names if simplify(name) == known), None)


def to_ids(column: Array, source: str) -> Array:
    """Whole numbers if all are written as such, and else text."""
    if says_total(column):
        raise TopoHotspotsError(
            f"{source} ends with a row of totals, which is no parcel. Delete it."
        )
    codes, texts = distinct(column)
    ids = np.array(list(map(clean, texts)), object)[codes]
    if blank := int((ids == "").sum()):
        raise TopoHotspotsError(
            f"{blank:,} parcels of {source} have no id. Fill them in, or choose another id column."
        )
    whole = all(
        text.isascii() and text.isdigit() and len(text) < 16 and str(int(text)) == text
        for text in ids
    )
    return ids.astype(np.int64) if whole else ids


def is_attribute(table: Table, name: str) -> bool:
    sample = table.sample(name)
    usable = [is_number(value) or as_text(value).strip().lower() in _FLAGS for value in sample]
    return 2 * sum(usable) > len(usable)


def to_numbers(column: Array, name: str) -> Array:
    if column.dtype.kind not in "biuf":
        codes, texts = distinct(column)
        flags = [_FLAGS.get(text.strip().lower(), np.nan) for text in texts]
        if not np.isnan(flags).all():
            return np.array(flags)[codes]
    numeric = column.dtype.kind in "biuf"
    values = column.astype(float) if numeric else parse_numbers(column, f"The column {name!r}")
    return np.where(np.isfinite(values), values, np.nan)
