"""The tracks of a 3D field in its own space: as VTK data, and as a picture."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ...core.support import Array
from ...datasets.globe import on_ball
from ...datasets.glyphs import glyphs_of
from ...datasets.surfaces import surfaces_of
from ...drawing.palette import mix
from ...drawing.shapes import FADED
from ...drawing.space import InSpace, Lines, Room, Solids, Spots, in_space
from ...methods.tracking.graph import KINDS
from ..framework.space import room_of, solids_of
from .analysis.nesting import NestingAnalysis
from .analysis.tracking import TrackingAnalysis
from .datasets import _with_arrays, labelled_step
from .pictures.nested import NestedPictures
from .pictures.story import FORMS, Story

_MOST_TRACKS = 40


def is_solid(job: TrackingAnalysis) -> bool:
    return job.tracking.series.domain.dimension == 3


def step_surfaces(job: TrackingAnalysis, labelled: Any) -> vtkPolyData:
    return surfaces_of(labelled, job.tracking.series.name, job.sign, job.highlighted)


def event_glyphs(job: TrackingAnalysis) -> vtkPolyData:
    graph, domain = job.tracking.graph, job.tracking.series.domain
    places = graph.unwrapped(domain.space)
    if domain.radius:
        return glyphs_of(
            graph, on_ball(places, domain.radius), np.outer([-1, 1], [domain.radius] * 3)
        )
    return glyphs_of(graph, places, domain.bounds)


def _when(story: Story, step: int) -> str:
    return (
        f"{'of' if story.frame.dated else 'at'} {story.frame.format_time(story.graph.times[step])}"
    )


def _paths(story: Story) -> Lines:
    graph, domain = story.graph, story.tracking.series.domain
    places = on_ball(graph.centre, domain.radius) if domain.radius else graph.centre
    drawn = story.shown & np.isin(graph.hotspot, story.ranking[:_MOST_TRACKS])
    moves = graph.edges[drawn[graph.edges].all(axis=1) & ~graph.jumps]
    if not domain.radius:  # A step across a seam would run through the whole box.
        moves = moves[~domain.space.turns(*graph.centre[moves.T]).any(axis=1)]
    node, kind = graph.critical_rows()
    inner = drawn[node] & ~graph.at_data_edge(node, kind)
    nodes = (node[inner & (kind == index)] for index in range(len(KINDS)))
    marks = [Spots(n, FORMS[n], places[at], graph.hotspot[at]) for n, at in zip(KINDS, nodes)]
    name = "path of a centre" + f", for the {_MOST_TRACKS} largest" * (
        len(story.ranking) > _MOST_TRACKS
    )
    return Lines(name, places[moves], graph.hotspot[moves[:, 1]], marks)


def _tracks_room(job: TrackingAnalysis) -> Room:
    """One for all steps, so that it stands still while they play."""
    labelled = labelled_step(job, job.peak_step)
    room, domain = room_of(labelled, step_surfaces(job, labelled), job.frame), job.series.domain
    if not job.series.mesh_changes or domain.radius:
        return room
    both = np.concatenate([room.bounds, domain.bounds])
    return replace(room, bounds=np.array([both.min(axis=0), both.max(axis=0)]))


def tracks_in_space(job: TrackingAnalysis, step: int, only: Array | None = None) -> InSpace:
    story = Story(job.tracking, job.settings.zoom_start, job.settings.zoom_end, only)
    solids = solids_of(step_surfaces(job, labelled_step(job, step)), only)
    titles = f"Hotspots {_when(story, step)}, and their paths", story.subtitle
    return in_space(job.cached(_tracks_room), solids, titles, _paths(story), None, job.highlighted)


def levels_in_space(job: NestingAnalysis, step: int, only: Array | None = None) -> InSpace:
    """Each level's surfaces show through those of the milder ones."""
    nesting, name, parts, rooms = job.nesting, job.series.name, list[Solids](), []
    story = Story(nesting.trackings[0], job.settings.zoom_start, job.settings.zoom_end)
    artist = NestedPictures(nesting, story, job.base_map)
    marked = artist.marked(job.highlighted)
    for depth, (tracking, first) in enumerate(zip(nesting.trackings, nesting.id_starts)):
        ids = tracking.hotspot_ids(step)
        labelled = _with_arrays(job, step, np.where(ids < 0, ids, ids + np.int32(first)))
        surfaces = surfaces_of(labelled, name, job.sign, marked)
        rooms.append(room_of(labelled, surfaces, job.frame))
        own, color = solids_of(surfaces, only), artist.colors[depth]
        colors = np.where(own.layer[:, None] | (not marked), color, mix(color, FADED))
        triangles = own.triangles + sum(len(part.points) for part in parts)
        layer = np.full(len(own.ids), depth) + own.layer * len(nesting.trackings)
        parts.append(Solids(own.points, triangles, own.ids, colors, layer))
    titles = f"Hotspots {_when(story, step)}", "The cores show through what lies around them"
    solids = Solids(*map(np.concatenate, zip(*parts)))
    return in_space(rooms[0], solids, titles, None, artist.keys, marked)
