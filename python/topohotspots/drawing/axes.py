"""Scales, ticks, and the frame, title and legend around a plot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.geo.frame import Frame
from ..core.geo.projection import Chart
from ..core.support.arrays import Array, round_step
from ..core.time import dates
from . import text
from .legend import Entry, legend
from .palette import FAINT, INK, PAPER, RULE, SOFT_INK
from .shapes import Box, Label, Picture, Shape, Strokes, line

Ticks = list[tuple[float, str]]

LEFT, RIGHT, HEADER, AXIS = 78.0, 24.0, 58.0, 46.0
TICK_SIZE = 12.0


@dataclass(frozen=True)
class Scale:
    """Maps ``low``..``high`` of the data to ``start``..``end`` on the page."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: Any) -> Any:
        return self.start + (value - self.low) * self.slope

    def inverse(self, place: Any) -> Any:
        return self.low + (place - self.start) / self.slope

    @property
    def slope(self) -> float:
        return (self.end - self.start) / (self.high - self.low)

    def room(self, pixels: float) -> int:
        """How many ticks fit, at this distance."""
        return max(int(abs(self.end - self.start) / pixels), 2)


def padded(low: float, high: float, share: float) -> tuple[float, float]:
    pad = (high - low) * share or abs(high) * 1e-4 or 1.0
    return low - pad, high + pad


def round_values(low: float, high: float, most: int) -> tuple[Array, float]:
    step = round_step((high - low) / most)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return np.arange(first, last + 1) * step, step


def number_ticks(scale: Scale, pixels: float, unit: float = 1.0, suffix: str = "") -> Ticks:
    values, step = round_values(scale.low / unit, scale.high / unit, scale.room(pixels))
    largest = max(np.abs(values).max(initial=step), step)
    power = math.floor(math.log10(step) + 1e-9)
    if 1e-3 <= largest < 1e6:
        form = f",.{max(-power, 0)}f"
    else:
        form = f".{math.floor(math.log10(largest) + 1e-9) - power + 1}g"
    labels = (f"{v + 0:{form}}".replace("e-0", "e-").replace("e+0", "e") for v in values)
    return [
        (value * unit, label.replace("-", "−") + suffix) for value, label in zip(values, labels)
    ]


