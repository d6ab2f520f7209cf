"""Small gridded fields, and the hotspots of a mask by a plain flood fill."""

import itertools

import numpy as np
import pyvista
import xarray

RADIUS = 6_371_008.8
DEGREES = np.arange(0.0, 360, 10), np.arange(-80.0, 81, 10)


def marked(shape, *places, value=1.0):
    values = np.zeros(shape)
    for place in places:
        values[place] = value
    return values


def block():
    return marked((7, 7), np.s_[2:4, 2:4])


def image(values, **options):
    data = pyvista.ImageData(dimensions=(*np.shape(values)[::-1], 1)[:3], **options)
    data["f"] = np.ravel(values)
    return data


def grid(values, x, y):
    data = pyvista.RectilinearGrid(np.array(x, float), np.array(y, float))
    data["f"] = np.ravel(values)
    return data


def on_earth(values, lon=DEGREES[0], lat=DEGREES[1], name="f"):
    """With daily steps from 2020-01-01, if it has three axes."""
    coordinates = {"lat": np.array(lat), "lon": np.array(lon)}
    if np.ndim(values) == 3:
        days = np.datetime64("2020-01-01") + np.arange(len(values))
        coordinates = {"time": days.astype("datetime64[ns]"), **coordinates}
    return xarray.DataArray(values, coordinates, list(coordinates), name)


def great_circle(longitude, latitude, east, north):
    a, b, turn = map(np.radians, (latitude, north, longitude - east))
    cosine = np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(turn)
    return RADIUS * np.arccos(np.clip(cosine, -1, 1))


def flooded(mask, wraps=(), poles=()):
    """Sets of indices. ``wraps`` are axes, and ``poles`` are rows of a 2D mask."""
    free, parts = set(map(tuple, np.argwhere(mask).tolist())), []
    while free:
        part = [free.pop()]
        for cell in part:
            steps = itertools.product((-1, 0, 1), repeat=mask.ndim)
            around = {
                tuple(i % mask.shape[a] if a in wraps else i for a, i in enumerate(np.add(cell, s)))
                for s in steps
            }
            around |= {other for other in free if cell[0] in poles and other[0] == cell[0]}
            part += around & free
            free -= around
        parts.append(frozenset(part))
    return parts


def parts_of(ids):
    return {frozenset(map(tuple, np.argwhere(ids == n).tolist())) for n in np.unique(ids[ids >= 0])}
