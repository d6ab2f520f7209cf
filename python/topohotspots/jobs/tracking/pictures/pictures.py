"""The three pictures of one tracking, each laid out when it is first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ....core.events import Events
from ....drawing.maps import Map
from ....drawing.shapes import Picture
from .flow_map import FlowMap
from .story import Story
from .timeline import PeakChart, TrackTimeline

PICTURES = ("map", "timeline", "peaks")


class TrackPictures:
    def __init__(
        self, story: Story, base: Map, events: Events | None = None, borderline: float = 0.0
    ) -> None:
        self.story, self._base, self._on_the_map = story, base, (events, borderline)

    def picture(self, name: str, step: int, highlight: Sequence[int] = ()) -> Picture:
        view = getattr(self, name)
        drawn = view.at(step, highlight) if name == "map" else view.at(step)
        return replace(drawn, highlight=tuple(highlight))

    @cached_property
    def map(self) -> FlowMap:
        return FlowMap(self.story, self._base, *self._on_the_map)

    @cached_property
    def timeline(self) -> TrackTimeline:
        return TrackTimeline(self.story, self._base)

    @cached_property
    def peaks(self) -> PeakChart:
        return PeakChart(self.story)
