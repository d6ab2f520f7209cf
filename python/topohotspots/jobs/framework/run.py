"""One run of a command: its options, its files, and the same job as a ParaView script."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from ...core.geo.frame import Frame
from ...core.support import pd, warn
from ...io.files import write_json, write_text
from ...io.geotiff import can_write
from .keywords import PARAVIEW_ONLY
from .recipe import MAIN, Recipe, Source, absolute
from .result import AGAIN, ASSUMED, READ, SETTINGS, Result
from .settings import (
    Duration,
    FieldArray,
    File,
    Files,
    Flag,
    Integer,
    OptionalNumber,
    Quantity,
    Settings,
    Time,
)
from .steps import Analysis

A = TypeVar("A", bound=Analysis[Any])
S = TypeVar("S", bound=Settings)
SCRIPT = "open_in_paraview.py"
_SCRIPT_HEAD = """# Run with: topohotspots paraview --script=open_in_paraview.py
from paraview.simple import *
from topohotspots import pv
"""


class ReportOptions(Settings):
    withhold_under = Integer(5, minimum=1).about(
        "The report withholds counts above 0 and under this."
    )
    show_events = Flag(False).about(
        "Draw the events themselves in the report. It may then identify people."
    )


class TimeOptions(Settings):
    time = Time().about("The date or time on the map. Unset, that of the highest value.")


@dataclass
class Run:
    options: dict[str, Any]
    """Those that were given, less those that a job has taken."""
    recorded: dict[str, Any]
    """The same, as summary.json keeps them."""
    files: Sequence[Path]
    folder: Path
    say: Callable[[str], None]
    line: str
    """The command as it was typed."""
    warnings: list[str]
    opens: bool = False
    """Whether ParaView is to show the result."""
    check: Callable[[dict[str, Any]], None] | None = None
    """Gets the summary, if an earlier run is repeated."""

    def __post_init__(self) -> None:
        self.frame, self.formats = Frame(), sorted({"png", *self.options.get("formats", ())})
        self.recipe = Recipe(Source.files(MAIN, list(self.files)))
        self._script, self._read = [_SCRIPT_HEAD], list[str]()
        self.unlisted = {*PARAVIEW_ONLY, "cache_size"}
        """Settings that the report's last section leaves out."""
        report = self.checked(ReportOptions)
        self._privacy = report.withhold_under, report.show_events

    def checked(self, kind: type[S]) -> S:
        return kind(self.options.get)

    def given(self, kind: type[Settings]) -> dict[str, Any]:
        return {name: self.options[name] for name in kind.declared() if name in self.options}

    def take(self, analysis: type[A], **others: Any) -> A:
        """A job whose options no later job gets."""
        job = self.job(analysis, **others)
        for name in analysis.declared():
            self.options.pop(name, None)
        return job

    def job(self, analysis: type[A], **defaults: Any) -> A:
        return analysis(**defaults | self.given(analysis.settings_type))

    def note(self, job: Analysis[Any], **facts: Any) -> None:
        """Record a job that leads up to the result."""
        job.warn_of_idle()
        self.recipe += Recipe.of(job, **facts)

    def read_notes(self, notes: list[str]) -> None:
        self._read = notes
        self.say("\n".join(notes))

    def print_rows(self, table: pd.DataFrame, most: int) -> None:
        if 0 < len(table) <= most:
            self.say(table.to_string(index=False))

    def in_paraview(self, variable: str, proxy: str, job: Analysis[Any], **inputs: str) -> None:
        """Add a filter with the job's settings to the script that --open runs."""
        if self.opens:
            arguments = [f"{port}={source}" for port, source in inputs.items()]
            arguments += [f"{name}={value!a}" for name, value in _properties(job, self.frame)]
            self._make(variable, f"{proxy}({', '.join(arguments)})")

    def open_file(self, variable: str, file: Path) -> None:
        self._make(variable, f"OpenDataFile({str(file.resolve())!a})")

    def _make(self, variable: str, call: str) -> None:
        self._script += [f"{variable} = {call}", f"{variable}.UpdatePipeline()"]

    def finish(
        self, result: Result[Any], proxy: str, found: Mapping[str, Any] = {}, **inputs: str
    ) -> None:
        """Write all files. ``proxy`` is the result's filter, and ``inputs`` are its sources."""
        time = self.options.get("time")
        if time is not None and result._job.times is None:
            warn("`time` has no effect, as the map has no time steps. Leave it out.")
            time = None
        result._save(self.folder, self.formats, time)
        recipe = result._recipe(self.recipe) + Recipe(facts=found)
        summary = result._summary(replace(recipe, options=self.recorded))
        write_json(self.folder / "summary.json", summary)
        if self.check:
            self.check(summary)
        self.write_report(result, recipe, self.folder)
        self.say(f"Wrote report.html, pictures, tables and summary.json to {self.folder}")
        if self.opens:
            self.in_paraview("result", proxy, result._job, **inputs)
            show = f"pv.show(result, {time and self.frame.moment(time, 'The time')!r})\n"
            write_text(self.folder / SCRIPT, "\n".join([*self._script, show]))

    def write_report(self, result: Result[Any], recipe: Recipe, folder: Path) -> None:
        in_use = (
            f"{name.replace('_', ' ')}: {_brief(value)}"
            for name, value in recipe.settings.items()
            if value not in (None, ()) and name not in self.unlisted
        )
        about = {
            ASSUMED: self.warnings or ["Nothing."],
            SETTINGS: ["; ".join(in_use)],
            AGAIN: [self.line],
        }
        about |= {READ: self._read} if self._read else {}
        write_text(folder / "report.html", result._page(*self._privacy, about))

    def offer_geotiff(self) -> None:
        if self.frame.projection and not can_write():
            self.say("For GeoTIFF files too, install the extra: pip install 'topohotspots[geo]'")


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_brief, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _properties(job: Analysis[Any], frame: Frame) -> Iterator[tuple[str, Any]]:
    """The settings that are not at their default, as ParaView takes them."""
    for name, value in job.chosen().items():
        if isinstance(setting := job.declared()[name], Quantity):
            measure = frame.duration if isinstance(setting, Duration) else frame.length
            value = measure(value, setting.words)
        elif isinstance(setting, File | Files):
            value = absolute(value)
        elif isinstance(setting, FieldArray):
            value = value[0]
        elif isinstance(setting, OptionalNumber):
            value = repr(value)
        elif isinstance(value, dict):
            value = [number for pair in value.items() for number in pair]
        yield setting.vtk_name, value
