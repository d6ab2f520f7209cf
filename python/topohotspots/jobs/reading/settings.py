"""How events and fields are read."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.geo.frame import METRES
from ...io.events.choice import DEGREES, LATITUDE_FIRST, LONGITUDE_FIRST, PLANAR
from ...io.inputs import FieldReading
from ...io.values.date_text import DATE_ORDERS
from ...io.values.numbers import DECIMAL_MARKS
from ...io.values.times import TIME_UNITS
from ..framework.conditions import Fact
from ..framework.settings import (
    AxisNames,
    Choice,
    Column,
    Conditions,
    File,
    Files,
    Flag,
    Integer,
    Numbers,
    OptionalNumber,
    Settings,
    Text,
    Texts,
    Time,
)

COLUMNS, FORMAT = "Columns", "Format"
_RARELY: dict[str, Any] = {"group": FORMAT, "advanced": True}
_FOUND = "Found by name unless chosen."
_SELECT = "Select"
FIELD_GROUP = "Field"
NO_HOTSPOTS = {"periodic": Fact("hotspots are cut from the field", lambda job: False)}
"""The conditions of a job that only shows a field."""


class ColumnSettings(Settings):
    x_column = Column(f"Column of x or longitude, or of whole points. {_FOUND}", group=COLUMNS)
    y_column = Column(f"Column of y or latitude. {_FOUND}", group=COLUMNS)
    time_column = Column(f"Column of dates, of numbers, or of the year. {_FOUND}", group=COLUMNS)
    time_of_day_column = Column(
        f"Column of the time of day, if it stands apart from the date. {_FOUND}",
        group=COLUMNS,
        advanced=True,
    )
    category_column = Column(f"Column that says what kind each event is. {_FOUND}", group=COLUMNS)
    weight_column = Column(
        "Column of how much each event counts. One named weight is used unless you choose.",
        group=COLUMNS,
    )
    coordinates = Choice(
        None,
        (DEGREES, PLANAR, LONGITUDE_FIRST, LATITUDE_FIRST),
        "Whether x and y are longitude and latitude, and in one column of pairs, which comes "
        "first. Told by the columns' names and values unless chosen.",
        group=FORMAT,
    )
    date_order = Choice(
        None,
        DATE_ORDERS,
        "How to read a date such as 01/02/2024. Told by the whole column unless chosen.",
        aliases=dict(zip(("dmy", "mdy", "ymd"), DATE_ORDERS)),
        group=FORMAT,
    )
    crs = Text("The coordinate system of x and y, such as EPSG:27700. It needs pyproj.", **_RARELY)
    length_unit = Choice(
        None,
        tuple(METRES),
        "Unit of planar coordinates. Told by a name such as x_km or easting unless chosen.",
        **_RARELY,
    )
    time_unit = Choice(
        None,
        TIME_UNITS,
        "What times that are numbers count. Plain leaves them as they are. Unless chosen, it is "
        "days if there is an origin, and else told by their size.",
        aliases={"d": "Days", "h": "Hours", "min": "Minutes", "s": "Seconds", "ms": "Milliseconds"},
        **_RARELY,
    )
    time_origin = Text(
        "For times that are numbers: the date of 0. With a time unit, 1970-01-01 unless set.",
        **_RARELY,
    )
    decimal_mark = Choice(
        None,
        DECIMAL_MARKS,
        "How to read a number such as 1,234. Told by the other numbers unless chosen.",
        **_RARELY,
    )
    time_zone = Text(
        "The zone in which a day begins, such as Europe/Lisbon. Times that state a zone are "
        "converted to it; unset, to UTC.",
        **_RARELY,
    )


class FileSettings(ColumnSettings):
    file_name: Any
    sheet = Text(
        "The sheet of a workbook, layer of a GeoPackage or file of an archive.", group=FORMAT
    )
    encoding = Text(
        "The code page of text that is not Unicode, such as cp1251. Unset, it is guessed.",
        group=FORMAT,
        advanced=True,
    )


class EventFileSettings(FileSettings):
    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip geojson json xlsx parquet gpkg shp "
        "xls ods gpx kml kmz cas",
        "Events (TopoHotspots)",
        "The file to read, or several. A name may hold * and ?.",
        paraview_only=True,
    )
    since = Time("Keep only events from this date or time on.", group=_SELECT)
    until = Time("Keep only events up to this date or time.", group=_SELECT)
    where = Conditions(
        "Keep only rows that meet conditions on any columns, such as: age >= 65; sex = F; "
        "ward = 3 | 4",
        group=_SELECT,
    )
    categories = Texts("Keep only events of these categories.", group=_SELECT, advanced=True)
    area = Numbers(
        4,
        "Keep only events within west, east, south, north: in degrees, or in the file's planar "
        "coordinates.",
        group=_SELECT,
        advanced=True,
    )
    within = File(
        "geojson json",
        "GeoJSON",
        "Keep only events inside this file's polygons.",
        group=_SELECT,
        advanced=True,
    )


class SimulatedOutbreakSettings(Settings):
    count = Integer(6000, "How many cases to draw.", minimum=1, maximum=50_000_000)
    seed = Integer(1, "The same seed gives the same cases.", minimum=0, maximum=2**31 - 1)


class FieldSettings(Settings):
    geographic = Flag(
        False,
        "x and y are longitude and latitude: areas are true, in m², and the grid joins at its seam "
        "and its poles. A field that says so itself needs no setting.",
        group=FIELD_GROUP,
    )
    periodic = AxisNames(
        "The axes along which a planar grid repeats, such as xy.", group=FIELD_GROUP, advanced=True
    )
    fill_value = OptionalNumber(
        "A number that stands for no value, besides any that the file declares.", group=FIELD_GROUP
    )

    @property
    def reading(self) -> FieldReading:
        return FieldReading(self.geographic, self.periodic or "", self.fill_value)


class SeriesSettings(FieldSettings):
    time_encoding = Text(
        "What times that are plain numbers count, such as: hours since 1996-01-05.",
        group=FIELD_GROUP,
        advanced=True,
    )

    @property
    def reading(self) -> FieldReading:
        return replace(super().reading, time_units=self.time_encoding)
