"""Rates by region or by group of neighbours, and plain circles for comparison."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.classes import class_of
from ...core.frame import format_number
from ...core.lazy import ndimage
from ...core.polygons import Polygons
from ...core.surveillance.aggregation import Aggregated
from ..axes import Sheet
from ..captions import names_within
from ..classes import COOL, class_colors, class_entries
from ..legend import swatch
from ..maps import OUTLINE, Map
from ..palette import INK, RULE, mix, rgb
from ..shapes import Patches, Picture, Raster, Shape, circle
from .marks import GROUP_ID, borders, fills, on_page, outside_note, squares

_SMALLEST_CIRCLE, _MOST_BORDERED = 2.0, 500


class About(NamedTuple):
    cases: str
    per: float
    least: int
    distance: float


def rate_map(
    base: Map,
    result: Aggregated,
    shapes: Polygons,
    breaks: Array,
    about: About,
    highlighted: Sequence[int],
) -> Picture:
    rate, page = result.rate * about.per, on_page(base, shapes)
    colors = class_colors(COOL, len(breaks) + 1, RULE)[class_of(rate, breaks)]
    as_share = result.population is None
    columns = {"Count": result.count, "Share" if as_share else "Rate": rate}
    label = _percent if as_share else format_number
    entries = class_entries("Rate", COOL, breaks, label)
    entries += [swatch("suppressed, or no rate", RULE)] * bool(np.isnan(rate).any())
    notes = [f"Counts under {about.least} are suppressed: {result.suppressed:,} of them."]
    notes = notes * bool(result.suppressed) + outside_note(result.groups) + base.notes()
    marks: list[Shape]
    if result.groups.shapes:
        marks = base.ground(fills(page, colors, columns), ())
        marks += borders(base, page, OUTLINE, highlighted)
        marks += names_within(page, result.groups.names, colors)
    else:
        radius = np.maximum(np.sqrt(page.areas / np.pi), _SMALLEST_CIRCLE)
        ids = np.arange(len(page))
        rim = np.where(np.isin(ids, highlighted), 2.8, 0.7)
        # Each rim, then its disc, from the largest down.
        radii = np.column_stack([radius + rim, radius]).ravel()
        paints = np.stack([np.broadcast_to(rgb(INK), colors.shape), colors], axis=1).reshape(-1, 3)
        corners = np.repeat(page.centres, 2, axis=0)[:, None] + circle(32) * radii[:, None, None]
        tags = {name: np.repeat(tag, 2) for name, tag in {GROUP_ID: ids, **columns}.items()}
        marks = [*base.ground([], ()), Patches(corners, paints, tags)]
        gap, most = base.frame.format_length(about.distance), result.count.max(initial=0)
        note = f"A circle is a chain of events under {gap} apart; its area is their count"
        notes.insert(0, f"{note}, up to {most:,.0f}.")
    what = about.cases or "Events"
    subtitle = f"{what} per {about.per:,.0f} of the population"
    if as_share and about.cases:
        subtitle = f"{what} as a share of all events there"
    elif as_share:
        subtitle = "Share of all events"
    sheet = Sheet.around(base.plot.box, subtitle, [entries], notes)
    shown = [*marks, base.outlines, *base.scale_bar()[0], *base.axes()]
    return base.picture(sheet, f"Rates by {result.groups.noun}", shown)


def cell_map(
    base: Map,
    result: Aggregated,
    cells: Polygons,
    breaks_of: Callable[[Array], Array],
    about: About,
    highlighted: Sequence[int],
) -> Picture:
    """All cells hold few events, so without cases it is their density that differs."""
    unit, box = base.frame.length_unit, base.plot.box
    unit, factor = ("km", 1e6) if unit == "m" else (unit or "unit", 1.0)
    values = result.rate if about.cases else result.count / cells.areas * factor
    breaks, label = breaks_of(values), _percent if about.cases else format_number
    colors = class_colors(COOL, len(breaks) + 1, RULE)[class_of(values, breaks)]
    title = "Rate" if about.cases else f"Events per {unit}²"
    entries = class_entries(title, COOL, breaks, label, np.fmax.reduce(values, initial=0))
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
    return base.picture(sheet, "Rates by cell" if about.cases else "Density by cell", shapes)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def circles(base: Map, places: Array, radius: float, opacity: float, what: str) -> Picture:
    box, reach = base.plot.box, min(max(radius / base.pixel, 1.5), 60)
    ranges = (0, box.height), (0, box.width)
    bins = (int(box.height), int(box.width))
    counts = np.histogramdd(base.plot(places)[:, ::-1], bins, ranges)[0]
    offsets = np.arange(-int(reach), int(reach) + 1)
    disc = 1.0 * (np.hypot(*np.meshgrid(offsets, offsets)) <= reach)
    cover = ndimage.convolve(counts, disc, mode="constant")
    clear = np.round((1 - opacity) ** np.rint(cover) * 32)[..., None] / 32
    pixels = np.rint(255 * clear + rgb(INK) * (1.0 - clear)).astype(np.uint8)
    entries = [
        swatch(f"{n} event{'s' * (n > 1)}", mix(INK, 1 - (1 - opacity) ** n)) for n in (1, 5, 20)
    ]
    size = base.frame.format_length(reach * base.pixel)
    subtitle = f"{what or 'Events'}, each a circle of {size}"
    notes = ["This map shows single events. Do not publish it.", *base.notes()]
    sheet = Sheet.around(box, subtitle, [entries], notes)
    shapes = [Raster(box, base.through(pixels)), base.outlines, *base.scale_bar()[0], *base.axes()]
    return base.picture(sheet, "Additive opacity", shapes)
