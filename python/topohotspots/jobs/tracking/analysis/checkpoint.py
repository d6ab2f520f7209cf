"""A stream's graph in files, from which a restarted run goes on."""

from __future__ import annotations

import contextlib
import uuid
from pathlib import Path

import numpy as np

from ....core.parallel.communicator import Communicator
from ....core.support import TopoHotspotsError
from ....core.support.arrays import Array, run_starts
from ....io.checkpoints import AFRESH, Archive, warn_not_saved, write_archive
from ....io.files import remove_scratch
from ....methods.tracking.tracker import COLUMNS, Tracker

_SEALED_STEPS = 128


class TrackingCheckpoint:
    """One file holds the labels and the latest steps, and names the files of the earlier ones.

    Those never change, so a save takes the same time however long the run has been.
    """

    def __init__(self, folder: str, comm: Communicator) -> None:
        self._file, self._comm = Path(folder).expanduser() / "tracking.npz", comm
        self._sealed: list[tuple[str, int]] = []

    def restore(self, tracker: Tracker, layout: str) -> None:
        """``layout`` tells how the mesh is cut; the labels fit no other."""
        comm = self._comm
        state = comm.first(self._load(tracker) if comm.is_root else None)
        if state is None:
            return
        parts, saved_layout, runs = state
        for columns in parts:
            tracker.extend(columns)
        tracker.unchanged, tracker.labels = len(tracker), None
        if saved_layout == layout:
            tracker.labels = np.repeat(*runs[comm.rank].T).astype(np.int32)

    def _load(self, tracker: Tracker) -> tuple[list[dict[str, Array]], str, list[Array]] | None:
        remove_scratch(self._file.parent)
        if not self._file.exists():
            return None
        state = Archive(self._file)
        if not np.allclose(state["bounds"], tracker.domain.bounds, rtol=1e-9, atol=0):
            raise TopoHotspotsError(f"The checkpoint {self._file} is of another mesh. {AFRESH}")
        names = state["sealed"].tolist()
        files = [*(Archive(self._file.with_name(Path(name).name)) for name in names), state]
        self._sealed = list(zip(names, np.cumsum([len(file["times"]) for file in files])))
        for file in files:  # The column is optional in format 1.
            file.setdefault("integral", np.full(len(file["size"]), np.nan))
        parts = [{name: file[name] for name in COLUMNS} for file in files]
        return parts, str(state["layout"]), np.split(state["runs"], state["run_ends"][:-1])

    def save(self, tracker: Tracker, layout: str) -> None:
        assert tracker.labels is not None
        starts = run_starts(tracker.labels)
        local = np.column_stack(
            [tracker.labels[starts], np.diff(np.r_[starts, len(tracker.labels)])]
        )
        if runs := list(self._comm.swap({0: local}).values()):
            try:
                self._save(tracker, layout, runs)
            except TopoHotspotsError as error:
                warn_not_saved(error)

    def _save(self, tracker: Tracker, layout: str, runs: list[Array]) -> None:
        sealed = [(name, end) for name, end in self._sealed if end <= tracker.unchanged]
        first = sealed[-1][1] if sealed else 0
        if len(tracker) - first >= _SEALED_STEPS:
            name = f"graph-{uuid.uuid4().hex[:12]}.npz"
            write_archive(self._file.with_name(name), tracker.since(first))
            sealed.append((name, first := len(tracker)))
        names = [name for name, _ in sealed]
        labels = {"runs": np.concatenate(runs), "run_ends": np.cumsum(list(map(len, runs)))}
        about = {"sealed": np.array(names, str), "layout": layout, "bounds": tracker.domain.bounds}
        write_archive(self._file, tracker.since(first) | labels | about)
        if sealed != self._sealed:
            for file in self._file.parent.glob(f"graph-{'[0-9a-f]' * 12}.npz"):
                if file.name not in names:
                    with contextlib.suppress(OSError):
                        file.unlink()
        self._sealed, tracker.unchanged = sealed, len(tracker)
