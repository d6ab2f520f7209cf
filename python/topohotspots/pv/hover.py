"""A tooltip for whatever part of a picture is under the mouse.

ParaView's own Hover Cells tool works too, but it shows numbers where this shows names and dates.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import servermanager
from vtkmodules.vtkRenderingCore import vtkTextActor

from ..drawing.picking import Picker
from .proxy_tools import data_information, data_representations, input_of, is_picture


class Tooltip:
    def __init__(self) -> None:
        self.actor = vtkTextActor()
        self.actor.SetVisibility(False)
        self.actor.PickableOff()
        look = self.actor.GetTextProperty()
        look.SetFontSize(13)
        look.SetColor(1, 1, 1)
        look.SetBackgroundColor(0.12, 0.14, 0.16)
        look.SetBackgroundOpacity(1)
        look.SetLineSpacing(1.15)
        self._picker: tuple[int, Picker] | None = None
        self._text = ""

    def hide(self, view: Any) -> None:
        self._show(view, "")

    def move(self, view: Any) -> None:
        x, y = view.GetInteractor().GetEventPosition()
        size = np.maximum(view.GetRenderWindow().GetSize(), 1)
        camera, text = view.GetActiveCamera(), ""
        pixel = 2 * camera.GetParallelScale() / size[1]
        point = (np.array([x, y]) + 0.5 - size / 2) * pixel + camera.GetFocalPoint()[:2]
        for representation in filter(is_picture, data_representations(view)):
            source, port = input_of(representation)
            age = data_information(representation).GetMTime()
            if self._picker is None or self._picker[0] != age:
                # With a remote server the data is not here.
                local = source.GetClientSideObject()
                data = (
                    local.GetOutputDataObject(port)
                    if local
                    else servermanager.Fetch(source, idx=port)
                )
                self._picker = age, Picker(data)
            text = "\n".join(self._picker[1].describe(point))
        if text != self._text:
            left, below = x > size[0] / 2, y > size[1] / 2
            look = self.actor.GetTextProperty()
            look.SetJustification(2 * int(left))
            look.SetVerticalJustification(2 * int(below))
            self.actor.SetDisplayPosition(x + (-14 if left else 14), y + (-14 if below else 14))
        self._show(view, text)

    def _show(self, view: Any, text: str) -> None:
        if text == self._text:
            return
        self._text = text
        renderer = view.GetClientSideObject().GetNonCompositedRenderer()
        if not renderer.HasViewProp(self.actor):
            renderer.AddViewProp(self.actor)
        # VTK would read dollar signs as mathematics, and bars as columns.
        self.actor.SetInput(text.replace("$", r"\$").replace("|", "¦"))
        self.actor.SetVisibility(bool(text))
        view.StillRender()
