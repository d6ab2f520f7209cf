"""Names that a release has had. They keep working, and no help or signature shows them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.support import TopoHotspotsError

FORMER = {
    "BandwidthSettings": {"persistence_threshold": "persistence"},
    "AggregationSettings": {"minimum_size": "withhold_under"},
    "DensitySettings": {
        "region": "within",
        "bounds": "grid_bounds",
        "start_time": "grid_start",
        "end_time": "grid_end",
    },
    "EventFileSettings": {"region": "within"},
    "FindingsSettings": {
        "region": "within",
        "category": "categories",
        "start_time": "since",
        "end_time": "until",
    },
    "MapSettings": {"geography": "coasts_and_towns"},
    "PlaceFileSettings": {"levels": "hierarchy_columns"},
    "ReportOptions": {"minimum_size": "withhold_under"},
    "SeriesSettings": {"time_units": "time_encoding"},
    "TimelineSettings": {"level": "hierarchy_level"},
    "TrackingSettings": {"persistence_threshold": "persistence"},
    "TreeSettings": {
        "persistence_threshold": "persistence",
        "minimum_area": "minimum_hotspot_size",
    },
    "read_field": {"level": "vertical_level", "time_units": "time_encoding"},
    "report": {"minimum_size": "withhold_under"},
    "NestedTracks": {"hotspots_at": "segmentation_at"},
    "Tracks": {"hotspots": "segmentation", "hotspots_at": "segmentation_at"},
}
"""For a class of settings, a function or a result: each former name, and today's.

A ParaView property keeps its former name, as state files and pvpython scripts hold no other.
"""


def respelled(given: Mapping[str, Any], former: Mapping[str, str]) -> dict[str, Any]:
    """Keywords under today's names."""
    keywords = dict(given)
    for old in former.keys() & given.keys():
        name, value = former[old], keywords.pop(old)
        if (other := keywords.get(name)) is None:
            keywords[name] = value
        elif value is not None and not np.array_equal(other, value):
            raise TopoHotspotsError(
                f"{name} and {old} are one setting, but they differ: {other!r} and {value!r}. "
                "Give one of them."
            )
    return keywords
