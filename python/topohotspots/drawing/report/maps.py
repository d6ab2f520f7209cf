"""A report's map of hotspots. It shows nothing that rests on too few events."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.geo.polygons import Polygon
from ...core.support import Array
from ..captions import label_boxes, place_captions, spread_out
from ..ground import Ground
from ..legend import Entry
from ..maps import Map
from ..palette import INK, Color, id_colors, mix
from ..shapes import HOTSPOT_ID, Area, Picture, Shape, Strokes
from ..symbols import symbols

_MOST_NUMBERS, _SMALL = 16, 7.0


def areas_of(
    base: Map,
    outlines: Mapping[int, list[Polygon]],
    tag: str = HOTSPOT_ID,
    color: Color | None = None,
) -> list[Area]:
    return [
        Area(base.rings(parts), mix(id_colors(id_), 0.62) if color is None else color, {tag: id_})
        for id_, parts in outlines.items()
        if parts
    ]


def _centre(area: Area) -> Array:
    return max(area.rings, key=len).mean(axis=0)


def alive(areas: Sequence[Area], over: Picture, base: Map) -> list[Shape]:
    """The marks of one moment. What is too small to see gets a dot."""
    marks: list[Shape] = []
    centres = np.reshape(list(map(_centre, areas)), (-1, 2))
    for area, centre in zip(areas, centres):
        if np.ptp(np.concatenate(area.rings), axis=0).max() < _SMALL:
            marks += symbols("disc", centre[None], area.color, 3.8, area.tags)
        else:
            rim = Strokes(base.rims(area.rings), mix(area.color, 0.5, INK), 1.3, area.tags)
            marks += [area, rim]
    names = [str(*area.tags.values()) for area in areas]
    taken = label_boxes(over.shapes)
    return marks + place_captions(centres, names, base.plot.box, taken, most=_MOST_NUMBERS)[0]


def hotspot_map(
    ground: Ground,
    field: Array | None,
    areas: Sequence[Area],
    peaks: Mapping[int, Array],
    title: str,
    subtitle: str,
    sign: int = 1,
    keys: Sequence[Entry] = (),
    over: Sequence[Shape] = (),
) -> Picture:
    """Over the greys of the events' density, or else over those of a ``field``."""
    base, greys, key = ground.base, ground.greys, ground.grey_key
    if field is not None:
        greys = base.shading(field, np.nanmin(field), np.nanmax(field))[0]
        key = [Entry(f"Darker grey is {'higher' if sign > 0 else 'lower'}.")]
    rims = [Strokes(base.rims(a.rings), mix(a.color, 0.5, INK), 0.9, a.tags) for a in areas]
    places = np.reshape(list(peaks.values()), (-1, 2))
    named = spread_out(places, 16, _MOST_NUMBERS)
    ids = np.array(list(peaks), np.int64)[named]
    dots = symbols("disc", places[named], INK, 0.4, {HOTSPOT_ID: ids})
    shapes = [*base.ground(greys, ()), *areas, *ground.borders, *rims, *over, *dots]
    return ground.picture(
        title, subtitle, shapes, (places[named], list(map(str, ids))), [key, list(keys)], []
    )
