"""What all filters with pictures share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np

from ..core.arrays import Array
from ..core.domain import Domain, Image
from ..core.errors import TopoHotspotsError, listing
from ..core.footprint import Footprint
from ..core.frame import Frame
from ..drawing.basemap import PIXELS_A_UNIT, Basemap
from ..drawing.maps import Map
from ..drawing.picking import DATED, FIELD_NAMES, ID_NAME, NAMES
from ..drawing.shapes import HOTSPOT_ID, Picture
from ..drawing.to_vtk import to_polydata
from ..io.regions import read_outlines
from ..io.tiles import check_url, sample_tiles
from .arrays import add_arrays
from .base import Filter
from .parameters import File, Flag, Ids, Text

PICTURES_GROUP, MAP_GROUP = "Pictures", "Map Context"
DRAWN: dict[str, Any] = {"group": PICTURES_GROUP, "when": ("Pictures", (1,))}
MAP_SETTINGS = ("outlines", "basemap_url", "basemap_credit")
_MAPPED: dict[str, Any] = DRAWN | {"group": MAP_GROUP}

D = TypeVar("D", bound="Draws")


class Draws(Filter):
    group_order: ClassVar[tuple[str, ...]] = "*", PICTURES_GROUP, MAP_GROUP
    id_name: ClassVar[str] = HOTSPOT_ID
    """The array by which a selection sets the highlight."""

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

    @classmethod
    def _drawing_names(cls) -> list[str]:
        parameters = cls.parameters().items()
        return [
            n for n, p in parameters if p.group in (PICTURES_GROUP, MAP_GROUP) and n != "pictures"
        ]

    @classmethod
    def for_drawing(cls: type[D], settings: Mapping[str, Any]) -> D:
        for name in settings:
            if name not in cls._drawing_names():
                known = listing(cls._drawing_names())
                raise TypeError(f"There is no picture setting {name!r}. Choose from: {known}.")
        return cls(**settings)

    def drawing_settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._drawing_names()}

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """The properties that change, given the arrays of what is selected."""
        ids = arrays.get(cls.id_name, arrays.get(f"{cls.id_name[:-2].lower()}_id", np.zeros(0)))
        return {"Highlight": np.unique(ids[ids >= 0]).astype(int).tolist()}

    drawn: Sequence[Picture] = ()
    """What the picture ports show, for a caller that wants it as figures."""

    def picture_ports(
        self,
        pictures: Sequence[Picture],
        frame: Frame,
        field_names: Sequence[str] = (),
        names: Sequence[str] | Array = (),
    ) -> list[Any]:
        """The pictures, with what a tooltip needs to put their numbers into words."""
        self.drawn, ports = pictures, list(map(to_polydata, pictures))
        facts: dict[str, Any] = {FIELD_NAMES: field_names, DATED: [1] * frame.dated}
        facts |= {ID_NAME: [self.id_name], NAMES: names}
        for data in ports:
            add_arrays(data.GetFieldData(), {name: own for name, own in facts.items() if len(own)})
        return ports

    def map_around(self, places: Array, frame: Frame, trim: bool = False) -> Map:
        """With ``trim``, a few places that lie far off do not widen it."""
        low, high = places.min(axis=0), places.max(axis=0)
        if trim and len(places) > 40:
            few = max(1, 450 / len(places))
            near, far = np.percentile(
                places[:: max(len(places) // 100_000, 1)], [few, 100 - few], axis=0
            )
            slack = (far - near).max() * 0.15
            if (high - low).max() > 2 * (far - near).max() > 0:
                low, high = np.maximum(low, near - slack), np.minimum(high, far + slack)
        pad = (high - low).max() * 0.04 or (1000.0 if frame.projection else 1.0)
        corner, size = np.r_[low - pad, 0], np.r_[high - low + 2 * pad, 1]
        domain = self.keep(
            "around", (*corner, *size, frame), lambda: Image((1, 2, 2), corner, size)
        )
        return self.base_map(domain, frame)

    def base_map(self, domain: Domain, frame: Frame) -> Map:
        # A kept map holds its domain, so the id cannot come to mean another.
        key = id(domain), self.settings_key(*MAP_SETTINGS)
        return self.keep("map", key, lambda: (self._new_map(domain, frame), domain))[0]

    def _new_map(self, domain: Domain, frame: Frame) -> Map:
        footprint = Footprint(domain)
        lines = read_outlines(self.outlines, frame, footprint.bounds) if self.outlines else []
        base = Map(footprint, frame, lines)
        if self.basemap_url:
            base.basemap = self._basemap(self.basemap_url, base)
        return base

    def _basemap(self, url: str, base: Map) -> Basemap | None:
        check_url(url)
        if base.frame.projection is None:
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
        pixels = sample_tiles(url, *base.frame.projection.inverse(*np.meshgrid(*axes)))
        return None if pixels is None else Basemap(pixels, self.basemap_credit)
