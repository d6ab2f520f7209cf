"""Watches the client's views, and does what XML hints cannot: framing, layout and colours."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from paraview import servermanager, simple

from . import framing, layouts, styling
from .names import VIEWS
from .proxy_tools import data_representations, filter_class, input_of, registered, wrapped

_watched: dict[tuple[str, str], set[str]] = {}
_installed = False
_busy: set[object] = set()


def install() -> None:
    """Start watching. On a server, which has no views to arrange, this does nothing."""
    global _installed
    process = servermanager.vtkProcessModule
    if _installed or process.GetProcessType() not in (
        process.PROCESS_CLIENT,
        process.PROCESS_BATCH,
    ):
        return
    _installed = True
    servermanager.vtkSMProxyManager.GetProxyManager().AddObserver("RegisterEvent", _scan)
    _scan()


def _observe(subject: Any, event: str, proxy: Any, react: Callable[[Any], None]) -> None:
    """Call ``react`` with the proxy, but not for events that a reaction itself causes."""
    # Held by its id, or the observer would keep its own subject alive.
    session, id_ = proxy.GetSession(), proxy.GetGlobalID()

    def callback(*_: object) -> None:
        found = session.GetRemoteObject(id_)
        if react in _busy or not found or found.GetSessionProxyManager().GetInLoadXMLState():
            return
        _busy.add(react)
        try:
            react(wrapped(found))
        finally:
            _busy.discard(react)

    subject.AddObserver(event, callback)


def _key(proxy: Any) -> tuple[str, str]:
    return proxy.SMProxy.GetAddressAsString(""), proxy.GetGlobalIDAsString()


def _scan(*_: object) -> None:
    if not servermanager.ActiveConnection:
        return
    views = {_key(view): view for view in registered("views")}
    for key in set(_watched) - set(views):
        del _watched[key]
    for key, view in views.items():
        if key not in _watched and view.SMProxy.IsA("vtkSMRenderViewProxy"):
            _watched[key] = {r.GetGlobalIDAsString() for r in view.Representations}
            _watch(view.SMProxy)


def _watch(view: Any) -> None:
    _observe(view.GetProperty("Representations"), "ModifiedEvent", view, _shown)
    _observe(view, "StartEvent", view, styling.color_ids)
    if view.GetXMLName() in VIEWS:
        _observe(view, "StartEvent", view, framing.fit)
        _observe(view, "ResetCameraEvent", view, framing.forget)


def _shown(view: Any) -> None:
    known = _watched.setdefault(_key(view), set())
    for representation in data_representations(view, visible=False):
        if representation.GetGlobalIDAsString() not in known:
            known.add(representation.GetGlobalIDAsString())
            styling.stretch_time(representation)
            if view.GetXMLName() in VIEWS:
                _place(view, representation)


def _is_picture(representation: Any) -> bool:
    source, index = input_of(representation)
    owner = filter_class(source)
    return bool(owner and owner.outputs[index].view)


def _place(view: Any, representation: Any) -> None:
    """Put the views that Apply has just opened into the filter's own layout."""
    source, index = input_of(representation)
    owner = filter_class(source)
    if owner is None or not _is_picture(representation):
        return
    # A picture is an opaque page, so a view has room for one.
    for other in data_representations(view):
        if other != representation and _is_picture(other):
            other.Visibility = 0
    framing.forget(view)
    # A script places its views itself.
    by_script = any(frame.filename != __file__ for frame in inspect.stack(0))
    placed = servermanager.vtkSMViewLayoutProxy.FindLayout(view.SMProxy)
    cell = layouts.slots(source).get(owner.outputs[index].name)
    if by_script or placed or cell is None:
        return
    layout = layouts.layout_of(source) or layouts.new_layout(source)
    if layout.SMProxy.GetView(cell) is None:
        layout.AssignView(cell, view)
    if not any(output.view for output in owner.outputs[index + 1 :]):
        layouts.fill(layout, source)
        simple.SetActiveView(layouts.views_in(layout, source)[0])
