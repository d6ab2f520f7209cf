"""What each kind of script does at a step, given the filter at the end of its chain."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from ...core.parallel.communicator import SERIAL
from ...datasets.files import write_dataset, write_figure, write_table
from ...datasets.partitioned_files import write_partitioned
from ...drawing.to_matplotlib import to_figure
from ..framework.pictures import PictureFilter
from ..reeb_tracking import ReebTracking
from .extracts import Extracts
from .options import Guard, Writing, is_due
from .recorder import Recorder
from .triggers import Triggers


def _update(algorithm: PictureFilter, time: float) -> bool:
    """If it fails, the filter has said why."""
    algorithm.UpdateTimeStep(time, algorithm.comm.rank, algorithm.comm.size, 0)
    return algorithm.error is None


class EachStep:
    """Analyses a step on its own, and only if something is to be written."""

    def __init__(self, algorithm: PictureFilter, options: Writing, guard: Guard) -> None:
        self._filter, self._options, self._guard = algorithm, options, guard

    def step(self, cycle: int, time: float) -> None:
        algorithm, options = self._filter, self._options
        writes, extracts = is_due(cycle, options.write_every), is_due(cycle, options.field_every)
        if not ((writes or extracts) and _update(algorithm, time)):
            return
        pictures = iter(algorithm.drawn)
        for port, output in enumerate(algorithm.outputs):
            data, name = algorithm.GetOutputDataObject(port), output.name.lower().replace(" ", "_")
            stem = f"{name}_{cycle:06}"
            if output.type is None and extracts:
                with self._guard(algorithm.comm):
                    file = options.out / f"hotspots_{cycle:06}.vtpd"
                    write_partitioned(file, data, time, algorithm.comm)
            elif output.type and writes and algorithm.comm.is_root:
                with self._guard(SERIAL):
                    if output.type == "vtkTable":
                        write_table(options.out / f"{stem}.csv", data)
                    elif data.GetNumberOfPoints() and output.view:
                        figure = to_figure([[next(pictures)]])
                        write_figure(options.out / f"{stem}.{options.format}", figure)
                    elif data.GetNumberOfPoints():
                        write_dataset(options.out / f"{stem}.vtp", data)

    def finish(self, owed: Iterable[Any]) -> None:
        """It has nothing left to do."""


class Stream:
    """Tracks every step."""

    def __init__(self, tracking: ReebTracking, options: Writing, guard: Guard) -> None:
        tracking.labels_only, tracking.fills_ports = True, False
        self._filter, self._options, self._guard = tracking, options, guard
        self._recorder = Recorder(tracking.job, options, guard)
        self._takers: list[Triggers | Extracts] = [Triggers(tracking, options, guard)]
        self._takers += [Extracts(tracking, options, guard)] if options.surfaces else []
        self._cycles = [0, 1]
        """The last two."""

    def step(self, cycle: int, time: float) -> None:
        if _update(self._filter, time):
            self._cycles = [self._cycles[1], cycle]
            self._filter.meanwhile(partial(self._after_step, cycle, self._options.write_every))

    def _after_step(self, cycle: int, every: int) -> None:
        if (stream := self._filter.stream) is None or self._filter.taken is None:
            return
        for taker in self._takers:
            with self._guard(stream.comm):
                taker.take(stream, cycle)
        if is_due(cycle, every):
            self._recorder.write(stream, cycle)

    def finish(self, owed: Iterable[Any]) -> None:
        """``owed`` are the steps that a lagging input has yet to give."""
        self._filter.meanwhile(partial(self._finish, owed))

    def _finish(self, owed: Iterable[Any]) -> None:
        tracking, (before, last) = self._filter, self._cycles
        with self._guard(tracking.workers):
            for count, data in enumerate(owed if tracking.stream else (), 1):
                tracking.end_stream([data])
                self._after_step(last + count * max(last - before, 1), 0)
        if (stream := tracking.stream) and stream.has_begun:
            self._recorder.write(stream, last, ended=True)
            for taker in self._takers:
                with self._guard(stream.comm):
                    taker.finish(stream)
