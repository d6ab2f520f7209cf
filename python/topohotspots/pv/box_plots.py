"""Box plots on the axes of ParaView's own parallel coordinates."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np
from paraview import servermanager

from ..core.arrays import Array
from ..datasets.arrays import from_array
from ..datasets.contents import ROW, arrays_of
from ..drawing.palette import PAPER, rgb
from ..drawing.portfolio.parallel import box_plot, five_numbers
from ..drawing.portfolio.parcel_map import GREEN
from ..drawing.shapes import Patches, Strokes
from .proxy_tools import data_information, data_representations, filter_class, input_of


class BoxPlots:
    """An item of the chart's scene, which asks the axes where they are each time it is painted."""

    def __init__(self) -> None:
        self.numbers: dict[str, list[Array]] = {}
        self._age, self._is_added = -1, False

    def update(self, view: Any) -> None:
        ours = [
            shown
            for shown in data_representations(view)
            if (owner := filter_class(input_of(shown)[0]))
            and owner.outputs[input_of(shown)[1]].chart
        ]
        if (age := data_information(ours[0]).GetMTime() if ours else -1) == self._age:
            return
        self._age, self.numbers = age, _numbers(*input_of(ours[0])) if ours else {}
        if not self._is_added:
            try:
                item = importlib.import_module("vtkmodules.vtkPythonContext2D").vtkPythonItem()
            except ImportError:  # A build may lack it, and then has the bare chart.
                return
            item.SetPythonObject(self)
            item.SetInteractive(False)
            view.GetClientSideObject().GetContextItem().AddItem(item)
            self._is_added = True

    def Initialize(self, _item: Any) -> bool:
        return True

    def Paint(self, item: Any, painter: Any) -> bool:
        chart = item.GetParent()
        for axis in map(chart.GetAxis, range(chart.GetNumberOfAxes())):
            (x, bottom), (_, top) = axis.GetPoint1(), axis.GetPoint2()
            low, high = axis.GetUnscaledMinimum(), axis.GetUnscaledMaximum()
            for side, numbers, color in zip(
                (10, 22), self.numbers.get(axis.GetTitle(), ()), (PAPER, GREEN)
            ):
                heights = bottom + (numbers - low) / (high - low or 1) * (top - bottom)
                for shape in box_plot(x + side, heights, color):
                    _paint(painter, shape)
        return True


def _numbers(source: Any, port: int) -> dict[str, list[Array]]:
    """For each column: of all parcels, and of those of the plan."""
    local = source.GetClientSideObject()  # With a remote server the data is not here.
    table = local.GetOutputDataObject(port) if local else servermanager.Fetch(source, idx=port)
    columns = {name: 1.0 * from_array(array) for name, array in arrays_of(table, ROW).items()}
    chosen = columns.pop("selected", np.zeros(0)) > 0
    return {name: [five_numbers(v), five_numbers(v[chosen])] for name, v in columns.items()}


def _paint(painter: Any, shape: Any) -> None:
    pen, color = painter.GetPen(), rgb(shape.color).tolist()
    pen.SetColor(*color, 255)
    pen.SetWidth(float(getattr(shape, "width", 1)))
    if isinstance(shape, Patches):
        painter.GetBrush().SetColor(*color, 255)
        painter.DrawQuad(*shape.corners.ravel().tolist())
    elif isinstance(shape, Strokes):
        for ends in shape.segments:
            painter.DrawLine(*ends.ravel().tolist())
