"""Reading a summary.json to repeat its run, and checking that the repeat is true."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...core.support import TopoHotspotsError, listing, warn
from ...io.files import PathLike, existing_file
from .command import Option
from .recipe import FORMAT_VERSION, MAIN


def read_summary(path: PathLike) -> dict[str, Any]:
    file = existing_file(path)
    try:
        summary = json.loads(file.read_text("utf-8-sig"))
        version, options = summary["format_version"], dict(summary.get("options", {}))
        inputs = [
            Saved(*(entry[key] for key in Saved._fields)) for entry in summary.get("inputs", ())
        ]
        is_newer = version > FORMAT_VERSION
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise TopoHotspotsError(
            f"{file} is no summary.json of TopoHotspots. Give the one that a run wrote."
        ) from None
    if is_newer:
        raise TopoHotspotsError(
            f"{file} has format {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade TopoHotspots."
        )
    return summary | {"inputs": inputs} | ({"options": options} if "options" in summary else {})


class Saved(NamedTuple):
    """An input of an earlier run."""

    role: str
    name: str
    path: str | None
    sha256: str | None


def saved_options(
    summary: Mapping[str, Any], command: str, options: Sequence[Option]
) -> dict[str, Any]:
    """The files and the options of a run."""
    known = {flag: option for option in options for flag in option.spellings}
    if summary.get("command", command) != command:
        raise TopoHotspotsError(
            f"The settings are those of another command. Run: topohotspots {summary['command']}"
        )
    if "options" not in summary:
        warn(
            "This summary.json is of a release that recorded neither the input nor the selection. "
            "Give those again, and any locked parcels."
        )
        given = dict(summary.get("settings") or {})
        # A threshold's value stands under the name of the level, and locks are rows and not ids.
        if command == "track" and not given.get("method"):
            given.pop("level", None)
        usable = (name for name in given.keys() & known.keys() if not name.startswith("lock_"))
        return {
            known[n].name: given[n] for n in usable if not known[n].setting.is_default(given[n])
        }
    given = dict(summary["options"])
    formats = given.pop("formats", None)
    roles = {saved.role for saved in summary["inputs"]} - {MAIN, "part"}
    if lost := sorted((given.keys() | roles) - known.keys()):
        warn(f"The saved run also had {listing(lost)}, which this command does not take.")
    files = [saved.path for saved in summary["inputs"] if saved.role == MAIN and saved.path]
    taken = {known[name].name: value for name, value in given.items() if name in known}
    return taken | {"files": files, "formats": formats}


def warn_of_differences(
    saved: Mapping[str, Any], now: Mapping[str, Any], is_as_saved: bool
) -> None:
    """``is_as_saved`` tells that no option was typed over the saved ones."""
    checksums = {entry["sha256"] for entry in now["inputs"]}
    changed = [s.name for s in saved["inputs"] if s.path and s.sha256 not in {None, *checksums}]
    if changed:
        warn(f"The input is not that of the saved run: the checksum of {listing(changed)} differs.")
    counts = (
        name for name in now if type(now[name]) is int and saved.get(name, now[name]) != now[name]
    )
    if (
        is_as_saved
        and not changed
        and (told := [f"{n} was {saved[n]}, and is {now[n]}" for n in counts])
    ):
        warn(
            f"The result is not that of the saved run, by TopoHotspots "
            f"{saved.get('topohotspots_version')}: {'; '.join(told)}."
        )
