"""How our data looks in ParaView's ordinary views."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..datasets.metadata import TIME_START, TIME_STRETCH
from ..drawing.palette import OUTSIDE, id_colors, rgb
from ..drawing.shapes import HOTSPOT_ID
from .proxy_tools import (
    data_information,
    data_representations,
    filter_class,
    input_of,
    metadata_number,
    wrapped,
)

_OURS, _AXES = "TopoHotspotsColors", "TopoHotspotsAxes"
_MOST_IDS, _MOST_LABELS = 5000, 14


def stretch_time(representation: Any) -> None:
    """Days and metres differ by orders of magnitude, so a cube would look flat."""
    information = data_information(representation)
    start, stretch = (metadata_number(information, name) for name in (TIME_START, TIME_STRETCH))
    if start is None or stretch is None or representation.SMProxy.GetProperty("Scale") is None:
        return
    representation.Scale = [1, 1, stretch]
    # ParaView 5.13 renamed this property.
    shift = "Translation" if representation.SMProxy.GetProperty("Translation") else "Position"
    setattr(representation, shift, [0, 0, -start * stretch])


def choose_axes(view: Any) -> None:
    """Parallel coordinates show all columns but the ids, anew whenever those are others."""
    for shown in data_representations(view):
        source, index = input_of(shown)
        if not ((owner := filter_class(source)) and owner.outputs[index].chart):
            continue
        rows = data_information(shown).GetRowDataInformation()
        names = [rows.GetArrayInformation(n).GetName() for n in range(rows.GetNumberOfArrays())]
        if not shown.SMProxy.HasAnnotation(_AXES):
            shown.Color = [0.35, 0.38, 0.42]
        if shown.SMProxy.GetAnnotation(_AXES) != repr(names):
            shown.SMProxy.SetAnnotation(_AXES, repr(names))
            shown.SeriesVisibility = [name for name in names if name != "parcel_id"]


def color_ids(view: Any) -> None:
    """Give HotspotId the colours that it has in the pictures."""
    for representation in data_representations(view):
        table = getattr(representation, "LookupTable", None)
        if not table or representation.ColorArrayName[1] != HOTSPOT_ID:
            continue
        if not table.SMProxy.HasAnnotation(_OURS):
            table.SMProxy.SetAnnotation(_OURS, "1")
            table.InterpretValuesAsCategories = 1
            table.NanColor = (rgb(OUTSIDE) / 255).tolist()
            table.Annotations = []
        information = data_information(representation)
        sides = information.GetPointDataInformation(), information.GetCellDataInformation()
        arrays = filter(None, (side.GetArrayInformation(HOTSPOT_ID) for side in sides))
        highest = max((array.GetComponentRange(0)[1] for array in arrays), default=-1)
        known, count = len(table.Annotations) // 2, int(min(max(highest + 1, 0), _MOST_IDS))
        if table.InterpretValuesAsCategories and known < count:
            more = [str(id_) for id_ in range(known, count) for _ in "vl"]
            table.Annotations = [*table.Annotations, *more]
            colors = (id_colors(np.arange(known, count)) / 255).ravel().tolist()
            table.IndexedColors = [*table.IndexedColors[: 3 * known], *colors]
        # The colours repeat, and so many labels would run off the view.
        bar = table.SMProxy.FindScalarBarRepresentation(view.SMProxy)
        if bar is not None and count > _MOST_LABELS:
            wrapped(bar).Visibility = 0
