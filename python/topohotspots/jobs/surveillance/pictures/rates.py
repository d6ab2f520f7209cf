"""Rates by region or by group of neighbours, and plain circles for comparison."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.geo.frame import Frame, format_number
from ....core.geo.polygons import Polygons
from ....core.support import Array
from ....drawing.axes import Sheet
from ....drawing.captions import names_within
from ....drawing.classes import COOL, class_colors, class_entries, class_of
from ....drawing.legend import Entry, swatch
from ....drawing.maps import OUTLINE, Map
from ....drawing.palette import INK, RULE, mix, rgb
from ....drawing.shapes import GROUP_ID, Picture, Raster, Shape, circle
from ....methods.surveillance.aggregation import Aggregated
from .marks import borders, fills, on_page, outside_note, squares

_SMALLEST_CIRCLE, _MOST_BORDERED, _MOST_OVER_HEAT = 2.0, 500, 150


class RateCaption(NamedTuple):
    cases: str
    per: float
    least: int
    distance: float
    when: str


class Shown(NamedTuple):
    result: Aggregated
    shapes: Polygons
    values: Array


class Classes(NamedTuple):
    breaks: Array
    most: float


def area_unit(frame: Frame) -> tuple[str, float]:
    """The side of the area that a density is given for, and that area in the data's unit."""
    return ("km", 1e6) if frame.length_unit == "m" else (frame.length_unit or "unit", 1.0)


def _titled(title: str, when: str) -> str:
    return title + f": {when}" * bool(when)


