"""The results of the surveillance jobs as VTK data."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.geo.polygons import Polygons
from ...datasets.events import points_of
from ...datasets.metadata import frame_metadata, set_metadata
from ...datasets.outlines import feature_polydata
from ...drawing.shapes import GROUP_ID
from .analysis.aggregation import AggregationAnalysis
from .analysis.point_density import PointDensityAnalysis


def counted_events(job: PointDensityAnalysis) -> Any:
    source, near = points_of(job.source, job.events), job.neighbourhoods
    moments: Any = {"MeanTime": near.mean, "TimeVariance": near.variance, "TimeSkew": near.skew}
    points = source.tagged(Count=near.count, **moments)
    points.GetPointData().SetActiveScalars("Count")
    set_metadata(points, {"Radius": job.reach})
    return points


def aggregated_areas(job: AggregationAnalysis, step: int) -> Any:
    table, shapes = job.groups_at(step), job.shapes[step] if job.shapes else Polygons.of([])
    arrays = {n.title(): table[n] for n in ("count", "cases", "population", "rate") if n in table}
    data = feature_polydata(shapes, {GROUP_ID: np.arange(len(shapes)), **arrays})
    set_metadata(data, frame_metadata(job.frame))
    return data
