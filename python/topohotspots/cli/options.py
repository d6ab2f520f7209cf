"""Command-line options made from the filters' parameters, and the options that jobs share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from ..filters import EventReader
from ..filters import parameters as kinds
from ..filters.base import Filter
from ..filters.event_data import ReadsColumns
from ..filters.saving import FORMATS
from ..filters.streaming import Streams

COLUMNS, STREAMING = tuple(ReadsColumns.parameters()), tuple(Streams.parameters())
F = TypeVar("F", bound=Callable[..., Any])


def filter_options(
    owner: type[Filter], skip: Collection[str] = (), defaults: Mapping[str, Any] | None = None
) -> Callable[[F], F]:
    """An option for each parameter. The filter checks the values, so messages are the same."""

    def decorate(command: F) -> F:
        for name, parameter in reversed(list(owner.parameters().items())):
            if name not in skip:
                command = _option(parameter, (defaults or {}).get(name, parameter.default))(command)
        return command

    return decorate


def _option(parameter: kinds.Parameter[Any], default: Any) -> Callable[[F], F]:
    flag = "--" + parameter.name.replace("_", "-")
    about = parameter.help.replace(" (0 in ParaView)", "")
    options: dict[str, Any] = {}
    if isinstance(parameter, kinds.Flag):
        flag += f"/--no-{flag[2:]}"
    elif isinstance(parameter, kinds.Choice):
        about += f" One of: {', '.join(map(_typed, parameter.options))}."
    elif isinstance(parameter, kinds.Numbers):
        options = {"nargs": parameter.count, "type": float}
    elif isinstance(parameter, kinds.Number | kinds.Integer):
        options = {"type": type(parameter).kind}
    elif isinstance(parameter, kinds.Quantity):
        about += " A unit may follow the number, as in 10km or 14d."
        options = {"metavar": "AMOUNT"}
    elif isinstance(parameter, kinds.Ids):
        options = {"multiple": True, "type": int, "metavar": "ID"}
    elif isinstance(parameter, kinds.FieldArrays | kinds.Texts):
        options = {"multiple": True, "metavar": "NAME"}
    elif isinstance(parameter, kinds.Values):
        options = {"multiple": True, "type": float, "metavar": "NUMBER"}
    elif isinstance(parameter, kinds.ValuesById):
        options = {"multiple": True, "type": (int, float), "metavar": "ID VALUE"}
    elif isinstance(parameter, kinds.Files):
        options = {"multiple": True, "metavar": "FILE"}
    elif isinstance(parameter, kinds.File):
        options = {"metavar": "FILE"}
    about += " May be repeated." * options.get("multiple", False)
    if default is not None:
        about += f" [default: {_typed(default)}]"
    short = ["--persistence"] * (parameter.name == "persistence_threshold")
    return click.option(*short, flag, parameter.name, default=None, help=about, **options)


def _typed(value: object) -> str:
    return str(value).lower().replace(" ", "-")


def given(owner: type[Filter], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that belong to a filter and were given."""
    return {
        name: options[name] for name in owner.parameters() if options.get(name) not in (None, ())
    }


def reader_options(command: F) -> F:
    return filter_options(EventReader, skip=("file_name",))(command)


def output_options(command: F) -> F:
    for option in (
        click.option("--open", "open_", is_flag=True, help="Show the result in ParaView."),
        click.option(
            "--format",
            "formats",
            type=click.Choice(FORMATS),
            multiple=True,
            help="Write the pictures in this format as well as PNG. May be repeated.",
        ),
        click.option(
            "--out", required=True, type=Path, metavar="DIR", help="The folder to write to."
        ),
    ):
        command = option(command)
    return command
