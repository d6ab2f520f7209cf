"""Each filter's views, side by side in a tab of their own."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from paraview import servermanager, simple
from paraview.modules.vtkRemotingViews import vtkPVView

from ..core.errors import TopoHotspotsError, listing
from ..core.frame import Frame, Moment
from ..filters.graph_data import PEAK_TIME
from .proxy_tools import filter_class, number_fact, port, registered, wrapped

_OWNER, _TABLE = "TopoHotspotsOwner", "SpreadSheetView"
# ParaView sorts columns by name, which would put these in front.
_QUIET_COLUMNS = ["Row ID", "anchor_x", "anchor_y", "anchor_z", "at_data_edge", "node_id"]


@dataclass(frozen=True)
class Split:
    """Two parts side by side, or one over the other. A part is a split or an output's name."""

    stacked: bool
    share: float
    first: Split | str
    second: Split | str


LAYOUTS: dict[str, Split] = {
    "ReebTracking": Split(
        True,
        0.66,
        Split(False, 0.4, "Map", "Timeline"),
        Split(False, 0.4, "Critical Nodes", "Peaks"),
    ),
    "SFTHotspotSegmentation": Split(
        False,
        0.42,
        Split(True, 0.76, "Map", "Hotspots"),
        Split(True, 0.52, "Merge Tree", Split(False, 0.5, "Diagram", "Curve")),
    ),
}
SIZE = (1560, 980)


def _cells(part: Split | str, cell: int = 0) -> Iterator[tuple[Split | str, int]]:
    """Every part and its cell, in ParaView's numbering."""
    yield part, cell
    if isinstance(part, Split):
        yield from _cells(part.first, 2 * cell + 1)
        yield from _cells(part.second, 2 * cell + 2)


def _only(part: Split | str, names: Collection[str]) -> Split | str | None:
    if isinstance(part, str):
        return part if part in names else None
    first, second = _only(part.first, names), _only(part.second, names)
    return replace(part, first=first, second=second) if first and second else first or second


def _view_kinds(source: Any) -> dict[str, str]:
    """The view for each output that can have one. Only the GUI can draw a table."""
    owner = filter_class(source)
    assert owner is not None
    tables = [o.name for o in owner.outputs if o.type == "vtkTable" and in_gui()]
    return dict.fromkeys(tables, _TABLE) | {o.name: o.view for o in owner.outputs if o.view}


def _plan(source: Any) -> Split | str:
    plan = _only(LAYOUTS[source.GetXMLName()], _view_kinds(source))
    assert plan is not None
    return plan


def views_in(layout: Any, source: Any) -> list[Any]:
    return [wrapped(layout.SMProxy.GetView(cell)) for cell in slots(source).values()]


def slots(source: Any) -> dict[str, int]:
    parts = _cells(_plan(source))
    return {part: cell for part, cell in parts if isinstance(part, str)}


def new_layout(source: Any) -> Any:
    name = servermanager.ProxyManager().GetProxyName("sources", source.SMProxy)
    layout = simple.CreateLayout(name)
    layout.SMProxy.SetAnnotation(_OWNER, source.GetGlobalIDAsString())
    for part, cell in _cells(_plan(source)):
        if isinstance(part, Split):
            (layout.SplitVertical if part.stacked else layout.SplitHorizontal)(cell, part.share)
    return layout


def layout_of(source: Any) -> Any:
    """The tab that was made for a filter, if it is still open."""
    owner = source.GetGlobalIDAsString()
    found = (tab for tab in registered("layouts") if tab.SMProxy.GetAnnotation(_OWNER) == owner)
    return next(found, None)


def fill(layout: Any, source: Any) -> None:
    """Open a view in each cell that has none."""
    kinds = _view_kinds(source)
    for name, cell in slots(source).items():
        if layout.SMProxy.GetView(cell) is None:
            view = simple.CreateView(kinds[name])
            layout.AssignView(cell, view)
            simple.Show(port(source, name), view)
            if kinds[name] == _TABLE:
                view.HiddenColumnLabels = _QUIET_COLUMNS


def show(source: Any, time: Moment | None = None) -> Any:
    """Open a filter's pictures and its table in a new layout, and return that layout.

    ``time`` sets ParaView's clock. By default a tracking goes to its highest peak.
    ``SaveScreenshot("all.png", layout)`` saves the whole layout.
    """
    if source.GetXMLName() not in LAYOUTS:
        raise TopoHotspotsError(
            f"{source.GetXMLLabel()} has no pictures to lay out. Give one of: {listing(LAYOUTS)}."
        )
    scene = simple.GetAnimationScene()
    source.UpdatePipeline()
    scene.UpdateAnimationUsingDataTimeSteps()
    if time is None:
        time = number_fact(source.SMProxy.GetDataInformation(0), PEAK_TIME)
    if time is not None:
        scene.AnimationTime = Frame(dated=True).moment(time, "The time")
    layout = new_layout(source)
    fill(layout, source)
    if not in_gui():
        layout.SetSize(*SIZE)
    views = views_in(layout, source)
    for view in views:
        view.StillRender()
    simple.SetActiveView(views[0])
    simple.SetActiveSource(source)
    return layout


def in_gui() -> bool:
    # Only the Qt client asks for such windows.
    return bool(vtkPVView.GetUseGenericOpenGLRenderWindow())
