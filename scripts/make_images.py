"""Redraw the manual's pictures, from simulated data and the public data in ../shared."""

from __future__ import annotations

import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import topohotspots as th
from topohotspots.io.files import replacing

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
DATA = IMAGES.parents[2] / "shared" / "data"


def keep(figure: Figure, name: str) -> None:
    with replacing(IMAGES / f"{name}.png") as scratch:
        figure.savefig(scratch, dpi=100)


def main() -> None:
    chicago = th.find_hotspots(DATA / "events" / "chicago_assaults.csv.gz")
    keep(chicago.plot("map+outbreak_map", show=False), "chicago")
    keep(
        th.track_bandwidths(DATA / "events" / "chicago_assaults.csv.gz").plot(show=False),
        "bandwidths",
    )
    heat = th.track_hotspots(th.simulated_heat(), 3, relative_threshold=False)
    keep(heat.plot("map", time="2024-07-08", show=False), "heat")
    anomalies = th.read_field(DATA / "fields" / "netcdf" / "anom_test.nc")
    blocking = th.track_hotspots(anomalies, 160, relative_threshold=False)
    keep(blocking.plot("map", show=False), "blocking")
    keep(th.track_nested(anomalies).plot("streams+levels", show=False), "nested")
    files = DATA / "fields" / "fingers" / "fingers_*.vti"
    fingers = th.track_hotspots(files, method="superlevel_morse", level=0.12, map_axis="y")
    keep(fingers.plot("space+map", time=8, show=False), "space")
    events = th.simulated_outbreak()
    found = th.find_hotspots(events)
    keep(found.plot("map+outbreak_map", show=False), "findings")
    keep(found.plot("timeline+bandwidth", show=False), "findings_charts")
    cube = th.space_time_kde(events, "8km", "7d")
    keep(th.track_hotspots(cube).plot("map+timeline", show=False), "tracking")
    keep(th.layered_map(cube, time="2024-04-05", ghost_steps=10, show=False), "layered_map")
    keep(th.temporal_tendency(events, "5km").plot("count+tendency", show=False), "tendency")
    field = th.space_time_kde(
        events, "5km", mode="all_time", resolution=200, spatial_kernel="quartic", by_category=True
    )
    parts = th.segment_hotspots(field, persistence=0.02, events=events)
    keep(parts.plot(show=False), "segmentation")
    keep(th.stream_tree(field, persistence=0.02).plot(show=False), "stream_tree")
    alerts = th.cusum_alerts(events, group_by="category", baseline=14)
    keep(alerts.plot("map+chart", show=False), "alerts")
    timeline = th.projected_timeline(events, cell_size="4km", time_step="2d")
    keep(timeline.plot("timeline", show=False), "timeline")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plans.json")
        plan = th.plan_portfolio(
            th.simulated_parcels(), "20%", constraints=["birds >= 28%"], gap=0.01
        )
        plan = (
            plan.store(file, "Most area").with_settings(boundary_penalty=100).store(file, "Compact")
        )
        keep(plan.plot("map+comparison", show=False), "portfolio")


if __name__ == "__main__":
    main()
