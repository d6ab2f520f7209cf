"""A 3D field beside its tree: a volume rendering, with the highlighted hotspots as solids."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple

from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import HIGHLIGHTED
from ..jobs.trees.analysis.stream_tree import SUM
from .proxy_tools import filter_class, port


def is_volume(source: Any) -> bool:
    owner = filter_class(source)
    if owner is None or "Segmentation" not in [output.name for output in owner.outputs]:
        return False
    bounds = port(source, "Segmentation").GetDataInformation().GetBounds()
    return all(low < high for low, high in zip(bounds[::2], bounds[1::2]))


def show_volume(source: Any, view: Any) -> None:
    field = port(source, "Segmentation")
    side, arrays = ("POINTS", field.PointData)
    if HOTSPOT_ID not in arrays.keys():  # noqa: SIM118
        side, arrays = "CELLS", field.CellData
    chosen = source.SMProxy.GetProperty("Scalars") or source.SMProxy.GetProperty("Reference")
    names = list(arrays.keys())
    name = next(name for name in (chosen.GetElement(4), SUM, names[0]) if name in names)
    volume = simple.Show(field, view)
    simple.ColorBy(volume, (side, name))
    volume.SetRepresentationType("Volume")
    volume.RescaleTransferFunctionToDataRange(False, True)
    low, high = arrays[name].GetRange()
    presets = servermanager.vtkSMTransferFunctionPresets.GetInstance()
    # ParaView 6 shortened the name.
    viridis = "Viridis" if presets.HasPreset("Viridis") else "Viridis (matplotlib)"
    simple.GetColorTransferFunction(name).ApplyPreset(viridis, True)
    # Thin enough to see the peaks, and a highlight, through the rest.
    ramp = [(low, 0.0), (low + 0.1 * (high - low), 0.005), (high, 0.45)]
    simple.GetOpacityTransferFunction(name).Points = [n for point in ramp for n in (*point, 0.5, 0)]
    volume.SetScalarBarVisibility(view, True)
    marked = {"InputScalars": [side, HIGHLIGHTED], "ThresholdRange": [0.5, 2]}
    solid = simple.IsoVolume(registrationName="Highlighted", Input=field, **marked)
    shown = simple.Show(solid, view, ColorArrayName=[side, ""], DiffuseColor=[1.0, 0.45, 0.1])
    shown.Pickable = 0
    view.CameraPosition, view.CameraFocalPoint = [2, -3, 1.6], [0, 0, 0]
    view.CameraViewUp = [0, 0, 1]
    view.ResetCamera()
