"""What a report holds. An item is a hotspot, a group or the like, and its key links all views."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..shapes import Picture, Shape

Json = dict[str, Any]


@dataclass
class View:
    name: str
    picture: Picture
    is_map: bool = False
    targets: Sequence[Shape] = ()
    """They are not drawn, but can be chosen."""
    is_minor: bool = False
    """It comes after the details of what is chosen."""
    is_smooth: bool = False
    """Its pixels are no cells, so they may blend."""

    @classmethod
    def in_space(cls, picture: Picture, targets: Sequence[Shape]) -> View:
        return cls("In space", picture, True, targets, is_smooth=True)


@dataclass
class ReportTable:
    title: str
    columns: list[str]
    rows: list[tuple[str, list[tuple[str, float | str]]]]
    """Each row's key, and each cell's text and what it sorts by."""


@dataclass
class State:
    """All that is on show at once."""

    views: list[View]
    tables: list[ReportTable]
    items: dict[str, Json]
    """By key: a title, facts, charts and a history."""
    extra: Json = field(default_factory=dict)


@dataclass
class Stop:
    """One position of the slider."""

    label: str
    state: int = 0
    time: float | None = None
    marks: list[Shape] | None = None
    """What is alive at that time. It goes over the last map."""
    value: float | None = None
    """That of the report's ``setting``."""


@dataclass
class DropDown:
    """A drop-down list. The states of a stop run through all choices, the last one fastest."""

    name: str
    labels: list[str]
    first: int = 0
    setting: str = ""
    values: Sequence[float] = ()
    """Those of the setting, whose line in a picture can then be dragged."""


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
    setting: str = ""
    """The one that the slider changes."""
    choices: list[DropDown] = field(default_factory=list)
    hint: str = "Choose a hotspot in a picture or a table to see it everywhere."
    extra: Json = field(default_factory=dict)
    script: Path | None = None
    """The job's own, which draws the ``extra`` in the browser."""
