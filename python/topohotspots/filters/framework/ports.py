"""Declarations of a filter's inputs and outputs, and access to what is upstream."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm, vtkStreamingDemandDrivenPipeline

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, TopoHotspotsError
from ...datasets.arrays import shallow_copy
from ...datasets.events import VtkEvents
from ...datasets.fields import VtkField
from ...datasets.series import VtkSteps
from ...io.inputs import FieldReading
from ..parallel.gathering import Gatherer
from .netcdf import gives_degrees

Pipeline = vtkStreamingDemandDrivenPipeline
FAILURE = "TopoHotspotsError"
"""Field array that marks the empty output of a failed filter."""


class UpstreamError(TopoHotspotsError):
    """A filter before this one failed, and has said why."""


@dataclass(frozen=True)
class InputPort:
    name: str
    help: str
    role: str = "source"
    """The input of the analysis that it feeds."""
    adapter: Any = VtkField
    """Makes that input of the data."""
    optional: bool = False
    takes_tables: bool = False

    @property
    def types(self) -> tuple[str, ...]:
        return ("vtkDataSet", "vtkTable") if self.takes_tables else ("vtkDataSet",)


_EVENTS = "Events: any point set or table."
EVENTS = InputPort("Input", _EVENTS, adapter=VtkEvents, takes_tables=True)
HOTSPOTS = InputPort("Hotspots", "A field with HotspotId, to group by.", "hotspots", optional=True)


@dataclass(frozen=True)
class Output:
    name: str
    type: str | None
    """None means the type of the first input."""
    help: str
    view: str | None = None
    """Name of the view that this picture opens in."""
    hidden: bool = False
    """Not shown on Apply."""
    chart: str | None = None
    """The kind of view for a table that is no spreadsheet."""
    within: str | None = None
    """The picture that this image is part of."""

    @classmethod
    def table(cls, name: str, help: str, chart: str | None = None) -> Output:
        return cls(name, "vtkTable", help, hidden=True, chart=chart)

    @classmethod
    def picture(cls, name: str, help: str, view: str = "HotspotChartView") -> Output:
        return cls(name, "vtkPolyData", help, view)


class Upstream:
    """One input connection, from which data can be pulled at any time step."""

    def __init__(
        self, algorithm: vtkAlgorithm, port: int, comm: Communicator, gatherer: Gatherer
    ) -> None:
        self._port, self._comm, self._gatherer = port, comm, gatherer
        self._connection = algorithm.GetInputConnection(port, 0)
        self._index = self._connection.GetIndex()
        self._info = self._producer.GetOutputInformation(self._index)

    @property
    def _producer(self) -> Any:
        """Not kept: VTK 9.2 can crash when a deleted filter's cache holds another filter."""
        return self._connection.GetProducer()

    @property
    def times(self) -> Array:
        return np.array(self._info.Get(Pipeline.TIME_STEPS()) or (), float)

    @property
    def version(self) -> tuple[Any, ...]:
        """Changes when anything upstream does, but not when time moves."""
        executive = self._producer.GetExecutive()
        return self._producer.GetAddressAsString(""), self._index, executive.GetPipelineMTime()

    def request_all(self) -> None:
        if self._info.Has(Pipeline.WHOLE_EXTENT()):
            self._info.Set(Pipeline.UPDATE_EXTENT(), self._info.Get(Pipeline.WHOLE_EXTENT()), 6)
        self._info.Set(Pipeline.UPDATE_PIECE_NUMBER(), self._comm.rank)
        self._info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), self._comm.size)
        self._info.Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), 0)

    def request_time(self, time: float | None) -> None:
        if time is None:
            self._info.Remove(Pipeline.UPDATE_TIME_STEP())
        else:
            self._info.Set(Pipeline.UPDATE_TIME_STEP(), time)

    def piece(self, time: float | None = None) -> Any:
        """This rank's data, brought up to date. This works in ``RequestInformation`` too."""
        if self._comm.at_work:
            self._comm.check()
            if time is not None:
                self.request_time(time)
            self.request_all()
            self._producer.Update(self._index)
        data = self._info.Get(vtkDataObject.DATA_OBJECT())
        failure = data.GetFieldData().GetAbstractArray(FAILURE)
        if failure is not None:
            raise UpstreamError(failure.GetValue(0))
        return data

    def data(self, time: float | None = None) -> Any:
        """All of the data in one piece, for a filter that runs on the first rank alone."""
        if not self._comm.at_work:
            return self._gatherer.last(self._port)
        if self._comm.is_root:
            self._comm.first((self._port, time))
        return self._gatherer.whole(self._port, self.piece(time), self._comm)

    def everywhere(self) -> Any:
        """All of the data in one piece, on all ranks."""
        return self._gatherer.everywhere(self._port, self.piece(), self._comm)

    def steps(self, distributed: bool) -> VtkSteps:
        """The input at all of its times: this rank's piece, or else the whole."""
        pull, comm = (self.piece, self._comm) if distributed else (self.data, SERIAL)
        times = self.times
        sample = shallow_copy(pull())
        steps = VtkSteps(sample, times, lambda step: pull(times[step]), comm, in_blocks=distributed)
        return replace(steps, reading=self.reading(sample))

    def reading(self, data: Any) -> FieldReading:
        return FieldReading(from_netcdf=gives_degrees(self._producer, data))
