"""What a filter gets when it is made from the menu, or applied for the first time."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple
from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..datasets.metadata import ADVISED
from ..jobs.tracking.analysis.advice import taken
from .names import VIEWS
from .proxy_tools import (
    data_representations,
    filter_class,
    input_of,
    metadata_number,
    port,
    registered,
    wrapped,
)

STRAY = "TopoHotspotsStray"


def connect_events(source: Any) -> None:
    """A filter made on a density gets that density's events."""
    field, events = (source.GetProperty(name) for name in ("Input", "Events"))
    density = field.GetProxy(0) if field.GetNumberOfProxies() else None
    if density and density.GetXMLName() == "SpaceTimeKDE" and not events.GetNumberOfProxies():
        events.Copy(density.GetProperty("Input"))
        source.UpdateProperty("Events")


def connect_selected(extraction: Any) -> None:
    """Whichever of a filter's ports is active, take its labelled field and its selected ids."""
    given = extraction.GetProperty("Input")
    source = given.GetProxy(0) if given.GetNumberOfProxies() else None
    owner = source and filter_class(source)
    fields = [at for at, output in enumerate(owner.outputs) if output.type is None] if owner else []
    if source and fields and source.GetProperty("Highlight"):
        given.SetInputConnection(0, source, fields[0])
        extraction.GetProperty("HotspotIds").Copy(source.GetProperty("Highlight"))
        extraction.UpdateVTKObjects()


def connect_pairs(tree: Any) -> None:
    """Whichever of a segmentation's ports is active, take its pairs."""
    given = tree.GetProperty("Input")
    source = given.GetProxy(0) if given.GetNumberOfProxies() else None
    if source and source.GetXMLName() == "SFTHotspotSegmentation":
        given.SetInputConnection(0, source, port(wrapped(source), "Persistence Pairs").Port)
        tree.UpdateVTKObjects()


def take_advice(source: Any) -> None:
    """Put settings that show something into the panel, and say so."""
    information, owner = source.SMProxy.GetDataInformation(0), filter_class(source)
    stated = {name: metadata_number(information, key) for name, key in ADVISED.items()}
    advised = {name: value for name, value in stated.items() if value is not None}
    if advised and owner and source.GetXMLName() == "ReebTracking":
        settings, words = taken(advised)
        for name, value in settings.items():
            setattr(source, owner.analysis.declared()[name].vtk_name, value)
        source.UpdatePipeline(simple.GetAnimationScene().TimeKeeper.Time)
        vtkOutputWindow.GetInstance().DisplayText(f"{owner.label}: {words}\n")


def is_new(representation: Any) -> bool:
    """Whether no other representation has shown its data."""
    source, index = input_of(representation)
    views = map(wrapped, registered("views"))
    shown = (each for view in views for each in data_representations(view, visible=False))
    return all(each == representation or input_of(each) != (source, index) for each in shown)


def move_strays(view: Any) -> None:
    """Apply draws into the active view. If that is a picture, use an ordinary view in its place."""
    for stray in data_representations(view):
        if not stray.SMProxy.HasAnnotation(STRAY):
            continue
        stray.SMProxy.RemoveAnnotation(STRAY)
        stray.Visibility = 0
        servermanager.vtkSMTransferFunctionManager().UpdateScalarBars(view.SMProxy, 1)
        if other := _ordinary_view(view):
            simple.Show(servermanager.OutputPort(*input_of(stray)), other)


def _ordinary_view(near: Any) -> Any:
    """One in the same tab, if there is one."""
    tab_of = servermanager.vtkSMViewLayoutProxy.FindLayout
    views = [v for v in registered("views") if v.IsA("vtkSMRenderViewProxy")]
    views = [view for view in views if view.GetXMLName() not in VIEWS]
    views.sort(key=lambda view: tab_of(view) != tab_of(near.SMProxy))
    return wrapped(views[0]) if views else None
