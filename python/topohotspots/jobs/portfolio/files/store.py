"""Named portfolios in one JSON file, and plans from other programs."""

from __future__ import annotations

import base64
import hashlib
import json
import math
import re
import zlib
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ....core.support import Array, TopoHotspotsError
from ....io.files import PathLike, existing_file, locked, write_json
from ....io.tables.encoding import to_utf8
from ....io.tables.geojson import load_json
from ....io.tables.unpack import read_bytes
from ....io.values.text import simplify
from ....methods.portfolio.limits import Limit
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.plan import Plan
from .columns import id_column, open_plain, to_ids, to_numbers

FORMAT, FORMAT_VERSION = "TopoHotspots portfolios", 1
_CHOICES = ("solution", "selected", "chosen")


def _by_id(parcels: Parcels) -> Array:
    return np.argsort(parcels.ids.astype(str), kind="stable")


def fingerprint(parcels: Parcels) -> dict[str, Any]:
    """The ids exactly; the places as a few sums, which rounding cannot turn into others."""
    order = _by_id(parcels)
    places = parcels.centres[order]
    if parcels.frame.projection:
        places = np.column_stack(parcels.frame.projection.inverse(*places.T))
    waves = np.cos(np.outer([0, 1, 2.4, 3.9], np.arange(len(order))))
    ids = json.dumps(parcels.ids[order].astype(str).tolist())
    return {
        "count": len(order),
        "ids": hashlib.sha256(ids.encode()).hexdigest(),
        "places": (waves @ places / len(order)).ravel().tolist(),
    }


def _packed(mask: Array, parcels: Parcels) -> str:
    return base64.b64encode(zlib.compress(np.packbits(mask[_by_id(parcels)]).tobytes())).decode()


def _unpacked(text: str, parcels: Parcels) -> Array:
    raw = zlib.decompressobj().decompress(base64.b64decode(text), len(parcels) // 8 + 1)
    mask = np.empty(len(parcels), bool)
    mask[_by_id(parcels)] = np.unpackbits(np.frombuffer(raw, np.uint8))[: len(parcels)]
    return mask


def _mask(ids: Any, parcels: Parcels, where: str) -> Array:
    return np.bincount(parcels.rows_of(ids, where), minlength=len(parcels)) > 0


def _damaged(file: Path) -> TopoHotspotsError:
    return TopoHotspotsError(f"{file} is no file of portfolios, or is damaged. Choose another.")


def _open(file: Path, parcels: Parcels) -> dict[str, Any]:
    ours = fingerprint(parcels)
    if not file.exists():
        head = {"format": FORMAT, "format_version": FORMAT_VERSION}
        return {**head, "parcels": ours, "portfolios": {}}
    content = load_json(file.name, to_utf8(read_bytes(existing_file(file)), file.name, None))
    try:
        if content["format"] == FORMAT and content["format_version"] > FORMAT_VERSION:
            raise TopoHotspotsError(
                f"{file} has format {content['format_version']}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade TopoHotspots."
            )
        theirs = content["parcels"]
        sound = content["format"] == FORMAT and isinstance(content["portfolios"], dict)
        slack = 1e-7 * np.abs(ours["places"]).max()
        same = theirs["ids"] == ours["ids"]
        same = same and np.allclose(theirs["places"], ours["places"], 0, slack)
    except (KeyError, TypeError):
        sound = False
    if not sound:
        raise _damaged(file)
    if not same:
        raise TopoHotspotsError(
            f"The portfolios in {file} are for other parcels, with other ids or places. Read the "
            "parcels that they were made for, or choose another file."
        )
    return content


def _plan(name: str, saved: dict[str, Any], parcels: Parcels, source: str) -> Plan:
    return Plan(
        name,
        searched=_unpacked(saved["searched"], parcels),
        eligible=_unpacked(saved["eligible"], parcels),
        optimum=_mask(saved["optimum"], parcels, source),
        chosen=_mask(saved["selected"], parcels, source),
        cost=saved["cost_attribute"],
        area=saved["area_attribute"],
        limits=[Limit(*row) for row in saved["constraints"]],
        ranges=[Limit(*row) for row in saved["ranges"]],
        gap=math.nan if saved["gap"] is None else saved["gap"],
        settings=saved["settings"],
    )


def read_plans(path: PathLike, parcels: Parcels) -> list[Plan]:
    """None yet, if there is no such file."""
    file = Path(path).expanduser()
    saved = _open(file, parcels)["portfolios"]
    try:
        return [_plan(name, entry, parcels, file.name) for name, entry in saved.items()]
    except TopoHotspotsError:
        raise
    except (KeyError, TypeError, ValueError, zlib.error):
        raise _damaged(file) from None


def save_plan(path: PathLike, parcels: Parcels, plan: Plan) -> None:
    """One of the same name gives way. The others stay, also if the save is cut short."""
    file = Path(path).expanduser()
    entry = {
        "selected": parcels.ids[plan.chosen].tolist(),
        "optimum": parcels.ids[plan.optimum].tolist(),
        "gap": plan.gap if math.isfinite(plan.gap) else None,
        "cost_attribute": plan.cost,
        "area_attribute": plan.area,
        "constraints": list(map(astuple, plan.limits)),
        "ranges": list(map(astuple, plan.ranges)),
        "settings": dict(plan.settings),
        "searched": _packed(plan.searched, parcels),
        "eligible": _packed(plan.eligible, parcels),
    }
    with locked(file):
        content = _open(file, parcels)
        content["portfolios"][plan.name] = entry
        write_json(file, content, indent=1)


def read_choice(path: PathLike, parcels: Parcels) -> Array:
    """A Marxan solution, one of our tables, or a bare list of ids."""
    file = existing_file(path)
    text = to_utf8(read_bytes(file), file.name, None).decode()
    head = [simplify(name) for name in re.split(r"[,;\s]+", text.strip().partition("\n")[0])]
    if set(head).isdisjoint(_CHOICES):
        separator = r"[,;\t\r\n]" if parcels.ids.dtype == object else r"[,;\s]"
        words = [word for part in re.split(separator, text) if (word := part.strip('" '))]
        headed = head[:1] in (["id"], ["puid"], ["planningunit"])
        return _mask(words[headed:], parcels, file.name)
    table = open_plain(file, _CHOICES)
    key = id_column(table, None) or table.names[0]
    choice = next(n for n in table.names if simplify(n) in _CHOICES)
    columns = table.rows([choice], [key]).columns
    ids = to_ids(columns[key], file.name)
    if ids.dtype == object:
        # Our own tables put an apostrophe before what a spreadsheet would run.
        plain = {f"'{id_}": id_ for id_ in set(map(str, parcels.ids)) - set(ids)}
        ids = np.array([plain.get(id_, id_) for id_ in ids], object)
    parcels.rows_of(ids, file.name)
    return _mask(ids[to_numbers(columns[choice], choice) > 0], parcels, file.name)
