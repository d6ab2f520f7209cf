"""The 3D view: hotspots as solids and tracks as tubes, with the field faint behind them."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview import servermanager, simple

from ..core.support import Array
from ..datasets.glyphs import KIND, KIND_COLORS
from ..datasets.surfaces import SOLID
from ..drawing.palette import INK, PAPER, RULE, rgb
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.space import eye_for
from ..drawing.to_vtk import COLOR, HIGHLIGHTED
from ..io.inputs import LABELS
from ..jobs.trees.analysis.stream_tree import SUM
from ..methods.tracking.graph import KINDS
from .proxy_tools import data_representations, filter_class, input_of, metadata_number, port

SPACE = "Space"
"""The name of this view in a layout."""
_WITHIN, _STYLED = ("MergeTreeInSpace", "ExtractHotspots"), "TopoHotspotsStyled"
_VOLUMES = "vtkImageData", "vtkUniformGrid"
"""Others take seconds to draw as a volume, if they can be."""


def _outputs(source: Any) -> list[str]:
    owner = filter_class(source)
    return [output.name for output in owner.outputs] if owner else []


def _labelled(source: Any) -> Any:
    """A replay has only the field's box."""
    return port(
        source, next(n for n in ("Segmentation", "Box", "Hotspots") if n in _outputs(source))
    )


def _has_solids(source: Any) -> bool:
    if "Surfaces" not in _outputs(source):
        return False
    return metadata_number(port(source, "Surfaces").GetDataInformation(), SOLID) is not None


def is_volume(source: Any) -> bool:
    if "Segmentation" not in _outputs(source):
        return _has_solids(source)
    bounds = _labelled(source).GetDataInformation().GetBounds()
    return all(low < high for low, high in zip(bounds[::2], bounds[1::2]))


def _fractions(color: str) -> list[float]:
    return list((rgb(color) / 255).tolist())


def _box(output: Any) -> Array:
    return np.reshape(output.GetDataInformation().GetBounds(), (3, 2)).T


def make_way(view: Any) -> None:
    """Once a tree or an extract first shows, the solids that would hide it become a haze."""
    shown = list(data_representations(view))
    for new in shown:
        # Bare, as wrapping a proxy applies its properties, even half way through an Undo.
        source = new.SMProxy.GetProperty("Input").GetProxy(0)
        if source.GetXMLName() not in _WITHIN or new.SMProxy.HasAnnotation(_STYLED):
            continue
        new.SMProxy.SetAnnotation(_STYLED, "1")
        if new.ColorArrayName[1] == HOTSPOT_ID and new.LookupTable:
            new.SetScalarBarVisibility(view, False)  # The pictures beside it name the colours.
        if is_tree := source.GetXMLName() == "MergeTreeInSpace":
            new.ColorArrayName, new.MapScalars = ["CELLS", COLOR], 0
            new.RenderLinesAsTubes, new.LineWidth = 1, 6
            new.RenderPointsAsSpheres, new.PointSize = 1, 16
        maker = source.GetProperty("Input").GetProxy(0)
        for other, (owner, index) in zip(shown, map(input_of, shown)):
            if owner.SMProxy == maker and _outputs(owner)[index : index + 1] == ["Surfaces"]:
                other.Opacity = min(other.Opacity, 0.3 if is_tree else 0.15)


def show_volume(source: Any, view: Any) -> None:
    own = "UseColorPaletteForBackground"
    if view.SMProxy.GetProperty(own):
        setattr(view, own, 0)
    view.Background, view.OrientationAxesLabelColor = _fractions(PAPER), _fractions(INK)
    field, outputs = _labelled(source), _outputs(source)
    side = "POINTS" if HOTSPOT_ID in field.PointData.keys() else "CELLS"  # noqa: SIM118
    shown = simple.Show(field, view, Representation="Outline", ColorArrayName=[side, ""])
    shown.AmbientColor = shown.DiffuseColor = _fractions(RULE)
    if solids := _has_solids(source):
        _show_solids(source, view)
    as_volume = field.GetDataInformation().GetDataClassName() in _VOLUMES
    if as_volume and (name := _field_name(source, field, side)):
        _show_field(source, shown, view, (side, name), faint=solids)
    elif not solids:
        shown.Representation = "Surface"
        simple.ColorBy(shown, (side, HOTSPOT_ID))
        shown.Opacity = 1 if "Surfaces" in outputs else 0.4
    if "Surfaces" not in outputs:
        marked = {"InputScalars": [side, HIGHLIGHTED], "ThresholdRange": [0.5, 2]}
        solid = simple.IsoVolume(registrationName="Highlighted", Input=field, **marked)
        lit = simple.Show(solid, view, ColorArrayName=[side, ""], DiffuseColor=[1.0, 0.45, 0.1])
        lit.Pickable = 0
    room = within = _box(field)
    if solids and port(source, "Surfaces").GetDataInformation().GetNumberOfPoints():
        within = _box(port(source, "Surfaces"))
    view.CameraPosition, view.CameraFocalPoint = eye_for(room, within).tolist(), [0, 0, 0]
    view.CameraViewUp = [0, 0, 1]
    view.ResetCamera(*((2 * room + within) / 3).T.ravel().tolist())
    view.GetActiveCamera().Dolly(1.15)
    view.SMProxy.SynchronizeCameraProperties()


