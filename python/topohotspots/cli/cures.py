"""Messages name settings in plain words. Here they get the command's own flags."""

from __future__ import annotations

import re

import click

_OTHERWISE = {
    "use the All Time mode without a time range": "use segment or analyze, which need no times",
}
_PLACE = re.compile(r"x \(or longitude\)|x and (the )?y column")


def for_command(message: str, command: click.Command | None) -> str:
    for words, here in _OTHERWISE.items():
        message = message.replace(words, here)
    # The cure comes after the cause, and quoted names are the user's own.
    cure = _PLACE.sub(
        "x column y column", re.sub(r"'[^']*'", "", message).partition(". ")[2].lower()
    )
    options = [o for o in (command.params if command else ()) if isinstance(o, click.Option)]
    flags = [option.opts[0] for option in options if _names(cure, str(option.name))]
    return f"{message} [{', '.join(flags)}]" if flags and "--" not in message else message


def _names(cure: str, setting: str) -> bool:
    """One word alone, such as "time", names a setting only after a verb."""
    verb = "" if "_" in setting else "(set|give|raise|lower) (the |their )?"
    return bool(re.search(rf"\b{verb}{setting.replace('_', ' ')}\b(?! column)", cure))
