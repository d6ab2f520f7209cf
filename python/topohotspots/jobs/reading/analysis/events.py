"""Reading events from files, and simulating them."""

from __future__ import annotations

from typing import Any, TypeVar

from ....core.events import Events
from ....core.events.simulate import simulate_outbreak
from ....core.parallel.communicator import SERIAL, Communicator
from ....io.events.choice import ColumnChoice
from ....io.events.reading import column_names, read_events
from ....io.events.selection import Selection
from ....io.tables.table import FileFormat
from ...framework.steps import Analysis, Input, step
from ..settings import EventFileSettings, FileSettings, SimulatedOutbreakSettings

F = TypeVar("F", bound=FileSettings, covariant=True)


class FileReading(Analysis[F]):
    source = Input[Any]()
    """Stands in for the file name, and may be a data frame."""

    @property
    def given(self) -> Any:
        return (self.settings.file_name or ()) if self.source is None else self.source

    @step
    def _header(self) -> list[str]:
        return column_names(
            self.settings.file_name, FileFormat(self.settings.sheet, self.settings.encoding)
        )

    def column_names(self) -> list[str]:
        return self._header if self.settings.file_name else []


class EventReading(FileReading[EventFileSettings]):
    def recorded(self) -> dict[str, Any]:
        return {name: value for name, value in self.values().items() if name != "file_name"}

    def run(self, comm: Communicator = SERIAL) -> Events:
        form, choice = self.values_for(FileFormat), self.values_for(ColumnChoice)
        return read_events(self.given, form, choice, self.values_for(Selection), comm)


class OutbreakSimulation(Analysis[SimulatedOutbreakSettings]):
    def run(self) -> Events:
        return simulate_outbreak(self.settings.count, self.settings.seed)
