"""VTK's files as a field over time: several of them, or a .pvd or a .series that lists them."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..core.grids.series import BorrowedSeries
from ..core.support import TopoHotspotsError
from ..io.files import PathLike, existing_file, write_text
from .blocks import blocks_of
from .files import dataset_name, from_blocks, read_dataset, stated_time, write_dataset
from .series import VtkSteps

LISTS = ".pvd", ".series"


def _listed(file: Path) -> dict[float, list[Path]]:
    steps = defaultdict(list)
    try:
        if file.suffix.lower() == ".pvd":
            sets = ElementTree.parse(file).iterfind("Collection/DataSet")
            entries = [(item.get("timestep", 0), item.attrib["file"]) for item in sets]
        else:
            entries = [
                (item["time"], item["name"]) for item in json.loads(file.read_bytes())["files"]
            ]
        for time, name in entries:
            steps[float(time)].append(file.parent / name.replace("\\", "/"))
    except (ElementTree.ParseError, KeyError, TypeError, ValueError, AttributeError):
        steps.clear()
    if not steps:
        raise TopoHotspotsError(
            f"{file} lists no files with their times. Save it again from ParaView."
        )
    return {time: list(map(existing_file, parts)) for time, parts in steps.items()}


def _load(steps: Sequence[Sequence[Path]], step: int) -> Any:
    parts = list(map(read_dataset, steps[step]))
    return (
        parts[0] if len(parts) == 1 else from_blocks([b for part in parts for b in blocks_of(part)])
    )


def read_series(files: Sequence[Path]) -> VtkSteps:
    if len(files) == 1 and files[0].suffix.lower() not in LISTS:
        data = read_dataset(files[0])
        return VtkSteps(data, np.zeros(0), [data].__getitem__, kind=BorrowedSeries)
    if len(files) == 1:
        steps, counted = _listed(files[0]), False
    else:
        times: list[Any] = list(map(stated_time, files))
        counted = None in times or len(set(times)) < len(files)
        steps = {time: [file] for time, file in zip(range(len(files)) if counted else times, files)}
    load = partial(_load, [steps[time] for time in sorted(steps)])
    return VtkSteps(
        load(0), np.array(sorted(steps), float), load, kind=BorrowedSeries, counted=counted
    )


def write_series(path: PathLike, steps: VtkSteps) -> None:
    """A .pvd, and beside it a folder of its name with a file for each step."""
    root = ElementTree.Element("VTKFile", type="Collection", version="1.0")
    collection, file = ElementTree.SubElement(root, "Collection"), Path(path)
    for step, time in enumerate(steps.times.tolist() or [0.0]):
        data = steps.load(step)
        name = f"{file.stem}/{dataset_name(f'step_{step:06}', data)}"
        write_dataset(file.parent / name, data)
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=name)
    write_text(file, ElementTree.tostring(root, encoding="unicode"))
