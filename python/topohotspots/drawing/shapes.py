"""What a picture is made of. Page units are pixels at normal size, with y upwards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..core.support.arrays import Array, ranges
from .gestures import Gesture
from .palette import INK, PAPER, Color, mix, rgb

HOTSPOT_ID, OUTBREAK_ID, GROUP_ID = "HotspotId", "OutbreakId", "GroupId"
FADED = 0.3

Tags = Mapping[str, Array | float]
"""What a pick or a hover tells of a shape: one value, or one for each of its parts."""


@dataclass(eq=False)
class Area:
    """Closed rings, filled by the even-odd rule."""

    rings: Sequence[Array]
    color: Color
    tags: Tags = field(default_factory=dict)


@dataclass(eq=False)
class Patches:
    """Convex polygons with the same number of corners, n × corners × 2."""

    corners: Array
    color: Color
    tags: Tags = field(default_factory=dict)


@dataclass(eq=False)
class Ribbons:
    """Bands between two rails of points. Colours and tags go by point."""

    left: Array
    right: Array
    joined: Array
    """Whether a band leads from each point to the next."""
    color: Color
    tags: Tags = field(default_factory=dict)


@dataclass(eq=False)
class Strokes:
    """Line segments with round ends, n × 2 × 2."""

    segments: Array
    color: Color
    width: Array | float = 1.0
    tags: Tags = field(default_factory=dict)


@dataclass(eq=False)
class Label:
    """One line of plain text, centred on y."""

    x: float
    y: float
    text: str
    size: float = 13
    color: Color = INK
    align: float = 0.0
    """0 starts the text at x, 0.5 centres it, 1 ends it there."""
    upright: bool = False
    """Turned to read from bottom to top."""
    bold: bool = False


@dataclass(eq=False)
class Raster:
    """Pixels that fill a box, bottom row first. Colours and tags go by pixel."""

    box: Box
    color: Array
    tags: Tags = field(default_factory=dict)
    as_image: bool = False
    """In ParaView it is a texture, on a port of its own, and no polygons."""


Shape = Area | Patches | Ribbons | Strokes | Label | Raster


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> Array:
        left, bottom, right, top = self
        return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)

    def fill(self, color: Color, tags: Tags | None = None) -> Patches:
        return Patches(self.corners[None], color, tags or {})

    def border(self, color: Color) -> Strokes:
        return Strokes(segments([self.corners[[0, 1, 2, 3, 0]]]), color)


@dataclass(eq=False)
class Picture:
    """Shapes in painting order. The first is the paper."""

    page: Box
    shapes: list[Shape]
    scale: float = 1.0
    offset: tuple[float, float] = (0.0, 0.0)
    """In ParaView a point lies at page × scale + offset, which puts a map on its data."""
    highlight: tuple[int, ...] = ()
    """If there are any, all other hotspots fade."""
    clock: tuple[float, ...] | None = None
    """If time runs along it: the first and the last time, and the box that they span."""
    gestures: Sequence[Gesture] = ()

    def highlighted(self, shape: Shape) -> Array | None:
        """Which parts of a shape belong to a highlighted hotspot; None if it shows no hotspot."""
        ids = getattr(shape, "tags", {}).get(HOTSPOT_ID)
        return None if ids is None or not self.highlight else np.isin(ids, self.highlight)

    def color(self, shape: Shape) -> Color:
        highlighted = self.highlighted(shape)
        if highlighted is None or isinstance(shape, Raster):
            return shape.color
        return np.where(highlighted[..., None], rgb(shape.color), mix(shape.color, FADED))


def faded(colors: Array, ids: Array, highlight: Sequence[int]) -> Array:
    """If any ids are highlighted, the colours of all others are pale."""
    if not len(highlight):
        return colors
    return np.where(np.isin(ids, highlight)[:, None], colors, mix(colors, FADED))


def headed(picture: Picture, heading: str) -> Picture:
    """With one more line above its title."""
    left, bottom, right, top = picture.page
    page = Box(left, bottom, right, top + 26)
    label = Label(left + 8, top + 8, heading, 18, bold=True)
    return replace(picture, page=page, shapes=[page.fill(PAPER), *picture.shapes[1:], label])


def flush(*pictures: Picture) -> list[Picture]:
    """The pictures on pages of one height, so that views side by side share their y axis."""
    bottom = min(picture.page.bottom for picture in pictures)
    pages = [picture.page._replace(bottom=bottom) for picture in pictures]
    return [
        replace(picture, page=page, shapes=[page.fill(PAPER), *picture.shapes[1:]])
        for picture, page in zip(pictures, pages)
    ]


def line(x0: float, y0: float, x1: float, y1: float) -> Array:
    return np.array([[[x0, y0], [x1, y1]]], float)


def bars(
    left: Array,
    width: Array | float,
    bottom: float,
    top: Array,
    color: Color,
    tags: Tags,
    gap: float = 1,
) -> Patches:
    """Those that are wide enough have a ``gap`` between them."""
    right, low = left + width - gap * np.greater(width, 4), np.full(len(left), bottom)
    corners = np.array([[left, low], [right, low], [right, top], [left, top]])
    return Patches(corners.transpose(2, 0, 1), color, tags)


def segments(lines: Sequence[Array]) -> Array:
    pairs = [np.stack([points[:-1], points[1:]], axis=1) for points in lines]
    return np.concatenate([np.zeros((0, 2, 2)), *pairs])


def part(value: Color | Array | float, index: Array, rank: int = 1) -> Array:
    """Index a value that is given part by part; one that all parts share passes through."""
    return value[index] if np.ndim(value) >= rank else value  # type: ignore[index, return-value]


def dashed(strokes: Strokes, dash: float = 4.0, gap: float = 4.5) -> Strokes:
    start, run = strokes.segments[:, 0], strokes.segments[:, 1] - strokes.segments[:, 0]
    length = np.maximum(np.hypot(*run.T), 1e-9)
    counts = np.ceil(length / (dash + gap)).astype(np.int64)
    owner = np.repeat(np.arange(len(counts)), counts)
    begin = ranges(np.zeros_like(counts), counts) * (dash + gap)
    along = np.minimum((begin[:, None] + [0, dash]) / length[owner, None], 1)
    return Strokes(
        start[owner, None] + along[:, :, None] * run[owner, None],
        part(strokes.color, owner, 2),
        part(strokes.width, owner),
        {name: part(value, owner) for name, value in strokes.tags.items()},
    )


def clipped(pieces: Array, box: Box) -> Array:
    """The parts of segments that lie in a box."""
    start, run = pieces[:, 0], pieces[:, 1] - pieces[:, 0]
    safe = np.where(run == 0, 1e-30, run)
    one, other = (np.array(box[:2]) - start) / safe, (np.array(box[2:]) - start) / safe
    enter = np.maximum(np.minimum(one, other).max(axis=1), 0)
    leave = np.minimum(np.maximum(one, other).min(axis=1), 1)
    along = np.column_stack([enter, leave])
    return (start[:, None] + along[:, :, None] * run[:, None])[enter < leave]


def circle(sides: int = 20) -> Array:
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    return np.column_stack([np.cos(angle), np.sin(angle)])
