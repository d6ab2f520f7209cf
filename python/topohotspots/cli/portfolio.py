"""``topohotspots portfolio``."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import click

from ..jobs.portfolio.analysis.parcels import Downscaling, ParcelReading
from ..jobs.portfolio.analysis.portfolio import PortfolioAnalysis
from ..jobs.portfolio.result.parcels import parcels_of
from ..jobs.portfolio.result.portfolio import Portfolio
from .options import JobCommand, Option, options_for
from .run import Run, settings_of

_BY_ID = {
    "lock_in": ("--lock-in", "A parcel that is in every plan."),
    "lock_out": ("--lock-out", "A parcel that is in none."),
    "added": ("--add", "A parcel to put in by hand."),
    "removed": ("--remove", "A parcel to take out by hand."),
}


@click.command(
    cls=JobCommand,
    main="budget area_target constraints boundary_penalty lock_in lock_out rasters portfolio_name",
    options=[
        *options_for(
            PortfolioAnalysis, "Plan", ("selection_action", "shortlist", "highlight", *_BY_ID)
        ),
        *(
            Option(
                [flag, name],
                "Adjusting",
                multiple=True,
                metavar="ID",
                help=f"{about} May be repeated.",
            )
            for name, (flag, about) in _BY_ID.items()
        ),
        *options_for(Downscaling, "Layers"),
        *options_for(ParcelReading, "Reading"),
    ],
)
@click.argument("parcels", type=Path)
def portfolio(parcels: Path, **options: Any) -> None:
    """Choose which PARCELS to protect: polygons, a raster of costs, a table or a Marxan folder.

    With --portfolio-name, the plan is saved in the --portfolio-file.
    """
    layers = (run := Run(options)).job(Downscaling)
    land = layers.connect(parcels=parcels_of(parcels, options["id_column"])).run()
    click.echo("\n".join([f"Parcels: {len(land):,}", *land.notes]))
    for name, (flag, _) in _BY_ID.items():
        options[name] = tuple(land.rows_of(options[name], flag).tolist())
    if options["boundary_penalty"] is not None:
        options["use_blm"] = False
    file = str(run.folder / "portfolios.json") if options["portfolio_name"] else None
    plan = Portfolio(job := run.job(PortfolioAnalysis, portfolio_file=file).connect(parcels=land))
    if job.portfolio_name:
        job.store(job.plan)
    click.echo("\n".join(job.describe()))
    numbers = {"cost": plan.cost, "area": plan.area, "boundary": plan.boundary, "gap": plan.gap}
    run.summary |= {name: n if math.isfinite(n) else None for name, n in numbers.items()}
    run.summary |= {"selected": len(plan.selected), "selected_ids": plan.selected}
    run.summary |= {"parcels": len(land), "limits_met": bool(plan.totals["met"].all())}
    run.open_file("parcels", run.folder / "parcels.vtp")
    run.in_paraview("result", "ConservationPortfolio", job, Input="parcels")
    run.finish(plan, settings_of(layers, job), reading=list(land.notes))
