"""Findings as people say them."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..core.geo.frame import Frame
from ..core.support import Array
from ..core.time import dates


def size_word(dimension: int) -> str:
    return {2: "area", 3: "volume"}.get(dimension, "size")


def counted_as(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def format_p(p: float) -> str:
    """A fitted tail is not worth more digits than this."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"


def format_share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{100 * share:.2g}%"


def format_excess(outbreaks: Mapping[str, Array], row: int) -> str:
    observed, expected = outbreaks["observed"][row], format_expected(outbreaks["expected"][row])
    p_value = format_p(outbreaks["p_value"][row])
    return f"{observed:,} events where {expected} were expected, {p_value}"


def format_expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:#.2g}"


def format_period(start: float, end: float, frame: Frame) -> str:
    """Without the time of day, and with the year once."""
    if not frame.dated:
        return f"t = {start:.6g} to {end:.6g}" if start < end else frame.format_time(start)
    first, last = math.floor(start), math.floor(end)
    other_year = dates.to_datetime(first).year != dates.to_datetime(last).year
    return f"{dates.spoken(first, other_year)} to " * (first < last) + dates.spoken(last)


def at_place(table: Mapping[str, Array], row: int, frame: Frame) -> str:
    name, point = table["place"][row] if "place" in table else "", format_point(table, row, frame)
    if not name:
        return f"at {point}"
    return f"{'at ' * (' km ' not in name)}{name} ({point})"


def format_point(table: Mapping[str, Array], row: int, frame: Frame) -> str:
    if frame.projection is None:
        return ", ".join(
            f"{n} {table[n][row]:,.0f}"
            if abs(table[n][row]) >= 1000
            else f"{n} {table[n][row]:.4g}"
            for n in "xyz"
            if n in table
        )
    north, east = table["latitude"][row], table["longitude"][row]
    return f"{abs(north):.3f}°{'NS'[int(north < 0)]} {abs(east):.3f}°{'EW'[int(east < 0)]}"
