"""Options made from the settings, and a help page that shows the few that matter first."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import click

from ..io.files import FORMATS
from ..jobs.framework import settings as kinds
from ..jobs.framework.illustrated import PICTURES_GROUP
from ..jobs.framework.settings import Setting
from ..jobs.framework.steps import Analysis
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading

EVENT_OPTIONS = "x_column y_column time_column since until"
_CORRECT = "Correct the density at the edge of the --region, and at the ends of the period."
_NOT_OFFERED = ("pictures", "streaming", "checkpoint", "file_name")


class Option(click.Option):
    def __init__(self, flags: Sequence[str], heading: str, **how: Any) -> None:
        super().__init__(flags, **how)
        self.heading = heading


def options_for(
    analysis: type[Analysis], heading: str, skip: Collection[str] = (), **defaults: Any
) -> list[Option]:
    """An option for each setting. The analysis checks the values, so messages are the same."""
    names = (name for name in analysis.settings() if name not in (*skip, *_NOT_OFFERED))
    return [_option(analysis.settings()[name], heading, defaults.get(name)) for name in names]


def _option(setting: Setting[Any], heading: str, default: Any) -> Option:
    about, flags = setting.help.replace(" (0 in ParaView)", ""), setting.flags
    how = {"type": setting.item, "nargs": setting.count, "metavar": setting.metavar}
    if isinstance(setting, kinds.Flag):
        flags, how = [f"{flags[0]}/--no-{flags[0][2:]}"], {}
    elif isinstance(setting, kinds.Choice):
        about += f" One of: {', '.join(map(_typed, setting.options))}."
    elif isinstance(setting, kinds.Quantity):
        about += " A unit may follow the number, as in 10km or 14d."
    about += " May be repeated." * setting.repeats
    if (default := setting.default if default is None else default) is not None:
        about += f" [default: {_typed(default)}]"
    how |= {"default": None, "multiple": setting.repeats, "help": about}
    return Option([*flags, setting.name], setting.group or heading, **how)


def _typed(value: object) -> str:
    return str(value).lower().replace(" ", "-")


def time_option(default: str) -> Option:
    about = f"The date or time on the map. [default: that of the highest {default}]"
    return Option(["--time"], PICTURES_GROUP, metavar="DATE", help=about)


CORRECT_EDGES = Option(["--correct-edges"], "Edges", is_flag=True, help=_CORRECT)


def _show_all(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta["all"] = True
        click.echo(context.get_help())
        context.exit()


_HELP_ALL = click.Option(["--help-all"], is_flag=True, expose_value=False, callback=_show_all)
_HELP_ALL.is_eager = True
_ALSO = "Write the pictures in this format as well as PNG. May be repeated."
_OUTPUT = (
    Option(["--out"], "Output", required=True, type=Path, metavar="DIR", help="Where to write."),
    Option(
        ["--format", "formats"], "Output", type=click.Choice(FORMATS), multiple=True, help=_ALSO
    ),
    Option(["--open", "open_"], "Output", is_flag=True, help="Show the result in ParaView."),
)


class JobCommand(click.Command):
    """A command that writes to a folder. ``--help`` shows only its ``main`` options."""

    def __init__(
        self, *arguments: Any, main: str = "", options: Sequence[Option] = (), **rest: Any
    ) -> None:
        super().__init__(*arguments, **rest)
        self._main = ["out", "open_", *main.split()]
        self.params += [*_OUTPUT, *options, _HELP_ALL]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [option for option in self.params if isinstance(option, Option)]
        shown = [option for option in options if ctx.meta.get("all") or option.name in self._main]
        for heading in dict.fromkeys(option.heading for option in shown):
            rows: Any = [o.get_help_record(ctx) for o in shown if o.heading == heading]
            with formatter.section(heading):
                formatter.write_dl(rows)
        if len(shown) < len(options):
            formatter.write(f"\n--help-all shows all {len(options)} options.\n")


REPORT_OPTIONS = (
    Option(
        ["--minimum-size"],
        "Report",
        type=click.IntRange(1),
        help="The report withholds counts above 0 and under this. By default, 5.",
    ),
    Option(
        ["--show-events"],
        "Report",
        is_flag=True,
        help="Draw the events themselves in the report. It may then identify people.",
    ),
)


def event_command(
    name: str, analysis: type[Analysis], main: str, *more: Option
) -> Callable[[Any], Any]:
    options = options_for(analysis, "Analysis", ColumnSettings.settings())
    options += [*more, *options_for(EventReading, "Reading")]
    options += [option for option in REPORT_OPTIONS if option.name not in analysis.settings()]
    events = click.Argument(["events"], type=Path, nargs=-1, required=True)
    main = f"{main} {EVENT_OPTIONS}"
    return click.command(name, cls=JobCommand, params=[events], main=main, options=options)
