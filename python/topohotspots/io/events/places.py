"""Coordinates from columns or geometry, checked, in degrees or on a plane."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...core.geo.frame import METRES
from ...core.support import Array, TopoHotspotsError, warn
from ...core.support.extent import extent_of
from ..crs import to_degrees
from ..tables.table import Rows, Table
from ..values.numbers import parse_numbers
from ..values.text import distinct, words
from . import vocabulary as known
from .choice import DEGREES, LATITUDE_FIRST, LONGITUDE_FIRST, PLANAR, ColumnChoice
from .place_columns import PAIR, WKT, has_word, names_degrees


@dataclass(frozen=True)
class Positions:
    x: Array
    y: Array
    degrees: bool
    unit: str
    faults: dict[str, Array]
    note: str


def read_places(
    table: Table, rows: Rows, roles: dict[str, str], choice: ColumnChoice, mark: str | None
) -> Positions:
    crs, named = choice.crs, None
    if "x" not in roles:
        assert table.points is not None
        x, y, crs = table.points.x, table.points.y, crs or table.points.crs
    elif roles["x"] == roles["y"]:
        x, y, stated = _joined(rows.columns[roles["x"]], roles["x"], choice)
        crs = crs or stated
        named = None if crs else _on_the_globe(x, y).mean() > 0.5
    else:
        named = None if choice.coordinates or crs else _named_degrees(roles)
        angles = bool(named) or choice.coordinates not in (None, PLANAR)
        x, y = (
            parse_numbers(rows.columns[n], f"The column {n!r}", choice.decimal_mark, mark, angles)
            for n in (roles["x"], roles["y"])
        )
    sound = extent_of(x).finite and extent_of(y).finite
    missing = np.zeros(len(x), bool) if sound else ~(np.isfinite(x) & np.isfinite(y))
    faults = {"without a usable position": missing}
    zero = (x == 0) & (y == 0) if "x" in roles or crs or choice.coordinates else missing
    if choice.coordinates != PLANAR and crs:
        x, y = to_degrees(x, y, crs)
    if choice.coordinates == PLANAR or not (crs or named or choice.coordinates):
        if roles.get("x"):
            faults["at the placeholder 0, 0"] = zero & _origin_is_far(x, y, zero)
        if not choice.coordinates and not choice.length_unit and not _unit(roles) and "x" in roles:
            _warn_if_degrees(x, y, table.source)
        unit = choice.length_unit or _unit(roles)
        return Positions(x, y, False, unit, faults, f"planar, in {unit or 'no stated unit'}")
    if choice.length_unit not in (None, "m"):
        warn("`length_unit` has no effect unless the coordinates are planar. Leave it unset.")
    impossible = ~_on_the_globe(x, y) & ~faults["without a usable position"] & ~zero
    _refuse_if_common(x, y, impossible, table.source, roles)
    faults |= {"at the placeholder 0, 0": zero, "with degrees beyond the globe": impossible}
    return Positions(x, y, True, "m", faults, f"from {crs[:40]}" if crs else "degrees")


def _on_the_globe(x: Array, y: Array) -> Array:
    return (np.abs(y) <= 90) & (x >= -180) & (x <= 360)


def _joined(column: Array, name: str, choice: ColumnChoice) -> tuple[Array, Array, str | None]:
    """WKT has x first. For bare pairs, see ``_east_first``."""
    codes, texts = distinct(column)
    places, systems, bare = np.full((len(texts), 2), np.nan), set(), np.zeros(len(texts), bool)
    for index, text in enumerate(texts):
        if len(text) < 500 and (match := WKT.fullmatch(text)):
            places[index] = float(match[2]), float(match[3])
            systems.add(match[1])
        elif len(text) < 500 and (match := PAIR.fullmatch(text)):
            places[index], bare[index] = (float(match[1]), float(match[2])), True
    if len(systems) > 1:
        raise TopoHotspotsError(f"The column {name!r} mixes coordinate systems. Export it in one.")
    if bare.any() and not _east_first(places[bare], name, choice):
        places[bare] = places[bare, ::-1]
    code = systems.pop() if systems else None
    x, y = places[codes].T
    swapped = not _on_the_globe(x, y).any() and _on_the_globe(y, x).any()
    return x, y, f"EPSG:{code}" if code else "EPSG:4326" if swapped else None


def _east_first(pairs: Array, name: str, choice: ColumnChoice) -> bool:
    """By the user's word, the column's name, or the order that puts events where people go."""
    if choice.coordinates in (LONGITUDE_FIRST, LATITUDE_FIRST):
        return choice.coordinates == LONGITUDE_FIRST
    if np.median(np.abs(pairs).max(axis=1)) > 360:
        return True
    if said := re.search(r"lat|lon|lng|\b[xy]+\b", " ".join(words(name))):
        return said[0] != "lat" and said[0][0] != "y"
    first, second = pairs.T
    as_written, turned = _on_the_globe(first, second).mean(), _on_the_globe(second, first).mean()
    if abs(as_written - turned) > 0.05:
        return bool(as_written > turned)
    polar = [((latitude < -60) | (latitude > 80)).mean() > 0.9 for latitude in (first, second)]
    if polar == [False, True]:
        return False
    east_first = polar == [True, False]
    taken, other = (LONGITUDE_FIRST, LATITUDE_FIRST)[:: 1 if east_first else -1]
    warn(
        f"The pairs in the column {name!r}, such as ({first[0]:g}, {second[0]:g}), fit the globe "
        f"either way round, and were read {taken.lower()}. Set the coordinates to "
        f"{taken} or {other}."
    )
    return east_first


def _named_degrees(roles: dict[str, str]) -> bool:
    x, y = roles["x"], roles["y"]
    if names_degrees(x, y) and not has_word(x, ("x",)):
        return True
    if names_degrees(y, x) or has_word(x, known.LATITUDE) or has_word(y, known.LONGITUDE):
        raise TopoHotspotsError(
            f"The x column is {x!r} and the y column {y!r}. "
            "Swap them: x is longitude, and y is latitude."
        )
    if has_word(x, known.LONGITUDE) != has_word(y, known.LATITUDE):
        raise TopoHotspotsError(
            f"Only one of {x!r} and {y!r} looks like degrees. Choose a matching pair, or set the "
            f"coordinates to {DEGREES} or {PLANAR}."
        )
    return has_word(x, known.LONGITUDE) or has_word(x, ("wgs", "4326", "deg", "degrees"))


def _unit(roles: dict[str, str]) -> str:
    """The unit that the x column's name gives away, if any."""
    parts = words(roles.get("x", ""))
    stated = parts[-1] if parts and parts[-1] in METRES else ""
    return stated or ("m" if any(word in known.METRIC for word in parts) else "")


