"""Where the mouse is in a view of a picture, and marks that lie over that picture."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import servermanager
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper

from ..core.support import Array
from ..drawing.palette import INK, rgb
from ..drawing.picking import Picker
from .proxy_tools import data_information, data_representations, input_of, is_picture


def pointer(view: Any) -> Array:
    """In the picture's coordinates."""
    size, camera = np.maximum(view.GetRenderWindow().GetSize(), 1), view.GetActiveCamera()
    pixels = np.add(view.GetInteractor().GetEventPosition(), 0.5 - size / 2)
    return pixels * 2 * camera.GetParallelScale() / size[1] + camera.GetFocalPoint()[:2]


class ShownPicture:
    """The picture in one view."""

    def __init__(self) -> None:
        self._picker: tuple[int, Picker] | None = None
        self.is_grabbed = False

    def of(self, view: Any) -> tuple[Any, Picker] | None:
        """Its filter, and what tells its parts."""
        representation = next(filter(is_picture, data_representations(view)), None)
        if representation is None:
            return None
        (source, port), age = input_of(representation), data_information(representation).GetMTime()
        if self._picker is None or self._picker[0] != age:
            local = source.GetClientSideObject()  # With a remote server the data is not here.
            data = (
                local.GetOutputDataObject(port) if local else servermanager.Fetch(source, idx=port)
            )
            self._picker = age, Picker(data)
        return source, self._picker[1]


def lay_over(view: Any, prop: Any) -> None:
    renderer = view.GetClientSideObject().GetNonCompositedRenderer()
    if not renderer.HasViewProp(prop):
        renderer.AddViewProp(prop)


class Overlay:
    """Dark shapes over a picture. They cost the filter no work."""

    def __init__(self, opacity: float) -> None:
        self.actor = vtkActor()
        self.actor.SetMapper(vtkPolyDataMapper())
        self.actor.SetVisibility(False)
        self.actor.PickableOff()
        look = self.actor.GetProperty()
        look.SetColor(*rgb(INK) / 255)
        look.SetOpacity(opacity)
        look.SetLineWidth(2)
        look.LightingOff()

    def show(self, view: Any, shapes: Any) -> bool:
        """None shows nothing. Tells whether the view must be drawn again."""
        was, now = self.actor.GetVisibility(), bool(shapes and shapes.GetNumberOfCells())
        if now:
            lay_over(view, self.actor)
            self.actor.GetMapper().SetInputData(shapes)
        self.actor.SetVisibility(now)
        return bool(was or now)
