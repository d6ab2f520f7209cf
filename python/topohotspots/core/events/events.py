"""Point events: where, and optionally when, of what kind, and how much."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..geo.frame import Frame
from ..parallel.communicator import SERIAL, Communicator
from ..support import Array


class Reason(NamedTuple):
    """Why a column got its role."""

    why: str
    runners_up: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Events:
    x: Array
    y: Array
    time: Array | None = None
    weight: Array | None = None
    category: Array | None = None
    """Index into ``categories``."""
    categories: tuple[str, ...] = ()
    frame: Frame = field(default_factory=Frame)
    skipped: int = 0
    """Rows of the source that had no usable place, time or weight."""
    columns: dict[str, str] = field(default_factory=dict)
    """Which column of the source played each role."""
    notes: tuple[str, ...] = ()
    """What was read and chosen, a line each."""
    reach: Array | None = None
    """For an adaptive density: the distance to the k-th neighbour."""
    comm: Communicator = SERIAL
    """Who holds the other events. ``skipped`` and the notes tell of all."""
    reasons: dict[str, Reason] = field(default_factory=dict)
    """For the place, the time, the category and the weight."""
    z: Array | None = None
    """NaN where it is missing."""
    lifted: bool = False
    """Whether z is a part of the place. If not, the events lie on a map."""

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Array | slice) -> Events:
        names = "x", "y", "z", "time", "weight", "category", "reach"
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{name: c[rows] for name, c in columns.items() if c is not None})

    def on_map_of(self, frame: Frame) -> Events:
        """In the coordinates of a field with that frame."""
        x, y = self.frame.carried_to(frame, self.x, self.y)
        own = self.frame.in_degrees() if frame.on_sphere else self.frame
        if own.projection and frame.projection:
            own = replace(own, projection=frame.projection)
        return replace(self, x=x, y=y, frame=own)
