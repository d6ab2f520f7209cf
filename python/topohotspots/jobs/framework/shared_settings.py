"""The settings that many jobs have: of maps, of colour classes and of streams."""

from __future__ import annotations

from typing import Any, ClassVar

from ...core.support import Array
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
_IN_SPACE = Fact(
    "the field has three dimensions of space, and lies on no sphere", lambda job: job.has_sides
)


def drawn(when: Condition | None = None, group: str = PICTURES_GROUP) -> dict[str, Any]:
    """The options of a setting that only the pictures show."""
    is_drawn = Is("pictures", True)
    return {"group": group, "when": is_drawn & when if when else is_drawn}


class MapSettings(Settings):
    group_order: ClassVar[tuple[str, ...]] = "*", PICTURES_GROUP, MAP_GROUP

    pictures = Flag(True, group=PICTURES_GROUP, advanced=True, paraview_only=True).about(
        "Draw the pictures."
    )
    highlight = Ids(
        group=PICTURES_GROUP,
        advanced=True,
        when=Fact("the pictures have such an id", lambda job: job.highlighted),
    ).about("Ids to highlight in every picture. In ParaView, a selection sets them.")
    outlines = File("geojson json", "GeoJSON", **drawn(group=MAP_GROUP)).about(
        "Borders or roads to draw on the map."
    )
    basemap_url = Text(**drawn(group=MAP_GROUP)).about(
        "A tile server to draw under the map, as https://HOST/{z}/{x}/{y}.png. The server learns "
        "which area you look at. Unset, nothing is fetched."
    )
    basemap_credit = Text(**drawn(Given("basemap_url"), MAP_GROUP)).about(
        "The credit that the tiles' owner asks for."
    )
    coasts_and_towns = Flag(True, advanced=True, **drawn(ON_EARTH, MAP_GROUP)).about(
        "Draw coasts, borders and towns on maps of data in degrees. It needs no network."
    )


class WorldMapSettings(Settings):
    central_longitude = OptionalNumber(advanced=True, **drawn(_OF_THE_WORLD, MAP_GROUP)).about(
        "The longitude in the middle of a world map. Unset, 0, or for events one that suits them."
    )


class SideSettings(Settings):
    map_axis = Choice("Z", ("X", "Y", "Z"), **drawn(_IN_SPACE)).about(
        "The axis along which the map looks through a 3D field."
    )


class ContourSettings(Settings):
    contour_count = Integer(None, minimum=1, maximum=100, **drawn()).about(
        "How many contour lines the map has. Unset (0 in ParaView), seven, or on the sphere some "
        "round values."
    )


class PlaceNameSettings(Settings):
    regions = File(*SHAPES, group="Map Context").about(
        "Polygons whose names go into the tables' place column. Unset, or outside them, a place is "
        "named by its nearest town."
    )
    region_name = Text(group="Map Context", advanced=True, when=Given("regions")).about(
        "The property that names a region. Unset, the one that tells the most apart."
    )


def classes_choice(default: str) -> Choice:
    return Choice(default, METHODS, **_LOOK).about(
        "How values are sorted into colours. With Ramp, Exponential and Logarithmic, classes hold "
        "ever more values from the top down. They are the same at every time step."
    )


class ClassSettings(MapSettings):
    classes = classes_choice(EQUAL_COUNT)
    class_count = Integer(
        7, minimum=2, maximum=12, when=Is("classes", *METHODS[:-1]), **_LOOK
    ).about("How many colours.")
    class_breaks = Values(when=Is("classes", BY_HAND), **_LOOK).about(
        "The values at which the colour changes."
    )

    def breaks_of(self, values: Array) -> Array:
        return class_breaks(values, self.classes, self.class_count, self.class_breaks)


class StreamSettings(Settings):
    """Of the jobs that can take a stream: one step at a time, and never a past one."""

    streaming = Choice(None, (ON, OFF), group="Stream", advanced=True, paraview_only=True).about(
        "Take each step as it comes, and never ask for a past one. Unset, it is on in Catalyst."
    )
    checkpoint = Text(group="Stream", advanced=True, paraview_only=True).about(
        "A folder in which a stream saves itself at each step, and from which a restart goes on."
    )
