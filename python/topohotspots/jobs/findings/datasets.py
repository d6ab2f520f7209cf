"""Standing hotspots and outbreaks as VTK data."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ...core.geo.readout import readout_for
from ...core.grids.series import Series
from ...datasets.arrays import add_arrays
from ...datasets.blocks import bare_image
from ...datasets.events import points_of
from ...datasets.metadata import frame_metadata, readout_metadata, set_metadata
from ...datasets.series import VtkSteps
from ...drawing.shapes import HOTSPOT_ID, OUTBREAK_ID
from ...methods.density.estimate import DENSITY
from ...methods.outbreaks.evidence import EVIDENCE
from .analysis.findings import FindingsAnalysis


def image_of(domain: Any) -> vtkImageData:
    extent = np.array([0, domain.shape[2] - 1, 0, domain.shape[1] - 1, 0, 0])
    return bare_image(extent, domain.origin, domain.spacing, np.eye(3).ravel())


def findings_image(job: FindingsAnalysis) -> vtkImageData:
    image, frame = image_of(job.hotspots.standing.lattice.domain), job.frame
    add_arrays(
        image.GetPointData(),
        {name: raster.ravel() for name, raster in job.hotspots.rasters.items()},
    )
    image.GetPointData().SetActiveScalars(DENSITY)
    area = f"{frame.length_unit}^2" if frame.length_unit else "unit area"
    set_metadata(
        image,
        {**frame_metadata(frame), "DensityUnit": f"events per {area}", "Seed": job.settings.seed},
    )
    smoothing = f"bandwidth {frame.format_length(job.hotspots.bandwidth)}"
    set_metadata(image, {"SpatialBandwidth": job.hotspots.bandwidth, "Smoothing": smoothing})
    mean = len(job.sample.rows) / job.hotspots.standing.surface.area.sum()
    set_metadata(image, readout_metadata(readout_for(1, mean, frame.length_unit, None, False)))
    return image


def findings_events(job: FindingsAnalysis) -> Any:
    ids = {
        HOTSPOT_ID: job.sample.by_row(job.hotspots.standing.of_event),
        OUTBREAK_ID: job.sample.by_row(job.search.outbreak_ids),
    }
    return points_of(job.source, job.events).tagged(**ids)


def evidence_steps(series: Series) -> VtkSteps:
    return VtkSteps(_evidence_image(series, 0), series.times, partial(_evidence_image, series))


def _evidence_image(series: Series, step: int) -> vtkImageData:
    image = image_of(series.domain)
    add_arrays(image.GetPointData(), {EVIDENCE: series.values(step)})
    set_metadata(image, frame_metadata(series.frame))
    return image
