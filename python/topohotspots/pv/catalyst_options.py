"""The options of the Catalyst scripts, made from the filters' settings."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ..core.support import TopoHotspotsError, warn
from ..filters import ReebTracking
from ..filters.framework.base import Filter
from ..filters.in_situ.options import FIELD, HOTSPOTS
from ..io.files import FORMATS
from ..jobs.framework import settings as kinds
from ..methods.tracking.graph import KINDS

VARIABLE, STOP = "TOPOHOTSPOTS_CATALYST", "--stop-on-error"
_NOT_OFFERED: tuple[str, ...] = (
    "streaming",
    "checkpoint",
    "mode",
    "z_axis",
    "cache_size",
    "time_step",
)
_NOT_OFFERED += ("within", "end_correction")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TopoHotspotsError(f"Wrong options: {message}. See the manual's page on Catalyst.")


def _count(text: str) -> int:
    if not text.isdigit():
        raise argparse.ArgumentTypeError(f"{text!r} is no whole number of 0 or more")
    return int(text)


def _how(setting: kinds.Setting[Any]) -> dict[str, Any]:
    if isinstance(setting, kinds.Flag):
        return {"action": argparse.BooleanOptionalAction}
    how: dict[str, Any] = {"nargs": setting.count} if setting.count > 1 else {}
    return how | ({"action": "append", "type": setting.item} if setting.repeats else {})


def split_options(text: str) -> list[str]:
    """As a shell would, but a path keeps its backslashes."""
    in_path = r"\\" if os.name == "nt" else r"""\\(?![\s"'])"""
    return [word.replace("\0", "\\") for word in shlex.split(re.sub(in_path, "\0", text))]


def option_words(script: str, given: Sequence[str]) -> list[str]:
    """Those of all scripts, then the script's own, then what the adaptor has ``given``."""
    text = " ".join(os.environ.get(n, "") for n in (VARIABLE, f"{VARIABLE}_{script.upper()}"))
    try:
        return [*split_options(text), *given]
    except ValueError as error:
        _Parser().error(str(error))


def parse_options(
    script: str, owners: Sequence[type[Filter]], words: Sequence[str]
) -> argparse.Namespace:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--out", type=Path, default=Path("topohotspots", script))
    parser.add_argument("--channel", default="input")
    parser.add_argument("--every", type=_count, default=1)
    parser.add_argument("--write-every", type=_count)
    parser.add_argument("--field-every", type=_count)
    parser.add_argument("--format", choices=FORMATS)
    parser.add_argument("--checkpoint")
    parser.add_argument(STOP, action="store_true")
    if issubclass(owners[-1], ReebTracking):
        parser.add_argument("--extract-on", nargs="+", action="extend", choices=KINDS)
        parser.add_argument("--extract", choices=(FIELD, HOTSPOTS))
        parser.add_argument("--extract-size", type=float)
        parser.add_argument("--extract-peak", type=float)
        parser.add_argument("--keep-before", type=_count)
        parser.add_argument("--surfaces", action=argparse.BooleanOptionalAction)
    # A density and its tracking share the option for a periodic box.
    declared = {n: s for owner in owners for n, s in owner.analysis.declared().items()}
    for name, setting in declared.items():
        if name not in _NOT_OFFERED:
            parser.add_argument(*setting.flags, dest=name, **_how(setting))
    try:
        options = parser.parse_args(words)
    except TopoHotspotsError:
        raise
    except ValueError as error:
        parser.error(str(error))
    for name in ("extract", "extract_size", "extract_peak", "keep_before"):
        if getattr(options, name, None) is not None and not options.extract_on:
            warn(f"--{name.replace('_', '-')} has no effect without --extract-on.")
    return options


def settings_for(owner: type[Filter], options: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(options, name, None) for name in owner.analysis.declared()}
    return {name: value for name, value in given.items() if value is not None}