def _middle(values: Array) -> tuple[float, float]:
    """The centre and the width of most of the values."""
    some = values[:: max(len(values) // 10_000, 1)]
    some = some[np.isfinite(some) & (some != 0)].clip(-1e150, 1e150)
    low, high = np.percentile(some, [2, 98]) if len(some) > 2 else (0, 0)
    return float(low + high) / 2, float(high - low)


def _origin_is_far(x: Array, y: Array, zero: Array) -> bool:
    """On a plane, 0, 0 is a real place unless all the others lie far from it."""
    if not zero.any():
        return False
    (east, width), (north, height) = _middle(x), _middle(y)
    return min(abs(east), abs(north)) > 3 * max(width, height) > 0


def _warn_if_degrees(x: Array, y: Array, source: str) -> None:
    (east, width), (north, height) = _middle(x), _middle(y)
    small = 0 < 2 * max(width, height) < max(abs(east), abs(north))
    # Whole degrees would be too coarse for events.
    if (
        small
        and (np.nan_to_num(x[:1000], posinf=0, neginf=0) % 1).any()
        and abs(east) <= 180
        and abs(north) <= 90
    ):
        warn(
            f"x and y of {source} are taken as planar, but could be longitude and latitude. "
            f"Set the coordinates to {DEGREES} or {PLANAR}."
        )


def _refuse_if_common(x: Array, y: Array, bad: Array, source: str, roles: dict[str, str]) -> None:
    """A few impossible rows are skipped, but many mean that all are misread."""
    count, usable = int(bad.sum()), int((np.isfinite(x) & np.isfinite(y)).sum())
    if not count:
        return
    swapped = _on_the_globe(y, x)[bad].all() and (np.abs(x[np.isfinite(x)]) <= 90).all()
    if count <= usable / 2 and not (swapped and count > max(usable / 20, 1)):
        return
    row = int(np.argmax(bad))
    example = f"longitude {x[row]:.8g} and latitude {y[row]:.8g}"
    if swapped:
        pair = roles.get("x") != roles.get("y")
        cure = (
            f"Set the x column to {roles['y']!r}, the y column to {roles['x']!r} and the "
            f"coordinates to {DEGREES}."
            if pair
            else "Export them the other way round."
        )
        raise TopoHotspotsError(f"{source} has {example}, so the two seem to be swapped. {cure}")
    raise TopoHotspotsError(
        f"{source} has {example}, which are not on the globe. If they are map coordinates, give "
        f"their crs, such as EPSG:27700, or set the coordinates to {PLANAR}."
    )
