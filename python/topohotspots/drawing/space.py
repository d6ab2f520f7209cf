"""The picture of hotspots in the space of a 3D field: solids in a box, and lines over them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.geo.frame import format_number
from ..core.grids.footprint import filled
from ..core.support import Array
from ..core.support.lazy import ndimage
from . import text
from .axes import Sheet
from .captions import place_captions, spread_out
from .legend import Entry, stroke, swatch
from .palette import CYCLE, INK, PAPER, RULE, SOFT_INK, id_colors, mix, rgb
from .shapes import HOTSPOT_ID, Area, Box, Label, Picture, Raster, Shape, Strokes
from .solids import nearest_triangles, shaded
from .symbols import symbol_entry, symbols

_WIDTH, _HEIGHT, _MARGIN, _FINENESS = 560.0, 520.0, 34.0, 1.6
_WALLS = "#f1f2f4", "#f7f8f9", "#e9ebee"
_MOST_NUMBERS, _MOST_MARKS = 16, 40
_SPECK, _LARGE = 9, 1200
"""In pixels."""
_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
_EDGES = [(a, a | bit) for a in range(8) for bit in (4, 2, 1) if not a & bit]


def eye_for(room: Array, solids: Array) -> Array:
    """From where to look, given two boxes. What hangs from the ceiling is seen from below."""
    gaps = np.abs(solids[:, 2] - room[:, 2]) / (np.ptp(room[:, 2]) or 1.0)
    return np.array([2, -3, -1.25 if gaps[1] < 0.05 and gaps[0] > 0.1 else 1.6])


class Bodies(NamedTuple):
    points: Array
    triangles: Array
    ids: Array
    """This and the rest go by triangle."""
    colors: Array
    layer: Array
    """A higher one shows through the lower ones."""


class Spots(NamedTuple):
    name: str
    form: str
    places: Array
    ids: Array


@dataclass(frozen=True)
class Lines:
    """They lie over the solids, as they run within them."""

    name: str
    ends: Array
    """n × 2 × 3."""
    ids: Array
    marks: Sequence[Spots] = ()


@dataclass(frozen=True)
class Room:
    bounds: Array
    eye: Array
    scales: Array = field(default_factory=lambda: np.ones(3))
    """By how much each axis is stretched."""
    ranges: Sequence[str] = ("", "", "")
    """What to write beside an axis, in the place of its numbers."""

    @property
    def _turn(self) -> Array:
        """Rows: right, up, and towards the eye."""
        towards = self.eye / np.linalg.norm(self.eye)
        right = np.array([-towards[1], towards[0], 0]) / np.hypot(*towards[:2])
        return np.array([right, np.cross(towards, right), towards])

    @property
    def corners(self) -> Array:
        return self.bounds[0] + _CORNERS * np.ptp(self.bounds, axis=0)

    def page(self, points: Array) -> Array:
        """x and y on the page, and the depth in the same unit."""
        turn, middle = (self._turn * self.scales).T, self.bounds.mean(axis=0)
        size = np.ptp((self.corners - middle) @ turn, axis=0)[:2]
        zoom = ((np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN) / size).min()
        return (points - middle) @ turn * zoom + [_WIDTH / 2, _HEIGHT / 2, 0]


class InSpace(NamedTuple):
    picture: Picture
    targets: list[Shape]
    """What shows of each hotspot, for a click."""


def in_space(
    room: Room,
    solids: Bodies,
    titles: tuple[str, str],
    lines: Lines | None = None,
    keys: Sequence[Entry] | None = None,
    highlight: Sequence[int] = (),
) -> InSpace:
    """``keys`` explain colours that are not those of the ids."""
    box = Box(0, 0, _WIDTH, _HEIGHT)
    pixels, ids, depth = _rendered(room, solids)
    shapes: list[Shape] = [Raster(box, pixels), _edges(room, depth)]
    counts = np.bincount(ids.ravel() + 1)[1:]
    showing = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= _SPECK)]
    named = np.array(
        sorted(showing, key=lambda id_: id_ not in highlight)[:_MOST_NUMBERS], np.int64
    )
    entries, notes, dots = list[Entry](), list[str](), np.zeros((0, 2))
    if lines and (len(lines.ends) or any(len(marks.ids) for marks in lines.marks)):
        over, entries, notes, dots = _over(room, lines)
        shapes += over
    anchors = np.reshape([_inner_point(ids == id_) for id_ in named], (-1, 2))
    blocked = [Box(*dot - 6, *dot + 6) for dot in dots]
    shapes += _numbers(anchors, named, counts[named] > _LARGE, box, blocked)
    present = np.unique(solids.ids)
    if hidden := len(present) - len(showing):
        notes.append(f"{hidden:,} of {len(present):,} hotspots are hidden or too small to see.")
    notes.append(f"Seen from {'above' if room.eye[2] > 0 else 'below'}, without perspective.")
    groups = [entries, _id_keys(showing, len(present)) if keys is None else keys]
    sheet = Sheet.around(box._replace(left=62), titles[1], groups, notes, 0)
    picture = sheet.picture(titles[0], [*shapes, *_axis_names(room)])
    picture.highlight = tuple(highlight)
    return InSpace(picture, _targets(ids, showing))


def _numbers(anchors: Array, ids: Array, large: Array, box: Box, taken: list[Box]) -> list[Shape]:
    """On a hotspot that has room for its number, and else beside it."""
    shapes, beside = list[Shape](), []
    for row, (anchor, name) in enumerate(zip(anchors, map(str, ids))):
        half, others = np.array([text.width(name, 12) / 2 + 2, 7]), np.reshape(taken, (-1, 4))
        own = Box(*anchor - half, *anchor + half)
        if large[row] and not ((own[:2] < others[:, 2:]) & (own[2:] > others[:, :2])).all(1).any():
            shapes += [own.fill(PAPER), Label(*own.centre, name, 12, INK, 0.5)]
            taken = [*taken, own]
        else:
            beside.append(row)
    return shapes + place_captions(anchors[beside], list(map(str, ids[beside])), box, taken)[0]


def _id_keys(showing: Array, count: int) -> list[Entry]:
    leading = np.sort(showing[: len(CYCLE)]).tolist()
    keys = [swatch(str(id_), id_colors(id_), {HOTSPOT_ID: id_}) for id_ in leading]
    more = [Entry(f"and {count - len(keys):,} more")] * (count > len(keys))
    return [Entry("Hotspot" if count else "No hotspots"), *keys, *more]


def _in_pixels(page: Array) -> Array:
    return page * _FINENESS - [0.5, 0.5, 0]


@lru_cache(2)
def _walls(triangles: bytes, shape: tuple[int, int]) -> Array:
    """Kept, as all of a report's pictures have the same."""
    wall = nearest_triangles(
        np.frombuffer(triangles).reshape(6, 3, 3), shape, np.zeros(6, np.int64)
    )
    return np.array([*map(rgb, _WALLS), rgb(PAPER)])[wall.triangle // 2]


def _rendered(room: Room, solids: Bodies) -> tuple[Array, Array, Array]:
    """Each pixel's colour, hotspot and depth."""
    shape = round(_HEIGHT * _FINENESS), round(_WIDTH * _FINENESS)
    corners = _in_pixels(room.page(room.corners))
    far = [np.flatnonzero(_CORNERS[:, axis] == (room.eye[axis] < 0)) for axis in range(3)]
    walls = corners[np.concatenate([wall[[[0, 1, 2], [1, 2, 3]]] for wall in far])]
    pixels = _walls(walls.tobytes(), shape).copy()
    points = _in_pixels(room.page(solids.points))
    corners = points[solids.triangles]
    seen = nearest_triangles(corners, shape, solids.layer)
    faces = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    owners = solids.triangles.ravel()
    normals = np.column_stack([np.bincount(owners, np.repeat(f, 3), len(points)) for f in faces.T])
    normals = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-30)
    colors = shaded(seen, corners, normals[solids.triangles], solids.colors, solids.ids)
    pixels[seen.triangle >= 0] = np.rint(colors * 255)
    return pixels, np.r_[solids.ids, -1][seen.triangle], seen.depth


