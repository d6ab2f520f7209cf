"""Limits on input, well above real use. docs/reading.md states them."""

from __future__ import annotations

from ..core.support import TopoHotspotsError, check_fits

MAX_BYTES = 16 * 2**30
MAX_PACKING, SMALL_BYTES = 300, 128 * 2**20
MAX_LINE_BYTES = 16 * 2**20
MAX_COLUMNS = 50_000
MAX_JSON_DEPTH = 100
MAX_CATEGORIES = 100_000


def check_size(name: str, size: float, packed: float | None = None, swell: float = 3) -> None:
    """``size`` is in bytes after unpacking; reading takes ``swell`` times as much memory."""
    if size > MAX_BYTES:
        raise TopoHotspotsError(
            f"{name} holds {size / 2**30:,.1f} GiB, and the limit is {MAX_BYTES / 2**30:g} GiB. "
            "Export fewer rows or columns."
        )
    if packed is not None and size > max(SMALL_BYTES, MAX_PACKING * packed):
        raise TopoHotspotsError(
            f"{name} unpacks to over {MAX_PACKING} times its size, which is the limit; real tables "
            "do not. If it is one, unpack it first."
        )
    check_fits(swell * size, f"Reading {name}", "Export fewer rows or columns.")
