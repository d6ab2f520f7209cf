"""The keywords that say how events and fields are read."""

from __future__ import annotations

from typing import TypedDict

from ...framework.keywords import Names


class TableKeywords(TypedDict, total=False):
    x_column: str | None
    y_column: str | None
    time_column: str | None
    time_of_day_column: str | None
    coordinates: str | None
    date_order: str | None
    crs: str | None
    length_unit: str | None
    time_unit: str | None
    time_origin: str | None
    decimal_mark: str | None
    time_zone: str | None


class ColumnKeywords(TableKeywords, total=False):
    category_column: str | None
    weight_column: str | None


class FieldKeywords(TypedDict, total=False):
    geographic: bool
    periodic: Names | None
    fill_value: float | None


class SeriesKeywords(FieldKeywords, total=False):
    time_encoding: str | None
