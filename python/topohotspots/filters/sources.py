"""The filters that have no input: the readers, and the simulated examples."""

from __future__ import annotations

from typing import Any

from ..datasets.events import events_to_polydata
from ..datasets.places import places_to_polydata
from ..jobs.portfolio.analysis.parcels import ParcelReading, ParcelSimulation
from ..jobs.portfolio.datasets import parcels_to_polydata
from ..jobs.reading.analysis.events import EventReading, OutbreakSimulation
from ..jobs.timeline.analysis.places import PlaceReading
from .framework.base import Filter
from .framework.ports import Output

PARCELS = Output(
    "Parcels",
    "vtkPolyData",
    "A cell for each part of a parcel, with ParcelId, Id and the attributes.",
)
_READ = "What was read, and from which columns."


class EventReader(Filter):
    """Read events, one a row, as they were exported. Latitude and longitude become local metres."""

    analysis, label, summary_help, distributed = EventReading, "Event Reader", _READ, True
    outputs = (
        Output(
            "Events",
            "vtkPolyData",
            "A point for each event, with Time, Category, Weight and Z where the file has them. "
            "The field array Reading says what was chosen.",
        ),
    )

    def produce(self, job: EventReading, time: float | None) -> list[Any]:
        events = job.run(self.comm)
        self.notes = events.notes
        return [events_to_polydata(events)]


class PlaceReader(Filter):
    """Read places with a time series each: a long table, or a wide one with a column a date."""

    analysis, label, summary_help = PlaceReading, "Place Reader", _READ
    outputs = (
        Output(
            "Places", "vtkPolyData", "A point for each place. The series are in the field data."
        ),
    )

    def produce(self, job: PlaceReading, time: float | None) -> list[Any]:
        places = job.run()
        self.notes = f"Places: {len(places.locations):,}", *places.notes
        return [places_to_polydata(places)]


class ParcelReader(Filter):
    """Read parcels: polygons, the cells of a raster of costs, a table, or Marxan's input."""

    analysis, label, summary_help = ParcelReading, "Parcel Reader", "What was read."
    outputs = (PARCELS,)

    def produce(self, job: ParcelReading, time: float | None) -> list[Any]:
        parcels = job.run()
        counts = f"Parcels: {len(parcels):,}", f"Attributes: {len(parcels.attributes):,}"
        self.notes = *counts, *parcels.notes
        return [parcels_to_polydata(parcels)]


class SimulatedOutbreak(Filter):
    """Simulated cases of a livestock disease in four species, over 100 km and 120 days.

    Two foci appear and merge, one splits off again, and a third comes and goes on its own.
    """

    analysis, label, distributed = OutbreakSimulation, "Simulated Outbreak", True
    outputs = (Output("Events", "vtkPolyData", "A point for each case, with Time and Category."),)

    def produce(self, job: OutbreakSimulation, time: float | None) -> list[Any]:
        return [events_to_polydata(job.run().take(self.comm.share(job.settings.count)))]


class SimulatedParcels(Filter):
    """Simulated parcels of about 1 km² around a reserve, a river and a town."""

    analysis, label, outputs = ParcelSimulation, "Simulated Parcels", (PARCELS,)

    def produce(self, job: ParcelSimulation, time: float | None) -> list[Any]:
        return [parcels_to_polydata(job.run())]
