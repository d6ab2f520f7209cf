"""A picture as the paths, texts and images that Plotly draws in a browser."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..core.support import Array, require
from .palette import Color, rgb
from .shapes import (
    GROUP_ID,
    HOTSPOT_ID,
    OUTBREAK_ID,
    Area,
    Label,
    Patches,
    Raster,
    Ribbons,
    Shape,
    Strokes,
)

PREFIXES = {HOTSPOT_ID: "h", OUTBREAK_ID: "o", GROUP_ID: "g"}
_FINEST = 0.35
"""Of a page unit. Corners that lie closer together than this are thinned out."""


def css(color: Color) -> str:
    return "#{:02x}{:02x}{:02x}".format(*rgb(color).tolist())


def layers(shapes: Iterable[Shape]) -> dict[str, list[Any]]:
    """A path is its outline, its colour, its line width or 0 for a fill, and its item's key."""
    drawn: dict[str, list[Any]] = {"paths": [], "texts": [], "images": []}
    for shape in shapes:
        if isinstance(shape, Label):
            place = round(float(shape.x), 1), round(float(shape.y), 1)
            look = shape.size, css(shape.color), shape.align, shape.upright, shape.bold
            drawn["texts"].append([*place, shape.text, *look])
        elif isinstance(shape, Raster):
            drawn["images"].append([*map(float, shape.box), as_png(shape.color)])
        else:
            drawn["paths"] += [p for p in _paths(shape) if p[0]]
    return drawn


def _paths(shape: Area | Patches | Ribbons | Strokes) -> Iterator[list[Any]]:
    tag = next((name for name in PREFIXES if name in shape.tags), None)
    ids = shape.tags[tag] if tag else -1

    def key(id_: float) -> str:
        return f"{PREFIXES[tag]}{int(id_)}" if tag and id_ >= 0 else ""

    if isinstance(shape, Area):
        yield [_outline(shape.rings, "Z"), css(shape.color), 0, key(float(ids))]
        return
    parts = shape.left if isinstance(shape, Ribbons) else _parts(shape)
    styles = np.empty((len(parts), 5))
    styles[:, :3], styles[:, 3] = rgb(shape.color), ids
    styles[:, 4] = np.maximum(np.round(np.multiply(getattr(shape, "width", 0), 4)) / 4, 0)
    kinds, first, kind = np.unique(styles, axis=0, return_index=True, return_inverse=True)
    for index in np.argsort(first):
        rows, (*color, id_, width) = np.flatnonzero(kind.ravel() == index), kinds[index].tolist()
        if isinstance(shape, Strokes):
            outline, width = _outline(_lines(parts[rows]), ""), max(width, 0.25)
        elif isinstance(shape, Patches):
            outline = _outline(parts[rows], "Z")
        else:
            runs = np.split(
                rows, np.flatnonzero((np.diff(rows) > 1) | ~shape.joined[rows[:-1]]) + 1
            )
            rings = [np.vstack([shape.left[run], shape.right[run][::-1]]) for run in runs]
            outline = _outline(rings, "Z")
        yield [outline, css(np.array(color, np.uint8)), width, key(id_)]


def _parts(shape: Patches | Strokes) -> Array:
    return shape.corners if isinstance(shape, Patches) else shape.segments


def _lines(pieces: Array) -> list[Array]:
    """Segments that follow on from each other, as one line."""
    breaks = np.flatnonzero((np.abs(pieces[1:, 0] - pieces[:-1, 1]) > 1e-6).any(axis=1)) + 1
    return [np.vstack([run[0, 0], run[:, 1]]) for run in np.split(pieces, breaks)]


def _outline(lines: Iterable[Array], closing: str) -> str:
    texts = []
    for points in lines:
        if len(points) > 12:
            way = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))] // (4 * _FINEST)
            points = points[np.r_[True, way[1:-1] != way[:-2], True]]
        if len(points) > 1 and np.isfinite(points).all():
            texts.append("M" + "L".join(f"{x:g},{y:g}" for x, y in points.round(1).tolist()))
    return "".join(text + closing for text in texts)


def as_png(pixels: Array) -> str:
    require("PIL.Image").fromarray(pixels[::-1]).save(content := io.BytesIO(), "PNG")
    return f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
