"""A job's command as click's: its options, its two pages of help, and its run."""

from __future__ import annotations

import copy
import os
import re
import shlex
import subprocess
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import click
from click.core import ParameterSource

from ..io.files import FORMATS
from ..jobs.framework.command import Command, Option
from ..jobs.framework.recipe import absolute
from ..jobs.framework.repeating import read_summary, saved_options, warn_of_differences
from ..jobs.framework.run import SCRIPT, Run
from ..jobs.framework.settings import Choice, File, Files, Flag, Quantity
from ..pv import launch
from .main import ARGUMENTS, WARNINGS

_SAVED = "topohotspots.saved"


class _Option(click.Option):
    def __init__(self, flags: Sequence[str], heading: str, **how: Any) -> None:
        super().__init__(flags, **how)
        self.heading = heading

    def help_row(self, ctx: click.Context) -> tuple[str, str]:
        """Without the former spellings."""
        shown = copy.copy(self)
        shown.opts, shown.secondary_opts = self.opts[:1], self.secondary_opts[:1]
        return shown.get_help_record(ctx) or ("", "")


def _option(option: Option) -> _Option:
    """The analysis checks the values, so messages are the same as in Python."""
    setting = option.setting
    about, flags = setting.help.replace(" (0 in ParaView)", ""), setting.flags[option.as_former :]
    how = {"type": setting.item, "nargs": setting.count, "metavar": setting.metavar}
    if isinstance(setting, Flag):
        flags, how = [f"{flag}/--no-{flag[2:]}" for flag in flags], {}
    elif isinstance(setting, Choice):
        about += f" One of: {', '.join(map(_typed, setting.options))}."
    elif isinstance(setting, Quantity):
        about += " A unit may follow the number, as in 10km or 14d."
    about += " May be repeated." * setting.repeats
    if (default := setting.default if option.default is None else option.default) is not None:
        about += f" [default: {_typed(default)}]"
    how |= {
        "multiple": setting.repeats,
        "help": about,
        "hidden": option.as_former or setting.hidden,
    }
    return _Option([*flags, option.name], option.heading, default=None, **how)


def _typed(value: object) -> str:
    return str(value).lower().replace(" ", "-")


def _show_all(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta["all"] = True
        click.echo(context.get_help())
        context.exit()


def _load_settings(context: click.Context, _option: click.Parameter, file: Path | None) -> None:
    """The saved options become the defaults, so those that are typed win."""
    if file is not None:
        command = cast(JobCommand, context.command)
        context.meta[_SAVED] = summary = read_summary(file)
        saved = saved_options(summary, str(command.name), command.declared.options)
        context.default_map = {n: _as_typed(v) for n, v in saved.items() if v not in (None, [])}


def _as_typed(value: Any) -> Any:
    return [list(pair) for pair in value.items()] if isinstance(value, dict) else value


_EAGER: dict[str, Any] = {"is_eager": True, "expose_value": False}
_HELP_ALL = click.Option(["--help-all"], is_flag=True, callback=_show_all, **_EAGER)
_REPEAT = "Repeat the run that wrote this summary.json. Files and options that you give win."
_ALSO = "Write the pictures in this format as well as PNG. May be repeated."
_OUTPUT = (
    _Option(["--out"], "Output", required=True, type=Path, metavar="DIR", help="Where to write."),
    _Option(["--open", "open_"], "Output", is_flag=True, help="Show the result in ParaView."),
    _Option(
        ["--format", "formats"], "Output", type=click.Choice(FORMATS), multiple=True, help=_ALSO
    ),
)
_SETTINGS = _Option(
    ["--settings"],
    "Output",
    type=Path,
    metavar="FILE",
    help=_REPEAT,
    callback=_load_settings,
    **_EAGER,
)


class JobCommand(click.Command):
    """``--help`` shows only the main options of one that writes to a folder."""

    def __init__(self, name: str, declared: Command) -> None:
        self.declared = declared
        params: list[click.Parameter] = [*map(_option, declared.options)]
        self.main_options = ["out", "open_", *declared.main] if declared.writes else None
        if declared.writes:
            params = [*_OUTPUT, *[_SETTINGS] * declared.reads, *params, _HELP_ALL]
        params += [click.Argument(["files"], type=Path, nargs=-1, required=True)] * declared.reads
        super().__init__(name, params=params, help=declared.run.__doc__)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = options = [o for o in self.params if isinstance(o, _Option) and not o.hidden]
        if self.main_options and not ctx.meta.get("all"):
            shown = [option for option in options if option.name in self.main_options]
        for heading in dict.fromkeys(option.heading for option in shown):
            with formatter.section(heading):
                formatter.write_dl([o.help_row(ctx) for o in shown if o.heading == heading])
        if len(shown) < len(options):
            formatter.write(f"\n--help-all shows all {len(options)} options.\n")

    def invoke(self, ctx: click.Context) -> None:
        options = {name: value for name, value in ctx.params.items() if value not in (None, ())}
        files = options.pop("files", ())
        folder = options.pop("out", Path())
        opens = options.pop("open_", False)
        if opens:
            launch.find_program("paraview")  # Better to fail before the work.
        check = None
        if saved := ctx.meta.get(_SAVED):
            typed = (
                ctx.get_parameter_source(name) is ParameterSource.COMMANDLINE for name in options
            )
            check = partial(warn_of_differences, saved, is_as_saved=not any(typed))
        kinds = {option.setting.name: option.setting for option in self.declared.options}
        paths = [
            n
            for n, value in options.items()
            if isinstance(kinds.get(n), File | Files) or _is_file(n, value)
        ]
        recorded = options | {name: absolute(options[name]) for name in paths}
        recorded.pop("basemap_url", None)  # It may hold a key.
        line, warnings = _line(ctx.meta.get(ARGUMENTS, [])), ctx.meta.get(WARNINGS, [])
        self.declared.run(
            Run(options, recorded, files, folder, click.echo, line, warnings, opens, check)
        )
        if opens:
            script = (folder / SCRIPT).resolve()
            launch.run("paraview", [*launch.without_welcome(), f"--script={script}"])


def _is_file(name: str, value: Any) -> bool:
    return name == "threshold_field" and os.path.isfile(value)


def _line(arguments: list[str]) -> str:
    """Without the basemap's URL, which may hold a key."""
    words = (re.sub(r"(?is)https?://.*", "URL", word) for word in arguments)
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["topohotspots", *words])
