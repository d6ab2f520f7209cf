"""Watches the client's proxies, and does what XML hints cannot.

That is framing, layout, colours, tooltips, dragging, linked selection and sliders that act at once.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from paraview import servermanager
from vtkmodules.util.misc import calldata_type
from vtkmodules.vtkCommonCore import VTK_STRING

from . import first_apply, framing, layouts, styling, volume
from .box_plots import BoxPlots
from .display import in_gui
from .dragging import Drag
from .hover import Tooltip
from .linking import Link, follow_slider
from .names import VIEWS
from .pointing import ShownPicture
from .proxy_tools import (
    data_representations,
    filter_class,
    input_of,
    is_picture,
    registered,
    render_views_of,
    wrapped,
)
from .ttk_names import add_missing_name

_SEEN = "TopoHotspotsSeen"
_watched: set[tuple[str, str]] = set()
_busy: set[object] = set()
_opening: list[layouts.Tab] = []
tooltips: dict[tuple[str, str], Tooltip] = {}
box_plots: dict[tuple[str, str], BoxPlots] = {}
_installed = False


def install() -> None:
    """Start watching."""
    global _installed
    if _installed:
        return
    _installed = True
    manager = servermanager.vtkSMProxyManager.GetProxyManager()
    manager.AddObserver("RegisterEvent", _scan)
    manager.GetPluginManager().AddObserver(
        servermanager.vtkSMPluginManager.PluginLoadedEvent, add_missing_name
    )
    add_missing_name()
    _scan()


def _observe(
    subject: Any,
    event: str,
    proxy: Any,
    react: Callable[[Any], object],
    about: str | None = None,
    first: bool = False,
) -> None:
    """Call ``react`` with the proxy, but not for events that the reaction itself causes.

    If it comes ``first`` and returns True, no other observer gets the event.
    """
    # Held by its id, or the observer would keep its own subject alive.
    id_ = proxy.GetGlobalID()

    def callback(caller: Any = None, *_: object) -> None:
        connection = servermanager.ActiveConnection
        alive = connection and connection.Session.GetRemoteObject(id_)
        if react in _busy or not alive or alive.GetSessionProxyManager().GetInLoadXMLState():
            return
        _busy.add(react)
        try:
            if react(wrapped(alive)) and first:
                caller.GetCommand(tag).SetAbortFlag(1)
        finally:
            _busy.discard(react)

    @calldata_type(VTK_STRING)
    def if_named(_subject: Any, _event: str, name: str) -> None:
        if name == about:
            callback()

    tag = subject.AddObserver(event, if_named if about else callback, 10.0 * first)


def _key(proxy: Any) -> tuple[str, str]:
    return proxy.GetAddressAsString(""), proxy.GetGlobalIDAsString()


def _by_script() -> bool:
    """A script says what it wants; only what comes from the GUI's own code gets help."""
    return any(frame.filename != __file__ for frame in inspect.stack(0))


def _scan(*_: object) -> None:
    if not servermanager.ActiveConnection:
        return
    proxies = (*registered("views"), *registered("sources"))
    now = {_key(proxy): proxy for proxy in proxies}
    fresh = [proxy for key, proxy in now.items() if key not in _watched]
    _watched.clear()
    _watched.update(now)
    for key in {*tooltips, *box_plots} - _watched:
        tooltips.pop(key, None), box_plots.pop(key, None)
    for proxy in fresh:
        if proxy.IsA("vtkSMRenderViewProxy"):
            _watch_view(proxy)
        elif proxy.GetXMLName() == "ParallelCoordinatesChartView":
            _observe(proxy, "UpdateEvent", proxy, styling.choose_axes)
            _observe(proxy, "StartEvent", proxy, _add_box_plots)
        elif filter_class(proxy) and proxy.GetProperty("Highlight"):
            _watch_filter(proxy)
        elif proxy.GetXMLName() == "ExtractHotspots" and _from_menu(proxy):
            first_apply.connect_selected(proxy)
        elif proxy.GetXMLName() == "MergeTreeInSpace" and _from_menu(proxy):
            first_apply.connect_pairs(proxy)


def _from_menu(proxy: Any) -> bool:
    return not (proxy.GetSessionProxyManager().GetInLoadXMLState() or _by_script())


