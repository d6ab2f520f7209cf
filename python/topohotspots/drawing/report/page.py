"""A report as one HTML file that needs nothing else."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ...core.support import require
from ...core.support.version import __version__
from ..shapes import Shape
from ..to_plotly import layers
from .content import Json, Report, State, View

T = TypeVar("T")
FORMAT_VERSION = 1
_HERE = Path(__file__).parent


def as_html(report: Report) -> str:
    pool = _Pool()
    data = {
        "formatVersion": FORMAT_VERSION,
        "states": [_state(state, pool) for state in report.states],
        "choices": list(map(vars, report.choices)),
        "setting": report.setting,
        "extra": report.extra,
        "slider": report.slider,
        "firstStop": report.first_stop,
        "stops": [
            vars(stop) | {"marks": None if stop.marks is None else pool.layers(stop.marks)}
            for stop in report.stops
        ],
        "pool": list(pool.index),
        "parts": pool.parts,
    }
    about = (
        f"<h3>{html.escape(heading)}</h3><ul>{_tagged('li', lines)}</ul>"
        for heading, lines in report.about.items()
        if lines
    )
    scripts = _HERE / "report.js", _HERE / "pointer.js", report.script, _HERE / "start.js"
    fields = {
        "title": html.escape(report.title),
        "version": __version__,
        "sentences": _tagged("p", report.sentences),
        "about": "".join(about),
        # With no "<" in it, no text of a user's can end the script.
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        "plotly": require("plotly.offline").get_plotlyjs(),
        "hint": html.escape(report.hint),
        "css": (_HERE / "report.css").read_text("utf-8"),
        "js": "".join(script.read_text("utf-8") for script in scripts if script),
    }
    template = (_HERE / "report.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda name: fields[name[1]], template)


def _tagged(tag: str, lines: Sequence[str]) -> str:
    return "".join(f"<{tag}>{html.escape(line)}</{tag}>" for line in lines)


class _Pool:
    """Keeps each outline once, since most of a map is the same in every state."""

    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.parts: list[Any] = []
        self._drawn: dict[Shape, dict[str, list[Any]]] = {}
        self._places: dict[int, int] = {}

    def part(self, part: T, written: Callable[[T], Any]) -> int:
        """The place of a view, a table or the items, which several states may share."""
        if id(part) not in self._places:
            self._places[id(part)] = len(self.parts)
            self.parts.append(written(part))
        return self._places[id(part)]

    def layers(self, shapes: Sequence[Shape]) -> dict[str, list[Any]]:
        drawn: dict[str, list[Any]] = {"paths": [], "texts": [], "images": []}
        for shape in shapes:
            if shape not in self._drawn:
                self._drawn[shape] = self._pooled(layers([shape]))
            for name, rows in self._drawn[shape].items():
                drawn[name] += rows
        return drawn

    def _pooled(self, drawn: dict[str, list[Any]]) -> dict[str, list[Any]]:
        for rows, column in ((drawn["paths"], 0), (drawn["images"], 4)):
            for row in rows:
                row[column] = self.index.setdefault(row[column], len(self.index))
        return drawn


def _state(state: State, pool: _Pool) -> Json:
    return {
        "views": [pool.part(view, partial(_view, pool=pool)) for view in state.views],
        "tables": [pool.part(table, vars) for table in state.tables],
        "items": pool.part(state.items, dict),
        "extra": state.extra,
    }


def _view(view: View, pool: _Pool) -> Json:
    picture = view.picture
    return {
        "name": view.name,
        "isMap": view.is_map,
        "isMinor": view.is_minor,
        "isSmooth": view.is_smooth,
        "page": list(map(float, picture.page)),
        "clock": picture.clock and list(map(float, picture.clock)),
        "gestures": [vars(one) | {"ids": [], "times": []} for one in picture.gestures],
        "targets": pool.layers(view.targets)["paths"],
        **pool.layers(picture.shapes[1:]),
    }
