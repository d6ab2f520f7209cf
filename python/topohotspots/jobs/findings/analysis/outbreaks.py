"""Outbreaks: where and when there are more events than that place and that period explain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....core.geo.polygons import Polygons
from ....core.geo.rings import onto_sphere
from ....core.grids.footprint import Polygon
from ....core.parallel.communicator import Communicator, alone
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, warn
from ....methods.outbreaks.evidence import EvidenceField, outline_of
from ....methods.outbreaks.outbreaks import Outbreak, Outbreaks, find_outbreaks
from ....methods.outbreaks.regions import Margins
from ....methods.outbreaks.scan import Discs, Scan, discs_over, weekdays_matter
from ....methods.significance import NullMaxima
from ....methods.tracking.tracking import Tracking
from ...framework.illustrated import Table
from ...framework.settings import Choice, Flag, Integer, Quantity
from ...framework.steps import step, value_step
from ...framework.streaming import OFF, ON
from .standing import StandingAnalysis

OUTBREAKS = "Outbreaks"
_RARELY: dict[str, Any] = {"group": OUTBREAKS, "advanced": True}


class OutbreakAnalysis(StandingAnalysis):
    prospective = Flag(
        False,
        "Test only for outbreaks that are alive at the last date, as in a daily run.",
        group=OUTBREAKS,
    )
    replicates = Integer(
        99,
        "How many times the dates are permuted. More make the p-values more exact.",
        minimum=19,
        maximum=99_999,
        group=OUTBREAKS,
    )
    max_duration = Quantity(
        "The longest time that is tested as one outbreak. Unset (0 in ParaView), half of the "
        "period, and at most a year.",
        **_RARELY,
    )
    keep_weekdays = Choice(
        None,
        (ON, OFF),
        "Permute dates only within their weekday; with hourly steps, within their hour of the day. "
        "Unset, it is on if places differ in their busy days.",
        **_RARELY,
    )
    max_outbreaks = Integer(100, "The most outbreaks to list.", minimum=1, **_RARELY)

    on_all_ranks: Callable[[Callable[[Communicator], Any]], Any] = staticmethod(alone)
    """Under MPI this job runs on the first rank, and this calls the others in."""

    @value_step
    def cycle(self) -> int:
        """Dates are exchanged only among steps that lie a multiple of this apart."""
        steps, study = self.steps, self.study
        assert steps is not None
        cycle = {1.0: 7, 1 / 24: 24}.get(steps.width, 1) if self.frame.dated else 1
        if self.keep_weekdays == ON and cycle == 1:
            raise TopoHotspotsError(
                "Weekdays can be kept only for dates, in steps of a day or an hour. Leave it unset."
            )
        if self.keep_weekdays is None:
            repeats = cycle > 1 and len(steps) >= 4 * cycle
            return (
                cycle if repeats and weekdays_matter(study.x, study.y, steps.of_event, cycle) else 1
            )
        return cycle if self.keep_weekdays == ON else 1

    @step
    def _discs(self) -> Discs:
        return discs_over(self.study.x, self.study.y, self.on_sphere)

    @step
    def scan(self) -> Scan:
        steps = self.steps
        assert steps is not None
        longest = min(len(steps) / 2, steps.a_year + 0.5)
        if self.max_duration is not None:
            longest = self.frame.duration(self.max_duration, "max duration") / steps.width + 0.05
        rule = self.cycle, int(np.clip(longest, 1, len(steps))), self.prospective
        return Scan(self._discs, steps.of_event, len(steps), *rule)

    @property
    def margins(self) -> Margins:
        return Margins(self.study.x, self.study.y, self.scan, self.on_sphere)

    @step
    def null(self) -> NullMaxima:
        return self.on_all_ranks(partial(self.scan.null_maxima, self.replicates, self.seed))

    def incidents(self, outbreak: Outbreak) -> Array:
        """How many of its events each place and instant has. A count is no incident."""
        events, rows = self.events, self.rows[outbreak.events]
        if events.weight is not None or events.time is None:
            return np.ones(len(rows), np.int64)
        return np.unique(
            [events.x[rows], events.y[rows], events.time[rows]], axis=1, return_counts=True
        )[1]

    def _is_single(self, outbreak: Outbreak) -> bool:
        most = self.incidents(outbreak).max()
        return bool(most > 1 and 2 * most > len(outbreak.events))

    @step
    def outbreaks(self) -> Outbreaks:
        """From the strongest down, and single incidents last."""
        if self.steps is None:
            if self.prospective:
                raise TopoHotspotsError(
                    "A prospective run needs events of several dates. Check the time column."
                )
            return Outbreaks([])
        outbreaks = find_outbreaks(
            self.margins, self.null, self.alpha, self.steps.a_year, self.max_outbreaks
        )
        if outbreaks.more:
            warn(
                f"There are more outbreaks than the {len(outbreaks.listed):,} strongest, which are "
                "listed. To see them, raise max outbreaks."
            )
        return replace(outbreaks, listed=sorted(outbreaks.listed, key=self._is_single))

    @step
    def outbreak_ids(self) -> Array:
        ids = np.full(len(self.rows), -1, np.int32)
        for id_, outbreak in enumerate(self.outbreaks.listed):
            ids[outbreak.events] = id_
        return ids

    @step
    def _own_outlines(self) -> list[list[Polygon]]:
        """On the sphere, each is on a flat map of its own."""
        return list(map(outline_of, self.outbreaks.listed))

    @step
    def outbreak_polygons(self) -> dict[int, list[Polygon]]:
        charts = (outbreak.regions[0].chart for outbreak in self.outbreaks.listed)
        pairs = enumerate(zip(self._own_outlines, charts))
        return {id_: onto_sphere(parts, chart) if chart else parts for id_, (parts, chart) in pairs}

    @step
    def outbreaks_table(self) -> Table:
        listed = self.outbreaks.listed
        start, end, peak_time, y, x = np.reshape(list(map(self._when_and_where, listed)), (-1, 5)).T
        observed = np.array([len(outbreak.events) for outbreak in listed], np.int64)
        expected = np.array([outbreak.expected.sum() for outbreak in listed])
        p_value = np.array([self.null.p_value(outbreak.score) for outbreak in listed])
        table = {
            "outbreak_id": np.arange(len(listed)),
            **{"start": start, "end": end, "peak_time": peak_time, "x": x, "y": y},
            "area": Polygons.of(self._own_outlines).areas,
            **{"observed": observed, "expected": expected, "ratio": observed / expected},
            "p_value": p_value,
            "ongoing": np.array([outbreak.is_ongoing(self.scan) for outbreak in listed], bool),
            **self.frame.degrees(np.column_stack([x, y])),
            "incidents": np.array([len(self.incidents(outbreak)) for outbreak in listed], np.int64),
            "single_incident": np.array(list(map(self._is_single, listed)), bool),
        }
        if self.prospective and self.steps:
            table["recurrence_interval"] = self.steps.width / p_value
        return self.with_places(table)

    def _when_and_where(self, outbreak: Outbreak) -> list[float]:
        assert self.events.time is not None and self.steps is not None  # noqa: PT018
        time, (peak, y, x) = (
            self.events.time[self.rows[outbreak.events]],
            outbreak.regions[0].seen_from(None, outbreak.regions[0].peak[None])[0],
        )
        busiest = np.interp(peak, np.arange(len(self.steps)), self.steps.times)
        return [time.min(), time.max(), time[np.abs(time - busiest).argmin()], y, x]

    @step
    def evidence(self) -> EvidenceField | None:
        box = None if self.on_sphere else self.study.box
        return None if self.steps is None else EvidenceField(self.outbreaks.listed, box, self.steps)

    @step
    def tracking(self) -> Tracking | None:
        return self.evidence.tracking() if self.evidence else None