def rate_map(
    base: Map,
    groups: Shown,
    classes: Classes,
    about: RateCaption,
    highlighted: Sequence[int],
    heat: Sequence[Shape] = (),
    heat_entries: Sequence[Entry] = (),
) -> Picture:
    (result, shapes, rate), breaks = groups, classes.breaks
    page = on_page(base, shapes)
    colors = class_colors(COOL, len(breaks) + 1, RULE)[class_of(rate, breaks)]
    as_share = result.population is None
    columns = {"Count": result.count, "Share" if as_share else "Rate": rate}
    label = _percent if as_share else format_number
    entries = class_entries("Rate", COOL, breaks, label, classes.most)
    entries += [swatch("suppressed, or no rate", RULE)] * bool(np.isnan(rate).any())
    notes = [f"Counts under {about.least} are suppressed: {result.suppressed:,} of them."]
    notes = notes * bool(result.suppressed) + outside_note(result.groups) + base.notes()
    marks: list[Shape]
    if result.groups.shapes:
        marks = base.ground(fills(page, colors, columns), ())
        marks += borders(base, page, OUTLINE, highlighted)
        marks += names_within(page, result.groups.names, colors)
    else:
        # Over a heat map they are smaller, so that it shows between them.
        radius = np.sqrt(page.areas / np.pi) * (0.55 if heat_entries else 1)
        radius, box = np.maximum(radius, _SMALLEST_CIRCLE), base.plot.box
        ids = np.arange(len(page))
        rim = np.where(np.isin(ids, highlighted), 2.8, 0.7)
        # Each rim, then its disc, from the largest down.
        radii = np.column_stack([radius + rim, radius]).ravel()
        paints = np.stack([np.broadcast_to(rgb(INK), colors.shape), colors], axis=1).reshape(-1, 3)
        corners = np.repeat(page.centres, 2, axis=0)[:, None] + circle(32) * radii[:, None, None]
        tags = {name: np.repeat(tag, 2) for name, tag in {GROUP_ID: ids, **columns}.items()}
        inside = np.flatnonzero(
            ((corners >= box[:2]) & (corners <= box[2:])).all(axis=2).any(axis=1)
        )
        if beyond := len(page) - len(np.unique(inside // 2)):
            notes.append(f"{beyond:,} far-off groups lie outside the map.")
        if heat_entries and len(page) > _MOST_OVER_HEAT:
            inside = inside[inside < 2 * _MOST_OVER_HEAT]
            notes.append(f"The {_MOST_OVER_HEAT} largest of {len(page):,} groups are drawn.")
        discs = squares(corners.clip(box[:2], box[2:]), paints, inside, tags)
        marks = [*base.ground(heat, ()), discs]
        gap, most = base.frame.format_length(about.distance), result.count.max(initial=0)
        note = f"A circle is a chain of events under {gap} apart; its area is their count"
        notes.insert(0, f"{note}, up to {most:,.0f}.")
    what = about.cases or "Events"
    subtitle = f"{what} per {about.per:,.0f} of the population"
    if as_share and about.cases:
        subtitle = f"{what} as a share of all events there"
    elif as_share:
        subtitle = "Share of all events"
    sheet = Sheet.around(base.plot.box, subtitle, [entries, heat_entries], notes)
    shown = [*marks, base.outlines, *base.scale_bar()[0], *base.axes()]
    return base.picture(sheet, _titled(f"Rates by {result.groups.noun}", about.when), shown)


def cell_map(
    base: Map, groups: Shown, classes: Classes, about: RateCaption, highlighted: Sequence[int]
) -> Picture:
    (result, cells, values), breaks, box = groups, classes.breaks, base.plot.box
    unit, label = area_unit(base.frame)[0], _percent if about.cases else format_number
    colors = class_colors(COOL, len(breaks) + 1, RULE)[class_of(values, breaks)]
    title = "Rate" if about.cases else f"Events per {unit}²"
    entries = class_entries(title, COOL, breaks, label, classes.most)
    entries += [swatch("suppressed", RULE)] * bool(np.isnan(values).any())
    page = on_page(base, cells)
    corners = page.points.reshape(-1, 5, 2)[:, :4].clip(box[:2], box[2:])
    shown = np.flatnonzero(np.ptp(corners, axis=1).all(axis=1))
    tags = {GROUP_ID: np.arange(len(cells)), "Count": result.count, "Share": result.rate}
    marks = base.ground([squares(corners, colors, shown, tags)], ())
    marks += borders(base, page, OUTLINE, highlighted)[int(len(cells) > _MOST_BORDERED) :]
    notes = [f"A cell is halved while both halves keep {about.least} events or more."]
    if left := np.count_nonzero(result.groups.of_event < 0):
        notes.append(f"{left:,} events lie too sparsely for any cell, and are left out.")
    if beyond := len(cells) - len(shown):
        notes.append(f"{beyond:,} far-off cells lie outside the map.")
    subtitle = f"{about.cases} as a share of all events there" if about.cases else ""
    sheet = Sheet.around(box, subtitle or f"{len(cells):,} cells", [entries], notes + base.notes())
    shapes = [*marks, base.outlines, *base.scale_bar()[0], *base.axes()]
    title = "Rates by cell" if about.cases else "Density by cell"
    return base.picture(sheet, _titled(title, about.when), shapes)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def circles(
    base: Map, places: Array, radius: float, opacity: float, what: str, when: str
) -> Picture:
    box, reach = base.plot.box, min(max(radius / base.pixel, 1.5), 60)
    ranges = (0, box.height), (0, box.width)
    bins = (int(box.height), int(box.width))
    counts = np.histogramdd(base.plot(places)[:, ::-1], bins, ranges)[0]
    offsets = np.arange(-int(reach), int(reach) + 1)
    disc = 1.0 * (np.hypot(*np.meshgrid(offsets, offsets)) <= reach)
    size, edge = np.add(bins, len(disc)).tolist(), int(reach)
    cover = np.fft.irfft2(np.fft.rfft2(counts, size) * np.fft.rfft2(disc, size), size, (0, 1))
    cover = cover[edge:, edge:][: bins[0], : bins[1]]
    clear = np.round((1 - opacity) ** np.rint(cover) * 32)[..., None] / 32
    pixels = np.rint(255 * clear + rgb(INK) * (1.0 - clear)).astype(np.uint8)
    entries = [
        swatch(f"{n} event{'s' * (n > 1)}", mix(INK, 1 - (1 - opacity) ** n)) for n in (1, 5, 20)
    ]
    subtitle = (
        f"{what or 'Events'}, each a circle of {base.frame.format_length(reach * base.pixel)}"
    )
    notes = ["This map shows single events. Do not publish it.", *base.notes()]
    sheet = Sheet.around(box, subtitle, [entries], notes)
    shapes = [Raster(box, base.through(pixels)), base.outlines, *base.scale_bar()[0], *base.axes()]
    return base.picture(sheet, _titled("Additive opacity", when), shapes)
