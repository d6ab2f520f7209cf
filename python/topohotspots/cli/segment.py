"""``topohotspots segment``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..api.segments import segment_hotspots
from ..filters import SFTHotspotSegmentation
from .field_job import FieldJob, field_options
from .options import given


@click.command()
@field_options(SFTHotspotSegmentation)
def segment(files: tuple[Path, ...], **options: Any) -> None:
    """Cut FILES of events, or a VTK field, into hotspots, and write pictures and tables."""
    job, settings = FieldJob.load(files, options), given(SFTHotspotSegmentation, options)
    parts = segment_hotspots(job.field, events=job.points(), engine=options["engine"], **settings)
    parts.save(options["out"], formats=sorted({"png", *options["formats"]}))
    found = {"hotspots": len(parts.hotspots), "suggested_persistence": parts.suggested_persistence}
    click.echo("Hotspots: {:,}\nSuggested persistence: {}".format(*found.values()))
    job.finish(SFTHotspotSegmentation(**settings), options, engine=parts.engine, **found)
