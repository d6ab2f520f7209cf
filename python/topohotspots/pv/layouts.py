"""Each filter's views, side by side in a tab of their own."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from paraview import servermanager, simple

from ..core.geo.frame import Frame, Moment
from ..core.support import TopoHotspotsError, listing
from ..datasets.metadata import PEAK_TIME
from ..drawing.to_vtk import COLOR
from .display import can_draw, in_gui
from .proxy_tools import filter_class, metadata_number, port, wrapped
from .volume import SPACE, is_volume, show_volume

_TABLE, _VOLUME = "SpreadSheetView", "RenderView"
# ParaView sorts columns by name, which would put these in front.
_QUIET_COLUMNS = ["Row ID", "anchor_x", "anchor_y", "anchor_z", "at_data_edge", "node_id"]
_QUIET_COLUMNS += ["Process ID", "last_time", "intercept", "start", "end", "peak_time"]
_QUIET_COLUMNS += [f"{axis}_{end}" for axis in "xyz" for end in ("min", "max")]
_QUIET_COLUMNS += ["major_x", "major_y", "major_z", "major_axis", "middle_axis", "minor_axis"]
SIZE = (1560, 980)


@dataclass(frozen=True)
class Split:
    """Two parts side by side, or one over the other. A part is a split or an output's name."""

    stacked: bool
    share: float
    first: Split | str
    second: Split | str


_rows, _columns = partial(Split, True), partial(Split, False)
_MAPS = _rows(0.5, SPACE, "Map")
LAYOUTS: dict[str, Split | str] = {
    "HotspotAnalysis": _rows(
        0.7,
        _columns(0.64, _columns(0.5, "Map", "Outbreak Map"), _rows(0.54, "Timeline", "History")),
        _columns(0.64, _columns(0.5, "Hotspots", "Outbreaks"), "Bandwidth"),
    ),
    "ReebTracking": _rows(
        0.66, _columns(0.4, "Map", "Timeline"), _columns(0.4, "Critical Nodes", "Peaks")
    ),
    "NestedTracking": _rows(
        0.6, _columns(0.5, "Map", "Streams"), _columns(0.5, "Features", "Level Chart")
    ),
    "SFTHotspotSegmentation": _columns(
        0.42,
        _rows(0.78, "Map", "Hotspots"),
        _rows(0.52, "Merge Tree", _columns(0.5, "Diagram", "Curve")),
    ),
    "BandwidthTracking": _rows(0.74, _columns(0.44, "Map", "Tree"), "Hotspots"),
    "StreamTreeAttributes": _columns(0.4, _MAPS, "Tree"),
    "PointDensity": _rows(
        0.64, _columns(0.5, "Count Map", "Tendency Map"), _columns(0.62, "Trend", "Trends")
    ),
    "EventAggregation": _columns(0.6, "Map", "Groups"),
    "CusumAlerts": _rows(
        0.6,
        _columns(0.56, _columns(0.5, "Rates", "Map"), "History"),
        _columns(0.62, "Chart", "Alerts"),
    ),
    "LayeredMap": "Map",
    "TrackReplay": _columns(
        0.5, _rows(0.8, SPACE, "Critical Nodes"), _rows(0.6, "Timeline", "Peaks")
    ),
    "ConservationPortfolio": _rows(
        0.64,
        _columns(0.32, "Map", _columns(0.36, "Status", "Comparison")),
        _columns(0.5, "Attributes", _columns(0.6, "Distributions", "Trade Off")),
    ),
    "ProjectedTimeline": _rows(
        0.66,
        _columns(0.33, "Map", "Timeline"),
        _columns(0.58, _columns(0.57, "Orders", "Selection"), "Detail"),
    ),
}
_FOR_WIDE_MAPS = {
    "HotspotAnalysis": _columns(
        0.5,
        _rows(0.5, "Map", "Outbreak Map"),
        _rows(
            0.34,
            _columns(0.5, "Timeline", "History"),
            _columns(0.5, _rows(0.5, "Hotspots", "Outbreaks"), "Bandwidth"),
        ),
    ),
    "ReebTracking": _columns(
        0.6, _rows(0.72, "Map", "Critical Nodes"), _rows(0.62, "Timeline", "Peaks")
    ),
}


_FOR_VOLUMES = {
    "NestedTracking": _columns(
        0.5,
        _rows(0.8, SPACE, "Features"),
        _rows(0.56, "Streams", _columns(0.45, "Map", "Level Chart")),
    ),
    "ReebTracking": _columns(
        0.5,
        _rows(0.8, SPACE, "Critical Nodes"),
        _rows(0.56, "Timeline", _columns(0.45, "Map", "Peaks")),
    ),
    "SFTHotspotSegmentation": _columns(
        0.5,
        _rows(0.8, SPACE, "Hotspots"),
        _rows(0.4, "Merge Tree", _columns(0.5, "Map", _rows(0.5, "Diagram", "Curve"))),
    ),
}


