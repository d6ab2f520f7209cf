"""The whole history of many places in one picture."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, listing, warn
from ..core.frame import Frame
from ..core.lazy import sparse
from ..core.series import step_at
from ..core.timeline.arrangement import Arrangement, flows_between
from ..core.timeline.hierarchy import COLUMNS, KINDS, ROOT, Hierarchy, build_hierarchy
from ..core.timeline.orders import HILBERT, LINKAGES, METHODS, Rules
from ..core.timeline.places import Places, binned_events, binned_places
from ..drawing.places import comparison, detail, place_map
from ..drawing.places.matrix import DRILL_ID, PLACE_ID, Matrix, pixels_of
from ..drawing.shapes import HOTSPOT_ID, Picture
from ..drawing.to_vtk import to_image
from ..io.events.choice import ColumnChoice
from ..io.places import Layout, read_flows, to_places
from .arrays import dated_table, stamp
from .base import Promise
from .coloring import Classed, classes_choice
from .draws import DRAWN
from .event_data import events_from_data, table_of
from .graph_data import PEAK_TIME
from .parameters import Choice, FieldArray, File, Flag, Integer, Number, Quantity, Text, Texts, Time
from .place_data import binned_field, default_cell, holds_places, places_from_polydata
from .ports import Input, Output
from .stepped import Fields

PICTURES = ("map", "timeline", "detail", "orders", "selection")
_PLACES, _ORDER = "Places", "Ordering"


@dataclass(frozen=True, eq=False)
class Projected:
    arranged: Arrangement
    hotspots: Any
    """Sparse, places on show × steps: one more than the id of the hotspot there."""

    @property
    def times(self) -> Array:
        return self.arranged.tree.times

    @property
    def frame(self) -> Frame:
        return self.arranged.tree.places.frame

    def table(self, name: str) -> dict[str, Array]:
        arranged = self.arranged
        if name == "scores":
            return arranged.comparison.scores
        return arranged.table() if name == "places" else arranged.trendsetters()

    def tables(self) -> dict[str, dict[str, Array]]:
        return {name: self.table(name) for name in ("places", "scores", "trendsetters")}


class ProjectedTimeline(Classed):
    """Put places in a row that keeps neighbours together, and let time run down from it."""

    label = "Projected Timeline"
    paper = "Franke et al. (2021), section 3"
    id_name = PLACE_ID
    inputs = (
        Input(
            "Input", ("vtkDataSet", "vtkTable"), "Places with series, events, or a field over time."
        ),
        Input("Hotspots", ("vtkDataSet",), "A tracking's Hotspots, to draw on the matrix.", True),
    )
    outputs = (
        Output("Places", "vtkTable", "The places on show, in their order.", hidden=True),
        Output("Scores", "vtkTable", "The quality of every order of the subtree.", hidden=True),
        Output("Trendsetters", "vtkTable", "Places that lead their neighbours.", hidden=True),
        Output("Matrix", "vtkImageData", "The timeline's pixels.", hidden=True, within="Timeline"),
        Output("Map", "vtkPolyData", "The places at the current time.", "HotspotMapView"),
        Output("Timeline", "vtkPolyData", "All around the matrix.", "HotspotTimelineView"),
        Output("Detail", "vtkPolyData", "The nexus and the places around it.", "HotspotChartView"),
        Output("Orders", "vtkPolyData", "Every order beside the current one.", "HotspotChartView"),
        Output(
            "Selection", "vtkPolyData", "The detail's places in every order.", "HotspotChartView"
        ),
    )

    order = Choice(
        HILBERT,
        METHODS,
        "Two curves; clustering by distance, with six linkages; clustering by flows or by dynamic "
        "time warping; the first passing of the threshold; or for each subtree, whichever of the "
        "first eight has the highest M1 + M2.",
    )
    subtree = Text("The place to drill down to: a name, or a path such as New York/Kings.")
    level = Integer(
        None, "The level to show, from 1 at the top. Unset (0 in ParaView), the lowest.", minimum=1
    )
    hierarchy = Choice(
        COLUMNS,
        KINDS,
        "The input's own levels, nested grid cells, clusters, or none.",
        group=_PLACES,
    )
    cell_size = Quantity(
        "Sum up the input in square cells of this size. Events and fields always are; unset (0 in "
        "ParaView), in about 48 across.",
        group=_PLACES,
    )
    time_step = Quantity(
        "The time that one row sums up. Unset (0 in ParaView), the input's own.", group=_PLACES
    )
    scalars = FieldArray(
        "For a field: its array. Unset, the active scalars.",
        group=_PLACES,
        advanced=True,
    )
    rate_per = Number(
        100_000.0,
        "If places have a population: for how many a value is given.",
        minimum=1,
        group=_PLACES,
        advanced=True,
    )
    level_orders = Texts(
        "Orders for single levels, from the top. The rest take Order.", group=_ORDER, advanced=True
    )
    optimal_leaves = Flag(
        False, "Turn each cluster so that neighbours in the row are nearest.", group=_ORDER
    )
    linkage = Choice("Average", LINKAGES, "For Flow and DTW.", group=_ORDER, advanced=True)
    flows = File(
        "csv tsv txt gz xlsx",
        "Flows",
        "For Flow: a table of from, to and amount, by name; or a square one.",
        group=_ORDER,
        advanced=True,
    )
    threshold = Number(
        None,
        "For First Passing and the trendsetters. Unset (0 in ParaView), the upper quartile of the "
        "positive values.",
        minimum=0,
        group=_ORDER,
    )
    neighbors = Integer(
        None,
        "k of the scores. Unset (0 in ParaView), 8 on a grid and else 5.",
        minimum=1,
        group=_ORDER,
        advanced=True,
    )
    nexus = Text(
        "The place in the middle of the detail. Unset, the highlighted one, or the highest.",
        **DRAWN,
    )
    radius = Quantity(
        "How far from the nexus the detail reaches. Unset (0 in ParaView), to ten places.", **DRAWN
    )
    zoom_start = Time("The first date or time of the detail.", **DRAWN)
    zoom_end = Time("The last date or time of the detail.", **DRAWN)
    show_path = Flag(False, "Draw the order's path on the map.", **DRAWN)
    sort_by = Choice(
        "M1", tuple(comparison.TITLES), "The score that the orders are listed by.", **DRAWN
    )
    classes = classes_choice("Ramp")

    extras = ("flow_table",)
    flow_table: Any = None
    """A data frame in the place of the file of flows."""

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """The icicle drills down and up, and a row of the comparison sets the order."""
        drill, order = (arrays.get(name, np.zeros(0)) for name in (DRILL_ID, comparison.ORDER_ID))
        if (drill >= 0).any():
            id_ = int(drill[drill >= 0].min()) - 1
            return {"Subtree": "" if id_ == ROOT else f"#{id_}", "Highlight": []}
        if (order >= 0).any():
            return {"Order": METHODS[int(order.max())], "LevelOrders": []}
        return super().on_selection(arrays, now)

    def _places(self, source: Places | Fields) -> Places:
        if isinstance(source, Fields):
            data = source.sample
            if not hasattr(data, "IsA"):
                raise TopoHotspotsError(
                    f"Cannot read a {type(data).__name__}. Give a file, a data frame or a data set."
                )
            if data.IsA("vtkTable"):
                source = to_places(table_of(data), ColumnChoice(), Layout())
            elif holds_places(data):
                source = places_from_polydata(data)
            elif (
                data.IsA("vtkPointSet")
                and not len(source.times)
                and (data.GetMaxCellSize() <= 1 or data.GetNumberOfCells() == 1)
            ):
                events = events_from_data(data, ColumnChoice(), False)
                size = self._cell(events.frame) or default_cell(
                    np.column_stack([events.x, events.y])
                )
                return binned_events(events, size)
            else:
                series = source.series(self.scalars)
                return binned_field(series, self._cell(series.frame))
        cell = self._cell(source.frame)
        return binned_places(source, cell) if cell else source

    def _cell(self, frame: Frame) -> float | None:
        return None if self.cell_size is None else frame.length(self.cell_size, "cell size")

    def _tree(self, source: Places | Fields) -> Hierarchy:
        key = getattr(source, "key", source), self.settings_key("cell_size", "scalars")
        places = self.keep("places", key, lambda: self._places(source))
        step = (
            places.clock[2]
            if self.time_step is None
            else places.frame.duration(self.time_step, "time step")
        )
        rest = places, self.hierarchy, step
        return self.keep("tree", rest, lambda: build_hierarchy(*rest))

    def _flows(self, tree: Hierarchy) -> Any:
        given = self.flows if self.flow_table is None else self.flow_table
        if given is None:
            return None
        *ends, amount = read_flows(given)
        ids = {name.casefold(): id_ for id_, name in reversed(list(enumerate(tree.names)))}
        source, target = (
            np.array([ids.get(name.casefold(), -1) for name in end], int) for end in ends
        )
        known = (source >= 0) & (target >= 0)
        strange = listing(
            sorted({name for end in ends for name in end if name.casefold() not in ids}), 5
        )
        if not known.any():
            raise TopoHotspotsError(
                f"The flows name no known places: {strange}. Use the places' own names."
            )
        if not known.all():
            warn(f"Skipped {(~known).sum():,} flows that name unknown places: {strange}.")
        return flows_between(tree, source[known], target[known], amount[known])

    def _arrange(self, tree: Hierarchy) -> Arrangement:
        count, own = (
            len(tree.levels),
            [type(self).order.check(name) for name in self.level_orders or ()],
        )
        if len(own) > count or (self.level or 0) > count:
            raise TopoHotspotsError(
                f"The hierarchy has {count} levels. Set Level and Level Orders within that."
            )
        subtree = ROOT if self.subtree is None else tree.find(self.subtree)
        depth = min(max((self.level or count) - 1, tree.locate(subtree)[0] + 1), count - 1)
        rules = Rules(
            self.linkage, self.optimal_leaves, self.neighbors or (8 if tree.on_a_grid else 5)
        )
        per = None if tree.places.population is None else self.rate_per
        flows = self.keep(
            "flows", (tree, self.flows, id(self.flow_table)), lambda: self._flows(tree)
        )
        methods = [*own, *[self.order] * (count - len(own))]
        arranged = Arrangement(tree, methods, rules, subtree, depth, per, self.threshold, flows)
        arranged.rows  # noqa: B018 - an order that cannot be made is refused now.
        return arranged

    def _arranged(self, source: Places | Fields) -> Arrangement:
        tree = self._tree(source)
        names = [name for name, p in self.parameters().items() if p.group in ("", _PLACES, _ORDER)]
        key = tree, self.settings_key(*names), id(self.flow_table)
        return self.keep("arranged", key, lambda: self._arrange(tree))

    def analyse(self, source: Places | Fields, hotspots: Fields | None = None) -> Projected:
        arranged = self._arranged(source)
        key = arranged, hotspots and hotspots.key
        return self.keep(
            "found", key, lambda: Projected(arranged, hotspots and _hotspots_on(arranged, hotspots))
        )

    def draw(
        self, result: Projected, names: tuple[str, ...] = PICTURES, step: int | None = None
    ) -> list[Picture]:
        arranged, frame, ids = result.arranged, result.frame, result.arranged.ids
        step = arranged.peak[1] if step is None else step
        highlighted = np.flatnonzero(np.isin(ids, self.highlight or ()))
        nexus = int(highlighted[0]) if len(highlighted) else arranged.peak[0]
        if self.nexus is not None and not len(highlighted):
            nexus = _position_of(arranged, self.nexus)
        radius = None if self.radius is None else frame.length(self.radius, "radius")
        near, radius, within = arranged.around(nexus, radius)
        key = result, self.settings_key("classes", "class_count", "class_breaks")
        data = arranged.values.data
        matrix = self.keep(
            "matrix", key, lambda: Matrix(arranged, self.breaks_of(data[data > 0]), result.hotspots)
        )
        period = frame.period(self.zoom_start, self.zoom_end)

        def on_map() -> Picture:
            points = arranged.tree.places.on_map(arranged.level.locations.take(arranged.rows))
            known = points[~np.isnan(points[:, 0])]
            base = self.map_around(known if len(known) else np.eye(2), frame, trim=True)
            return place_map.draw(base, matrix, points, step, nexus, radius, self.show_path)

        painters = {
            "map": on_map,
            "timeline": lambda: matrix.at(step, nexus, np.union1d(near, highlighted)),
            "detail": lambda: detail.draw(arranged, near, nexus, radius, within, period, step),
            "orders": lambda: comparison.orders(arranged, self.sort_by),
            "selection": lambda: comparison.selection(arranged, near, nexus, self.sort_by),
        }
        return [painters[name]() for name in names]

    def _given(self) -> list[Any]:
        connected = map(self.GetNumberOfInputConnections, range(2))
        return [Fields.of(self.upstream(port)) if on else None for port, on in enumerate(connected)]

    def promise(self) -> Promise:
        arranged, image = self._arranged(self._given()[0]), vtkImageData()
        if self.pictures:
            image.SetDimensions(*(pixels[-1] + 2 for pixels in pixels_of(arranged)), 1)
        return Promise(arranged.tree.times, image)

    def produce(self, time: float | None) -> list[Any]:
        result = self.analyse(*self._given())
        arranged, frame = result.arranged, result.frame
        tables = self.keep(
            "tables", result, lambda: [dated_table(t, frame) for t in result.tables().values()]
        )
        stamp(tables[0], {PEAK_TIME: float(result.times[arranged.peak[1]])})
        stamp(tables[1], {"Note": arranged.comparison.note})
        if not self.pictures:
            return [*tables, *[None] * (1 + len(PICTURES))]
        drawn = self.draw(result, step=None if time is None else step_at(result.times, time))
        return [
            *tables,
            to_image(drawn[1]),
            *self.picture_ports(drawn, frame, names=arranged.tree.names),
        ]


def _position_of(arranged: Arrangement, name: str) -> int:
    own = [text.casefold() == name.casefold() for text in arranged.level.names[arranged.rows]]
    found = np.flatnonzero(own if any(own) else arranged.ids == arranged.tree.find(name))
    if not len(found):
        raise TopoHotspotsError(
            f"The nexus {name!r} is not on show. Change it, the level or the subtree."
        )
    return int(found[0])


def _hotspots_on(arranged: Arrangement, hotspots: Fields) -> Any:
    series, places = hotspots.series((HOTSPOT_ID, None)), arranged.tree.places
    locations = arranged.level.locations.take(arranged.rows)
    known, points = np.flatnonzero(locations.known), places.on_map(locations)
    if locations.degrees and series.frame.projection:
        points = np.column_stack(series.frame.projection.forward(locations.x, locations.y))
    location = series.domain.nearest(
        np.column_stack([points[known], np.full(len(known), series.domain.bounds[0, 2])])
    )
    if (location < 0).all():
        raise TopoHotspotsError(
            "No place lies on the hotspots' field. Give both in the same coordinates."
        )
    known, location, times = known[location >= 0], location[location >= 0], arranged.tree.times
    slack, found = np.diff(series.times).max(initial=0) / 2, [np.zeros((3, 0), int)]
    for step in np.flatnonzero(
        (times >= series.times[0] - slack) & (times <= series.times[-1] + slack)
    ):
        ids = series.values(series.step_at(times[step]))[location]
        own = np.flatnonzero(ids >= 0)
        found.append(np.array([known[own], np.full(len(own), step), ids[own] + 1], int))
    position, step, ids = np.hstack(found)
    return sparse.coo_matrix((ids, (position, step)), (len(locations), len(times)))
