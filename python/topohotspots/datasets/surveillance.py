"""The results of the surveillance jobs as VTK data."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkStructuredGrid

from ..analysis.aggregation import AggregationAnalysis
from ..analysis.point_density import PointDensityAnalysis
from ..core.arrays import Array
from ..core.polygons import Polygons
from ..drawing.classes import LIGHT_WARM, class_colors
from ..drawing.surveillance.layers import Layers
from ..drawing.surveillance.marks import GROUP_ID
from ..drawing.to_vtk import COLOR, cell_array, point_set
from .arrays import add_arrays
from .events import points_of
from .metadata import frame_metadata, set_metadata
from .outlines import feature_polydata

_RELIEF = 0.2
"""The highest point of the surface, as a share of the map's width."""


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


def _lifted(layers: Layers, places: Array) -> Array:
    width = np.ptp(layers.base.footprint.bounds, axis=0).max()
    return np.column_stack([places, layers.lift(places) * _RELIEF * width])


def surface_of(layers: Layers) -> vtkStructuredGrid:
    view, grid = layers.base.footprint, vtkStructuredGrid()
    places = np.stack(np.meshgrid(view.x, view.y), axis=-1).reshape(-1, 2)
    grid.SetDimensions(len(view.x), len(view.y), 1)
    grid.SetPoints(point_set(_lifted(layers, places)).GetPoints())
    classes = layers.classes.ravel()
    colors = class_colors(LIGHT_WARM, len(layers.breaks) + 1)[classes]
    arrays = {"Value": layers.color.rasters[0].ravel(), "Class": classes, COLOR: colors}
    add_arrays(grid.GetPointData(), arrays)
    add_arrays(grid.GetFieldData(), {"ClassBreaks": layers.breaks})
    set_metadata(grid, frame_metadata(layers.base.frame))
    return grid


def contours_of(layers: Layers) -> Any:
    lines = [line for of_one_age in layers.contours for line in of_one_age]
    ages = np.array([age for age, lines in enumerate(layers.contours) for _ in lines], np.int32)
    places = np.concatenate([np.zeros((0, 2)), *lines])
    data = point_set(_lifted(layers, places))
    data.SetLines(cell_array(np.cumsum([0, *map(len, lines)]), np.arange(len(places))))
    add_arrays(data.GetCellData(), {"Age": ages})
    return data
