"""What the surveillance filters share: events, and the groups that they fall into."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.footprint import Footprint
from ..core.polygons import Polygons
from ..core.surveillance.groups import Groups
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.surveillance.marks import GROUP_ID
from ..io.features import Features, format_faults, read_features
from ..io.values.text import as_text, clean, words
from .arrays import frame_of
from .draws import Draws
from .event_data import ReadsColumns, attributes_of, events_from_data
from .field_data import FieldName, domain_of, find_field
from .parameters import Choice, File, Text
from .ports import Input
from .series_data import is_cube

OVERALL, REGION, CATEGORY, HOTSPOT = "Overall", "Region", "Category", "Hotspot"
GROUPS = "Groups"
EVENTS = Input("Input", ("vtkDataSet", "vtkTable"), "Events: any point set or table.")
HOTSPOTS = Input("Hotspots", ("vtkDataSet",), "A field with HotspotId, to group by.", True)
SHAPES = "geojson json gpkg shp zip", "Polygons"


def changes(data: Any) -> Any:
    """A key that differs for other data, and for this data once it has changed."""
    return data.GetMTime() if hasattr(data, "GetMTime") else id(data)


class ByRegion(Draws, ReadsColumns):
    id_name = GROUP_ID

    regions = File(
        *SHAPES, "A file of polygons, in degrees or in the events' coordinates.", group=GROUPS
    )
    region_name = Text(
        "The property that names a region; polygons of one name are one region. Unset, the one "
        "that tells the most apart.",
        group=GROUPS,
    )

    def events_in(self, data: Any) -> Events:
        key = changes(data), self.column_choice()
        return self.keep("events", key, lambda: events_from_data(data, self.column_choice()))

    def region_groups(self, events: Events) -> tuple[Groups, Features, Array]:
        if self.regions is None:
            raise TopoHotspotsError("There are no regions to group by. Give a file of polygons.")
        key = events, self.settings_key("regions", "region_name")
        return self.keep("regions", key, lambda: _regions(self.regions, self.region_name, events))


class Grouped(ByRegion):
    group_by = Choice(
        None,
        (OVERALL, REGION, CATEGORY, HOTSPOT),
        "What gets a series of its own. Unset, the regions or hotspots if there are any.",
        group=GROUPS,
    )

    def given_inputs(self) -> list[Any]:
        connected = map(self.GetNumberOfInputConnections, range(len(self.inputs)))
        return [self.upstream(port).data() if on else None for port, on in enumerate(connected)]

    def groups_of(self, data: Any, hotspots: Any) -> Groups:
        events = self.events_in(data)
        by = self.group_by or (REGION if self.regions else OVERALL if hotspots is None else HOTSPOT)
        if by == REGION:
            return self.region_groups(events)[0]
        key = events, by, changes(hotspots)
        return self.keep("groups", key, lambda: self._groups(by, events, data, hotspots))

    def _groups(self, by: str, events: Events, data: Any, hotspots: Any) -> Groups:
        if by == OVERALL:
            return Groups.one(events)
        if by == CATEGORY:
            return Groups("category", events.categories, category_codes(events))
        if hotspots is not None:
            return _hotspot_groups(events, hotspots)
        if not attributes_of(data).HasArray(HOTSPOT_ID):
            raise TopoHotspotsError(
                "There are no hotspots to group by. Connect a segmentation to the Hotspots input, "
                "or give its tagged events."
            )
        tagged = events_from_data(data, replace(self.column_choice(), category_column=HOTSPOT_ID))
        return _numbered(np.array(tagged.categories, int)[tagged.category], None)


def category_codes(events: Events) -> Array:
    if events.category is None:
        raise TopoHotspotsError("The events have no categories. Choose the category column.")
    return events.category


def _numbered(ids: Array, outlines: dict[int, Any] | None) -> Groups:
    count = int(max(ids.max(), *(outlines or [-1]))) + 1
    if ids.max() < 0:
        raise TopoHotspotsError("No event lies in a hotspot. Give both in the same coordinates.")
    shapes = outlines and Polygons.of([outlines.get(id_, []) for id_ in range(count)])
    return Groups("hotspot", [f"Hotspot {id_}" for id_ in range(count)], ids, shapes or None)


def _hotspot_groups(events: Events, field: Any) -> Groups:
    name: FieldName = find_field(field, (HOTSPOT_ID, None))
    domain, ids = (
        domain_of(field, name.on_cells),
        np.nan_to_num(name.values(field), nan=-1).astype(int),
    )
    x, y, own, theirs = events.x, events.y, events.frame.projection, frame_of(field).projection
    if own and theirs and own != theirs:
        x, y = theirs.forward(*own.inverse(x, y))
    z = np.full(len(x), domain.bounds[0, 2])
    if is_cube(field, None) and events.time is not None:
        z = events.time
    vertices, outlines = domain.nearest(np.column_stack([x, y, z])), None
    if not (footprint := Footprint(domain)).projected and own == theirs:
        outlines = dict(footprint.regions(footprint.rasters(ids.astype(float), ids)[1]))
    return _numbered(np.where(vertices < 0, -1, ids[vertices]), outlines)


def _names(features: Features, wanted: str | None) -> list[str]:
    def texts(name: str) -> list[str]:
        return [clean(as_text(value)) for value in features.column(name)]

    def merit(name: str) -> tuple[bool, bool, int]:
        own = texts(name)
        return all(own), "name" in words(name) and len(set(own)) == len(own), len(set(own))

    # Fractions are measures, not names.
    fit = [name for name in features.table.names if not re.search(r"^[-\d]+\.\d", texts(name)[0])]
    name = wanted or max(fit, key=merit, default=None)
    found = texts(name) if name else []
    if not wanted and (not all(found) or len(set(found)) <= len(features.polygons) / 2):
        return [f"Region {index}" for index in range(len(features.polygons))]
    return [f"{name} {text}" for text in found] if all(map(str.isdigit, found)) else found


def _regions(path: Any, name: str | None, events: Events) -> tuple[Groups, Features, Array]:
    """The regions, the file's features, and the region of each of those."""
    features = read_features(path)
    source = features.table.source
    if not len(features.polygons.feature):
        raise TopoHotspotsError(f"{source} has no polygons. Give a file that has some.")
    titles = _names(features, name)
    if faults := features.polygons.faults():
        raise TopoHotspotsError(
            f"{source} has broken polygons: {format_faults(faults, titles)}. Repair or remove them, "
            "as with Fix Geometries in QGIS."
        )
    names = sorted(set(titles), key=lambda text: re.sub(r"\d+", lambda n: n[0].zfill(20), text))
    index = {text: place for place, text in enumerate(names)}
    owner = np.array([index[text] for text in titles])
    order = np.argsort(owner, kind="stable")
    shapes = features.mapped(events.frame).polygons.take(order)
    shapes = replace(shapes, feature=owner[order][shapes.feature], count=len(names))
    region = shapes.locate(events.x, events.y)
    if (region < 0).all():
        raise TopoHotspotsError(
            f"No event lies in any region of {source}. Give events by latitude and longitude, or "
            "regions in the events' own coordinates."
        )
    return Groups("region", names, region, shapes), features, owner
