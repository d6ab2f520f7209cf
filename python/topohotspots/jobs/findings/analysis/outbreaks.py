"""Outbreaks: where and when there are more events than that place and that period explain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....core.geo.polygons import Polygon, Polygons
from ....core.geo.rings import onto_sphere
from ....core.parallel.communicator import Communicator, alone
from ....core.support import Array, TopoHotspotsError, warn
from ....methods.outbreaks.evidence import EvidenceField, outline_of
from ....methods.outbreaks.outbreaks import Outbreak, Outbreaks, find_outbreaks
from ....methods.outbreaks.regions import Margins
from ....methods.outbreaks.scan import Discs, Scan, discs_over, weekdays_matter
from ....methods.significance import NullMaxima
from ....methods.tracking.tracking import Tracking
from ...framework.illustrated import Table
from ...framework.places import with_places
from ...framework.settings import ON
from ...framework.steps import Input, part, step, value_step
from ...reading.analysis.columns import EventPart
from ..settings import FindingsSettings
from .study import Sample


class OutbreakSearch(EventPart[FindingsSettings]):
    sample = part(Sample)
    on_all_ranks = Input[Callable[[Callable[[Communicator], Any]], Any] | None]()
    """Under MPI this job runs on the first rank, and this calls the others in."""

    @value_step
    def cycle(self) -> int:
        """Dates are exchanged only among steps that lie a multiple of this apart."""
        steps, study = self.sample.steps, self.sample.study
        assert steps is not None
        cycle = {1.0: 7, 1 / 24: 24}.get(steps.width, 1) if self.frame.dated else 1
        if self.settings.keep_weekdays == ON and cycle == 1:
            raise TopoHotspotsError(
                "Weekdays can be kept only for dates, in steps of a day or an hour. Leave it unset."
            )
        if self.settings.keep_weekdays is None:
            repeats = cycle > 1 and len(steps) >= 4 * cycle
            return (
                cycle if repeats and weekdays_matter(study.x, study.y, steps.of_event, cycle) else 1
            )
        return cycle if self.settings.keep_weekdays == ON else 1

    @step
    def _discs(self) -> Discs:
        return discs_over(self.sample.study.x, self.sample.study.y, self.sample.on_sphere)

    @step
    def scan(self) -> Scan:
        steps = self.sample.steps
        assert steps is not None
        longest = min(len(steps) / 2, steps.a_year + 0.5)
        if self.settings.max_duration is not None:
            longest = (
                self.frame.duration(self.settings.max_duration, "max duration") / steps.width + 0.05
            )
        rule = self.cycle, int(np.clip(longest, 1, len(steps))), self.settings.prospective
        return Scan(self._discs, steps.of_event, len(steps), *rule)

    @property
    def margins(self) -> Margins:
        return Margins(self.sample.study.x, self.sample.study.y, self.scan, self.sample.on_sphere)

    @step
    def null(self) -> NullMaxima:
        work = partial(self.scan.null_maxima, self.settings.replicates, self.settings.seed)
        return (self.on_all_ranks or alone)(work)

    def incidents(self, outbreak: Outbreak) -> Array:
        """How many of its events each place and instant has. A count is no incident."""
        events, rows = self.events, self.sample.rows[outbreak.events]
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
        if self.sample.steps is None:
            if self.settings.prospective:
                raise TopoHotspotsError(
                    "A prospective run needs events of several dates. Check the time column."
                )
            return Outbreaks([])
        alpha, most = self.settings.alpha, self.settings.max_outbreaks
        outbreaks = find_outbreaks(self.margins, self.null, alpha, self.sample.steps.a_year, most)
        if outbreaks.more:
            warn(
                f"There are more outbreaks than the {len(outbreaks.listed):,} strongest, which are "
                "listed. To see them, raise max outbreaks."
            )
        return replace(outbreaks, listed=sorted(outbreaks.listed, key=self._is_single))

    @step
    def outbreak_ids(self) -> Array:
        ids = np.full(len(self.sample.rows), -1, np.int32)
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
    def table(self) -> Table:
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
        if self.settings.prospective and self.sample.steps:
            table["recurrence_interval"] = self.sample.steps.width / p_value
        return with_places(self.job, table)

    def _when_and_where(self, outbreak: Outbreak) -> list[float]:
        assert self.events.time is not None and self.sample.steps is not None  # noqa: PT018
        time = self.events.time[self.sample.rows[outbreak.events]]
        (peak, y, x) = outbreak.regions[0].seen_from(None, outbreak.regions[0].peak[None])[0]
        busiest = np.interp(peak, np.arange(len(self.sample.steps)), self.sample.steps.times)
        return [time.min(), time.max(), time[np.abs(time - busiest).argmin()], y, x]

    @step
    def evidence(self) -> EvidenceField | None:
        box = None if self.sample.on_sphere else self.sample.study.box
        steps = self.sample.steps
        return None if steps is None else EvidenceField(self.outbreaks.listed, box, steps)

    @step
    def tracking(self) -> Tracking | None:
        return self.evidence.tracking() if self.evidence else None
