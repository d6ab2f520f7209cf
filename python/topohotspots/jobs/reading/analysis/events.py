"""Reading events, places and parcels, and simulating them."""

from __future__ import annotations

from typing import Any

from ....core.events.events import Events
from ....core.events.simulate import simulate_outbreak
from ....core.parallel.communicator import SERIAL, Communicator
from ....io.events.choice import ColumnChoice
from ....io.events.reading import column_names, read_events
from ....io.events.selection import Selection
from ....io.tables.table import FileFormat
from ...framework.settings import Conditions, File, Files, Integer, Numbers, Text, Texts, Time
from ...framework.steps import Analysis, Input, step
from .columns import FORMAT, ColumnSettings

_SELECT = "Select"


class FileReading(ColumnSettings):
    file_name: Any
    source = Input[Any]()
    """Stands in for the file name, and may be a data frame."""

    sheet = Text(
        "The sheet of a workbook, layer of a GeoPackage or file of an archive.", group=FORMAT
    )
    encoding = Text(
        "The code page of text that is not Unicode, such as cp1251. Unset, it is guessed.",
        group=FORMAT,
        advanced=True,
    )

    @property
    def given(self) -> Any:
        return (self.file_name or ()) if self.source is None else self.source

    @step
    def _header(self) -> list[str]:
        return column_names(self.file_name, FileFormat(self.sheet, self.encoding))

    def column_names(self) -> list[str]:
        return self._header if self.file_name else []


class EventReading(FileReading):
    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip geojson json xlsx parquet gpkg shp "
        "xls ods gpx kml kmz cas",
        "Events (TopoHotspots)",
        "The file to read, or several. A name may hold * and ?.",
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
    region = File(
        "geojson json",
        "GeoJSON",
        "Keep only events inside this file's polygons.",
        group=_SELECT,
        advanced=True,
    )

    def run(self, comm: Communicator = SERIAL) -> Events:
        form, choice = self.values_for(FileFormat), self.values_for(ColumnChoice)
        return read_events(self.given, form, choice, self.values_for(Selection), comm)


class OutbreakSimulation(Analysis):
    count = Integer(6000, "How many cases to draw.", minimum=1, maximum=50_000_000)
    seed = Integer(1, "The same seed gives the same cases.", minimum=0, maximum=2**31 - 1)

    def run(self) -> Events:
        return simulate_outbreak(self.count, self.seed)
