"""What all filters with pictures share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.domain import Domain
from ..core.errors import TopoHotspotsError, listing
from ..core.footprint import Footprint
from ..core.frame import Frame
from ..drawing.basemap import PIXELS_A_UNIT, Basemap
from ..drawing.maps import Map
from ..drawing.picking import DATED, FIELD_NAMES
from ..drawing.shapes import Picture
from ..drawing.to_vtk import to_polydata
from ..io.regions import read_outlines
from ..io.tiles import check_url, sample_tiles
from .arrays import add_arrays
from .base import Filter
from .parameters import File, Flag, Ids, Text

PICTURES_GROUP, MAP_GROUP = "Pictures", "Map Context"
DRAWN: dict[str, Any] = {"group": PICTURES_GROUP, "when": ("Pictures", (1,))}
MAP_SETTINGS = ("outlines", "basemap_url", "basemap_credit")
_MAPPED = DRAWN | {"group": MAP_GROUP}

D = TypeVar("D", bound="Draws")


class Draws(Filter):
    pictures = Flag(True, "Draw the pictures.", group=PICTURES_GROUP, advanced=True)
    highlight = Ids(
        "Ids of the hotspots to highlight in every picture. In ParaView, a selection sets it.",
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

    drawn: Sequence[Picture] = ()
    """What the picture ports show, for a caller that wants it as figures."""

    def picture_ports(
        self, pictures: Sequence[Picture], frame: Frame, field_names: Sequence[str] = ()
    ) -> list[vtkPolyData]:
        self.drawn = pictures
        return [picture_data(picture, frame, field_names) for picture in pictures]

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


def picture_data(picture: Picture, frame: Frame, field_names: Sequence[str] = ()) -> vtkPolyData:
    """A picture, with what a tooltip needs to put its numbers into words."""
    data = to_polydata(picture)
    facts = {FIELD_NAMES: field_names, DATED: [1] * frame.dated}
    add_arrays(data.GetFieldData(), {name: values for name, values in facts.items() if values})
    return data