def _edges(room: Room, depth: Array) -> Strokes:
    """Those of the far walls, where no solid hides them."""
    nearest, pieces = np.dot(room.eye > 0, [4, 2, 1]), []
    for edge in (edge for edge in _EDGES if nearest not in edge):
        start, end = room.page(room.corners[list(edge)])
        way = np.linspace(start, end, 200)
        column, row, own = _in_pixels(way).T
        free = own > depth[row.round().astype(np.int64), column.round().astype(np.int64)] - 3
        pieces.append(np.stack([way[:-1, :2], way[1:, :2]], axis=1)[free[:-1] & free[1:]])
    return Strokes(np.concatenate(pieces), RULE, 0.9)


def _axis_names(room: Room) -> list[Shape]:
    """Beside the lowest edge along x and along y, and the leftmost along z."""
    corners, labels = room.page(room.corners)[:, :2], list[Shape]()
    for axis, name in enumerate("xyz"):
        edges = np.array([edge for edge in _EDGES if edge[1] - edge[0] == 4 >> axis])
        middles = corners[edges].mean(axis=1)
        x, y = middles[np.argmin(middles[:, int(axis < 2)])]
        low, high = (format_number(end).replace("-", "−") for end in room.bounds[:, axis])
        words = text.shorten(room.ranges[axis] or f"{name}: {low} to {high}", 12, 230)
        if axis == 2:
            labels.append(Label(x - 12, y, words, 12, SOFT_INK, 0.5, True))
            continue
        is_left, width = x < _WIDTH / 2, text.width(words, 12)
        start = np.clip(x - width if is_left else x, 0, _WIDTH - width)
        labels.append(Label(float(start), y - 13, words, 12, SOFT_INK))
    return labels


