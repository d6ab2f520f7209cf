"""The places on show at one time, the order's path, and the circle around the nexus."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Array
from ..axes import Sheet
from ..classes import class_entries
from ..legend import stroke, swatch
from ..maps import Map
from ..palette import FAINT, RULE, SOFT_INK, rgb
from ..shapes import Patches, Picture, Shape, Strokes, circle, clipped, segments
from .matrix import NEXUS, PLACE_ID, Matrix, about, format_orders


def draw(
    base: Map, matrix: Matrix, points: Array, step: int, nexus: int, radius: float, path: bool
) -> Picture:
    arranged, box, page = matrix.arranged, base.plot.box, base.plot(points)
    values = arranged.values[:, step].toarray().ravel()
    inside = np.asarray(((page > box[:2]) & (page < box[2:])).all(axis=1))
    size = float(np.clip(130 / np.sqrt(len(points)), 1.4, 9))
    # Of the places under one dot, the highest shows.
    order = np.flatnonzero(inside)[np.argsort(-values[inside], kind="stable")]
    order = order[np.sort(np.unique((page[order] // size) @ [1, 1j], return_index=True)[1])][::-1]
    colors = np.where(values[order, None] > 0, matrix.colors(values[order]), rgb(FAINT))
    tags = {PLACE_ID: arranged.ids[order], "Value": values[order]}
    outline = circle(16 if size > 3 else 6)
    shapes: list[Shape] = [*base.ground([], ()), base.outlines]
    keys = [swatch("none", FAINT), stroke("nexus, and the detail's radius", NEXUS, 1.6)]
    if path:
        shapes.append(Strokes(clipped(segments([page[~np.isnan(page[:, 0])]]), box), SOFT_INK, 0.9))
        keys.append(stroke(f"order: {format_orders(arranged)}", SOFT_INK, 0.9))
    shapes += [Patches(page[order, None] + outline * (size + 0.7), RULE, tags)] * (size > 3)
    shapes.append(Patches(page[order, None] + outline * size, colors, tags))
    if inside[nexus]:
        ring = np.vstack([circle(64), [1, 0]])
        reaches = (size + 2.5, max(radius / base.pixel, size + 2.5))
        rings = [page[nexus] + ring * reach for reach in reaches]
        shapes.append(Strokes(clipped(segments(rings), box), NEXUS, 1.6))
    notes = base.notes()
    if not inside.all():
        notes.append(f"{(~inside).sum():,} places lie far off or have no position.")
    entries = [class_entries(about(arranged), matrix.ramp, matrix.breaks), keys]
    sheet = Sheet.around(box, f"{len(points):,} × {arranged.level.title}", entries, notes)
    title = matrix.frame.format_time(arranged.tree.times[step])
    return base.picture(sheet, title, [*shapes, *base.scale_bar()[0], *base.axes()])