def time_ticks(scale: Scale, frame: Frame) -> Ticks:
    if not frame.dated:
        return number_ticks(scale, 80)
    gap = (scale.high - scale.low) / scale.room(72)
    if gap <= 14:
        steps = (*(m / 1440 for m in (1, 5, 15, 30, 60, 180, 360, 720)), 1, 2, 7, 14)
        step = next(step for step in steps if step >= gap)
        days = np.arange(math.ceil(scale.low / step), math.floor(scale.high / step) + 1) * step
        return [
            (day, f"{dates.to_datetime(day):%H:%M}")
            if abs(day - round(day)) > 1e-6
            else (day, dates.spoken(day, year=False))
            for day in days
        ]
    months = next((m for m in (1, 2, 3, 6) if m * 30.4 >= gap), None)
    months = months or 12 * max(int(round_step(gap / 366)), 1)
    first, last = (int(dates.month_of(day)) for day in (scale.low, scale.high))
    ticks = (
        (n, float(dates.first_day(n))) for n in range(first // months * months, last + 1, months)
    )
    return [
        (day, dates.MONTHS[n % 12] if n % 12 else str(n // 12))
        for n, day in ticks
        if day >= scale.low
    ]


def time_title(first: float, last: float, frame: Frame) -> str:
    return f"{frame.format_time(first)} to {frame.format_time(last)}" if frame.dated else "Time"


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale

    @classmethod
    def sized(cls, width: float, height: float, x: Sequence[float], y: Sequence[float]) -> Plot:
        """A plot with its lower left corner at the page's origin."""
        return cls(Scale(x[0], x[1], 0, width), Scale(y[0], y[1], 0, height))

    @property
    def box(self) -> Box:
        bottom, top = sorted((self.y.start, self.y.end))
        return Box(self.x.start, bottom, self.x.end, top)

    def __call__(self, points: Array) -> Array:
        return np.stack([self.x(points[..., 0]), self.y(points[..., 1])], axis=-1)

    def grid(self, x_ticks: Ticks, y_ticks: Ticks) -> Strokes:
        box = self.box
        lines = [line(self.x(x), box.bottom, self.x(x), box.top) for x, _ in x_ticks]
        lines += [line(box.left, self.y(y), box.right, self.y(y)) for y, _ in y_ticks]
        return Strokes(np.concatenate([np.zeros((0, 2, 2)), *lines]), FAINT)

    def axes(self, x_ticks: Ticks, y_ticks: Ticks, x_title: str, y_title: str) -> list[Shape]:
        box = self.box
        shapes: list[Shape] = [box.border(RULE)]
        for value, label in x_ticks:
            x = self.x(value)
            shapes.append(Strokes(line(x, box.bottom, x, box.bottom - 4), RULE))
            if x + text.width(label, TICK_SIZE) / 2 < box.right + RIGHT:
                shapes.append(Label(x, box.bottom - 14, label, TICK_SIZE, SOFT_INK, 0.5))
        for value, label in y_ticks:
            y = self.y(value)
            shapes.append(Strokes(line(box.left, y, box.left - 4, y), RULE))
            shapes.append(Label(box.left - 7, y, label, TICK_SIZE, SOFT_INK, 1))
        middle = (box.left + box.right) / 2, (box.bottom + box.top) / 2
        x_title = text.shorten(x_title, 13, box.width)
        y_title = text.shorten(y_title, 13, box.height + 60)
        shapes.append(Label(middle[0], box.bottom - 33, x_title, 13, SOFT_INK, 0.5))
        shapes.append(Label(box.left - LEFT + 12, middle[1], y_title, 13, SOFT_INK, 0.5, True))
        return [shape for shape in shapes if not isinstance(shape, Label) or shape.text]


@dataclass(frozen=True)
class ProjectedPlot(Plot):
    """Its scales are those of a map, and its points are longitudes and latitudes."""

    chart: Chart

    def __call__(self, points: Array) -> Array:
        x, y = self.chart.forward(points[..., 0], points[..., 1])
        return np.stack([self.x(x), self.y(y)], axis=-1)


@dataclass(frozen=True)
class Sheet:
    """The page around a plot: the title above it, the legend and notes below."""

    page: Box
    box: Box
    furniture: list[Shape]

    @classmethod
    def around(
        cls,
        box: Box,
        subtitle: str,
        entries: Sequence[Sequence[Entry]] = (),
        notes: Sequence[str] = (),
        below: float = AXIS,
    ) -> Sheet:
        left, right = box.left - LEFT + 8, box.right + RIGHT - 8
        subtitle = text.shorten(subtitle, 12, right - left)
        shapes, y = legend(entries, left, right, box.bottom - below)
        shapes.append(Label(left, box.top + 19, subtitle, 12, SOFT_INK))
        for row in text.wrap(" ".join(notes), 12, right - left):
            shapes.append(Label(left, y - 9, row, 12, SOFT_INK))
            y -= 17
        return cls(Box(left - 8, y - 6, right + 8, box.top + HEADER), box, shapes)

    def picture(
        self,
        title: str,
        shapes: Sequence[Shape],
        scale: float = 1.0,
        offset: tuple[float, float] = (0.0, 0.0),
    ) -> Picture:
        title = text.shorten(title, 16, self.page.width - 16, bold=True)
        heading = Label(self.page.left + 8, self.box.top + 41, title, 16, bold=True)
        layers = [self.page.fill(PAPER), *shapes, *self.furniture, heading]
        return Picture(self.page, layers, scale, offset)


def cursor(x: float, box: Box, name: str) -> list[Shape]:
    """The current time, with its name in the top 20 pixels of the box."""
    half = text.width(name, 12) / 2 + 5
    middle = float(np.clip(x, box.left + half, box.right - half))
    return [
        Strokes(line(x, box.bottom, x, box.top), INK, 1.2),
        Box(middle - half, box.top - 18, middle + half, box.top).fill(INK),
        Label(middle, box.top - 9, name, 12, PAPER, 0.5),
    ]
