"""Writing a stream's field: every so often, and at the steps where something happens."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.support import warn
from ...datasets.extraction import cells_of
from ...datasets.files import write_figure
from ...datasets.partitioned_files import write_partitioned
from ...drawing.shapes import flush
from ...drawing.to_matplotlib import to_figure
from ...jobs.tracking.analysis.chronicle import LOOKING_FORWARD, latest_events, leading_to
from ...jobs.tracking.analysis.stream import Moment, TrackStream
from ...jobs.tracking.in_space import step_in_space
from ...methods.tracking.history import Table
from ..reeb_tracking import ReebTracking
from .extracts import surfaces_on_first_rank
from .options import FIELD, Guard, Writing, is_due
from .recorder import looking_at

_STEPS_AROUND, _MOST_TOLD = 40, 3


@dataclass
class _Kept:
    """A step that may yet be wanted."""

    cycle: int
    data: Any
    moment: Moment
    is_due: bool
    written: set[int] | None = None
    """The hotspots that its extract has, if there is one."""
    concerned: set[int] = field(default_factory=set)


class Triggers:
    """A step is written once its ids are settled, so until then it is kept as a copy."""

    def __init__(self, tracking: ReebTracking, options: Writing, guard: Guard) -> None:
        self._tracking, self._options, self._guard = tracking, options, guard
        self._kept: dict[int, _Kept] = {}
        self._begins: int | None = None

    def take(self, stream: TrackStream, cycle: int) -> None:
        options, tracker, step = self._options, stream.tracker, stream.last.step
        self._begins = min(step, step if self._begins is None else self._begins)
        self._kept = {own: kept for own, kept in self._kept.items() if own < step}
        is_wanted = is_due(cycle, options.field_every)
        self._kept[step] = now = _Kept(cycle, self._tracking.taken, stream.last, is_wanted)
        try:
            self._write(stream, False)
        finally:
            waits = tracker.longest * bool(set(options.extract_on) & set(LOOKING_FORWARD))
            first = (
                tracker.settled - waits - options.keep_before if options.extract_on else step + 1
            )
            self._kept = {s: kept for s, kept in self._kept.items() if s >= first or kept.is_due}
            if step in self._kept:
                now.data = now.data.NewInstance()
                now.data.DeepCopy(self._tracking.taken)

    def finish(self, stream: TrackStream) -> None:
        self._write(stream, True)
        self._kept = {}

    def _write(self, stream: TrackStream, ended: bool) -> None:
        end = stream.count if ended else stream.tracker.settled
        happened = self._choose(stream, ended, end) if self._options.extract_on else {}
        for step, kept in self._kept.items():
            whole = self._options.extract == FIELD
            is_new = bool(kept.concerned) and kept.written is None
            if (kept.is_due and step < end) or (whole and is_new):
                self._write_field(stream, kept, "hotspots", None)
                kept.is_due, kept.written = False, set() if whole else kept.written
            if not whole and kept.concerned != (kept.written or set()):
                self._write_field(stream, kept, "extracted", sorted(kept.concerned))
                kept.written = set(kept.concerned)
            if step in happened and self._tracking.job.settings.pictures:
                self._draw(stream, kept, end, happened[step])

    def _choose(self, stream: TrackStream, ended: bool, end: int) -> dict[int, Table]:
        """Notes the hotspots that are wanted of each step, and gives the events by step."""
        options, events, sign = self._options, latest_events(stream, ended), self._tracking.job.sign
        chosen = np.isin(events["kind"], options.extract_on)
        chosen &= events["size"] >= options.extract_size
        if options.extract_peak is not None:
            chosen &= sign * events["peak"] >= sign * options.extract_peak
        happened = {
            step: {name: of[chosen & (events["step"] == step)] for name, of in events.items()}
            for step in np.unique(events["step"][chosen]).tolist()
        }
        for step, own in happened.items():
            first, before = max(step - options.keep_before, 0), self._begins or 0
            for earlier, ids in leading_to(stream, own["node_id"], first, step + 1).items():
                if earlier in self._kept:
                    # A field is wanted even where those hotspots are not yet born.
                    self._kept[earlier].concerned |= ids or (
                        {-1} if options.extract == FIELD else ids
                    )
            if first < before:
                warn(
                    f"An event at time {stream.history.times[step]:g} wants steps from before the "
                    "restart. Their fields are there only if the earlier run wrote them."
                )
        return happened

    def _write_field(self, stream: TrackStream, kept: _Kept, stem: str, ids: Any) -> None:
        with self._guard(stream.comm):
            data = self._tracking.step_of(kept.data).field.labelled(stream.ids(kept.moment))
            file = self._options.out / f"{stem}_{kept.cycle:06}.vtpd"
            time = stream.history.times[kept.moment.step]
            write_partitioned(file, cells_of(data, ids) if ids else data, time, stream.comm)

    def _draw(self, stream: TrackStream, kept: _Kept, end: int, events: Table) -> None:
        """The step, beside the timeline that led to it. All other hotspots fade."""
        with self._guard(stream.comm):
            job, own = self._tracking.job, self._tracking.step_of(kept.data)
            moment = kept.moment._replace(values=own.values())
            if is_solid := moment.labels.domain.dimension == 3:
                surfaces = surfaces_on_first_rank(own, stream.ids(moment), job.sign)
                room = own.field.bounds
            job, step = looking_at(job, stream, moment, end, _STEPS_AROUND)
            if not stream.comm.is_root:
                return
            job = job.with_settings(highlight=np.unique(events["hotspot_id"]).tolist())
            pair = flush(*job.draw(("map", "timeline"), step))
            if is_solid:
                pair = [step_in_space(job, step, surfaces, room), job.picture("timeline", step)]
            figure = to_figure([list(pair)])
            figure.text(0.99, 0.995, _in_words(events), ha="right", va="top", weight="bold")
            write_figure(
                self._options.out / f"event_{kept.cycle:06}.{self._options.format}", figure
            )


def _in_words(events: Table) -> str:
    told = [f"{kind} of hotspot {id_}" for kind, id_ in zip(events["kind"], events["hotspot_id"])]
    more = f", and {len(told) - _MOST_TOLD} more" * (len(told) > _MOST_TOLD)
    return f"{', '.join(told[:_MOST_TOLD])}{more}".capitalize()