def _watch_view(view: Any) -> None:
    _observe(view.GetProperty("Representations"), "ModifiedEvent", view, _shown)
    _observe(view, "StartEvent", view, styling.color_ids)
    if view.GetXMLName() not in VIEWS:
        _observe(view, "StartEvent", view, volume.make_way)
    if view.GetXMLName() in VIEWS:
        _observe(view, "StartEvent", view, first_apply.move_strays)
        _observe(view, "StartEvent", view, framing.fit)
        if servermanager.vtkProcessModule.GetProcessModule().GetNumberOfLocalPartitions() > 1:
            _observe(view, "UpdateEvent", view, _single_samples)
        _observe(view, "ResetCameraEvent", view, framing.forget)
        if in_gui():
            _observe(view, "EndEvent", view, _follow_mouse)
            _observe(view, "EndEvent", view, _free_corner)


def _single_samples(view: Any) -> None:
    """Compositing across ranks fails on a multisampled picture."""
    view.MultiSamples = 0


def _free_corner(view: Any) -> None:
    """In ParaView 5.13, the hidden camera widget swallows clicks in a view's top right corner."""
    for renderer in view.GetRenderWindow().GetRenderers():
        prop = renderer.GetViewProps().GetLastProp()
        if prop and prop.IsA("vtkCameraOrientationRepresentation") and not prop.GetVisibility():
            renderer.SetViewport(0.999, 0.999, 1, 1)


def _follow_mouse(view: Any) -> None:
    """A view has its interactor only once it has a widget."""
    interactor, key = view.GetInteractor(), _key(view.SMProxy)
    if interactor and key not in tooltips:
        drag = Drag(shown := ShownPicture())
        tooltips[key] = tooltip = Tooltip(shown, _with_tooltips)
        for event, react in (
            ("MouseMoveEvent", tooltip.move),
            ("LeaveEvent", tooltip.hide),
            ("LeftButtonPressEvent", drag.press),
            ("MouseMoveEvent", drag.move),
            ("LeftButtonReleaseEvent", drag.release),
        ):
            _observe(interactor, event, view.SMProxy, react, first=True)


def _add_box_plots(view: Any) -> None:
    if (key := _key(view.SMProxy)) not in box_plots:
        box_plots[key] = boxes = BoxPlots()
        _observe(view.GetRenderWindow(), "EndEvent", view.SMProxy, boxes.follow)


def _with_tooltips() -> list[tuple[Any, Tooltip]]:
    return [(wrapped(v), tooltips[_key(v)]) for v in registered("views") if _key(v) in tooltips]


def _watch_filter(source: Any) -> None:
    _observe(source, "SelectionChangedEvent", source, Link())
    if source.GetProperty("Events") and _from_menu(source):
        first_apply.connect_events(source)
    owner = filter_class(source)
    for action in owner.actions if owner and in_gui() else ():
        _observe(source, "UpdatePropertyEvent", source, _after_action, action)
    for setting in owner.analysis.declared().values() if owner and in_gui() else ():
        if getattr(setting, "slider", None):
            react = partial(follow_slider, name=setting.vtk_name)
            slider = source.GetProperty(setting.vtk_name)
            _observe(slider, "UncheckedPropertyModifiedEvent", source, react)


def _after_action(source: Any) -> None:
    """A button changes the filter behind the proxy's back."""
    source.SMProxy.MarkModified(source.SMProxy)
    render_views_of(source)


def _shown(view: Any) -> None:
    for representation in data_representations(view, visible=False):
        if not representation.SMProxy.HasAnnotation(_SEEN):
            representation.SMProxy.SetAnnotation(_SEEN, "1")
            styling.stretch_time(representation)
            if is_picture(representation):
                # The highlight shows a selection better than a wire frame of polygons does.
                representation.SelectionOpacity = 0
                if view.GetXMLName() in VIEWS:
                    _place(view, representation)
            elif (
                view.GetXMLName() in VIEWS
                and not _by_script()
                and first_apply.is_new(representation)
            ):
                representation.SMProxy.SetAnnotation(first_apply.STRAY, "1")


def _place(view: Any, representation: Any) -> None:
    """Put the views that Apply has just opened into a tab of the filter's own."""
    # A picture is an opaque page, so a view has room for one.
    for other in filter(is_picture, data_representations(view)):
        if other != representation:
            other.Visibility = 0
    framing.forget(view)
    source, index = input_of(representation)
    owner = filter_class(source)
    if _by_script() or owner is None:
        return
    if not servermanager.vtkSMViewLayoutProxy.FindLayout(view.SMProxy):
        if not _opening or _opening[0].source != source:
            first_apply.take_advice(source)
            _opening[:] = [layouts.Tab(source, tables=True)]
        _opening[0].put(owner.outputs[index].name, view)
    if _opening and not any(output.view for output in owner.outputs[index + 1 :]):
        _opening.pop().fill()
