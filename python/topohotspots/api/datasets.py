"""Results as PyVista data sets and data frames, and data sets to files."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

from ..core import dates
from ..core.arrays import Array
from ..core.frame import Frame
from ..core.lazy import pd, require
from ..io.files import PathLike, replacing


def wrap(data: Any) -> Any:
    return require("pyvista").wrap(data)


def data_frame(columns: Mapping[str, Array], frame: Frame) -> pd.DataFrame:
    table = pd.DataFrame(dict(columns))
    if frame.dated and "time" in columns:
        table["time"] = dates.to_datetime64(columns["time"])
    return table


def write_dataset(path: PathLike, data: Any) -> None:
    writer = vtkXMLDataSetWriter()
    writer.SetInputData(data)
    with replacing(path) as scratch:
        scratch.touch()  # Fails with the system's reason, which the writer would only log.
        writer.SetFileName(str(scratch))
        if not writer.Write() or writer.GetErrorCode():
            raise OSError("the disk may be full")
