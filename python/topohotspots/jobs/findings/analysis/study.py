"""Which events the search for hotspots and outbreaks works on, and what it compares them with."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ....core.events import Events
from ....core.events.wide import on_the_sphere, spans_globe, warn_if_wide
from ....core.geo.frame import Frame
from ....core.geo.polygons import Polygons
from ....core.parallel.communicator import SERIAL
from ....core.support import Array, TopoHotspotsError, check_fits, listing, warn
from ....core.support.lazy import spatial
from ....core.time.gaps import gaps_in, warn_of_gaps
from ....core.time.steps import Steps
from ....io.events.selection import Selection
from ....io.population import read_population
from ....io.regions import in_region, read_region
from ....methods.density.survey import Scope, Survey
from ....methods.standing.surfaces import Study
from ...framework.steps import step, value_step
from ...reading.analysis.columns import EventPart
from ..settings import EACH, FindingsSettings

LEAST_EVENTS = 10


class TooFewEventsError(TopoHotspotsError):
    """There are too few events or places for any statistic."""


class Sample(EventPart[FindingsSettings]):
    @step
    def own_frame(self) -> Frame:
        if not self.on_sphere:
            return self.events.frame
        return self.events.frame.in_degrees(on_the_sphere(self.events.take(self.rows)).x)

    @value_step
    def on_sphere(self) -> bool:
        """Bounds and a region are drawn on the flat map, and so keep the analysis there."""
        if (events := self.events).frame.projection is None or self.is_for_each:
            return False
        places = events.frame.projection, events.x[self.rows], events.y[self.rows]
        if spans_globe(*places) and not (self.settings.bounds or self.settings.within):
            return True
        warn_if_wide(*places)
        return False

    @step
    def boundary(self) -> Polygons | None:
        return (
            read_region(self.settings.within, self.events.frame) if self.settings.within else None
        )

    @step
    def _counts(self) -> Array:
        """How many events each row stands for; 0 if it is left out."""
        events = self.events
        weight = np.ones(len(events)) if events.weight is None else events.weight
        if (weight % 1 != 0).any():
            raise TopoHotspotsError(
                f"The weights are no counts of events: one is {weight[weight % 1 != 0][0]:g}. "
                "A p-value needs counts, so give whole numbers, or set the weight column to (none)."
            )
        check_fits(700.0 * weight.sum(), f"Analysing {weight.sum():,.0f} events", "Select fewer.")
        survey = Survey(events, self.job.values_for(Scope, all_time=events.time is None))
        if survey.missed:
            raise TopoHotspotsError(f"No event lies in the time range. {survey.missed}")
        inside = Selection(area=self.settings.bounds).by_place(events.x, events.y, False, SERIAL)
        for name in ("x", "y") if events.time is None else ("x", "y", "time"):
            values, extent = getattr(events, name), survey.extent(name)
            inside &= (values >= extent.low) & (values <= extent.high)
        if self.boundary:
            inside &= in_region(self.boundary, events)
        return (weight * inside).astype(np.int64)

    def _of(self, categories: Sequence[str] | None) -> Array | bool:
        chosen = Selection(categories=tuple(categories or ()))
        return chosen.by_category(self.events.category, self.events.categories)

    @property
    def is_for_each(self) -> bool:
        names = [name.casefold() for name in self.settings.categories or ()]
        return names == [EACH] and EACH not in map(str.casefold, self.events.categories)

    @step
    def _people(self) -> tuple[Array, Array, Array] | None:
        if not self.settings.population:
            return None
        if self.settings.controls:
            raise TopoHotspotsError(
                "Events are compared with a population or with controls. Give one."
            )
        x, y, people = read_population(
            self.settings.population, self.settings.population_attribute, self.events.frame
        )
        inside = np.full(len(x), True) if self.boundary is None else self.boundary.locate(x, y) >= 0
        if self.settings.bounds:
            west, east, south, north = self.settings.bounds
            inside &= (x >= west) & (x <= east) & (y >= south) & (y <= north)
        if not inside.any():
            raise TopoHotspotsError(
                "No population lies in the region. Give both in the same coordinates."
            )
        return x[inside], y[inside], people[inside]

    @step
    def rows(self) -> Array:
        """For each event that is analysed, its row of the input."""
        if self.is_for_each:
            raise TopoHotspotsError(
                "One analysis for each category needs Python or the command line. "
                f"Here, choose from: {listing(self.events.categories)}."
            )
        events, counts = self.events, self._counts * self._of(self.settings.categories)
        if (
            self.settings.controls
            and self.settings.categories
            and (self._of(self.settings.controls) & (counts > 0)).any()
        ):
            raise TopoHotspotsError("A category cannot be both analysed and a control. Choose one.")
        counts = counts * ~self._of(self.settings.controls) if self.settings.controls else counts
        if self._people is not None:
            counts = counts * _inhabited(self._people, events, counts > 0)
        rows = np.repeat(np.arange(len(counts)), counts)
        if len(rows) < LEAST_EVENTS:
            raise TooFewEventsError(
                f"There are only {len(rows)} events to analyse, and a test needs at least "
                f"{LEAST_EVENTS}. Give more events, or select less narrowly."
            )
        if not np.ptp(events.x[rows]) and not np.ptp(events.y[rows]):
            raise TooFewEventsError(
                "All events lie at one place, so no place can stand out. Check the x and y "
                "columns; to watch one place over time, use alerts."
            )
        return rows

    @step
    def study(self) -> Study:
        events, rows, at_risk = self.events, self.rows, self._people
        if self.settings.controls:
            controls = np.repeat(
                np.arange(len(events)), self._counts * self._of(self.settings.controls)
            )
            if len(controls) < LEAST_EVENTS:
                raise TopoHotspotsError(
                    f"There are only {len(controls)} controls, and a test needs at least "
                    f"{LEAST_EVENTS}. Name more categories as controls."
                )
            everyone = np.r_[rows, controls]
            at_risk = events.x[everyone], events.y[everyone], np.ones(len(everyone))
        carried = partial(events.frame.carried_to, self.frame)
        at_risk = at_risk and (*carried(*at_risk[:2]), at_risk[2])
        x, y = carried(events.x[rows], events.y[rows])
        return Study(x, y, self.boundary, at_risk, bool(self.settings.controls), self.on_sphere)

    def by_row(self, ids: Array) -> Array:
        """Ids of the analysed events, as those of all rows of the input."""
        labels = np.full(len(self.events), -1, np.int32)
        labels[self.rows] = ids
        return labels

    @step
    def steps(self) -> Steps | None:
        """None if the events have no history."""
        if (time := self.events.time) is None:
            return None
        given = self.settings.time_step
        width = None if given is None else self.frame.duration(given, "time step")
        consequence = (
            "Trends and outbreaks are relative to the whole area, so a gap in all of it makes none."
        )
        warn_of_gaps(gaps_in(time[self.rows], self.frame.dated), self.frame, consequence)
        if len(steps := Steps.of(time[self.rows], self.frame, width)) > 1:
            return steps
        warn(
            f"All events fall in one time step, {self.frame.format_time(steps.times[0])}, so there "
            "are no trends and no outbreaks. Check the time column and the time step."
        )
        return None


def _inhabited(people: tuple[Array, Array, Array], events: Events, wanted: Array) -> Array:
    """An event where nobody lives would have an infinite risk."""
    homes = np.column_stack(people[:2])
    tree = spatial.cKDTree(homes, balanced_tree=False)
    spacing = (
        np.median(tree.query(homes[:: len(homes) // 500 + 1], [2])[0]) if len(homes) > 1 else 0
    )
    near = np.isfinite(
        tree.query(np.column_stack([events.x, events.y]), distance_upper_bound=2 * spacing + 1e-9)[
            0
        ]
    )
    if not (near & wanted).any():
        raise TopoHotspotsError(
            "No event lies where the population lives. Give both in the same coordinates."
        )
    if far := np.count_nonzero(wanted & ~near):
        warn(f"{far:,} events lie where the population file has nobody, and are left out.")
    return near
