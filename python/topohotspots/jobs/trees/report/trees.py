"""The reports of a segmentation and of a stream tree, over a range of persistence."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.support import Array, TopoHotspotsError, collected_warnings, counted
from ....drawing.ground import Ground
from ....drawing.report.content import DropDown, Json, Report, State, Stop, View
from ....drawing.report.maps import areas_of, hotspot_map
from ....drawing.shapes import HOTSPOT_ID, Area, Picture
from ....drawing.space import InSpace
from ....drawing.words import at_place, counted_as
from ....methods.topology.segments import BY_CROWN, BY_LEVEL
from ...framework.report.details import Details, Privacy, number, rows_by_id, tabled
from ...framework.report.shared import (
    UNTESTED,
    ground_of,
    left_out,
    named_places,
    peak_cell,
    place_cell,
    seen_for,
    size_title,
    with_events,
)
from ..analysis.merge_tree import TreeAnalysis
from ..analysis.segmentation import SegmentationAnalysis
from ..pictures.tree_layout import format_amount, subtitle

_SHARES = 0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3
"""Of the field's range."""
_VIEWS = {"tree": "Tree", "merge_tree": "Tree"}
_VIEWS |= {"persistence_diagram": "Persistence diagram", "persistence_curve": "Persistence curve"}
_CUTS = {"crown_height": (0.1, 0.2, 0.4), "level": (0.25, 0.5, 0.75)}
_MOST_ITEMS, _SMALL_FIELD, _LARGE_FIELD, _SETTING = 100, 200_000, 2_000_000, "persistence"


Solid = Callable[[TreeAnalysis[Any], Array], InSpace]
"""Draws some of a job's hotspots in space."""


def tree_report(job: TreeAnalysis[Any], privacy: Privacy, solid: Solid | None = None) -> Report:
    job = seen_for(job, job.placed_events())
    field, own = job.tree.field, job.settings.persistence
    unit = 1.0 if job.settings.relative_threshold else field.span
    shares = _SHARES[:: 1 + 2 * (len(field.domain) > _LARGE_FIELD)]
    thresholds = sorted({own, *(share * unit for share in shares)})
    events = job.placed_events()
    details = None if events is None else Details(events, privacy)
    heights = job.footprint.rasters(field.heights, job.ids)[0]
    under = ground_of(job.base_map, heights, events, field.readout, privacy)
    if events is not None and under[1] is None and privacy.withhold_under > 1:
        solid = None  # The surfaces of a density would trace the kernels of single events.
    report = Report("Hotspots and their tree", [], [], "Persistence", setting=_SETTING)
    report.choices, cuts = _cuts(job)
    for threshold in (thresholds[i] for i in counted("Writing the report", len(thresholds))):
        simple = job.with_settings(persistence=threshold, highlight=None)
        try:
            with collected_warnings():  # They would speak of settings that nobody chose.
                amount = format_amount(
                    simple.simplified.threshold, field, job.settings.relative_threshold
                )
                made = [
                    _state(simple.with_settings(**cut), events, details, privacy, under, solid)
                    for cut in cuts
                ]
        except TopoHotspotsError:
            if threshold == own:
                raise
            continue
        if threshold == own:
            report.sentences = made[sum(choice.first for choice in report.choices)][1]
            report.first_stop = len(report.stops)
        report.stops.append(Stop(f"at least {amount}", len(report.states), value=threshold))
        report.states += [state for state, _ in made]
    if isinstance(job, SegmentationAnalysis):
        report.hint += " Drag the dashed red lines, and the ends of the crowns."
    return report


def _cuts(job: TreeAnalysis[Any]) -> tuple[list[DropDown], list[dict[str, float]]]:
    """The crown heights or the levels that the report holds."""
    field, relative = job.tree.field, job.settings.relative_threshold
    is_cut = isinstance(job, SegmentationAnalysis) and job.settings.method in (*BY_CROWN, *BY_LEVEL)
    if not is_cut or len(field.domain) > _SMALL_FIELD:
        return [], [{}]
    name = "crown_height" if job.settings.method in BY_CROWN else "level"
    least = min(field.values(field.low), field.values(field.high)) * (name == "level")
    others = (share if relative else least + share * field.span for share in _CUTS[name])
    values = sorted({own := getattr(job.settings, name), *others})
    labels = [format_amount(v * (field.span if relative else 1), field, relative) for v in values]
    choice = DropDown(name.replace("_", " ").capitalize(), labels, values.index(own), name, values)
    return [choice], [{name: value} for value in values]


