"""Which column of a table plays which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..core.errors import TopoHotspotsError, listing

NONE = "(none)"
DEGREES, PLANAR = "Degrees", "Planar"

_LONGITUDE = ("longitude", "lon", "lng", "long")
_LATITUDE = ("latitude", "lat")
_UNIT_ENDINGS = ("", "_m", "_km", "_ft", "_mi")
_NAMES = {
    "x": (*_LONGITUDE, *(n + u for n in ("easting", "x", "x_coordinate") for u in _UNIT_ENDINGS)),
    "y": (*_LATITUDE, *(n + u for n in ("northing", "y", "y_coordinate") for u in _UNIT_ENDINGS)),
    "time": ("datetime", "date_time", "timestamp", "date", "event_date", "time", "day", "t"),
    "category": ("category", "type", "class", "cause", "offense", "offence", "species", "kind"),
    "weight": ("weight",),
}


@dataclass(frozen=True)
class ColumnChoice:
    """The user's say in how a table is read. None means "work it out"."""

    x_column: str | None = None
    y_column: str | None = None
    time_column: str | None = None
    category_column: str | None = None
    weight_column: str | None = None
    coordinates: str | None = None
    length_unit: str | None = None
    time_origin: str | None = None


def simplify(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def assign_roles(
    names: Sequence[str], choice: ColumnChoice, source: str, has_places: bool = False
) -> dict[str, str]:
    """The column for each role that has one. A point set ``has_places`` already."""
    roles = {}
    for role in _NAMES:
        wanted = getattr(choice, f"{role}_column")
        place = role in ("x", "y")
        if wanted == NONE and not place:
            continue
        if wanted is not None:
            roles[role] = find_column(names, wanted, source)
        elif not (place and has_places) and (guess := _guess(names, role)):
            roles[role] = guess
    missing = [role for role in "xy" if role not in roles]
    if missing and not (has_places and len(missing) == 2):
        raise TopoHotspotsError(
            f"Cannot tell which column of {source} holds {' and '.join(missing)}. Choose the "
            f"x (or longitude) and y (or latitude) columns from: {listing(names)}."
        )
    return roles


def find_column(names: Sequence[str], wanted: str, source: str) -> str:
    alike = [name for name in names if simplify(name) == simplify(wanted)]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    raise TopoHotspotsError(
        f"There is no column {wanted!r} in {source}. Choose from: {listing(names)}."
    )


def _guess(names: Sequence[str], role: str) -> str | None:
    plain = {simplify(name): name for name in reversed(names)}
    usual = [plain[name] for name in _NAMES[role] if name in plain]
    if role == "category":
        usual += [name for name in names if re.search(r"_(cat|category|type)$", simplify(name))]
    return usual[0] if usual else None


def in_degrees(roles: dict[str, str], choice: ColumnChoice) -> bool:
    if choice.coordinates is not None:
        return choice.coordinates == DEGREES
    x, y = (set(simplify(roles.get(role, "")).split("_")) for role in "xy")
    if x & set(_LATITUDE) or y & set(_LONGITUDE):
        raise TopoHotspotsError(
            f"The x column is {roles['x']!r} and the y column {roles['y']!r}. "
            "Swap them: x is longitude, and y is latitude."
        )
    degrees = bool(x & set(_LONGITUDE)), bool(y & set(_LATITUDE))
    if degrees[0] != degrees[1]:
        raise TopoHotspotsError(
            f"Only one of {roles['x']!r} and {roles['y']!r} looks like degrees. Choose a matching "
            f"pair, or set the coordinates to {DEGREES} or {PLANAR}."
        )
    return degrees[0]


def length_unit(roles: dict[str, str]) -> str:
    """The unit that the x column's name gives away, if any."""
    name = simplify(roles.get("x", ""))
    ending = next((ending for ending in _UNIT_ENDINGS[1:] if name.endswith(ending)), "")
    return ending[1:] or ("m" if name == "easting" else "")
