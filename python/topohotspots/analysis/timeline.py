"""The whole history of many places in one picture."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array, round_step
from ..core.errors import TopoHotspotsError, listing, warn
from ..core.events import Events
from ..core.footprint import Footprint
from ..core.frame import Frame
from ..core.lazy import sparse
from ..core.projection import map_for
from ..core.series import Series
from ..core.timeline.arrangement import Arrangement, flows_between
from ..core.timeline.hierarchy import COLUMNS, KINDS, ROOT, Hierarchy, build_hierarchy
from ..core.timeline.orders import HILBERT, LINKAGES, METHODS, Rules
from ..core.timeline.places import (
    Places,
    binned_events,
    binned_places,
    cells_of,
    clock_of,
    in_their_period,
)
from ..drawing.places import comparison, detail, place_map
from ..drawing.places.matrix import Matrix
from ..drawing.shapes import HOTSPOT_ID, Picture
from ..io.places import read_flows
from .base import Input, step, value_step
from .fields import FieldSettings
from .inputs import FieldSteps, plain_name
from .pictures import DRAWN, Classed, MapArea, Table, area_around, classes_choice
from .settings import (
    Choice,
    FieldArray,
    Flag,
    Integer,
    Number,
    Quantity,
    TableFile,
    Text,
    Texts,
    Time,
)

_PLACES, _ORDER = "Places", "Ordering"
_CELLS_ACROSS = 48


class TimelineAnalysis(FieldSettings, Classed):
    picture_names = "map", "timeline", "detail", "orders", "selection"
    table_names = "places", "scores", "trendsetters"
    source, hotspots = Input[Places | FieldSteps](), Input[FieldSteps | None]()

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
    flows = TableFile(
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

    def run(self) -> object:
        return self.arranged, self.hotspot_ids

    @step
    def _given_places(self) -> Places | Events | Series:
        source = self.source
        if isinstance(source, Places):
            return source
        given = source.as_places()
        return source.read_as(self.reading).series(self.scalars) if given is None else given

    @step
    def _places(self) -> Places:
        given, cell = self._given_places, self.cell_size
        size = None if cell is None else given.frame.length(cell, "cell size")
        if isinstance(given, Series):
            return _binned_field(given, size)
        if isinstance(given, Events):
            size = size or _default_cell(np.column_stack([given.x, given.y]))
            return in_their_period(binned_events(given, size))
        return in_their_period(binned_places(given, size) if size else given)

    @step
    def tree(self) -> Hierarchy:
        places, given = self._places, self.time_step
        width = places.clock[2] if given is None else places.frame.duration(given, "time step")
        return build_hierarchy(places, self.hierarchy, width)

    @step
    def _flows(self) -> Any:
        if self.flows is None:
            return None
        *ends, amount = read_flows(self.flows)
        ids = {name.casefold(): id_ for id_, name in reversed(list(enumerate(self.tree.names)))}
        source, target = (
            np.array([ids.get(n.casefold(), -1) for n in end], np.int64) for end in ends
        )
        known = (source >= 0) & (target >= 0)
        strange = listing(sorted({n for end in ends for n in end if n.casefold() not in ids}), 5)
        if not known.any():
            raise TopoHotspotsError(
                f"The flows name no known places: {strange}. Use the places' own names."
            )
        if not known.all():
            warn(f"Skipped {(~known).sum():,} flows that name unknown places: {strange}.")
        return flows_between(self.tree, source[known], target[known], amount[known])

    def rules(self, on_a_grid: bool) -> Rules:
        return Rules(self.linkage, self.optimal_leaves, self.neighbors or (8 if on_a_grid else 5))

    @step
    def arranged(self) -> Arrangement:
        tree, count = self.tree, len(self.tree.levels)
        methods = [type(self).order.check(name) for name in self.level_orders or ()]
        if len(methods) > count or (self.level or 0) > count:
            raise TopoHotspotsError(
                f"The hierarchy has {count} levels. Set Level and Level Orders within that."
            )
        methods += [self.order] * (count - len(methods))
        subtree = ROOT if self.subtree is None else tree.find(self.subtree)
        depth = min(max((self.level or count) - 1, tree.locate(subtree)[0] + 1), count - 1)
        per = None if tree.places.population is None else self.rate_per
        rules, flows = self.rules(tree.on_a_grid), self._flows
        arranged = Arrangement(tree, methods, rules, subtree, depth, per, self.threshold, flows)
        arranged.rows  # noqa: B018 - an order that cannot be made is refused now.
        return arranged

    @property
    def frame(self) -> Frame:
        return self._places.frame

    @property
    def times(self) -> Array:
        return self.tree.times

    @property
    def peak_step(self) -> int:
        return self.arranged.peak[1]

    @property
    def id_names(self) -> Any:
        return self.tree.names

    def table(self, name: str) -> Table:
        if name == "scores":
            return self.arranged.comparison.scores
        return self.arranged.table() if name == "places" else self.arranged.trendsetters()

    @step
    def _points(self) -> Array:
        """Where the places on show lie on the map; NaN if that is not known."""
        return self.tree.places.on_map(self.arranged.level.locations.take(self.arranged.rows))

    @step
    def hotspot_ids(self) -> Any:
        """Sparse, places on show × steps: one more than the id of the hotspot there."""
        if self.hotspots is None:
            return None
        series, points, times = self.hotspots.series((HOTSPOT_ID, None)), self._points, self.times
        known = np.flatnonzero(~np.isnan(points[:, 0]))
        x, y = self.frame.carried_to(series.frame, *points[known].T)
        vertex = series.domain.nearest(np.column_stack([x, y, 0 * x + series.domain.bounds[0, 2]]))
        if (vertex < 0).all():
            raise TopoHotspotsError(
                "No place lies on the hotspots' field. Give both in the same coordinates."
            )
        known, vertex = known[vertex >= 0], vertex[vertex >= 0]
        slack, entries = np.diff(series.times).max(initial=0) / 2, [np.zeros((3, 0), np.int64)]
        covered = (times >= series.times[0] - slack) & (times <= series.times[-1] + slack)
        for column in np.flatnonzero(covered):
            ids = series.values(series.step_at(times[column]))[vertex]
            inside = np.flatnonzero(ids >= 0)
            entries.append(
                np.array([known[inside], 0 * inside + column, ids[inside] + 1], np.int64)
            )
        rows, columns, ids = np.hstack(entries)
        return sparse.coo_matrix((ids, (rows, columns)), (len(points), len(times)))

    @value_step
    def map_area(self) -> MapArea:
        known = self._points[~np.isnan(self._points[:, 0])]
        return area_around(known if len(known) else np.eye(2), self.frame, trim=True)

    @step
    def _matrix(self) -> Matrix:
        values = self.arranged.values.data
        return Matrix(self.arranged, self.breaks_of(values[values > 0]), self.hotspot_ids)

    @step
    def _focus(self) -> tuple[Array, int, Array, float, int]:
        """The highlighted positions, the nexus, and what `Arrangement.around` says of it."""
        arranged, name = self.arranged, self.nexus
        highlighted = matches = np.flatnonzero(np.isin(arranged.ids, self.highlight or ()))
        if name is not None and not len(highlighted):
            alike = [n.casefold() == name.casefold() for n in arranged.level.names[arranged.rows]]
            matches = np.flatnonzero(alike if any(alike) else arranged.ids == self.tree.find(name))
            if not len(matches):
                raise TopoHotspotsError(
                    f"The nexus {name!r} is not on show. Change it, the level or the subtree."
                )
        nexus = int(matches[0]) if len(matches) else arranged.peak[0]
        radius = None if self.radius is None else self.frame.length(self.radius, "radius")
        return highlighted, nexus, *arranged.around(nexus, radius)

    def picture(self, name: str, step: int) -> Picture:
        arranged, (highlighted, nexus, near, radius, within) = self.arranged, self._focus
        if name == "map":
            marks = self._points, step, nexus, radius, self.show_path
            return place_map.draw(self.base_map, self._matrix, *marks)
        if name == "timeline":
            return self._matrix.at(step, nexus, np.union1d(near, highlighted))
        if name == "detail":
            period = self.frame.period(self.zoom_start, self.zoom_end)
            return detail.draw(arranged, near, nexus, radius, within, period, step)
        if name == "orders":
            return comparison.orders(arranged, self.sort_by)
        return comparison.selection(arranged, near, nexus, self.sort_by)


def _default_cell(points: Array) -> float:
    extent = float(np.ptp(np.percentile(points, [0.5, 99.5], axis=0), axis=0).max())
    return round_step(extent / _CELLS_ACROSS) if extent else 1.0


def _binned_field(series: Series, size: float | None) -> Places:
    """The mean of a field in each square cell."""
    points, frame = series.domain.points(np.arange(len(series.domain)))[:, :2], series.frame
    if frame.on_sphere:  # Cells are square on a map, and only there of one size.
        frame = replace(frame, projection=map_for(Footprint(series.domain).covered()))
        points = np.column_stack(series.frame.carried_to(frame, *points.T))
    cell, locations, labels = cells_of(points, size or _default_cell(points), frame)
    sizes, entries = np.bincount(cell), []
    for steps, block in series.blocks(f"Reading {series.name}"):
        for time, values in zip(series.times[steps], block):
            means = np.bincount(cell, np.nan_to_num(values)) / sizes
            cells = np.flatnonzero(means)
            entries.append((cells, np.full(len(cells), time), means[cells]))
    place, times, value = map(np.concatenate, zip(*entries))
    clock, name = clock_of(series.times, series.frame.dated), plain_name(series.name)
    return Places(locations, [labels], place, times, value, clock, frame, name)
