"""Every order of one subtree: against the current one, and what each does to a selection."""

from __future__ import annotations

import numpy as np

from ....core.support import Array
from ....drawing.axes import Sheet
from ....drawing.classes import ramp_colors
from ....drawing.legend import stroke, swatch
from ....drawing.palette import INK, RULE, SOFT_INK, rgb
from ....drawing.shapes import Box, Label, Picture, Raster, Shape, Strokes, segments
from ....drawing.symbols import symbols
from ....methods.timeline.arrangement import Arrangement
from ....methods.timeline.orders import METHODS
from ....methods.timeline.quality import SCORES
from .icicle import NEXUS

ORDER_ID = "OrderId"
TITLES = dict(zip(("M1", "M2", "Metric Stress", "Non-Metric Stress"), SCORES))
_HEADS = "M1", "M2", "Stress", "Non-m."
_SPECTRUM = "#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"
_LEFT, _WIDTH, _ROW, _COLUMN, _CURRENT = 34.0, 340.0, 21.0, 54.0, "#d1352b"


def _rows(arranged: Arrangement, sort_by: str) -> tuple[Array, Array, list[Shape]]:
    """The orders from the best down, their heights on the page, and their names."""
    scores = arranged.comparison.scores
    order = np.argsort(scores[TITLES[sort_by]] * (1 if "Stress" in sort_by else -1), kind="stable")
    y, now = (len(order) - 0.5 - np.arange(len(order))) * _ROW, arranged.methods[arranged.top]
    names = [
        Label(
            _LEFT - 6,
            at,
            "≈ " * (name in arranged.comparison.sketched) + name,
            12,
            _CURRENT if name == now else INK,
            1,
            bold=name == now,
        )
        for at, name in zip(y, scores["order"][order])
    ]
    return order, y, list(names)


def _positions(order: Array, rows: Array) -> Array:
    rising = np.argsort(order)
    return rising[np.searchsorted(order[rising], rows)]


def orders(arranged: Arrangement, sort_by: str) -> Picture:
    compared, (listed, y, shapes) = arranged.comparison, _rows(arranged, sort_by)
    top, count = len(listed) * _ROW, len(compared.rows)
    for index, at in zip(listed, y):
        name = compared.scores["order"][index]
        sample = np.linspace(0, count - 1, min(count, int(_WIDTH))).astype(np.int64)
        shown = _positions(compared.rows, compared.orders[name])[sample]
        colors = ramp_colors(_SPECTRUM, shown / max(count - 1, 1))[None]
        tags = {ORDER_ID: np.full((1, len(shown)), METHODS.index(name))}
        shapes.append(Raster(Box(_LEFT, at - 8, _LEFT + _WIDTH, at + 8), colors, tags))
        for column, score in enumerate(SCORES, 1):
            value = compared.scores[score][index]
            figure = "–" if np.isnan(value) else f"{value:.3f}"
            shapes.append(Label(_LEFT + _WIDTH + column * _COLUMN, at, figure, 12, INK, 1))
    for column, (head, title) in enumerate(zip(_HEADS, TITLES), 1):
        x = _LEFT + _WIDTH + column * _COLUMN
        shapes.append(Label(x, top + 8, head, 11, SOFT_INK, 1, bold=title == sort_by))
    keys = [swatch("first in the current order", _SPECTRUM[0]), swatch("last", _SPECTRUM[-1])]
    notes = ["High M1 and M2 keep neighbours together; low stress keeps distances."]
    notes += ["≈ is sketched from a sample of the places."] * bool(compared.sketched)
    note = compared.note.partition(" Sketched")[0]
    subtitle = f"By {arranged.tree.levels[arranged.top].title}: {note}"
    box = Box(0, 0, _LEFT + _WIDTH + 4 * _COLUMN, top + 14)
    sheet = Sheet.around(box, subtitle, [keys], notes, below=6)
    return sheet.picture("Orders compared", shapes)


def selection(arranged: Arrangement, near: Array, nexus: int, sort_by: str) -> Picture:
    compared, (listed, y, shapes) = arranged.comparison, _rows(arranged, sort_by)
    rows = arranged.tree.ancestors(arranged.rows[np.r_[near, nexus]], arranged.depth, arranged.top)
    nexus_row, rows = rows[-1], np.intersect1d(rows, compared.rows)
    names = compared.scores["order"][listed]
    if len(rows):
        positions = np.array([_positions(compared.orders[name], rows) for name in names])
        x = _LEFT + 6 + positions * (_WIDTH - 12) / max(len(compared.rows) - 1, 1)
        points = np.stack([x, np.broadcast_to(y[:, None], x.shape)], axis=-1)
        rules = np.array([[[_LEFT, at], [_LEFT + _WIDTH, at]] for at in y])
        shapes.append(Strokes(rules, "#e6e8eb"))
        shapes.append(Strokes(segments(list(points.transpose(1, 0, 2))), RULE, 0.8))
        now = np.repeat(names == arranged.methods[arranged.top], len(rows))
        colors = np.where(now[:, None], rgb(_CURRENT), rgb(RULE))
        shapes += symbols("disc", points.reshape(-1, 2), colors, 1.8)
        for path in points.transpose(1, 0, 2)[rows == nexus_row]:
            shapes += [Strokes(segments([path]), NEXUS, 1.8), *symbols("disc", path, NEXUS, 2.6)]
    keys = [stroke("nexus", NEXUS, 1.8), swatch("current order", _CURRENT)]
    subtitle = f"Where each order puts them, by {arranged.tree.levels[arranged.top].title}"
    sheet = Sheet.around(Box(0, 0, _LEFT + _WIDTH, len(listed) * _ROW), subtitle, [keys], below=6)
    return sheet.picture("The places of the detail", shapes)