def _over(room: Room, lines: Lines) -> tuple[list[Shape], list[Entry], list[str], Array]:
    """The shapes, their keys, a note, and where the marks lie."""
    ways, tags = room.page(lines.ends)[..., :2], {HOTSPOT_ID: lines.ids}
    colors = mix(id_colors(lines.ids), 0.6, INK)
    shapes: list[Shape] = [Strokes(ways, PAPER, 3.8, tags), Strokes(ways, colors, 2.0, tags)]
    entries = [stroke(lines.name, SOFT_INK, 2.0)] * bool(len(ways))
    places = np.concatenate([np.zeros((0, 3)), *(marks.places for marks in lines.marks)])
    dots, start = room.page(places)[:, :2], 0
    kept = spread_out(dots, 7, _MOST_MARKS)
    for marks in lines.marks:
        rows = kept[(kept >= start) & (kept < start + len(marks.ids))]
        ids, start = marks.ids[rows - start], start + len(marks.ids)
        shapes += symbols(marks.form, dots[rows], mix(id_colors(ids), 0.5), 4.0, {HOTSPOT_ID: ids})
        entries += [symbol_entry(marks.name, marks.form)] * bool(len(rows))
    notes = [f"{len(kept)} of {len(dots):,} marks are drawn."] * (len(kept) < len(dots))
    return shapes, entries, [*notes, "Lines and marks show through the solids."], dots[kept]


def _inner_point(mask: Array) -> Array:
    """On the page: the one that lies deepest in a region."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    step = 1 + min(len(rows), len(columns)) // 40
    part = mask[rows[0] : rows[-1] + 1 : step, columns[0] : columns[-1] + 1 : step]
    inside = ndimage.distance_transform_edt(np.pad(part, 1), return_indices=True)[0][1:-1, 1:-1]
    row, column = np.unravel_index(inside.argmax(), inside.shape)
    return (np.array([columns[0] + column * step, rows[0] + row * step]) + 0.5) / _FINENESS


def _targets(ids: Array, showing: Array) -> list[Shape]:
    coarse = np.pad(ids[1::2, 1::2], 1, constant_values=-1)
    y, x = ((np.arange(count) * 2 - 0.5) / _FINENESS for count in coarse.shape)
    targets, boxes = list[Shape](), ndimage.find_objects(coarse + 1)
    for id_ in showing[:100].tolist():
        if id_ < len(boxes) and (box := boxes[id_]):
            rows, columns = (slice(side.start - 1, side.stop + 1) for side in box)
            polygons = filled(x[columns], y[rows], 1.0 * (coarse[rows, columns] == id_), 0.5)
            rings = [ring for polygon in polygons for ring in polygon]
            targets.append(Area(rings, id_colors(id_), {HOTSPOT_ID: id_}))
    return targets
