"""Classed colours, contours that fade with age, and a relief."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.grids.footprint import contours
from ...core.support import Array
from ...core.support.lazy import ndimage
from ...drawing.axes import Sheet
from ...drawing.classes import LIGHT_WARM, class_colors, class_entries, class_of
from ...drawing.legend import Entry, stroke
from ...drawing.maps import Map
from ...drawing.palette import PAPER, mix
from ...drawing.shapes import Patches, Picture, Shape, Strokes, segments
from ...drawing.tessellate import tessellate

_LINE, _RELIEF, _MOST_ROWS = "#0b3d91", 70.0, 200


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    when: str
    rasters: list[Array]
    """The current one, then any earlier ones."""
    sample: Array
    """Values of all times, which fix the scale."""

    @cached_property
    def range(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self.sample)), float(np.fmax.reduce(self.sample))

    @property
    def title(self) -> str:
        return self.name.removeprefix("Density_") + f", {self.when}" * bool(self.when)


@dataclass(frozen=True, eq=False)
class Layers:
    base: Map
    color: Layer
    classes: Array
    breaks: Array
    lines: Layer | None
    fraction: float
    height: Layer | None
    method: str

    @property
    def level(self) -> float:
        low, high = self.lines.range if self.lines else (0, 0)
        return low + self.fraction * (high - low)

    @cached_property
    def contours(self) -> list[list[Array]]:
        view = self.base.footprint
        rasters = self.lines.rasters if self.lines else []
        return [contours(view.x, view.y, raster, self.level) for raster in rasters]

    def lift(self, places: Array) -> Array:
        """The height at places on the map, from 0 to about 1."""
        if self.height is None:
            return np.zeros(len(places))
        view, (low, high) = self.base.footprint, self.height.range
        along = (places - view.bounds[0]) / np.ptp(view.bounds, axis=0)
        index = along * (len(view.x) - 1, len(view.y) - 1)
        share = np.nan_to_num((self.height.rasters[0] - low) / (high - low or 1))
        return ndimage.map_coordinates(share, index.T[::-1], order=1, mode="nearest")


def _strength(age: int, ages: int) -> float:
    return 1.0 if age == 0 else 0.7 - 0.55 * (age - 1) / max(ages - 2, 1)


def _flat(layers: Layers) -> list[Shape]:
    base, raster = layers.base, layers.color.rasters[0]
    colors, shown = class_colors(LIGHT_WARM, len(layers.breaks) + 1), layers.classes >= 0

    areas = []
    if shown.any():
        low, high = raster[shown].min(), raster[shown].max()
        levels = np.nextafter(np.maximum(np.r_[low, layers.breaks], low), -np.inf)
        areas = [base.area(raster, level, color) for level, color in zip(levels, colors)]
        areas += [base.area(raster, high, colors[-1])] * bool((raster > high).any())
    shapes, ages = base.ground(areas, ()), len(layers.contours)
    for age, lines in reversed(list(enumerate(layers.contours))):
        pieces = base.lines(lines)
        shapes += [Strokes(pieces, PAPER, 3.8)] * (age == 0)
        shapes.append(Strokes(pieces, mix(_LINE, _strength(age, ages)), 1.2 if age else 2.2))
    return shapes


def _relief(layers: Layers) -> list[Shape]:
    """Seen from the south: each place is moved up the page by its height, nearer ones last."""
    base, view = layers.base, layers.base.footprint
    x, y = (np.linspace(axis[0], axis[-1], _MOST_ROWS) for axis in (view.x, view.y))
    places = np.stack(np.meshgrid(x, y), axis=-1)
    lift = layers.lift(places.reshape(-1, 2)).reshape(_MOST_ROWS, _MOST_ROWS)

    def raised(points: Array, by: Array) -> Array:
        page = base.plot(points)
        page[..., 1] = np.minimum(page[..., 1] + by * _RELIEF, base.plot.box.top)
        return page

    page = raised(places, lift)
    # Each quad reaches under its nearer neighbours, so that no seam shows.
    quads = np.stack(
        [page[:-1, :-1] - 0.6, page[:-1, 1:] + (0.6, -0.6), page[1:, 1:] + (0.6, 0), page[1:, :-1]],
        axis=2,
    )
    axes = (np.linspace(0, n - 1, _MOST_ROWS - 1) for n in layers.classes.shape)
    index = np.meshgrid(*axes, indexing="ij")
    values = ndimage.map_coordinates(np.nan_to_num(layers.color.rasters[0]), index, order=1)
    shown = ndimage.map_coordinates(1.0 * (layers.classes >= 0), index, order=1) > 0.5
    classes = np.where(shown, class_of(values, layers.breaks), -1)
    colors = class_colors(LIGHT_WARM, len(layers.breaks) + 1)[classes]
    rise, run = (
        part[:-1, :-1] * _RELIEF / (base.plot.box.height / _MOST_ROWS) for part in np.gradient(lift)
    )
    light = 1 + 0.2 * np.tanh(0.8 * run - 0.5 * np.abs(rise)) - 0.12 * np.tanh(np.hypot(rise, run))
    lit = (colors * light[..., None]).clip(0, 255).reshape(-1, 3)
    parts = [(quads.reshape(-1, 4, 2), lit, places[:-1, :-1, 1].ravel())]
    for age, lines in reversed(list(enumerate(layers.contours))):
        pieces = segments(lines)
        on_page = raised(pieces, layers.lift(pieces.reshape(-1, 2)).reshape(-1, 2))
        corners = tessellate(Strokes(on_page, _LINE, 1.2 if age else 2.2)).corners
        paint = np.tile(mix(_LINE, _strength(age, len(layers.contours))), (len(pieces), 1))
        parts.append((corners, paint, pieces[:, :, 1].min(axis=1) - 3 * (y[1] - y[0])))
    corners, paint, depth = map(np.concatenate, zip(*parts))
    order = np.argsort(-depth, kind="stable")
    return [Patches(corners[order], paint[order].astype(np.uint8))]


def layered_map(layers: Layers) -> Picture:
    base, color, lines, height = layers.base, layers.color, layers.lines, layers.height
    keys: list[Entry] = []
    if lines:
        name = replace(lines, when="").title if lines.when == color.when else lines.title
        keys += [
            stroke(name, _LINE, 2.2),
            Entry(f"at {base.frame.format_value(layers.level, lines.name)}"),
        ]
        ghosts = len(lines.rasters) - 1
        keys += [stroke(f"the {ghosts} steps before, fading", mix(_LINE, 0.45), 1.2)] * (ghosts > 0)
    notes = base.notes()
    if height:
        top = base.frame.format_value(height.range[1], height.name)
        notes.append(f"Height, seen from the south: {height.title}, up to {top}.")
    readout = base.frame.readout(color.name)
    breaks = layers.breaks * readout.factor
    entries = [class_entries(readout.title("Colour"), LIGHT_WARM, breaks), keys]
    subtitle = layers.method[:1].upper() + layers.method[1:]
    sheet = Sheet.around(base.plot.box, subtitle, entries, notes)
    shapes = [
        *(base.ground([], ()) + _relief(layers) if height else _flat(layers)),
        base.outlines,
        *base.scale_bar()[0],
    ]
    return base.picture(sheet, color.title, [*shapes, *base.axes()])
