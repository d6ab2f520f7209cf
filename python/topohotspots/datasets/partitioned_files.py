"""A data set in pieces as a VTPD file, for which each rank writes its own."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any

from ..core.parallel.communicator import Communicator
from ..core.support import TopoHotspotsError
from ..io.files import SCRATCH, unwritable, write_text
from .blocks import blocks_of
from .files import dataset_name, write_dataset

_INDEX = """<VTKFile type="vtkPartitionedDataSet" version="1.0">
  <vtkPartitionedDataSet>
{parts}  </vtkPartitionedDataSet>
  <FieldData>
    <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">
      {time!r}
    </DataArray>
  </FieldData>
</VTKFile>
"""


def write_partitioned(path: Path, data: Any, time: float, comm: Communicator) -> None:
    """The pieces go into a folder beside ``path``, whose stem must be a plain word."""
    blocks, scratch = blocks_of(data), path.with_name(f"{SCRATCH}{path.stem}")
    numbers = comm.numbered(len(blocks))
    own = [dataset_name(f"{path.stem}_{n}", block) for n, block in zip(numbers, blocks)]
    try:
        for name, block in zip(own, blocks):
            try:
                write_dataset(scratch / name, block)
            except TopoHotspotsError as error:
                raise TopoHotspotsError(
                    str(error).replace(str(scratch / name), str(path))
                ) from None
        names = [name for share in comm.all(own) for name in share]
        if comm.is_root:
            _publish(path, scratch, names, time)
        comm.check()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _publish(path: Path, scratch: Path, names: list[str], time: float) -> None:
    """The index goes last, so that it never names a piece that is missing."""
    if not all((scratch / name).exists() for name in names):
        raise TopoHotspotsError(
            f"The ranks do not share the folder {path.parent}, so {path.name} cannot be written. "
            "Choose another with --out."
        )
    try:
        path.unlink(missing_ok=True)
        shutil.rmtree(path.with_suffix(""), ignore_errors=True)
        if names:
            os.replace(scratch, path.with_suffix(""))
    except OSError as error:
        raise unwritable(path, error) from None
    rows = (
        f'    <DataSet index="{n}" file="{path.stem}/{name}"/>\n' for n, name in enumerate(names)
    )
    write_text(path, _INDEX.format(parts="".join(rows), time=float(time)))
