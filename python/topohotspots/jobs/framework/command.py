"""How a job declares a command. `topohotspots.cli` makes the options and the help from that."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from .run import ReportOptions, Run, TimeOptions
from .settings import Setting, Settings
from .shared_settings import PICTURES_GROUP


class Option(NamedTuple):
    setting: Setting[Any]
    heading: str
    default: Any = None
    """For the help, if the command has one of its own."""
    as_former: bool = False
    """It is hidden, and goes by its former name, as another option has today's."""

    @property
    def spellings(self) -> list[str]:
        return [name for name in (self.setting.name, self.setting.former) if name][self.as_former :]

    @property
    def name(self) -> str:
        return self.spellings[0]


def offer(
    kind: type[Settings], heading: str, skip: Collection[str] = (), **defaults: Any
) -> list[Option]:
    """One that serves only ParaView is left out, unless it is hidden: a release has offered it."""
    names = (n for n, s in kind.declared().items() if s.hidden or not s.paraview_only)
    offered = (kind.declared()[name] for name in names if name not in skip)
    return [Option(s, s.group or heading, defaults.get(s.name)) for s in offered]


class Command(NamedTuple):
    run: Callable[[Run], None]
    """Its docstring is the command's help."""
    main: list[str]
    """The few options that ``--help`` shows."""
    options: list[Option]
    reads: bool
    writes: bool


def command(
    main: str, *options: list[Option], reads: bool = True, writes: bool = True
) -> Callable[[Callable[[Run], None]], Command]:
    """By default it ``reads`` FILES, and ``writes`` to a folder."""
    return lambda run: Command(
        run, main.split(), [o for some in options for o in some], reads, writes
    )


TIME_OPTION = offer(TimeOptions, PICTURES_GROUP)
REPORT_OPTIONS = offer(ReportOptions, "Report")
