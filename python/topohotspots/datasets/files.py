"""Data sets from files, and outputs as files."""

from __future__ import annotations

import io
import pickle
import re
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes

from ..core.support import TopoHotspotsError, require
from ..core.time import dates
from ..drawing.to_matplotlib import DPI
from ..io.files import PathLike, existing_file, replacing, write_csv
from ..io.inputs import array_name, plain_name
from .arrays import add_arrays, array_names, from_array, is_a, shallow_copy
from .blocks import blocks_of, is_composite
from .domains import coordinates
from .merging import pack, side_by_side, unpack
from .metadata import frame_of, read_metadata

FIELD_ENDINGS = (".vti", ".vtr", ".vts", ".vtu", ".vtp", ".vtk", ".vtm")
FIELD_ENDINGS += (".pvti", ".pvtr", ".pvts", ".pvtu", ".pvtp")  # type: ignore[assignment]
_ENDINGS = {"ImageData": "i", "RectilinearGrid": "r", "StructuredGrid": "s", "PolyData": "p"}
_ENDINGS["UnstructuredGrid"] = "u"


def _io(module: str, name: str) -> Any:
    """Loaded on demand, as most calls touch no VTK file."""
    return getattr(require(f"vtkmodules.vtkIO{module}"), f"vtk{name}")()


def read_dataset(path: PathLike) -> Any:
    file = existing_file(path)
    is_legacy = file.suffix.lower() == ".vtk"
    reader = (
        _io("Legacy", "DataSetReader") if is_legacy else _io("XML", "XMLGenericDataObjectReader")
    )
    reader.SetFileName(str(file))
    if is_legacy:
        reader.ReadAllScalarsOn()
        reader.ReadAllVectorsOn()
    before, log = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    # VTK's readers log their failures at length, and return an empty data set.
    vtkOutputWindow.SetInstance(log)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        reader.Update()
        data = reader.GetOutputDataObject(0)
    finally:
        vtkOutputWindow.SetInstance(before)
        vtkLogger.SetStderrVerbosity(verbosity)
    if "ERROR" in log.GetOutput() or not is_a(data, "vtkDataSet", "vtkCompositeDataSet"):
        raise TopoHotspotsError(
            f"Cannot read {file} as a VTK data set. Save it again from ParaView."
        )
    return data


def stated_time(file: Path) -> float | None:
    """The ``TimeValue`` of an XML file, which ParaView takes as its time too."""
    with file.open("rb") as raw:
        if b'Name="TimeValue"' not in raw.read(2**16):
            return None
    return float(read_metadata(read_dataset(file), "TimeValue", 0))


def dataset_name(stem: str, data: Any) -> str:
    return f"{stem}.vt{next((e for kind, e in _ENDINGS.items() if data.IsA('vtk' + kind)), 'u')}"


def table_columns(table: Any) -> dict[str, Any]:
    names = array_names(table.GetRowData())
    return {plain_name(name): from_array(table.GetColumnByName(name)) for name in names}


def write_table(path: PathLike, table: Any) -> None:
    write_csv(path, table_columns(table))


def write_dataset(path: PathLike, data: Any) -> None:
    """Blocks become one mesh, in which an array is NaN on those that lack it."""
    if is_composite(data) and (blocks := blocks_of(data)):
        data = side_by_side(blocks)
    if (kind := next((kind for kind in _ENDINGS if data.IsA(f"vtk{kind}")), None)) is None:
        raise TopoHotspotsError(
            f"Cannot write {path}: VTK has no file for a {data.GetClassName()}. "
            "Convert it to an unstructured grid."
        )
    writer, data = _io("XML", f"XML{kind}Writer"), shallow_copy(data)
    for arrays in (data.GetPointData(), data.GetCellData(), data.GetFieldData()):
        for name in array_names(arrays):
            if array_name(name) != name:
                add_arrays(arrays, {name: from_array(arrays.GetAbstractArray(name))})
                arrays.RemoveArray(name)
    writer.SetInputData(data)
    # ParaView 5.11 with a recent Expat cannot read the default, appended data.
    writer.SetDataModeToBinary()
    # Python writes the file, because VTK calls every failure a full disk.
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise TopoHotspotsError(f"Cannot write {path}: VTK's writer refuses one of its arrays.")
    content = writer.GetOutputString()
    content = content if isinstance(content, bytes) else content.encode()
    # A recent VTK may mark only one of these two as ids, and older ones refuse such a file.
    content = re.sub(rb' IdType="1"(?= Name="(?:connectivity|offsets)")', b"", content)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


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


def write_figure(path: PathLike, figure: Any) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=2 * DPI)


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if not isinstance(item, vtkDataObject):
            return NotImplemented
        return (from_blocks, (blocks_of(item),)) if is_composite(item) else (unpack, pack(item))


def from_blocks(blocks: list[Any]) -> Any:
    composite = vtkDataObjectTypes.NewDataObject("vtkMultiBlockDataSet")
    for index, block in enumerate(blocks):
        composite.SetBlock(index, block)
    return composite


def pickled(item: Any) -> bytes:
    """As ``pickle.dumps``, for anything that may hold VTK's data sets."""
    _Pickler(content := io.BytesIO(), 5).dump(item)
    return content.getvalue()
