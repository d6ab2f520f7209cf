"""How events and fields are read."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.geo.frame import METRES
from ...io.events.choice import DEGREES, LATITUDE_FIRST, LONGITUDE_FIRST, NONE, PLANAR
from ...io.inputs import FieldReading
from ...io.values.date_text import DATE_ORDERS
from ...io.values.numbers import DECIMAL_MARKS
from ...io.values.times import TIME_UNITS
from ..framework.conditions import Condition, Fact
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


def z_column_setting(when: Condition | None = None) -> Column:
    return Column(group=COLUMNS, advanced=True, when=when).about(
        "Column of z, in the unit of x and y, for a 3D density. Unless chosen, it is the points' "
        f"own z, or a column named so. With {NONE}, a map gives no warning that it leaves z out."
    )


class ColumnSettings(Settings):
    z_column: Any = None
    """A setting only where events are read from a file, or may lie in space."""
    x_column = Column(group=COLUMNS).about(
        f"Column of x or longitude, or of whole points. {_FOUND}"
    )
    y_column = Column(group=COLUMNS).about(f"Column of y or latitude. {_FOUND}")
    time_column = Column(group=COLUMNS).about(
        f"Column of dates, of numbers, or of the year. {_FOUND}"
    )
    time_of_day_column = Column(group=COLUMNS, advanced=True).about(
        f"Column of the time of day, if it stands apart from the date. {_FOUND}"
    )
    category_column = Column(group=COLUMNS).about(
        f"Column that says what kind each event is. {_FOUND}"
    )
    weight_column = Column(group=COLUMNS).about(
        "Column of how much each event counts. One named weight is used unless you choose."
    )
    coordinates = Choice(
        None, (DEGREES, PLANAR, LONGITUDE_FIRST, LATITUDE_FIRST), group=FORMAT
    ).about(
        "Whether x and y are longitude and latitude, and in one column of pairs, which comes "
        "first. Told by the columns' names and values unless chosen."
    )
    date_order = Choice(
        None, DATE_ORDERS, aliases=dict(zip(("dmy", "mdy", "ymd"), DATE_ORDERS)), group=FORMAT
    ).about("How to read a date such as 01/02/2024. Told by the whole column unless chosen.")
    crs = Text(**_RARELY).about(
        "The coordinate system of x and y, such as EPSG:27700. It needs pyproj."
    )
    length_unit = Choice(None, tuple(METRES), **_RARELY).about(
        "Unit of planar coordinates. Told by a name such as x_km or easting unless chosen."
    )
    time_unit = Choice(
        None,
        TIME_UNITS,
        aliases={"d": "Days", "h": "Hours", "min": "Minutes", "s": "Seconds", "ms": "Milliseconds"},
        **_RARELY,
    ).about(
        "What times that are numbers count. Plain leaves them as they are. Unless chosen, it is "
        "days if there is an origin, and else told by their size."
    )
    time_origin = Text(**_RARELY).about(
        "For times that are numbers: the date of 0. With a time unit, 1970-01-01 unless set."
    )
    decimal_mark = Choice(None, DECIMAL_MARKS, **_RARELY).about(
        "How to read a number such as 1,234. Told by the other numbers unless chosen."
    )
    time_zone = Text(**_RARELY).about(
        "The zone in which a day begins, such as Europe/Lisbon. Times that state a zone are "
        "converted to it; unset, to UTC."
    )


class FileSettings(ColumnSettings):
    file_name: Any
    sheet = Text(group=FORMAT).about(
        "The sheet of a workbook, layer of a GeoPackage or file of an archive."
    )
    encoding = Text(group=FORMAT, advanced=True).about(
        "The code page of text that is not Unicode, such as cp1251. Unset, it is guessed."
    )


class EventFileSettings(FileSettings):
    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip geojson json xlsx parquet gpkg shp "
        "xls ods gpx kml kmz cas",
        "Events (TopoHotspots)",
        paraview_only=True,
    ).about("The file to read, or several. A name may hold * and ?.")
    since = Time(group=_SELECT).about("Keep only events from this date or time on.")
    until = Time(group=_SELECT).about("Keep only events up to this date or time.")
    where = Conditions(group=_SELECT).about(
        "Keep only rows that meet conditions on any columns, such as: age >= 65; sex = F; "
        "ward = 3 | 4"
    )
    categories = Texts(group=_SELECT, advanced=True).about("Keep only events of these categories.")
    area = Numbers(4, group=_SELECT, advanced=True).about(
        "Keep only events within west, east, south, north: in degrees, or in the file's planar "
        "coordinates."
    )
    within = File("geojson json", "GeoJSON", group=_SELECT, advanced=True).about(
        "Keep only events inside this file's polygons."
    )
    z_column = z_column_setting()


class SimulatedOutbreakSettings(Settings):
    count = Integer(6000, minimum=1, maximum=50_000_000).about("How many cases to draw.")
    seed = Integer(1, minimum=0, maximum=2**31 - 1).about("The same seed gives the same cases.")


class FieldSettings(Settings):
    geographic = Flag(False, group=FIELD_GROUP).about(
        "x and y are longitude and latitude: areas are true, in m², and the grid joins at its seam "
        "and its poles. A field that says so itself needs no setting."
    )
    periodic = AxisNames(group=FIELD_GROUP, advanced=True).about(
        "The axes along which a planar grid repeats, such as xy."
    )
    fill_value = OptionalNumber(group=FIELD_GROUP).about(
        "A number that stands for no value, besides any that the file declares."
    )

    @property
    def reading(self) -> FieldReading:
        return FieldReading(self.geographic, self.periodic or "", self.fill_value)


class SeriesSettings(FieldSettings):
    time_encoding = Text(group=FIELD_GROUP, advanced=True).about(
        "What times that are plain numbers count, such as: hours since 1996-01-05."
    )

    @property
    def reading(self) -> FieldReading:
        return replace(super().reading, time_units=self.time_encoding)
