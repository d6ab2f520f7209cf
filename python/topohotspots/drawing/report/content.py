"""What a report holds. An item is a hotspot or an outbreak, and its key links all views."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..shapes import Picture, Shape

Json = dict[str, Any]


@dataclass
class View:
    name: str
    picture: Picture
    is_map: bool = False


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[tuple[str, list[tuple[str, float | str]]]]
    """Each row's key, and each cell's text and what it sorts by."""


@dataclass
class State:
    """All that is on show at once."""

    views: list[View]
    tables: list[Table]
    items: dict[str, Json]
    """By key: a title, facts, charts and a history."""


@dataclass
class Stop:
    """One position of the slider."""

    label: str
    state: int = 0
    time: float | None = None
    marks: list[Shape] = field(default_factory=list)
    """What is alive at that time. It goes over the last map."""


@dataclass
class Report:
    title: str
    sentences: list[str]
    states: list[State]
    slider: str = ""
    stops: list[Stop] = field(default_factory=list)
    first_stop: int = 0
    about: dict[str, list[str]] = field(default_factory=dict)
    """The closing sections, by their headings."""
