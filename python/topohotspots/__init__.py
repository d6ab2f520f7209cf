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
from .core.vtk_check import explaining_two_vtks

if TYPE_CHECKING:
    from .api.bandwidths import BandwidthTracks, track_bandwidths
    from .api.density import DensitySeries, space_time_kde
    from .api.events import read_events, simulated_outbreak
    from .api.fields import FieldSeries, read_field
    from .api.figures import hotspot_colors
    from .api.findings import Findings, FindingsByCategory, find_hotspots
    from .api.nesting import NestedTracks, track_nested
    from .api.parcels import downscale, read_parcels, simulated_parcels
    from .api.point_density import Tendency, point_density, temporal_tendency
    from .api.portfolio import Portfolio, plan_portfolio, screen_parcels
    from .api.rasters import write_geotiff
    from .api.simulated import simulated_heat
    from .api.surveillance import Aggregation, Alerts, aggregate_events, cusum_alerts, layered_map
    from .api.timeline import Timeline, order_places, order_quality, projected_timeline
    from .api.tracking import Tracks, track_hotspots
    from .api.trees import Segmentation, StreamTree, segment_hotspots, stream_tree
    from .core.surveillance.cusum import cusum


__all__ = [
    "Aggregation",
    "Alerts",
    "BandwidthTracks",
    "DensitySeries",
    "FieldSeries",
    "Findings",
    "FindingsByCategory",
    "NestedTracks",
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
    "find_hotspots",
    "get_threads",
    "hotspot_colors",
    "layered_map",
    "order_places",
    "order_quality",
    "plan_portfolio",
    "point_density",
    "projected_timeline",
    "read_events",
    "read_field",
    "read_parcels",
    "screen_parcels",
    "segment_hotspots",
    "set_threads",
    "simulated_heat",
    "simulated_outbreak",
    "simulated_parcels",
    "space_time_kde",
    "stream_tree",
    "temporal_tendency",
    "track_bandwidths",
    "track_hotspots",
    "track_nested",
    "write_geotiff",
]


# Loaded on first use, because ParaView imports this package and has no PyVista.
_MODULES = {
    "api.bandwidths": "BandwidthTracks track_bandwidths",
    "api.density": "DensitySeries space_time_kde",
    "api.events": "read_events simulated_outbreak",
    "api.fields": "FieldSeries read_field",
    "api.figures": "hotspot_colors",
    "api.findings": "Findings FindingsByCategory find_hotspots",
    "api.nesting": "NestedTracks track_nested",
    "api.parcels": "downscale read_parcels simulated_parcels",
    "api.point_density": "Tendency point_density temporal_tendency",
    "api.portfolio": "Portfolio plan_portfolio screen_parcels",
    "api.rasters": "write_geotiff",
    "api.simulated": "simulated_heat",
    "api.surveillance": "Aggregation Alerts aggregate_events cusum_alerts layered_map",
    "api.timeline": "Timeline order_places order_quality projected_timeline",
    "api.tracking": "Tracks track_hotspots",
    "api.trees": "Segmentation StreamTree segment_hotspots stream_tree",
    "core.surveillance.cusum": "cusum",
}


def __getattr__(name: str) -> Any:
    if name in ("filters", "pv"):
        with explaining_two_vtks():
            return importlib.import_module(f".{name}", __name__)
    for module, names in _MODULES.items():
        if name in names.split():
            with explaining_two_vtks():
                return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "filters", "pv"]
