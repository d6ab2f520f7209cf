"""The three pictures of one tracking, each laid out when it is first asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ...core.arrays import Array
from ...core.footprint import Footprint
from ..maps import Map
from .flow_map import FlowMap
from .story import Story
from .timeline import PeakChart, Timeline


class TrackPictures:
    def __init__(self, story: Story, footprint: Footprint, outlines: Sequence[Array]) -> None:
        self.story = story
        self._base = Map(footprint, story.frame, outlines)

    @cached_property
    def map(self) -> FlowMap:
        return FlowMap(self.story, self._base)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.story, self._base)

    @cached_property
    def peaks(self) -> PeakChart:
        return PeakChart(self.story)
