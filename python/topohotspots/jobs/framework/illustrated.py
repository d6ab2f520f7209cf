"""What the jobs share that give pictures and tables: their settings, and the map under them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...core.geo.frame import Frame
from ...core.grids.domain import Domain, Image
from ...core.grids.footprint import Footprint
from ...core.grids.series import step_at
from ...core.support.arrays import Array
from ...core.support.errors import TopoHotspotsError
from ...drawing.basemap import PIXELS_A_UNIT, Basemap
from ...drawing.classes import BY_HAND, EQUAL_COUNT, METHODS, class_breaks
from ...drawing.maps import Map
from ...drawing.shapes import Picture
from ...io.regions import read_outlines
from ...io.tiles import check_url, sample_tiles
from .places import geography_of
from .settings import Choice, File, Flag, Ids, Integer, OptionalNumber, Text, Values
from .steps import Analysis, step

PICTURES_GROUP, MAP_GROUP = "Pictures", "Map Context"
DRAWN: dict[str, Any] = {"group": PICTURES_GROUP, "when": ("Pictures", (1,))}
_MAPPED: dict[str, Any] = DRAWN | {"group": MAP_GROUP}
_LOOK: dict[str, Any] = {"group": PICTURES_GROUP}
Table = dict[str, Array]
MapArea = tuple[Domain | tuple[float, ...], Frame]
"""What a map shows: a field's domain, or a box's west, south, width and height."""


class Illustrated(Analysis):
    group_order: ClassVar[tuple[str, ...]] = "*", PICTURES_GROUP, MAP_GROUP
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

    pictures = Flag(True, "Draw the pictures.", group=PICTURES_GROUP, advanced=True)
    highlight = Ids(
        "Ids to highlight in every picture. In ParaView, a selection sets them.",
        group=PICTURES_GROUP,
        advanced=True,
    )
    outlines = File("geojson json", "GeoJSON", "Borders or roads to draw on the map.", **_MAPPED)
    basemap_url = Text(
        "A tile server to draw under the map, as https://HOST/{z}/{x}/{y}.png. The server learns "
        "which area you look at. Unset, nothing is fetched.",
        **_MAPPED,
    )
    basemap_credit = Text("The credit that the tiles' owner asks for.", **_MAPPED)
    geography = Flag(
        True,
        "Draw coasts, borders and towns on maps of data in degrees. It needs no network.",
        advanced=True,
        **_MAPPED,
    )

    def __getstate__(self) -> dict[str, Any]:
        """A step named "…artist" may hold functions, which do not pickle. It is made again."""
        kept = {key: step for key, step in self._cache.items() if not str(key).endswith("artist")}
        return vars(self) | {"_cache": kept}

    def picture(self, name: str, step: int) -> Picture:
        raise NotImplementedError

    def draw(self, names: Sequence[str] = (), step: int | None = None) -> list[Picture]:
        """By default all pictures, at the step of the highest value."""
        step = self.peak_step if step is None else step
        return [self.picture(name, step) for name in names or self.picture_names]

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)

    def table(self, name: str) -> Table:
        return dict(getattr(self, f"{name}_table"))

    def highlighted(self, count: int) -> tuple[int, ...]:
        return tuple(id_ for id_ in self.highlight or () if 0 <= id_ < count)

    @step
    def footprint(self) -> Footprint:
        area = self.map_area[0]
        if isinstance(area, tuple):
            area = Image((1, 2, 2), np.r_[area[:2], 0], np.r_[area[2:], 1])
        return Footprint(area)

    @step
    def base_map(self) -> Map:
        footprint, frame = self.footprint, self.map_area[1]
        lines = read_outlines(self.outlines, frame, footprint.bounds) if self.outlines else []
        if (middle := getattr(self, "central_longitude", None)) is not None:
            frame = replace(frame, central_longitude=(middle + 180) % 360 - 180)
        base = Map(footprint, frame, lines)
        base.contour_count = getattr(self, "contour_count", None)
        if self.basemap_url:
            base.basemap = self._basemap(self.basemap_url, base)
        base.geography = geography_of(base) if self.geography else None
        return base

    def _basemap(self, url: str, base: Map) -> Basemap | None:
        check_url(url)
        if base.chart is None:
            raise TopoHotspotsError(
                "A basemap needs to know where on Earth the data lies. "
                "Read the events by latitude and longitude, or clear the basemap URL."
            )
        if not self.basemap_credit:
            raise TopoHotspotsError(
                "A basemap must name its source. Set the basemap credit to the text that the "
                "tiles' owner asks for."
            )
        axes = []
        for scale in (base.plot.x, base.plot.y):
            count = round((scale.end - scale.start) * PIXELS_A_UNIT)
            axes.append(scale.low + (np.arange(count) + 0.5) / count * (scale.high - scale.low))
        pixels = sample_tiles(url, *base.chart.inverse(*np.meshgrid(*axes)))
        return None if pixels is None else Basemap(pixels, self.basemap_credit)


class OnWorldMap(Analysis):
    """A job whose map may be of the whole world."""

    central_longitude = OptionalNumber(
        "The longitude in the middle of a world map. Unset, 0, or for events one that suits them.",
        advanced=True,
        **_MAPPED,
    )


class Contoured(Analysis):
    """A job whose map shades a field."""

    contour_count = Integer(
        None,
        "How many contour lines the map has. Unset (0 in ParaView), seven, or on the sphere some "
        "round values.",
        minimum=1,
        maximum=100,
        **DRAWN,
    )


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


def classes_choice(default: str) -> Choice:
    about = (
        "How values are sorted into colours. With Ramp, Exponential and Logarithmic, classes hold "
        "ever more values from the top down. They are the same at every time step."
    )
    return Choice(default, METHODS, about, **_LOOK)


class Classed(Illustrated):
    """A job that sorts values into colour classes."""

    classes = classes_choice(EQUAL_COUNT)
    class_count = Integer(
        7, "How many colours.", minimum=2, maximum=12, when=("Classes", METHODS[:-1]), **_LOOK
    )
    class_breaks = Values(
        "The values at which the colour changes.", when=("Classes", (BY_HAND,)), **_LOOK
    )

    def breaks_of(self, values: Array) -> Array:
        return class_breaks(values, self.classes, self.class_count, self.class_breaks)
