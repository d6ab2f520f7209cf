"""What the filters with pictures share: their ports, and what a selection does."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ...core.support import Array
from ...datasets.arrays import dated_table
from ...datasets.coasts import vtk_coasts
from ...datasets.metadata import set_metadata
from ...drawing.gestures import Gesture
from ...drawing.picking import DATED, FIELD_NAMES, GESTURES, ID_NAME, NAMES, UNITS, written_gestures
from ...drawing.shapes import HOTSPOT_ID, Picture
from ...drawing.to_vtk import to_polydata
from ...io import atlas
from ...jobs.framework.illustrated import Illustrated
from .base import Filter

atlas.coarse_coasts = vtk_coasts
_MOST_CORNERS = 100


class PictureFilter(Filter):
    id_name: ClassVar[str] = HOTSPOT_ID
    """The array by which a selection sets the highlight."""
    drawn: Sequence[Picture] = ()
    """What the picture ports show, for a caller that wants it as figures."""

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """The properties that change, given the arrays of what is selected."""
        return {"Highlight": selected_ids(arrays, cls.id_name)}

    @classmethod
    def on_gesture(
        cls, gesture: Gesture, values: Array, now: Callable[[str], Any]
    ) -> dict[str, Any]:
        """The properties that change, given what the points of the mouse's way stand for.

        Here they are the corners of an area. A mere click clears it.
        """
        name, encloses = cls.analysis.declared()[gesture.setting].vtk_name, len(values) > 2
        corners = (f"{x:.9g} {y:.9g}" for x, y in values[:: len(values) // _MOST_CORNERS + 1])
        return {name: ", ".join(corners) * encloses, "Highlight": []}

    def picture_ports(self, time: float | None = None) -> list[Any]:
        job = self.job
        if not job.settings.pictures:
            return [None] * len(job.picture_names)
        timeless = time is None or job.times is None
        return self.packed(job.draw(step=None if timeless else job.step_at(time)))

    def packed(self, pictures: Sequence[Picture]) -> list[Any]:
        """The pictures, with what a tooltip needs to put their numbers into words."""
        self.drawn, ports, job = pictures, list(map(to_polydata, pictures)), self.job
        legend = {FIELD_NAMES: job.field_names, DATED: [1] * job.frame.dated}
        legend |= {ID_NAME: [self.id_name], NAMES: job.id_names}
        legend[UNITS] = json.dumps(units) if (units := job.readouts) else ""
        for data, picture in zip(ports, pictures):
            set_metadata(data, legend | {GESTURES: written_gestures(picture)})
        return ports


def selected_ids(arrays: Mapping[str, Array], name: str) -> list[int]:
    """From a picture's array such as HotspotId, or a table's column such as hotspot_id."""
    ids = arrays.get(name, arrays.get(f"{name[:-2].lower()}_id", np.zeros(0)))
    return list(np.unique(ids[ids >= 0]).astype(np.int64).tolist())


def dated_tables(job: Illustrated[Any]) -> list[Any]:
    times = job.time_columns if job.frame.dated else ()
    return [dated_table(job.table(name), times) for name in job.table_names]
