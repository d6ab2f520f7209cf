"""The report of hotspots across bandwidths."""

from __future__ import annotations

import numpy as np

from ....core.support import counted
from ....drawing.report.content import Json, Report, State, Stop, View
from ....drawing.report.maps import hotspot_map
from ....drawing.shapes import Picture
from ....drawing.words import at_place, counted_as
from ...framework.report.details import MOST_ITEMS, Cell, Details, Privacy, number, tabled
from ...framework.report.shared import (
    UNTESTED,
    even_steps,
    ground_of,
    left_out,
    place_cell,
    with_events,
)
from ..analysis.bandwidths import BandwidthAnalysis
from ..pictures.lineage_pictures import LineageShown, crowns, trails

_MOST_STOPS = 24
_NOISE = (
    "Peaks that chance would easily give are left out, but the highest always stays, and none has "
    "a p-value. The command analyze gives hotspots that are tested."
)


def bandwidth_report(whole: BandwidthAnalysis, privacy: Privacy) -> Report:
    least = max(whole.settings.minimum_count, privacy.least)
    job = whole.with_settings(minimum_count=least, highlight=None)
    table, length, lineage = job.hotspots_table, job.frame.format_length, job.lineage
    rows = dict[str, dict[str, Cell]]()
    items = dict[str, Json]()
    details = Details(job.events, privacy)
    of_event = [job.ids_of_events(step) for step in range(len(job.steps))]
    for id_ in range(min(len(lineage.first), MOST_ITEMS)):
        parent, ends = int(lineage.parent[id_]), (table[n][id_] for n in ("widest", "narrowest"))
        rows[f"h{id_}"] = {"Id": number(id_), "Place": place_cell(table, id_, job.frame)}
        rows[f"h{id_}"] |= {
            name: number(size, length(size)) for name, size in zip(("Widest", "Narrowest"), ends)
        }
        rows[f"h{id_}"]["Events at the widest"] = number(table["event_count"][id_])
        rows[f"h{id_}"]["Splits off from"] = number(parent) if parent >= 0 else ("", -1.0)
        children = np.flatnonzero(lineage.parent == id_)
        children = children[np.argsort(-table["widest"][children], kind="stable")][:12]
        told = [f"At {length(table['widest'][child])}, it gives off {child}." for child in children]
        charts = details.charts(np.flatnonzero(of_event[lineage.step[lineage.first[id_]]] == id_))
        items[f"h{id_}"] = {"title": f"Hotspot {id_}", "charts": charts, "history": told}
    report = Report(
        "Hotspots across bandwidths", _sentences(job), [], "Bandwidth", setting="spatial_bandwidth"
    )
    report.sentences += [
        *left_out(
            max(len(whole.lineage.first) - len(lineage.first), 0),
            len(lineage.first) - len(rows),
            privacy,
        ),
        _NOISE if job.settings.standard_errors else UNTESTED,
    ]
    report.hint += " Drag the tree's black line for another bandwidth."
    tables = [tabled("Hotspots", rows)] * bool(rows)
    steps = even_steps(len(job.steps), _MOST_STOPS, job.peak_step)
    for index in counted("Writing the report", len(steps)):
        size = job.bandwidths[step := steps[index]]
        views = [
            View("Map", _map(job, step, privacy), True),
            View("Tree", job.picture("tree", step)),
        ]
        report.states.append(State(views, tables, items))
        report.stops.append(Stop(length(size), index, value=size))
    report.first_stop = steps.index(job.peak_step)
    return report


def _sentences(job: BandwidthAnalysis) -> list[str]:
    table, length = job.hotspots_table, job.frame.format_length
    counts, sizes = (job.steps[0], job.steps[-1]), (job.bandwidths[0], job.bandwidths[-1])
    sentences = [
        f"A bandwidth of {length(sizes[0])} gives {counted_as(len(counts[0].branches), 'hotspot')}"
        f", and one of {length(sizes[1])} gives {len(counts[1].branches):,}."
    ]
    if len(table["lasts"]):
        sentences.append(
            f"Hotspot 0, {at_place(table, 0, job.frame)}, lasts from {length(table['widest'][0])} "
            f"down to {length(table['narrowest'][0])}. In all, {(table['lasts'] >= 4).sum():,} "
            "last while the bandwidth shrinks to a quarter."
        )
    return sentences


def _map(job: BandwidthAnalysis, step: int, privacy: Privacy) -> Picture:
    base, lineage, (seen, ids) = job.base_map, job.lineage, job.seen(step)
    ground = ground_of(
        base, seen.heights, job.events, job.steps[step].simple.tree.field.readout, privacy
    )
    nodes = np.flatnonzero(lineage.step == step)
    peaks = dict(sorted(zip(lineage.hotspot[nodes].tolist(), base.plot(lineage.places[nodes]))))
    ways, keys = trails(LineageShown(lineage, job.bandwidths, job.frame, step), base)
    titles = (
        counted_as(len(nodes), "hotspot"),
        f"Bandwidth {job.frame.format_length(job.bandwidths[step])}",
    )
    picture = hotspot_map(*ground, crowns(base, seen, ids), peaks, *titles, keys=keys, over=ways)
    return with_events(picture, base, job.events, privacy)
