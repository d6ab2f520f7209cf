"""The timeline in ParaView, beside ParaView's own time for the finished polygons."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import Row, seconds


def rows() -> Iterator[Row]:
    from simulated import city

    from topohotspots.datasets.files import write_dataset

    if not shutil.which("pvpython") or (sys.platform == "linux" and "DISPLAY" not in os.environ):
        print("The drawing part needs pvpython and a display.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        write_dataset(Path(folder, "events.vtp"), city())
        command = [sys.executable, "-m", "topohotspots", "pvpython", "--dr", __file__, folder]
        subprocess.run(command, check=True)
        for threshold, ours, own in json.loads(Path(folder, "times.json").read_text()):
            yield Row(
                f"Draw and show the Chicago timeline at {threshold}", ours, "showing it", own, 3
            )


def _in_paraview(folder: Path) -> None:
    from paraview import simple

    events = simple.OpenDataFile(str(folder / "events.vtp"))
    settings = {"SpatialBandwidth": 9, "TemporalBandwidth": 3, "Bounds": [0, 127, 0, 127]}
    tracks = simple.ReebTracking(Input=simple.SpaceTimeKDE(Input=events, **settings))
    timeline, view = simple.OutputPort(tracks, 4), simple.CreateView("HotspotTimelineView")
    view.ViewSize = [1200, 700]

    def show(source: Any) -> None:
        simple.Show(source, view)
        simple.Render(view)
        simple.Hide(source, view)

    def ours() -> None:
        tracks.ZoomStart = "" if tracks.ZoomStart else "0"  # Draws anew, from the same graph.
        show(timeline)

    def own() -> None:
        tracks.GetClientSideObject().GetOutputDataObject(4).GetPoints().Modified()
        copy.GetClientSideObject().Modified()
        copy.SMProxy.MarkModified(copy.SMProxy)
        show(copy)

    found = []
    for threshold in (0.4, 0.12):
        tracks.Threshold = threshold
        show(timeline)
        drawn, copy = seconds(ours), simple.TrivialProducer()
        copy.GetClientSideObject().SetOutput(tracks.GetClientSideObject().GetOutputDataObject(4))
        shown = simple.Show(copy, view, "TopoHotspotsPicture")
        shown.Representation = "Picture"
        found.append((threshold, drawn, seconds(own)))
    (folder / "times.json").write_text(json.dumps(found))


if __name__ == "__main__":
    _in_paraview(Path(sys.argv[1]))
