"""The time of a simulation's steps."""

from __future__ import annotations


class SimulationClock:
    """A simulation whose time stays at 0 gives none, and its cycles are the clock."""

    def __init__(self) -> None:
        self._timed, self._last, self._steps = False, (0.0, -1), 0
        self.doubt = ""

    def read(self, time: float, cycle: int) -> tuple[float, float]:
        """A step's time, and how far the one step before it must move.

        Only the second step tells a first time of 0 from none at all.
        """
        (before, last_cycle), shift = self._last, 0.0
        if (time, cycle) == self._last:
            return time if self._timed else cycle, 0.0
        self._last, self._steps = (time, cycle), self._steps + 1
        if time and not self._timed:
            self._timed, self.doubt, shift = True, "", -last_cycle * (self._steps == 2)
        elif self._timed and time == before:
            self.doubt = "Two cycles of the simulation have one time, so the later one counts."
        elif not self._timed and self._steps > 1:
            self.doubt = "The simulation gives no time, so its cycles are the clock."
        return time if self._timed else cycle, shift
