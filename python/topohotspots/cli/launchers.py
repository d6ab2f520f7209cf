"""The commands that lead into ParaView."""

from __future__ import annotations

import click

from ..pv.launch import PROGRAMS, plugin_file, run


@click.command("plugin-path")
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


paraview, pvpython, pvbatch, pvserver = map(_launcher, PROGRAMS)