def _state(
    job: TreeAnalysis[Any],
    events: Events | None,
    details: Details | None,
    privacy: Privacy,
    under: tuple[Ground, Array | None],
    solid: Solid | None,
) -> tuple[State, list[str]]:
    field, frame, dimension = job.tree.field, job.frame, job.domain.dimension
    ids: Array = job.ids
    present = np.flatnonzero(np.bincount(ids + 1)[1:])
    of_event = job.placed.lookup(ids) if job.placed else np.zeros(0, np.int64)
    counts = np.bincount(of_event + 1, minlength=ids.max() + 2)[1:]
    large = present[counts[present] >= privacy.least] if job.placed else present
    shown = large[:_MOST_ITEMS]
    peaks = field.domain.points(job.tree.maximum[shown])
    table = named_places(job, peaks)
    sizes = np.bincount(ids + 1, np.broadcast_to(field.domain.weights, ids.shape))[1:]
    rows, items = {}, dict[str, Json]()
    for row, (id_, members) in enumerate(rows_by_id(of_event, shown.tolist()).items()):
        rise = job.tree.persistence[id_]
        rows[f"h{id_}"] = {
            "Id": number(id_),
            "Place": place_cell(table, row, frame),
            "Events": number(len(members) or np.nan),
            size_title(dimension): number(sizes[id_], frame.format_size(sizes[id_], dimension)),
            **peak_cell(field.values(job.tree.top[id_]), field.name, frame),
            "Persistence": number(rise, format_amount(rise, field, True)),
        }
        charts = details.charts(members) if details else []
        items[f"h{id_}"] = {
            "title": f"Hotspot {id_}",
            "charts": charts,
            "history": _joins(job, id_),
        }

    titles = (
        counted_as(len(present), "hotspot"),
        subtitle(job.simplified, job.settings.relative_threshold),
    )
    picture = _map(
        job,
        ids,
        dict(zip(shown.tolist(), job.base_map.place(peaks))),
        events,
        privacy,
        titles,
        under,
    )
    views = [View("Map", picture, is_map=True)]
    if solid:
        views.insert(0, View.in_space(*solid(job, large)))
    views += [
        View(_VIEWS[name], job.picture(name, 0)) for name in job.picture_names if name in _VIEWS
    ]
    sentences = [f"{field.name} has {titles[0]} ({titles[1].partition('; ')[2]})."]
    if len(shown):
        held = f", and holds {counts[shown[0]]:,} events" * bool(job.placed)
        sentences.append(f"The highest, number {shown[0]}, lies {at_place(table, 0, frame)}{held}.")
    sentences.append(
        "Persistence is how far a peak rises above the pass to a higher one. Raise it, and lesser "
        "peaks join their neighbours."
    )
    sentences += [*left_out(len(present) - len(large), len(large) - len(shown), privacy), UNTESTED]
    return State(views, [tabled("Hotspots", rows)] * bool(rows), items), sentences


def _map(
    job: TreeAnalysis[Any],
    ids: Array,
    peaks: dict[int, Array],
    events: Events | None,
    privacy: Privacy,
    titles: tuple[str, str],
    under: tuple[Ground, Array | None],
) -> Picture:
    """With the fills of the job's own map, for the hotspots that have ``peaks``."""
    base, field = job.base_map, job.tree.field
    if isinstance(job, SegmentationAnalysis):
        shapes = job.fills
    else:
        shapes = (
            job.with_settings(basemap_url=None, coasts_and_towns=False).picture("map", 0).shapes
        )
    areas = [
        s for s in shapes if isinstance(s, Area) and s.tags.get(HOTSPOT_ID) in peaks and s.rings
    ]
    seen, (ground, shading) = job.footprint.rasters(field.heights, ids)[1], under
    if (
        shading is None
        and privacy.withhold_under > 1
        and (thin := ~ground.is_dense & (seen >= 0)).any()
    ):
        # On thin ground, an outline would trace the kernels of single events.
        colors = {a.tags[HOTSPOT_ID]: a.color for a in sorted(areas, key=lambda a: len(a.rings[0]))}
        cut = set(seen[thin].tolist())
        outlines = dict(job.footprint.regions(np.where(thin | ~np.isin(seen, list(cut)), -1, seen)))
        trimmed = areas_of(base, {id_: p for id_, p in outlines.items() if id_ in colors})
        areas = [area for area in areas if area.tags[HOTSPOT_ID] not in cut]
        areas += [replace(area, color=colors[area.tags[HOTSPOT_ID]]) for area in trimmed]
    return with_events(
        hotspot_map(ground, shading, areas, peaks, *titles, field.sign), base, events, privacy
    )


def _joins(job: TreeAnalysis[Any], id_: int) -> list[str]:
    tree = job.tree
    if tree.is_root[id_]:
        return ["It joins no higher peak."]
    level = job.frame.format_value(tree.field.values(tree.base[id_]), tree.field.name)
    return [f"It merges with peak {tree.parent[id_]} at {level}."]
