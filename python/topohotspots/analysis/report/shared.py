"""What the reports of several jobs have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.arrays import Array, best_of_each
from ...core.events import Events
from ...core.frame import Frame, format_number
from ...core.readout import Readout
from ...core.tracking.graph import ReebGraph
from ...drawing.findings.maps import Ground
from ...drawing.findings.words import counted_as, format_point
from ...drawing.maps import Map
from ...drawing.palette import INK
from ...drawing.shapes import Picture, Strokes
from ..places import NamesPlaces
from .details import Cell, Privacy, number

UNTESTED = (
    "These hotspots are peaks of the field as it is, and are not tested against chance. For "
    "events, the command analyze gives those that are."
)
_EVEN_STOPS, _OWN_STOPS, _MOST_EVENTS_SHOWN = 120, 60, 30_000


def place_cell(table: Mapping[str, Array], row: int, frame: Frame) -> Cell:
    name = table["place"][row] if "place" in table else ""
    return (text := name or format_point(table, row, frame)), text


def peak_cell(value: float, array: str, frame: Frame) -> dict[str, Cell]:
    factor, unit = frame.readout(array)
    unit = unit or frame.units.get(array, "")
    return {f"Peak, {unit}" if unit else "Peak": number(value, format_number(value * factor))}


def named_places(job: NamesPlaces, points: Array) -> dict[str, Array]:
    return job.with_places({"x": points[:, 0], "y": points[:, 1], **job.frame.degrees(points)})


def steps_to_play(graph: ReebGraph, steps: Array) -> list[int]:
    """Even steps, and those at which the first hotspots are largest, so that none slips between."""
    even = steps[np.linspace(0, len(steps) - 1, _EVEN_STOPS).round().astype(np.int64)]
    largest = best_of_each(graph.hotspot, graph.size) if len(graph.size) else np.zeros(0, np.int64)
    return np.union1d(even, np.intersect1d(graph.step[largest[:_OWN_STOPS]], steps)).tolist()


def with_events(picture: Picture, base: Map, events: Events | None, privacy: Privacy) -> Picture:
    """If that is asked for: one dot for each spot on the page that has an event."""
    if events is None or not privacy.show_events:
        return picture
    spots = np.unique(
        base.plot(np.column_stack(events.frame.carried_to(base.frame, events.x, events.y))).round(),
        axis=0,
    )
    spots = spots[((spots >= 0) & (spots <= base.plot.box[2:])).all(axis=1)]
    spots = spots[:: len(spots) // _MOST_EVENTS_SHOWN + 1]
    dots = Strokes(spots[:, None] + [[0, 0], [0.1, 0]], INK, 1.5)
    at = next(i for i, shape in enumerate(picture.shapes) if shape is base.outlines)
    return replace(picture, shapes=[*picture.shapes[:at], dots, *picture.shapes[at:]])


def ground_of(
    base: Map, field: Array, events: Events | None, readout: Readout, privacy: Privacy
) -> tuple[Ground, Array | None]:
    """The ground of a density of these events; or else a bare one, and the field to shade it."""
    if events is None or not readout.unit or np.nanmax(field) <= 0:
        return Ground(base, np.ones_like(field), None, None), field
    counted = events.x, events.y, privacy.minimum_size
    return Ground(base, np.nan_to_num(field).clip(0), None, None, counted), None


def left_out(withheld: int, surplus: int, privacy: Privacy) -> list[str]:
    small = f"{counted_as(withheld, 'hotspot')} of under {privacy.minimum_size} events"
    lines = [f"This report leaves out {small}."] * (withheld > 0)
    return lines + [f"The smallest {surplus:,} are left out for room."] * (surplus > 0)
