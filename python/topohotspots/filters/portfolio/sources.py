"""Parcels from files, and simulated ones."""

from __future__ import annotations

from typing import Any

from ...core.errors import TopoHotspotsError
from ...core.portfolio.parcels import Parcels
from ...core.portfolio.simulate import simulate_parcels
from ...io.portfolio.parcels import read_parcels
from ..base import Filter
from ..parameters import Files, Integer, Text
from ..ports import Output
from .parcel_data import parcels_to_polydata

PARCELS = Output(
    "Parcels",
    "vtkPolyData",
    "A cell for each part of a parcel, with ParcelId, Id and the attributes.",
)


class ParcelReader(Filter):
    """Read parcels: polygons, the cells of a raster of costs, a table, or Marxan's input."""

    label = "Parcel Reader"
    outputs = (PARCELS,)

    file_name = Files(
        "geojson json gpkg shp zip tif tiff csv tsv txt gz xlsx parquet dat",
        "Parcels (TopoHotspots)",
        "The file to read. For Marxan: its folder, its input.dat or its pu.dat.",
    )
    id_column = Text("The column of ids. Unset, one named id; else parcels are numbered from 1.")
    _notes: tuple[str, ...] = ()

    def parcels(self, given: Any = None) -> Parcels:
        """``given`` stands in for the file name, and may be a data frame."""
        if given is None and len(self.file_name or ()) != 1:
            raise TopoHotspotsError("Parcels come in one file. Choose one.")
        found = read_parcels(
            (self.file_name or ("",))[0] if given is None else given, self.id_column
        )
        self._notes = (
            f"Parcels: {len(found):,}",
            f"Attributes: {len(found.attributes):,}",
            *found.notes,
        )
        return found

    def GetSummary(self) -> str:
        """What was read."""
        return "\n".join(self._notes)

    def produce(self, time: float | None) -> list[Any]:
        return [parcels_to_polydata(self.parcels())]


class SimulatedParcels(Filter):
    """Simulated parcels of about 1 km² around a reserve, a river and a town."""

    label = "Simulated Parcels"
    outputs = (PARCELS,)

    across = Integer(28, "How many parcels lie along each side.", minimum=2, maximum=2000)
    seed = Integer(1, "The same seed gives the same parcels.", minimum=0, maximum=2**31 - 1)

    def produce(self, time: float | None) -> list[Any]:
        return [parcels_to_polydata(simulate_parcels(self.across, self.seed))]
