"""The tracks of a 3D field in its own space: as VTK data, and as a picture."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkAppendPolyData

from ...core.support import Array
from ...datasets.arrays import add_arrays, column
from ...datasets.coarse_surfaces import coloured
from ...datasets.globe import on_ball
from ...datasets.glyphs import glyphs_of
from ...datasets.surfaces import surfaces_of
from ...drawing.shapes import HOTSPOT_ID, Picture, faded
from ...drawing.space import InSpace, Lines, Room, Spots, in_space
from ...drawing.to_vtk import COLOR, point_set
from ...methods.tracking.graph import KINDS
from ..framework.space import room_of, solids_of
from .analysis.nesting import NestingAnalysis
from .analysis.series import SeriesAnalysis
from .analysis.tracking import TrackingAnalysis
from .datasets import graph_places, labelled_step, nested_step, step_with_arrays
from .pictures.nested import NestedPictures
from .pictures.story import FORMS, Story

_MOST_TRACKS, _DEPTH = 40, "Depth"


def is_solid(job: TrackingAnalysis) -> bool:
    return job.tracking.series.domain.dimension == 3


def step_surfaces(job: TrackingAnalysis, labelled: Any) -> vtkPolyData:
    return surfaces_of(labelled, job.tracking.series.name, job.sign, job.highlighted)


def event_glyphs(job: TrackingAnalysis) -> vtkPolyData:
    return glyphs_of(job.tracking.graph, *graph_places(job.tracking))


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
    labelled = labelled_step(job, job.peak_step)
    return _room(job, labelled, step_surfaces(job, labelled))


def _room(job: SeriesAnalysis[Any], labelled: Any, surfaces: vtkPolyData) -> Room:
    """One for all steps, so that it stands still while they play."""
    room, domain = room_of(labelled, surfaces, job.frame), job.series.domain
    if not job.series.mesh_changes or domain.radius:
        return room
    both = np.concatenate([room.bounds, domain.bounds])
    return replace(room, bounds=np.array([both.min(axis=0), both.max(axis=0)]))


def tracks_in_space(job: TrackingAnalysis, step: int, only: Array | None = None) -> InSpace:
    story = Story(job.tracking, job.settings.zoom_start, job.settings.zoom_end, only)
    solids = solids_of(step_surfaces(job, labelled_step(job, step)), only)
    titles = f"Hotspots {_when(story, step)}, and their paths", story.subtitle
    return in_space(job.cached(_tracks_room), solids, titles, _paths(story), None, job.highlighted)


def step_in_space(job: TrackingAnalysis, step: int, surfaces: Any, corners: Array) -> Picture:
    """Of a stream, which gives the surfaces and the corners of its blocks."""
    story = Story(job.tracking, job.settings.zoom_start, job.settings.zoom_end)
    titles = f"Hotspots {_when(story, step)}, and their paths", story.subtitle
    room = room_of(point_set(corners), surfaces, job.frame)
    solids = solids_of(coloured(surfaces, job.highlighted))
    return in_space(room, solids, titles, _paths(story), None, job.highlighted).picture


def _level_artist(job: NestingAnalysis) -> NestedPictures:
    story = Story(job.nesting.trackings[0], job.settings.zoom_start, job.settings.zoom_end)
    return NestedPictures(job.nesting, story, job.base_map)


def level_surfaces(job: NestingAnalysis, step: int) -> vtkPolyData:
    """Those of all levels, with ``Depth``. The milder a level, the more shows through it."""
    nesting, artist, whole = job.nesting, _level_artist(job), vtkAppendPolyData()
    marked, count = artist.marked(job.highlighted), len(nesting.trackings)
    for depth, (tracking, first) in enumerate(zip(nesting.trackings, nesting.id_starts)):
        ids = tracking.hotspot_ids(step)
        labelled = step_with_arrays(job, step, np.where(ids < 0, ids, ids + np.int32(first)))
        whole.AddInputData(own := surfaces_of(labelled, job.series.name, job.sign, marked))
        if cells := own.GetNumberOfCells():
            colors = np.tile(artist.colors[depth], (cells, 1))
            colors = faded(colors, column(own.GetCellData(), HOTSPOT_ID), marked)
            alpha = np.full((cells, 1), 255 * ((depth + 1) / count) ** 1.2, np.uint8)
            arrays = {COLOR: np.hstack([colors, alpha]), _DEPTH: np.full(cells, depth, np.int32)}
            add_arrays(own.GetCellData(), arrays)
    whole.Update()
    whole.GetOutput().GetFieldData().ShallowCopy(own.GetFieldData())
    return whole.GetOutput()


def levels_in_space(job: NestingAnalysis, step: int, only: Array | None = None) -> InSpace:
    """Each level's surfaces show through those of the milder ones."""
    artist, surfaces = _level_artist(job), level_surfaces(job, step)
    solids = solids_of(surfaces, only)
    depth = np.searchsorted(job.nesting.id_starts, solids.ids, "right") - 1
    solids = solids._replace(layer=depth + solids.layer * len(artist.colors))
    titles = f"Hotspots {_when(artist.story, step)}", "The cores show through what lies around them"
    marked = artist.marked(job.highlighted)
    return in_space(job.cached(_levels_room), solids, titles, None, artist.keys, marked)


def _levels_room(job: NestingAnalysis) -> Room:
    return _room(job, nested_step(job, job.peak_step), level_surfaces(job, job.peak_step))
