"""What every map has: true shape, axes, a scale bar, contours, regions and outlines."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..core.geo.frame import METRES, Frame
from ..core.geo.polygons import Polygon
from ..core.geo.projection import METRES_A_DEGREE, EqualEarth, map_for
from ..core.grids.footprint import Footprint, contours, filled
from ..core.support import TopoHotspotsError
from ..core.support.arrays import Array, round_step
from . import text, world
from .axes import Plot, ProjectedPlot, Scale, Sheet, Ticks, number_ticks, round_values
from .basemap import Basemap
from .captions import label_boxes
from .geography import Geography, format_degrees
from .legend import Entry, stroke
from .palette import INK, PAPER, SOFT_INK, Color, mix
from .scanlines import hatching
from .shapes import HOTSPOT_ID, Area, Box, Label, Picture, Shape, Strokes, clipped, segments

HEIGHT = 470.0
_CONTOURS, _MOST_DOTS = 7, 30_000
CONTOUR, OUTLINE = "#8f979f", "#59616b"
_DEGREES_UP_TO = 1e6
_ANGLES = "Longitude", "Latitude"


class Map:
    def __init__(self, footprint: Footprint, frame: Frame, outlines: Sequence[Array] = ()) -> None:
        self.footprint, self.frame = footprint, frame
        self.basemap: Basemap | None = None
        self.geography: Geography | None = None
        self.contour_count: int | None = None
        self.from_the_side = footprint.projected and footprint.along != 2
        self.chart = None if self.from_the_side else frame.projection
        self.bounds = footprint.bounds
        self.middle = frame.central_longitude
        if frame.on_sphere:
            self.chart = map_for(covered := footprint.covered(), self.middle)
            if self.is_world:
                covered = np.array([[-180, 0], [180, 0], [0, 90], [0, -90]]) + (self.middle, 0)
            flat = np.column_stack(self.chart.forward(*covered.T))
            self.bounds = np.array([flat.min(axis=0), flat.max(axis=0)])
        middle, size = self.bounds.mean(axis=0), np.diff(self.bounds, axis=0)[0]
        width = HEIGHT * float(np.clip(size[0] / size[1], 0.95, 2.06 if self.is_world else 2.0))
        self.pixel = float(max(size[0] / width, size[1] / HEIGHT))
        half = np.array([width, HEIGHT]) * self.pixel / 2
        self.plot = self.flat_plot = Plot.sized(
            width, HEIGHT, *np.column_stack([middle - half, middle + half])
        )
        if frame.on_sphere and self.chart:
            self.plot = ProjectedPlot(self.plot.x, self.plot.y, self.chart)
        self.outlines = Strokes(clipped(self.lines(outlines), self.plot.box), OUTLINE, 1.1)
        self._degrees = world.degree_labels(self.plot, self.middle) if self.is_world else []

    @property
    def is_world(self) -> bool:
        return isinstance(self.chart, EqualEarth)

    def rings(self, polygons: Sequence[Polygon]) -> list[Array]:
        """On the page."""
        rings = [ring for polygon in polygons for ring in polygon]
        return list(map(self.plot, world.cut_rings(rings, self.middle) if self.is_world else rings))

    def lines(self, lines: Sequence[Array]) -> Array:
        """As segments on the page."""
        if not self.is_world:
            return self.plot(segments(lines))
        pieces, rows = world.cut_segments(segments(lines), self.middle)
        return self.plot(pieces[np.argsort(rows, kind="stable")])

    def rims(self, rings: Sequence[Array]) -> Array:
        """The sides of rings on the page. Where the sphere was cut open is no border."""
        sides = segments(rings)
        if not (self.frame.on_sphere and self.chart):
            return sides
        low = np.array([self.plot.x.low, self.plot.y.low])
        east, north = self.chart.inverse(*np.moveaxis(sides * self.pixel + low, -1, 0))
        cuts = {180.0, *[self.middle + 180] * self.is_world}
        along = [np.abs((east - cut + 180) % 360 - 180) < 1e-3 for cut in cuts]
        return sides[~np.all([*along, np.abs(north) > 89.99], axis=2).any(axis=0)]

    def area(self, raster: Array, level: float, color: Color) -> Area:
        """Where one of the footprint's rasters exceeds a level."""
        return Area(self.rings(filled(self.footprint.x, self.footprint.y, raster, level)), color)

    def contours(self, raster: Array, levels: Sequence[float] | Array) -> Array:
        axes = self.footprint.x, self.footprint.y
        return self.lines([line for level in levels for line in contours(*axes, raster, level)])

    def ways(self, pairs: Array) -> tuple[Array, Array]:
        """Pairs of the domain's points as segments on the page, and which pair each is from.

        One that crosses a seam leaves the map on one side, and comes back on the other.
        """
        rows, space = np.arange(len(pairs)), self.footprint.space
        if self.is_world:
            pairs, rows = world.cut_segments(pairs, self.middle)
        elif space.wraps and not self.frame.on_sphere:
            turns = space.turns(pairs[:, 0], pairs[:, 1])
            crossing = np.flatnonzero(turns.any(axis=1))
            pairs = pairs + turns[:, None] * np.array([[0], [1]])
            pairs = np.concatenate([pairs, pairs[crossing] - turns[crossing, None]])
            rows, ends = np.r_[rows, crossing], self.plot(self.footprint.bounds)
            page = self.place(pairs)
            for row in np.r_[crossing, len(turns) + np.arange(len(crossing))]:
                inside = clipped(page[row, None], Box(*ends.ravel()))
                page[row] = inside[0] if len(inside) else np.clip(page[row], *ends)
            return page[(order := np.argsort(rows, kind="stable"))], rows[order]
        return self.place(pairs)[(order := np.argsort(rows, kind="stable"))], rows[order]

    def place(self, points: Array) -> Array:
        """Points of the domain on the page."""
        return self.plot(points[..., self.footprint.axes])

    def dots(self, x: Array, y: Array, size: float, z: Array | None = None) -> Strokes:
        """One for each spot on the page that has any of these places."""
        if self.from_the_side:
            if z is None:
                raise TopoHotspotsError(
                    "The events have no z, so a map from the side cannot draw them. Leave the "
                    "map axis at Z, or do not draw the events."
                )
            x, y = (x, y)[self.footprint.axes[0]], z
        spots = np.unique(self.plot(np.column_stack([x, y])).round(), axis=0)
        spots = spots[((spots >= 0) & (spots <= self.plot.box[2:])).all(axis=1)]
        spots = spots[:: len(spots) // _MOST_DOTS + 1]
        return Strokes(spots[:, None] + [[0, 0], [0.1, 0]], INK, size)

    @property
    def width(self) -> float:
        """In metres."""
        return self.plot.box.width * self.pixel * METRES.get(self.frame.length_unit, 1.0)

    @property
    def has_straight_degrees(self) -> bool:
        """On a wide map, or near a pole, parallels curve too much for a straight axis."""
        if (projection := self.chart) is None:
            return False
        width = self.width
        latitude = projection.inverse(*self.bounds.mean(axis=0)[:, None])[1][0]
        return bool(width < min(_DEGREES_UP_TO, (90 - abs(latitude)) * METRES_A_DEGREE / 2))

    def axis(self, index: int) -> tuple[Ticks, str]:
        """Ticks and title of the horizontal (0) or vertical (1) axis."""
        scale, frame = (self.plot.x, self.plot.y)[index], self.frame
        pixels = (75, 55)[index]
        if self.chart and (self.has_straight_degrees or frame.on_sphere):
            along = np.tile(self.bounds.mean(axis=0), (33, 1))
            along[:, index] = np.linspace(scale.low, scale.high, 33)
            angles = np.unwrap(self.chart.inverse(*along.T)[index], period=360)
            if (np.diff(angles) > 0).all():
                ticks = number_ticks(Scale(angles[0], angles[-1], scale.start, scale.end), pixels)
                return [
                    (float(np.interp(angle, angles, along[:, index])), format_degrees(angle, index))
                    for angle, _ in ticks
                ], _ANGLES[index]
        unit, factor = frame.length_unit, 1.0
        if unit == "m" and scale.high - scale.low >= 3000:
            unit, factor = "km", 1000.0
        elif max(-scale.low, scale.high) >= 1e6:  # Or the ticks would have exponents.
            unit, factor = "km" if unit == "m" else f"thousand {unit}".strip(), 1000.0
        name = "xyz"[self.footprint.axes[index]]
        return number_ticks(scale, pixels, factor), f"{name} ({unit})" if unit else name

    def axes(self) -> list[Shape]:
        if self.is_world:
            return [world.rim(self.plot, self.middle)]
        if self.geography and self.geography.ticks:
            return self.plot.axes(*self.geography.ticks, "", "")
        (x_ticks, x_title), (y_ticks, y_title) = self.axis(0), self.axis(1)
        return self.plot.axes(x_ticks, y_ticks, x_title, y_title)

    def scale_bar(self) -> tuple[list[Shape], Box]:
        if self.is_world:  # No one scale holds there.
            return [], Box(0, 0, 1, 1)
        length = round_step(self.pixel * 45)
        name, end = self.frame.format_length(length), 12 + length / self.pixel
        box = Box(6, 6, end + text.width(name, 12) + 12, 24)
        bar = np.array([[12, 19], [12, 12], [end, 12], [end, 19]], float)
        shapes = [box.fill(PAPER), Strokes(segments([bar]), INK, 1.4), Label(end + 6, 15, name, 12)]
        return shapes, box  # type: ignore[return-value]

    @property
    def _has_round_levels(self) -> bool:
        """As on a weather chart."""
        return self.frame.on_sphere and not self.frame.density.unit and not self.contour_count

    def band_levels(self, low: float, high: float) -> Array:
        if not high > low:
            return np.zeros(0)
        if self._has_round_levels:
            return round_values(low, high, _CONTOURS + 3)[0]
        return np.linspace(low, high, (self.contour_count or _CONTOURS) + 2)[1:-1]

    def contour_key(self, low: float, high: float, name: str) -> Entry:
        levels = self.band_levels(low, high)
        words = f"contours, {(self.contour_count or _CONTOURS) + 1} even bands"
        if self._has_round_levels and len(levels) > 1:
            words = f"contours every {self.frame.format_value(levels[1] - levels[0], name)}"
        return stroke(words, CONTOUR, 1.0)

    def shading(self, raster: Array, low: float, high: float) -> tuple[list[Shape], Strokes]:
        """Grey bands, darker where the field is higher, and the contour lines between them."""
        levels, bands = self.band_levels(low, high), list[Shape]()
        if self.frame.on_sphere and not self.frame.density.unit and self.basemap is None:
            # Water that showed through where the field is low would pass for a value.
            bands.append(self.area(np.where(np.isnan(raster), np.nan, 1.0), 0, PAPER))
        darker = 0.035 * (_CONTOURS / self.contour_count if self.contour_count else 1)
        bands += [
            self.area(raster, level, mix(SOFT_INK, 0.05 + darker * n))
            for n, level in enumerate(levels)
        ]
        return bands, Strokes(self.contours(raster, levels), CONTOUR, 0.55)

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
            rings = self.rings(polygons)
            tags = {HOTSPOT_ID: hotspot}
            shapes.append(Strokes(hatching(rings), INK, 0.7, tags))
            shapes.append(Strokes(self.rims(rings), INK, 2.4, tags))
        return shapes

    def regions(
        self, ids: Array, margin: Array | None, color: Callable[[int], Color], strength: float
    ) -> tuple[list[Shape], list[Strokes]]:
        """Fills and borders of the hotspots in a raster of ids."""
        fills: list[Shape] = []
        borders: list[Strokes] = []
        for hotspot, polygons in self.footprint.regions(ids, margin):
            rings = self.rings(polygons)
            paint, tags = color(hotspot), {HOTSPOT_ID: hotspot}
            fills.append(Area(rings, mix(paint, strength), tags))
            borders.append(Strokes(self.rims(rings), mix(paint, 0.75, INK), 1.1, tags))
        return fills, borders

    def picture(self, sheet: Sheet, title: str, shapes: Sequence[Shape]) -> Picture:
        """In ParaView the picture lies on the data's own coordinates."""
        if earth := self.geography:
            at = next((i for i, shape in enumerate(shapes) if shape is self.outlines), 0)
            shapes = [*earth.under, *shapes[:at], *earth.over, *shapes[at:], *earth.names(shapes)]
        # The degrees lie in the plot's corners, and give way to any caption there.
        taken = np.reshape(label_boxes(shapes) if self._degrees else [], (-1, 4))
        for label, box in zip(self._degrees, label_boxes(self._degrees)):
            is_covered = ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1).any()
            shapes = shapes if is_covered else [*shapes, label]
        return sheet.picture(title, shapes, self.pixel, (self.plot.x.low, self.plot.y.low))

    def notes(self) -> list[str]:
        notes = [f"Basemap: {self.basemap.credit}."] if self.basemap else []
        notes += self.geography.notes if self.geography else []
        notes += ["Equal Earth projection."] * self.is_world
        if self.footprint.projected:
            along = "xyz"[self.footprint.along]
            notes.append(f"Seen along {along}; the highest value in each line of sight shows.")
        return notes
