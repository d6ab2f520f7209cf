"""The whole history of many places in one picture."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, listing, warn
from ....core.support.lazy import sparse
from ....drawing.shapes import HOTSPOT_ID, Picture
from ....io.inputs import FieldSteps
from ....io.places import read_flows
from ....methods.timeline.arrangement import Arrangement, flows_between
from ....methods.timeline.focus import Focus, around, on_range, peak_of
from ....methods.timeline.hierarchy import ROOT, Hierarchy
from ....methods.timeline.orders import Rules
from ....methods.timeline.second import Second, on_show
from ...framework.illustrated import Illustrated, MapArea, Table, area_around
from ...framework.steps import Input, part, step, value_step
from ..pictures import comparison, detail, place_map
from ..pictures.matrix import Matrix
from ..settings import TimelineSettings
from .places import Binning


class TimelineAnalysis(Illustrated[TimelineSettings]):
    places = part(Binning)
    picture_names = "map", "timeline", "detail", "orders", "selection"
    table_names = "places", "scores", "trendsetters"
    hotspots = Input[FieldSteps | None]()

    def run(self) -> object:
        return self.arranged, self.hotspot_ids, self.places.second_sums

    @property
    def tree(self) -> Hierarchy:
        return self.places.tree

    @property
    def frame(self) -> Frame:
        return self.places.frame

    @property
    def times(self) -> Array:
        return self.tree.times

    def automatic(self) -> dict[str, Any]:
        return {"time_step": self.places.step_length, "cell_size": self.places.cell}

    def contents(self) -> Iterable[Array | None]:
        return self.tree.places.place, self.tree.places.time, self.tree.places.value

    @step
    def _flows(self) -> Any:
        if self.settings.flows is None:
            return None
        *ends, amount = read_flows(self.settings.flows)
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
        k = self.settings.neighbors or (8 if on_a_grid else 5)
        period = self.settings.similar_in_period and self._steps
        given = self.settings
        return Rules(given.linkage, given.optimal_leaves, k, given.stress_scale, period or None)

    @value_step
    def _steps(self) -> slice | None:
        if self.settings.zoom_start is None and self.settings.zoom_end is None:
            return None
        (first, last) = self.frame.period(self.settings.zoom_start, self.settings.zoom_end)
        times = self.times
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
        methods = [TimelineSettings.order.check(name) for name in self.settings.level_orders or ()]
        if len(methods) > count or (self.settings.hierarchy_level or 0) > count:
            raise TopoHotspotsError(
                f"The hierarchy has {count} levels. Keep the level and level orders within that."
            )
        methods += [self.settings.order] * (count - len(methods))
        subtree = ROOT if self.settings.subtree is None else tree.find(self.settings.subtree)
        depth = min(
            max((self.settings.hierarchy_level or count) - 1, tree.locate(subtree)[0] + 1),
            count - 1,
        )
        per = None if tree.places.population is None else self.settings.rate_per
        rules, flows = self.rules(tree.on_a_grid), self._flows
        arranged = Arrangement(
            tree, methods, rules, subtree, depth, per, self.settings.threshold, flows
        )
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
        if (given := self.places.second_sums) is None:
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
        return Matrix(self.arranged, self.settings.breaks_of(values[values > 0]), self.hotspot_ids)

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
        return np.flatnonzero(np.isin(self.arranged.ids, self.settings.highlight or ()))

    @step
    def _range(self) -> Array | None:
        """The positions of several highlighted places, or else of those between the named ones."""
        if len(self._highlighted) or not (self.settings.from_place or self.settings.to_place):
            return self._highlighted if len(self._highlighted) > 1 else None
        given = zip(
            (self.settings.from_place, self.settings.to_place), (0, len(self.arranged.rows) - 1)
        )
        first, last = sorted(self._position(name, "place") if name else end for name, end in given)
        return np.arange(first, last + 1)

    def _radius(self) -> float | None:
        radii, depth = self.settings.level_radii or (), self.arranged.depth
        if len(radii) > (count := len(self.tree.levels)):
            raise TopoHotspotsError(f"The hierarchy has {count} levels. Give no more Level Radii.")
        radius = radii[depth] if depth < len(radii) else self.settings.radius
        return None if radius is None else self.frame.length(radius, "radius")

    @step
    def focus(self) -> Focus:
        arranged, highlighted, steps = self.arranged, self._highlighted, self._steps
        if self._range is not None:
            return on_range(arranged, self._range, steps)
        if len(highlighted):
            nexus = int(highlighted[0])
        else:
            name = self.settings.nexus
            nexus = self._position(name, "nexus") if name else peak_of(arranged, None, steps)[0]
        return around(arranged, nexus, self._radius(), steps)

    def picture(self, name: str, step: int) -> Picture:
        steps = self.focus.steps
        return super().picture(name, min(max(step, steps.start), steps.stop - 1) if steps else step)

    def map_picture(self, step: int) -> Picture:
        marks = self.points, step, self.focus, self.second_shown, self.settings.show_path
        return place_map.draw(self.base_map, self.matrix, *marks)

    def timeline_picture(self, step: int) -> Picture:
        return self.matrix.at(step, self.focus)

    def detail_picture(self, step: int) -> Picture:
        return detail.draw(self.arranged, self.focus, self.second_shown, step)

    def orders_picture(self, step: int) -> Picture:
        return comparison.orders(self.arranged, self.settings.sort_by)

    def selection_picture(self, step: int) -> Picture:
        focus = self.focus
        return comparison.selection(self.arranged, focus.detail, focus.nexus, self.settings.sort_by)
