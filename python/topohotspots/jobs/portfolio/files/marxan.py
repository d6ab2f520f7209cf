"""Marxan's input folder."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, check_fits, listing, pd, warn
from ....io.values.text import as_text, clean, simplify
from ....methods.portfolio.parcels import LOCKED_IN, LOCKED_OUT, Borders, Parcels, check_ids
from .columns import open_plain, to_ids, to_numbers

_FILES = {"PUNAME": "pu.dat", "SPECNAME": "spec.dat", "PUVSPRNAME": "puvspr.dat"}
_BORDER_KEYS = "CONNECTIONNAME", "BOUNDNAME"
# Above 0, or named, each of these would change Marxan's plan.
_UNUSED_SETTINGS = "COSTTHRESH", "ASYMMETRICCONNECTIVITY", "CONNECTIVITYIN", "PENALTYNAME"
_UNUSED_COLUMNS = "targetocc", "target2", "sepnum", "prob", "ptarget1d", "ptarget2d"


def is_marxan(path: Path) -> bool:
    return path.is_dir() or path.name.lower() in ("input.dat", "pu.dat")


def _project(path: Path) -> tuple[Path, dict[str, str]]:
    """The folder of the tables, and what input.dat says."""
    folder, settings = path if path.is_dir() else path.parent, dict(_FILES)
    if (file := folder / "input.dat").is_file() and path.name.lower() != "pu.dat":
        text = file.read_text("latin-1").removeprefix("ï»¿")
        # Of a setting that stands twice, Marxan takes the first.
        settings |= dict(re.findall(r"(?m)^([A-Z]+)[ \t]+(\S.*?)\s*$", text)[::-1])
    inner = folder / settings.get("INPUTDIR", "input").replace("\\", "/")
    homes = (
        home for home in (inner, folder / inner.name) if os.path.isfile(home / settings["PUNAME"])
    )
    folder = next(homes, folder)
    if missing := [settings[key] for key in _FILES if not os.path.isfile(folder / settings[key])]:
        raise TopoHotspotsError(
            f"{folder} is no Marxan folder: it lacks {listing(missing)}. Give one, "
            "or a file of parcels."
        )
    return folder, settings


def _named_file(folder: Path, key: str, name: str) -> Path:
    if not os.path.isfile(folder / name):
        raise TopoHotspotsError(
            f"input.dat names {name!r} under {key}, and {folder} lacks it. Add the file, or "
            "remove that line."
        )
    return folder / name


def _setting(settings: dict[str, str], key: str) -> float:
    try:
        number = float(settings.get(key, "0").split()[0].replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise TopoHotspotsError(f"input.dat has {key} {settings[key][:40]}. Give a number.")
    return number


def _numbers(columns: dict[str, Array], name: str, unset: float = -1) -> Array:
    """To Marxan, -1 means that a value is not set."""
    count = len(next(iter(columns.values())))
    return np.nan_to_num(to_numbers(columns.get(name, np.full(count, unset)), name), nan=unset)


def _targets(
    features: dict[str, Array], totals: Array, blocks: dict[str, Array] | None
) -> tuple[Array, Array]:
    """Each feature's target and penalty factor. Its block gives only what it lacks itself."""
    target = _numbers(features, "target")
    factor = _numbers(features, "spf")
    kind = _numbers(features, "type", 0)
    rules = (_numbers(blocks, name) for name in ("type", "prop", "target", "spf")) if blocks else ()
    for block, share, amount, spf in zip(*rules):
        target = np.where((kind == block) & (target < 0) & (share > 0), share * totals, target)
        target = np.where((kind == block) & (target < 0) & (amount > 0), amount, target)
        factor = np.where((kind == block) & (factor < 0) & (spf > 0), spf, factor)
    share = _numbers(features, "prop")
    return np.where(share > 0, share * totals, target), factor


def _borders(file: Path, ids: Array) -> Borders:
    """A border between two units counts once, however often it is listed."""
    given = _columns(file, "id1", "id2", "boundary")
    ends = np.array([_rows(ids, given[end], file, "units") for end in ("id1", "id2")], np.int64)
    length = _amounts(given["boundary"], file)
    _, first, twin = np.unique(ends.min(axis=0) * len(ids) + ends.max(axis=0), True, True)
    once = (first[twin] == np.arange(len(twin))) | (ends[0] == ends[1])
    if differing := np.count_nonzero(~once & (length != length[first[twin]])):
        warn(
            f"{file.name} lists {differing:,} borders again with another length. The first counts."
        )
    return Borders(ends[0, once], ends[1, once], length[once])


def _warn_of_unused(settings: dict[str, str], tables: list[dict[str, Array]]) -> None:
    unused = [
        key
        for key in _UNUSED_SETTINGS
        if key in settings
        if key.endswith("NAME") or _setting(settings, key) > 0
    ]
    unused += [
        name
        for name in _UNUSED_COLUMNS
        if any((_numbers(table, name) > 0).any() for table in tables)
    ]
    if unused:
        warn(f"Marxan would use {listing(unused)}, and this plan does not. Its own may differ.")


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
    folder, settings = _project(path)
    units_file, features_file, amounts_file = (folder / settings[key] for key in _FILES)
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
    if (twice := pd.Index(cells[0].astype(np.int64) * len(ids) + cells[1]).duplicated()).any():
        raise TopoHotspotsError(
            f"{amounts_file.name} gives a feature's amount twice in the units "
            f"{listing(np.unique(ids[cells[1][twice]]), 5)}. Add such rows up, or remove one."
        )
    table[cells] = _amounts(given["amount"], amounts_file)
    blocks = None
    if name := settings.get("BLOCKDEFNAME"):
        blocks = _columns(_named_file(folder, "BLOCKDEFNAME", name), "type")
    targets, waived = [], []
    for index, (target, factor) in enumerate(zip(*_targets(features, table.sum(axis=1), blocks))):
        name = clean(as_text(features["name"][index])) if "name" in features else ""
        name = (
            name if name and name not in attributes else f"{name or 'feature'}_{feature_ids[index]}"
        )
        attributes[name] = table[index]
        if target > 0 and factor:
            targets.append(f"{name} >= {float(target)!r}")
        elif target > 0:
            waived.append(name)
    if waived:
        warn(
            f"The penalty factor (spf) of {listing(waived, 5)} is 0, so as in Marxan, the plan "
            "need not meet that target. To keep it, raise the spf or give a constraint."
        )
    _warn_of_unused(settings, [units, features, given, blocks or features])
    file, penalty = folder / "bound.dat", 0.0
    if key := next((key for key in _BORDER_KEYS if key in settings), None):
        penalty = max(_setting(settings, "BLM"), 0)
        file = _named_file(folder, key, settings[key]) if penalty else folder / settings[key]
    borders = _borders(file, ids) if os.path.isfile(file) else None
    notes = [f"Targets: {len(targets):,}, each a hard constraint"]
    notes += [f"Boundary length modifier (BLM): {penalty:g}"] * bool(penalty)
    about = borders, tuple(targets), tuple(notes), penalty
    return Parcels(ids, attributes, Frame(), lambda: np.zeros(0), *about), places
