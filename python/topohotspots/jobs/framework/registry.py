"""The list of jobs. It imports none, so that a job loads only when it is used."""

from __future__ import annotations

from typing import NamedTuple


class Job(NamedTuple):
    names: dict[str, str]
    """By module of the job's folder: what it adds to ``topohotspots``."""
    commands: dict[str, str]
    """Each is in the job's ``command``, and has this line in ``topohotspots --help``."""


JOBS = {
    "reading": Job(
        {
            "result.events": "read_events simulated_outbreak",
            "result.fields": "FieldSeries read_field",
            "result.simulated": "simulated_heat",
        },
        {"inspect": "Show what would be read from a file of events, and why."},
    ),
    "findings": Job(
        {"result": "Findings FindingsByCategory find_hotspots"},
        {"analyze": "Find the standing hotspots and the outbreaks of events."},
    ),
    "tracking": Job(
        {"result.tracking": "Tracks track_hotspots", "result.nesting": "NestedTracks track_nested"},
        {
            "track": "Follow the hotspots of events or a field through time.",
            "nested": "Track at several levels at once.",
        },
    ),
    "trees": Job(
        {
            "result.trees": "Segmentation StreamTree segment_hotspots stream_tree",
            "result.bandwidths": "BandwidthTracks track_bandwidths",
        },
        {
            "segment": "Cut events or a field into hotspots.",
            "bandwidths": "See which hotspots last as the bandwidth shrinks.",
            "stream-tree": "Show what each hotspot is made of.",
        },
    ),
    "surveillance": Job(
        {
            "result.point_density": "Tendency point_density temporal_tendency",
            "result.aggregation": "Aggregation aggregate_events",
            "result.alerts": "Alerts cusum_alerts",
        },
        {
            "point-density": "Count each event's neighbours, and see where they rise.",
            "aggregate": "Map rates so that no single event shows.",
            "alerts": "Raise outbreak alerts.",
        },
    ),
    "density": Job(
        {
            "result.density": "DensitySeries space_time_kde write_geotiff",
            "result.layered_map": "layered_map",
        },
        {"layered-map": "Map up to three fields or periods at once."},
    ),
    "timeline": Job(
        {
            "result.timeline": "Timeline projected_timeline",
            "result.orders": "order_places order_quality",
        },
        {"timeline": "Show the history of many places at once."},
    ),
    "portfolio": Job(
        {
            "result.parcels": "downscale read_parcels simulated_parcels",
            "result.portfolio": "Portfolio plan_portfolio screen_parcels",
        },
        {"portfolio": "Choose which parcels to protect."},
    ),
}
