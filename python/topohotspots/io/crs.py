"""Coordinates of any reference system as longitude and latitude."""

from __future__ import annotations

import re

import numpy as np

from ..core.support import Array, TopoHotspotsError, require

_WGS84 = re.compile(r"(.*EPSG:+[\d.]*:)?4326|EPSG:4326|.*CRS:?84|WGS ?84", re.IGNORECASE)


def to_degrees(x: Array, y: Array, crs: str) -> tuple[Array, Array]:
    """``crs`` is an EPSG code, WKT or a PROJ string. Only WGS 84 needs no pyproj."""
    if len(crs) < 100 and _WGS84.fullmatch(crs.strip()):
        return x, y
    pyproj = require("pyproj")
    try:
        source = pyproj.CRS(int(crs) if crs.isdigit() else crs)
        change = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise TopoHotspotsError(
            f"The coordinate system {crs[:60]!r} is unknown. Give an EPSG code, such as EPSG:27700."
        ) from None
    # pyproj takes an array of one value for a scalar.
    longitude, latitude = change.transform(np.r_[x, 0, 0], np.r_[y, 0, 0])
    return longitude[:-2], latitude[:-2]
