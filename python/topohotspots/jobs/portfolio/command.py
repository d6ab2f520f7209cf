"""``topohotspots portfolio``."""

from __future__ import annotations

from ...core.support import TopoHotspotsError
from ..framework.command import command, offer
from ..framework.run import Run
from ..framework.settings import Settings, Texts
from .analysis.parcels import Downscaling, ParcelReading
from .analysis.portfolio import PortfolioAnalysis
from .result.parcels import parcels_of
from .result.portfolio import Portfolio
from .settings import BY_ID, DownscalingSettings, ParcelFileSettings, PortfolioSettings


class IdOptions(Settings):
    lock_in = Texts().about("The id of a parcel that is in every plan.")
    lock_out = Texts().about("The id of a parcel that is in none.")
    add = Texts().about("The id of a parcel to put in by hand.")
    remove = Texts().about("The id of a parcel to take out by hand.")


@command(
    "budget area_target constraints boundary_penalty lock_in lock_out rasters portfolio_name",
    offer(PortfolioSettings, "Plan", ("shortlist", "highlight", *BY_ID)),
    offer(IdOptions, "Adjusting"),
    offer(DownscalingSettings, "Layers"),
    offer(ParcelFileSettings, "Reading"),
)
def portfolio(run: Run) -> None:
    """Choose which parcels to protect: polygons, a raster of costs, a table or a Marxan folder.

    With --portfolio-name, the plan is saved in the --portfolio-file.
    """
    if len(run.files) > 1:
        raise TopoHotspotsError("Parcels come in one file. Choose one.")
    layers, options = run.job(Downscaling), run.options
    land = layers.connect(parcels=parcels_of(run.files[0], options.get("id_column"))).run()
    run.say("\n".join([f"Parcels: {len(land):,}", *land.notes]))
    for name, option in BY_ID.items():
        flag = IdOptions.declared()[option].flags[0]
        options[name] = land.rows_of(options.get(option, ()), flag).tolist()
    file = str(run.folder / "portfolios.json") if "portfolio_name" in options else None
    job = run.job(PortfolioAnalysis, portfolio_file=file).connect(parcels=land)
    job.update({"use_blm": False} if "boundary_penalty" in options else {})
    plan = Portfolio(job, run.job(ParcelReading), layers)
    if job.settings.portfolio_name:
        job.store(job.plan)
    run.say("\n".join(job.describe()))
    run.open_file("parcels", run.folder / "parcels.vtp")
    run.finish(plan, "ConservationPortfolio", Input="parcels")
