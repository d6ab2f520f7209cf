"""The user's say in what a table's columns mean. None means "work it out"."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.events.events import Reason

NONE, CHOSEN = "(none)", Reason("you chose it")
DEGREES, PLANAR = "Degrees", "Planar"
LONGITUDE_FIRST, LATITUDE_FIRST = "Longitude First", "Latitude First"
"""Degrees, in one column of pairs."""


@dataclass(frozen=True)
class ColumnChoice:
    x_column: str | None = None
    y_column: str | None = None
    time_column: str | None = None
    time_of_day_column: str | None = None
    category_column: str | None = None
    weight_column: str | None = None
    coordinates: str | None = None
    crs: str | None = None
    length_unit: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    time_origin: str | None = None
    decimal_mark: str | None = None
    time_zone: str | None = None
    z_column: str | None = None
