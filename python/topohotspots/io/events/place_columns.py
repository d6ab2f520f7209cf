"""Which columns hold the place."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import numpy as np

from ...core.events.events import Reason
from ...core.support import TopoHotspotsError, listing, warn
from ..tables.table import Table
from ..values.text import as_text, simplify, words
from ..values.times import NUMBER, kind_of
from . import vocabulary as known
from .choice import CHOSEN, ColumnChoice
from .time_values import numbers_of, stamp_of

_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)"
WKT = re.compile(
    rf"\s*(?:srid=(\d+);)?\s*(?:multi)?point\s*(?:z?m?\s*)\(+\s*{_NUMBER}\s+{_NUMBER}[^,]*",
    re.IGNORECASE | re.ASCII,
)
PAIR = re.compile(
    rf"(?:[^()]*\(\s*|\s*){_NUMBER}\s*[,;]\s*{_NUMBER}\s*(?:\)\s*)?", re.IGNORECASE | re.ASCII
)
# These mean degrees only when they stand alone.
_VAGUE = ("long", "lange", "laenge", "lengte", "breite", "breedte", "dlugosc", "szerokosc")


def has_word(name: str, vocabulary: Sequence[str]) -> bool:
    return any(word in vocabulary for word in words(name))


def stem(name: str, *without: Sequence[str]) -> tuple[str, ...]:
    """What sets a column apart from others of its kind, such as "pickup"."""
    return tuple(w for w in words(name) if not any(w in some for some in (*without, known.NEUTRAL)))


def _pairs(
    names: Sequence[str], east: Sequence[str], north: Sequence[str]
) -> list[tuple[str, str]]:
    """Names that differ only in their axis: the plainest, if there are several."""
    xs = [name for name in names if has_word(name, east) and not has_word(name, north)]
    ys = [name for name in names if has_word(name, north) and not has_word(name, east)]
    # "Lon East" goes with "Lat North".
    across, up = (*east, *known.EAST), (*north, *known.NORTH)
    pairs = [(x, y) for x in xs[:50] for y in ys[:50] if stem(x, across) == stem(y, up)]
    pairs = [
        (x, y)
        for x, y in pairs
        if not (has_word(x, _VAGUE) and has_word(y, _VAGUE[1:]) and stem(x, across))
    ]
    return [pair for pair in pairs if not stem(pair[0], across)] or pairs


def _glued(names: Sequence[str], east: str, north: str) -> dict[tuple[str, str], str]:
    """Names such as slon and slat, which differ only in an axis at one end, and what they share."""
    by_rest: list[dict[tuple[bool, str], str]] = [{}, {}]
    for found, axis in zip(by_rest, (east, north)):
        for name in names[:2000]:
            for in_front, form in enumerate((f"(.+?)(?:{axis})", f"(?:{axis})(.+)")):
                if match := re.fullmatch(form, simplify(name)):
                    found.setdefault((bool(in_front), match[1]), name)
    xs, ys = by_rest
    return {(xs[key], ys[key]): key[1] for key in xs if key in ys}


def _glued_degrees(names: Sequence[str]) -> dict[tuple[str, str], str]:
    by_system = _glued(names, "x", "y").items()
    return _glued(names, "longitude|long|lon|lng", "latitude|lat") | {
        pair: ""
        for pair, rest in by_system
        if re.search("wgs|gcs|4326", rest) and "utm" not in rest
    }


def names_degrees(x: str, y: str) -> bool:
    return (x, y) in _glued_degrees([x, y])


def _says(pair: tuple[str, str], beginnings: Sequence[str], letters: str) -> bool:
    rest = _glued_degrees(pair).get(pair) or _glued(pair, "x", "y").get(pair, "")
    return rest in tuple(letters) or mentions((*words(pair[0]), rest), beginnings)


def _is_end(pair: tuple[str, str]) -> bool:
    return _says(pair, known.ENDING, "e")


def mentions(parts: Sequence[str], beginnings: Sequence[str]) -> bool:
    return any(w == b or (len(b) > 2 and w.startswith(b)) for w in parts for b in beginnings)


def names_a_place(row: Sequence[str], choice: ColumnChoice) -> bool:
    """Whether a row looks like the header of a table of events."""
    names = [cell for cell in row[:2000] if 0 < len(cell) < 60 and not cell.strip()[:1].isdigit()]
    if choice.x_column and words(choice.x_column) in map(words, names):
        return True
    return bool(
        _pairs(names, known.LONGITUDE, known.LATITUDE)
        or _pairs(names, known.EAST, known.NORTH)
        or _glued_degrees(names)
        or any(words(name) in (("wkt",), ("geometry",), ("the", "geom")) for name in names)
    )


def holds_points(table: Table, name: str) -> bool:
    texts = [as_text(value) for value in table.sample(name)[:50]]
    # Without its brackets, a pair must not be one number with a decimal comma.
    short = [text for text in texts if len(text) < 500]
    pairs = sum(
        bool(WKT.fullmatch(t) or (PAIR.fullmatch(t) and ("(" in t or t.count(".") == 2)))
        for t in short
    )
    return pairs > len(texts) / 2


def place_columns(table: Table, choice: ColumnChoice) -> dict[str, str]:
    """Columns for x and y; one column for both; or none, if the table's geometry is the place."""
    chosen = {r: table.find(n) for r, n in (("x", choice.x_column), ("y", choice.y_column)) if n}
    if len(chosen) == 2 or (chosen and holds_points(table, *chosen.values())):
        table.reasons["place"] = CHOSEN
        return {"x": next(iter(chosen.values())), "y": list(chosen.values())[-1]}
    points = table.points
    if (
        not chosen
        and points is not None
        and (not len(points.x) or np.isfinite(points.x[:: max(len(points.x) // 1000, 1)]).any())
    ):
        table.reasons["place"] = Reason("the file has a geometry")
        return {}
    degrees, grid = (known.LONGITUDE, known.LATITUDE), (known.EAST, known.NORTH)
    if chosen:
        table.reasons["place"] = CHOSEN
        return _partner(table, chosen, (degrees, grid))
    named = [(x, y) for axes in (degrees, grid) for x, y in _pairs(table.names, *axes)]
    glued = [*_glued_degrees(table.names)], [*_glued(table.names, "x", "y")]
    by_name = [name for name in table.names if has_word(name, known.PLACE)]
    ways = (
        ("they are named as degrees", lambda: _filled(table, _pairs(table.names, *degrees))),
        ("it is named as a place, and holds points", lambda: _joined(table, by_name)),
        ("they are named as x and y", lambda: _filled(table, _pairs(table.names, *grid))),
        ("it holds points", lambda: _joined(table, table.names[:200])),
        ("their names hold those of degrees", lambda: _numeric(table, glued[0])),
        ("their names differ only in x and y", lambda: _numeric(table, glued[1])),
        ("they are named so, though empty", lambda: named[:1]),
    )
    # Where a thing ended is its place only if there is no other.
    for ends, (why, candidates) in itertools.product((False, True), ways):
        found = candidates()
        if pairs := [pair for pair in found if _is_end(pair) == ends]:
            others = dict.fromkeys(
                p for p in (*found, *named, *glued[0], *glued[1]) if p != pairs[0]
            )
            why += ", and mark the beginning" * _says(pairs[0], known.BEGINNING, "sb")
            table.reasons["place"] = Reason(why, tuple(", ".join(dict.fromkeys(p)) for p in others))
            if len(pairs) > 1:
                options = " or ".join(" and ".join(map(repr, dict.fromkeys(p))) for p in pairs[:6])
                raise TopoHotspotsError(
                    f"{table.source} has several places a row: {options}. "
                    "Choose the x and y columns."
                )
            return dict(zip("xy", pairs[0]))
    if points is not None:
        raise TopoHotspotsError(
            f"{table.source} has no points, and an event is one point. Export the centroids of its "
            "shapes, or choose x and y columns."
        )
    return _unnamed(table)


def _filled(table: Table, pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The pairs that hold something; of those with the same values, the first."""
    by_values: dict[tuple[str, ...], tuple[str, str]] = {}
    for pair in pairs:
        if all(len(table.sample(name)) for name in pair):
            by_values.setdefault(
                tuple(as_text(v) for name in pair for v in table.sample(name)), pair
            )
    return list(by_values.values())


def _numeric(table: Table, pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    fit = [pair for pair in pairs[:50] if all(kind_of(table.sample(n)) == NUMBER for n in pair)]
    return _filled(table, fit)


def _joined(table: Table, names: Sequence[str]) -> list[tuple[str, str]]:
    return _filled(table, [(name, name) for name in names if holds_points(table, name)])


def _partner(
    table: Table, chosen: dict[str, str], kinds: Sequence[tuple[Sequence[str], Sequence[str]]]
) -> dict[str, str]:
    ((role, name),) = chosen.items()
    for pair in _glued_degrees(table.names):
        if pair[role == "y"] == name and not has_word(name, (*known.LONGITUDE, *known.LATITUDE)):
            return dict(zip("xy", pair))
    for axes in kinds:
        axis, other = axes if role == "x" else axes[::-1]
        for partner in table.names:
            if (
                has_word(name, axis)
                and has_word(partner, other)
                and partner != name
                and stem(partner, other) == stem(name, axis)
            ):
                return {"x": name, "y": partner} if role == "x" else {"x": partner, "y": name}
    raise TopoHotspotsError(
        f"Cannot tell which column of {table.source} goes with {name!r}. Choose both the x and "
        f"the y column from: {listing(_could_be_places(table) or table.names)}."
    )


def _could_be_places(table: Table) -> list[str]:
    """Columns of numbers that neither count the rows nor tell a time; any with fractions lead."""
    numeric = [name for name in table.names[:500] if kind_of(table.sample(name)) == NUMBER]
    values = {name: numbers_of(table, name) for name in numeric}
    fractional = [
        name for name in numeric if (np.nan_to_num(values[name], posinf=0, neginf=0) % 1).any()
    ]
    whole = [
        name
        for name in numeric
        if name not in fractional and not stamp_of(table, name)
        if not (
            len(values[name]) > 5
            and values[name][0] < 2
            and (values[name][1:] > values[name][:-1]).all()
        )
    ]
    return fractional if len(fractional) == 2 and not table.has_header else fractional + whole


def _unnamed(table: Table) -> dict[str, str]:
    """Without a header, two lone columns of numbers will do if their size tells which is which."""
    numeric = _could_be_places(table)
    if table.has_header:
        raise TopoHotspotsError(
            f"Cannot tell which columns of {table.source} hold the place. Choose the x (or "
            "longitude) and y (or latitude) columns from: "
            f"{listing(numeric if len(numeric) > 1 else table.names, 40)}."
        )
    table.reasons["place"] = Reason("no other columns hold such numbers")
    if len(numeric) == 2:
        sizes = [np.fmax.reduce(np.abs(numbers_of(table, name))) for name in numeric]
        if max(sizes) > 90 and (min(sizes) <= 90 or min(sizes) > 360):
            x, y = numeric[::-1] if sizes[0] <= 90 else numeric
            warn(
                f"{table.source} has no header, so {x} was taken for x and {y} for y. "
                "If that is wrong, choose the columns."
            )
            return {"x": x, "y": y}
    shown = [
        f"{name} ({as_text(v)[:20]})" for name in table.names[:20] for v in table.sample(name)[:1]
    ]
    raise TopoHotspotsError(
        f"{table.source} has no header. Choose the x (or longitude) and y (or latitude) columns "
        f"from: {', '.join(shown)}; and for longitude and latitude, set the coordinates to Degrees."
    )
