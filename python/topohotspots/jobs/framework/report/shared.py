"""What the reports of several jobs have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame, format_number
from ....core.geo.readout import Readout
from ....core.support import warn
from ....core.support.arrays import Array, best_of_each
from ....drawing.ground import Ground
from ....drawing.maps import Map
from ....drawing.shapes import Picture
from ....drawing.words import counted_as, format_point
from ....io import atlas
from ....methods.tracking.graph import ReebGraph
from ..illustrated import J
from ..places import with_places
from .details import Cell, Privacy, number

UNTESTED = (
    "These hotspots are peaks of the field as it is, and are not tested against chance. For "
    "events, the command analyze gives those that are."
)
_EVEN_STOPS, _OWN_STOPS = 120, 60


def size_title(dimension: int) -> str:
    return "Volume" if dimension == 3 else "Size"


def seen_for(job: J, events: Events | None) -> J:
    """What is withheld of events is counted on the ground."""
    if events is None or not job.base_map.from_the_side:
        return job
    warn("With events, the report's map looks along z. The pictures follow the map axis.")
    return job.from_above()


def place_cell(table: Mapping[str, Array], row: int, frame: Frame) -> Cell:
    name = table["place"][row] if "place" in table else ""
    return (text := name or format_point(table, row, frame)), text


def peak_cell(value: float, array: str, frame: Frame) -> dict[str, Cell]:
    factor, unit = frame.readout(array)
    unit = unit or frame.units.get(array, "")
    return {f"Peak, {unit}" if unit else "Peak": number(value, format_number(value * factor))}


def named_places(job: Any, points: Array) -> dict[str, Array]:
    return with_places(job, _places(points, job.frame, job.footprint.projected))


def _places(points: Array, frame: Frame, with_z: bool) -> dict[str, Array]:
    return dict(zip("xyz" if with_z else "xy", points.T)) | frame.degrees(points)


def steps_to_play(graph: ReebGraph, steps: Array) -> list[int]:
    """Even steps, and those at which the first hotspots are largest, so that none slips between."""
    even = steps[np.linspace(0, len(steps) - 1, _EVEN_STOPS).round().astype(np.int64)]
    largest = best_of_each(graph.hotspot, graph.size) if len(graph.size) else np.zeros(0, np.int64)
    return np.union1d(even, np.intersect1d(graph.step[largest[:_OWN_STOPS]], steps)).tolist()


def with_events(picture: Picture, base: Map, events: Events | None, privacy: Privacy) -> Picture:
    """If that is asked for: one dot for each spot on the page that has an event."""
    if events is None or not privacy.show_events:
        return picture
    dots = base.dots(*events.frame.carried_to(base.frame, events.x, events.y), 1.5)
    at = next((i for i, shape in enumerate(picture.shapes) if shape is base.outlines), -1)
    return replace(picture, shapes=[*picture.shapes[:at], dots, *picture.shapes[at:]])


def ground_of(
    base: Map, field: Array, events: Events | None, readout: Readout, privacy: Privacy
) -> tuple[Ground, Array | None]:
    """The ground of a density of these events; or else a bare one, and the field to shade it."""
    if events is None or not readout.unit or np.nanmax(field) <= 0:
        return Ground(base, np.ones_like(field), None, None), field
    counted = events.x, events.y, privacy.withhold_under
    return Ground(base, np.nan_to_num(field).clip(0), None, None, counted), None


def left_out(withheld: int, surplus: int, privacy: Privacy) -> list[str]:
    small = f"{counted_as(withheld, 'hotspot')} of under {privacy.withhold_under} events"
    lines = [f"This report leaves out {small}."] * (withheld > 0)
    return lines + [f"The smallest {surplus:,} are left out for room."] * (surplus > 0)


def even_steps(count: int, most: int, *wanted: int) -> list[int]:
    return sorted({*np.linspace(0, count - 1, most).round().astype(np.int64).tolist(), *wanted})


def count_cell(count: float, privacy: Privacy) -> Cell:
    is_hidden = np.isnan(count) or privacy.is_small(count)
    return ("withheld", -1.0) if is_hidden else number(count, format_number(count))


def plain_cell(value: float) -> Cell:
    return number(value, format_number(value).replace("-", "−"))


def near_towns(points: Array, frame: Frame) -> dict[str, Array]:
    """For a job that has no regions to name places by."""
    table = {"x": points[:, 0], "y": points[:, 1], **frame.degrees(points)}
    if towns := frame.projection and len(points) and atlas.towns():
        table["place"] = np.array(towns.name_of(table["longitude"], table["latitude"]), object)
    return table
