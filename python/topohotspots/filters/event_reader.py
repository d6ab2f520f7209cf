"""Reads a table of events."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..io.events import column_names, read_events
from .event_data import ReadsColumns, events_to_polydata
from .parameters import File
from .ports import Output


class EventReader(ReadsColumns):
    """Read dated events from a CSV file, one a row. Latitude and longitude become local metres."""

    label = "Event Reader"
    outputs = (
        Output(
            "Events",
            "vtkPolyData",
            "A point for each event, with Time, Category and Weight where the file has them.",
        ),
    )

    file_name = File("csv csv.gz", "Events (TopoHotspots)", "The .csv or .csv.gz file to read.")

    def _path(self) -> str:
        if self.file_name is None:
            raise TopoHotspotsError("No file was given. Choose a CSV file of events.")
        return self.file_name

    def column_names(self) -> list[str]:
        return column_names(self._path())

    def events(self) -> Events:
        return read_events(self._path(), self.column_choice())

    def produce(self, time: float | None) -> list[vtkPolyData]:
        return [events_to_polydata(self.events())]
