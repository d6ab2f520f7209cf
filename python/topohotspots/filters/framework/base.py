"""What all filters share. A filter unpacks its inputs, calls its analysis, and packs the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, TypeVar

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, TopoHotspotsError, collected_warnings, warn
from ...core.support.progress import reporting_to
from ...datasets.blocks import bare_image, blocks_of, image_geometry, is_composite, is_structured
from ...datasets.events import VtkEvents
from ...datasets.fields import VtkField
from ...datasets.metadata import set_metadata
from ...datasets.series import VtkSteps
from ...io.events.choice import NONE
from ...io.inputs import Wanted
from ...jobs.framework.settings import AUTOMATIC
from ...jobs.framework.steps import Analysis
from ..parallel.gathering import Gatherer, on_first_rank
from ..parallel.mpi import communicator_of
from .log import RunLog
from .ports import FAILURE, InputPort, Output, Pipeline, Upstream, UpstreamError
from .properties import add_property

T = TypeVar("T")
_MOST_WARNINGS = 20
_FIELD_ROLES = "scalars", "labels", "threshold_field"


@dataclass(frozen=True)
class OutputInformation:
    """What a filter tells the pipeline before it runs."""

    times: Array | None = None
    image: vtkImageData | None = None
    """The structure of the output that is an image of the filter's own making."""
    inputs_times: bool = False


