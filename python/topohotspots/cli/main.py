"""The command group, and how it shows errors, warnings and progress."""

from __future__ import annotations

import importlib
import io
import sys
import warnings
from collections import UserDict
from typing import Any

import click

from .. import __version__
from ..core.support.errors import MissingPackageError, TopoHotspotsError, TopoHotspotsWarning
from ..core.support.progress import reporting_to
from ..core.support.vtk_check import explaining_two_vtks
from ..jobs.framework.registry import JOBS
from .cures import for_command

ARGUMENTS, WARNINGS = "topohotspots.arguments", "topohotspots.warnings"
"""Keys of what a command was given, and of what it has warned of, in its context."""
_COMMANDS = {
    **{
        n: (f"jobs.{job}.command", about) for job in JOBS for n, about in JOBS[job].commands.items()
    },
    "demo": ("cli.demo", "Track the hotspots of a simulated outbreak."),
    "doctor": ("cli.doctor", "Show what is installed, and what is wrong with it."),
    "plugin-path": ("cli.launchers", "Print the file to load in ParaView's Manage Plugins."),
    "paraview": ("cli.launchers", "Start ParaView with the plugin loaded."),
    "pvpython": ("cli.launchers", "The same for pvpython."),
    "pvbatch": ("cli.launchers", "The same for pvbatch."),
    "pvserver": ("cli.launchers", "The same for pvserver."),
}
"""Each command's module, and its line of help."""


class _Commands(UserDict[str, Any]):
    """Imports a command when it is used, so that help is quick and doctor needs no sound VTK."""

    def __getitem__(self, name: str) -> Any:
        if isinstance(entry := self.data[name], click.Command):
            return entry
        module = importlib.import_module(f"topohotspots.{entry[0]}")
        if not isinstance(found := getattr(module, name.replace("-", "_")), click.Command):
            from .commands import JobCommand

            found = JobCommand(name, found)
        self.data[name] = found
        return found


class _Bars:
    """A bar for each task that takes over a second."""

    def __init__(self) -> None:
        self._open: dict[str, Any] = {}

    def __call__(self, task: str, fraction: float) -> None:
        if task not in self._open:
            from tqdm import tqdm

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

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, about) for name, (_, about) in _COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A terminal may lack a name's letters.
            sys.stdout.reconfigure(errors="backslashreplace")
        shown = ctx.meta[WARNINGS] = list[str]()

        def worded(message: object) -> str:
            return for_command(str(message), self.commands.get(ctx.invoked_subcommand or ""))

        def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in shown:
                from tqdm import tqdm

                tqdm.write(f"Warning: {worded(message)}", file=sys.stderr)
                shown.append(str(message))

        with warnings.catch_warnings(), reporting_to(_Bars()):
            warnings.simplefilter("always", TopoHotspotsWarning)
            warnings.showwarning = show_warning
            try:
                with explaining_two_vtks():
                    return super().invoke(ctx)
            except MissingPackageError as error:
                raise click.ClickException(str(error)) from None
            except TopoHotspotsError as error:
                raise click.ClickException(worded(error)) from None
            except MemoryError:
                raise click.ClickException("Out of memory. Use a coarser grid.") from None


@click.group(
    cls=_Group,
    commands=_Commands(dict(_COMMANDS)),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="topohotspots")
def main() -> None:
    """Find hotspots in events and scalar fields, and follow them through time."""
