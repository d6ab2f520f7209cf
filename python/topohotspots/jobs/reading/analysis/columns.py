"""What the jobs on events share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

from ....core.events import Events
from ....core.events.depth import flattened
from ....core.events.wide import warn_if_wide
from ....core.geo.frame import Frame
from ....core.support import Array
from ....io.events.choice import ColumnChoice
from ....io.inputs import EventSource
from ...framework.illustrated import Illustrated
from ...framework.settings import Settings
from ...framework.shared_settings import MapSettings
from ...framework.steps import Input, Part, step

M = TypeVar("M", bound=MapSettings, covariant=True)
S = TypeVar("S", bound=Settings, covariant=True)


class EventAnalysis(Illustrated[M]):
    source = Input[EventSource]()
    knows_the_globe = False
    """Whether it goes onto the sphere for events that no flat map suits."""

    @step
    def events(self) -> Events:
        events = flattened(self.source.read(self.values_for(ColumnChoice)))
        if not self.knows_the_globe:
            warn_if_wide(events.frame.projection, events.x, events.y)
        return events

    @property
    def frame(self) -> Frame:
        return self.events.frame

    def contents(self) -> Iterable[Array | None]:
        events = self.events
        return events.x, events.y, events.time, events.weight, events.category


class EventPart(Part[S]):
    job: EventAnalysis[Any]

    @property
    def events(self) -> Events:
        return self.job.events

    @property
    def frame(self) -> Frame:
        return self.job.frame