class Filter(VTKPythonAlgorithmBase):
    """Keyword arguments are settings. After an update, ``error`` holds what went wrong."""

    analysis: ClassVar[type[Analysis[Any]]]
    label: ClassVar[str]
    inputs: ClassVar[tuple[InputPort, ...]] = ()
    outputs: ClassVar[tuple[Output, ...]]
    paper: ClassVar[str] = ""
    keeps_input_visible: ClassVar[bool] = False
    actions: ClassVar[tuple[str, ...]] = ()
    """Methods that get a button in ParaView."""
    distributed: bool = False
    """Whether all ranks work. If not, the first does, on inputs that are gathered for it."""
    summary_help: ClassVar[str] = ""
    """If set, the panel shows the filter's ``notes``."""
    notes: Sequence[str] = ()
    in_script = False
    """Set by our Catalyst scripts."""

    def __init_subclass__(cls) -> None:
        for setting in cls.analysis.declared().values() if "analysis" in vars(cls) else ():
            add_property(cls, setting)

    def __init__(self, **settings: Any) -> None:
        super().__init__(nInputPorts=len(self.inputs), nOutputPorts=len(self.outputs))
        self.job: Any = self.analysis(**settings)
        self._gatherer, self._controller = Gatherer(), None
        self.log = RunLog()
        self._warned: list[str] = []
        self._complained: tuple[str, int] | None = None
        self.error: TopoHotspotsError | None = None

    def produce(self, job: Any, time: float | None) -> Sequence[vtkDataObject | None]:
        """One data object for each output; None leaves it empty."""
        raise NotImplementedError

    def announce(self) -> OutputInformation | None:
        """None passes on what the input announces."""
        return None

    def uses(self, port: InputPort) -> bool:
        """Whether the settings need an input, if it is connected."""
        return True

    def needed_arrays(self) -> tuple[Wanted, ...] | None:
        """Those without which a block of the first input is left out. None takes every block."""
        connected = self.inputs and self.GetNumberOfInputConnections(0)
        if not connected or not is_composite(self.GetInputDataObject(0, 0)):
            return None
        if self.inputs[0].adapter is VtkEvents:
            return None
        if self.inputs[0].takes_tables and not self._has_grids():
            return None
        settings, known = self.job.settings, self.analysis.declared()
        if "reference" in known:
            fields = ((name, None) for name in settings.fields or ())
            return tuple(filter(None, (settings.reference, *fields)))
        return (self.field_array(),) if "scalars" in known else None

    def field_array(self) -> Wanted:
        """One that lies wherever the field does."""
        names = (name for name in _FIELD_ROLES if name in self.analysis.declared())
        return next(filter(None, (getattr(self.job.settings, name) for name in names)), None)

    def _has_grids(self) -> bool:
        """Which tells a field from places. Ranks might disagree, so they take every block."""
        blocks = blocks_of(self.GetInputDataObject(0, 0)) if self.comm.size == 1 else []
        solid = (b for b in blocks if b.IsA("vtkDataSet") and not b.IsA("vtkPolyData"))
        return any(block.GetMaxCellSize() > 1 for block in solid)

    def with_inputs(self) -> Any:
        """The analysis, with the inputs as they are now."""
        for index, port in enumerate(self.inputs):
            if not (self.GetNumberOfInputConnections(index) and self.uses(port)):
                self.job.connect(**{port.role: None})
            elif port.adapter is VtkSteps:
                upstream = self.upstream(index)
                self._feed(
                    port.role,
                    (upstream.version, self.distributed, self._gatherer.needed),
                    partial(upstream.steps, self.distributed),
                )
            else:
                data = self.upstream(index).data()
                how = [self.upstream(index).reading(data)] if port.adapter is VtkField else []
                self._feed(port.role, data.GetMTime(), partial(port.adapter, data, *how))
        return self.job

    def _feed(self, role: str, version: object, unpack: Callable[[], Any]) -> None:
        if self.job.version(role) != version:
            self.job.connect(version, **{role: unpack()})

    def request(self, upstream: Upstream) -> None:
        """Adjust what is asked of an input."""
        upstream.request_all()

    def upstream(self, port: int = 0) -> Upstream:
        return Upstream(self, port, self.comm, self._gatherer)

    def SetController(self, controller: Any) -> None:
        """The ranks that update this filter together; by default, the global controller's."""
        self._controller = controller
        self.Modified()

    @property
    def comm(self) -> Communicator:
        return communicator_of(self._controller)

    @property
    def workers(self) -> Communicator:
        """The ranks that run ``produce``."""
        return self.comm if self.distributed else SERIAL

    def GetSummary(self) -> str:
        return "" if self.error else "\n".join(self.notes)

    def GetColumnNames(self) -> list[str]:
        """What the panel offers for a column."""
        return [AUTOMATIC, NONE, *self.quietly(self._column_names, [])]

    def _column_names(self) -> list[str]:
        if self.inputs and self.GetNumberOfInputConnections(0):
            return VtkEvents(self.upstream().piece()).column_names()
        return list(self.job.column_names())

    def together(self, work: Callable[[], T]) -> T:
        """All ranks call this. Each gets the errors and the warnings of all."""
        comm = self.comm
        self.job.warned.clear()
        self._gatherer.needed = self.needed_arrays()
        try:
            with comm.request():
                with collected_warnings() as messages:
                    if self.distributed:
                        result = work()
                    else:
                        result = on_first_rank(comm, work, lambda p, t: self.upstream(p).data(t))
                of_all = list(dict.fromkeys(text for share in comm.all(messages) for text in share))
        except Exception:
            if comm.size > 1:  # Some may have got further than others.
                self.job.reset()
                self._gatherer.clear()
            else:
                _warn_all(messages)
            raise
        _warn_all(of_all)
        return result

    def quietly(self, work: Callable[[], T], fallback: Any) -> T:
        """For what ParaView asks before Apply, when wrong settings are no error yet."""
        try:
            with collected_warnings(), reporting_to(self._show_progress):
                return work()
        except (TopoHotspotsError, MemoryError):
            return fallback

    def FillInputPortInformation(self, port: int, info: vtkInformation) -> int:
        # Any type, or VTK would run the filter once for each block of a composite.
        info.Set(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject")
        info.Set(vtkAlgorithm.INPUT_IS_OPTIONAL(), int(self.inputs[port].optional))
        return 1

    def FillOutputPortInformation(self, port: int, info: vtkInformation) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), self.outputs[port].type or "vtkDataObject")
        return 1

    def RequestDataObject(self, request: Any, ins: Any, outs: vtkInformationVector) -> int:
        for port, output in enumerate(self.outputs):
            kind = output.type or vtkDataObject.GetData(ins[0], 0).GetClassName()
            current = vtkDataObject.GetData(outs, port)
            if current is None or current.GetClassName() != kind:
                fresh = vtkDataObjectTypes.NewDataObject(kind)
                outs.GetInformationObject(port).Set(vtkDataObject.DATA_OBJECT(), fresh)
        return 1

    def RequestInformation(self, request: Any, ins: Any, outs: vtkInformationVector) -> int:
        kinds = [output.type for output in self.outputs]
        empty = vtkImageData() if "vtkImageData" in kinds else None
        announced = self.quietly(self._announced, OutputInformation(image=empty))
        for port in range(len(self.outputs)):
            info = outs.GetInformationObject(port)
            info.Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
            if announced is None or announced.inputs_times:
                continue
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
            if announced.times is not None:
                times = announced.times.tolist()
                info.Set(Pipeline.TIME_STEPS(), times, len(times))
                info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        if announced is not None and announced.image is not None:
            info = outs.GetInformationObject(kinds.index("vtkImageData"))
            info.Set(Pipeline.WHOLE_EXTENT(), announced.image.GetExtent(), 6)
            info.Set(vtkDataObject.ORIGIN(), announced.image.GetOrigin(), 3)
            info.Set(vtkDataObject.SPACING(), announced.image.GetSpacing(), 3)
        return 1

    def _announced(self) -> OutputInformation | None:
        if type(self).announce is Filter.announce:
            return None
        announced: Any = self.together(self.announce)
        if self.distributed or self.comm.size == 1:
            return announced
        with self.comm.request():
            sendable = announced and replace(
                announced, image=announced.image and image_geometry(announced.image)
            )
            announced = self.comm.first(sendable)
        return announced and replace(
            announced, image=announced.image and bare_image(*announced.image)
        )

    def _produced(self, time: float | None) -> Sequence[vtkDataObject | None]:
        results = self.together(lambda: self.produce(self.with_inputs(), time))
        results = list(results or [None] * len(self.outputs))
        for port, output in enumerate(self.outputs):
            if output.type is None and not self.distributed:
                with self.comm.request():
                    results[port] = self._gatherer.scatter(results[port], self.comm)
        return results

    def RequestUpdateExtent(self, request: Any, ins: Any, outs: vtkInformationVector) -> int:
        for port in range(len(self.inputs)):
            if self.GetNumberOfInputConnections(port):
                self.request(self.upstream(port))
        return 1

    def RequestData(self, request: vtkInformation, ins: Any, outs: vtkInformationVector) -> int:
        asking = outs.GetInformationObject(max(request.Get(Pipeline.FROM_OUTPUT_PORT()), 0))
        time = None
        if asking.Has(Pipeline.UPDATE_TIME_STEP()):
            time = asking.Get(Pipeline.UPDATE_TIME_STEP())
        self.error = None
        results: Sequence[vtkDataObject | None] = ()
        with collected_warnings() as messages, reporting_to(self._show_progress):
            try:
                results = self._produced(time)
            except TopoHotspotsError as error:
                self.error = error.with_traceback(None)
            except MemoryError:
                self.error = TopoHotspotsError("Out of memory. Use a coarser grid or less data.")
        for port in range(len(self.outputs)):
            output = vtkDataObject.GetData(outs, port)
            if self.error is not None:
                set_metadata(output, {FAILURE: str(self.error)})
            elif results[port] is not None:
                output.ShallowCopy(results[port])
                output.GetInformation().Remove(vtkDataObject.DATA_TIME_STEP())
            whole = outs.GetInformationObject(port).Get(Pipeline.WHOLE_EXTENT())
            if self.comm.size > 1 and whole and is_structured(output):
                # Or a rank whose piece is not the whole would run again, alone.
                output.GetInformation().Set(vtkDataObject.ALL_PIECES_EXTENT(), whole, 6)
        if self.comm.is_root:
            self._report(messages)
        # Success even so: a failure would make each executive downstream add an error of its own.
        return 1

    def unattended(self) -> bool:
        """Whether it runs in a simulation, where nobody can mend a fault between the steps."""
        return self.in_script

    def _report(self, messages: list[str]) -> None:
        """Say each thing once, not again for each port and time step."""
        window = vtkOutputWindow.GetInstance()
        if self.unattended():
            own = self.error is not None and not isinstance(self.error, UpstreamError)
            self.log.say(self.label, messages, [str(self.error)] * own)
            return
        for message in messages:
            if message not in self._warned:
                window.DisplayWarningText(f"Warning: {self.label}: {message}\n")
        self._warned = messages
        if self.error is not None and not isinstance(self.error, UpstreamError):
            complaint = str(self.error), self.GetExecutive().GetPipelineMTime()
            if complaint != self._complained:
                window.DisplayErrorText(f"ERROR: {self.label}: {self.error}\n")
            self._complained = complaint

    def _show_progress(self, task: str, fraction: float) -> None:
        self.SetProgressText(task)
        self.UpdateProgress(fraction)


def _warn_all(messages: list[str]) -> None:
    for message in messages[:_MOST_WARNINGS]:
        warn(message)
    if len(messages) > _MOST_WARNINGS:
        warn(f"There are {len(messages) - _MOST_WARNINGS:,} more warnings.")
