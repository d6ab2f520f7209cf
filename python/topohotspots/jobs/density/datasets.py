"""A density as an image or as steps, and a layered map as a surface with its lines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkStructuredGrid

from ...core.parallel.communicator import Communicator
from ...core.support import Array
from ...datasets.arrays import add_arrays
from ...datasets.blocks import blocks_of
from ...datasets.events import VtkEvents
from ...datasets.metadata import STEP_TIMES, frame_metadata, readout_metadata, set_metadata
from ...datasets.series import VtkSteps, display_metadata
from ...drawing.classes import LIGHT_WARM, class_colors
from ...drawing.to_vtk import COLOR, cell_array, point_set
from ...io.inputs import TIME, ArrayName, FieldReading, plain_name
from ...methods.density.estimate import DENSITY, Estimate
from ...methods.density.plan import DensityPlan
from ...methods.density.volume.estimate import VolumeEstimate
from ...methods.density.volume.plan import VolumePlan
from .analysis.density import DensityAnalysis, event_span
from .analysis.volume import Snapshots
from .pictures import Layers


def frame_image(plan: DensityPlan, cube: bool) -> vtkImageData:
    domain, image = plan.domain, vtkImageData()
    depth, start, step = 1, 0.0, 1.0
    if isinstance(plan, VolumePlan):
        depth, start, step = len(plan.z), domain.origin[2], domain.spacing[2]
    elif cube and plan.clock:
        depth, start, step = len(plan.clock.times), plan.clock.times[0], plan.clock.step
    image.SetDimensions(len(plan.x), len(plan.y), depth)
    image.SetOrigin(*domain.origin[:2], start)
    image.SetSpacing(*domain.spacing[:2], step)
    return image


def density_image(estimate: Estimate | VolumeEstimate, step: int | None) -> vtkImageData:
    """One slice, or for None the whole cube. A rank gets a run of the steps, or of the rows."""
    if isinstance(estimate, VolumeEstimate):
        return _volume_image(estimate, step or 0)
    plan, image = estimate.plan, frame_image(estimate.plan, step is None)
    extent = list(image.GetExtent())
    axis = 2 if extent[5] else 1
    cells = estimate.comm.share(extent[2 * axis + 1])
    share = slice(cells.start, cells.stop + (cells.stop > cells.start))
    if step is None:
        fields = estimate.cube(share if axis == 2 else None)
    else:
        fields = {name: estimate.field(step, name) for name in estimate.names}
    if share.start == share.stop:
        return vtkImageData()
    extent[2 * axis : 2 * axis + 2] = cells.start, cells.stop
    image.SetExtent(extent)
    rows = share if axis == 1 else slice(None)
    arrays = {name: field.reshape(-1, len(plan.x))[rows].ravel() for name, field in fields.items()}
    add_arrays(image.GetPointData(), arrays)
    image.GetPointData().SetActiveScalars(DENSITY)
    set_metadata(image, _metadata(plan, step) | readout_metadata(estimate.readout))
    return image


def _volume_image(estimate: VolumeEstimate, step: int) -> vtkImageData:
    """A rank gets a run of the layers."""
    plan, image = estimate.plan, frame_image(estimate.plan, False)
    fields = {name: estimate.field(step, name) for name in estimate.names}
    if not (layers := estimate.slabs.layers):
        return vtkImageData()
    image.SetExtent(*image.GetExtent()[:4], layers[0], layers[-1])
    add_arrays(image.GetPointData(), fields)
    image.GetPointData().SetActiveScalars(DENSITY)
    set_metadata(image, _metadata(plan, step) | {"Periodic": plan.settings.periodic or ""})
    return image


def _metadata(plan: DensityPlan, step: int | None) -> dict[str, Any]:
    metadata: dict[str, Any] = frame_metadata(plan.frame) | {"DensityUnit": plan.unit}
    metadata |= {"SpatialBandwidth": plan.bandwidth, "Smoothing": plan.smoothing}
    window = dict(zip(("EventsFrom", "EventsUntil"), event_span(plan, step)))
    metadata |= {name: time for name, time in window.items() if np.isfinite(time)}
    if clock := plan.clock:
        metadata |= {"TemporalBandwidth": clock.bandwidth, "TimeStep": clock.step}
        if step is None:
            metadata |= {"ZAxis": TIME, **display_metadata(plan.domain, clock.times)}
            # Months differ in length, which an image's even spacing cannot say.
            uneven = not np.allclose(np.diff(clock.times), clock.step, rtol=1e-3)
            metadata[STEP_TIMES] = clock.times if uneven else ()
        elif plan.frame.dated:
            metadata["Date"] = plan.frame.format_time(clock.times[step])
    return metadata


def points_in(data: Any, comm: Communicator) -> VtkEvents | None:
    """None if no rank has any."""
    return VtkEvents(data, comm, borrowed=True) if comm.any(blocks_of(data)) else None


def _points_at(steps: VtkSteps, step: int) -> VtkEvents | None:
    return points_in(steps.load(step), steps.comm)


def particles_in(steps: VtkSteps) -> Snapshots | VtkEvents:
    if not len(steps.times):
        return VtkEvents(steps.sample, steps.comm, borrowed=True)
    return Snapshots(steps.checked_times(), partial(_points_at, steps), steps.calendar)


_RELIEF = 0.2
"""The highest point of the surface, as a share of the map's width."""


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


@dataclass(frozen=True, eq=False)
class _DensitySteps(VtkSteps):
    """Its slices need not each become an image first."""

    estimate: Any = None
    periodic: str = ""

    def read_as(self, reading: FieldReading) -> Any:
        return super().read_as(replace(reading, periodic=reading.periodic or self.periodic))

    def values(self, array: ArrayName, mesh: object, step: int) -> Array:
        return self.estimate.field(step, plain_name(array.name))


def density_steps(job: DensityAnalysis) -> VtkSteps:
    load = partial(density_image, job.estimate)
    periodic = (job.settings.periodic or "") if job.is_3d else ""
    return _DensitySteps(load(0), job.times.copy(), load, estimate=job.estimate, periodic=periodic)
