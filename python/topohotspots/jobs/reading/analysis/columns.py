"""The settings that say how a table's columns are read."""

from __future__ import annotations

from typing import Any

from ....core.events.events import Events
from ....core.events.wide import warn_if_wide
from ....core.geo.frame import METRES
from ....io.events.choice import DEGREES, LATITUDE_FIRST, LONGITUDE_FIRST, PLANAR, ColumnChoice
from ....io.inputs import EventSource
from ....io.values.date_text import DATE_ORDERS
from ....io.values.numbers import DECIMAL_MARKS
from ....io.values.times import TIME_UNITS
from ...framework.settings import Choice, Column, Text
from ...framework.steps import Analysis, Input, step

SHAPES = "geojson json gpkg shp zip", "Polygons"
COLUMNS, FORMAT = "Columns", "Format"
_RARELY: dict[str, Any] = {"group": FORMAT, "advanced": True}
_FOUND = "Found by name unless chosen."


class ColumnSettings(Analysis):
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


class EventAnalysis(ColumnSettings):
    """A job on events."""

    source = Input[EventSource]()
    knows_the_globe = False
    """Whether it goes onto the sphere for events that no flat map suits."""

    @step
    def events(self) -> Events:
        events = self.source.read(self.values_for(ColumnChoice))
        if not self.knows_the_globe:
            warn_if_wide(events.frame.projection, events.x, events.y)
        return events

    def column_names(self) -> list[str]:
        return self.source.column_names() if self.source else []
