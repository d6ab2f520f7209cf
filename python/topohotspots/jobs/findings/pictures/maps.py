"""The map of standing hotspots by their trend, and the map of outbreaks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.polygons import Polygon
from ....core.support import Array
from ....core.support.graphs import connected
from ....drawing.captions import spread_out
from ....drawing.ground import Ground
from ....drawing.legend import Entry, stroke, swatch
from ....drawing.maps import Map
from ....drawing.palette import INK, PAPER, SOFT_INK, id_colors, mix
from ....drawing.shapes import (
    FADED,
    HOTSPOT_ID,
    OUTBREAK_ID,
    Area,
    Picture,
    Shape,
    Strokes,
    Tags,
    circle,
    segments,
)
from ....drawing.symbols import symbol_entry, symbols
from ....drawing.words import counted_as, format_period, format_share
from ....methods.standing.trends import TRENDS
from ....methods.tracking.graph import ReebGraph

Outlines = Mapping[int, list[Polygon]]
LOOKS = dict(
    zip(
        (*TRENDS, ""),
        zip(
            ("#a3125f", "#dc4a2f", "#f2b134", "#3f93c9", "#3aa081", "#3c4aa0", "#e8813a"),
            ("★", "▲", "", "▼", "≈", "×", ""),
        ),
    )
)
"""Each trend's colour, and a sign for those who cannot tell the colours apart."""
_MOST_CAPTIONS, _MOST_OUTBREAK_CAPTIONS, _SMALL = 14, 8, 9.0
_VAST = 3e12
_LEAST_HOTSPOT = 6.0
"""A smaller one is drawn this wide, so that its colour shows."""


def hotspot_map(
    ground: Ground,
    table: Mapping[str, Array],
    outlines: Outlines,
    method: str,
    highlight: Sequence[int],
) -> Picture:
    base, trends, (below, lines, ground_keys) = ground.base, table["trend"], ground.risks()
    fills: list[Shape] = []
    borders: list[Shape] = []
    for id_, polygons in outlines.items():
        rings, color = ground.rings(polygons), LOOKS[trends[id_]][0]
        tags = {HOTSPOT_ID: id_, "Count": table["event_count"][id_], "Share": table["share"][id_]}
        if not rings or np.ptp(np.concatenate(rings), axis=0).max() < _LEAST_HOTSPOT:
            centre = base.plot(np.array([table["x"][id_], table["y"][id_]]))
            rings = [centre + circle(12)[np.arange(13) % 12] * _LEAST_HOTSPOT / 2]
        # Over a risk's own colours, only the border tells the trend.
        fills += [] if lines else [Area(rings, mix(color, 0.85), tags)]
        rim = (color, 2.6) if lines else (mix(color, 0.6, INK), 0.8)
        stroked, width = (INK, 2.6) if id_ in highlight else rim
        borders.append(Strokes(base.rims(rings), stroked, width, tags))
    peaks = base.plot(np.column_stack([table["x"], table["y"]]))
    changing = np.flatnonzero([bool(LOOKS[trend][1]) for trend in trends])
    ranked = np.array(
        list(
            dict.fromkeys([*highlight, *range(min(len(trends), 6)), *changing, *range(len(trends))])
        ),
        np.int64,
    )
    ranked = ranked[np.isin(ranked, list(outlines))]
    named: Any = ranked[spread_out(peaks[ranked], 16, _MOST_CAPTIONS)]
    captions = peaks[named], [f"{id_} {LOOKS[trends[id_]][1]}".strip() for id_ in named]
    dots = symbols("disc", peaks[named], INK, 0.4, {HOTSPOT_ID: named})
    shapes = [*base.ground([*below, *fills], highlight), *lines, *ground.borders, *borders, *dots]
    keys = [
        swatch(f"{sign} {trend or 'hotspot'} ({count})".strip(), color)
        for trend, (color, sign) in LOOKS.items()
        if (count := np.count_nonzero(trends == trend))
    ]
    title = counted_as(len(trends), "standing hotspot") if len(trends) else "No standing hotspot"
    held = (
        f"{format_share(table['share'].sum())} of all events"
        if len(trends)
        else "No peak stands above chance"
    )
    notes = ["Numbered from the most events down."] * bool(len(trends))
    notes += ["Trends are relative to the whole area."] * any(trends)
    picture = ground.picture(
        title, f"{held}; {method}", shapes, captions, [keys, *ground_keys], notes
    )
    return replace(picture, highlight=tuple(highlight))


def outbreak_color(id_: int, highlight: Sequence[int]) -> Array:
    return mix(id_colors(id_), 1.0 if id_ in highlight or not highlight else FADED)


