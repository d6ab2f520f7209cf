"""What the surveillance jobs share: the groups that events fall into."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.polygons import Polygons
from ....core.grids.footprint import Footprint
from ....core.support import Array, TopoHotspotsError, warn
from ....drawing.shapes import HOTSPOT_ID
from ....io.events.choice import ColumnChoice
from ....io.features import Features, read_features
from ....io.inputs import TIME, Field
from ....io.regions import checked_polygons, region_names
from ....methods.surveillance.groups import Counts, Groups, count_steps
from ...framework.settings import Corners
from ...framework.steps import Input, part, step
from ...reading.analysis.columns import EventPart
from ..settings import HOTSPOT, OVERALL, REGION, GroupSettings, RegionSettings


class Regions(EventPart[RegionSettings]):
    @step
    def by_region(self) -> tuple[Groups, Features, Array]:
        """The regions, the file's features, and the region of each of those."""
        events = self.events
        if self.settings.regions is None:
            raise TopoHotspotsError("There are no regions to group by. Give a file of polygons.")
        features = read_features(self.settings.regions)
        name = self.settings.region_name
        titles = region_names(features, name) if len(features.polygons.feature) else []
        source, shapes = features.table.source, checked_polygons(features, events.frame, titles)
        names = sorted(set(titles), key=lambda text: re.sub(r"\d+", lambda n: n[0].zfill(20), text))
        index = {text: place for place, text in enumerate(names)}
        owner = np.array([index[text] for text in titles])
        order = np.argsort(owner, kind="stable")
        shapes = shapes.take(order)
        shapes = replace(shapes, feature=owner[order][shapes.feature], count=len(names))
        region = shapes.locate(events.x, events.y)
        if (region < 0).all():
            raise TopoHotspotsError(
                f"No event lies in any region of {source}. Give events by latitude and longitude, "
                "or regions in the events' own coordinates."
            )
        if outside := np.count_nonzero(region < 0):
            warn(
                f"{outside:,} of {len(region):,} events lie in no region of {source}, and count "
                "in none."
            )
        return Groups("region", names, region, shapes), features, owner


class Grouping(EventPart[GroupSettings]):
    regions = part(Regions)
    hotspots = Input[Field | None]()

    @property
    def by(self) -> str:
        usual = REGION if self.settings.regions else HOTSPOT if self.hotspots else OVERALL
        return str(self.settings.group_by or usual)

    @step
    def groups(self) -> Groups:
        events, hotspots, by = self.events, self.hotspots, self.by
        if by == OVERALL:
            return Groups.one(events)
        if by == REGION:
            return self.regions.by_region[0]
        if by == HOTSPOT:
            return _hotspot_groups(events, hotspots) if hotspots else self._by_tags()
        if events.category is None:
            raise TopoHotspotsError("The events have no categories. Choose the category column.")
        return Groups("category", events.categories, events.category)

    @step
    def drawn(self) -> Groups | None:
        if self.settings.drawn_area is None:
            return None
        events = self.events
        (x, y) = np.reshape(Corners.numbers(self.settings.drawn_area), (-1, 2)).T
        if projection := events.frame.projection:
            if (np.abs(y) > 90).any():
                raise TopoHotspotsError(
                    "The drawn area has a latitude beyond 90°. Give each corner as its longitude "
                    "and its latitude."
                )
            x, y = projection.forward(x, y)
        shape = Polygons.alike(np.column_stack([x, y])[None])
        if ((inside := shape.locate(events.x, events.y)) < 0).all():
            warn("No event lies in the drawn area. Give each corner as x and y, in that order.")
        return Groups("area", ["Drawn area"], inside, shape)

    @property
    def groupings(self) -> list[Groups]:
        """Each gives series of its own. An event may count in both."""
        return [self.groups, self.drawn] if self.drawn else [self.groups]

    def counts_of(
        self, groupings: Sequence[Groups], events: Events, width: float, asked: bool
    ) -> Counts:
        """Their rows, one after the other."""
        parts = [
            count_steps(events, groups, width, asked, self.settings.gaps) for groups in groupings
        ]
        return replace(parts[0], values=np.concatenate([part.values for part in parts]))

    @property
    def names(self) -> Sequence[str]:
        return [name for groups in self.groupings for name in groups.names]

    def _by_tags(self) -> Groups:
        if not {HOTSPOT_ID, "hotspot_id"} & set(self.job.source.column_names()):
            raise TopoHotspotsError(
                "There are no hotspots to group by. Connect a segmentation to the Hotspots input, "
                "or give its tagged events."
            )
        column = HOTSPOT_ID if HOTSPOT_ID in self.job.source.column_names() else "hotspot_id"
        tagged = self.job.source.read(self.job.values_for(ColumnChoice, category_column=column))
        return _numbered(np.array(tagged.categories, np.int64)[tagged.category], None)


def _numbered(ids: Array, outlines: dict[int, Any] | None) -> Groups:
    count = int(max(ids.max(), *(outlines or [-1]))) + 1
    if ids.max() < 0:
        raise TopoHotspotsError("No event lies in a hotspot. Give both in the same coordinates.")
    shapes = outlines and Polygons.of([outlines.get(id_, []) for id_ in range(count)])
    return Groups("hotspot", [f"Hotspot {id_}" for id_ in range(count)], ids, shapes or None)


def _hotspot_groups(events: Events, field: Field) -> Groups:
    name, frame = field.find((HOTSPOT_ID, None)), field.frame()
    domain = field.domain(name.on_cells)
    ids = np.nan_to_num(field.values(name), nan=-1).astype(np.int64)
    x, y = events.frame.carried_to(frame, events.x, events.y)
    time = events.time if field.metadata("ZAxis") == TIME else None
    z = np.full(len(x), domain.bounds[0, 2]) if time is None else time
    vertices, outlines = domain.nearest(np.column_stack([x, y, z])), None
    footprint = Footprint(domain)
    if not footprint.projected and events.frame.projection == frame.projection:
        outlines = dict(footprint.regions(footprint.rasters(ids.astype(float), ids)[1]))
    return _numbered(np.where(vertices < 0, -1, ids[vertices]), outlines)
