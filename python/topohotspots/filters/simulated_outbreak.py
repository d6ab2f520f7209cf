"""The built-in example data."""

from __future__ import annotations

from dataclasses import replace

from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.events import Events
from ..core.simulate import simulate_outbreak
from .base import Filter
from .event_data import events_to_polydata
from .parameters import Integer
from .ports import Output


class SimulatedOutbreak(Filter):
    """Simulated cases of a livestock disease in four species, over 100 km and 120 days.

    Two foci appear and merge, one splits off again, and a third comes and goes on its own.
    """

    label = "Simulated Outbreak"
    distributed = True
    outputs = (Output("Events", "vtkPolyData", "A point for each case, with Time and Category."),)

    count = Integer(6000, "How many cases to draw.", minimum=1, maximum=50_000_000)
    seed = Integer(1, "The same seed gives the same cases.", minimum=0, maximum=2**31 - 1)

    def events(self) -> Events:
        return simulate_outbreak(self.count, self.seed)

    def produce(self, time: float | None) -> list[vtkPolyData]:
        events, own = self.events(), self.comm.share(self.count)
        columns = {name: getattr(events, name)[own] for name in ("x", "y", "time", "category")}
        return [events_to_polydata(replace(events, **columns))]
