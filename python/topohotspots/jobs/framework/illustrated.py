"""What the jobs share that give pictures and tables: their names, and the map under them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from ...core.geo.frame import Frame
from ...core.grids.domain import Domain, Image
from ...core.grids.footprint import Footprint
from ...core.grids.series import step_at
from ...core.support import Array, TopoHotspotsError
from ...drawing.basemap import PIXELS_A_UNIT, Basemap
from ...drawing.maps import Map
from ...drawing.shapes import Picture
from ...io.regions import read_outlines
from ...io.tiles import check_url, sample_tiles
from .places import geography_of
from .shared_settings import MapSettings
from .steps import Analysis, step

Table = dict[str, Array]
MapArea = tuple[Domain | tuple[float, ...], Frame]
"""What a map shows: a field's domain, or a box's west, south, width and height."""


M = TypeVar("M", bound=MapSettings, covariant=True)
J = TypeVar("J", bound="Illustrated[Any]")


class Illustrated(Analysis[M]):
    picture_names: ClassVar[tuple[str, ...]]
    further_pictures: ClassVar[tuple[str, ...]] = ()
    """They take work of their own, so they are drawn only by name."""
    table_names: ClassVar[tuple[str, ...]] = ()
    """Each is the name of a file, and with ``_table`` after it, of an attribute."""
    time_columns: ClassVar[tuple[str, ...]] = "time", "last_time"
    # Each job gives these as properties or steps.
    frame: Any
    map_area: Any
    times: Any = None
    peak_step: Any = 0
    id_names: Any = ()
    field_names: Any = ()
    readouts: Any = None

    def __getstate__(self) -> dict[str, Any]:
        """A step named "…artist" may hold functions, which do not pickle. It is made again."""
        kept = {key: step for key, step in self._cache.items() if not str(key).endswith("artist")}
        return vars(self) | {"_cache": kept}

    def picture(self, name: str, step: int) -> Picture:
        """Unless a job draws them together, each comes from its method ``NAME_picture``."""
        return getattr(self, f"{name}_picture")(step)

    def draw(self, names: Sequence[str] = (), step: int | None = None) -> list[Picture]:
        """By default all pictures, at the step of the highest value."""
        step = self.peak_step if step is None else step
        return [self.picture(name, step) for name in names or self.picture_names]

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)

    def table(self, name: str) -> Table:
        return dict(getattr(self, f"{name}_table"))

    @property
    def highlighted(self) -> tuple[int, ...]:
        return tuple(id_ for id_ in self.settings.highlight or () if 0 <= id_ < self.id_count)

    @property
    def id_count(self) -> int:
        return len(self.id_names)

    @step
    def footprint(self) -> Footprint:
        area = self.map_area[0]
        if isinstance(area, tuple):
            area = Image((1, 2, 2), np.r_[area[:2], 0], np.r_[area[2:], 1])
        along = getattr(self.settings, "map_axis", "Z")
        return Footprint(area, "XYZ".index(along) if along != "Z" and self.has_sides else 2)

    @property
    def has_sides(self) -> bool:
        """Whether a map can look along x or y."""
        area, frame = self.map_area
        return isinstance(area, Domain) and area.dimension == 3 and not frame.on_sphere

    def from_above(self: J) -> J:
        """For what must lie on the ground, such as GeoJSON."""
        return self if not self.base_map.from_the_side else self.with_settings(map_axis=None)

    @step
    def base_map(self) -> Map:
        footprint, frame = self.footprint, self.map_area[1]
        file = self.settings.outlines
        if footprint.projected and footprint.along != 2 and (file or self.settings.basemap_url):
            raise TopoHotspotsError(
                "Outlines and a basemap lie on the ground, and this map looks from the side. "
                "Clear them, or leave the map axis at Z."
            )
        lines = read_outlines(file, frame, footprint.bounds) if file else []
        if (middle := getattr(self.settings, "central_longitude", None)) is not None:
            frame = replace(frame, central_longitude=(middle + 180) % 360 - 180)
        base = Map(footprint, frame, lines)
        base.contour_count = getattr(self.settings, "contour_count", None)
        if self.settings.basemap_url:
            base.basemap = self._basemap(self.settings.basemap_url, base)
        base.geography = geography_of(base) if self.settings.coasts_and_towns else None
        return base

    def _basemap(self, url: str, base: Map) -> Basemap | None:
        check_url(url)
        if base.chart is None:
            raise TopoHotspotsError(
                "A basemap needs to know where on Earth the data lies. "
                "Read the events by latitude and longitude, or clear the basemap URL."
            )
        if not self.settings.basemap_credit:
            raise TopoHotspotsError(
                "A basemap must name its source. Set the basemap credit to the text that the "
                "tiles' owner asks for."
            )
        axes = []
        for scale in (base.plot.x, base.plot.y):
            count = round((scale.end - scale.start) * PIXELS_A_UNIT)
            axes.append(scale.low + (np.arange(count) + 0.5) / count * (scale.high - scale.low))
        pixels = sample_tiles(url, *base.chart.inverse(*np.meshgrid(*axes)))
        return None if pixels is None else Basemap(pixels, self.settings.basemap_credit)


def area_around(places: Array, frame: Frame, trim: bool = False) -> MapArea:
    """With ``trim``, a few places that lie far off do not widen it."""
    low, high = places.min(axis=0), places.max(axis=0)
    if trim and len(places) > 40:
        few, sample = max(1, 450 / len(places)), places[:: max(len(places) // 100_000, 1)]
        near, far = np.percentile(sample, [few, 100 - few], axis=0)
        slack = (far - near).max() * 0.15
        if (high - low).max() > 2 * (far - near).max() > 0:
            low, high = np.maximum(low, near - slack), np.minimum(high, far + slack)
    pad = (high - low).max() * 0.04 or (1000.0 if frame.projection else 1.0)
    return (*(low - pad), *(high - low + 2 * pad)), frame
