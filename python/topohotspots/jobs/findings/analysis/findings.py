"""Standing hotspots and outbreaks from one call: the pictures, and the findings in sentences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.frame import Frame, format_number
from ....core.grids.footprint import Polygon
from ....core.support.errors import listing
from ....core.time import dates
from ....drawing.shapes import Picture
from ....drawing.words import at_place, counted_as, format_excess, format_period, format_share
from ....methods.standing.trends import TRENDS
from ...framework.illustrated import PICTURES_GROUP, Illustrated, MapArea, OnWorldMap, area_around
from ...framework.settings import Ids
from ...framework.steps import Input, step
from ..pictures import charts, maps
from .outbreaks import OutbreakAnalysis

PICTURES = "map", "outbreak_map", "timeline", "outbreak_chart", "trend", "bandwidth"
_MOST_TOLD, _VERY_MANY = 3, 8


class FindingsAnalysis(OutbreakAnalysis, Illustrated, OnWorldMap):
    table_names, time_columns = ("hotspots", "outbreaks"), ("start", "end", "peak_time")

    minimum_size = Input[int | None]()
    """For a report: pictures and sentences leave out what has fewer events than this."""

    highlight_outbreaks = Ids(
        "Outbreaks to highlight. In ParaView, a selection sets them.",
        group=PICTURES_GROUP,
        advanced=True,
    )

    def run(self) -> object:
        return self.hotspots_table, self.outbreaks_table

    @property
    def picture_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return PICTURES if self.steps else ("map", "bandwidth")

    @step
    def _view(self) -> tuple[slice, slice]:
        """The rows and columns of the grid that the maps show: most events, and all findings."""
        lattice, places = self.standing.lattice, np.column_stack([self.study.x, self.study.y])
        (west, south, width, height), _ = area_around(places, self.frame, trim=True)  # type: ignore[misc]
        corners: list[Any] = [[[west, south], [west + width, south + height]]]
        corners += [self.boundary.bounds] if self.boundary else []
        for outlines in (self.standing.polygons, self.outbreak_polygons):
            corners += [part[0] for parts in outlines.values() for part in parts]
        index = (np.concatenate(corners) - lattice.origin) / lattice.cell
        low, high = (
            np.maximum(index.min(axis=0) - 2, 0).astype(np.int64),
            index.max(axis=0).astype(np.int64) + 4,
        )
        return slice(low[1], high[1]), slice(low[0], high[0])

    @step
    def map_area(self) -> MapArea:
        if self.on_sphere:
            return self.standing.lattice.domain, self.frame
        lattice, (rows, columns) = self.standing.lattice, self._view
        origin = lattice.domain.at_index(np.array([[columns.start, rows.start, 0]]))[0]
        height, width = self.standing.ids[rows, columns].shape
        return replace(lattice.domain, shape=(1, height, width), origin=origin), self.frame

    @step
    def _ground(self) -> maps.Ground:
        standing = self.standing
        view: Any = (
            self._view
            if not self.on_sphere
            else np.unravel_index(self.footprint.vertices(standing.density), standing.ids.shape)
        )
        risk = standing.risk and (standing.risk[0][view], standing.risk[1][view])
        counted = (self.study.x, self.study.y, self.minimum_size) if self.minimum_size else None
        return maps.Ground(self.base_map, standing.density[view], self.boundary, risk, counted)

    @step
    def withheld(self) -> tuple[set[int], ...]:
        """The ids of hotspots, and those of outbreaks."""
        counts = self.hotspots_table["event_count"], self.outbreaks_table["observed"]
        return tuple(set(np.flatnonzero(n < (self.minimum_size or 0)).tolist()) for n in counts)

    def _outlines(self, of_outbreaks: bool) -> dict[int, list[Polygon]]:
        outlines = self.outbreak_polygons if of_outbreaks else self.standing.polygons
        withheld = self.withheld[of_outbreaks]
        return {id_: parts for id_, parts in outlines.items() if id_ not in withheld}

    def picture(self, name: str, step: int) -> Picture:
        hotspots, outbreaks, listed = (
            self.hotspots_table,
            self.outbreaks_table,
            self.outbreaks.listed,
        )
        chosen = self.highlighted(len(self.standing))
        marked = [id_ for id_ in self.highlight_outbreaks or () if 0 <= id_ < len(listed)]
        if name == "map":
            return maps.hotspot_map(
                self._ground, hotspots, self._outlines(False), self._method, chosen
            )
        if name == "bandwidth":
            curve = self.curve if self.spatial_bandwidth is None else None
            return charts.bandwidth_chart(curve, self.bandwidth, self.frame)
        if name == "outbreak_map":
            graph = self.tracking.graph if self.tracking and listed else None
            return maps.outbreak_map(
                self._ground, outbreaks, self._outlines(True), graph, self._test, marked
            )
        if self.steps is None or self.trends is None:
            return charts.notice("No history", "The events have no times, or only one.")
        if name == "trend":
            return charts.trend_chart(self.trends, hotspots, chosen[0] if chosen else 0, self.frame)
        if name == "timeline":
            return charts.timeline(
                self.steps, outbreaks, self._test, marked, self.minimum_size or 0
            )
        if not listed:
            return charts.notice(
                "No outbreak", "No place and period has more events than chance explains."
            )
        id_ = marked[0] if marked else 0
        margins = self.margins
        return charts.outbreak_chart(self.steps, *listed[id_].history(margins), outbreaks, id_)

    @property
    def _method(self) -> str:
        against = "the controls" if self.controls else "the population" if self.population else ""
        bandwidth = f"bandwidth {self.frame.format_length(self.bandwidth)}"
        return f"{bandwidth}, against {against}" if against else bandwidth

    @property
    def _test(self) -> str:
        if self.steps is None:
            return "the events have no history"
        within = {7: " within weekdays", 24: " within hours"}.get(self.cycle, "")
        return f"p ≤ {self.alpha:g}, from {self.replicates:,} permutations of the dates{within}"

    def describe(self) -> list[str]:
        small = [
            counted_as(len(ids), kind)
            for ids, kind in zip(self.withheld, ("hotspot", "outbreak"))
            if ids
        ]
        withheld = (
            f"This report leaves out {' and '.join(small)} of under {self.minimum_size} events."
        )
        return [*self._hotspot_sentences(), *self._outbreak_sentences(), *[withheld] * bool(small)]

    def _hotspot_sentences(self) -> Iterator[str]:
        table, frame, count = self.hotspots_table, self.frame, len(self.standing)
        events = f"{len(self.rows):,} events"
        events += f" of {listing(self.category)}" if self.category else ""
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
        excess = (
            f"has {ratio} times the risk of"
            if self.study.at_risk
            else f"is {ratio} times as dense as"
        )
        yield (
            f"The largest, {at_place(table, 0, frame)}, holds {table['event_count'][0]:,}, "
            f"and {excess} the whole area."
        )
        if tally := [f"{n} {name}" for name in TRENDS if (n := (table["trend"] == name).sum())]:
            yield f"Trends, against that of the whole area: {', '.join(tally)}."
        elif self.steps:
            yield "The period has too few time steps to tell trends."

    def _outbreak_sentences(self) -> Iterator[str]:
        if self.steps is None:
            yield "The events have no history, so there are no trends and no outbreaks."
            return
        table, count, frame = self.outbreaks_table, len(self.outbreaks.listed), self.frame
        number = counted_as(count, "outbreak") if count else "no outbreak"
        number += f" alive on {frame.format_time(self.steps.times[-1])}" * self.prospective
        yield f"There {'are' if count > 1 else 'is'} {number} ({self._test}, seed {self.seed})."
        for id_ in sorted(set(range(min(count, _MOST_TOLD))) - self.withheld[1]):
            row = {name: column[id_] for name, column in table.items()}
            remarks = " It is a single incident." * int(row["single_incident"])
            remarks += " It is ongoing." * int(row["ongoing"] and not self.prospective)
            if self.prospective:
                interval = _interval(row["recurrence_interval"], frame)
                remarks += f" Chance gives one like it once in {interval}."
            yield (
                f"Outbreak {id_}, {format_period(row['start'], row['end'], frame)}, "
                f"{at_place(table, id_, frame)}: {format_excess(table, id_)}.{remarks}"
            )
        if count >= _VERY_MANY and (share := np.mean(self.outbreak_ids >= 0)) > 0.5:
            yield (
                f"Outbreaks hold {share:.0%} of all events, so places differ in their timing "
                "throughout. Check whether that comes from the recording, as with a satellite's "
                "passes, and try a longer time step."
            )
        if singles := int(table["single_incident"][_MOST_TOLD:].sum()):
            are = "are single incidents" if singles > 1 else "is a single incident"
            yield f"Of the others, {singles} {are}: rows at one place and instant."


def _interval(time: float, frame: Frame) -> str:
    if not frame.dated or time < 2 * dates.YEAR:
        return frame.format_duration(round(time))
    return f"{time / dates.YEAR:,.0f} years" if time < 1e4 * dates.YEAR else "over 10,000 years"
