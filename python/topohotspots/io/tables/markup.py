"""Points in XML: GPX from a GPS, and KML from Google Earth."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...core.support import TopoHotspotsError, warn
from ..limits import check_size
from .table import MemoryTable, Points, objects

Point = tuple[Any, Any, dict[str, str]]
"""Longitude, latitude, and the other values by name."""
_ROOT = re.compile(rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")
_GPX_POINTS = {"wpt": "waypoints", "trkpt": "track points", "rtept": "route points"}


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _all(element: ElementTree.Element, *tags: str) -> list[ElementTree.Element]:
    return [inner for inner in element.iter() if _tag(inner) in tags]


def _gpx(name: str, root: ElementTree.Element) -> Iterator[Point]:
    kinds = [tag for tag in _GPX_POINTS if _all(root, tag)]
    if len(kinds) > 1:
        warn(
            f"Only the {_GPX_POINTS[kinds[0]]} of {name} were read. For its "
            f"{_GPX_POINTS[kinds[1]]}, export them alone."
        )
    for point in _all(root, *kinds[:1]):
        values = {_tag(inner): inner.text or "" for inner in point.iter() if not len(inner)}
        yield point.get("lon"), point.get("lat"), values


def _kml(_name: str, root: ElementTree.Element) -> Iterator[Point]:
    for mark in _all(root, "Placemark"):
        values = {_tag(e): e.text or "" for e in mark if _tag(e) in ("name", "description")}
        for field in _all(mark, "Data", "SimpleData"):
            values[field.get("name", "")] = [*_all(field, "value"), field][0].text or ""
        times = [element.text or "" for element in _all(mark, "when", "begin")]
        if track := _all(mark, "coord"):
            for place, time in zip(track, [*times, *[""] * len(track)]):
                yield *_pair((place.text or "").split()), values | {"time": time}
            continue
        places = [e.text or "" for point in _all(mark, "Point") for e in _all(point, "coordinates")]
        x, y = _pair(places[0].split(",") if len(places) == 1 else [])
        yield x, y, values | ({"time": times[0]} if times else {})


def _pair(numbers: list[str]) -> tuple[str, str]:
    return (numbers[0], numbers[1]) if len(numbers) > 1 else ("", "")


def _degrees(text: Any) -> float:
    try:
        return float(text)
    except (TypeError, ValueError):
        return np.nan


def markup_table(name: str, content: bytes) -> MemoryTable:
    """``content`` is UTF-8, whatever it declares."""
    top = _ROOT.search(re.sub(rb"(?s)<!--.*?(?:-->|$)", b"", content[:8192]))
    kind = top[1].decode().lower() if top else ""
    if kind == "vtkfile":
        raise not_events(name, "a VTK data set")
    if kind not in ("gpx", "kml"):
        what = (
            "a web page, so the download may have failed"
            if re.search(rb"(?i)<(!doctype )?html", content[:8192])
            else "XML of another kind than GPX and KML"
        )
        raise TopoHotspotsError(f"{name} is {what}. Export the data as CSV or GeoJSON.")
    check_size(name, len(content), swell=12)
    # Entities can swell a small file without bound, and neither format has any.
    if b"<!ENTITY" in content:
        raise TopoHotspotsError(f"{name} defines XML entities. Export it again without them.")
    try:
        root = ElementTree.fromstring(content.lstrip(), ElementTree.XMLParser(encoding="utf-8"))
    except ElementTree.ParseError as error:
        raise TopoHotspotsError(
            f"{name} is no valid {kind.upper()} ({error}). Export it again."
        ) from None
    points = list((_gpx if kind == "gpx" else _kml)(name, root))
    keys = list({key: None for *_, values in points for key in values})
    table = MemoryTable(name, keys, lambda at: objects([v.get(keys[at]) for *_, v in points]))
    x, y = (np.array([_degrees(point[axis]) for point in points]) for axis in (0, 1))
    table.points, table.row_word = Points(x, y, "EPSG:4326"), "point"
    table.notes.append(kind.upper())
    return table


def not_events(name: str, what: str) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"{name} is {what}, and no table of events. Open it as a field: with ParaView's own "
        "reader, with read_field, or with the commands track and segment."
    )
