"""Box plots on the axes of ParaView's own parallel coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import servermanager
from vtkmodules.vtkRenderingContext2D import vtkPolyDataItem
from vtkmodules.vtkRenderingCore import VTK_SCALAR_MODE_USE_CELL_DATA

from ..core.support import Array
from ..datasets.arrays import from_array
from ..datasets.contents import ROW, arrays_of
from ..drawing.palette import PAPER, SOFT_INK
from ..drawing.shapes import Box, Label, Picture
from ..drawing.to_vtk import COLOR, data_array, to_polydata
from ..jobs.portfolio.pictures.parallel import box_plot, five_numbers
from ..jobs.portfolio.pictures.parcel_map import GREEN
from .proxy_tools import data_information, data_representations, filter_class, input_of

_LEGEND = "Box plots of all parcels (white), and of the plan (green)"
_SIDES = (10, PAPER), (22, GREEN)
"""For all parcels and for the plan: how far right of the axis, as its numbers are on the left."""


class BoxPlots:
    """An item of the chart's scene. Where the axes lie is known only once they are drawn."""

    def __init__(self) -> None:
        self.numbers: dict[str, list[Array]] = {}
        self._item, self._age, self._placed = vtkPolyDataItem(), -1, repr([])
        self._item.SetScalarMode(VTK_SCALAR_MODE_USE_CELL_DATA)
        self._item.SetInteractive(False)
        self._item.SetVisible(False)

    def follow(self, view: Any) -> None:
        """After each render. If the boxes had to move, it renders again."""
        own = view.GetClientSideObject()
        self._read(view)
        chart, boxes = own.GetContextItem(), []
        for axis in map(chart.GetAxis, range(chart.GetNumberOfAxes())):
            (x, bottom), (_, top) = axis.GetPoint1(), axis.GetPoint2()
            low, high = axis.GetUnscaledMinimum(), axis.GetUnscaledMaximum()
            for (side, color), numbers in zip(_SIDES, self.numbers.get(axis.GetTitle(), ())):
                heights = bottom + (numbers - low) / (high - low or 1) * (top - bottom)
                boxes.append((x + side, heights, color))
        if repr(boxes) == self._placed:
            return
        self._placed, shapes = repr(boxes), [s for box in boxes for s in box_plot(*box)]
        self._item.SetVisible(bool(shapes))
        if shapes:
            top = chart.GetAxis(0).GetPoint2()[1]
            shapes.append(Label(boxes[0][0], top + 12, _LEGEND, 11, SOFT_INK))
            data = to_polydata(Picture(Box(0, 0, 1, 1), shapes))
            colors = from_array(data.GetCellData().GetArray(COLOR))
            self._item.SetMappedColors(data_array(np.insert(colors, 3, 255, axis=1), COLOR))
            self._item.SetPolyData(data)
        if not self._item.GetScene():
            own.GetContextView().GetScene().AddItem(self._item)
        view.GetRenderWindow().Render()

    def _read(self, view: Any) -> None:
        for shown in data_representations(view):
            source, port = input_of(shown)
            if (owner := filter_class(source)) and owner.outputs[port].chart:
                if (age := data_information(shown).GetMTime()) != self._age:
                    self._age, self.numbers = age, _numbers(source, port)
                return
        self._age, self.numbers = -1, {}


def _numbers(source: Any, port: int) -> dict[str, list[Array]]:
    """For each column: of all parcels, and of those of the plan."""
    local = source.GetClientSideObject()  # With a remote server the data is not here.
    table = local.GetOutputDataObject(port) if local else servermanager.Fetch(source, idx=port)
    columns = {name: 1.0 * from_array(array) for name, array in arrays_of(table, ROW).items()}
    chosen = columns.pop("selected", np.zeros(0)) > 0
    return {name: [five_numbers(v), five_numbers(v[chosen])] for name, v in columns.items()}
