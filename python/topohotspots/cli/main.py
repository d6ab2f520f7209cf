"""The command group, and how it shows errors, warnings and progress."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Any

import click
from tqdm import tqdm

from .. import __version__
from ..core.errors import TopoHotspotsError, TopoHotspotsWarning
from ..core.progress import reporting_to
from ..pv.launch import PROGRAMS, plugin_file, run
from .analyze import analyze
from .doctor import doctor
from .portfolio import portfolio
from .run import ARGUMENTS, WARNINGS
from .surveillance import aggregate, alerts, point_density
from .timeline import timeline
from .track import demo, nested, track
from .trees import segment, stream_tree


class _Bars:
    """A bar for each task that takes over a second."""

    def __init__(self) -> None:
        self._open: dict[str, tqdm[Any]] = {}

    def __call__(self, task: str, fraction: float) -> None:
        if task not in self._open:
            form = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
            pause = 0.1 if sys.stderr.isatty() else 5
            self._open[task] = tqdm(
                desc=task, total=1, delay=1, leave=False, bar_format=form, mininterval=pause
            )
        self._open[task].update(fraction - self._open[task].n)
        if fraction >= 1:
            self._open.pop(task).close()


class _Group(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A terminal may lack a name's letters.
            sys.stdout.reconfigure(errors="backslashreplace")
        shown = ctx.meta[WARNINGS] = list[str]()

        def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in shown:
                tqdm.write(f"Warning: {message}", file=sys.stderr)
                shown.append(str(message))

        with warnings.catch_warnings(), reporting_to(_Bars()):
            warnings.simplefilter("always", TopoHotspotsWarning)
            warnings.showwarning = show_warning
            try:
                return super().invoke(ctx)
            except TopoHotspotsError as error:
                raise click.ClickException(str(error)) from None
            except MemoryError:
                raise click.ClickException("Out of memory. Use a coarser grid.") from None


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="topohotspots")
def main() -> None:
    """Find hotspots in events and scalar fields, and follow them through time."""


@main.command("plugin-path")
@click.option("--catalyst", is_flag=True, help="Print the folder of the Catalyst scripts instead.")
def plugin_path(catalyst: bool) -> None:
    """Print the file to load in ParaView's Tools > Manage Plugins."""
    click.echo(plugin_file().with_name("catalyst") if catalyst else plugin_file())


def _launcher(program: str) -> click.Command:
    return click.Command(
        program,
        help=f"Start {program} with the plugin loaded.",
        params=[click.Argument(["arguments"], nargs=-1, type=click.UNPROCESSED)],
        callback=lambda arguments: run(program, arguments),
        add_help_option=False,
        context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False},
    )


_JOBS = (
    analyze,
    track,
    nested,
    segment,
    stream_tree,
    point_density,
    aggregate,
    alerts,
    timeline,
    portfolio,
    demo,
)
for _command in (*_JOBS, doctor, *map(_launcher, PROGRAMS)):
    main.add_command(_command)
