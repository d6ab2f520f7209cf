"""Towns, and a place's name by the nearest of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..support import Array
from ..support.lazy import spatial
from .projection import MEAN_RADIUS
from .space import on_sphere

_EARTH_KM, _IN_TOWN_KM, _PEOPLE_A_KM2, _CITY = MEAN_RADIUS / 1000, 2.0, 1500, 200_000
_FAR_KM = 1000
_FEW = 200
"""So many places are looked up sooner than a search tree is built."""
_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"


@dataclass(frozen=True, eq=False)
class Towns:
    """From the largest down."""

    names: Sequence[str]
    countries: Sequence[str]
    longitude: Array
    latitude: Array
    people: Array

    @cached_property
    def _directions(self) -> Array:
        return on_sphere(self.longitude, self.latitude)

    @cached_property
    def _tree(self) -> Any:
        return spatial.cKDTree(self._directions, balanced_tree=False)

    def _nearest(self, places: Array) -> tuple[Array, Array]:
        if len(places) > _FEW:
            return self._tree.query(places)
        nearest = np.array([(self._directions @ place).argmax() for place in places], np.int64)
        return np.linalg.norm(self._directions[nearest] - places, axis=1), nearest

    def name_of(self, longitude: Array, latitude: Array, country: bool = False) -> list[str]:
        """Such as "8 km south-east of Penrith", or for a district "Cicero, Chicago area".

        Places that lie far apart get their country in any case.
        """
        places, cities = on_sphere(longitude, latitude), int((self.people >= _CITY).sum())
        chords, nearest = self._nearest(places)
        radius = np.sqrt(self.people[:cities] / _PEOPLE_A_KM2 / np.pi)
        names, country = [], country or np.ptp(places, axis=0).max() * _EARTH_KM > _FAR_KM
        for place, east, north, chord, town in zip(places, longitude, latitude, chords, nearest):
            name, km = self.names[town], 2 * _EARTH_KM * np.arcsin(min(chord / 2, 1))
            if km > max(_IN_TOWN_KM, np.sqrt(self.people[town] / _PEOPLE_A_KM2 / np.pi) / 2):
                name = f"{km:,.0f} km {self._bearing(town, east, north)} of {name}"
            within = _EARTH_KM * np.linalg.norm(self._directions[:cities] - place, axis=1) < radius
            if within.any() and self.people[city := within.argmax()] > 5 * self.people[town]:
                name += f", {self.names[city]} area"
            names.append(f"{name}, {self.countries[town]}" if country else name)
        return names

    def _bearing(self, town: int, longitude: float, latitude: float) -> str:
        start, end = np.radians([self.latitude[town], latitude])
        turn = np.radians(longitude - self.longitude[town])
        north = np.cos(start) * np.sin(end) - np.sin(start) * np.cos(end) * np.cos(turn)
        return _COMPASS[round(np.arctan2(np.sin(turn) * np.cos(end), north) / np.pi * 4) % 8]
