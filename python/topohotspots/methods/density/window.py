"""The recent events of a stream: those that the temporal kernel can still reach."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...core.events import Events
from ...core.geo.frame import Frame
from ...core.parallel.communicator import Communicator
from ...core.support import Array, warn

_X, _Y, _TIME, _WEIGHT, _CATEGORY, _ARRIVAL = range(WIDTH := 6)


@dataclass(eq=False)
class Window:
    rows: Array = field(default_factory=lambda: np.zeros((0, WIDTH)))
    categories: tuple[str, ...] = ()
    frame: Frame = field(default_factory=Frame)
    start: float = math.inf
    """The time of the stream's first step."""
    known_from: float = -math.inf
    """Events before this time have been let go."""

    def add(self, now: float, events: Events | None) -> None:
        """Take a step's events in the place of any that arrived at or after its time."""
        self.rows = self.rows[self.rows[:, _ARRIVAL] < now]
        self.known_from = -math.inf if now <= self.start else min(self.known_from, now)
        self.start = min(self.start, now)
        if events is None:
            return
        self.frame = events.frame
        self.categories = (*dict.fromkeys(self.categories + events.categories),)
        codes = np.array([self.categories.index(name) for name in events.categories], np.int64)
        time = now if events.time is None else events.time
        weight = 1.0 if events.weight is None else events.weight
        category = -1 if events.category is None else codes[events.category]
        new = np.column_stack(np.broadcast_arrays(events.x, events.y, time, weight, category, now))
        if self.known_from < now and events.comm.any((new[:, _TIME] < self.known_from).any()):
            warn(
                "Some events arrive after the steps that they would count in, and add no density. "
                "Send each event with the step of its time, or raise the temporal bandwidth."
            )
        self.rows = np.concatenate([self.rows, new])

    def move_first(self, shift: float) -> None:
        """Correct the time of a lone step, and of the events that have none of their own."""
        if shift and (self.rows[:, _ARRIVAL] == self.start).all():
            self.rows[self.rows[:, _TIME] == self.start, _TIME] += shift
            self.rows[:, _ARRIVAL] += shift
            self.start, self.known_from = self.start + shift, self.known_from + shift

    def since(self, time: float, comm: Communicator) -> Events | None:
        """The events from a time on, or None if some have been let go. Earlier ones go now."""
        if time < self.known_from:
            return None
        self.rows, self.known_from = self.rows[self.rows[:, _TIME] >= time], time
        return self._events(self.rows, comm)

    def latest(self, now: float, comm: Communicator) -> Events:
        """The events that arrived from a time on. Only a finite one lets the others go."""
        rows = self.rows[self.rows[:, _ARRIVAL] >= now]
        self.rows = rows if math.isfinite(now) else self.rows
        return self._events(rows, comm)

    def _events(self, rows: Array, comm: Communicator) -> Events:
        x, y, when, weight, category, _ = rows.T
        # Events without a category count in the total alone.
        codes = np.where(category < 0, len(self.categories), category).astype(np.int64)
        return Events(x, y, when, weight, codes, self.categories, self.frame, comm=comm)
