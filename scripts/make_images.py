"""Redraw the manual's pictures, from the simulated outbreak."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

import topohotspots as th
from topohotspots.io.files import replacing

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def keep(figure: Figure, name: str) -> None:
    with replacing(IMAGES / f"{name}.png") as scratch:
        figure.savefig(scratch, dpi=100)


def main() -> None:
    events = th.simulated_outbreak()
    tracks = th.track_hotspots(th.space_time_kde(events, "8km", "7d"))
    keep(tracks.plot("map+timeline", show=False), "tracking")
    field = th.space_time_kde(
        events, "5km", mode="all_time", resolution=200, spatial_kernel="quartic", by_category=True
    )
    parts = th.segment_hotspots(field, persistence=0.02, events=events)
    keep(parts.plot(show=False), "segmentation")
    keep(th.stream_tree(field, persistence=0.02).plot(show=False), "stream_tree")


if __name__ == "__main__":
    main()
