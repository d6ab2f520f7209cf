"""Where on Earth a map lies: water, coasts, borders, a graticule and towns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.geo.polygons import contains
from ..core.geo.projection import Chart, EqualEarth
from ..core.geo.towns import Towns
from ..core.grids.footprint import contours, filled
from ..core.support import Array
from . import text
from .axes import Plot, Ticks
from .captions import Placer, label_boxes, spread_out
from .palette import INK, PAPER, SOFT_INK, rgb
from .shapes import (
    Area,
    Box,
    Label,
    Patches,
    Raster,
    Ribbons,
    Shape,
    Strokes,
    circle,
    clipped,
    segments,
)

WATER, COAST, GRATICULE = "#e3eef6", "#6f97b3", "#d3d9df"
BORDERS = {"states": ("#c2b8c9", 0.7), "countries": ("#94839f", 1.0)}
_TOWN_INK, _TOWN_SIZE, _MOST_TOWNS = "#39434d", 11.0, 10
_DARK = 165
_STEPS = (1, 2, 5, 10, 15, 30, 45, 60)


def format_degrees(angle: float, index: int) -> str:
    angle = (angle + 180) % 360 - 180
    side = ("EW", "NS")[index][int(angle < 0)] * bool(abs(angle) % 180 > 1e-9)
    return f"{round(abs(angle), 6):.9g}°{side}"


@dataclass(eq=False)
class Geography:
    plot: Plot
    projection: Chart
    under: list[Shape] = field(default_factory=list)
    over: list[Shape] = field(default_factory=list)
    """Lines, which go over a map's fills and under its marks."""
    towns: list[tuple[Array, str]] = field(default_factory=list)
    ticks: tuple[Ticks, Ticks] | None = None
    """Where the graticule meets the frame."""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        box, plot = self.plot.box, self.plot
        self._x, self._y = (
            np.linspace(0, side, int(side / 1.5)) for side in (box.width, box.height)
        )
        east, north = np.meshgrid(
            *(np.linspace(s.low, s.high, len(a)) for s, a in ((plot.x, self._x), (plot.y, self._y)))
        )
        self.longitude, self.latitude = self.projection.inverse(east, north)
        self._on_earth = self.projection.reaches(east, north)

    def _on_page(self, lines: Sequence[Array]) -> Array:
        if not lines:
            return np.zeros((0, 2, 2))
        x, y = self.projection.forward(*segments(lines).reshape(-1, 2).T)
        pieces = self.plot(np.column_stack([x, y])).reshape(-1, 2, 2)
        # Near the far side of the Earth, neighbours land on opposite rims of the map.
        far = ~self.projection.reaches(x, y, 0.985).reshape(-1, 2)
        whole = np.abs(np.diff(pieces[..., 0], axis=1)[:, 0]) < self.plot.box.width / 3
        whole |= not isinstance(self.projection, EqualEarth)
        return clipped(pieces[~far.any(axis=1) & whole], self.plot.box)

    def add_water(self, land: Array) -> None:
        water = np.where(self._on_earth, 1 - land, 0)
        rings = [ring for part in filled(self._x, self._y, water, 0.5) for ring in part]
        if rings:
            self.under.append(Area(rings, WATER))
            shore = contours(self._x, self._y, np.where(self._on_earth, water, np.nan), 0.5)
            self.over.append(Strokes(segments(shore), COAST, 0.8))

    def add_lines(self, lines: Sequence[Array], color: str, width: float) -> None:
        if len(pieces := self._on_page(lines)):
            self.over.append(Strokes(pieces, color, width))

    def add_graticule(self) -> None:
        """For a map on which parallels curve too much for a straight axis."""
        ticks: tuple[Ticks, Ticks] = [], []
        for index, angles in enumerate((self.longitude, self.latitude)):
            seen = angles[self._on_earth]
            span = min(np.ptp(seen), np.ptp(seen % 360)) if index == 0 else np.ptp(seen)
            step = next((step for step in _STEPS if span / step <= 7), _STEPS[-1])
            for angle in range(
                -180 if index == 0 else -(89 // step) * step, (180, 90)[index], step
            ):
                along = np.linspace(*((-89, 89), (-180, 180))[index], 721)
                line = np.column_stack([np.full(721, angle), along])[:, :: 1 - 2 * index]
                if len(pieces := self._on_page([line])):
                    self.under.append(Strokes(pieces, GRATICULE, 0.7))
                    self._mark(pieces, format_degrees(angle, index), index, ticks[index])
        self.ticks = ticks

    def _mark(self, pieces: Array, name: str, index: int, ticks: Ticks) -> None:
        """A tick where a line meets its side of the frame, or else a name on the line itself."""
        points, scale = pieces.reshape(-1, 2), (self.plot.x, self.plot.y)[index]
        if (meets := np.abs(points[:, 1 - index]) < 1e-6).any():
            at = points[meets][0, index]
            if all(abs(scale(value) - at) > (48, 18)[index] for value, _ in ticks):
                ticks.append((scale.low + at / scale.slope, name))
            return
        box = self.plot.box
        inner = points[((points > 30) & (points < np.subtract(box[2:], 30))).all(axis=1)]
        if len(inner):
            # Meridians crowd at a pole, and the findings at the middle.
            x, y = inner[np.hypot(*(inner - box.centre).T).argmax()]
            self.towns.append((np.array([x, y, 0]), name))

    def add_towns(self, towns: Towns) -> None:
        (south, north), box = np.percentile(self.latitude, [0, 100]), self.plot.box
        rows = np.flatnonzero((towns.latitude >= south) & (towns.latitude <= north))
        places = self.plot(
            np.column_stack(self.projection.forward(towns.longitude[rows], towns.latitude[rows]))
        )
        seen = np.flatnonzero(((places > 8) & (places < np.subtract(box[2:], 8))).all(axis=1))[
            :3000
        ]
        chosen = seen[spread_out(places[seen], 62, _MOST_TOWNS)]
        self.towns += [(np.r_[places[i], 1], towns.names[rows[i]]) for i in chosen]

    def names(self, shapes: Sequence[Shape]) -> list[Shape]:
        """Towns and degrees, wherever a map's own labels and small marks leave room."""
        box = self.plot.box
        taken = label_boxes(shapes)
        for marks in (s for s in shapes if isinstance(s, Patches) and len(s.corners) < 200):
            ends = np.hstack([marks.corners.min(axis=1), marks.corners.max(axis=1)])
            taken += [Box(*end) for end in ends if max(end[2:] - end[:2]) < 150]
        pies = (s.right for s in shapes if isinstance(s, Ribbons) and "Share" in s.tags)
        taken += [Box(*rim.min(axis=0), *rim.max(axis=0)) for rim in pies]
        rims = (ring for s in shapes if isinstance(s, Area) and s.tags for ring in s.rings)
        busy = np.concatenate([np.zeros((0, 2)), *rims])
        placer = Placer(np.zeros((0, 2)), box, [Box(0, 0, 1, 1), *taken], busy)
        named = list[Shape]()
        for (*point, is_town), name in self.towns:
            half = np.array([text.width(name, _TOWN_SIZE) / 2 + 2, _TOWN_SIZE / 2 + 1])
            if spot := placer.place(np.array(point), half, (4.0,)):
                ink = _TOWN_INK if is_town else SOFT_INK
                named += [spot.fill(PAPER)] * _is_busy(spot, shapes)
                named.append(Label(*spot.centre, name, _TOWN_SIZE, ink, 0.5))
                dots = ((2.6, INK), (1.6, PAPER)) if is_town else ()
                named += [Patches((point + size * circle(8))[None], color) for size, color in dots]
        return named


def _is_busy(spot: Box, shapes: Sequence[Shape]) -> bool:
    """Whether something dark lies there, on which a name needs paper of its own."""
    x, y = np.linspace(spot.left, spot.right, 7), np.full(7, spot.centre[1])
    for shape in shapes:
        if isinstance(shape, Area) and rgb(shape.color).mean() < _DARK and len(shape.rings):
            if shape.rings and contains(shape.rings, x, y).any():
                return True
        elif isinstance(shape, Raster):
            rows, columns = shape.color.shape[:2]
            at = (y - shape.box.bottom) / shape.box.height, (x - shape.box.left) / shape.box.width
            row, column = (
                (a.clip(0, 0.999) * n).astype(np.int64) for a, n in zip(at, (rows, columns))
            )
            if shape.color[row, column].mean(axis=1).min() < _DARK:
                return True
        elif isinstance(shape, Strokes | Patches) and shape.tags:
            points = (shape.segments if isinstance(shape, Strokes) else shape.corners).reshape(
                -1, 2
            )
            is_heavy = isinstance(shape, Patches) or np.max(shape.width, initial=0) > 2
            if is_heavy and ((points > spot[:2]) & (points < spot[2:])).all(axis=1).any():
                return True
    return False