def _layout_of(source: Any) -> Split | str:
    name = source.GetXMLName()
    if name in _FOR_VOLUMES and is_volume(source):
        return _FOR_VOLUMES[name]
    if name in _FOR_WIDE_MAPS:
        west, east, south, north, _, _ = port(source, "Map").GetDataInformation().GetBounds()
        if east - west > 1.45 * (north - south) > 0:
            return _FOR_WIDE_MAPS[name]
    return LAYOUTS[name]


def _cells(part: Split | str | None, cell: int = 0) -> Iterator[tuple[Split | str | None, int]]:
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


class Tab:
    """A new layout with a cell for each of a filter's views."""

    def __init__(self, source: Any, tables: bool, guests: Mapping[str, Any] | None = None) -> None:
        """``guests`` are maps of other filters, by the name of their cell."""
        owner = filter_class(source)
        assert owner is not None
        self.source, self._outputs = source, owner.outputs
        self._kinds = {o.name: _TABLE for o in owner.outputs if o.type == "vtkTable" and tables}
        self._kinds |= {o.name: o.view for o in owner.outputs if o.view}
        self._kinds |= {o.name: o.chart for o in owner.outputs if o.chart}
        self._guests = guests or {}
        self._kinds |= dict.fromkeys(self._guests, "HotspotMapView")
        if is_volume(source):
            self._kinds[SPACE] = _VOLUME
        name = servermanager.ProxyManager().GetProxyName("sources", source.SMProxy)
        self.layout = layout = simple.CreateLayout(name)
        self._cells: dict[str, int] = {}
        for part, cell in _cells(_only(_layout_of(source), self._kinds)):
            if isinstance(part, Split):
                (layout.SplitVertical if part.stacked else layout.SplitHorizontal)(cell, part.share)
            elif part:
                self._cells[part] = cell

    def put(self, name: str, view: Any) -> None:
        self.layout.AssignView(self._cells[name], view)

    def _open(self, name: str) -> None:
        view = simple.CreateView(kind := self._kinds[name])
        if kind == _TABLE:
            # In the other order, Undo draws a table that has lost its frame, and ParaView ends.
            simple.Show(shown := port(self.source, name), view)
            twins = ["area", "size", "largest_size"] if "volume" in _columns_of(shown) else []
            view.HiddenColumnLabels = _QUIET_COLUMNS + twins
        self.put(name, view)
        if kind == _VOLUME:
            show_volume(self.source, view)
        elif kind != _TABLE:
            simple.Show(self._guests.get(name) or port(self.source, name), view)

    def fill(self) -> list[Any]:
        """Open a view in each cell that has none, and return all."""
        for name, cell in self._cells.items():
            if self.layout.SMProxy.GetView(cell) is None:
                self._open(name)
        for output in self._outputs:
            if output.within:
                view = wrapped(self.layout.SMProxy.GetView(self._cells[output.within]))
                _show_image(port(self.source, output.name), view)
        views = [wrapped(self.layout.SMProxy.GetView(cell)) for cell in self._cells.values()]
        simple.SetActiveView(views[0])
        simple.SetActiveSource(self.source)
        return views


def _columns_of(table: Any) -> list[str]:
    rows = table.GetDataInformation().GetRowDataInformation()
    return [rows.GetArrayInformation(n).GetName() for n in range(rows.GetNumberOfArrays())]


def _show_image(image: Any, view: Any) -> None:
    shown = simple.Show(image, view, "UniformGridRepresentation")
    shown.Representation, shown.ColorArrayName = "Slice", ["CELLS", COLOR]
    shown.MapScalars = shown.Pickable = 0  # A click goes to the picture's cells behind it.


def show(source: Any, time: Moment | None = None, tables: bool | None = None) -> Any:
    """Open a filter's pictures in a new layout, and return that layout.

    ``time`` sets ParaView's clock; by default a tracking goes to its highest peak. ``tables`` adds
    the filter's table; by default only in the GUI, since nothing else can draw one.
    ``SaveScreenshot("all.png", layout)`` saves the whole layout.
    """
    if source.GetXMLName() not in LAYOUTS:
        raise TopoHotspotsError(
            f"{source.GetXMLLabel()} has no pictures to lay out. Give one of: {listing(LAYOUTS)}."
        )
    if not can_draw():
        raise TopoHotspotsError(
            "There is no display, and this ParaView cannot draw without one. Start it through "
            "xvfb-run, or use an OSMesa or EGL build. Saving data needs no display."
        )
    return lay_out(source, time, tables)


def lay_out(
    source: Any, time: Moment | None = None, tables: bool | None = None, **guests: Any
) -> Any:
    """With no display, this only sets the clock."""
    scene = simple.GetAnimationScene()
    source.UpdatePipeline()
    source.SMProxy.UpdatePropertyInformation()
    scene.UpdateAnimationUsingDataTimeSteps()
    if time is None:
        time = metadata_number(source.SMProxy.GetDataInformation(0), PEAK_TIME)
    if time is not None:
        scene.AnimationTime = Frame(dated=True).moment(time, "The time")
    if not can_draw():
        return None
    tab = Tab(source, in_gui() if tables is None else tables, guests)
    views = tab.fill()
    if not in_gui():
        tab.layout.SetSize(*SIZE)
    for view in views:
        view.StillRender()
    return tab.layout
