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
    options = [o for o in (command.params if command else ()) if isinstance(o, click.Option)]
    named = {str(option.name): option.opts[0] for option in options}
    message = re.sub(r"`(\w+)`", lambda name: named.get(name[1], name[0]), message)
    # The cure comes after the cause, and quoted names are the user's own.
    cure = _PLACE.sub(
        "x column y column", re.sub(r"'[^']*'", "", message).partition(". ")[2].lower()
    )
    # Messages serve ParaView too, where a setting keeps its former name.
    flags = [
        o.opts[0] for o in options if not o.hidden and any(_names(cure, f[2:]) for f in o.opts)
    ]
    return f"{message} [{', '.join(flags)}]" if flags and "--" not in message else message


def _names(cure: str, setting: str) -> bool:
    """One word alone, such as "time", names a setting only after a verb."""
    verb = "" if "-" in setting else "(set|give|raise|lower) (the |their )?"
    return bool(re.search(rf"\b{verb}{setting.replace('-', ' ')}\b(?! column)", cure))
