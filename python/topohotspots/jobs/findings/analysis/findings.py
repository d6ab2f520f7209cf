"""Standing hotspots and outbreaks from one call: the pictures, and the findings in sentences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.frame import Frame, format_number
from ....core.geo.polygons import Polygon
from ....core.support import listing, warn
from ....core.time import dates
from ....drawing.shapes import Picture
from ....drawing.words import at_place, counted_as, format_excess, format_period, format_share
from ....methods.standing.trends import TRENDS
from ...framework.illustrated import MapArea, Table, area_around
from ...framework.steps import Input, part, step
from ...reading.analysis.columns import EventAnalysis
from ..pictures import charts, maps
from ..settings import SELECTING, FindingsSettings
from .outbreaks import OutbreakSearch
from .standing import HotspotSearch
from .study import Sample, TooFewEventsError

PICTURES = "map", "outbreak_map", "timeline", "outbreak_chart", "trend", "bandwidth"
_NO_HISTORY = "No history", "The events have no times, or only one."
_NO_OUTBREAK = "No outbreak", "No place and period has more events than chance explains."
_MOST_TOLD, _VERY_MANY = 3, 8


class FindingsAnalysis(EventAnalysis[FindingsSettings]):
    sample, hotspots, search = part(Sample), part(HotspotSearch), part(OutbreakSearch)
    knows_the_globe = True
    table_names, time_columns = ("hotspots", "outbreaks"), ("start", "end", "peak_time")

    withhold_under = Input[int | None]()
    """For a report: pictures and sentences leave out what has fewer events than this."""

    @property
    def frame(self) -> Frame:
        return self.sample.own_frame

    @property
    def hotspots_table(self) -> Table:
        return self.hotspots.table

    @property
    def outbreaks_table(self) -> Table:
        return self.search.table

    @property
    def id_count(self) -> int:
        return len(self.hotspots.standing)

    @property
    def marked_outbreaks(self) -> list[int]:
        count = len(self.search.outbreaks.listed)
        return [id_ for id_ in self.settings.highlight_outbreaks or () if 0 <= id_ < count]

    @step
    def by_category(self) -> dict[str, FindingsAnalysis]:
        """An analysis of each that has enough events."""
        self.values(), self.read("source")  # Each has all of these.
        jobs, skipped = {}, []
        controls = {name.casefold() for name in self.settings.controls or ()}
        for name in (name for name in self.events.categories if name.casefold() not in controls):
            try:
                (job := self.with_settings(categories=[name])).run()
                jobs[name] = job
            except TooFewEventsError:
                skipped.append(name)
        if jobs and skipped:
            left = listing(skipped)
            warn(f"These categories have too few events or places, and are left out: {left}.")
        return jobs

    def warn_of_idle(self) -> None:
        """Of several analyses, the first stands for all."""
        if self.sample.is_for_each:
            first = next(iter(self.by_category.values()))
            first._unchecked, self._unchecked = self._unchecked, {}
            first.warn_of_idle()
        super().warn_of_idle()

    def automatic(self) -> dict[str, Any]:
        if self.sample.is_for_each:
            return {}
        bandwidth = self.hotspots.bandwidth / self.settings.smoothing
        return {
            "spatial_bandwidth": bandwidth,
            "time_step": self.sample.steps and self.sample.steps.width,
        }

    def run(self) -> object:
        return self.hotspots_table, self.outbreaks_table

    @property
    def picture_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return PICTURES if self.sample.steps else ("map", "bandwidth")

    @step
    def _view(self) -> tuple[slice, slice]:
        """The rows and columns of the grid that the maps show: most events, and all findings."""
        lattice = self.hotspots.standing.lattice
        places = np.column_stack([self.sample.study.x, self.sample.study.y])
        (west, south, width, height), _ = area_around(places, self.frame, trim=True)  # type: ignore[misc]
        corners: list[Any] = [[[west, south], [west + width, south + height]]]
        corners += [self.sample.boundary.bounds] if self.sample.boundary else []
        for outlines in (self.hotspots.standing.polygons, self.search.outbreak_polygons):
            corners += [part[0] for parts in outlines.values() for part in parts]
        index = (np.concatenate(corners) - lattice.origin) / lattice.cell
        low = np.maximum(index.min(axis=0) - 2, 0).astype(np.int64)
        high = index.max(axis=0).astype(np.int64) + 4
        return slice(low[1], high[1]), slice(low[0], high[0])

    @step
    def map_area(self) -> MapArea:
        if self.sample.on_sphere:
            return self.hotspots.standing.lattice.domain, self.frame
        lattice, (rows, columns) = self.hotspots.standing.lattice, self._view
        origin = lattice.domain.at_index(np.array([[columns.start, rows.start, 0]]))[0]
        height, width = self.hotspots.standing.ids[rows, columns].shape
        return replace(lattice.domain, shape=(1, height, width), origin=origin), self.frame

    @step
    def _ground(self) -> maps.Ground:
        standing = self.hotspots.standing
        view: Any = (
            self._view
            if not self.sample.on_sphere
            else np.unravel_index(self.footprint.vertices(standing.density), standing.ids.shape)
        )
        risk = standing.risk and (standing.risk[0][view], standing.risk[1][view])
        study, least = self.sample.study, self.withhold_under
        counted = (study.x, study.y, least) if least else None
        return maps.Ground(
            self.base_map, standing.density[view], self.sample.boundary, risk, counted
        )

    @step
    def withheld(self) -> tuple[set[int], ...]:
        """The ids of hotspots, and those of outbreaks."""
        counts = self.hotspots_table["event_count"], self.outbreaks_table["observed"]
        return tuple(set(np.flatnonzero(n < (self.withhold_under or 0)).tolist()) for n in counts)

    def _outlines(self, of_outbreaks: bool) -> dict[int, list[Polygon]]:
        outlines = (
            self.search.outbreak_polygons if of_outbreaks else self.hotspots.standing.polygons
        )
        withheld = self.withheld[of_outbreaks]
        return {id_: parts for id_, parts in outlines.items() if id_ not in withheld}

    def map_picture(self, step: int) -> Picture:
        shown = self.hotspots_table, self._outlines(False)
        return maps.hotspot_map(self._ground, *shown, self._method, self.highlighted)

    def bandwidth_picture(self, step: int) -> Picture:
        curve = self.hotspots.curve if self.settings.spatial_bandwidth is None else None
        return charts.bandwidth_chart(curve, self.hotspots.bandwidth, self.frame)

    def outbreak_map_picture(self, step: int) -> Picture:
        tracking = self.search.tracking
        graph = tracking.graph if tracking and self.search.outbreaks.listed else None
        shown = self.outbreaks_table, self._outlines(True), graph
        return maps.outbreak_map(self._ground, *shown, self._test, self.marked_outbreaks)

    def trend_picture(self, step: int) -> Picture:
        if (trends := self.hotspots.trends) is None:
            return charts.notice(*_NO_HISTORY)
        return charts.trend_chart(
            trends, self.hotspots_table, [*self.highlighted, 0][0], self.frame
        )

    def timeline_picture(self, step: int) -> Picture:
        if (steps := self.sample.steps) is None:
            return charts.notice(*_NO_HISTORY)
        least = self.withhold_under or 0
        return charts.timeline(
            steps, self.outbreaks_table, self._test, self.marked_outbreaks, least
        )

    def outbreak_chart_picture(self, step: int) -> Picture:
        steps, listed = self.sample.steps, self.search.outbreaks.listed
        if steps is None or not listed:
            return charts.notice(*_NO_HISTORY if steps is None else _NO_OUTBREAK)
        history = listed[id_ := [*self.marked_outbreaks, 0][0]].history(self.search.margins)
        return charts.outbreak_chart(steps, *history, self.outbreaks_table, id_)

    @property
    def _method(self) -> str:
        controls, people = self.settings.controls, self.settings.population
        against = "the controls" if controls else "the population" if people else ""
        bandwidth = f"bandwidth {self.frame.format_length(self.hotspots.bandwidth)}"
        return f"{bandwidth}, against {against}" if against else bandwidth

    @property
    def _test(self) -> str:
        if self.sample.steps is None:
            return "the events have no history"
        within = {7: " within weekdays", 24: " within hours"}.get(self.search.cycle, "")
        alpha, replicates = self.settings.alpha, self.settings.replicates
        return f"p ≤ {alpha:g}, from {replicates:,} permutations of the dates{within}"

    def describe(self) -> list[str]:
        small = [
            counted_as(len(ids), kind)
            for ids, kind in zip(self.withheld, ("hotspot", "outbreak"))
            if ids
        ]
        withheld = (
            f"This report leaves out {' and '.join(small)} of under {self.withhold_under} events."
        )
        return [*self._hotspot_sentences(), *self._outbreak_sentences(), *[withheld] * bool(small)]

    def _hotspot_sentences(self) -> Iterator[str]:
        table, frame, count = self.hotspots_table, self.frame, len(self.hotspots.standing)
        events = f"{len(self.sample.rows):,} events"
        events += f" of {listing(self.settings.categories)}" if self.settings.categories else ""
        if count and 0 in self.withheld[0]:
            return
        if not count:
            yield (
                f"There is no standing hotspot: no peak of the {events} stands above chance "
                f"({self._method})."
            )
            return
        share, area = format_share(table["share"].sum()), frame.format_size(table["area"].sum(), 2)
        hold = f"{counted_as(count, 'standing hotspot')} hold{'s' * (count == 1)}"
        yield f"{hold} {share} of the {events}, on {area} ({self._method})."
        ratio = format_number(round(table["ratio"][0], 1))
        at_risk = self.sample.study.at_risk
        excess = f"has {ratio} times the risk of" if at_risk else f"is {ratio} times as dense as"
        yield (
            f"The largest, {at_place(table, 0, frame)}, holds {table['event_count'][0]:,}, "
            f"and {excess} the whole area."
        )
        if tally := [f"{n} {name}" for name in TRENDS if (n := (table["trend"] == name).sum())]:
            yield f"Trends, against that of the whole area: {', '.join(tally)}."
        elif self.sample.steps:
            yield "The period has too few time steps to tell trends."

    def _outbreak_sentences(self) -> Iterator[str]:
        if self.sample.steps is None:
            yield "The events have no history, so there are no trends and no outbreaks."
            return
        table, count, frame = self.outbreaks_table, len(self.search.outbreaks.listed), self.frame
        number = counted_as(count, "outbreak") if count else "no outbreak"
        number += (
            f" alive on {frame.format_time(self.sample.steps.times[-1])}"
            * self.settings.prospective
        )
        verb = "are" if count > 1 else "is"
        yield f"There {verb} {number} ({self._test}, seed {self.settings.seed})."
        for id_ in sorted(set(range(min(count, _MOST_TOLD))) - self.withheld[1]):
            row = {name: column[id_] for name, column in table.items()}
            remarks = " It is a single incident." * int(row["single_incident"])
            remarks += " It is ongoing." * int(row["ongoing"] and not self.settings.prospective)
            if self.settings.prospective:
                interval = _interval(row["recurrence_interval"], frame)
                remarks += f" Chance gives one like it once in {interval}."
            yield (
                f"Outbreak {id_}, {format_period(row['start'], row['end'], frame)}, "
                f"{at_place(table, id_, frame)}: {format_excess(table, id_)}.{remarks}"
            )
        if count >= _VERY_MANY and (share := np.mean(self.search.outbreak_ids >= 0)) > 0.5:
            yield (
                f"Outbreaks hold {share:.0%} of all events, so places differ in their timing "
                "throughout. Check whether that comes from the recording, as with a satellite's "
                "passes, and try a longer time step."
            )
        if singles := int(table["single_incident"][_MOST_TOLD:].sum()):
            are = "are single incidents" if singles > 1 else "is a single incident"
            yield f"Of the others, {singles} {are}: rows at one place and instant."

    def options(self) -> dict[str, Any]:
        """In the command, today's names select while reading, and the former ones here."""
        former = {name: self.declared()[name].former or name for name in SELECTING}
        return {former.get(name, name): value for name, value in super().options().items()}


def _interval(time: float, frame: Frame) -> str:
    if not frame.dated or time < 2 * dates.YEAR:
        return frame.format_duration(round(time))
    return f"{time / dates.YEAR:,.0f} years" if time < 1e4 * dates.YEAR else "over 10,000 years"
