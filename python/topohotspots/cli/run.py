"""One run of a command: its settings, its summary.json, and the same job as a ParaView script."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

import click
import numpy as np

from .. import __version__
from ..core.events.events import Events
from ..core.geo.frame import Frame
from ..core.support.errors import TopoHotspotsError
from ..core.support.lazy import pd
from ..io.files import write_json, write_text
from ..io.geotiff import can_write
from ..io.inputs import EventTable
from ..jobs.density.analysis.density import DensityAnalysis
from ..jobs.findings.result import Findings
from ..jobs.framework import settings as kinds
from ..jobs.framework.reports import AGAIN, ASSUMED, READ, SETTINGS, Reported
from ..jobs.framework.steps import Analysis
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading, FileReading, OutbreakSimulation
from ..jobs.trees.result.trees import TreeResult
from ..pv import launch
from .main import ARGUMENTS, WARNINGS

A = TypeVar("A", bound=Analysis)
FORMAT_VERSION = 1
_SCRIPT_HEAD = """# Run with: topohotspots paraview --script=open_in_paraview.py
from paraview.simple import *
from topohotspots import pv
"""


class Run:
    def __init__(self, options: dict[str, Any]) -> None:
        if options["open_"]:
            launch.find_program("paraview")  # Better to fail before the work.
        self.options, self.folder, self.frame = options, options["out"], Frame()
        self.summary: dict[str, Any] = {"format_version": FORMAT_VERSION}
        self.summary["topohotspots_version"] = __version__
        self._script, self._read = [_SCRIPT_HEAD], list[str]()

    def given(self, analysis: type[Analysis]) -> dict[str, Any]:
        """The options that were given for an analysis. Only a reader gets those of columns."""
        skip = () if issubclass(analysis, FileReading) else ColumnSettings.settings()
        names = (name for name in analysis.settings() if name not in skip)
        return {n: value for n in names if (value := self.options.get(n)) not in (None, ())}

    def job(self, analysis: type[A], **defaults: Any) -> A:
        return analysis(**defaults | self.given(analysis))

    def read_notes(self, notes: list[str]) -> None:
        self._read = notes
        click.echo("\n".join(notes))

    def events(self, job: EventReading | OutbreakSimulation) -> Events:
        events = job.run()
        self.read_notes(list(events.notes) or [f"Events: {len(events):,}, simulated"])
        self.frame, time = events.frame, events.time
        self.in_paraview("events", "EventReader" if events.notes else "SimulatedOutbreak", job)
        self.summary |= {
            "events_read": len(events),
            "events_skipped": events.skipped,
            "first_event": None if time is None else self._written(time.min()),
            "last_event": None if time is None else self._written(time.max()),
            "columns": events.columns,
            "reading": list(events.notes),
            "length_unit": events.frame.length_unit or None,
            "projection": str(events.frame.projection or "") or None,
        }
        return events

    def density(self, events: Events, **defaults: Any) -> DensityAnalysis:
        job = self.job(DensityAnalysis, **defaults).connect(source=EventTable(events))
        # --region alone has always only selected events.
        if not self.options.get("correct_edges"):
            job.update({"region": None})
        elif not job.region:
            raise TopoHotspotsError(
                "--correct-edges needs to know where the edges are. Give --region."
            )
        plan = job.plan
        click.echo("\n".join(plan.describe()))
        self.in_paraview("field", "SpaceTimeKDE", job, Input="events")
        self.summary["settings"] = settings = {
            "spatial_bandwidth": plan.bandwidth,
            **{n: getattr(job, n) for n in ("spatial_kernel", "neighbors", "normalization")},
            "resolution": len(plan.x),
            "resolution_y": len(plan.y),
            "bounds": [float(axis[end]) for axis in (plan.x, plan.y) for end in (0, -1)],
            "density_unit": plan.unit,
        }
        settings |= {"region": job.region, "end_correction": job.end_correction}
        if clock := plan.clock:
            settings |= {"temporal_bandwidth": clock.bandwidth, "temporal_kernel": clock.kernel}
            first, last = map(self._written, clock.times[[0, -1]])
            settings |= {"time_step": clock.step, "start_time": first, "end_time": last}
        return job

    def _written(self, time: float) -> str | float:
        return self.frame.iso(np.array([time]))[0] if self.frame.dated else float(time)

    def in_paraview(self, variable: str, proxy: str, job: Analysis, **inputs: str) -> None:
        """Add a filter with the job's settings to the script that --open runs."""
        if self.options["open_"]:
            arguments = [f"{port}={source}" for port, source in inputs.items()]
            arguments += [f"{name}={value!a}" for name, value in _properties(job, self.frame)]
            self._make(variable, f"{proxy}({', '.join(arguments)})")

    def open_file(self, variable: str, file: Path) -> None:
        self._make(variable, f"OpenDataFile({str(file.resolve())!a})")

    def _make(self, variable: str, call: str) -> None:
        self._script += [f"{variable} = {call}", f"{variable}.UpdatePipeline()"]

    def finish(self, result: Any, settings: dict[str, Any], **counts: Any) -> None:
        """Write all files, and on request show the script's ``result`` in ParaView."""
        time = self.options.get("time")
        formats = sorted({"png", *self.options["formats"]})
        result.save(
            self.folder, formats=formats, time=None if isinstance(result, TreeResult) else time
        )
        settings = self.summary.get("settings", {}) | settings
        write_json(self.folder / "summary.json", self.summary | {"settings": settings} | counts)
        wrote = "pictures, tables and summary.json"
        if isinstance(result, Reported):
            self.write_report(result, settings, self.folder)
            wrote = f"report.html, {wrote}"
        if self.frame.projection and isinstance(result, Findings | TreeResult) and not can_write():
            click.echo("For GeoTIFF files too, install the extra: pip install 'topohotspots[geo]'")
        click.echo(f"Wrote {wrote} to {self.folder}")
        if self.options["open_"]:
            script = self.folder / "open_in_paraview.py"
            show = f"pv.show(result, {time and self.frame.moment(time, 'The time')!r})\n"
            write_text(script, "\n".join([*self._script, show]))
            launch.run("paraview", [*launch.without_welcome(), f"--script={script.resolve()}"])

    def write_report(self, result: Reported, settings: dict[str, Any], folder: Path) -> None:
        meta = click.get_current_context().meta
        in_use = (
            f"{n.replace('_', ' ')}: {_brief(v)}"
            for n, v in settings.items()
            if v not in (None, ()) and n != "pictures"
        )
        about = {
            ASSUMED: list(meta.get(WARNINGS, ())) or ["Nothing."],
            SETTINGS: ["; ".join(in_use)],
            AGAIN: [_command(meta.get(ARGUMENTS, []))],
        }
        about |= {READ: self._read} if self._read else {}
        privacy = self.options.get("minimum_size") or 5, bool(self.options.get("show_events"))
        write_text(folder / "report.html", result._page(*privacy, about))


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_brief, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _command(arguments: list[str]) -> str:
    """Without the basemap's URL, which may hold a key."""
    words = (re.sub(r"(?is)https?://.*", "URL", word) for word in arguments)
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["topohotspots", *words])


