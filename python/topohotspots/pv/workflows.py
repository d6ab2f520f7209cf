"""One call from a source to a laid-out result. The macros make the same calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from paraview import servermanager, simple
from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..core.support import TopoHotspotsError
from ..filters import CusumAlerts, EventAggregation
from ..jobs.density.settings import ALL_TIME
from .layouts import lay_out
from .loading import load_plugin
from .proxy_tools import port, wrapped

_MAP_RESOLUTION = 256


def create(name: str, **properties: Any) -> Any:
    if not hasattr(simple, name):  # Manage Plugins does not tell paraview.simple.
        load_plugin(vars(simple))
    proxy = getattr(simple, name)(**properties)
    proxy.UpdatePipeline()
    return proxy


def _selected(source: Any) -> Any:
    source = simple.GetActiveSource() if source is None else source
    if source is None:
        raise TopoHotspotsError("Nothing is selected. Select events or a field in the pipeline.")
    source.UpdatePipeline()
    return source


def field_and_events(source: Any, **density: Any) -> tuple[Any, dict[str, Any]]:
    """A field, which for events is their density; and the Events input, if there are any."""
    source = _selected(source)
    if source.GetXMLName() == "SpaceTimeKDE":
        given = source.SMProxy.GetProperty("Input")
        events = servermanager.OutputPort(
            wrapped(given.GetProxy(0)), given.GetOutputPortForConnection(0)
        )
        return source, {"Events": events}
    if source.GetXMLName() == "HotspotAnalysis":
        return port(source, "Density"), {"Events": port(source, "Tagged Events")}
    if _holds_events(source):
        return create("SpaceTimeKDE", Input=source, **density), {"Events": source}
    return source, {}


def _holds_events(source: Any) -> bool:
    """A table, or points that no cells join."""
    information = source.GetDataInformation().DataInformation
    if information.DataSetTypeIsA("vtkTable"):
        return True
    counts = 0, 1, information.GetNumberOfPoints()
    is_point_set = information.DataSetTypeIsA("vtkPointSet")
    return bool(is_point_set) and information.GetNumberOfCells() in counts


def one_map(source: Any, **density: Any) -> tuple[Any, dict[str, Any]]:
    return field_and_events(source, Mode=ALL_TIME, Resolution=_MAP_RESOLUTION, **density)


def finish(name: str, **properties: Any) -> Any:
    proxy = create(name, **properties)
    lay_out(proxy)
    return proxy


def analyze(source: Any = None, **properties: Any) -> Any:
    """Find the standing hotspots and outbreaks of events, by default the active source."""
    if not _holds_events(source := _selected(source)):
        raise TopoHotspotsError("The analysis needs events. Select their reader in the pipeline.")
    return finish("HotspotAnalysis", Input=source, **properties)


def track(source: Any = None, **properties: Any) -> Any:
    """Track events or a field, by default the active source, and lay out the views."""
    field, events = field_and_events(source)
    return finish("ReebTracking", Input=field, **(events | properties))


def segment(source: Any = None, **properties: Any) -> Any:
    """Segment events or a field, by default the active source, and lay out the views."""
    field, events = one_map(source)
    return finish("SFTHotspotSegmentation", Input=field, **(events | properties))


def stream_tree(source: Any = None, **properties: Any) -> Any:
    """Make a stream tree of events by category, or of a field's arrays, and lay out the views."""
    field, events = one_map(source, ByCategory=1)
    return finish("StreamTreeAttributes", Input=field, **(events | properties))


def surveillance(source: Any = None, **properties: Any) -> Any:
    """Lay out the rates and the alerts of events. A property goes to each filter that has it.

    ``TimeStep`` is that of the alerts. The rates follow the clock, unless ``OverTime`` is 0.
    """
    source = _selected(source)
    if not _holds_events(source):
        raise TopoHotspotsError("Surveillance needs events. Select their reader in the pipeline.")
    of_rates = {p.vtk_name for p in EventAggregation.analysis.declared().values()}
    of_alerts = {p.vtk_name for p in CusumAlerts.analysis.declared().values()}
    # The alerts' steps are too short for rates, most of which would be suppressed.
    of_rates.remove("TimeStep")
    own = {"OverTime": 1} | {name: v for name, v in properties.items() if name in of_rates}
    rates = create("EventAggregation", Input=source, **own)
    rest = {
        name: value
        for name, value in properties.items()
        if name in of_alerts or name not in of_rates
    }
    alerts = create("CusumAlerts", Input=source, **rest)
    lay_out(alerts, Rates=port(rates, "Map"))
    return alerts


def timeline(source: Any = None, **properties: Any) -> Any:
    """Lay out the timeline of places, events or a field; of a tracking, with its hotspots."""
    source = _selected(source)
    if source.GetXMLName() == "ReebTracking":
        properties, source = {"Hotspots": port(source, "Hotspots"), **properties}, source.Input
    return finish("ProjectedTimeline", Input=source, **properties)


def portfolio(source: Any = None, **properties: Any) -> Any:
    """Plan a portfolio of parcels, by default the active source, and lay out the views."""
    return finish("ConservationPortfolio", Input=_selected(source), **properties)


def run_macro(workflow: Callable[[], Any]) -> None:
    """Run on the active source. Bad input gives one error line, not a traceback."""
    try:
        workflow()
    except TopoHotspotsError as error:
        vtkOutputWindow.GetInstance().DisplayErrorText(f"ERROR: TopoHotspots: {error}\n")
