"""Find hotspots in events and scalar fields, and follow them through time.

>>> import topohotspots as th
>>> cube = th.space_time_kde(th.simulated_outbreak(), spatial_bandwidth="8km")
>>> sorted(set(th.track_hotspots(cube).critical_nodes["kind"]))
['birth', 'death', 'merge', 'split']
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .core.support.errors import TopoHotspotsError, TopoHotspotsWarning
from .core.support.threads import get_threads, set_threads
from .core.support.version import __version__ as __version__
from .core.support.vtk_check import explaining_two_vtks
from .jobs.framework.registry import JOBS

if TYPE_CHECKING:
    from .jobs.density.result.density import DensitySeries, space_time_kde, write_geotiff
    from .jobs.density.result.layered_map import layered_map
    from .jobs.findings.result import Findings, FindingsByCategory, find_hotspots
    from .jobs.framework.figures import hotspot_colors
    from .jobs.portfolio.result.parcels import downscale, read_parcels, simulated_parcels
    from .jobs.portfolio.result.portfolio import Portfolio, plan_portfolio, screen_parcels
    from .jobs.reading.result.events import read_events, simulated_outbreak
    from .jobs.reading.result.fields import FieldSeries, read_field
    from .jobs.reading.result.simulated import simulated_heat
    from .jobs.surveillance.result.aggregation import Aggregation, aggregate_events
    from .jobs.surveillance.result.alerts import Alerts, cusum_alerts
    from .jobs.surveillance.result.point_density import Tendency, point_density, temporal_tendency
    from .jobs.timeline.result.orders import order_places, order_quality
    from .jobs.timeline.result.timeline import Timeline, projected_timeline
    from .jobs.tracking.result.nesting import NestedTracks, track_nested
    from .jobs.tracking.result.tracking import Tracks, track_hotspots
    from .jobs.trees.result.bandwidths import BandwidthTracks, track_bandwidths
    from .jobs.trees.result.trees import Segmentation, StreamTree, segment_hotspots, stream_tree
    from .methods.surveillance.cusum import cusum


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
    f"jobs.{n}.{room}": names for n, job in JOBS.items() for room, names in job.names.items()
}
_MODULES |= {"jobs.framework.figures": "hotspot_colors", "methods.surveillance.cusum": "cusum"}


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
