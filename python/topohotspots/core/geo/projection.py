"""Latitude and longitude to the coordinates of a map, and back."""

from __future__ import annotations

import importlib.util
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..parallel.communicator import SERIAL, Communicator
from ..support import Array, require

EARTH_RADIUS = 6_371_007.2
"""Metres, of the sphere with the area of WGS 84."""
MEAN_RADIUS = 6_371_008.8
"""Metres, for distances."""
METRES_A_DEGREE = 111e3
"""Of latitude, roughly."""
_RADIUS = 6378137.0
_E2 = (2 - 1 / 298.257223563) / 298.257223563
_E = _E2**0.5
_BLOCK = 2**13


def _area_term(sine: Array | float) -> Array:
    return (1 - _E2) * (sine / (1 - _E2 * np.square(sine)) + np.arctanh(_E * sine) / _E)


_POLE = float(_area_term(1.0))
_EQUAL_AREA_RADIUS = _RADIUS * (_POLE / 2) ** 0.5


def _authalic(latitude: Array | float) -> Array:
    return np.arcsin(np.clip(_area_term(np.sin(np.radians(latitude))) / _POLE, -1, 1))


class Chart:
    """A way to lay out the Earth in x and y. As text, it is its definition for PROJ."""

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def reaches(self, x: Array, y: Array, share: float = 1.0) -> Array:
        """Whether points of the map lie on Earth, and within this share of the way to its rim."""
        return np.isfinite(x) & np.isfinite(y)


@dataclass(frozen=True)
class Projection(Chart):
    """Lambert's azimuthal equal-area projection of WGS 84, centred on the data.

    Equal area keeps densities and hotspot sizes true everywhere on the map.
    """

    longitude: float
    latitude: float

    @classmethod
    def around(cls, longitude: Array, latitude: Array, comm: Communicator = SERIAL) -> Projection:
        """Centre on the median place, on whichever side of the antimeridian it lies."""
        longitude, latitude = (comm.sample(values, 100_000) for values in (longitude, latitude))
        angle = np.radians(longitude)
        mean = np.degrees(np.arctan2(np.sin(angle).sum(), np.cos(angle).sum()))
        middle = mean + np.median((longitude - mean + 180) % 360 - 180)
        # The oblique formulas divide by zero at a pole.
        north = np.clip(np.median(latitude), -89.9, 89.9)
        return cls(round(float((middle + 180) % 360 - 180), 2), round(float(north), 2))

    @classmethod
    def parse(cls, text: str) -> Projection | None:
        match = re.match(r"\+proj=laea \+lat_0=(\S+) \+lon_0=(\S+)", text)
        return cls(float(match[2]), float(match[1])) if match else None

    def __str__(self) -> str:
        return f"+proj=laea +lat_0={self.latitude} +lon_0={self.longitude} +datum=WGS84 +units=m"

    def _centre(self) -> tuple[float, float, float]:
        beta, phi = _authalic(self.latitude), np.radians(self.latitude)
        parallel = _RADIUS * np.cos(phi) / np.sqrt(1 - _E2 * np.sin(phi) ** 2)
        stretch = parallel / (_EQUAL_AREA_RADIUS * np.cos(beta))
        return float(np.sin(beta)), float(np.cos(beta)), float(stretch)

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        if np.ndim(longitude) == 1 and len(longitude) > _BLOCK:
            x, y = np.empty(len(longitude)), np.empty(len(longitude))
            for start in range(0, len(x), _BLOCK):  # A block's temporaries stay in the cache.
                part = slice(start, start + _BLOCK)
                x[part], y[part] = self.forward(longitude[part], latitude[part])
            return x, y
        sin0, cos0, stretch = self._centre()
        sine = np.clip(_area_term(np.sin(np.radians(latitude))) / _POLE, -1, 1)
        turn = np.radians(longitude - self.longitude)
        cosine, along = np.sqrt((1 - sine) * (1 + sine)), np.cos(turn)
        closeness = np.maximum(1 + sin0 * sine + cos0 * cosine * along, 1e-15)
        scale = _EQUAL_AREA_RADIUS * np.sqrt(2 / closeness)
        x = scale * stretch * cosine * np.sin(turn)
        return x, scale / stretch * (cos0 * sine - sin0 * cosine * along)

    def reaches(self, x: Array, y: Array, share: float = 1.0) -> Array:
        stretch = self._centre()[2]
        return np.hypot(x / stretch, y * stretch) < 2 * _EQUAL_AREA_RADIUS * share

    def distortion(self, reach: float) -> tuple[float, float]:
        """So far out on the map: the true distance, and by what fraction lengths are stretched."""
        half = np.arcsin(min(reach / (2 * _EQUAL_AREA_RADIUS), 1 - 1e-9))
        return float(2 * half * _EQUAL_AREA_RADIUS), float(1 / np.cos(half) - 1)

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        sin0, cos0, stretch = self._centre()
        east, north = x / stretch, y * stretch
        reach = np.maximum(np.hypot(east, north), 1e-9)
        arc = 2 * np.arcsin(np.minimum(reach / (2 * _EQUAL_AREA_RADIUS), 1))
        sine, cosine = np.sin(arc), np.cos(arc)
        beta = np.arcsin(np.clip(cosine * sin0 + north * sine * cos0 / reach, -1, 1))
        turn = np.arctan2(east * sine, reach * cos0 * cosine - north * sin0 * sine)
        phi = beta
        for _ in range(6):  # The two latitudes differ by under 0.13°, so this converges fast.
            phi = phi + beta - _authalic(np.degrees(phi))
        return (np.degrees(turn) + self.longitude + 180) % 360 - 180, np.degrees(phi)