def outbreak_tags(table: Mapping[str, Array], id_: int) -> Tags:
    return {OUTBREAK_ID: id_, "Count": table["observed"][id_], "Time": table["peak_time"][id_]}


def outbreak_map(
    ground: Ground,
    table: Mapping[str, Array],
    outlines: Outlines,
    graph: ReebGraph | None,
    test: str,
    highlight: Sequence[int],
) -> Picture:
    base, count = ground.base, len(table["x"])
    peaks = base.plot(np.column_stack([table["x"], table["y"]]))
    named = list(dict.fromkeys([*highlight, *outlines]))[:_MOST_OUTBREAK_CAPTIONS]
    fills: list[Shape] = []
    weaker: list[Shape] = []
    marks: list[Shape] = []
    keys: dict[int, Entry] = {}
    # Large ones go underneath.
    for id_ in sorted(outlines, key=lambda id_: -table["area"][id_]):
        rings, tags = ground.rings(outlines[id_]), outbreak_tags(table, id_)
        color = outbreak_color(id_, highlight)
        is_small = not rings or np.ptp(np.concatenate(rings), axis=0).max() < _SMALL
        # Whole continents that overlap would hide each other and the map.
        is_vast = base.is_world and table["area"][id_] > _VAST
        if id_ not in named and (is_small or is_vast):
            weaker += symbols("disc", peaks[id_, None], SOFT_INK, 1.6, tags)
            keys[3] = symbol_entry(
                "a weaker one's peak" if base.is_world else "weaker, and small",
                "disc",
                SOFT_INK,
                1.6,
            )
        elif id_ not in named:
            weaker.append(Strokes(base.rims(rings), mix(SOFT_INK, 0.7), 0.8, tags))
            keys[2] = stroke("a weaker outbreak", mix(SOFT_INK, 0.7), 0.8)
        elif is_small:
            marks += symbols("disc", peaks[id_, None], color, 3.8, tags)
            keys[1] = symbol_entry("too small to outline", "disc", PAPER, 3.8)
        else:
            fills += [] if is_vast else [Area(rings, mix(color, 0.55), tags)]
            width = (2.6 if id_ in highlight else 1.3) + 0.6 * is_vast
            marks.append(
                Strokes(base.rims(rings), mix(color, 1 if is_vast else 0.75, INK), width, tags)
            )
            marks += symbols("disc", peaks[id_, None], color, 3.8, tags) if is_vast else []
            if graph is not None and not is_vast and (path := _path(base, graph, id_)):
                marks += path
                keys[4] = stroke("its path, to the dot", INK)
    periods = (format_period(table["start"][i], table["end"][i], base.frame) for i in named)
    dated = [
        swatch(f"{i}: {when}", outbreak_color(i, highlight)) for i, when in zip(named, periods)
    ]
    notes = ["Numbered from the strongest down, with all the ground that each covered."] * (
        count > 0
    )
    shapes = [*base.ground([*ground.greys, *fills], ()), *ground.borders, *weaker, *marks]
    legend = [dated, [keys[place] for place in sorted(keys)], ground.grey_key]
    title = counted_as(count, "outbreak") if count else "No outbreak"
    return ground.picture(
        title,
        test,
        shapes,
        (peaks[named], list(map(str, named))),
        legend,
        notes,
        list(peaks[list(outlines)[: 3 * len(named)]]),
    )


def _path(base: Map, graph: ReebGraph, id_: int) -> list[Shape]:
    """The way that an outbreak takes, with its merges and splits, if it goes anywhere."""
    own = graph.hotspot == id_
    page = base.place(graph.centre)
    # A mean of places on both sides of the world's rim would lie in its middle.
    if own.sum() < 3 or (base.is_world and np.ptp(page[own, 0]) > base.plot.box.width / 2):
        return []
    # What hangs together within an eighth of its life becomes one point.
    stage = (graph.step - graph.step[own].min()) * 8 // (np.ptp(graph.step[own]) + 1)
    edges = graph.edges[own[graph.edges].all(axis=1)]
    within = stage[edges[:, 0]] == stage[edges[:, 1]]
    group = connected(len(own), *edges[within].T)
    mass = np.bincount(group, graph.size * own)
    sums = [np.bincount(group, graph.size * own * axis) for axis in page.T]
    places = np.transpose(sums / np.where(mass > 0, mass, 1))
    legs = np.unique(group[edges[~within]], axis=0)
    legs = legs[(mass[legs] >= 0.08 * mass.max()).all(axis=1)]
    if not len(legs) or np.ptp(places[legs.ravel()], axis=0).max() < 4 * _SMALL:
        return []
    ends = places[np.setdiff1d(legs[:, 1], legs[:, 0])]
    return [Strokes(segments(list(places[legs])), INK, 1.5), *symbols("disc", ends, INK, 1.6)]
