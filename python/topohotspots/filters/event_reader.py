"""Reads a table of events."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.communicator import SERIAL, Communicator
from ..core.events import Events
from ..io.events.reading import column_names, read_events
from ..io.events.selection import Selection
from ..io.tables.table import FileFormat
from .event_data import FORMAT, ReadsColumns, events_to_polydata
from .parameters import File, Files, Numbers, Text, Texts, Time
from .ports import Output

_SELECT = "Select"


class ReadsFiles(ReadsColumns):
    file_name: Any
    _notes: tuple[str, ...] = ()

    sheet = Text(
        "The sheet of a workbook, layer of a GeoPackage or file of an archive.", group=FORMAT
    )
    encoding = Text(
        "The code page of text that is neither Unicode nor Western European, such as cp1251.",
        group=FORMAT,
        advanced=True,
    )

    def _settings_of(self, kind: Any) -> Any:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind)})

    def column_names(self) -> list[str]:
        if not self.file_name:
            return []
        key = self.settings_key("file_name", "sheet", "encoding")
        form = self._settings_of(FileFormat)
        return self.keep("names", key, lambda: column_names(self.file_name, form))

    def GetSummary(self) -> str:
        """What was read, and from which columns."""
        return "\n".join(self._notes)


class EventReader(ReadsFiles):
    """Read events, one a row, as they were exported. Latitude and longitude become local metres."""

    label = "Event Reader"
    distributed = True
    outputs = (
        Output(
            "Events",
            "vtkPolyData",
            "A point for each event, with Time, Category and Weight where the file has them. "
            "The field array Reading says what was chosen.",
        ),
    )

    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip geojson json xlsx parquet gpkg shp",
        "Events (TopoHotspots)",
        "The file to read, or several. A name may hold * and ?.",
    )
    since = Time("Keep only events from this date or time on.", group=_SELECT)
    until = Time("Keep only events up to this date or time.", group=_SELECT)
    where = Text(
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

    def events(self, given: Any = None, comm: Communicator = SERIAL) -> Events:
        """``given`` stands in for the file name, and may be a data frame."""
        settings = self._settings_of(FileFormat), self.column_choice(), self._settings_of(Selection)
        self._notes = ()
        events = read_events((self.file_name or ()) if given is None else given, *settings, comm)
        self._notes = events.notes
        return events

    def produce(self, time: float | None) -> list[vtkPolyData]:
        return [events_to_polydata(self.events(comm=self.comm))]
