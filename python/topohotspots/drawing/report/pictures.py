"""Pictures made fit for a browser, which is slow with many shapes and puts images under all."""

from __future__ import annotations

import io
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.support import Array, require
from ..shapes import Picture, Raster
from ..to_matplotlib import DPI, to_figure


def only_ids(picture: Picture, tag: str, ids: Array) -> Picture:
    """Other ids cannot be chosen, so that their shapes can be drawn as one."""

    def kept(shape: Any) -> Any:
        if tag not in (tags := getattr(shape, "tags", {})):
            return shape
        return replace(shape, tags={tag: np.where(np.isin(tags[tag], ids), tags[tag], -1)})

    return replace(picture, shapes=list(map(kept, picture.shapes)))


def from_raster_on(picture: Picture) -> Picture:
    """Without what its first raster hides."""
    first = next(at for at, shape in enumerate(picture.shapes) if isinstance(shape, Raster))
    return replace(picture, shapes=[picture.shapes[0], *picture.shapes[first:]])


def as_pixels(picture: Picture) -> Picture:
    to_figure([[picture]]).savefig(content := io.BytesIO(), format="png", dpi=1.5 * DPI)
    pixels = np.array(require("PIL.Image").open(content).convert("RGB"))[::-1]
    return replace(picture, shapes=[picture.shapes[0], Raster(picture.page, pixels)])
