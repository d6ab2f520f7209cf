"""The map of standing hotspots by their trend, and the map of outbreaks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.footprint import Polygon
from ...core.graphs import connected
from ...core.lazy import ndimage
from ...core.polygons import Polygons
from ...core.sphere.cells import edges_of
from ...core.standing.trends import TRENDS
from ...core.tracking.graph import ReebGraph
from ..axes import Sheet
from ..captions import place_captions, spread_out
from ..classes import COOL_TO_WARM
from ..legend import Entry, stroke, swatch
from ..maps import Map
from ..palette import INK, PAPER, SOFT_INK, Color, id_colors, mix
from ..shapes import (
    FADED,
    HOTSPOT_ID,
    OUTBREAK_ID,
    Area,
    Box,
    Picture,
    Shape,
    Strokes,
    Tags,
    circle,
    clipped,
    segments,
)
from ..symbols import symbol_entry, symbols
from .words import counted_as, format_period, format_share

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
_SHARES_ABOVE = (0.99, 0.9, 0.75, 0.5, 0.25)
"""Each grey band's rim encloses this share of the events."""
_GREYS = [mix(SOFT_INK, 0.06 + 0.065 * index) for index in range(len(_SHARES_ABOVE))]
_RISKS = np.array([0.5, 0.8, 1.25, 2])
_MOST_CAPTIONS, _MOST_OUTBREAK_CAPTIONS, _SMALL = 14, 8, 9.0
_VAST = 3e12
_LEAST_HOTSPOT = 6.0
"""A smaller one is drawn this wide, so that its colour shows."""


class Ground:
    """What both maps show under their findings."""

    def __init__(
        self,
        base: Map,
        density: Array,
        region: Polygons | None,
        risk: tuple[Array, Array] | None,
        counted: tuple[Array, Array, int] | None = None,
    ) -> None:
        """``counted`` is the events' x and y, and how many of them a patch must hold to show."""
        self.base, self._risk, self._least = base, risk, counted[2] if counted else 0
        # On a map of the world the patches are small, and lie mostly on water.
        self._greys = (
            [mix(SOFT_INK, 0.2 + 0.1 * n) for n in range(len(_GREYS))] if base.is_world else _GREYS
        )
        if counted:
            edges = [edges_of(base.footprint.y), edges_of(base.footprint.x)]
            self._events = np.histogram2d(counted[1], counted[0], edges)[0]
        order, mass = np.argsort(-density, axis=None), density
        if base.frame.on_sphere:
            mass = density * np.cos(np.radians(base.footprint.y))[:, None]
        held = np.cumsum(mass.ravel()[order])
        levels = density.ravel()[order[np.searchsorted(held, held[-1] * np.array(_SHARES_ABOVE))]]
        self.is_dense = self._without_small(density, levels[1]) > levels[1]
        """The ground of nine events in ten."""
        self.greys: list[Shape] = [
            self._above(density, level, grey) for level, grey in zip(levels, self._greys)
        ]
        rings = (
            [base.plot(ring) for index in range(len(region or ())) for ring in region.rings(index)]
            if region
            else []
        )
        self.borders: list[Shape] = [
            base.outlines,
            Strokes(clipped(segments(rings), base.plot.box), SOFT_INK, 1.1),
        ]

    @property
    def grey_key(self) -> list[Entry]:
        bands = [swatch(f"{share:.0%}", grey) for share, grey in zip(_SHARES_ABOVE, self._greys)]
        return [Entry("Densest"), *bands[::-1], Entry("of events")]

    def _without_small(self, raster: Array, level: float) -> Array:
        if self._least <= 1:
            return raster
        patches = ndimage.label(raster > level)[0]
        is_small = np.bincount(patches.ravel(), self._events.ravel()) < self._least
        return np.where(is_small[patches] & (patches > 0), raster.min(), raster)

    def _above(self, raster: Array, level: float, color: Color) -> Area:
        return self.base.area(self._without_small(raster, level), level, color)

    def risks(self) -> tuple[list[Shape], list[Shape], list[list[Entry]]]:
        """Fills, lines and their keys: the relative risk if there is one, and else the density."""
        if self._risk is None:
            return self.greys, [], [self.grey_key]
        (risk, p_value), colors = self._risk, [mix(color, 0.55) for color in COOL_TO_WARM]
        known = np.nan_to_num(risk, nan=-1)
        fills: list[Shape] = [
            self._above(known, level, color) for level, color in zip((-0.5, *_RISKS), colors)
        ]
        lines = self.base.contours(np.nan_to_num(p_value, nan=1), [0.05])
        names = [f"under {_RISKS[0]:g}", *(f"from {level:g}" for level in _RISKS)]
        keys = [
            [Entry("Relative risk"), *map(swatch, names, colors)],
            [stroke("p = 0.05, at that one point", SOFT_INK, 0.9)],
        ]
        return fills, [Strokes(lines, SOFT_INK, 0.9)], keys

    def rings(self, polygons: list[Polygon]) -> list[Array]:
        box = self.base.plot.box
        return [np.clip(ring, box[:2], box[2:]) for ring in self.base.rings(polygons)]

    def picture(
        self,
        title: str,
        subtitle: str,
        shapes: list[Shape],
        captions: tuple[Array, list[str]],
        keys: list[list[Entry]],
        notes: list[str],
        others: Sequence[Array] = (),
    ) -> Picture:
        """Captions keep off the points of ``others`` too."""
        base, (bar, bar_box) = self.base, self.base.scale_bar()
        ink = np.concatenate(
            [
                np.zeros((0, 2)),
                *(ring for s in shapes if isinstance(s, Area) and s.tags for ring in s.rings),
            ]
        )
        dots = [Box(*point - 4, *point + 4) for point in others]
        labels, _ = place_captions(*captions, base.plot.box, [bar_box, *dots], ink)
        sheet = Sheet.around(base.plot.box, subtitle, keys, base.notes() + notes)
        return base.picture(sheet, title, [*shapes, *labels, *bar, *base.axes()])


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
