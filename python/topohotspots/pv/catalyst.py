"""What the Catalyst scripts in plugin/catalyst do at each step."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from functools import partial
from itertools import filterfalse
from pathlib import Path
from typing import Any

from paraview import catalyst, servermanager, simple
from paraview.catalyst import detail
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkPartitionedDataSet

from ..core.support import TopoHotspotsError, collected_warnings
from ..datasets.blocks import blocks_of
from ..datasets.files import write_dataset, write_figure, write_table
from ..drawing.to_matplotlib import to_figure
from ..filters import ReebTracking, SFTHotspotSegmentation, SpaceTimeKDE, StreamTreeAttributes
from ..filters.framework.base import Filter
from ..filters.framework.streaming import StreamingFilter
from ..filters.parallel.mpi import communicator_of
from ..io.files import SCRATCH, remove_scratch
from ..jobs.framework.settings import ON
from ..methods.density.plan import INTENSITY
from .catalyst_options import parse_options, settings_for

_CHAINS: dict[str, tuple[type[Filter], ...]] = {
    "track": (ReebTracking,),
    "track_events": (SpaceTimeKDE, ReebTracking),
    "segment": (SFTHotspotSegmentation,),
    "stream_tree": (StreamTreeAttributes,),
}


def _due(cycle: int, every: int) -> bool:
    return every > 0 and cycle % every == 0


class Script:
    """Whatever goes wrong is reported, and the simulation goes on."""

    def __init__(self, name: str) -> None:
        self._name, self._comm = name, communicator_of()
        self._chain: list[Any] = []
        self._reported: set[str] = set()
        self._last: int | None = None
        self._unwritten: int | None = None
        self._extractor: Any = None
        self._guarded(self._set_up)

    def execute(self, info: Any) -> None:
        if self._chain and _due(info.cycle, self._options.every):
            self._guarded(partial(self._step, info.cycle, info.time))

    def finalize(self) -> None:
        """The simulation's memory may be gone by now, so this must not update anything."""
        if len(self._chain) > 1 and self._last is not None:
            density, tracking = self._chain
            self._guarded(
                partial(tracking.together, lambda: tracking.end_stream(density.last_steps()))
            )
            self._unwritten = self._last
        if self._unwritten is not None:
            self._guarded(partial(self._write, self._unwritten))

    def _guarded(self, work: Callable[[], None]) -> None:
        window, problems = vtkOutputWindow.GetInstance(), []
        with collected_warnings() as messages:
            try:
                with self._comm.request():
                    work()
            except Exception as error:
                problems.append(str(error) if isinstance(error, TopoHotspotsError) else repr(error))
        for text in (*messages, *problems) if self._comm.is_root else ():
            if text not in self._reported and text in problems:
                window.DisplayErrorText(f"ERROR: TopoHotspots {self._name}: {text}\n")
            elif text not in self._reported:
                window.DisplayWarningText(f"Warning: TopoHotspots {self._name}: {text}\n")
        self._reported = {*messages, *problems} or self._reported

    def _set_up(self) -> None:
        owners = _CHAINS[self._name]
        try:
            self._options = options = parse_options(self._name, owners, catalyst.get_args())
        except TopoHotspotsError:
            if detail.IsInsituInput("input"):  # Or Catalyst would complain at every step.
                simple.TrivialProducer(registrationName="input")
            raise
        if not detail.IsInsituInput(options.channel):
            raise TopoHotspotsError(
                f"The simulation has no channel {options.channel!r}. Name its own with --channel."
            )
        self._producer = simple.TrivialProducer(registrationName=options.channel)
        chain, source = [], self._producer.GetClientSideObject()
        for owner in owners:
            fixed = {"streaming": ON} if issubclass(owner, StreamingFilter) else {}
            fixed |= {"normalization": INTENSITY} if owner is SpaceTimeKDE else {}
            chain.append(algorithm := owner(**fixed | settings_for(owner, options)))
            algorithm.SetInputConnection(source.GetOutputPort(0))
            source = algorithm
        source.labels_only = True
        if self._comm.is_root:
            remove_scratch(options.out)
        self._chain = chain

    def _step(self, cycle: int, time: float) -> None:
        last, options = self._chain[-1], self._options
        streams = isinstance(last, ReebTracking)
        writes, extracts = _due(cycle, options.write_every), _due(cycle, options.field_every)
        if streams or writes or extracts:
            last.UpdateTimeStep(time, self._comm.rank, self._comm.size, 0)
            if last.error is not None:
                return  # The filter has said why.
            self._last, self._unwritten = cycle, cycle if streams else None
        if writes:
            self._write(cycle)
        if extracts:
            self._extract(cycle, time)

    def _write(self, cycle: int) -> None:
        last, folder = self._chain[-1], self._options.out
        outputs = [output for output in last.outputs if output.type]
        if isinstance(last, ReebTracking):
            # Its graph and table tell the whole story so far, so each takes the last one's place.
            results, suffix = last.together(last.streamed), ""
        else:
            ports = [port for port, output in enumerate(last.outputs) if output.type]
            results, suffix = list(map(last.GetOutputDataObject, ports)), f"_{cycle:06}"
        pictures = iter(last.drawn)
        for output, data in zip(outputs, results) if self._comm.is_root else ():
            name = output.name.lower().replace(" ", "_")
            if data is not None and output.type == "vtkTable":
                write_table(folder / f"{name}{suffix}.csv", data)
            elif data is None or (not data.GetNumberOfPoints() and name != "graph"):
                continue
            elif output.view:
                file = folder / f"{name}_{cycle:06}.{self._options.format}"
                write_figure(file, to_figure([[next(pictures)]]))
            else:
                write_dataset(folder / f"{name}{suffix}.vtp", data)
        self._comm.check()
        self._unwritten = None

    def _extract(self, cycle: int, time: float) -> None:
        """The labelled field, by ParaView's extractor, which writes each rank's own part."""
        last, comm, folder = self._chain[-1], self._comm, self._options.out
        port = next(port for port, output in enumerate(last.outputs) if output.type is None)
        data, scratch = _partitioned(last.GetOutputDataObject(port)), folder / f"{SCRATCH}field"
        if self._extractor is None:
            self._field = simple.TrivialProducer(registrationName=f"topohotspots_{self._name}")
            self._field.GetClientSideObject().SetOutput(data)
            self._extractor = simple.CreateExtractor("VTPD", self._field)
            self._extractor.Writer.FileName = "hotspots_{timestep:06d}.vtpd"
            self._extractor.Writer.DataMode = "Binary"
        self._field.GetClientSideObject().SetOutput(data)
        self._field.SMProxy.MarkModified(self._field.SMProxy)
        try:
            if comm.is_root:
                scratch.mkdir(parents=True, exist_ok=True)
            comm.check()
            controller = servermanager.vtkSMExtractsController()
            controller.SetTime(time)
            controller.SetTimeStep(cycle)
            controller.SetExtractsOutputDirectory(str(scratch))
            self._extractor.Enable = 1  # Off otherwise, or Catalyst would run it as well.
            controller.Extract(self._extractor.SMProxy)
            self._extractor.Enable = 0
            parts = comm.total(data.GetNumberOfPartitions())
            if comm.is_root:
                _move_if_whole(scratch, folder, parts + 1)
        except OSError as error:
            raise TopoHotspotsError(f"Cannot write to {folder}: {error.strerror}.") from None
        finally:
            if comm.is_root:
                shutil.rmtree(scratch, ignore_errors=True)


def _partitioned(data: Any) -> Any:
    parts = vtkPartitionedDataSet()
    for index, block in enumerate(blocks_of(data)):
        parts.SetPartition(index, block)
    return parts


def _move_if_whole(scratch: Path, folder: Path, count: int) -> None:
    def whole(file: Path) -> bool:
        with file.open("rb") as raw:
            raw.seek(max(file.stat().st_size - 32, 0))
            return raw.read().rstrip().endswith(b"</VTKFile>")

    # The index goes last, so that it never names a part that is missing.
    files = sorted(
        filter(Path.is_file, scratch.rglob("*")), key=lambda file: file.suffix == ".vtpd"
    )
    if len(files) < count or not all(map(whole, files)):
        # The extractor keeps the system's reason to itself. Writing on brings it out.
        with next(filterfalse(whole, files), scratch / "probe").open("ab") as raw:
            raw.write(bytes(2**16))
        raise TopoHotspotsError(
            f"ParaView's extractor gave no whole labelled field for {folder}. If that folder is "
            "not shared by all ranks, choose another with --out."
        )
    for file in files:
        (target := folder / file.relative_to(scratch)).parent.mkdir(exist_ok=True)
        os.replace(file, target)
