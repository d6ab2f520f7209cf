"""Running TTK's own filters, where its Python module is installed."""

from __future__ import annotations

import importlib
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import MissingPackageError, TopoHotspotsError
from ..filters.arrays import add_arrays
from ..filters.field_data import FieldName, triangulated
from ..filters.tree_filter import Sources
from .figures import check_name

ENGINES = ("topohotspots", "ttk")


def uses_ttk(engine: str) -> bool:
    check_name(engine.lower(), ENGINES, "engine")
    return engine.lower() == "ttk"


def with_ttk(
    sources: Sources, field: FieldName, values: Any, minima: bool, basins: bool
) -> Sources:
    """Add TTK's tree and basins of the field as it is, so that any threshold can follow."""
    try:
        ttk = importlib.import_module("topologytoolkit")
    except ImportError as error:
        raise MissingPackageError(
            f"The TTK engine needs the module topologytoolkit ({error}). Install it from "
            "conda-forge, or leave the engine unset: the built-in one finds the same hotspots."
        ) from None
    if field.on_cells or np.isnan(values).any():
        raise TopoHotspotsError(
            "TTK takes only point data without NaN or blanked points. Leave the engine unset."
        )
    data = triangulated(sources.field)
    add_arrays(data.GetPointData(), {field.name: values})
    if (order := sources.field.GetPointData().GetArray(f"{field.name}_Order")) is not None:
        data.GetPointData().AddArray(order)

    def run(*names: str, **settings: int) -> Any:
        algorithm = next(getattr(ttk, name) for name in names if hasattr(ttk, name))()
        algorithm.SetDebugLevel(0)
        algorithm.SetInputDataObject(0, data)
        algorithm.SetInputArrayToProcess(0, 0, 0, 0, field.name)
        for name, value in settings.items():
            getattr(algorithm, f"Set{name}")(value)
        algorithm.Update()
        return [algorithm.GetOutputDataObject(i) for i in range(algorithm.GetNumberOfOutputPorts())]

    nodes, arcs, regions = run("ttkMergeTree", "ttkFTMTree", TreeType=int(not minima))
    cells = run("ttkPathCompression", "ttkMorseSmaleComplex")[-1] if basins else None
    return replace(
        sources,
        tree_nodes=nodes,
        tree_arcs=arcs,
        tree_segmentation=regions,
        morse_segmentation=cells,
    )