def _field_name(source: Any, field: Any, side: str) -> str | None:
    """The array that was analysed, unless it is flat: ParaView ends on a scale without width."""
    arrays = field.PointData if side == "POINTS" else field.CellData
    chosen = source.SMProxy.GetProperty("Scalars") or source.SMProxy.GetProperty("Reference")
    given = source.Input.GetDataInformation()
    given = given.GetPointDataInformation() if side == "POINTS" else given.GetCellDataInformation()
    active, names = given.GetAttributeInformation(0), [n for n in arrays.keys() if n not in LABELS]  # noqa: SIM118
    wanted = chosen.GetElement(4), SUM, active and active.GetName(), *names[: len(names) == 1]
    name = next((name for name in wanted if name in names), None)
    if name is None or arrays[name].GetIsPartial():  # A block without it cannot be a volume.
        return None
    low, high = arrays[name].GetRange(-1 if arrays[name].GetNumberOfComponents() > 1 else 0)
    return name if low < high else None


def _show_field(source: Any, shown: Any, view: Any, array: tuple[str, str], faint: bool) -> None:
    # A scale of its own leaves the user's other views of this array as they are.
    simple.ColorBy(shown, array, separate=True)
    shown.SetRepresentationType("Volume")
    shown.RescaleTransferFunctionToDataRange(False, True)
    colors, opacity = shown.LookupTable, shown.ScalarOpacityFunction
    low, high = colors.RGBPoints[0], colors.RGBPoints[-4]
    dull, keen = (high, low) if source.Minima else (low, high)
    if faint:
        greys = sorted([(dull, 0.93, 0.94, 0.95), (keen, 0.2, 0.24, 0.3)])
        colors.ColorSpace, colors.RGBPoints = "RGB", [n for grey in greys for n in grey]
        shown.Pickable = 0
    else:
        presets = servermanager.vtkSMTransferFunctionPresets.GetInstance()
        # ParaView 6 shortened the name.
        name = "Viridis" if presets.HasPreset("Viridis") else "Viridis (matplotlib)"
        colors.ApplyPreset(name, True)
    # Thin enough to see the peaks, and a highlight, through the rest.
    thin, thick = (0.0, 0.03) if faint else (0.005, 0.45)
    ramp = sorted([(dull, 0.0), (dull + 0.1 * (keen - dull), thin), (keen, thick)])
    opacity.Points = [n for point in ramp for n in (*point, 0.5, 0)]
    _show_scale(shown, view, array[1], "Lower Right Corner")


def _show_scale(shown: Any, view: Any, title: str, corner: str) -> Any:
    shown.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(shown.LookupTable, view)
    bar.Title, bar.ComponentTitle, bar.WindowLocation = title, "", corner
    bar.TitleColor = bar.LabelColor = _fractions(INK)
    bar.TitleFontSize = bar.LabelFontSize = 13
    bar.RangeLabelFormat, bar.ScalarBarLength = bar.LabelFormat, 0.25
    return bar


def _show_solids(source: Any, view: Any) -> None:
    direct = {"ColorArrayName": ["CELLS", COLOR], "MapScalars": 0}
    surfaces = simple.Show(port(source, "Surfaces"), view, Specular=0.25, Ambient=0.25, **direct)
    surfaces.SelectionOpacity = 0  # The highlight shows a selection.
    if "Graph" in _outputs(source):
        surfaces.BackfaceRepresentation = "Cull Backface"
    if "Glyphs" not in _outputs(source):
        return
    surfaces.Opacity = 0.7
    tubes = {"RenderLinesAsTubes": 1, "LineWidth": 5, "RenderPointsAsSpheres": 1, "PointSize": 5}
    simple.Show(port(source, "Graph"), view, **direct, **tubes)
    glyphs = simple.Show(port(source, "Glyphs"), view, ColorArrayName=["CELLS", KIND])
    colors = glyphs.LookupTable = simple.GetColorTransferFunction(KIND, glyphs, separate=True)
    glyphs.UseSeparateColorMap = colors.InterpretValuesAsCategories = 1
    colors.Annotations = [text for index, kind in enumerate(KINDS) for text in (str(index), kind)]
    colors.IndexedColors = [n for color in KIND_COLORS for n in _fractions(color)]
    _show_scale(glyphs, view, "", "Upper Right Corner").ScalarBarLength = 0.16
