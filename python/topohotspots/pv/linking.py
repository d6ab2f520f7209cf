"""Turns a selection on any of a filter's outputs into that filter's highlight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from paraview import servermanager, simple

from ..core.support import Array
from ..datasets.arrays import from_array
from ..datasets.blocks import blocks_of
from ..datasets.contents import CELL, POINT, ROW, arrays_of
from ..filters.framework.pictures import PictureFilter
from .proxy_tools import filter_class, registered, render_views_of, wrapped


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
                _apply(source, {} if self._port is None else _selected(source, self._port))


def _selected(source: Any, port: int) -> dict[str, Array]:
    """The numbers on the selected cells, points or rows."""
    selected = wrapped(source.SMProxy.GetSelectionOutput(port))
    selected.UpdatePipeline(simple.GetAnimationScene().TimeKeeper.Time)
    data, numbers = servermanager.Fetch(selected), dict[str, Array]()
    for block in blocks_of(data) if data is not None else ():
        for side in (POINT, CELL, ROW):
            arrays = arrays_of(block, side).items()
            numbers |= {name: from_array(a) for name, a in arrays if a.IsA("vtkDataArray")}
    return numbers


def picture_filter(source: Any) -> type[PictureFilter]:
    owner = filter_class(source)
    assert owner is not None
    assert issubclass(owner, PictureFilter)
    return owner


def _apply(source: Any, arrays: dict[str, Array]) -> None:
    changes = picture_filter(source).on_selection(arrays, source.GetPropertyValue)
    change([source, *_on_the_same_regions(source)], changes)


def change(sources: Sequence[Any], properties: Mapping[str, Any]) -> None:
    for source in sources:
        for name, value in properties.items():
            setattr(source, name, value)
        render_views_of(source)
        source.SMProxy.UpdatePropertyInformation()


def _on_the_same_regions(source: Any) -> list[Any]:
    def regions(proxy: Any) -> tuple[str, ...] | None:
        if not (filter_class(proxy) and proxy.GetProperty("Regions")):
            return None
        how = proxy.GetProperty("GroupBy") or proxy.GetProperty("Method")
        file, name = (proxy.GetProperty(key).GetElement(0) for key in ("Regions", "RegionName"))
        return (file, name) if file and how.GetElement(0).startswith(("(", "Region")) else None

    wanted = regions(source.SMProxy)
    others = (proxy for proxy in registered("sources") if proxy != source.SMProxy)
    return [wrapped(proxy) for proxy in others if wanted and regions(proxy) == wanted]


def follow_slider(source: Any, name: str) -> None:
    """Apply a slider's value while it is dragged, once the filter has been applied at all."""
    slider = source.SMProxy.GetProperty(name)
    # Drawing lets further moves through, so catch up with the last one.
    while slider.GetUncheckedElement(0) != slider.GetElement(0) and render_views_of(source, False):
        slider.SetElement(0, slider.GetUncheckedElement(0))
        source.SMProxy.UpdateProperty(name)
        render_views_of(source)
        source.SMProxy.UpdatePropertyInformation()