def settings_of(*jobs: Analysis) -> dict[str, Any]:
    """Without the basemap's URL, which may hold a key."""
    return {n: getattr(job, n) for job in jobs for n in job.settings() if n != "basemap_url"}


def print_rows(table: pd.DataFrame, most: int) -> None:
    if 0 < len(table) <= most:
        click.echo(table.to_string(index=False))


def _properties(job: Analysis, frame: Frame) -> Iterator[tuple[str, Any]]:
    """The settings that are not at their default, as ParaView takes them."""
    for name, setting in job.settings().items():
        if (value := getattr(job, name)) == setting.default:
            continue
        if isinstance(setting, kinds.Quantity):
            timed = name in ("temporal_bandwidth", "time_step", "max_duration")
            value = (frame.duration if timed else frame.length)(value, setting.words)
        elif isinstance(setting, kinds.File):
            value = str(Path(value).expanduser().resolve())
        elif isinstance(setting, kinds.Files):
            value = [str(Path(file).expanduser().resolve()) for file in value]
        elif isinstance(setting, kinds.FieldArray):
            value = value[0]
        elif isinstance(setting, kinds.OptionalNumber):
            value = repr(value)
        elif isinstance(value, dict):
            value = [number for pair in value.items() for number in pair]
        yield setting.vtk_name, value
