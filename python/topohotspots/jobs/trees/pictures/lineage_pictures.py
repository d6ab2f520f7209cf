"""Hotspots across bandwidths: as a tree, and where they split on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Plot, Scale, Sheet, cursor
from ....drawing.gestures import LINE, Gesture
from ....drawing.legend import Entry, stroke
from ....drawing.maps import Map
from ....drawing.palette import INK, PAPER, SOFT_INK, id_colors, mix
from ....drawing.shapes import (
    HOTSPOT_ID,
    Area,
    Box,
    Label,
    Patches,
    Picture,
    Shape,
    Strokes,
    dashed,
    line,
)
from ....drawing.symbols import symbol_entry, symbols
from ....drawing.words import counted_as
from ....methods.topology.lineage import Lineage
from .peaks import named_peaks, numbered
from .seen import Seen

BANDWIDTH = "Bandwidth"
_WIDTH, _NAMES, _HEIGHT, _STRIP, _MOST, _THICKEST = 440.0, 190.0, 446.0, 24.0, 28, 13.0


class LineageShown(NamedTuple):
    lineage: Lineage
    bandwidths: Sequence[float]
    frame: Frame
    step: int
    standard_errors: float = 0.0


def _lanes(lineage: Lineage) -> list[int]:
    """Those that last longest, from the top. A later child lies nearer, so that nothing crosses."""
    shown = set[int]()
    for id_ in range(len(lineage.first)):
        line_of_descent = [id_]
        while (parent := int(lineage.parent[line_of_descent[-1]])) >= 0:
            line_of_descent.append(parent)
        if len(shown | {*line_of_descent}) > _MOST and shown:
            break
        shown.update(line_of_descent)
    born, order = lineage.step[lineage.first], list[int]()
    waiting = sorted((id_ for id_ in shown if lineage.parent[id_] < 0), reverse=True)
    while waiting:
        order.append(waiting.pop())
        children = (id_ for id_ in shown if lineage.parent[id_] == order[-1])
        waiting += sorted(children, key=lambda id_: (born[id_], -id_))
    return order


def tree(about: LineageShown, places: Array | None) -> Picture:
    (lineage, sizes, frame, step, errors), lanes = about, np.array(_lanes(about.lineage), np.int64)
    logs = np.log(sizes)
    half = (logs[0] - logs[-1]) / (len(logs) - 1) / 2
    along = Scale(logs[0] + half, logs[-1] - half, 0, _WIDTH)
    plot = Plot(along, Scale(max(len(lanes), 4), 0, 0, min(40 * max(len(lanes), 4), _HEIGHT)))
    y = np.full(len(lineage.first), np.nan)
    y[lanes] = plot.y(np.arange(len(lanes)) + 0.5)
    nodes = np.flatnonzero(np.isin(lineage.hotspot, lanes))
    ids, at, most = lineage.hotspot[nodes], logs[lineage.step[nodes]], lineage.counts.max(initial=1)
    left, right = (
        along(at + half),
        np.minimum(along(at - half) + 0.7, _WIDTH),
    )  # No seam then shows.
    thick = np.maximum(_THICKEST * np.sqrt(lineage.counts[nodes] / most), 1.2) / 2
    low, high = y[ids] - thick, y[ids] + thick
    corners = np.transpose([[left, low], [right, low], [right, high], [left, high]], (2, 0, 1))
    tags = {
        HOTSPOT_ID: ids,
        "Count": lineage.counts[nodes],
        BANDWIDTH: np.array(sizes)[lineage.step[nodes]],
    }
    children = lanes[lineage.parent[lanes] >= 0]
    x = along(logs[lineage.step[lineage.first[children]]] + half)
    forks = np.transpose([[x, y[lineage.parent[children]]], [x, y[children]]], (2, 0, 1))
    rounds = (m * 10.0**p for p in range(-9, 10) for m in (1, 2, 5))
    ticks = [size for size in rounds if along.high <= np.log(size) <= along.low]
    ticks = ticks[:: len(ticks) // 7 + 1] if len(ticks) > 1 else [sizes[0], sizes[-1]]
    named = [(float(np.log(size)), frame.format_length(size)) for size in ticks]
    shapes: list[Shape] = [
        plot.grid(named, []),
        Strokes(forks, SOFT_INK, 1.0, {HOTSPOT_ID: children}),
        Patches(corners, id_colors(ids), tags),
        *symbols("diamond", forks[:, 0], PAPER, 2.2),
        *plot.axes(named, [], "Bandwidth, shrinking", ""),
    ]
    for id_ in lanes.tolist():
        name = str(id_) if places is None else f"{id_}  {places[id_]}"
        shapes.append(Label(_WIDTH + 6, y[id_], text.shorten(name, 11, _NAMES + 6), 11))
    now, box = along(logs[step]), Box(0, 0, _WIDTH, plot.box.top + _STRIP)
    shapes += cursor(now, box, frame.format_length(sizes[step]))
    keys = [
        stroke(f"this thick with {most:,} events", SOFT_INK, _THICKEST),
        symbol_entry("splits", "diamond", PAPER, 2.2),
        stroke("bandwidth of the map", INK, 1.2),
    ]
    notes = ["A long bar is a hotspot that does not hang on the choice of a bandwidth."]
    notes += [f"A peak counts where it rises {errors:g} standard errors."] * bool(errors)
    if hidden := len(lineage.first) - len(lanes):
        notes.append(f"{hidden:,} that last less are left out.")
    subtitle = f"{len(sizes)} bandwidths; " + " to ".join(
        map(frame.format_length, (sizes[0], sizes[-1]))
    )
    sheet = Sheet.around(box._replace(right=_WIDTH + _NAMES), subtitle, [keys], notes)

    def size_at(x: Array, _y: Array) -> Array:
        return np.exp(along.inverse(x))

    handle = Gesture.over(
        LINE, "spatial_bandwidth", box, size_at, line(now, 0, now, box.top), points=17
    )
    return replace(sheet.picture("Hotspots across bandwidths", shapes), gestures=[handle])


def crowns(base: Map, seen: Seen, ids: Array) -> list[Area]:
    """``ids`` has the hotspot of each branch."""
    return [
        Area(base.rings(parts), mix(id_colors(ids[branch]), 0.62), {HOTSPOT_ID: int(ids[branch])})
        for branch, parts in base.footprint.regions(seen.ids, seen.margin)
    ]


def trails(about: LineageShown, base: Map) -> tuple[list[Shape], list[Entry]]:
    """How the peaks have moved and split, from the widest bandwidth to the current one."""
    lineage, page = about.lineage, base.plot(about.lineage.places)
    nodes = np.flatnonzero(
        (lineage.before >= 0) & (lineage.step <= about.step) & (lineage.hotspot < _MOST)
    )
    ids, before = lineage.hotspot[nodes], lineage.before[nodes]
    ways, splits = np.stack([page[before], page[nodes]], axis=1), lineage.hotspot[before] != ids
    inks = mix(id_colors(ids), 0.7, INK)
    shapes: list[Shape] = [
        dashed(Strokes(ways[splits], inks[splits], 1.2, {HOTSPOT_ID: ids[splits]})),
        Strokes(ways[~splits], inks[~splits], 2.0, {HOTSPOT_ID: ids[~splits]}),
    ]
    keys = [
        stroke("its way from wider bandwidths", SOFT_INK, 2),
        stroke("splits off", SOFT_INK, 1.2, True),
    ]
    return shapes, keys


def splits_map(about: LineageShown, base: Map, seen: Seen, ids: Array) -> Picture:
    lineage, high = about.lineage, float(np.nanmax(seen.heights))
    bands, lines = base.shading(seen.heights, 0, high)
    areas = crowns(base, seen, ids)
    (ways, keys) = trails(about, base)
    (bar, bar_box) = base.scale_bar()
    rims = [Strokes(base.rims(a.rings), mix(a.color, 0.5, INK), 0.9, a.tags) for a in areas]
    nodes = np.flatnonzero(lineage.step == about.step)
    nodes = nodes[np.argsort(lineage.hotspot[nodes])]
    peaks, present = base.plot(lineage.places[nodes]), lineage.hotspot[nodes]
    named = named_peaks(peaks, present, ())
    shapes = [*base.ground([*bands, *areas], ()), lines, *rims, base.outlines, *ways]
    shapes += [*numbered(base, peaks[named], present[named], [bar_box], None), *bar, *base.axes()]
    entries = [
        [symbol_entry("peak", "disc", INK, 1.0), *keys, base.contour_key(0, high, "Density")]
    ]
    subtitle = "Crowns of the density's peaks; the lower the id, the longer it lasts"
    sheet = Sheet.around(base.plot.box, subtitle, entries, base.notes())
    title = (
        f"{counted_as(len(nodes), 'hotspot')} at "
        f"{about.frame.format_length(about.bandwidths[about.step])}"
    )
    return base.picture(sheet, title, shapes)
