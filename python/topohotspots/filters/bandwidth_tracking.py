"""Hotspots across bandwidths."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..core.support import Array
from ..drawing.gestures import Gesture
from ..jobs.trees.analysis.bandwidths import BandwidthAnalysis
from ..jobs.trees.pictures.lineage_pictures import BANDWIDTH
from .framework.pictures import PictureFilter, dated_tables
from .framework.ports import EVENTS, Output


class BandwidthTracking(PictureFilter):
    """Follow the hotspots of events as the bandwidth shrinks: which last, and where they split."""

    analysis, label, summary_help = BandwidthAnalysis, "Bandwidth Tracking", "What was found."
    paper = "Zhang (2022), section 3.5, which poses the question"
    inputs = (EVENTS,)
    outputs = (
        Output.table("Hotspots", "Each hotspot's bandwidths, and the one that it splits off from."),
        Output.table("Peaks", "Each hotspot at each bandwidth."),
        Output.picture("Map", "The hotspots at one bandwidth.", "HotspotMapView"),
        Output.picture("Tree", "All of them across the bandwidths.", "MergeTreeView"),
    )

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """A piece of a bar has a bandwidth too."""
        sizes = arrays.get(BANDWIDTH, np.zeros(0))
        sizes, changes = sizes[sizes > 0], super().on_selection(arrays, now)
        return changes | {"SpatialBandwidth": float(sizes.min())} if len(sizes) else changes

    @classmethod
    def on_gesture(
        cls, gesture: Gesture, values: Array, now: Callable[[str], Any]
    ) -> dict[str, Any]:
        return {"SpatialBandwidth": float(f"{values[-1, 0]:.3g}")}

    def produce(self, job: BandwidthAnalysis, time: float | None) -> list[Any]:
        self.notes = job.describe()
        return [*job.cached(dated_tables), *self.picture_ports()]
