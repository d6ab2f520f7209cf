"""The whole history of many places in one picture."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, listing, warn
from ....core.support.lazy import sparse
from ....drawing.shapes import HOTSPOT_ID, Picture
from ....io.inputs import FieldSteps
from ....io.places import read_flows
from ....methods.timeline.arrangement import Arrangement, flows_between
from ....methods.timeline.focus import Focus, around, on_range, peak_of
from ....methods.timeline.hierarchy import ROOT
from ....methods.timeline.orders import HILBERT, LINKAGES, METHODS, Rules
from ....methods.timeline.quality import BEST_FIT, SCALES
from ....methods.timeline.second import Second, on_show
from ...framework.illustrated import DRAWN, Classed, MapArea, Table, area_around, classes_choice
from ...framework.settings import (
    Choice,
    Flag,
    Integer,
    Number,
    Quantity,
    TableFile,
    Text,
    Texts,
    Time,
)
from ...framework.steps import Input, step, value_step
from ..pictures import comparison, detail, place_map
from ..pictures.matrix import Matrix
from .places import PlacesAnalysis

_ORDER = "Ordering"


class TimelineAnalysis(PlacesAnalysis, Classed):
    picture_names = "map", "timeline", "detail", "orders", "selection"
    table_names = "places", "scores", "trendsetters"
    group_order = "Places", *Classed.group_order
    hotspots = Input[FieldSteps | None]()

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
    similar_in_period = Flag(
        False,
        "DTW and First Passing judge the series only from Zoom Start to Zoom End.",
        group=_ORDER,
    )
    stress_scale = Choice(
        BEST_FIT,
        SCALES,
        "How the metric stress brings the row and the map to one scale. Franke et al. (2021) "
        "divide each by its largest distance.",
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
    level_radii = Texts(
        "Radii for single levels, from the top. The rest take Radius.", advanced=True, **DRAWN
    )
    from_place = Text(
        "The first place of a range in the row, which the map and the detail then show. In "
        "ParaView, Ctrl-drag on the timeline.",
        **DRAWN,
    )
    to_place = Text("The last place of that range.", **DRAWN)
    zoom_start = Time("The first date or time of the detail and the map.", **DRAWN)
    zoom_end = Time("The last date or time of the detail and the map.", **DRAWN)
    show_path = Flag(False, "Draw the order's path on the map.", **DRAWN)
    sort_by = Choice(
        "M1", tuple(comparison.TITLES), "The score that the orders are listed by.", **DRAWN
    )
    classes = classes_choice("Ramp")

    def run(self) -> object:
        return self.arranged, self.hotspot_ids, self.second_sums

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
        k, period = (
            self.neighbors or (8 if on_a_grid else 5),
            self.similar_in_period and self._steps,
        )
        return Rules(self.linkage, self.optimal_leaves, k, self.stress_scale, period or None)

    @value_step
    def _steps(self) -> slice | None:
        if self.zoom_start is None and self.zoom_end is None:
            return None
        (first, last), times = self.frame.period(self.zoom_start, self.zoom_end), self.times
        steps = np.flatnonzero((times >= first) & (times <= last)).tolist()
        if not steps:
            begin, end = map(self.frame.format_time, times[[0, -1]])
            raise TopoHotspotsError(
                f"The detail's time range holds no step. Choose one from {begin} to {end}."
            )
        return slice(steps[0], steps[-1] + 1)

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
    def peak_step(self) -> int:
        return peak_of(self.arranged, self._range, self._steps)[1]

    @property
    def id_names(self) -> Any:
        return self.tree.names

    def table(self, name: str) -> Table:
        if name == "scores":
            return self.arranged.comparison.scores
        if name == "trendsetters":
            return self.arranged.trendsetters()
        second = self.second_shown
        more = {"second_total": np.asarray(second.values.sum(axis=1)).ravel()} if second else {}
        return self.arranged.table() | more

    @step
    def second_shown(self) -> Second | None:
        if (given := self.second_sums) is None:
            return None
        name, per = given[0], self.arranged.per
        name = "second variable" if name == self.tree.places.quantity else name
        return Second(name + f" per {per or 0:,.0f}" * bool(per), on_show(self.arranged, given[1]))

    @step
    def points(self) -> Array:
        """Where the places on show lie on the map; NaN if that is not known."""
        return self.tree.places.on_map(self.arranged.level.locations.take(self.arranged.rows))

    @step
    def hotspot_ids(self) -> Any:
        """Sparse, places on show × steps: one more than the id of the hotspot there."""
        if self.hotspots is None:
            return None
        series, points, times = self.hotspots.series((HOTSPOT_ID, None)), self.points, self.times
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
        known = self.points[~np.isnan(self.points[:, 0])]
        if self._range is not None and not np.isnan(chosen := self.points[self._range]).all():
            return area_around(chosen[~np.isnan(chosen[:, 0])], self.frame, trim=True)
        return area_around(known if len(known) else np.eye(2), self.frame, trim=True)

    @step
    def matrix(self) -> Matrix:
        values = self.arranged.values.data
        return Matrix(self.arranged, self.breaks_of(values[values > 0]), self.hotspot_ids)

    def _position(self, name: str, what: str) -> int:
        arranged = self.arranged
        alike = [n.casefold() == name.casefold() for n in arranged.level.names[arranged.rows]]
        matches = np.flatnonzero(alike if any(alike) else arranged.ids == self.tree.find(name))
        if not len(matches):
            raise TopoHotspotsError(
                f"The {what} {name!r} is not on show. Change it, the level or the subtree."
            )
        return int(matches[0])

    @step
    def _highlighted(self) -> Array:
        return np.flatnonzero(np.isin(self.arranged.ids, self.highlight or ()))

    @step
    def _range(self) -> Array | None:
        """The positions of several highlighted places, or else of those between the named ones."""
        if len(self._highlighted) or not (self.from_place or self.to_place):
            return self._highlighted if len(self._highlighted) > 1 else None
        given = zip((self.from_place, self.to_place), (0, len(self.arranged.rows) - 1))
        first, last = sorted(self._position(name, "place") if name else end for name, end in given)
        return np.arange(first, last + 1)

    def _radius(self) -> float | None:
        radii, depth = self.level_radii or (), self.arranged.depth
        if len(radii) > (count := len(self.tree.levels)):
            raise TopoHotspotsError(f"The hierarchy has {count} levels. Give no more Level Radii.")
        radius = radii[depth] if depth < len(radii) else self.radius
        return None if radius is None else self.frame.length(radius, "radius")

    @step
    def focus(self) -> Focus:
        arranged, highlighted, steps = self.arranged, self._highlighted, self._steps
        if self._range is not None:
            return on_range(arranged, self._range, steps)
        if len(highlighted):
            nexus = int(highlighted[0])
        else:
            name = self.nexus
            nexus = self._position(name, "nexus") if name else peak_of(arranged, None, steps)[0]
        return around(arranged, nexus, self._radius(), steps)

    def picture(self, name: str, step: int) -> Picture:
        arranged, focus, second = self.arranged, self.focus, self.second_shown
        step = min(max(step, focus.steps.start), focus.steps.stop - 1) if focus.steps else step
        if name == "map":
            marks = self.points, step, focus, second, self.show_path
            return place_map.draw(self.base_map, self.matrix, *marks)
        if name == "timeline":
            return self.matrix.at(step, focus)
        if name == "detail":
            return detail.draw(arranged, focus, second, step)
        if name == "orders":
            return comparison.orders(arranged, self.sort_by)
        return comparison.selection(arranged, focus.detail, focus.nexus, self.sort_by)
