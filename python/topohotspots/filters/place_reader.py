"""Reads a table of places with a series each."""

from __future__ import annotations

from typing import Any

from ..core.timeline.places import Places
from ..io.places import Layout, open_table, to_places
from ..io.tables.table import FileFormat
from .event_reader import ReadsFiles
from .parameters import Column, Files, Flag, Texts
from .place_data import places_to_polydata
from .ports import Output


class PlaceReader(ReadsFiles):
    """Read places with a time series each: a long table, or a wide one with a column a date."""

    label = "Place Reader"
    outputs = (
        Output(
            "Places", "vtkPolyData", "A point for each place. The series are in the field data."
        ),
    )
    category_column = weight_column = None

    file_name = Files(
        "csv tsv tab txt dat gz bz2 xz zip xlsx parquet",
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

    def places(self, given: Any = None) -> Places:
        """``given`` stands in for the file name, and may be a data frame."""
        choice, source = self.column_choice(), (self.file_name or ()) if given is None else given
        table = open_table(source, self._settings_of(FileFormat), choice)
        found = to_places(table, choice, self._settings_of(Layout))
        self._notes = f"Places: {len(found.locations):,}", *found.notes
        return found

    def produce(self, time: float | None) -> list[Any]:
        return [places_to_polydata(self.places())]
