"""``topohotspots stream-tree``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..api.streams import stream_tree as integrate
from ..core.density.estimate import CATEGORY_PREFIX
from ..filters import StreamTreeAttributes
from .field_job import FieldJob, field_options
from .options import given


@click.command("stream-tree")
@field_options(StreamTreeAttributes)
def stream_tree(files: tuple[Path, ...], **options: Any) -> None:
    """Show what the hotspots of FILES are made of: events by category, or a VTK file's arrays."""
    job = FieldJob.load(files, options, by_category=True)
    settings = given(StreamTreeAttributes, options)
    # A category's own name will do for that of its density.
    names = {name: CATEGORY_PREFIX + name for name in job.events.categories} if job.events else {}
    for option in {"reference", "ratio_numerator", "ratio_denominator"} & set(settings):
        settings[option] = names.get(settings[option], settings[option])
    if "fields" in settings:
        settings["fields"] = [names.get(name, name) for name in settings["fields"]]
    tree = integrate(job.field, events=job.points(), engine=options["engine"], **settings)
    tree.save(options["out"], formats=sorted({"png", *options["formats"]}))
    branches = int(tree.attributes["hotspot_id"].nunique())
    click.echo(f"Branches: {branches:,}")
    job.finish(StreamTreeAttributes(**settings), options, engine=tree.engine, branches=branches)
