"""The ground under a map of hotspots: bands of density or of risk, which show no single event."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.geo.polygons import Polygon, Polygons
from ..core.grids.sphere.cells import edges_of
from ..core.support import Array
from ..core.support.lazy import ndimage
from .axes import Sheet
from .captions import place_captions
from .classes import COOL_TO_WARM
from .legend import Entry, stroke, swatch
from .maps import Map
from .palette import SOFT_INK, Color, mix
from .shapes import Area, Box, Picture, Shape, Strokes, clipped, segments

_SHARES_ABOVE = (0.99, 0.9, 0.75, 0.5, 0.25)
"""Each grey band's rim encloses this share of the events."""
_GREYS = [mix(SOFT_INK, 0.06 + 0.065 * index) for index in range(len(_SHARES_ABOVE))]
_RISKS = np.array([0.5, 0.8, 1.25, 2])


class Ground:
    """What both maps show under their findings."""

    def __init__(
        self,
        base: Map,
        density: Array,
        region: Polygons | None,
        risk: tuple[Array, Array] | None,
        counted: tuple[Array, Array, int] | None = None,
    ) -> None:
        """``counted`` is the events' x and y, and how many of them a patch must hold to show."""
        self.base, self._risk, self._least = base, risk, counted[2] if counted else 0
        # On a map of the world the patches are small, and lie mostly on water.
        self._greys = (
            [mix(SOFT_INK, 0.2 + 0.1 * n) for n in range(len(_GREYS))] if base.is_world else _GREYS
        )
        if counted:
            edges = [edges_of(base.footprint.y), edges_of(base.footprint.x)]
            self._events = np.histogram2d(counted[1], counted[0], edges)[0]
        order, mass = np.argsort(-density, axis=None), density
        if base.frame.on_sphere:
            mass = density * np.cos(np.radians(base.footprint.y))[:, None]
        held = np.cumsum(mass.ravel()[order])
        levels = density.ravel()[order[np.searchsorted(held, held[-1] * np.array(_SHARES_ABOVE))]]
        self.is_dense = self._without_small(density, levels[1]) > levels[1]
        """The ground of nine events in ten."""
        self.greys: list[Shape] = [
            self._above(density, level, grey) for level, grey in zip(levels, self._greys)
        ]
        rings = (
            [base.plot(ring) for index in range(len(region or ())) for ring in region.rings(index)]
            if region
            else []
        )
        self.borders: list[Shape] = [
            base.outlines,
            Strokes(clipped(segments(rings), base.plot.box), SOFT_INK, 1.1),
        ]

    @property
    def grey_key(self) -> list[Entry]:
        bands = [swatch(f"{share:.0%}", grey) for share, grey in zip(_SHARES_ABOVE, self._greys)]
        return [Entry("Densest"), *bands[::-1], Entry("of events")]

    def _without_small(self, raster: Array, level: float) -> Array:
        if self._least <= 1:
            return raster
        patches = ndimage.label(raster > level)[0]
        is_small = np.bincount(patches.ravel(), self._events.ravel()) < self._least
        return np.where(is_small[patches] & (patches > 0), raster.min(), raster)

    def _above(self, raster: Array, level: float, color: Color) -> Area:
        return self.base.area(self._without_small(raster, level), level, color)

    def risks(self) -> tuple[list[Shape], list[Shape], list[list[Entry]]]:
        """Fills, lines and their keys: the relative risk if there is one, and else the density."""
        if self._risk is None:
            return self.greys, [], [self.grey_key]
        (risk, p_value), colors = self._risk, [mix(color, 0.55) for color in COOL_TO_WARM]
        known = np.nan_to_num(risk, nan=-1)
        fills: list[Shape] = [
            self._above(known, level, color) for level, color in zip((-0.5, *_RISKS), colors)
        ]
        lines = self.base.contours(np.nan_to_num(p_value, nan=1), [0.05])
        names = [f"under {_RISKS[0]:g}", *(f"from {level:g}" for level in _RISKS)]
        keys = [
            [Entry("Relative risk"), *map(swatch, names, colors)],
            [stroke("p = 0.05, at that one point", SOFT_INK, 0.9)],
        ]
        return fills, [Strokes(lines, SOFT_INK, 0.9)], keys

    def rings(self, polygons: list[Polygon]) -> list[Array]:
        box = self.base.plot.box
        return [np.clip(ring, box[:2], box[2:]) for ring in self.base.rings(polygons)]

    def picture(
        self,
        title: str,
        subtitle: str,
        shapes: list[Shape],
        captions: tuple[Array, list[str]],
        keys: list[list[Entry]],
        notes: list[str],
        others: Sequence[Array] = (),
    ) -> Picture:
        """Captions keep off the points of ``others`` too."""
        base, (bar, bar_box) = self.base, self.base.scale_bar()
        ink = np.concatenate(
            [
                np.zeros((0, 2)),
                *(ring for s in shapes if isinstance(s, Area) and s.tags for ring in s.rings),
            ]
        )
        dots = [Box(*point - 4, *point + 4) for point in others]
        labels, _ = place_captions(*captions, base.plot.box, [bar_box, *dots], ink)
        sheet = Sheet.around(base.plot.box, subtitle, keys, base.notes() + notes)
        return base.picture(sheet, title, [*shapes, *labels, *bar, *base.axes()])
