"""``topohotspots inspect``."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.events import Events
from ...core.support import collected_warnings, listing
from ...core.support.extent import extent_of
from ...core.time.steps import natural_spacing
from ...io import atlas
from ..framework.command import command
from ..framework.run import Run
from .analysis.events import EventReading
from .options import READING_OPTIONS

_ROLES = {
    "Place": "--x-column, --y-column, --coordinates, --crs",
    "Time": "--time-column, --time-of-day-column, --date-order, --time-unit, --time-zone",
    "Category": "--category-column",
    "Weight": "--weight-column",
}


def _extent(events: Events) -> str:
    frame, (width, height) = events.frame, (np.ptp(values) for values in (events.x, events.y))
    x, y = events.x, events.y
    if frame.projection is None:
        size = f"{frame.format_length(width)} by {frame.format_length(height)}"
        return f"{size}; x {x.min():,.8g} to {x.max():,.8g}, y {y.min():,.8g} to {y.max():,.8g}"
    east, north = frame.projection.inverse(x, y)
    box = f"longitude {east.min():.5g} to {east.max():.5g}"
    box += f", latitude {north.min():.5g} to {north.max():.5g}"
    if max(width, height) > 1e7:
        return f"much of the globe; {box}"
    towns, centre = atlas.towns(), frame.projection.inverse(*np.median([x, y], axis=1)[:, None])
    where = f", centred on {towns.name_of(*centre, country=True)[0]}" if towns else ""
    where = where.replace("centred on", "centred") if " km " in where else where
    return f"{frame.format_length(width)} by {frame.format_length(height)}{where}; {box}"


def _period(events: Events, time: np.ndarray) -> str:
    frame, extent = events.frame, extent_of(time)
    span = f"{frame.format_time(extent.low)} to {frame.format_time(extent.high)}"
    if not frame.dated:
        return f"{span}, as plain numbers"
    if extent.whole:
        spacing = natural_spacing(extent, time, True)
        step = 1 if spacing.anchor is None else spacing.width
        return f"{span}, in steps of {frame.format_duration(step)}"
    seconds = np.round(time * 86_400)
    unit = next(
        (n for n, size in (("hour", 3600), ("minute", 60)) if not (seconds % size).any()), "second"
    )
    return f"{span}, to the {unit}"


def _lines(events: Events) -> Iterator[str]:
    for note in events.notes:
        if note.partition(":")[0] not in _ROLES:
            yield note
    for role, flags in _ROLES.items():
        yield ""
        yield from [n for n in events.notes if n.startswith(f"{role}:")] or [f"{role}: none"]
        if reason := events.reasons.get(role.lower()):
            yield f"  Because:    {reason.why}"
            if reason.runners_up:
                yield f"  Runners-up: {listing(reason.runners_up, 6)}"
        if role == "Place":
            yield f"  Extent:     {_extent(events)}"
        if role == "Time" and events.time is not None:
            yield f"  Period:     {_period(events, events.time)}"
        if role == "Category" and events.category is not None:
            common = np.argsort(-np.bincount(events.category), kind="stable")
            yield f"  Values:     {listing((events.categories[code] for code in common), 5)}"
        yield f"  To change:  {flags}"


@command("", READING_OPTIONS, writes=False)
def inspect(run: Run) -> None:
    """Show what would be read from FILES of events, and why. Nothing is written."""
    with collected_warnings() as doubts:
        events = run.job(EventReading, file_name=run.files).run()
    run.say("\n".join(_lines(events)))
    run.say("\nSkipped or assumed:" + "".join(f"\n  {doubt}" for doubt in doubts or ["Nothing."]))
