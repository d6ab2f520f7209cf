"""Spreadsheets: Excel's, new and old, and OpenDocument's."""

from __future__ import annotations

import datetime as dt
import io
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from ...core.support import Array, require
from ..values.text import is_blank
from .frames import choose_part, reading_as
from .header import TITLE_ROWS, Recognizer, find_header
from .table import MemoryTable, objects

Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]


def _by_openpyxl(content: bytes) -> Sheets:
    book = require("openpyxl").load_workbook(io.BytesIO(content), read_only=True, data_only=True)

    def rows(page: Any) -> Iterator[Sequence[Any]]:
        page.reset_dimensions()  # Writers often state a wrong size.
        return page.iter_rows(values_only=True)

    return {page.title: partial(rows, page) for page in book.worksheets}


def _by_calamine(content: bytes) -> Sheets:
    book = require("python_calamine").CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(title: str) -> Any:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    return {title: partial(cache(rows), title) for title in book.sheet_names}


def workbook_table(
    name: str, content: bytes, sheet: str | None, recognize: Recognizer, is_xlsx: bool
) -> MemoryTable:
    with reading_as(name, "a workbook"):
        sheets = (_by_openpyxl if is_xlsx else _by_calamine)(content)
        heads = {
            title: [
                ["" if value is None else str(_cell(value)) for value in row]
                for row in itertools.islice(rows(), TITLE_ROWS)
            ]
            for title, rows in sheets.items()
        }
        usable = [title for title, head in heads.items() if any(map(recognize, head))]
        title = choose_part(name, usable if usable and not sheet else list(heads), sheet, "sheet")
        header, first = find_header(heads[title], recognize)
        numbered = itertools.islice(enumerate(sheets[title](), 1), first, None)
        body = {line: row for line, row in numbered if not all(map(is_blank, row))}
    names = [] if header is None else heads[title][header]
    names += [""] * (max(map(len, body.values()), default=0) - len(names))

    def column(at: int) -> Array:
        return objects([_cell(row[at]) if at < len(row) else None for row in body.values()])

    table = MemoryTable(name, names, column, np.array(list(body), np.int64))
    table.has_header = header is not None
    table.notes.append(f"sheet {title!r}")
    return table


def _cell(value: Any) -> Any:
    if isinstance(value, dt.timedelta) and not value.days:  # How OpenDocument holds a time of day.
        value = (dt.datetime.min + value).time()
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        else value
    )
