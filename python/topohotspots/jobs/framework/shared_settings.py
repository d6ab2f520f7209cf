"""The settings that many jobs have: of maps, of colour classes and of streams."""

from __future__ import annotations

from typing import Any, ClassVar

from ...core.support.arrays import Array
from ...drawing.classes import BY_HAND, EQUAL_COUNT, METHODS, class_breaks
from .conditions import Condition, Fact, Given, Is
from .settings import (
    OFF,
    ON,
    Choice,
    File,
    Flag,
    Ids,
    Integer,
    OptionalNumber,
    Settings,
    Text,
    Values,
)

PICTURES_GROUP, MAP_GROUP = "Pictures", "Map Context"
SHAPES = "geojson json gpkg shp zip", "Polygons"
_LOOK: dict[str, Any] = {"group": PICTURES_GROUP}
ON_EARTH = Fact("the data has latitude and longitude", lambda job: job.frame.projection)
_OF_THE_WORLD = Fact("the map is of the whole world", lambda job: job.base_map.is_world)


def drawn(when: Condition | None = None, group: str = PICTURES_GROUP) -> dict[str, Any]:
    """The options of a setting that only the pictures show."""
    is_drawn = Is("pictures", True)
    return {"group": group, "when": is_drawn & when if when else is_drawn}


class MapSettings(Settings):
    group_order: ClassVar[tuple[str, ...]] = "*", PICTURES_GROUP, MAP_GROUP

    pictures = Flag(
        True, "Draw the pictures.", group=PICTURES_GROUP, advanced=True, paraview_only=True
    )
    highlight = Ids(
        "Ids to highlight in every picture. In ParaView, a selection sets them.",
        group=PICTURES_GROUP,
        advanced=True,
        when=Fact("the pictures have such an id", lambda job: job.highlighted),
    )
    outlines = File(
        "geojson json", "GeoJSON", "Borders or roads to draw on the map.", **drawn(group=MAP_GROUP)
    )
    basemap_url = Text(
        "A tile server to draw under the map, as https://HOST/{z}/{x}/{y}.png. The server learns "
        "which area you look at. Unset, nothing is fetched.",
        **drawn(group=MAP_GROUP),
    )
    basemap_credit = Text(
        "The credit that the tiles' owner asks for.", **drawn(Given("basemap_url"), MAP_GROUP)
    )
    coasts_and_towns = Flag(
        True,
        "Draw coasts, borders and towns on maps of data in degrees. It needs no network.",
        advanced=True,
        **drawn(ON_EARTH, MAP_GROUP),
    )


class WorldMapSettings(Settings):
    central_longitude = OptionalNumber(
        "The longitude in the middle of a world map. Unset, 0, or for events one that suits them.",
        advanced=True,
        **drawn(_OF_THE_WORLD, MAP_GROUP),
    )


class ContourSettings(Settings):
    contour_count = Integer(
        None,
        "How many contour lines the map has. Unset (0 in ParaView), seven, or on the sphere some "
        "round values.",
        minimum=1,
        maximum=100,
        **drawn(),
    )


class PlaceNameSettings(Settings):
    regions = File(
        *SHAPES,
        "Polygons whose names go into the tables' place column. Unset, or outside them, a place is "
        "named by its nearest town.",
        group="Map Context",
    )
    region_name = Text(
        "The property that names a region. Unset, the one that tells the most apart.",
        group="Map Context",
        advanced=True,
        when=Given("regions"),
    )


def classes_choice(default: str) -> Choice:
    about = (
        "How values are sorted into colours. With Ramp, Exponential and Logarithmic, classes hold "
        "ever more values from the top down. They are the same at every time step."
    )
    return Choice(default, METHODS, about, **_LOOK)


class ClassSettings(MapSettings):
    classes = classes_choice(EQUAL_COUNT)
    class_count = Integer(
        7, "How many colours.", minimum=2, maximum=12, when=Is("classes", *METHODS[:-1]), **_LOOK
    )
    class_breaks = Values(
        "The values at which the colour changes.", when=Is("classes", BY_HAND), **_LOOK
    )

    def breaks_of(self, values: Array) -> Array:
        return class_breaks(values, self.classes, self.class_count, self.class_breaks)


class StreamSettings(Settings):
    """Of the jobs that can take a stream: one step at a time, and never a past one."""

    streaming = Choice(
        None,
        (ON, OFF),
        "Take each step as it comes, and never ask for a past one. Unset, it is on in Catalyst.",
        group="Stream",
        advanced=True,
        paraview_only=True,
    )
    checkpoint = Text(
        "A folder in which a stream saves itself at each step, and from which a restart goes on.",
        group="Stream",
        advanced=True,
        paraview_only=True,
    )