@dataclass(frozen=True)
class Degrees(Chart):
    """x and y are longitude and latitude themselves, and the data lies on the sphere."""

    def __str__(self) -> str:
        return "+proj=longlat +datum=WGS84"

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        return self.inverse(longitude, latitude)

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        return np.where(np.abs(x) > 180 + 1e-9, (x + 180) % 360 - 180, x), y


DEGREES = Degrees()


@dataclass(frozen=True)
class EqualEarth(Chart):
    """For maps of the world. It keeps areas true (Šavrič, Patterson and Jenny, 2018)."""

    longitude: float = 0.0
    """That of its middle."""

    _NORTH = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    _SINE = 3**0.5 / 2

    def _east(self, angle: Array) -> Array:
        """Metres a degree of longitude."""
        return np.radians(EARTH_RADIUS) * np.cos(angle) / (self._SINE * self._NORTH.deriv()(angle))

    def _angle(self, y: Array) -> Array:
        angles = np.linspace(-np.pi / 3, np.pi / 3, 4001)
        return np.interp(y, EARTH_RADIUS * self._NORTH(angles), angles)

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        angle = np.arcsin(self._SINE * np.sin(np.radians(latitude)))
        east = DEGREES.inverse(longitude - self.longitude, latitude)[0] * self._east(angle)
        return east, EARTH_RADIUS * self._NORTH(angle)

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        angle = self._angle(y)
        latitude = np.degrees(np.arcsin(np.clip(np.sin(angle) / self._SINE, -1, 1)))
        return np.clip(x / self._east(angle), -180, 180) + self.longitude, latitude

    def reaches(self, x: Array, y: Array, share: float = 1.0) -> Array:
        east, north = 180 * self._east(self._angle(y)), EARTH_RADIUS * self._NORTH(np.pi / 3)
        return (np.abs(x) <= east + 1) & (np.abs(y) <= north + 1)


@dataclass(frozen=True)
class FileChart(Chart):
    """The projection that a file names. It needs pyproj."""

    definition: str

    def __str__(self) -> str:
        return self.definition

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        return _transformer(self.definition).transform(longitude, latitude, direction="INVERSE")

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        return _transformer(self.definition).transform(x, y)


@cache
def _transformer(definition: str) -> Any:
    return require("pyproj").Transformer.from_crs(definition, "EPSG:4326", always_xy=True)


def parse_chart(text: str) -> Chart | None:
    if text.startswith("+proj=longlat"):
        return DEGREES
    if text.startswith("PROJC") and importlib.util.find_spec("pyproj"):
        return FileChart(text)
    return Projection.parse(text)


def map_for(places: Array, middle: float = 0.0) -> Chart:
    """For longitudes and latitudes, n × 2, whose longitudes run on across 180°."""
    (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
    if east - west <= 200:
        longitude, latitude = np.round([(west + east) / 2, (south + north) / 2], 2).tolist()
        return Projection((longitude + 180) % 360 - 180, float(np.clip(latitude, -89.9, 89.9)))
    if (south > -5 and north > 75) or (north < 5 and south < -75):
        return Projection(0.0, 89.9 if north > 75 else -89.9)
    return EqualEarth(middle)


def central_longitude(longitude: Array) -> float:
    """For a map of the world: 0, unless that puts far more of these places near its rim."""
    middles, some = np.arange(-180.0, 180, 30), longitude[:: len(longitude) // 20_000 + 1]
    cost = np.mean(((some - middles[:, None] + 180) % 360 - 180) ** 4, axis=1)
    return float(middles[cost.argmin()]) if cost.min() < cost[middles == 0][0] / 3 else 0.0
