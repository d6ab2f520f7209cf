"""A density as an image."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..analysis.density import event_span
from ..analysis.inputs import TIME
from ..core.density.estimate import DENSITY, Estimate
from ..core.density.plan import Plan
from .arrays import add_arrays
from .metadata import STEP_TIMES, frame_metadata, readout_metadata, set_metadata
from .series import display_metadata


def frame_image(plan: Plan, cube: bool) -> vtkImageData:
    domain, image = plan.domain, vtkImageData()
    depth, start, step = 1, 0.0, 1.0
    if cube and plan.clock:
        depth, start, step = len(plan.clock.times), plan.clock.times[0], plan.clock.step
    image.SetDimensions(len(plan.x), len(plan.y), depth)
    image.SetOrigin(*domain.origin[:2], start)
    image.SetSpacing(*domain.spacing[:2], step)
    return image


def density_image(estimate: Estimate, step: int | None) -> vtkImageData:
    """One slice, or for None the whole cube. A rank gets a run of the steps, or of the rows."""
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
    set_metadata(image, metadata | readout_metadata(estimate.readout))
    return image
