"""Rewrite state_files/. Run it with ``topohotspots pvpython``; the TTK chain needs TTK."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from paraview import simple

from topohotspots import TopoHotspotsError, pv
from topohotspots.io.files import replacing
from topohotspots.pv.proxy_tools import port
from topohotspots.pv.workflows import create

STATES = Path(__file__).resolve().parent.parent / "state_files"
FINGERS, FINGER = STATES.parents[1] / "shared/data/fields/fingers", 3


def density(**properties: Any) -> dict[str, Any]:
    events = create("SimulatedOutbreak")
    settings = {"Mode": "All Time", "Resolution": 200, "SpatialKernel": "Quartic"}
    field = create("SpaceTimeKDE", Input=events, SpatialBandwidth=5000, **settings, **properties)
    return {"Input": field, "Events": events}


def analysis() -> None:
    pv.analyze(create("SimulatedOutbreak"))


def tracking() -> None:
    events = create("SimulatedOutbreak")
    field = create("SpaceTimeKDE", Input=events, SpatialBandwidth=8000, TemporalBandwidth=7)
    pv.show(create("ReebTracking", Input=field))


def segmentation() -> None:
    pv.show(create("SFTHotspotSegmentation", PersistenceThreshold=0.02, **density()))


def stream_trees() -> None:
    inputs = density(ByCategory=1) | {"PersistenceThreshold": 0.02}
    for style in ("Donut", "Stream"):
        pv.show(
            create("StreamTreeAttributes", registrationName=f"{style} Tree", Style=style, **inputs)
        )


def ttk_chain() -> None:
    pv.ttk_chain(density()["Input"], persistence=0.02)


def field_3d() -> None:
    field = create("Wavelet")
    for name, formula in (("east", "10+coordsX"), ("north", "10+coordsY"), ("up", "10+coordsZ")):
        field = create("Calculator", Input=field, ResultArrayName=name, Function=f"({formula})^2")
    pv.stream_tree(field, Reference=["POINTS", "RTData"], PersistenceThreshold=0.1, Scaling="Fixed")


def fingers() -> None:
    """The files are not ours to ship, so ParaView asks for their folder."""
    files = sorted(map(str, FINGERS.glob("fingers_*.vti")))
    if not files:
        raise TopoHotspotsError(f"It needs the files of the viscous fingers in {FINGERS}.")
    series = create("XMLImageDataReader", registrationName="fingers", FileName=files)
    settings = {"Method": "Superlevel Morse", "Level": 0.12, "Highlight": [FINGER]}
    pv.show(tracks := create("ReebTracking", Input=series, **settings), 6)
    simple.Show(create("ExtractHotspots", Input=port(tracks, "Hotspots"), HotspotIds=[FINGER]))
    simple.Render()


def surveillance() -> None:
    events = create("SimulatedOutbreak")
    pv.show(create("PointDensity", Input=events, Radius=4000, MinimumCount=5))
    field = create("SpaceTimeKDE", Input=events, SpatialBandwidth=8000, TemporalBandwidth=7)
    pv.show(create("LayeredMap", Input=field, GhostSteps=12))
    pv.surveillance(events, GroupBy="Category", Baseline=14, Cases=["pigs"], Distance=600)


def timeline() -> None:
    events = create("SimulatedOutbreak")
    field = create("SpaceTimeKDE", Input=events, SpatialBandwidth=8000, TemporalBandwidth=7)
    tracks = create("ReebTracking", Input=field, Pictures=0)
    pv.timeline(tracks, CellSize=7000, Hierarchy="Clusters", Classes="Equal Interval")


def portfolio() -> None:
    screening = {"PreferLow": ["to_reserve"], "PreferHigh": ["birds", "trees"], "MaximumRank": 520}
    wanted = {"Budget": "20%", "Constraints": ["birds >= 28%"], "BoundaryPenalty": 60, "Gap": 0.01}
    pv.portfolio(create("SimulatedParcels"), SweepSteps=6, **screening, **wanted)


def save(build: Callable[[], None]) -> None:
    build()
    with replacing(STATES / f"{build.__name__}.pvsm") as scratch:
        simple.SaveState(str(scratch))
        state = ElementTree.parse(scratch)
        # ParaView works out domains again on loading, and they are most of the file.
        for element in state.iter():
            element[:] = [
                child
                for child in element
                # ParaView 6.1 warns of the older number formats, and these are the defaults.
                if child.tag != "Domain" and not child.get("name", "").endswith("LabelFormat")
            ]
            element.text = element.tail = None
            if element.get("value", "").startswith(str(FINGERS)):
                element.set("value", Path(element.attrib["value"]).name)
        for proxy in state.iter("Proxy"):
            proxy.tail = "\n"
        state.write(scratch)


if __name__ == "__main__":
    builds = {
        b.__name__: b
        for b in (
            analysis,
            tracking,
            segmentation,
            stream_trees,
            ttk_chain,
            field_3d,
            fingers,
            surveillance,
            timeline,
            portfolio,
        )
    }
    if len(sys.argv) > 1:
        try:
            save(builds[sys.argv[1]])
        except TopoHotspotsError as error:
            sys.exit(f"{sys.argv[1]} was left as it is. {error}")
    else:
        # A fresh ParaView for each, so that no state holds another's leftovers.
        for name in builds:
            os.spawnlp(os.P_WAIT, "pvpython", "pvpython", "--dr", __file__, name)
