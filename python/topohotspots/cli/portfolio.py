"""``topohotspots portfolio``."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import click

from ..api.portfolio import Portfolio, parcels_of
from ..filters import ConservationPortfolio, ParcelAttributes
from ..io.files import write_json
from ..pv.launch import find_program
from .options import filter_options, given, output_options
from .summary import open_in_paraview, proxy_call, settings_of, summary

_BY_ROW = ("added", "removed", "lock_in", "lock_out", "shortlist", "highlight")


def _ids(flag: str, about: str) -> Any:
    return click.option(f"--{flag}", multiple=True, metavar="ID", help=f"{about} May be repeated.")


@click.command()
@click.argument("parcels", type=Path)
@output_options
@filter_options(ConservationPortfolio, skip=("pictures", "selection_action", *_BY_ROW))
@_ids("lock-in", "A parcel that is in every plan.")
@_ids("lock-out", "A parcel that is in none.")
@_ids("add", "A parcel to put in by hand.")
@_ids("remove", "A parcel to take out by hand.")
@filter_options(ParcelAttributes)
@click.option("--id-column", help="The column of ids. [default: one named id]")
def portfolio(parcels: Path, **options: Any) -> None:
    """Choose which PARCELS to protect: polygons, a raster of costs, a table or a Marxan folder.

    With --portfolio-name, the plan is saved in the --portfolio-file.
    """
    if options["open_"]:
        find_program("paraview")
    layers = ParcelAttributes(**given(ParcelAttributes, options))
    own = layers.downscale(parcels_of(parcels, options["id_column"]))
    click.echo("\n".join([f"Parcels: {len(own):,}", *own.notes]))
    for name, flag in zip(_BY_ROW, ("add", "remove", "lock_in", "lock_out")):
        options[name] = tuple(own.rows_of(options[flag], f"--{flag.replace('_', '-')}").tolist())
    algorithm, folder = (
        ConservationPortfolio(**given(ConservationPortfolio, options)),
        options["out"],
    )
    if algorithm.portfolio_name and not algorithm.portfolio_file:
        algorithm.portfolio_file = str(folder / "portfolios.json")
    plan = Portfolio(algorithm, own)
    if algorithm.portfolio_name:
        algorithm.save(algorithm.analyse(own))
    plan.save(folder, formats=sorted({"png", *options["formats"]}))
    numbers = {"cost": plan.cost, "area": plan.area, "boundary": plan.boundary, "gap": plan.gap}
    found = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
    rest = {
        "parcels": len(own),
        "limits_met": bool(plan.totals["met"].all()),
        "reading": list(own.notes),
    }
    settings = settings_of(layers) | settings_of(algorithm)
    write_json(
        folder / "summary.json",
        summary(
            None,
            **found,
            selected=len(plan.selected),
            selected_ids=plan.selected,
            **rest,
            settings=settings,
        ),
    )
    click.echo(f"{algorithm.GetSummary()}\nWrote pictures, tables and summary.json to {folder}")
    if options["open_"]:
        lines = [f"parcels = OpenDataFile({str((folder / 'parcels.vtp').resolve())!a})"]
        open_in_paraview(
            folder, [*lines, f"pv.show({proxy_call(algorithm, own.frame, Input='parcels')})"]
        )
