"""Outlines as RFC 7946 wants them: counter-clockwise, and cut at the antimeridian."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support import Array
from .polygons import Polygon, contains
from .projection import Chart

_LONGEST_TURN = 2.0
"""In degrees of longitude. Near a pole, a side that is straight on the map is a curve."""
_WITHIN = (-179.9999999, -90), (179.9999999, 90)
"""A corner on the antimeridian itself would belong to neither side."""
_CORNERS = {180: (180, 90), 540: (-180, 90), 720: (-180, -90), 1080: (180, -90)}
"""By how far they lie around the world's rim, counter-clockwise from the south-east."""


def signed_area(ring: Array) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def oriented(polygon: Polygon) -> Polygon:
    """The outer ring counter-clockwise, and holes clockwise. What has no area is dropped."""
    areas = list(map(signed_area, polygon))
    turned = (r if (a > 0) == (i == 0) else r[::-1] for i, (r, a) in enumerate(zip(polygon, areas)))
    return [ring for ring, area in zip(turned, areas) if area] if areas and areas[0] else []


def in_degrees(polygon: Polygon, projection: Chart) -> list[Polygon]:
    """``polygon`` is oriented. It may fall into several, and one around a pole gets a cap."""
    rings = [_degrees(ring, projection) for ring in polygon]
    cut = [_chains(ring) for ring in rings]
    if not any(cut):
        return [rings]
    parts = [[shell] for shell in _linked([chain for chains in cut for chain in chains])]
    whole = [ring for ring, chains in zip(rings, cut) if not chains]
    parts += [[ring] for ring in whole if signed_area(ring) > 0]
    for hole in (ring for ring in whole if signed_area(ring) < 0):
        next((p for p in parts if contains(p[:1], *hole[:1].T)[0]), parts[0]).append(hole)
    return parts


def all_in_degrees(polygons: list[Polygon], projection: Chart) -> list[list[Polygon]]:
    """`in_degrees` of each. Those with short sides and no antimeridian are projected together."""
    rings = [ring for polygon in polygons for ring in polygon]
    if not rings:
        return []
    places = np.column_stack(projection.inverse(*np.concatenate(rings).T))
    placed = iter(np.split(np.clip(places, *_WITHIN), np.cumsum([len(ring) for ring in rings])))
    found = [[next(placed) for _ in polygon] for polygon in polygons]
    return [
        [own]
        if all(np.abs(ring[1:, 0] - ring[:-1, 0]).max() <= _LONGEST_TURN for ring in own)
        else in_degrees(polygon, projection)
        for polygon, own in zip(polygons, found)
    ]


def onto_sphere(polygons: list[Polygon], projection: Chart) -> list[Polygon]:
    """In degrees, with sides so short that they bend with any map."""

    def finer(ring: Array) -> Array:
        pieces = np.ceil(np.abs(np.diff(ring, axis=0)).max(axis=1) / _LONGEST_TURN).clip(1)
        along = np.r_[0, np.cumsum(pieces)]
        return np.column_stack([np.interp(np.arange(along[-1] + 1), along, of) for of in ring.T])

    parts = (
        part
        for flat in filter(None, map(oriented, polygons))
        for part in in_degrees(flat, projection)
    )
    return [list(map(finer, part)) for part in parts]


def _degrees(ring: Array, projection: Chart) -> Array:
    for _ in range(12):
        places = np.column_stack(projection.inverse(*ring.T))
        long = np.flatnonzero(np.abs((np.diff(places[:, 0]) + 180) % 360 - 180) > _LONGEST_TURN)
        if not len(long):
            break
        ring = np.insert(ring, long + 1, (ring[long] + ring[long + 1]) / 2, axis=0)
    return np.clip(places, *_WITHIN)


def _chains(ring: Array) -> list[Array]:
    """The runs of a ring from one crossing of the antimeridian to the next."""
    before = np.flatnonzero(np.abs(np.diff(ring[:, 0])) > 180)
    (x0, y0), (x1, y1) = ring[before].T, ring[before + 1].T
    side = np.sign(x0) * 180
    latitude = y0 + (y1 - y0) * (side - x0) / (x1 + 2 * side - x0)
    chains = []
    for this, following in enumerate(np.roll(np.arange(len(before)), -1)):
        count = (before[following] - before[this] - 1) % (len(ring) - 1) + 1
        run = ring[(before[this] + 1 + np.arange(count)) % (len(ring) - 1)]
        ends = (-side[this], latitude[this]), (side[following], latitude[following])
        chains.append(np.vstack([ends[0], run, ends[1]]))
    return chains


def _around(point: Array) -> float:
    return float(point[1] + 90 if point[0] > 0 else 630 - point[1])


def _linked(chains: list[Array]) -> list[Array]:
    """From each chain's end, the outline follows the world's rim to the next chain's start."""
    starts, free = np.array([_around(chain[0]) for chain in chains]), set(range(len(chains)))
    shells = []
    while free:
        index, pieces = min(free), list[Any]()
        while index in free:
            free.remove(index)
            end = _around(chains[index][-1])
            way = (starts - end) % 1080
            passed = sorted(((at - end) % 1080, corner) for at, corner in _CORNERS.items())
            pieces += [chains[index], *(corner for far, corner in passed if far < way.min())]
            index = int(way.argmin())
        shells.append(np.vstack([*pieces, pieces[0][0]]))
    return shells
