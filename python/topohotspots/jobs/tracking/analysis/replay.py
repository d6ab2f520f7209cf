"""A run's tracks again, from the small files that it left in the place of its fields."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ....core.geo.frame import Frame
from ....core.geo.projection import parse_chart
from ....core.geo.readout import Readout
from ....core.geo.space import Space, Sphere
from ....core.grids.domain import Image
from ....core.grids.footprint import Footprint
from ....core.grids.series import Series
from ....core.grids.sphere.cells import FLAT
from ....core.grids.sphere.regular import RegularGrid
from ....core.support import Array, TopoHotspotsError
from ....drawing.maps import Map
from ....drawing.shapes import Picture
from ....io.checkpoints import Archive, write_archive
from ....io.files import existing_file
from ....methods.tracking.finders import Described
from ....methods.tracking.graph import BY_NODE, ReebGraph
from ....methods.tracking.tracking import Tracking
from ...framework.illustrated import Illustrated
from ...framework.settings import Files, Flag, Ids, Settings, Time
from ...framework.shared_settings import PICTURES_GROUP, drawn
from ...framework.steps import step
from ..pictures.pictures import TrackPictures
from ..pictures.story import Story

REPLAY = "replay.hotspots"
_KIND = "replay", 1, f"Open the {REPLAY} that a Catalyst script wrote with --surfaces."
_GRAPH = "times", "edges", *BY_NODE


def surfaces_file(folder: Path, step: int) -> Path:
    return folder / "surfaces" / f"step_{step:06}.vtp"


def write_replay(folder: Path, tracking: Tracking, room: Array) -> None:
    """``room`` is the lowest and the highest corner of all steps."""
    graph, series = tracking.graph, tracking.series
    domain, frame = series.domain, series.frame
    words = series.name, Story(tracking, None, None).subtitle, frame.length_unit, frame.calendar
    about = {"words": np.array([*words, str(frame.projection or "")]), "dated": frame.dated}
    about |= {"sign": graph.sign, "clock": series.on_clock, "dimension": domain.dimension}
    about |= {"bounds": room, "space": [domain.space.periods, domain.space.starts]}
    about |= {"radius": domain.radius or 0.0}
    write_archive(folder / REPLAY, {n: getattr(graph, n) for n in _GRAPH} | about, _KIND[1])


def _no_field(step: int) -> NoReturn:
    raise TopoHotspotsError("A replay has no fields. Open those that the run wrote.")


class ReplaySettings(Settings):
    file_name = Files("hotspots", "Replay (TopoHotspots)", paraview_only=True).about(
        f"The {REPLAY} that a Catalyst script wrote with --surfaces."
    )
    pictures = Flag(True, group=PICTURES_GROUP, advanced=True, paraview_only=True).about(
        "Draw the pictures."
    )
    highlight = Ids(group=PICTURES_GROUP, advanced=True).about(
        "Ids to highlight in every picture. A selection sets them."
    )
    zoom_start = Time(**drawn()).about("The first date or time that the pictures show.")
    zoom_end = Time(**drawn()).about("The last date or time that the pictures show.")


class Replay(Illustrated[ReplaySettings]):  # type: ignore[type-var]
    picture_names = "timeline", "peaks"

    @property
    def file(self) -> Path:
        if len(names := self.settings.file_name or ()) != 1:
            raise TopoHotspotsError(f"A replay reads one file, not {len(names)}. {_KIND[2]}")
        return existing_file(names[0])

    @step
    def tracking(self) -> Tracking:
        self.read(self.file)
        saved: Any = Archive(self.file, _KIND)
        name, rule, unit, calendar, projection = saved["words"].tolist()
        frame = Frame(unit, parse_chart(projection), bool(saved["dated"]), calendar=calendar)
        low, size = saved["bounds"][0], np.ptp(saved["bounds"], axis=0)
        z, y, x = (1 + (size > 0))[::-1].tolist()
        room = Image((z, y, x), low, np.where(size > 0, size, 1.0))
        room.dimension, room.radius = int(saved["dimension"]), float(saved["radius"]) or None
        room.space = (Sphere if frame.on_sphere else Space)(*map(tuple, saved["space"].tolist()))
        graph = ReebGraph(**{name: saved[name] for name in _GRAPH}, sign=int(saved["sign"]))
        series = Series(graph.times, room, _no_field, frame, name, clock=saved["clock"])
        starts = np.searchsorted(graph.step, np.arange(len(graph.times) + 1))
        finder = Described(series, graph.sign, rule)
        return Tracking(finder, graph, None, {}, starts, np.arange(len(graph.step)))

    def run(self) -> Tracking:
        return self.tracking

    @property
    def frame(self) -> Frame:
        return self.tracking.series.frame

    @property
    def readouts(self) -> dict[str, Readout]:
        return self.tracking.series.readouts

    @property
    def times(self) -> Array:
        return self.tracking.series.on_clock

    @property
    def id_count(self) -> int:
        return self.tracking.graph.hotspot_count

    @step
    def _artist(self) -> TrackPictures:
        story = Story(self.tracking, self.settings.zoom_start, self.settings.zoom_end)
        room = self.tracking.series.domain
        if self.frame.on_sphere:
            x, y, _ = np.linspace(room.bounds[0], room.bounds[1], 90).T
            room = RegularGrid(x, y, FLAT)
        return TrackPictures(story, Map(Footprint(room), self.frame, []))

    def picture(self, name: str, step: int) -> Picture:
        return self._artist.picture(name, step, self.highlighted)
