"""Places with values at times, before they are put into steps and into a hierarchy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..geo.frame import Frame
from ..support import Array, TopoHotspotsError
from ..support.extent import extent_of
from ..support.lazy import sparse
from ..time.dates import to_milliseconds
from ..time.gaps import gaps_in, warn_of_gaps
from ..time.steps import Spacing, natural_spacing
from .events import Events
from .locations import Locations
from .outliers import PLACEHOLDER_DAYS, in_period

MOST_STEPS = 1_000_000
COUNTS = "Events", "Rows"
"""The quantities that count single events."""


@dataclass(frozen=True, eq=False)
class PlaceNames:
    """A name for each place, at one level."""

    title: str
    codes: Array
    texts: Sequence[str]


@dataclass(frozen=True, eq=False)
class Places:
    locations: Locations
    labels: Sequence[PlaceNames]
    """From the coarsest level to that of the places themselves."""
    place: Array
    time: Array
    value: Array
    """With ``place`` and ``time``, a row for each value that is not 0."""
    clock: tuple[float, float, float]
    """The first time, the last, and the step that suits them."""
    frame: Frame
    quantity: str
    population: Array | None = None
    notes: tuple[str, ...] = ()

    def steps(self, step: float) -> tuple[Array, Any]:
        """The times at which steps begin, and the sums in them, places × steps."""
        first, last, _ = self.clock
        spacing = Spacing.of(step, self.frame.dated)
        start = spacing.start(first, True) if self.frame.dated else first
        # A table's times may have been rounded.
        times, column = spacing.holding(
            np.r_[self.time, first, last], start, self.frame, MOST_STEPS, 1e-6
        )
        shape = len(self.locations), len(times)
        return times, sparse.csr_matrix((self.value, (self.place, column[:-2])), shape)

    def on_map(self, locations: Locations) -> Array:
        if locations.degrees and self.frame.projection:
            return np.column_stack(self.frame.projection.forward(locations.x, locations.y))
        return np.column_stack([locations.x, locations.y])


def clock_of(times: Array, dated: bool) -> tuple[float, float, float]:
    first, last = float(times.min()), float(times.max())
    gaps = np.diff(np.unique(times))
    if not len(gaps):
        return first, last, 1.0
    if (spacing := natural_spacing(extent_of(times), times, dated)).months:
        return first, last, spacing.width
    least = float(gaps.min())
    if np.allclose(gaps / least, np.rint(gaps / least), 0, 1e-6) and (last - first) / least <= 5000:
        return first, last, to_milliseconds(least) if dated else least
    if dated:
        return first, last, 1.0 if last - first >= 14 else 1 / 24
    return first, last, (last - first) / 200


def cells_of(points: Array, size: float, frame: Frame) -> tuple[Array, Locations, PlaceNames]:
    """The square cell of each point on the map, and the cells that have any."""
    corner, cell = np.unique(np.floor(points / size) @ [1, 1j], return_inverse=True)
    x, y = (corner.real + 0.5) * size, (corner.imag + 0.5) * size
    texts = [f"{z.real:.0f}, {z.imag:.0f}" for z in corner.tolist()]
    if frame.projection:
        x, y = frame.projection.inverse(x, y)
    labels = PlaceNames(f"{frame.format_length(size)} cell", np.arange(len(corner)), texts)
    return cell, Locations(x, y, bool(frame.projection)), labels


def binned_events(events: Events, size: float) -> Places:
    if events.time is None:
        raise TopoHotspotsError("The events have no times. Choose the time column.")
    cell, locations, labels = cells_of(np.column_stack([events.x, events.y]), size, events.frame)
    value = np.ones(len(events)) if events.weight is None else events.weight
    clock = clock_of(events.time, events.frame.dated)
    return Places(locations, [labels], cell, events.time, value, clock, events.frame, "Events")


def in_their_period(places: Places) -> Places:
    """Without placeholder dates, which would squeeze all the rest into a column or two."""
    time, frame = places.time, places.frame
    # A table's rare early values are no placeholders, unless they lie decades before the rest.
    if frame.dated and np.ptp(places.clock[:2]) > PLACEHOLDER_DAYS:
        keep = in_period(Events(time, time, time, frame=frame))
        if not keep.all():
            kept = {name: getattr(places, name)[keep] for name in ("place", "time", "value")}
            places = replace(places, **kept, clock=clock_of(kept["time"], frame.dated))
    warn_of_gaps(gaps_in(places.time, frame.dated), frame, "It is drawn as empty.")
    return places


def binned_places(places: Places, size: float) -> Places:
    known = places.locations.known
    if not known.all():
        raise TopoHotspotsError(
            f"{(~known).sum():,} places have no position, so no cell. Leave the cell size unset."
        )
    cell, locations, labels = cells_of(places.on_map(places.locations), size, places.frame)
    people = None if places.population is None else np.bincount(cell, places.population)
    quantity = "Events" if places.quantity in COUNTS else places.quantity
    binned = replace(places, locations=locations, labels=[labels], place=cell[places.place])
    return replace(binned, population=people, quantity=quantity)


def without_small(places: Places, step: float, least: float) -> Places:
    """Without the counts under ``least``, and without the places that have no other."""
    times, sums = places.steps(step)
    entries = sums.tocoo()
    large = entries.data >= least
    rows, place = np.unique(entries.row[large], return_inverse=True)
    return replace(
        places,
        locations=places.locations.take(rows),
        labels=[replace(level, codes=level.codes[rows]) for level in places.labels],
        place=place,
        time=times[entries.col[large]],
        value=entries.data[large],
        population=None if places.population is None else places.population[rows],
    )
