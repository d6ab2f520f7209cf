"""Where on Earth things lie: the geography under a map, and the names in a table."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.geo.polygons import Polygons
from ...core.geo.projection import DEGREES
from ...core.support import Array, warn
from ...drawing.geography import BORDERS, COAST, Geography
from ...drawing.maps import Map
from ...drawing.world import graticule
from ...io import atlas
from ...io.features import read_features
from ...io.regions import checked_polygons, region_names

_COASTS_FROM, _COARSE_COASTS_FROM, _STATES_UP_TO, _ONE_PLACE_UP_TO = 1.2e4, 8e5, 6e6, 1.5e6
"""Widths of a map, in metres. The finest shoreline is true to about a kilometre."""


def geography_of(base: Map) -> Geography | None:
    """Under street tiles, only the degrees are added."""
    if base.chart is None or base.footprint.axes != [0, 1]:
        return None
    world, width = Geography(base.flat_plot, base.chart), base.width
    places, sources = (world.longitude, world.latitude), []
    if base.basemap is None and width >= _COASTS_FROM:
        if (land := atlas.land_share(*places)) is not None:
            world.add_water(land)
            for kind in list(BORDERS)[(width > _STATES_UP_TO) + base.is_world :]:
                world.add_lines(atlas.borders(kind, *places), *BORDERS[kind])
            sources += ["GSHHG"] * bool(world.over)
        elif width >= _COARSE_COASTS_FROM:
            world.add_lines(atlas.coarse_coasts(), COAST, 0.9)
            sources += ["VTK's coasts"] * bool(world.over)
    if base.is_world:
        world.under.append(graticule(base.plot, base.middle))
    elif not base.has_straight_degrees:
        world.add_graticule()
    if base.basemap is None and not base.is_world and (towns := atlas.towns()):
        world.add_towns(towns)
        sources.append("GeoNames (CC BY 4.0)")
        if width <= _ONE_PLACE_UP_TO:
            middle = base.chart.inverse(*base.bounds.mean(axis=0)[:, None])
            world.notes.append(f"Centre: {towns.name_of(*middle, country=True)[0]}.")
    world.notes += [f"Map data: {', '.join(sources)}."] * bool(sources)
    return world


def _named_regions(job: Any) -> tuple[Polygons, list[str]] | None:
    if not job.settings.regions:
        return None
    features = read_features(job.settings.regions)
    names = (
        region_names(features, job.settings.region_name) if len(features.polygons.feature) else []
    )
    return checked_polygons(features, job.frame, names), names


def with_places(job: Any, table: dict[str, Array]) -> dict[str, Array]:
    """The table as it is, if nothing is known that could name a place."""
    projection = job.frame.projection
    regions = job.cached(_named_regions)
    x = table["x"]
    y = table["y"]
    x, y = DEGREES.inverse(x, y) if job.frame.on_sphere else (x, y)
    towns = atlas.towns() if projection else None
    if not (towns or regions):
        return table
    index = regions[0].locate(x, y) if regions else np.full(len(x), -1)
    if regions and len(x) and (index < 0).all():
        warn(
            "Nothing that was found lies in any of the regions. Check that they cover the "
            "data, in degrees or in its own coordinates."
        )
    names = np.array([*(regions[1] if regions else ()), ""], object)[index]
    if towns and projection and (rest := index < 0).any():
        names[rest] = towns.name_of(*projection.inverse(x[rest], y[rest]))
    return table | {"place": names}
