"""What a job read and which settings it used, for summary.json and for ParaView."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import __version__
from ..core import dates
from ..core.density.plan import Plan
from ..core.events import Events
from ..core.frame import Frame
from ..filters import parameters as kinds
from ..filters.base import Filter
from ..io.files import write_text
from ..pv.launch import run

FORMAT_VERSION = 1


def written_time(time: float, frame: Frame) -> str | float:
    return dates.iso(np.array([time]))[0] if frame.dated else float(time)


def summary(events: Events | None, **content: Any) -> dict[str, Any]:
    head: dict[str, Any] = {"format_version": FORMAT_VERSION, "topohotspots_version": __version__}
    if events is not None:
        ends: list[Any] = [None, None]
        if events.time is not None:
            ends = [written_time(t, events.frame) for t in (events.time.min(), events.time.max())]
        head |= {
            "events_read": len(events),
            "events_skipped": events.skipped,
            "first_event": ends[0],
            "last_event": ends[1],
            "columns": events.columns,
            "reading": list(events.notes),
            "length_unit": events.frame.length_unit or None,
            "projection": str(events.frame.projection or "") or None,
        }
    return head | content


def density_settings(plan: Plan) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "spatial_bandwidth": plan.bandwidth,
        "spatial_kernel": plan.kernel,
        "neighbors": plan.neighbors,
        "resolution": len(plan.x),
        "resolution_y": len(plan.y),
        "bounds": [float(axis[end]) for axis in (plan.x, plan.y) for end in (0, -1)],
        "normalization": plan.normalization,
        "density_unit": plan.unit,
    }
    if clock := plan.clock:
        settings |= {
            "temporal_bandwidth": clock.bandwidth,
            "temporal_kernel": clock.kernel,
            "time_step": clock.step,
            "start_time": written_time(clock.times[0], plan.frame),
            "end_time": written_time(clock.times[-1], plan.frame),
        }
    return settings


def settings_of(algorithm: Filter) -> dict[str, Any]:
    """Without the basemap's URL, which may hold a key."""
    return {
        name: getattr(algorithm, name) for name in algorithm.parameters() if name != "basemap_url"
    }


def report_events(events: Events, plan: Plan) -> None:
    click.echo("\n".join(events.notes) or f"Events: {len(events):,}, simulated")
    click.echo("\n".join(plan.describe()))


def proxy_call(algorithm: Filter, frame: Frame, **inputs: str) -> str:
    """The pvpython call that makes a filter with the same settings."""
    arguments = [f"{port}={source}" for port, source in inputs.items()]
    for name, parameter in algorithm.parameters().items():
        value = getattr(algorithm, name)
        if value == parameter.default:
            continue
        if isinstance(parameter, kinds.Quantity):
            timed = name in ("temporal_bandwidth", "time_step")
            value = (frame.duration if timed else frame.length)(value, parameter.words)
        elif isinstance(parameter, kinds.File):
            value = str(Path(value).expanduser().resolve())
        elif isinstance(parameter, kinds.Files):
            value = [str(Path(file).expanduser().resolve()) for file in value]
        elif isinstance(parameter, kinds.FieldArray):
            value = value[0]
        elif isinstance(value, dict):
            value = [number for pair in value.items() for number in pair]
        arguments.append(f"{parameter.vtk_name}={value!a}")
    return f"{type(algorithm).__name__}({', '.join(arguments)})"


def open_in_paraview(folder: Path, lines: Sequence[str]) -> None:
    script = folder / "open_in_paraview.py"
    head = [
        "# Run with: topohotspots paraview --script=open_in_paraview.py",
        "from paraview.simple import *",
        "from topohotspots import pv",
        "",
    ]
    write_text(script, "\n".join([*head, *lines, ""]))
    run("paraview", [f"--script={script.resolve()}"])
