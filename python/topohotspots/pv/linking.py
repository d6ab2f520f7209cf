"""Turns a selection on any of a filter's outputs into that filter's highlight."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import servermanager, simple

from ..drawing.shapes import HOTSPOT_ID
from ..filters.arrays import from_array
from .proxy_tools import render_views_of, wrapped


class Link:
    def __init__(self) -> None:
        self._seen: dict[int, str] = {}
        self._port: int | None = None

    def __call__(self, source: Any) -> None:
        ports = range(source.GetNumberOfOutputPorts())
        selections = {port: source.SMProxy.GetSelectionInput(port) for port in ports}
        now = {port: s.GetGlobalIDAsString() for port, s in selections.items() if s is not None}
        fresh = [port for port in now if now[port] != self._seen.get(port)]
        self._seen = now
        # ParaView clears the old selection only after it has made the new one.
        if fresh or self._port is not None:
            self._port = fresh[0] if fresh else self._port if self._port in now else None
            if fresh or self._port is None:
                _highlight(
                    source, *((set(), None) if self._port is None else _picked(source, self._port))
                )


def _picked(source: Any, port: int) -> tuple[set[int], float | None]:
    """The hotspots in a selection; and if it is a piece of one branch, that piece's level."""
    selected = wrapped(source.SMProxy.GetSelectionOutput(port))
    selected.UpdatePipeline(simple.GetAnimationScene().TimeKeeper.Time)
    data = servermanager.Fetch(selected)
    if data is None or data.IsA("vtkCompositeDataSet"):
        return set(), None
    sides = (
        [data.GetRowData()] if data.IsA("vtkTable") else [data.GetCellData(), data.GetPointData()]
    )
    for side in sides:
        for id_name, level_name in ((HOTSPOT_ID, "Level"), ("hotspot_id", "level")):
            if side.HasArray(id_name):
                ids = from_array(side.GetArray(id_name))
                levels = (
                    from_array(side.GetArray(level_name)) if side.HasArray(level_name) else ids[:0]
                )
                levels = levels[~np.isnan(levels)]
                found = set(ids[ids >= 0].tolist())
                if len(found) != 1 or not len(levels):
                    return found, None
                return found, float(
                    levels.max() if source.GetPropertyValue("Minima") else levels.min()
                )
    return set(), None


def _highlight(source: Any, ids: set[int], level: float | None) -> None:
    source.Highlight = sorted(ids)
    if source.SMProxy.GetProperty("HighlightLevel"):
        source.HighlightLevel = level or 0.0
    render_views_of(source)


def follow_slider(source: Any, name: str) -> None:
    """Apply a slider's value while it is dragged, once the filter has been applied at all."""
    slider = source.SMProxy.GetProperty(name)
    # Drawing lets further moves through, so catch up with the last one.
    while slider.GetUncheckedElement(0) != slider.GetElement(0) and render_views_of(source, False):
        slider.SetElement(0, slider.GetUncheckedElement(0))
        source.SMProxy.UpdateProperty(name)
        render_views_of(source)
        source.SMProxy.UpdatePropertyInformation()
