"""The places on show at one time, the order's path, and the circle around the nexus."""

from __future__ import annotations

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import Array
from ....drawing.axes import Sheet
from ....drawing.classes import class_entries
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import FAINT, RULE, SOFT_INK, mix, rgb
from ....drawing.shapes import Patches, Picture, Shape, Strokes, circle, clipped, segments
from ....methods.timeline.focus import Focus
from ....methods.timeline.second import Second
from .icicle import NEXUS, PLACE_ID
from .matrix import Matrix, about, format_orders


def dot_size(count: int) -> float:
    return float(np.clip(130 / np.sqrt(max(count, 1)), 1.4, 9))


def draw(
    base: Map,
    matrix: Matrix,
    points: Array,
    step: int,
    focus: Focus,
    second: Second | None,
    path: bool,
) -> Picture:
    arranged, box, page, nexus = matrix.arranged, base.plot.box, base.plot(points), focus.nexus
    values = arranged.values[:, step].toarray().ravel()
    inside = np.asarray(((page > box[:2]) & (page < box[2:])).all(axis=1))
    size = dot_size(int(inside.sum()))
    # Of the places under one dot, the highest shows.
    order = np.flatnonzero(inside)[np.argsort(-values[inside], kind="stable")]
    order = order[np.sort(np.unique((page[order] // size) @ [1, 1j], return_index=True)[1])][::-1]
    colors = np.where(values[order, None] > 0, matrix.colors(values[order]), rgb(FAINT))
    tags = {PLACE_ID: arranged.ids[order], "Value": values[order]}
    outline = circle(16 if size > 3 or second else 6)
    shapes: list[Shape] = [*base.ground([], ()), base.outlines]
    keys = [swatch("none", FAINT)]
    if focus.radius is None:
        others = ~np.isin(order, focus.chosen)
        colors[others] = mix(colors[others], 0.22)
        keys += [stroke("highest", NEXUS, 1.6), Entry("Pale places are not selected.")]
    else:
        keys.append(stroke("nexus, and the detail's radius", NEXUS, 1.6))
    radii = np.full((len(order), 1, 1), size)
    if second:
        amounts = second.values[order][:, step].toarray().clip(0)
        most = second.values[order][:, step].max() if len(order) else 0
        radii = 0.5 * size + (size + 5) * np.sqrt(amounts / (most or 1))[..., None]
        keys.append(Entry(f"Size: {second.name}, up to {format_number(most)}"))
    if path:
        shapes.append(Strokes(clipped(segments([page[~np.isnan(page[:, 0])]]), box), SOFT_INK, 0.9))
        keys.append(stroke(f"order: {format_orders(arranged)}", SOFT_INK, 0.9))
    # Each rim, then its dot.
    is_rimmed = (size > 3 or bool(second)) & (
        np.isin(order, focus.chosen) | (focus.radius is not None)
    )
    layers = np.flatnonzero(np.column_stack([is_rimmed, np.ones(len(order), bool)]))
    dot, is_rim = layers // 2, layers % 2 == 0
    corners = page[order[dot], None] + outline * (radii[dot] + 0.7 * is_rim[:, None, None])
    paints = np.where(is_rim[:, None], rgb(RULE), colors[dot])
    shapes.append(Patches(corners, paints, {name: tag[dot] for name, tag in tags.items()}))
    if inside[nexus]:
        ring = np.vstack([circle(64), [1, 0]])
        reaches = (size + 2.5, max((focus.radius or 0) / base.pixel, size + 2.5))
        rings = [page[nexus] + ring * reach for reach in reaches]
        shapes.append(Strokes(clipped(segments(rings), box), NEXUS, 1.6))
    notes = base.notes()
    if lost := np.count_nonzero(~inside[focus.chosen if focus.radius is None else slice(None)]):
        notes.append(f"{lost:,} places lie far off or have no position.")
    entries = [class_entries(about(arranged), matrix.ramp, matrix.breaks), keys]
    sheet = Sheet.around(box, f"{len(points):,} × {arranged.level.title}", entries, notes)
    title = matrix.frame.format_time(arranged.tree.times[step])
    return base.picture(sheet, title, [*shapes, *base.scale_bar()[0], *base.axes()])


def bare(base: Map, matrix: Matrix, second: Second | None) -> Picture:
    """Without the places, which a report draws for each step."""
    arranged, keys = matrix.arranged, [swatch("none", FAINT)]
    keys += [Entry(f"Size: {second.name}")] if second else []
    entries = [class_entries(about(arranged), matrix.ramp, matrix.breaks), keys]
    sheet = Sheet.around(
        base.plot.box, f"{len(arranged.rows):,} × {arranged.level.title}", entries, base.notes()
    )
    shapes = [*base.ground([], ()), base.outlines, *base.scale_bar()[0], *base.axes()]
    return base.picture(sheet, "At the slider's time", shapes)
