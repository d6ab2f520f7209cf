"""What every map has: true shape, axes, a scale bar, contours, regions and outlines."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Array, round_step
from ..core.footprint import Footprint, contours, filled
from ..core.frame import Frame
from ..core.sphere import METRES_A_DEGREE
from . import text
from .axes import Plot, Scale, Sheet, Ticks, number_ticks
from .basemap import Basemap
from .geography import Geography, format_degrees
from .palette import INK, PAPER, SOFT_INK, Color, mix
from .scanlines import hatching
from .shapes import HOTSPOT_ID, Area, Box, Label, Picture, Shape, Strokes, clipped, segments

HEIGHT = 470.0
BANDS = 8
CONTOUR, OUTLINE = "#8f979f", "#59616b"
_DEGREES_UP_TO = 1e6


class Map:
    def __init__(self, footprint: Footprint, frame: Frame, outlines: Sequence[Array] = ()) -> None:
        self.footprint, self.frame = footprint, frame
        self.basemap: Basemap | None = None
        self.geography: Geography | None = None
        middle, size = footprint.bounds.mean(axis=0), np.diff(footprint.bounds, axis=0)[0]
        width = HEIGHT * float(np.clip(size[0] / size[1], 0.95, 2.0))
        self.pixel = float(max(size[0] / width, size[1] / HEIGHT))
        half = np.array([width, HEIGHT]) * self.pixel / 2
        self.plot = Plot.sized(width, HEIGHT, *np.column_stack([middle - half, middle + half]))
        lines = clipped(segments([self.plot(points) for points in outlines]), self.plot.box)
        self.outlines = Strokes(lines, OUTLINE, 1.1)
        self._x, self._y = self.plot.x(footprint.x), self.plot.y(footprint.y)

    def place(self, points: Array) -> Array:
        """Points of the domain on the page."""
        return self.plot(points[..., self.footprint.axes])

    @property
    def has_straight_degrees(self) -> bool:
        """On a wide map, or near a pole, parallels curve too much for a straight axis."""
        if (projection := self.frame.projection) is None:
            return False
        width = self.plot.box.width * self.pixel
        latitude = projection.inverse(*self.footprint.bounds.mean(axis=0)[:, None])[1][0]
        return bool(width < min(_DEGREES_UP_TO, (90 - abs(latitude)) * METRES_A_DEGREE / 2))

    def axis(self, index: int) -> tuple[Ticks, str]:
        """Ticks and title of the horizontal (0) or vertical (1) axis."""
        scale, frame = (self.plot.x, self.plot.y)[index], self.frame
        pixels = (75, 55)[index]
        if frame.projection and self.has_straight_degrees:
            along = np.tile(self.footprint.bounds.mean(axis=0), (33, 1))
            along[:, index] = np.linspace(scale.low, scale.high, 33)
            angles = np.unwrap(frame.projection.inverse(*along.T)[index], period=360)
            if (np.diff(angles) > 0).all():
                ticks = number_ticks(Scale(angles[0], angles[-1], scale.start, scale.end), pixels)
                return [
                    (float(np.interp(angle, angles, along[:, index])), format_degrees(angle, index))
                    for angle, _ in ticks
                ], ("Longitude", "Latitude")[index]
        unit, factor = frame.length_unit, 1.0
        if unit == "m" and scale.high - scale.low >= 3000:
            unit, factor = "km", 1000.0
        name = "xyz"[self.footprint.axes[index]]
        return number_ticks(scale, pixels, factor), f"{name} ({unit})" if unit else name

    def axes(self) -> list[Shape]:
        if self.geography and self.geography.ticks:
            return self.plot.axes(*self.geography.ticks, "", "")
        (x_ticks, x_title), (y_ticks, y_title) = self.axis(0), self.axis(1)
        return self.plot.axes(x_ticks, y_ticks, x_title, y_title)

    def scale_bar(self) -> tuple[list[Shape], Box]:
        length = round_step(self.pixel * 45)
        name, end = self.frame.format_length(length), 12 + length / self.pixel
        box = Box(6, 6, end + text.width(name, 12) + 12, 24)
        bar = np.array([[12, 19], [12, 12], [end, 12], [end, 19]], float)
        shapes = [box.fill(PAPER), Strokes(segments([bar]), INK, 1.4), Label(end + 6, 15, name, 12)]
        return shapes, box  # type: ignore[return-value]

    def shading(self, raster: Array, low: float, high: float) -> tuple[list[Shape], Strokes]:
        """Grey bands, darker where the field is higher, and the contour lines between them."""
        levels = np.linspace(low, high, BANDS + 1)[1:-1] if high > low else np.zeros(0)
        bands: list[Shape] = []
        for index, level in enumerate(levels):
            polygons = filled(self._x, self._y, raster, level)
            rings = [ring for polygon in polygons for ring in polygon]
            bands.append(Area(rings, mix(SOFT_INK, 0.05 + 0.035 * index)))
        lines = [part for level in levels for part in contours(self._x, self._y, raster, level)]
        return bands, Strokes(segments(lines), CONTOUR, 0.55)

    def ground(self, fills: Sequence[Shape], highlight: Sequence[int]) -> list[Shape]:
        """The fills, which over a basemap become tints of it."""
        if self.basemap is None:
            return list(fills)
        return [self.basemap.tinted(self.plot.box, fills, highlight)]

    def through(self, pixels: Array) -> Array:
        """Pixels that fill the plot, as a tint of the basemap if there is one."""
        if self.basemap is None:
            return pixels
        tiles = self.basemap.pixels
        rows, columns = (
            np.arange(n) * whole // n for n, whole in zip(pixels.shape[:2], tiles.shape)
        )
        return (mix(tiles[rows][:, columns], 0.7).astype(np.uint16) * pixels // 255).astype(
            np.uint8
        )

    def spotlight(
        self, ids: Array, margin: Array | None, highlight: Sequence[int]
    ) -> list[Strokes]:
        """Hatching, then a heavy border, for each highlighted hotspot of a raster of ids."""
        shapes = []
        chosen = np.where(np.isin(ids, highlight), ids, -1)
        for hotspot, polygons in self.footprint.regions(chosen, margin):
            rings = [self.plot(ring) for polygon in polygons for ring in polygon]
            tags = {HOTSPOT_ID: hotspot}
            shapes.append(Strokes(hatching(rings), INK, 0.7, tags))
            shapes.append(Strokes(segments(rings), INK, 2.4, tags))
        return shapes

    def regions(
        self, ids: Array, margin: Array | None, color: Callable[[int], Color], strength: float
    ) -> tuple[list[Shape], list[Shape]]:
        """Fills and borders of the hotspots in a raster of ids."""
        fills: list[Shape] = []
        borders: list[Shape] = []
        for hotspot, polygons in self.footprint.regions(ids, margin):
            rings = [self.plot(ring) for polygon in polygons for ring in polygon]
            paint, tags = color(hotspot), {HOTSPOT_ID: hotspot}
            fills.append(Area(rings, mix(paint, strength), tags))
            borders.append(Strokes(segments(rings), mix(paint, 0.75, INK), 1.1, tags))
        return fills, borders

    def picture(self, sheet: Sheet, title: str, shapes: Sequence[Shape]) -> Picture:
        """In ParaView the picture lies on the data's own coordinates."""
        if world := self.geography:
            at = next((i for i, shape in enumerate(shapes) if shape is self.outlines), 0)
            shapes = [*world.under, *shapes[:at], *world.over, *shapes[at:], *world.names(shapes)]
        return sheet.picture(title, shapes, self.pixel, (self.plot.x.low, self.plot.y.low))

    def notes(self) -> list[str]:
        notes = [f"Basemap: {self.basemap.credit}."] if self.basemap else []
        notes += self.geography.notes if self.geography else []
        if self.footprint.projected:
            notes.append("Seen along z; the highest value in each line of sight shows.")
        return notes
