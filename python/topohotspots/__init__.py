"""Find hotspots in events and scalar fields, and follow them through time.

>>> import topohotspots as th
>>> cube = th.space_time_kde(th.simulated_outbreak(), spatial_bandwidth="8km")
>>> sorted(set(th.track_hotspots(cube).critical_nodes["kind"]))
['birth', 'death', 'merge', 'split']
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .core.errors import TopoHotspotsError, TopoHotspotsWarning
from .core.threads import get_threads, set_threads
from .core.version import __version__ as __version__

if TYPE_CHECKING:
    from .api.density import DensitySeries, space_time_kde
    from .api.events import read_events, simulated_outbreak
    from .api.figures import hotspot_colors
    from .api.portfolio import (
        Portfolio,
        downscale,
        plan_portfolio,
        read_parcels,
        screen_parcels,
        simulated_parcels,
    )
    from .api.segments import Segmentation, segment_hotspots
    from .api.streams import StreamTree, stream_tree
    from .api.surveillance import (
        Aggregation,
        Alerts,
        Tendency,
        aggregate_events,
        cusum,
        cusum_alerts,
        layered_map,
        point_density,
        temporal_tendency,
    )
    from .api.timeline import Timeline, order_places, order_quality, projected_timeline
    from .api.tracking import Tracks, track_hotspots


# Loaded on first use, because ParaView imports this package and has no PyVista.
_HOMES = {
    "Portfolio": "portfolio",
    "downscale": "portfolio",
    "plan_portfolio": "portfolio",
    "read_parcels": "portfolio",
    "screen_parcels": "portfolio",
    "simulated_parcels": "portfolio",
    "Timeline": "timeline",
    "order_places": "timeline",
    "order_quality": "timeline",
    "projected_timeline": "timeline",
    "Aggregation": "surveillance",
    "Alerts": "surveillance",
    "Tendency": "surveillance",
    "aggregate_events": "surveillance",
    "cusum": "surveillance",
    "cusum_alerts": "surveillance",
    "layered_map": "surveillance",
    "point_density": "surveillance",
    "temporal_tendency": "surveillance",
    "DensitySeries": "density",
    "Segmentation": "segments",
    "StreamTree": "streams",
    "stream_tree": "streams",
    "Tracks": "tracking",
    "segment_hotspots": "segments",
    "hotspot_colors": "figures",
    "read_events": "events",
    "simulated_outbreak": "events",
    "space_time_kde": "density",
    "track_hotspots": "tracking",
}

__all__ = [
    "Aggregation",
    "Alerts",
    "DensitySeries",
    "Portfolio",
    "Segmentation",
    "StreamTree",
    "Tendency",
    "Timeline",
    "TopoHotspotsError",
    "TopoHotspotsWarning",
    "Tracks",
    "aggregate_events",
    "cusum",
    "cusum_alerts",
    "downscale",
    "get_threads",
    "hotspot_colors",
    "layered_map",
    "order_places",
    "order_quality",
    "plan_portfolio",
    "point_density",
    "projected_timeline",
    "read_events",
    "read_parcels",
    "screen_parcels",
    "segment_hotspots",
    "set_threads",
    "simulated_outbreak",
    "simulated_parcels",
    "space_time_kde",
    "stream_tree",
    "temporal_tendency",
    "track_hotspots",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".api.{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
