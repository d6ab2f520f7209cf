"""The parcels on the map, as pixels, so that a million take no longer to show than a thousand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ....core.geo.frame import format_number
from ....core.support.arrays import Array, ranges
from ....core.support.lazy import spatial
from ....drawing import text
from ....drawing.axes import Sheet
from ....drawing.classes import COOL, class_colors, class_entries, class_of
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import INK, PAPER, mix, rgb
from ....drawing.shapes import Picture, Raster, Shape, Strokes
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.plan import Plan

PARCEL_ID = "ParcelId"
GREEN, BRUSH, _PLAN = "#2e9163", "#d81b8c", "#e06c00"
_STATES = {
    "not searched": "#f1f2f4",
    "screened out": "#dcdfe3",
    "eligible": "#f3e9c6",
    "selected": GREEN,
    "added by hand": "#2f6fd0",
    "removed by hand": "#f0876a",
}
_LOCKS = {"locked in": "#14482f", "locked out": "#7b828b"}
INKS = "#35b6e8", "#f06ab0", "#f7df3c"
_PIXELS_A_UNIT, _MOST_SIDES = 1.5, 60_000


def format_amount(parcels: Parcels, plan: Plan, name: str, value: float) -> str:
    is_area = name == plan.area == "area" and parcels.shapes is not None
    if is_area:
        return parcels.frame.format_size(value, 2)
    return f"{value / 1e6:,.1f} million" if 1e7 <= abs(value) < 1e12 else format_number(value)


def states(plan: Plan) -> Array:
    state = np.select([plan.eligible, plan.searched], [2, 1], 0)
    return np.select([plan.chosen & plan.optimum, plan.chosen, plan.optimum], [3, 4, 5], state)


def state_colors(plan: Plan) -> Array:
    return np.array(list(map(rgb, _STATES.values())))[states(plan)]


def state_entries(used: Array) -> list[Entry]:
    return [swatch(*item) for index, item in enumerate(_STATES.items()) if index in used]


class Canvas:
    def __init__(self, parcels: Parcels, base: Map) -> None:
        self.parcels, self.base, box = parcels, base, base.plot.box
        shape = round(box.height * _PIXELS_A_UNIT), round(box.width * _PIXELS_A_UNIT)
        self._pixel = np.array([box.width / shape[1], box.height / shape[0]])
        centres = base.plot(parcels.centres) / self._pixel
        self.ids = np.full(shape, -1, np.int32)
        """The parcel at each pixel, bottom row first."""
        if shapes := parcels.shapes:
            # One that is smaller than a pixel still gets the pixel of its centre.
            x, y = np.nan_to_num(centres).astype(np.int64).clip(0, np.subtract(shape[::-1], 1)).T
            self.ids[y, x] = np.arange(len(centres))
            small = np.flatnonzero(shapes.areas < 4 * (base.pixel / _PIXELS_A_UNIT) ** 2)
            self.ids[~np.isin(self.ids, small)] = -1
            corners = base.plot(shapes.points) / self._pixel
            owner, row, start, length = shapes.moved(*corners.T).spans()
            self.ids.flat[ranges(row * shape[1] + start, length)] = np.repeat(owner, length)
        else:
            tree = spatial.cKDTree(centres)
            reach = float(np.clip(0.62 * np.median(tree.query(centres[:5000], [2])[0]), 1.5, 40))
            pixels = np.argwhere(self.ids < 0)[:, ::-1] + 0.5
            gap, nearest = tree.query(pixels, distance_upper_bound=reach)
            self.ids.flat[:] = np.where(np.isfinite(gap), nearest, -1)

    def painted(self, colors: Array) -> Array:
        return np.vstack([colors, rgb(PAPER)])[self.ids]

    def outline(self, mask: Array) -> Array:
        inside, sides = np.pad(np.r_[mask, False][self.ids], 1), []
        for axis in (0, 1):
            # Straight stretches of the border are one segment each.
            edge = np.moveaxis(np.diff(inside, axis=axis), axis, 0).astype(np.int8)
            (across, first), last = np.nonzero(np.diff(edge) > 0), np.nonzero(np.diff(edge) < 0)[1]
            pieces = np.array([[first, across], [last, across]]).transpose(2, 0, 1)
            sides.append(pieces[..., ::-1] if axis else pieces)
        return np.concatenate(sides) * self._pixel

    @cached_property
    def borders(self) -> list[Shape]:
        shapes = self.parcels.shapes
        if shapes is None or len(shapes.points) > _MOST_SIDES or len(shapes) > 6000:
            return []
        return [Strokes(self.base.plot(shapes.edges[0]), "#a9afb7", 0.5)]


class AttributeLayer(NamedTuple):
    name: str
    values: Array
    breaks: Array

    def tints(self, ink: str) -> Array:
        """Where there is no value, there is no ink."""
        return class_colors((PAPER, ink), len(self.breaks) + 1)[class_of(self.values, self.breaks)]


def _stacked(layers: Sequence[AttributeLayer], searched: Array) -> tuple[Array, list[list[Entry]]]:
    """As inks mix on paper, so that each can still be read through the others."""
    light = np.prod([layer.tints(ink) / 255 for layer, ink in zip(layers, INKS)], axis=0)
    colors = np.where(searched[:, None], np.rint(255 * light), rgb(_STATES["not searched"]))
    names = text.shorten_all([layer.name for layer in layers], 12, 110)
    legends = [
        class_entries(name, (PAPER, ink), layer.breaks)
        for name, layer, ink in zip(names, layers, INKS)
    ]
    mixed = [Entry("High in")]
    for some in (*combinations(range(len(layers)), 2), *[(0, 1, 2)] * (len(layers) == 3)):
        paint = np.rint(255 * np.prod([rgb(INKS[at]) / 255 for at in some], axis=0)).astype(
            np.uint8
        )
        mixed.append(
            swatch(" and ".join(names[at] for at in some) if len(some) < 3 else "all", paint)
        )
    return colors.astype(np.uint8), [*legends, mixed]


def draw(
    canvas: Canvas,
    plan: Plan,
    colored: Sequence[AttributeLayer],
    locks: tuple[Array, Array] | None,
    highlighted: Array | None,
    outlined: bool,
    bordered: bool,
) -> Picture:
    parcels, base, keys = canvas.parcels, canvas.base, list[Entry]()
    colors, entries = state_colors(plan), state_entries(np.unique(states(plan)))
    columns = {"Cost": parcels.attributes[plan.cost], "Area": parcels.attributes[plan.area]}
    legends = [entries]
    if colored:
        name, columns["Value"], breaks = colored[0]
        classes = class_of(np.where(plan.searched, columns["Value"], np.nan), breaks)
        colors = class_colors(COOL, len(breaks) + 1, _STATES["not searched"])[classes]
        legends = [class_entries(name, COOL, breaks)]
        legends[0] += [swatch("none", _STATES["not searched"])] * bool((classes < 0).any())
    if len(colored) > 1:
        colors, legends = _stacked(colored, plan.searched)
    for mask, (name, color) in zip(locks or (), _LOCKS.items()):
        locked = mask & (plan.chosen == (color == _LOCKS["locked in"]))
        colors[locked] = rgb(color)
        keys += [swatch(name, color)] * bool(locked.any())
    if highlighted is not None:
        colors[~highlighted] = mix(colors[~highlighted], 0.35)
    pixels = base.through(canvas.painted(colors))
    tags = {PARCEL_ID: canvas.ids}
    tags |= {name: np.r_[np.nan_to_num(column), 0][canvas.ids] for name, column in columns.items()}
    shapes: list[Shape] = [Raster(base.plot.box, pixels, tags), *canvas.borders * bordered]
    fine = len(parcels) > 6000
    if outlined and (colored or not fine):
        ink = _PLAN if len(colored) == 1 else INK
        shapes.append(Strokes(canvas.outline(plan.chosen), ink, 0.7 if fine else 1.3))
        keys.append(stroke("the plan", ink, 1.3))
    if highlighted is not None:
        shapes.append(Strokes(canvas.outline(highlighted), BRUSH, 1.2))
        keys.append(stroke("highlighted", BRUSH, 1.2))
    sums = (
        f"{n} {format_amount(parcels, plan, n, np.nansum(parcels.attributes[n][plan.chosen]))}"
        for n in (plan.cost, plan.area)
    )
    sheet = Sheet.around(base.plot.box, "; ".join(sums), [*legends, keys], base.notes())
    title = f"{plan.chosen.sum():,} of {plan.searched.sum():,} parcels"
    return base.picture(sheet, title, [*shapes, base.outlines, *base.scale_bar()[0], *base.axes()])
