"""Running TTK's own filters, where its Python module is installed."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np

from ..analysis.merge_tree import TTK_INPUTS
from ..core.errors import MissingPackageError, TopoHotspotsError
from .arrays import add_arrays
from .domains import triangulated
from .fields import VtkField


def ttk_outputs(job: Any, basins: bool) -> dict[str, VtkField | None]:
    """TTK's tree and basins of the job's field as it is, so that any threshold can follow."""
    try:
        ttk = importlib.import_module("topologytoolkit")
    except ImportError as error:
        raise MissingPackageError(
            f"The TTK engine needs the module topologytoolkit ({error}). Install it from "
            "conda-forge, or leave the engine unset: the built-in one finds the same hotspots."
        ) from None
    (array, on_cells), values = job.array, job.reference_values()
    if on_cells or np.isnan(values).any():
        raise TopoHotspotsError(
            "TTK takes only point data without NaN or blanked points. Leave the engine unset."
        )
    data, order = triangulated(job.field.data), f"{array}_Order"
    add_arrays(data.GetPointData(), {array: values})
    if job.source.array(order) is not None:
        data.GetPointData().AddArray(job.source.attributes(False).GetArray(order))

    def run(*names: str, **settings: int) -> list[VtkField]:
        algorithm = next(getattr(ttk, name) for name in names if hasattr(ttk, name))()
        algorithm.SetDebugLevel(0)
        algorithm.SetInputDataObject(0, data)
        algorithm.SetInputArrayToProcess(0, 0, 0, 0, array)
        for name, value in settings.items():
            getattr(algorithm, f"Set{name}")(value)
        algorithm.Update()
        ports = range(algorithm.GetNumberOfOutputPorts())
        return [VtkField(algorithm.GetOutputDataObject(port)) for port in ports]

    tree = run("ttkMergeTree", "ttkFTMTree", TreeType=int(not job.minima))
    cells = run("ttkPathCompression", "ttkMorseSmaleComplex")[-1] if basins else None
    return dict(zip(TTK_INPUTS, (*tree, cells)))
