"""A street map or the like under a picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.support import Array
from .palette import mix, rgb
from .scanlines import covered
from .shapes import FADED, HOTSPOT_ID, Area, Box, Patches, Raster, Shape

PIXELS_A_UNIT = 1.5


@dataclass(frozen=True, eq=False)
class Basemap:
    pixels: Array
    """RGB bytes that fill the plot, bottom row first."""
    credit: str

    def tinted(self, box: Box, fills: Sequence[Shape], highlight: Sequence[int]) -> Raster:
        """The basemap seen through the topmost fill at each place."""
        shape = self.pixels.shape[:2]
        tint, ids = np.full((*shape, 3), 255, np.uint8), np.full(shape, -1, np.int32)
        scale = shape[1] / box.width, shape[0] / box.height
        for fill in (area for shape in fills for area in _areas(shape)):
            inside = covered([(ring - box[:2]) * scale for ring in fill.rings], shape)
            hotspot = fill.tags.get(HOTSPOT_ID, -1)
            fades = highlight and hotspot not in (-1, *highlight)
            tint.reshape(-1, 3)[inside] = mix(fill.color, FADED) if fades else rgb(fill.color)
            ids.flat[inside] = hotspot
        color = mix(self.pixels, 0.7).astype(np.uint16) * tint // 255
        return Raster(box, color.astype(np.uint8), {HOTSPOT_ID: ids})


def _areas(shape: Shape) -> list[Area]:
    if isinstance(shape, Patches):
        colors = np.broadcast_to(rgb(shape.color), (len(shape.corners), 3))
        return [Area([np.r_[ring, ring[:1]]], color) for ring, color in zip(shape.corners, colors)]
    assert isinstance(shape, Area)
    return [shape]
