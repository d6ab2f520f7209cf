"""What an analysis asks of its inputs. `topohotspots.datasets` answers for VTK's data sets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ..core.events import Events
from ..core.events.places import Places
from ..core.geo.frame import Frame
from ..core.grids.domain import Domain
from ..core.grids.series import Series
from ..core.support import Array, TopoHotspotsError
from .events.choice import ColumnChoice
from .events.reading import column_names, read_events
from .events.selection import Selection
from .tables.table import FileFormat

Wanted = tuple[str, str | None] | None
"""An array's name, and "point" or "cell" if that is known. None is the active scalars."""
TIME, SPACE = "Time", "Space"
LABELS = ("HotspotId", "Highlighted", "CategoryId", "FieldId")
"""The arrays that our results add to a field."""
_SIGNS, _TWINS = '<>&"', "＜＞＆＂"


def array_name(text: str) -> str:
    """VTK's XML writers do not escape names, so the signs that would break a file get twins."""
    return text.translate(str.maketrans(_SIGNS, _TWINS))


def plain_name(name: str) -> str:
    return name.translate(str.maketrans(_TWINS, _SIGNS))


class ArrayName(NamedTuple):
    name: str
    on_cells: bool = False


@dataclass(frozen=True)
class FieldReading:
    geographic: bool = False
    periodic: str = ""
    fill_value: float | None = None
    time_units: str | None = None
    as_ttk: bool = False
    """Without seams, and with the rows as they are stored, so that TTK's tree fits."""
    from_netcdf: bool = False
    """The NetCDF reader that gave it says that x and y are degrees."""
    beside: tuple[Wanted, ...] = ()
    """Other arrays that a block must have, to be a part of the field."""
    any_mesh: bool = False
    """Whether each step may have a mesh of its own."""


def mesh_changed(time: float) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"The mesh at time {time:g} differs from the others, and this needs one mesh. "
        "Resample all steps onto one grid."
    )


class Field(Protocol):
    """Arrays on an image, a grid or a mesh, at one time."""

    def read_as(self, reading: FieldReading) -> Field: ...
    def find(self, wanted: Wanted) -> ArrayName: ...
    def names(self, on_cells: bool) -> list[str]: ...
    def array(self, name: str, on_cells: bool = False) -> Array | None: ...
    def values(self, name: ArrayName) -> Array: ...
    def domain(self, on_cells: bool) -> Domain: ...
    def metadata(self, name: str, default: Any = "") -> Any: ...
    def frame(self) -> Frame: ...
    def point_count(self) -> int: ...


class FieldSteps(Protocol):
    """A space-time cube, a field with time steps, or a single field, which has no ``times``."""

    times: Array

    def read_as(self, reading: FieldReading) -> FieldSteps: ...
    def other_than(self, *taken: Wanted) -> Wanted:
        """The field to take, if some arrays have another role. None leaves it to the source."""

    def is_cube(self, wanted: Wanted, z_axis: str | None = None) -> bool: ...
    def series(self, wanted: Wanted, z_axis: str | None = None, budget: float = ...) -> Series: ...
    def as_places(self) -> Places | Events | None: ...


class Bound(Protocol):
    def series_like(self, like: Series) -> Series: ...


class EventSource(Protocol):
    def read(self, choice: ColumnChoice) -> Events: ...
    def column_names(self) -> list[str]: ...


class EventPoints(Protocol):
    def in_order(self) -> tuple[Array, Events]:
        """Every point, with none skipped: its coordinates (n × 3), and its other columns."""


@dataclass(frozen=True, eq=False)
class EventTable:
    """Files, data frames, or events that have been read already."""

    given: Any

    def read(self, choice: ColumnChoice) -> Events:
        if isinstance(self.given, Events):
            return self.given
        form = FileFormat(decimal_mark=choice.decimal_mark)
        return read_events(self.given, form, choice, Selection())

    def column_names(self) -> list[str]:
        return [] if isinstance(self.given, Events) else column_names(self.given, FileFormat())
