"""Rewrite xml/ and docs/reference.md from the filters' declarations."""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import Any

from proxy_xml import NOTICE, filter_xml, views_xml

from topohotspots import filters
from topohotspots.filters.framework.base import Filter
from topohotspots.io.files import write_text
from topohotspots.jobs.framework import settings as kinds

ROOT = Path(__file__).resolve().parent.parent
FILTERS: list[type[Filter]] = [getattr(filters, name) for name in filters.__all__]

_HEAD = f"""<!-- {NOTICE} -->
# Filter reference

Each filter is a ParaView proxy and a class in `topohotspots.filters`. A setting has one name in
three spellings: `SpatialBandwidth` in ParaView (and `SetSpatialBandwidth` in VTK),
`spatial_bandwidth` in Python, and `--spatial-bandwidth` on the command line. A few properties keep
a [former name](glossary.md#former-names), and their rows give the Python one. In a choice, letter
case, spaces and punctuation do not matter.
"""


def _row(setting: kinds.Setting[Any]) -> str:
    about = setting.help.replace("|", r"\|")
    if isinstance(setting, kinds.Choice):
        about += f" One of: {', '.join(setting.options)}."
    if isinstance(setting, kinds.Number | kinds.Integer):
        for word, limit in (("least", setting.minimum), ("most", setting.maximum)):
            about += "" if limit is None else f" At {word} {limit:,}."
    if setting.former:
        about += f" In Python it is `{setting.name}`."
    default = "unset" if setting.default is None else setting.default
    return f"| `{setting.vtk_name}` | {default} | {about} |"


def _section(owner: type[Filter]) -> str:
    lines = [f"## {owner.__name__}", "", inspect.getdoc(owner) or "", ""]
    lines += [f"Method: {owner.paper}.", ""] if owner.paper else []
    lines += ["| Port | Name | Holds |", "| --- | --- | --- |"]
    for index, port in enumerate(owner.inputs):
        lines.append(f"| in {index} | {port.name} | {'Optional. ' * port.optional}{port.help} |")
    lines += [f"| out {i} | {port.name} | {port.help} |" for i, port in enumerate(owner.outputs)]
    lines += ["", "| Setting | Default | Meaning |", "| --- | --- | --- |"]
    lines += map(_row, owner.analysis.declared().values())
    lines += [
        f"| `{name}()` | a button | {inspect.getdoc(getattr(owner, name))} |"
        for name in owner.actions
    ]
    return "\n".join([*lines, ""])


def generated() -> dict[Path, str]:
    files = {ROOT / "xml" / f"{owner.__name__}.xml": filter_xml(owner) for owner in FILTERS}
    files[ROOT / "xml" / "TopoHotspotsViews.xml"] = views_xml()
    files[ROOT / "docs" / "reference.md"] = "\n".join([_HEAD, *map(_section, FILTERS)])
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        write_text(path, text)
