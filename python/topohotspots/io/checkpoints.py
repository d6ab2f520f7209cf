"""What a stream has seen, in files from which a restarted run goes on."""

from __future__ import annotations

import contextlib
import uuid
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array, run_starts
from ..core.communicator import Communicator
from ..core.density.window import Window
from ..core.errors import TopoHotspotsError, warn
from ..core.frame import Frame
from ..core.projection import Projection
from ..core.tracking.tracker import COLUMNS, Tracker
from .files import remove_scratch, replacing

FORMAT_VERSION = 1
_SEALED_STEPS = 128
_AFRESH = "Choose another checkpoint folder to start afresh."


def _write(file: Path, arrays: Mapping[str, Any]) -> None:
    with replacing(file) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, **arrays)


class _Arrays(dict[str, Array]):
    def __init__(self, file: Path) -> None:
        self._file = file
        try:
            with file.open("rb") as raw, np.load(raw, allow_pickle=False) as archive:
                super().__init__(archive)
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise self._damaged(getattr(error, "strerror", None) or "it is damaged") from None
        if self["format_version"] > FORMAT_VERSION:
            raise TopoHotspotsError(
                f"The checkpoint {file} has format {self['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade TopoHotspots."
            )

    def __missing__(self, name: str) -> Array:
        raise self._damaged(f"it has no {name}")

    def _damaged(self, cause: str) -> TopoHotspotsError:
        return TopoHotspotsError(f"Cannot read the checkpoint {self._file}: {cause}. {_AFRESH}")


def _not_saved(error: TopoHotspotsError) -> None:
    warn(f"The run goes on, but the checkpoint stays as it was. {error}")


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
        state = _Arrays(self._file)
        if not np.allclose(state["bounds"], tracker.domain.bounds, rtol=1e-9, atol=0):
            raise TopoHotspotsError(f"The checkpoint {self._file} is of another mesh. {_AFRESH}")
        names = state["sealed"].tolist()
        files = [*(_Arrays(self._file.with_name(Path(name).name)) for name in names), state]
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
                _not_saved(error)

    def _save(self, tracker: Tracker, layout: str, runs: list[Array]) -> None:
        sealed = [(name, end) for name, end in self._sealed if end <= tracker.unchanged]
        first = sealed[-1][1] if sealed else 0
        if len(tracker) - first >= _SEALED_STEPS:
            name = f"graph-{uuid.uuid4().hex[:12]}.npz"
            _write(self._file.with_name(name), tracker.since(first))
            sealed.append((name, first := len(tracker)))
        names = [name for name, _ in sealed]
        labels = {"runs": np.concatenate(runs), "run_ends": np.cumsum(list(map(len, runs)))}
        about = {"sealed": np.array(names, str), "layout": layout, "bounds": tracker.domain.bounds}
        _write(self._file, tracker.since(first) | labels | about)
        if sealed != self._sealed:
            for file in self._file.parent.glob(f"graph-{'[0-9a-f]' * 12}.npz"):
                if file.name not in names:
                    with contextlib.suppress(OSError):
                        file.unlink()
        self._sealed, tracker.unchanged = sealed, len(tracker)


def _window_file(folder: str) -> Path:
    return Path(folder).expanduser() / "events.npz"


def load_window(folder: str, comm: Communicator) -> Window:
    file = _window_file(folder)
    state = _Arrays(file) if comm.is_root and file.exists() else None
    parcels = {}
    if state is not None:
        unit, projection, dated = state["frame"].tolist()
        frame = Frame(unit, Projection.parse(projection), dated == "True")
        about: Any = tuple(state["categories"].tolist()), frame, *state["times"].tolist()
        rows = np.array_split(state["rows"], comm.size)
        parcels = {rank: Window(part, *about) for rank, part in enumerate(rows)}
    return comm.swap(parcels).get(0, Window())


def save_window(folder: str, window: Window, comm: Communicator) -> None:
    if rows := list(comm.swap({0: window.rows}).values()):
        frame = window.frame
        arrays = {
            "rows": np.concatenate(rows),
            "categories": np.array(window.categories, str),
            "frame": np.array([frame.length_unit, str(frame.projection or ""), str(frame.dated)]),
            "times": np.array([window.start, window.known_from]),
        }
        try:
            _write(_window_file(folder), arrays)
        except TopoHotspotsError as error:
            _not_saved(error)
