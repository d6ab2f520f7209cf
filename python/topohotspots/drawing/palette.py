"""Colours. The categorical ones are Okabe and Ito's and Paul Tol's, made for colour-blind eyes."""

from __future__ import annotations

import numpy as np

from ..core.support import Array

Color = str | Array
"""``"#rrggbb"``, or bytes of shape (3,) or (n, 3)."""

INK, SOFT_INK, RULE, FAINT, PAPER = "#1f2328", "#59616b", "#9aa1a9", "#e6e8eb", "#ffffff"
OUTSIDE, OTHER = "#d9dce0", "#4d4d4d"


def rgb(color: Color) -> Array:
    return np.frombuffer(bytes.fromhex(color[1:]), np.uint8) if isinstance(color, str) else color


def _colors(codes: str) -> Array:
    return np.frombuffer(bytes.fromhex(codes), np.uint8).reshape(-1, 3)


CYCLE = _colors(
    "0072b2 e69f00 009e73 cc79a7 56b4e9 d55e00 332288 999933 882255 44aa99 ddcc77 aa4499"
)
CATEGORY_CYCLE = _colors(
    "4477aa ee6677 228833 ccbb44 66ccee aa3377 ee7733 44bb99 332288 ffaabb bbcc33 8c5a2b"
)
BESIDE_HOTSPOTS = _colors(
    "6b3f14 f2ee2a 16181b b00010 f4f1ea 7a1fff 7de000 0c3b1c ff1f8f 00a000 c9a6ff 7dffd0 8b8b8b"
)
"""For categories on a map of hotspots: far from each of their colours. The last is for others."""


def id_colors(ids: Array | int) -> Array:
    """The colour of each hotspot id, as RGB bytes; -1 is light grey."""
    index = np.asarray(ids)
    return np.where((index < 0)[..., None], rgb(OUTSIDE), CYCLE[index % len(CYCLE)])


def mix(color: Color, strength: float, base: Color = PAPER) -> Array:
    """A colour laid thinly over another. Pictures are opaque, as VTK reorders translucent cells."""
    return np.rint(rgb(color) * strength + rgb(base) * (1.0 - strength)).astype(np.uint8)
