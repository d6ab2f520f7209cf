"""Regions and dots on a map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....core.geo.polygons import Polygons
from ....core.support import Array
from ....drawing.gestures import AREA, Gesture
from ....drawing.legend import Entry, stroke
from ....drawing.maps import Map
from ....drawing.palette import INK, PAPER, Color
from ....drawing.shapes import GROUP_ID, Area, Patches, Picture, Shape, Strokes, clipped
from ....methods.surveillance.groups import Groups

_DRAWN = "#6a1fb5"
_SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def on_page(base: Map, shapes: Polygons) -> Polygons:
    return shapes.moved(*base.plot(shapes.points).T)


def fills(shapes: Polygons, colors: Array, columns: Mapping[str, Array]) -> list[Area]:
    tags = {GROUP_ID: np.arange(len(shapes)), **columns}
    return [
        Area(shapes.rings(index), colors[index], {name: tag[index] for name, tag in tags.items()})
        for index in np.unique(shapes.feature)
    ]


def borders(base: Map, shapes: Polygons, color: Color, highlighted: Sequence[int]) -> list[Shape]:
    sides, ring = shapes.edges
    heavy = sides[np.isin(shapes.feature[ring], highlighted)]
    box = base.plot.box
    return [Strokes(clipped(sides, box), color, 0.9), Strokes(clipped(heavy, box), INK, 2.8)]


def dots(base: Map, x: Array, y: Array, size: float) -> tuple[Array, Array]:
    """Squares for the cells of the map that hold events, and each event's square or -1."""
    across, up = int(base.plot.box.width // size), int(base.plot.box.height // size)
    column, row = np.floor(base.plot.x(x) / size), np.floor(base.plot.y(y) / size)
    inside = (column >= 0) & (column < across) & (row >= 0) & (row < up)
    cells, square = np.unique((row * across + column)[inside].astype(np.int64), return_inverse=True)
    dot = np.full(len(x), -1)
    dot[inside] = square
    return (np.column_stack(np.divmod(cells, across)[::-1])[:, None] + _SQUARE) * size, dot


def outside_note(groups: Groups) -> list[str]:
    count = int((groups.of_event < 0).sum())
    return [f"{count:,} events lie in no {groups.noun}."] if count and groups.shapes else []


def squares(corners: Array, colors: Array, order: Array, tags: Mapping[str, Array]) -> Patches:
    return Patches(corners[order], colors[order], {name: tag[order] for name, tag in tags.items()})


def drawn_outline(base: Map, drawn: Groups | None) -> tuple[list[Shape], list[Entry]]:
    if drawn is None or drawn.shapes is None:
        return [], []
    sides = clipped(on_page(base, drawn.shapes).edges[0], base.plot.box)
    return [Strokes(sides, PAPER, 4.6), Strokes(sides, _DRAWN, 2.4)], [
        stroke("drawn area", _DRAWN, 2.4)
    ]


def to_draw_on(picture: Picture, base: Map) -> Picture:
    """An area that is drawn on it comes in degrees, if those are known."""

    def places(x: Array, y: Array) -> tuple[Array, Array]:
        x, y = base.plot.x.inverse(x), base.plot.y.inverse(y)
        if base.chart is None:
            return x, y
        east, north = base.chart.inverse(x, y)
        middle = east[len(east) // 2, len(east) // 2]
        return np.nan_to_num((east - middle + 180) % 360 - 180 + middle), np.nan_to_num(north)

    return replace(
        picture, gestures=[Gesture.over(AREA, "drawn_area", base.plot.box, places, points=17)]
    )
