"""Time steps that follow the data's own resolution: hours, days, weeks, months or years."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geo.frame import Frame
from ..support import TopoHotspotsError, warn
from ..support.arrays import Array, round_step
from ..support.extent import Extent, extent_of
from . import dates

MOST_DEFAULT_STEPS = 20_000
_LEAST_DATES = 6  # Fewer may be evenly spaced by chance.


@dataclass(frozen=True)
class Spacing:
    width: float
    """For calendar steps, their mean."""
    months: int = 0
    anchor: float | None = None
    """A time on which a step falls, if the data has a rhythm of its own."""

    @classmethod
    def of(cls, width: float, dated: bool) -> Spacing:
        """The mean length of some months stands for those of the calendar."""
        months = round(width / dates.MONTH)
        if dated and months and math.isclose(width, months * dates.MONTH, rel_tol=1e-6):
            return cls(months * dates.MONTH, months, 0.0)
        return cls(width)

    def start(self, time: float, in_ticks: bool) -> float:
        """Where even steps begin: on a whole step, or ``in_ticks`` on a whole day or number."""
        return dates.step_start(time, min(self.width, 1.0) if in_ticks else self.width)

    def even(self, start: float, last_step: float, frame: Frame, most: float) -> Array:
        if last_step >= most:
            raise TopoHotspotsError(
                f"A time step of {frame.format_duration(self.width)} gives {last_step + 1:,.0f} "
                f"steps, and the limit is {most:,}. Raise the time step, or narrow the time range."
            )
        return start + self.width * np.arange(max(int(last_step), 0) + 1)

    def holding(
        self, time: Array, start: float, frame: Frame, most: float, slack: float = 0.0
    ) -> tuple[Array, Array]:
        """Where the steps begin that hold some times, and the step of each.

        Without a rhythm they are even from ``start``, and a time may fall ``slack`` steps short.
        """
        if self.anchor is None:
            index = dates.whole_steps(start, time + slack * self.width, self.width)
            return self.even(start, index.max(), frame, most), index.astype(np.int64)
        times = self.times(time.min(), time.max())
        index = np.searchsorted(times, time, "right") - 1
        return times[: index.max() + 1], index

    def times(self, first: float, last: float) -> Array:
        """The steps that cover a period, in the data's own rhythm."""
        assert self.anchor is not None
        reach = (np.array([first, last]) - self.anchor) / self.width
        index = np.arange(math.floor(reach[0]) - 1, math.ceil(reach[1]) + 2)
        if not self.months:
            times = self.anchor + self.width * index
        else:
            day = self.anchor - dates.first_day(month := dates.month_of(self.anchor))
            starts, ends = (dates.first_day(month + self.months * index + n) for n in (0, 1))
            at_end = self.anchor + 1 == dates.first_day(month + 1)
            times = ends - 1.0 if at_end else np.minimum(starts + day, ends - 1)
        return times[np.searchsorted(times, first, "right") - 1 : np.searchsorted(times, last) + 1]


def natural_spacing(time: Extent, sample: Array, dated: bool) -> Spacing:
    """``sample`` holds the times, or enough of them to show their rhythm."""
    # A few of the times are enough to see that most data is daily.
    daily = (np.diff(np.unique(sample[:: len(sample) // 4000 + 1])) == 1).any()
    if dated and time.whole and not daily and (rhythm := _rhythm(sample)):
        return rhythm
    if time.width > MOST_DEFAULT_STEPS and (time.whole or dated):
        return Spacing(round_step(time.width / MOST_DEFAULT_STEPS))
    if time.whole or time.width == 0:
        return Spacing(1.0)
    if dated:
        return Spacing(next((step for step in (1.0, 1 / 24) if time.width >= 14 * step), 1 / 1440))
    return Spacing(round_step(time.width / 200))


def at_least(natural: Spacing, width: float, frame: Frame, asked: bool = True) -> Spacing:
    """Steps of a width. Any finer than the dates' own rhythm would be empty and full by turns."""
    if natural.anchor is None or width >= natural.width * (1 + 1e-6):
        return Spacing.of(width, frame.dated)
    if asked and width < natural.width * (1 - 1e-6):
        own, wanted = map(frame.format_duration, (natural.width, width))
        warn(f"The dates come in steps of {own}, so that is the time step, and not {wanted}.")
    return natural


def resolving(natural: Spacing, time: Extent, bandwidth: float, dated: bool) -> Spacing:
    """Steps so short that no event slips between them, if the times are finer than the steps."""
    if natural.anchor is not None or natural.width <= max(bandwidth, time.whole):
        return natural
    finest = max(time.width / MOST_DEFAULT_STEPS, time.whole)
    ladder = (
        [minutes / 1440 for minutes in (360, 180, 60, 15, 5, 1)] if dated and bandwidth < 1 else []
    )
    wanted = next((step for step in ladder if step <= bandwidth), round_step(bandwidth / 2.5))
    return Spacing(wanted) if wanted >= finest else Spacing(min(round_step(finest), natural.width))


def _rhythm(sample: Array) -> Spacing | None:
    days = np.unique(sample)
    if len(days) < 3 or np.diff(days).min() == 1:
        return None
    day = days - dates.first_day(month := dates.month_of(days))
    if (day == day[0]).all() or (days + 1 == dates.first_day(month + 1)).all():
        months = int(np.gcd.reduce(np.diff(month)))
        # The 30th is the end of June, but not of July. A date that is no month's end tells.
        anchor = days[np.argmax(days + 1 != dates.first_day(month + 1))]
        return Spacing(months * dates.MONTH, months, float(anchor))
    gap = int(np.gcd.reduce(np.diff(days).astype(np.int64)))
    return Spacing(float(gap), 0, float(days[0])) if gap > 1 and len(days) >= _LEAST_DATES else None


@dataclass(frozen=True, eq=False)
class Steps:
    """Events sorted into time steps."""

    times: Array
    """Where each step begins."""
    width: float
    of_event: Array
    frame: Frame

    @classmethod
    def of(cls, time: Array, frame: Frame, width: float | None = None) -> Steps:
        spacing = natural_spacing(extent_of(time), time, frame.dated)
        spacing = at_least(spacing, width, frame) if width else spacing
        start = spacing.start(time.min(), frame.dated)
        times, index = spacing.holding(time, start, frame, 10 * MOST_DEFAULT_STEPS)
        return cls(times, spacing.width, index.astype(np.int32), frame)

    def __len__(self) -> int:
        return len(self.times)

    @property
    def a_year(self) -> float:
        """How many steps make a year. Times that are no dates have none."""
        return dates.YEAR / self.width if self.frame.dated else math.inf

    @cached_property
    def counts(self) -> Array:
        return np.bincount(self.of_event, minlength=len(self))


def round_steps(span: float, dated: bool) -> list[float]:
    """From a day up, or else from a 500th of a span; at least four of each fit in it."""
    if not dated or span < 4:
        return (
            sorted({round_step(span / n) for n in (500, 200, 100, 50, 20, 10)}) if span else [1.0]
        )
    ladder = [1.0, 7.0, *(months * dates.MONTH for months in (1, 3, 12, 60, 120))]
    return [step for step in ladder if 4 * step <= span]


def step_for(time: Array, dated: bool, events: float) -> float:
    """A round step that holds about so many events, or else the longest."""
    span = float(np.ptp(np.percentile(time, [0.1, 99.9])))
    wanted, ladder = span * max(events / len(time), 1 / 500), round_steps(span, dated)
    return next((step for step in ladder if step >= wanted), ladder[-1])
