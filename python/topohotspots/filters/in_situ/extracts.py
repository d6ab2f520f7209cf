"""Each step's hotspots as surfaces, from which the run can be played again without its fields."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.grids.domain import Domain
from ...core.grids.footprint import Footprint
from ...core.parallel.communicator import SERIAL
from ...datasets.arrays import add_arrays, column
from ...datasets.coarse_surfaces import coarse_surfaces, only_cells
from ...datasets.files import read_dataset, write_dataset
from ...datasets.globe import on_ball
from ...datasets.metadata import set_metadata
from ...datasets.outlines import outline_polydata
from ...datasets.surfaces import surfaces_of
from ...drawing.shapes import HOTSPOT_ID
from ...drawing.to_vtk import COLOR, point_set
from ...jobs.tracking.analysis.replay import surfaces_file
from ...jobs.tracking.analysis.stream import TrackStream
from ...jobs.tracking.datasets import StepOfStream
from ...methods.tracking.finders import signed
from ..reeb_tracking import ReebTracking
from .options import Guard, Writing

_PART = "Part"
"""Cell array: the number within its step, which stays when a hotspot's id is settled."""
_SHARE_OF_FIELD, _BYTES_A_TRIANGLE, _LEAST_TRIANGLES = 0.015, 9, 20_000


def surfaces_on_first_rank(step: StepOfStream, ids: Any, sign: int) -> Any:
    """Coarse enough to take a small share of the bytes that the field has."""
    field, comm = step.field, step.comm
    most = comm.total(step.values().nbytes) * _SHARE_OF_FIELD / _BYTES_A_TRIANGLE
    surfaces = surfaces_of(field.labelled(ids), field.name.name, sign)
    return coarse_surfaces(surfaces, max(most, _LEAST_TRIANGLES), comm)


class Extracts:
    """A step is written at once, and again when its ids are settled. So a kill loses none."""

    def __init__(self, tracking: ReebTracking, options: Writing, guard: Guard) -> None:
        self._tracking, self._folder, self._guard = tracking, options.out, guard
        self._footprint: tuple[Domain, Footprint] | None = None

    def take(self, stream: TrackStream, cycle: int) -> None:
        (index, (domain, runs), _), sign = stream.last, self._tracking.job.sign
        step, parts = self._tracking.step_of(self._tracking.taken), runs.painted(len(domain))
        if domain.dimension == 3:
            data = surfaces_on_first_rank(step, parts, sign)
        else:
            heights = signed(step.values(), sign)
            data = self._flat(domain, heights, parts, stream.history.levels[index])
        if stream.comm.is_root:
            add_arrays(data.GetCellData(), {_PART: column(data.GetCellData(), HOTSPOT_ID)})
            set_metadata(data, {"TimeValue": float(stream.history.times[index])})
            self._write(stream, index, data, not stream.tracker.delay)
            if stream.tracker.delay and stream.tracker.settled:
                self._settle(stream, stream.tracker.settled - 1)

    def finish(self, stream: TrackStream) -> None:
        for index in range(stream.tracker.settled, stream.count) if stream.comm.is_root else ():
            self._settle(stream, index)

    def _flat(self, domain: Domain, heights: Any, parts: Any, level: float) -> Any:
        if self._footprint is None or self._footprint[0] is not domain:
            self._footprint = domain, Footprint(domain)
        footprint = self._footprint[1]
        heights, parts = footprint.rasters(heights, parts)
        regions = footprint.regions(parts, None if np.isnan(level) else heights - level)
        data = outline_polydata(dict(regions) if domain.comm.is_root else {}, footprint)
        data.GetCellData().RemoveArray(COLOR)
        if domain.radius and data.GetNumberOfPoints():
            places = np.asarray(data.GetPoints().GetData())
            data.SetPoints(point_set(on_ball(places, domain.radius)).GetPoints())
        return data

    def _settle(self, stream: TrackStream, index: int) -> None:
        if (file := surfaces_file(self._folder, index)).exists():
            with self._guard(SERIAL):
                self._write(stream, index, read_dataset(file), True)

    def _write(self, stream: TrackStream, index: int, data: Any, is_final: bool) -> None:
        if data.GetNumberOfCells():
            ids = stream.part_ids(index)[column(data.GetCellData(), _PART)]
            add_arrays(data.GetCellData(), {HOTSPOT_ID: ids})
            data = only_cells(data, ids >= 0) if is_final else data
            data.GetCellData().SetActiveScalars(HOTSPOT_ID)
        write_dataset(surfaces_file(self._folder, index), data)
