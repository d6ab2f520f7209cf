"""The Matplotlib back end: pictures as a figure, for the screen or for PNG, SVG and PDF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.support import Array, require
from . import text
from .palette import Color, rgb
from .shapes import Area, Label, Patches, Picture, Raster, Ribbons, Shape, Strokes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DPI = 100
_POINTS = 72 / DPI

Rows = Sequence[Sequence[Picture]]


def to_figure(rows: Rows, figure: Figure | None = None, beside_first: bool = False) -> Figure:
    """Lay pictures out in rows, flush with the top and the right of each."""
    widths = [sum(picture.page.width for picture in row) for row in rows]
    heights = [max(picture.page.height for picture in row) for row in rows]
    tallest = heights[0]
    if beside_first:
        heights[0] = rows[0][-1].page.height
        widths[0] = max(widths[0], rows[0][0].page.width + widths[1])
    width, height = max(widths), max(sum(heights), tallest)
    figure = figure or require("matplotlib.figure").Figure()
    figure.set_size_inches(width / DPI, height / DPI)
    figure.set_facecolor("white")
    for index, row in enumerate(rows):
        left, top = width - widths[index], height - sum(heights[:index])
        for picture in row:
            page = picture.page
            place = left / width, (top - page.height) / height
            axes = figure.add_axes((*place, page.width / width, page.height / height))
            axes.set(xlim=(page.left, page.right), ylim=(page.bottom, page.top), aspect="equal")
            axes.set_axis_off()
            for order, shape in enumerate(picture.shapes):
                _draw(axes, replace(shape, color=picture.color(shape)), order)  # type: ignore[arg-type]
            left += page.width
    return figure


def _colors(color: Color, count: int) -> Array:
    return np.broadcast_to(rgb(color) / 255, (count, 3))


def _draw(axes: Axes, shape: Shape, order: int) -> None:
    if isinstance(shape, Label):
        _write(axes, shape, order)
        return
    if isinstance(shape, Raster):
        left, bottom, right, top = shape.box
        smoothing = "nearest" if shape.tags else None
        place = {"origin": "lower", "extent": (left, right, bottom, top), "zorder": order}
        axes.imshow(shape.color, interpolation=smoothing, **place)  # type: ignore[arg-type]
        return
    collections = require("matplotlib.collections")
    if isinstance(shape, Strokes):
        lines, colors, widths = _polylines(shape)
        artist = collections.LineCollection(
            lines, colors=colors, linewidths=widths * _POINTS, capstyle="round", joinstyle="round"
        )
    elif isinstance(shape, Area):
        if not shape.rings:
            return
        path = require("matplotlib.path").Path
        outline = path.make_compound_path(*(path(ring, closed=True) for ring in shape.rings))
        artist = collections.PathCollection([outline], facecolors=_colors(shape.color, 1))
    else:
        polygons, colors = _polygons(shape)
        artist = collections.PolyCollection(polygons, facecolors=colors)
    if not isinstance(shape, Strokes):
        artist.set_linewidth(0)
    artist.set(zorder=order, snap=False)
    axes.add_collection(artist, autolim=False)


def _polygons(shape: Patches | Ribbons) -> tuple[Any, Array]:
    if isinstance(shape, Patches):
        return shape.corners, _colors(shape.color, len(shape.corners))
    ends = np.flatnonzero(~shape.joined) + 1
    bands = [
        np.vstack([shape.left[start:end], shape.right[start:end][::-1]])
        for start, end in zip(np.r_[0, ends], ends)
    ]
    return bands, _colors(shape.color, len(shape.joined))[ends - 1]


def _polylines(strokes: Strokes) -> tuple[list[Array], Array, Array]:
    """Join segments that continue one another, which keeps vector files small."""
    pieces = strokes.segments.copy()
    colors = _colors(strokes.color, len(pieces))
    widths = np.broadcast_to(strokes.width, len(pieces))
    widths = np.round(widths, 1)
    goes_on = (pieces[1:, 0] == pieces[:-1, 1]).all(axis=1) & (widths[1:] == widths[:-1])
    goes_on &= (colors[1:] == colors[:-1]).all(axis=1)
    starts = np.flatnonzero(np.r_[True, ~goes_on][: len(pieces)])
    pieces[(pieces[:, 0] == pieces[:, 1]).all(axis=1), 1, 0] += 0.01  # Or a dot would vanish.
    runs = np.split(pieces, starts[1:]) if len(pieces) else []
    return [np.vstack([run[0, :1], run[:, 1]]) for run in runs], colors[starts], widths[starts]


def _write(axes: Axes, label: Label, order: int) -> None:
    drop = text.MIDLINE * label.size
    axes.text(
        label.x + drop * label.upright,
        label.y - drop * (not label.upright),
        text.printable(label.text),
        family="DejaVu Sans",
        weight="bold" if label.bold else "normal",
        size=label.size * _POINTS,
        color=tuple(rgb(label.color) / 255),
        ha={0: "left", 0.5: "center", 1: "right"}[label.align],
        va="baseline",
        rotation=90 * label.upright,
        rotation_mode="anchor",
        parse_math=False,
        usetex=False,
        zorder=order,
    )
