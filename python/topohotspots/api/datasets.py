"""Results as PyVista data sets and data frames, and data sets to files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

from ..core import dates
from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.frame import Frame
from ..core.lazy import pd, require
from ..filters.arrays import TIME_COLUMNS, array_names, frame_of, from_array
from ..filters.field_data import coordinates
from ..io.files import PathLike, existing_file, write_csv

FIELD_ENDINGS = (".vti", ".vtr", ".vts", ".vtu", ".vtp", ".vtk")


def wrap(data: Any) -> Any:
    return require("pyvista").wrap(data)


def data_frame(columns: Mapping[str, Array], frame: Frame) -> pd.DataFrame:
    table = pd.DataFrame(dict(columns))
    for name in TIME_COLUMNS:
        if frame.dated and name in columns:
            table[name] = dates.to_datetime64(columns[name])
    return table


def read_field(path: PathLike) -> Any:
    file = existing_file(path)
    before, log = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    # VTK's readers log their failures at length, and return an empty data set.
    vtkOutputWindow.SetInstance(log)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        reader = (
            vtkDataSetReader() if file.suffix.lower() == ".vtk" else vtkXMLGenericDataObjectReader()
        )
        reader.SetFileName(str(file))
        if file.suffix.lower() == ".vtk":
            reader.ReadAllScalarsOn()
        reader.Update()
        data = reader.GetOutputDataObject(0)
    finally:
        vtkOutputWindow.SetInstance(before)
        vtkLogger.SetStderrVerbosity(verbosity)
    if data is None or "ERROR" in log.GetOutput() or not data.IsA("vtkDataSet"):
        raise TopoHotspotsError(
            f"Cannot read {file} as a VTK data set. Save it again from ParaView."
        )
    return data


def dataset_name(stem: str, data: Any) -> str:
    endings = {
        "ImageData": "vti",
        "RectilinearGrid": "vtr",
        "StructuredGrid": "vts",
        "PolyData": "vtp",
    }
    return f"{stem}.{next((e for kind, e in endings.items() if data.IsA('vtk' + kind)), 'vtu')}"


def write_events(path: PathLike, events: Any) -> None:
    places, frame, arrays = coordinates(events), frame_of(events), events.GetPointData()
    table: dict[str, Any] = {"x": places[:, 0], "y": places[:, 1], **frame.degrees(places)}
    for name in array_names(arrays):
        column = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
        table[name if column in table else column] = from_array(arrays.GetAbstractArray(name))
    if frame.dated and "time" in table:
        table["time"] = dates.iso(table["time"])
    if frame.dated and "mean_time" in table:
        known = table["mean_time"] == table["mean_time"]
        table["mean_time"] = np.where(known, dates.iso(np.where(known, table["mean_time"], 0)), "")
    write_csv(path, table)
