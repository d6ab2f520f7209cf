"""Marxan's input folder."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.errors import TopoHotspotsError, listing
from ...core.frame import Frame
from ...core.lazy import pd
from ...core.memory import check_fits
from ...core.portfolio.parcels import LOCKED_IN, LOCKED_OUT, Borders, Parcels, check_ids
from ..values.text import as_text, clean, simplify
from .columns import open_plain, to_ids, to_numbers

_FILES = {
    "PUNAME": "pu.dat",
    "SPECNAME": "spec.dat",
    "PUVSPRNAME": "puvspr.dat",
    "BOUNDNAME": "bound.dat",
}


def is_marxan(path: Path) -> bool:
    return path.is_dir() or path.name.lower() in ("input.dat", "pu.dat")


def _files(path: Path) -> list[Path]:
    folder, names = path if path.is_dir() else path.parent, dict(_FILES)
    if (settings := folder / "input.dat").is_file() and path.name.lower() != "pu.dat":
        names |= dict(re.findall(r"(?m)^([A-Z]+)[ \t]+(\S.*?)\s*$", settings.read_text("latin-1")))
    inner = folder / names.get("INPUTDIR", "input").replace("\\", "/")
    homes = (home for home in (inner, folder / inner.name) if (home / names["PUNAME"]).is_file())
    folder = next(homes, folder)
    files = [folder / names[key] for key in _FILES]
    if missing := [file.name for file in files[:3] if not file.is_file()]:
        raise TopoHotspotsError(
            f"{folder} is no Marxan folder: it lacks {listing(missing)}. Give one, "
            "or a file of parcels."
        )
    return files


def _columns(file: Path, *needed: str) -> dict[str, Array]:
    table = open_plain(file, needed)
    columns = {simplify(name): column for name, column in table.rows(table.names).columns.items()}
    if missing := [name for name in needed if name not in columns]:
        raise TopoHotspotsError(
            f"{file.name} has no column {missing[0]!r}. Give it Marxan's own header."
        )
    return columns


def _rows(known: Array, column: Array, file: Path, what: str) -> Array:
    ids = to_ids(column, file.name).astype(str)
    rows = pd.Index(known.astype(str)).get_indexer(ids)
    if (rows < 0).any():
        raise TopoHotspotsError(
            f"{file.name} names unknown {what}: {listing(np.unique(ids[rows < 0]), 5)}. "
            "Give files of one project."
        )
    return rows


def _amounts(column: Array, file: Path) -> Array:
    values = to_numbers(column, file.name)
    if not (values >= 0).all():
        raise TopoHotspotsError(
            f"{file.name} has {(~(values >= 0)).sum():,} missing or negative amounts. "
            "Give 0 or more."
        )
    return values


def read_marxan(path: Path) -> tuple[Parcels, Array | None]:
    """The parcels without their geometry, and their places if there are any."""
    units_file, features_file, amounts_file, borders_file = _files(path)
    units, features = _columns(units_file, "id"), _columns(features_file, "id")
    ids = to_ids(units["id"], units_file.name)
    feature_ids = to_ids(features["id"], features_file.name)
    check_ids(ids, units_file.name)
    check_ids(feature_ids, features_file.name)
    numbers = {name: to_numbers(column, name) for name, column in units.items() if name != "id"}
    status = numbers.pop("status", np.zeros(len(ids)))
    placed = {"xloc", "yloc"} <= set(numbers)
    places = np.column_stack([numbers.pop("xloc"), numbers.pop("yloc")]) if placed else None
    locks = {LOCKED_IN: 1.0 * (status == 2), LOCKED_OUT: 1.0 * (status == 3)}
    attributes = {"cost": np.ones(len(ids)), **numbers, **locks}
    check_fits(24.0 * len(ids) * len(feature_ids), "The table of features", "Use fewer features.")
    given = _columns(amounts_file, "species", "pu", "amount")
    table = np.zeros((len(feature_ids), len(ids)))
    cells = (
        _rows(feature_ids, given["species"], amounts_file, "features"),
        _rows(ids, given["pu"], amounts_file, "units"),
    )
    np.add.at(table, cells, _amounts(given["amount"], amounts_file))
    shares, amounts = (
        np.nan_to_num(to_numbers(features.get(n, np.zeros(len(table))), n))
        for n in ("prop", "target")
    )
    targets = []
    for index, id_ in enumerate(feature_ids):
        name = clean(as_text(features["name"][index])) if "name" in features else ""
        name = name if name and name not in attributes else f"{name or 'feature'}_{id_}"
        attributes[name] = table[index]
        if target := float(shares[index] * table[index].sum() or amounts[index]):
            targets.append(f"{name} >= {target!r}")
    borders = None
    if borders_file.is_file():
        given = _columns(borders_file, "id1", "id2", "boundary")
        first, second = (_rows(ids, given[end], borders_file, "units") for end in ("id1", "id2"))
        borders = Borders(first, second, _amounts(given["boundary"], borders_file))
    unused = sorted({"targetocc", "target2", "sepnum"} & set(features))
    notes = [f"Targets: {len(targets):,}, each a hard constraint"]
    notes += [f"Not used: {listing(unused)}"] * bool(unused)
    about = borders, tuple(targets), tuple(notes)
    return Parcels(ids, attributes, Frame(), lambda: np.zeros(0), *about), places
