"""The density of events that arrive a step at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.geo.projection import Projection
from ....core.parallel.communicator import Communicator
from ....core.support import TopoHotspotsError
from ....io.checkpoints import Archive, warn_not_saved, write_archive
from ....methods.density.estimate import Estimate
from ....methods.density.ordered import Ordered
from ....methods.density.plan import DensityPlan, DensityRequest, plan_step
from ....methods.density.window import Window
from ...framework.settings import ON
from ..settings import CUBE
from .density import DensityAnalysis, event_span


class DensityStream:
    """The density of events that arrive a step at a time."""

    def __init__(self, folder: str | None, comm: Communicator) -> None:
        self.folder, self._comm = folder, comm
        self.window = load_window(folder, comm) if folder else Window()
        self._steps: list[float] = []

    def take(self, job: DensityAnalysis, now: float) -> tuple[Estimate, float, bool]:
        """Add the job's events. Gives the last settled slice, its time, and if it is pending."""
        if job.settings.mode == CUBE:
            raise TopoHotspotsError("A stream gives no cube. Use the Time Series mode.")
        if job.settings.within or job.settings.end_correction == ON:
            raise TopoHotspotsError(
                "A stream has no edge correction. Clear the region and the end correction."
            )
        window, comm, events = self.window, self._comm, job.events if job.source else None
        frame = window.frame if events is None else events.frame
        if window.frame.projection not in (None, frame.projection):
            raise TopoHotspotsError(
                "Each step's degrees would get a map of their own. Send planar coordinates."
            )
        plan = plan_step(frame, job.values_for(DensityRequest), now)
        window.add(now, events)
        self._steps = [*[step for step in self._steps if step < now][-1:], now]
        settled = self._slice(window, plan, now)
        if self.folder:
            save_window(self.folder, window, comm)
        return settled

    def rest(self, job: DensityAnalysis) -> Iterator[tuple[Estimate, float, bool]]:
        """The slices up to the last step's time, for when no more events will come."""
        if not self._steps:
            return
        window = replace(self.window)
        settings = job.values_for(DensityRequest)
        end = self._steps[-1]
        clock = plan_step(window.frame, settings, end).clock
        lag = end - float(clock.times[0]) if clock else 0.0
        spacing = end - self._steps[0] or lag
        for count in range(1, int(lag / spacing + 1e-6) + 1 if lag else 0):
            now = end + count * spacing
            yield self._slice(window, plan_step(window.frame, settings, now), now)

    def _slice(self, window: Window, plan: DensityPlan, now: float) -> tuple[Estimate, float, bool]:
        time, comm = float(plan.clock.times[0]) if plan.clock else now, self._comm
        start = event_span(plan, 0)[0]
        recent = window.since(start, comm) if plan.clock else window.latest(now, comm)
        pending = recent is None or time < window.start - 1e-9 * abs(time - now)
        if recent is None or pending:
            recent = window.latest(np.inf, comm)
        return Estimate(Ordered(recent), plan), time, pending


def _window_file(folder: str) -> Path:
    return Path(folder).expanduser() / "events.npz"


def load_window(folder: str, comm: Communicator) -> Window:
    file = _window_file(folder)
    state = Archive(file) if comm.is_root and file.exists() else None
    parcels = {}
    if state is not None:
        unit, projection, dated = state["frame"].tolist()
        frame = Frame(unit, Projection.parse(projection), dated == "True")
        about: Any = tuple(state["categories"].tolist()), frame, *state["times"].tolist()
        rows = np.array_split(state["rows"], comm.size)
        parcels = {rank: Window(part, *about) for rank, part in enumerate(rows)}
    return comm.swap(parcels).get(0, Window())


def save_window(folder: str, window: Window, comm: Communicator) -> None:
    if rows := list(comm.swap({0: window.rows}).values()):
        frame = window.frame
        arrays = {
            "rows": np.concatenate(rows),
            "categories": np.array(window.categories, str),
            "frame": np.array([frame.length_unit, str(frame.projection or ""), str(frame.dated)]),
            "times": np.array([window.start, window.known_from]),
        }
        try:
            write_archive(_window_file(folder), arrays)
        except TopoHotspotsError as error:
            warn_not_saved(error)
