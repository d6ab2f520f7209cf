"""Outputs as files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

from ..drawing.to_matplotlib import DPI
from ..io.files import PathLike, replacing, write_csv
from .arrays import add_arrays, array_name, array_names, from_array, plain_name, shallow_copy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")


def write_figure(path: PathLike, figure: Figure) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=2 * DPI)


def write_table(path: PathLike, table: Any) -> None:
    names = array_names(table.GetRowData())
    write_csv(path, {plain_name(name): from_array(table.GetColumnByName(name)) for name in names})


def write_dataset(path: PathLike, data: Any) -> None:
    writer, data = vtkXMLDataSetWriter(), shallow_copy(data)
    for arrays in (data.GetPointData(), data.GetCellData(), data.GetFieldData()):
        for name in array_names(arrays):
            if array_name(name) != name:
                add_arrays(arrays, {name: from_array(arrays.GetAbstractArray(name))})
                arrays.RemoveArray(name)
    writer.SetInputData(data)
    # ParaView 5.11 with a recent Expat cannot read the default, appended data.
    writer.SetDataModeToBinary()
    with replacing(path) as scratch:
        scratch.touch()  # Fails with the system's reason, which the writer would only log.
        writer.SetFileName(str(scratch))
        if not writer.Write() or writer.GetErrorCode():
            raise OSError("the disk may be full")
