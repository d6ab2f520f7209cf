"""The tracks of a 3D field as VTK data in its own space."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ...datasets.globe import on_ball
from ...datasets.glyphs import glyphs_of
from ...datasets.surfaces import surfaces_of
from .analysis.tracking import TrackingAnalysis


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
