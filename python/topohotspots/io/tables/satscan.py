"""SaTScan's case file, joined by location to its coordinates file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.support import TopoHotspotsError, listing, warn
from ..values.numbers import parse_numbers
from .encoding import to_utf8
from .table import MemoryTable, objects
from .unpack import read_bytes

CASES, PLACES = ".cas", ".geo"


def _lines(file: Path, encoding: str | None) -> dict[int, list[str]]:
    text = to_utf8(read_bytes(file), file.name, encoding).decode()
    # As in SaTScan, fields are parted by commas, semicolons or blanks, and quotes protect them.
    rows = (re.findall(r'"([^"]*)"|([^\s,;]+)', line) for line in text.split("\n"))
    return {line: [a or b for a, b in row] for line, row in enumerate(rows, 1) if row}


def _places_file(cases: Path, given: Sequence[Path]) -> Path:
    beside = [file for file in cases.parent.iterdir() if file.suffix.lower() == PLACES]
    for files in (given, beside):
        namesakes = [file for file in files if file.stem == cases.stem]
        if len(files := namesakes or files) == 1:
            return files[0]
    raise TopoHotspotsError(
        f"{cases.name} is a SaTScan case file, which names its places by id. Give their "
        f"coordinates file too, or put it beside it as {cases.stem}{PLACES}."
    )


def _in_degrees(cases: Path, first: np.ndarray, second: np.ndarray) -> bool:
    """By the parameter file, or else by SaTScan's default where the numbers allow it."""
    if (parameters := cases.with_suffix(".prm")).is_file():
        stated = re.search(rb"(?m)^\s*CoordinatesType\s*=\s*([01])", read_bytes(parameters))
        if stated:
            return stated[1] == b"1"
    return not ((np.abs(first) > 90).any() or (np.abs(second) > 180).any())


def satscan_table(cases: Path, given: Sequence[Path], encoding: str | None) -> MemoryTable:
    file = _places_file(cases, given)
    rows, places = _lines(cases, encoding), dict[str, list[str]]()
    for line, (id_, *place) in _lines(file, encoding).items():
        if len(place) < 2 or places.setdefault(id_, place[:2]) != place[:2]:
            raise TopoHotspotsError(
                f"Line {line:,} of {file.name} does not give {id_[:40]!r} one place. Give each "
                "location one line, with its id and two coordinates."
            )
    if unknown := sorted({row[0] for row in rows.values()} - places.keys()):
        raise TopoHotspotsError(
            f"{cases.name} names locations that {file.name} lacks: {listing(unknown, 5)}. "
            "Give the files of one study."
        )

    def column(at: int) -> np.ndarray:
        return objects([row[at] if at < len(row) else None for row in rows.values()])

    first, second = (
        parse_numbers(
            objects([places[row[0]][axis] for row in rows.values()]), file.name, degrees=True
        )
        for axis in (0, 1)
    )
    degrees = _in_degrees(cases, first, second)
    columns = dict(zip(("latitude", "longitude") if degrees else "xy", (first, second)))
    if degrees and not cases.with_suffix(".prm").is_file() and not (np.abs(second) > 90).any():
        warn(
            f"{file.name} is taken to hold latitude and longitude, as is SaTScan's default. If "
            "it holds x and y, set the coordinates to Planar, the x column to latitude and the y "
            "column to longitude."
        )
    columns["location"], width = column(0), max(map(len, rows.values()), default=0)
    if any(count != "1" for count in column(1)):
        columns["weight"] = column(1)
    columns |= {"date": column(2)} if width > 2 else {}
    columns |= {f"covariate {at - 2}": column(at) for at in range(3, min(width, 100))}
    table = MemoryTable(
        cases.name, columns, list(columns.values()).__getitem__, np.array(list(rows))
    )
    table.row_word = "line"
    table.notes.append(f"SaTScan, with the places of {file.name}")
    return table
