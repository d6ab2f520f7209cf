"""What a report tells of one hotspot or outbreak. Small counts are withheld."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame
from ....core.support import Array
from ....core.time import dates
from ....drawing.report.content import Json, ReportTable
from ....methods.tracking.graph import KINDS, ReebGraph

MOST_ITEMS = 300
_MOST_CATEGORIES, _MOST_BARS, _EVENTS_A_BAR, _MOST_HISTORY = 8, 40, 12, 12
_WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
_TOLD = {"birth": "It appears", "merge": "Parts merge", "split": "It splits", "death": "It ends"}

Cell = tuple[str, float | str]


@dataclass(frozen=True)
class Privacy:
    withhold_under: int = 5
    show_events: bool = False

    @property
    def least(self) -> int:
        """How many events a hotspot needs to be shown."""
        return self.withhold_under if self.withhold_under > 1 else 0

    def is_small(self, counts: Any) -> Array:
        return (np.asarray(counts) > 0) & (np.asarray(counts) < self.withhold_under)

    def shown(self, counts: Array) -> list[int | None]:
        """A lone small count could be worked out from the total, so the next smallest goes too."""
        hidden = self.is_small(counts)
        if hidden.sum() == 1 and (rest := np.flatnonzero(~hidden & (counts > 0))).size:
            hidden[rest[counts[rest].argmin()]] = True
        return [None if hide else count for hide, count in zip(hidden, counts.tolist())]

    def note(self, has_events: bool) -> str:
        if not has_events:
            return (
                "No events were given, so none could be counted or withheld. If the field is a "
                "density of few events, a lone hotspot may show where one of them is."
            )
        shown = "The map shows single events" if self.show_events else "No single event is shown"
        if self.withhold_under == 1:
            return f"{shown}, and no count is withheld."
        return (
            f"{shown}. Counts under {self.withhold_under} are withheld, and so is one more where a "
            "total would give a lone one away."
        )


@dataclass(frozen=True, eq=False)
class Details:
    events: Events
    """All that were analysed. An item is compared with them."""
    privacy: Privacy

    def charts(self, rows: Array) -> list[Json]:
        """Of the events in ``rows``."""
        charts = [self._compared(title, *kind, rows) for title, kind in self._kinds.items()]
        if (time := self.events.time) is not None and len(self._moments) > 1 and len(rows):
            edges = self.edges(len(rows))
            seen = np.histogram(time[rows], edges)[0]
            ends = np.r_[edges[:-1], np.nextafter(edges[-1], np.inf)]
            everywhere = np.diff(np.searchsorted(self._in_order, ends))
            charts.insert(0, self.over_time(edges, seen, everywhere * len(rows) / len(time)))
        return charts

    def over_time(self, edges: Array, observed: Array, expected: Array) -> Json:
        frame = self.events.frame
        names = [frame.format_time(edge) for edge in edges[:-1]]
        title = f"Events per {frame.format_duration(float(f'{np.median(np.diff(edges)):.3g}'))}"
        return self._chart(title.replace("per 1 ", "per "), names, observed, expected)

    @cached_property
    def _in_order(self) -> Array:
        return np.sort(self.events.time)  # type: ignore[arg-type]

    @cached_property
    def _totals(self) -> dict[str, Array]:
        return {
            title: np.bincount(kind, minlength=len(names))
            for title, (kind, names) in self._kinds.items()
        }

    @cached_property
    def _moments(self) -> Array:
        return np.unique(self.events.time)  # type: ignore[arg-type]

    def edges(self, count: int) -> Array:
        moments, bars = self._moments, int(np.clip(count // _EVENTS_A_BAR, 4, _MOST_BARS))
        if np.ptp(gaps := np.diff(moments)) < 0.2 * gaps.min() and gaps.min() > 1:
            # Weekly, monthly or yearly dates keep their rhythm.
            size = -(-len(moments) // bars)
            return np.r_[moments[::size], moments[-1] + gaps[-1]]
        width, is_daily = np.ptp(moments) / bars, self.events.frame.dated and np.ptp(moments) > 3
        width = (7 * np.ceil(width / 7) if width > 4 else np.ceil(width)) if is_daily else width
        start = np.floor(moments[0]) if is_daily else moments[0]
        # A sliver at the end would look like a drop, so it joins the bar before.
        count = max(round((moments[-1] - start) / width), 1)
        return np.r_[start + width * np.arange(count), max(start + width * count, moments[-1])]

    @cached_property
    def _kinds(self) -> dict[str, tuple[Array, Sequence[str]]]:
        """By title: each event's class, and the classes' names."""
        events, kinds = self.events, dict[str, tuple[Array, Sequence[str]]]()
        if events.category is not None and len(np.unique(events.category)) > 1:
            kinds["Categories"] = events.category, events.categories
        if events.time is not None and events.frame.dated and len(self._moments) > 1:
            if np.diff(self._moments).min() <= 1 and np.ptp(self._moments) >= 6:
                kinds["Weekdays"] = (np.floor(events.time).astype(np.int64) + 3) % 7, _WEEKDAYS
            if (events.time % 1).any():
                hours = np.floor(events.time % 1 * 8 + 1e-6).astype(np.int64) % 8
                kinds["Time of day, by three hours"] = hours, [f"{h}h" for h in range(0, 24, 3)]
        return kinds

    def _compared(self, title: str, kind: Array, names: Sequence[str], rows: Array) -> Json:
        seen = np.bincount(kind[rows], minlength=len(names))
        due = self._totals[title] * len(rows) / len(kind)
        if title != "Categories":
            return self._chart(title, names, seen, due)
        # A rare category's mere name would tell of its events.
        order = np.argsort(-seen, kind="stable")[:_MOST_CATEGORIES]
        order = order[seen[order] >= self.privacy.withhold_under]
        size = len(order) + (seen[order].sum() < len(rows))
        seen, due = (np.r_[n[order], len(rows) - n[order].sum()][:size] for n in (seen, due))
        named = [*(names[index] for index in order), "all others"][:size]
        return self._chart(title, named, seen, np.maximum(due, 0)) | {"sideways": True}

    def _chart(self, title: str, names: Sequence[str], observed: Array, expected: Array) -> Json:
        counts = {"observed": self.privacy.shown(observed), "expected": expected.round(1).tolist()}
        return {"title": title, "names": list(names), **counts}


def rows_by_id(ids: Array, wanted: Iterable[int]) -> dict[int, Array]:
    order = np.argsort(ids, kind="stable")
    ordered = ids[order]
    return {id_: order[slice(*np.searchsorted(ordered, [id_, id_ + 1]))] for id_ in wanted}


def history(graph: ReebGraph, id_: int, frame: Frame) -> list[str]:
    """Its births, merges, splits and deaths, with the others that take part."""
    (nodes, kinds), (earlier, later) = graph.critical_rows(), graph.edges.T
    own, lines = np.flatnonzero(graph.hotspot == id_), []
    linked = np.r_[own, later[np.isin(earlier, own)], earlier[np.isin(later, own)]]
    for row in np.flatnonzero(np.isin(nodes, linked)):
        node, kind = nodes[row], KINDS[kinds[row]]
        ends = {"merge": earlier[later == node], "split": later[earlier == node]}.get(kind, [])
        if id_ in (party := set(graph.hotspot[[node, *ends]].tolist())):
            told = _told(graph, node, kind, id_, sorted(party - {id_}))
            lines.append(f"{frame.format_time(graph.time[node])}: {told}.")
    more = len(lines) - _MOST_HISTORY
    return lines if more <= 0 else [*lines[: _MOST_HISTORY - 1], f"{more} more.", lines[-1]]


def _told(graph: ReebGraph, node: int, kind: str, id_: int, others: list[int]) -> str:
    names, steps = ", ".join(map(str, others)), graph.step[graph.hotspot == id_]
    if others and kind == "merge":
        return f"It merges with {names}"
    if others:
        is_parent = graph.hotspot[node] == id_
        return f"It gives off {names}" if is_parent else f"It splits off from {graph.hotspot[node]}"
    if kind == "death" and graph.step[node] == len(graph.times) - 1:
        return "It is still there when the data ends"
    is_part = kind in ("birth", "death") and steps.min() < graph.step[node] < steps.max()
    return _TOLD[kind].replace("It", "A part") if is_part else _TOLD[kind]


def number(value: float, text: str | None = None) -> Cell:
    return (f"{value:,}" if text is None else text, float(value)) if value == value else ("", "")


def moment(time: float, frame: Frame) -> Cell:
    return dates.spoken(np.floor(time)) if frame.dated else f"{time:.6g}", float(time)


def tabled(title: str, rows: dict[str, dict[str, Cell]]) -> ReportTable:
    """From each key's cells by their column. Columns with nothing in them are left out."""
    columns = [
        name for name in next(iter(rows.values()), {}) if any(r[name][0] for r in rows.values())
    ]
    return ReportTable(
        title, columns, [(key, [r[name] for name in columns]) for key, r in rows.items()]
    )
