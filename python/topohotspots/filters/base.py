"""What all filters share: declared parameters and ports, one-line errors, progress, caching."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, TypeVar

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from ..core.arrays import Array
from ..core.communicator import Communicator
from ..core.errors import TopoHotspotsError, collected_warnings, listing, warn
from ..core.progress import reporting_to
from .arrays import stamp
from .blocks import bare_image, image_geometry, is_structured
from .gathering import Gatherer, on_first_rank
from .mpi_communicator import communicator_of
from .parameters import Parameter
from .ports import FAILURE, Input, Output, Pipeline, Upstream, UpstreamError

T = TypeVar("T")
F = TypeVar("F", bound="Filter")
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Promise:
    """What a filter tells the pipeline before it runs."""

    times: Array | None = None
    image: vtkImageData | None = None
    """The structure of the output that is an image of the filter's own making."""
    inputs_times: bool = False


class Filter(VTKPythonAlgorithmBase):
    """Keyword arguments set parameters. After an update, ``error`` holds what went wrong."""

    label: ClassVar[str]
    inputs: ClassVar[tuple[Input, ...]] = ()
    outputs: ClassVar[tuple[Output, ...]]
    paper: ClassVar[str] = ""
    keeps_input_visible: ClassVar[bool] = False
    actions: ClassVar[tuple[str, ...]] = ()
    """Methods that get a button in ParaView."""
    extras: ClassVar[tuple[str, ...]] = ()
    """Attributes that a script may set besides the parameters."""
    group_order: ClassVar[tuple[str, ...]] = ("*",)
    """Of the groups in the panel; * stands for those that are not named."""
    distributed: ClassVar[bool] = False
    """Whether all ranks work. If not, the first does, on inputs that are gathered for it."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(nInputPorts=len(self.inputs), nOutputPorts=len(self.outputs))
        self._settings: dict[str, Any] = {}
        self._kept: dict[str, tuple[Any, Any, list[str]]] = {}
        self._gatherer, self._controller = Gatherer(), None
        self._warned: list[str] = []
        self._complained: tuple[str, int] | None = None
        self.error: TopoHotspotsError | None = None
        known = self.parameters()
        for name, value in settings.items():
            if name not in known:
                raise TypeError(f"There is no setting {name!r}. Choose from: {listing(known, 99)}.")
            setattr(self, name, value)

    @classmethod
    @cache
    def parameters(cls) -> Mapping[str, Parameter[Any]]:
        """By the order of groups; then the class's own, then those that it inherits."""
        found: dict[str, Parameter[Any]] = {}
        for owner in cls.__mro__:
            for name, value in vars(owner).items():
                if isinstance(value, Parameter) and getattr(cls, name) is not None:
                    found.setdefault(name, value)
        places = {group: place for place, group in enumerate(("", *cls.group_order))}
        return dict(
            sorted(found.items(), key=lambda own: places.get(own[1].group or "", places["*"]))
        )

    def changed(self: F, settings: Mapping[str, Any]) -> F:
        """A filter with some other settings, which reuses what this one has worked out."""
        other = type(self)(**(self._settings | dict(settings)))
        other._kept = dict(self._kept)
        for name in self.extras:
            setattr(other, name, getattr(self, name))
        return other

    def promise(self) -> Promise | None:
        """None passes on what the input promises."""
        return None

    def produce(self, time: float | None) -> Sequence[vtkDataObject | None]:
        """One data object for each output; None leaves it empty."""
        raise NotImplementedError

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

    def together(self, work: Callable[[], T]) -> T:
        """All ranks call this. Each gets the errors and the warnings of all."""
        comm = self.comm
        try:
            with comm.request():
                with collected_warnings() as messages:
                    if self.distributed:
                        result = work()
                    else:
                        result = on_first_rank(comm, work, lambda p, t: self.upstream(p).data(t))
                said = list(dict.fromkeys(text for share in comm.all(messages) for text in share))
        except Exception:
            if comm.size > 1:  # Some may have got further than others.
                self._kept.clear()
                self._gatherer.clear()
            else:
                _warn_all(messages)
            raise
        _warn_all(said)
        return result

    def settings_key(self, *names: str) -> tuple[str, ...]:
        known = self.parameters()
        return tuple(repr(known[name].raw(self)) for name in names or known)

    def keep(self, slot: str, key: object, make: Callable[[], T]) -> T:
        """Call ``make`` only if ``key`` has changed. Its warnings stay with the result."""
        if slot not in self._kept or self._kept[slot][0] != key:
            self._kept.pop(slot, None)  # Free the old result before the new one is made.
            with collected_warnings() as messages:
                self._kept[slot] = key, make(), messages
        _, value, messages = self._kept[slot]
        for message in messages:
            warn(message)
        return value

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
        promise = self.quietly(self._promised, Promise(image=empty))
        for port in range(len(self.outputs)):
            info = outs.GetInformationObject(port)
            info.Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
            if promise is None or promise.inputs_times:
                continue
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
            if promise.times is not None:
                times = promise.times.tolist()
                info.Set(Pipeline.TIME_STEPS(), times, len(times))
                info.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        if promise is not None and promise.image is not None:
            info = outs.GetInformationObject(kinds.index("vtkImageData"))
            info.Set(Pipeline.WHOLE_EXTENT(), promise.image.GetExtent(), 6)
            info.Set(vtkDataObject.ORIGIN(), promise.image.GetOrigin(), 3)
            info.Set(vtkDataObject.SPACING(), promise.image.GetSpacing(), 3)
        return 1

    def _promised(self) -> Promise | None:
        if type(self).promise is Filter.promise:
            return None
        promise = self.together(self.promise)
        if self.distributed or self.comm.size == 1:
            return promise
        with self.comm.request():
            own = promise and replace(
                promise, image=promise.image and image_geometry(promise.image)
            )
            sent = self.comm.first(own)
        return sent and replace(sent, image=sent.image and bare_image(*sent.image))

    def _produced(self, time: float | None) -> Sequence[vtkDataObject | None]:
        results: list[Any] = [
            *(self.together(lambda: self.produce(time)) or [None] * len(self.outputs))
        ]
        for port, output in enumerate(self.outputs):
            if output.type is None and not self.distributed:
                with self.comm.request():
                    own = self.GetInputDataObject(0, 0)
                    results[port] = self._gatherer.scatter(results[port], own, self.comm)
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
                stamp(output, {FAILURE: str(self.error)})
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

    def _report(self, messages: list[str]) -> None:
        """Say each thing once, not again for each port and time step."""
        window = vtkOutputWindow.GetInstance()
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
