"""A field as classed colours, contours and height."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....core.geo.frame import Frame, Moment
from ....core.grids.footprint import Footprint
from ....core.grids.series import Series
from ....core.support import Array, TopoHotspotsError
from ....drawing.classes import class_of
from ....drawing.shapes import Picture
from ....io.inputs import FieldSteps, Wanted, plain_name
from ....methods.density.estimate import DENSITY
from ...framework.illustrated import Illustrated, MapArea
from ...framework.steps import Input, step, value_step
from ..pictures import Layer, Layers, layered_map
from ..settings import LayeredMapSettings

_SAMPLED_STEPS, _SAMPLED_VALUES = 128, 8192


class _Variable:
    """A series, or its mean over a period, as a layer of the map."""

    def __init__(self, series: Series, *period: Moment | None) -> None:
        self.series, self.name = series, plain_name(series.name)
        self.mean = _mean(series, *period) if any(end is not None for end in period) else None
        self.sample = self.mean[0] if self.mean else _sample(series)

    def layer(self, view: Footprint, step: int, ghosts: int = 0) -> Layer:
        def seen(values: Array) -> Array:
            vertices = view.vertices(values)
            return np.where(vertices < 0, np.nan, values[vertices])

        if self.mean:
            return Layer(self.name, self.mean[1], [seen(self.sample)], self.sample)
        series = self.series
        rasters = [seen(series.values(step - age)) for age in range(min(ghosts, step) + 1)]
        when = series.frame.format_time(series.times[step]) if len(series.times) > 1 else ""
        return Layer(self.name, when, rasters, self.sample)


class LayeredMapAnalysis(Illustrated[LayeredMapSettings]):
    picture_names = ("map",)
    source = Input[FieldSteps]()
    floor = Input[float | None]()
    """Densities under this count as 0, so that a report shows no single event."""

    def run(self) -> Series:
        return self._series

    @step
    def _series(self) -> Series:
        return self.source.read_as(self.settings.reading).series(self.settings.scalars)

    def _series_of(self, wanted: Wanted) -> Series:
        series = (
            self.source.read_as(self.settings.reading).series(wanted) if wanted else self._series
        )
        if len(series.domain) != len(self._series.domain):
            raise TopoHotspotsError("The layers must all be point arrays, or all cell arrays.")
        if (floor := self.floor) is None or not series.name.startswith(DENSITY):
            return series
        return replace(
            series, read=partial(_from_floor, series, floor), whole=None, read_block=None
        )

    @step
    def _colors(self) -> _Variable:
        return _Variable(self._series_of(None), self.settings.color_start, self.settings.color_end)

    @step
    def _contours(self) -> _Variable:
        period = self.settings.contour_start, self.settings.contour_end
        return _Variable(self._series_of(self.settings.contour_by), *period)

    @step
    def _heights(self) -> _Variable:
        return _Variable(self._series_of(self.settings.height_by))

    @property
    def frame(self) -> Frame:
        return self._series.frame

    @property
    def times(self) -> Array:
        return self._series.times

    @property
    def clock(self) -> Array:
        return self._series.on_clock

    @property
    def peak_step(self) -> int:
        return int(np.nan_to_num(self._series.peaks(), nan=-np.inf).argmax())

    @value_step
    def map_area(self) -> MapArea:
        return self._series.domain, self.frame

    def _limits(self) -> tuple[float, float]:
        try:
            low = float(self.settings.minimum_value or -np.inf)
            high = float(self.settings.maximum_value or np.inf)
        except ValueError:
            low = high = np.nan
        if not low <= high:
            raise TopoHotspotsError("The minimum and maximum value must be numbers, in that order.")
        return low, high

    def layers(self, step: int) -> Layers:
        base, (low, high), level = self.base_map, self._limits(), self.settings.contour_level
        color = self._colors.layer(base.footprint, step)
        lines = (
            self._contours.layer(base.footprint, step, self.settings.ghost_steps) if level else None
        )
        height = self._heights.layer(base.footprint, step) if self.settings.height_by else None
        # Where there are no events at all is background, and would fill the lower classes.
        low = max(low, np.nextafter(0, 1)) if color.range[0] == 0 else low

        def shown(values: Array) -> Array:
            return np.where((values >= np.float64(low)) & (values <= high), values, np.nan)

        breaks = self.settings.breaks_of(shown(color.sample))
        classes = class_of(shown(color.rasters[0]), breaks)
        return Layers(base, color, classes, breaks, lines, level, height, self._series.method)

    def picture(self, name: str, step: int) -> Picture:
        return layered_map(self.layers(step))

    def contents(self) -> Iterable[Array | None]:
        return map(self._series.values, range(len(self.times)))

    def automatic(self) -> dict[str, Any]:
        return {"scalars": self._series.name}


def _from_floor(series: Series, floor: float, step: int) -> Array:
    return np.where((values := series.values(step)) < floor, 0, values)


def _sample(series: Series) -> Array:
    """Values from all over space and time, with the extremes of each step that is looked at."""
    count, parts = len(series.times), list[Any]()
    for index in np.unique(np.linspace(0, count - 1, _SAMPLED_STEPS).round().astype(np.int64)):
        values = series.values(index)
        some = np.random.RandomState(index).randint(len(values), size=_SAMPLED_VALUES)
        extremes = [np.fmin.reduce(values), np.fmax.reduce(values)]
        parts += [values] if count == 1 or len(values) <= len(some) else [values[some], extremes]
    return np.concatenate(parts)


def _mean(series: Series, *period: Moment | None) -> tuple[Array, str]:
    """The mean over a period, and that period in words."""
    (first, last), written = series.frame.period(*period), series.frame.format_time
    steps = np.flatnonzero((series.times >= first) & (series.times <= last))
    if not len(steps):
        begin, end = map(written, series.times[[0, -1]])
        raise TopoHotspotsError(f"The period holds no time step. Choose one from {begin} to {end}.")
    total = sum(map(series.values, steps.tolist()), np.zeros(len(series.domain)))
    return total / len(steps), " to ".join(map(written, series.times[steps[[0, -1]]]))
