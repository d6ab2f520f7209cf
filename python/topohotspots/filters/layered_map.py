"""A field as classed colours, contours and height."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkStructuredGrid

from ..core.arrays import Array
from ..core.classes import class_of
from ..core.errors import TopoHotspotsError
from ..core.footprint import Footprint
from ..core.frame import Moment
from ..core.series import Series, step_at
from ..drawing.classes import LIGHT_WARM, class_colors
from ..drawing.shapes import Picture
from ..drawing.surveillance.layers import Layer, Layers, layered_map
from ..drawing.to_vtk import COLOR, cell_array, point_set
from .arrays import add_arrays, frame_facts, plain_name, stamp
from .base import Promise
from .coloring import Classed, classes_choice
from .parameters import FieldArray, Integer, Number, Text, Time
from .ports import Input, Output
from .series_data import is_cube
from .stepped import Fields

PICTURES = ("map",)
_COLORS, _CONTOURS, _HEIGHT = "Colors", "Contours", "Height"
_SAMPLED_STEPS, _SAMPLED_VALUES = 128, 8192
_RELIEF = 0.2
"""The highest point of the surface, as a share of the map's width."""


class LayeredMap(Classed):
    """Map up to three fields or periods at once: as classed colours, as contours and as height."""

    label = "Layered Map"
    paper = "Maciejewski et al. (2009)"
    inputs = (Input("Input", ("vtkDataSet",), "A field, a time series or a space-time cube."),)
    outputs = (
        Output(
            "Surface", "vtkStructuredGrid", "The relief, with Value, Class and Color.", hidden=True
        ),
        Output("Contours", "vtkPolyData", "The lines on it, with their Age in steps.", hidden=True),
        Output("Map", "vtkPolyData", "All layers in one picture.", "HotspotMapView"),
    )

    scalars = FieldArray("The field that gives the colours. Unset, the active scalars.")
    minimum_value = Text("Show no colour under this value.", group=_COLORS)
    maximum_value = Text("Show no colour above this value.", group=_COLORS)
    color_start = Time(
        "Colour by the mean from this time on, not by the current step.", group=_COLORS
    )
    color_end = Time("Colour by the mean up to this time.", group=_COLORS)
    contour_by = FieldArray(
        "The field that gives the contours. Unset, that of the colours.",
        none="(as the colors)",
        group=_CONTOURS,
    )
    contour_level = Number(
        0.3,
        "Where the contour runs, as a fraction of that field's range. 0 draws none.",
        minimum=0,
        maximum=1,
        slider=(0, 1),
        group=_CONTOURS,
    )
    ghost_steps = Integer(
        0,
        "How many earlier steps' contours show, fading.",
        minimum=0,
        slider=(0, 30),
        group=_CONTOURS,
    )
    contour_start = Time("Draw the contour of the mean from this time on.", group=_CONTOURS)
    contour_end = Time("Draw the contour of the mean up to this time.", group=_CONTOURS)
    height_by = FieldArray(
        "The field that gives the height. Unset, the map is flat.", none="(flat)", group=_HEIGHT
    )

    classes = classes_choice("Exponential")

    def _series(self, fields: Fields, role: str) -> Series:
        wanted = getattr(self, role) or self.scalars
        return self.keep(f"series {role}", (fields.key, wanted), lambda: fields.series(wanted))

    def _limits(self) -> tuple[float, float]:
        try:
            low, high = float(self.minimum_value or -np.inf), float(self.maximum_value or np.inf)
        except ValueError:
            low = high = np.nan
        if not low <= high:
            raise TopoHotspotsError("The minimum and maximum value must be numbers, in that order.")
        return low, high

    def _layer(
        self, fields: Fields, role: str, view: Footprint, step: int, ends: tuple[Moment | None, ...]
    ) -> Layer:
        series = self._series(fields, role)

        def seen(values: Array) -> Array:
            vertices = view.vertices(values)
            return np.where(vertices < 0, np.nan, values[vertices])

        name, frame = plain_name(series.name), series.frame
        if len(series.domain) != len(self._series(fields, "scalars").domain):
            raise TopoHotspotsError("The layers must all be point arrays, or all cell arrays.")
        if ends != (None, None):
            mean, when = self.keep(f"mean {role}", (series, ends), lambda: _mean(series, ends))
            return Layer(name, when, [seen(mean)], mean)
        sample = self.keep(f"sample {role}", series, lambda: _sample(series))
        back = min(self.ghost_steps, step) if role == "contour_by" else 0
        rasters = [seen(series.values(step - age)) for age in range(back + 1)]
        when = frame.format_time(series.times[step]) if len(series.times) > 1 else ""
        return Layer(name, when, rasters, sample)

    def times_of(self, fields: Fields) -> Array:
        return self._series(fields, "scalars").times

    def analyse(self, fields: Fields, step: int | None = None) -> Layers:
        series = self._series(fields, "scalars")
        base = self.base_map(series.domain, series.frame)
        if step is None:
            step = int(np.nan_to_num(series.peaks(), nan=-np.inf).argmax())
        view, (low, high) = base.footprint, self._limits()
        color = self._layer(fields, "scalars", view, step, (self.color_start, self.color_end))
        lines = height = None
        if self.contour_level:
            lines = self._layer(
                fields, "contour_by", view, step, (self.contour_start, self.contour_end)
            )
        if self.height_by:
            height = self._layer(fields, "height_by", view, step, (None, None))
        # Where there are no events at all is background, and would fill the lower classes.
        low = max(low, np.nextafter(0, 1)) if color.range[0] == 0 else low

        def shown(values: Array) -> Array:
            return np.where((values >= np.float64(low)) & (values <= high), values, np.nan)

        breaks = self.breaks_of(shown(color.sample))
        classes = class_of(shown(color.rasters[0]), breaks)
        return Layers(
            base, color, classes, breaks, lines, self.contour_level, height, series.method
        )

    def draw(self, result: Layers, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        return [layered_map(result)]

    def promise(self) -> Promise | None:
        if len(self.upstream().times):
            return None
        fields = Fields.of(self.upstream())
        return Promise(self.times_of(fields)) if is_cube(fields.sample, None) else None

    def produce(self, time: float | None) -> list[Any]:
        fields = Fields.of(self.upstream())
        result = self.analyse(fields, 0 if time is None else step_at(self.times_of(fields), time))
        picture = (
            self.picture_ports(self.draw(result), result.base.frame)[0] if self.pictures else None
        )
        return [surface_of(result), contours_of(result), picture]


def _sample(series: Series) -> Array:
    """Values from all over space and time, with the extremes of each step that is looked at."""
    count = len(series.times)
    found: list[Any] = []
    for step in np.unique(np.linspace(0, count - 1, _SAMPLED_STEPS).round().astype(int)):
        values = series.values(step)
        some = np.random.RandomState(step).randint(len(values), size=_SAMPLED_VALUES)
        few = count == 1 or len(values) <= _SAMPLED_VALUES
        found += (
            [values] if few else [values[some], [np.fmin.reduce(values), np.fmax.reduce(values)]]
        )
    return np.concatenate(found)


def _mean(series: Series, ends: tuple[Moment | None, ...]) -> tuple[Array, str]:
    first, last = series.frame.period(*ends)
    steps = np.flatnonzero((series.times >= first) & (series.times <= last))
    if not len(steps):
        begin, end = (series.frame.format_time(time) for time in series.times[[0, -1]])
        raise TopoHotspotsError(f"The period holds no time step. Choose one from {begin} to {end}.")
    total = np.zeros(len(series.domain))
    for step in steps.tolist():
        total += series.values(step)
    return total / len(steps), " to ".join(
        map(series.frame.format_time, series.times[steps[[0, -1]]])
    )


def _lifted(layers: Layers, places: Array) -> Array:
    width = np.ptp(layers.base.footprint.bounds, axis=0).max()
    return np.column_stack([places, layers.lift(places) * _RELIEF * width])


def surface_of(layers: Layers) -> vtkStructuredGrid:
    view, grid = layers.base.footprint, vtkStructuredGrid()
    places = np.stack(np.meshgrid(view.x, view.y), axis=-1).reshape(-1, 2)
    grid.SetDimensions(len(view.x), len(view.y), 1)
    grid.SetPoints(point_set(_lifted(layers, places)).GetPoints())
    classes = layers.classes.ravel()
    colors = class_colors(LIGHT_WARM, len(layers.breaks) + 1)[classes]
    arrays = {"Value": layers.color.rasters[0].ravel(), "Class": classes, COLOR: colors}
    add_arrays(grid.GetPointData(), arrays)
    add_arrays(grid.GetFieldData(), {"ClassBreaks": layers.breaks})
    stamp(grid, frame_facts(layers.base.frame))
    return grid


def contours_of(layers: Layers) -> Any:
    found = [(age, line) for age, lines in enumerate(layers.contours) for line in lines]
    places = np.concatenate([np.zeros((0, 2)), *(line for _, line in found)])
    data = point_set(_lifted(layers, places))
    data.SetLines(
        cell_array(np.cumsum([0, *(len(line) for _, line in found)]), np.arange(len(places)))
    )
    add_arrays(data.GetCellData(), {"Age": np.array([age for age, _ in found], np.int32)})
    return data
