"""GeoJSON, and JSON lists of records."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ...core.support import TopoHotspotsError
from ..limits import MAX_JSON_DEPTH, check_size
from .table import MemoryTable, Points, objects

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)
_NOWHERE = (np.nan, np.nan)


def load_json(name: str, content: bytes) -> Any:
    """One value, or a list of them if each line holds one."""
    check_size(name, len(content), swell=12)
    too_deep = TopoHotspotsError(
        f"{name} is nested deeper than the limit of {MAX_JSON_DEPTH} levels. Give plain GeoJSON."
    )
    # Brackets in strings are rare, so the slow, exact count is seldom needed.
    if _depth(content) > MAX_JSON_DEPTH and _depth(_STRING.sub(b"", content)) > MAX_JSON_DEPTH:
        raise too_deep
    try:
        try:
            return json.loads(content, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(b"[%s]" % re.sub(rb"\}\s*\n(?=\s*\{)", b"},\n", content))
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise TopoHotspotsError(f"{name} is no valid JSON ({error}). Export it again.") from None


def _depth(content: bytes) -> int:
    brackets = np.frombuffer(content.translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def json_table(name: str, content: bytes) -> MemoryTable:
    document = load_json(name, content)
    items = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise TopoHotspotsError(f"{name} holds no list of features or records. Give GeoJSON.")
    features = any("geometry" in item for item in items)
    records = [item.get("properties") for item in items] if features else items
    rows = [record if isinstance(record, dict) else {} for record in records]
    keys = list({key: None for row in rows for key in row})
    table = MemoryTable(name, keys, lambda index: objects([row.get(keys[index]) for row in rows]))
    table.row_word = "feature" if features else "record"
    if features or not items:
        x, y = np.array([_point(item.get("geometry")) for item in items]).reshape(-1, 2).T
        table.points = Points(x, y, stated_crs(document))
    return table


def stated_crs(document: Any) -> str:
    """Today's GeoJSON is always in degrees; the 2008 kind may name another system."""
    try:
        return str(document["crs"]["properties"]["name"])
    except (TypeError, KeyError):
        return "EPSG:4326"


def _point(geometry: Any) -> tuple[float, float]:
    try:
        place = geometry["coordinates"]
        if geometry["type"] == "MultiPoint":
            (place,) = place
        return float(place[0]), float(place[1])
    except (TypeError, KeyError, IndexError, ValueError, OverflowError):
        return _NOWHERE
