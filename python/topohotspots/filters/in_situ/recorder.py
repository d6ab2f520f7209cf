"""A stream's tables, graph and pictures, as files."""

from __future__ import annotations

from ...core.parallel.communicator import SERIAL
from ...datasets.files import table_columns, write_dataset, write_figure
from ...drawing.shapes import flush
from ...drawing.to_matplotlib import to_figure
from ...io.files import GrowingCsv, write_csv
from ...jobs.tracking.analysis.chronicle import Chronicle
from ...jobs.tracking.analysis.replay import write_replay
from ...jobs.tracking.analysis.stream import Moment, TrackStream
from ...jobs.tracking.analysis.tracking import TrackingAnalysis
from ...jobs.tracking.datasets import graph_polydata, vtk_table
from ...methods.tracking.history import Table
from ...methods.tracking.tables import features_table, lifetimes_table
from .options import Guard, Writing

_RECENT_STEPS = 100
"""While the run lasts, pictures show so many."""
_SHORT_RUN, _GROWTH = 200, 1.1


def looking_at(
    job: TrackingAnalysis, stream: TrackStream, moment: Moment, end: int, steps: int | None
) -> tuple[TrackingAnalysis, int]:
    """A job that can draw the last ``steps`` before ``end``, and its number for the moment.

    All ranks take part, and then the first can draw alone.
    """
    first = 0 if steps is None else min(max(end - steps, 0), moment.step)
    # Without the steps that link into them, all of their hotspots would seem to be born.
    tracking = stream.tracking(start := max(first - stream.tracker.longest, 0), end, moment)
    job.connect(streamed=tracking).cached("base_map" if stream.comm.is_root else "footprint")
    if start < first and job.settings.zoom_start is None and job.settings.zoom_end is None:
        job = job.with_settings(zoom_start=float(tracking.graph.times[first - start]))
    job.look_together(moment.step - start)
    return job, moment.step - start


class Recorder:
    def __init__(self, job: TrackingAnalysis, options: Writing, guard: Guard) -> None:
        self._job, self._options, self._guard = job, options, guard
        self._chronicle: Chronicle | None = None
        self._tables: dict[str, GrowingCsv] = {}
        self._graph_steps = 0

    def write(self, stream: TrackStream, cycle: int, ended: bool = False) -> None:
        """Unless the run has ended, the cost does not grow with its length."""
        if stream.comm.is_root:
            if ended or not _SHORT_RUN < stream.count < _GROWTH * self._graph_steps:
                self._write_graph(stream)
            (self._write_tables if ended else self._extend_tables)(stream)
        if not self._job.settings.pictures:
            return
        drawn, steps = [], None if ended else _RECENT_STEPS
        with self._guard(stream.comm):
            job, step = looking_at(self._job, stream, stream.last, stream.count, steps)
            if stream.comm.is_root:
                *pair, peaks = job.draw(step=step)
                drawn = [*flush(*pair), peaks]
        for name, picture in zip(self._job.picture_names, drawn):
            with self._guard(SERIAL):
                file = self._options.out / f"{name}_{cycle:06}.{self._options.format}"
                write_figure(file, to_figure([[picture]]))

    def _write_graph(self, stream: TrackStream) -> None:
        self._graph_steps, tracking = stream.count, stream.tracking()
        with self._guard(SERIAL):
            write_dataset(self._options.out / "graph.vtp", graph_polydata(tracking))
        if self._options.surfaces:
            with self._guard(SERIAL):
                write_replay(self._options.out, tracking, stream.room)

    def _columns(self, name: str, table: Table, stream: TrackStream) -> Table:
        return table_columns(vtk_table(name, table, stream.frame))

    def _extend_tables(self, stream: TrackStream) -> None:
        chronicle, faults = self._chronicle, self._guard.faults
        if chronicle is None or chronicle.tracker is not stream.tracker:
            chronicle, self._tables = Chronicle(stream.tracker), {}
        self._chronicle = None
        for name, rows in chronicle.more(stream).items():
            final, tentative = (self._columns(name, table, stream) for table in rows)
            file = self._tables.setdefault(
                name, GrowingCsv(self._options.out / f"{name}.csv", [*final])
            )
            if file.names != [*final] and any(len(of["hotspot_id"]) for of in rows):
                return self._extend_tables(stream)  # A column is new, so they begin again.
            with self._guard(SERIAL):
                file.write(final, tentative)
        self._chronicle = chronicle if self._guard.faults == faults else None
        return None

    def _write_tables(self, stream: TrackStream) -> None:
        tracking = stream.tracking()
        tables = {"critical_nodes": tracking.critical_table(), "features": features_table(tracking)}
        for name, table in (tables | {"lifetimes": lifetimes_table(tracking)}).items():
            with self._guard(SERIAL):
                write_csv(self._options.out / f"{name}.csv", self._columns(name, table, stream))
        for file in self._tables.values():
            file.close()
        self._chronicle = None
