"""Reading events, places and parcels, and simulating them."""

from __future__ import annotations

from typing import Any

from ..core.communicator import SERIAL, Communicator
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.portfolio.parcels import Parcels
from ..core.portfolio.simulate import simulate_parcels
from ..core.simulate import simulate_outbreak
from ..core.timeline.places import Places
from ..io.events.choice import ColumnChoice
from ..io.events.reading import column_names, read_events
from ..io.events.selection import Selection
from ..io.places import Layout, open_table, to_places
from ..io.portfolio.parcels import read_parcels
from ..io.tables.table import FileFormat
from .base import Analysis, Input, step
from .columns import FORMAT, ColumnSettings
from .settings import Column, Conditions, File, Files, Flag, Integer, Numbers, Text, Texts, Time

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


class PlaceReading(FileReading):
    category_column = weight_column = None

    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip xlsx parquet xls ods",
        "Places (TopoHotspots)",
        "The file to read.",
    )
    levels = Texts(
        "The columns of the hierarchy, from the coarsest to the one that names the place. "
        "Unset, each position, or each row of a wide table, is a place."
    )
    value_column = Column("A long table's column of values. Found by name unless chosen.")
    cumulative = Flag(False, "The values are running totals: take their rise from step to step.")
    population_column = Column("A column to divide the values by. None unless chosen.")

    def run(self) -> Places:
        choice = self.values_for(ColumnChoice)
        table = open_table(self.given, self.values_for(FileFormat), choice)
        return to_places(table, choice, self.values_for(Layout))


class ParcelReading(Analysis):
    file_name = Files(
        "geojson json gpkg shp zip tif tiff csv tsv txt gz xlsx parquet dat",
        "Parcels (TopoHotspots)",
        "The file to read. For Marxan: its folder, its input.dat or its pu.dat.",
    )
    id_column = Text("The column of ids. Unset, one named id; else parcels are numbered from 1.")

    def run(self) -> Parcels:
        files = self.file_name or ()
        if len(files) != 1:
            raise TopoHotspotsError("Parcels come in one file. Choose one.")
        return read_parcels(files[0], self.id_column)


class OutbreakSimulation(Analysis):
    count = Integer(6000, "How many cases to draw.", minimum=1, maximum=50_000_000)
    seed = Integer(1, "The same seed gives the same cases.", minimum=0, maximum=2**31 - 1)

    def run(self) -> Events:
        return simulate_outbreak(self.count, self.seed)


class ParcelSimulation(Analysis):
    across = Integer(28, "How many parcels lie along each side.", minimum=2, maximum=2000)
    seed = Integer(1, "The same seed gives the same parcels.", minimum=0, maximum=2**31 - 1)

    def run(self) -> Parcels:
        return simulate_parcels(self.across, self.seed)
