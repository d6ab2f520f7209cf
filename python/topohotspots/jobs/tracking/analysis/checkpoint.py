"""A stream's history in files, from which a restarted run goes on."""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.grids.domain import Domain
from ....core.grids.runs import Runs
from ....core.parallel.communicator import Communicator
from ....core.support import Array, TopoHotspotsError
from ....io.checkpoints import AFRESH, Archive, warn_not_saved, write_archive
from ....io.files import remove_scratch
from ....methods.tracking.history import NO_NODES, History, Table
from ....methods.tracking.labelling import StepLabels

if TYPE_CHECKING:
    from .stream import StreamStep

_SEALED_STEPS = 128
_BASIC = "times", "levels", "counts", "edges", "shared", *NO_NODES


class Held(NamedTuple):
    """A recent step."""

    labels: StepLabels
    cells: int
    """The stamp of its mesh, which stays while the points only move."""


class TrackingCheckpoint:
    """One file holds the latest labels and steps, and names the files of the earlier steps.

    Those never change, so a save takes the same time however long the run has been. Links and ids
    are not saved, as they follow from the history.
    """

    def __init__(self, folder: str, comm: Communicator) -> None:
        self._file, self._comm = Path(folder).expanduser() / "tracking.npz", comm
        self._sealed: list[tuple[str, int]] = []
        self._bounds, self._moves, self._tidy = np.zeros(0), False, True

    def changed_from(self, step: int) -> None:
        sealed = [(name, end) for name, end in self._sealed if end <= step]
        self._sealed, self._tidy = sealed, self._tidy and sealed == self._sealed

    def restore(self, history: History, domain: Domain, field: StreamStep) -> dict[int, Held]:
        """The labels of the last steps fit only the same cells, cut in the same way."""
        comm, cells, self._bounds = self._comm, field.stamp.cells, domain.bounds
        mesh = domain.bounds, cells, field.layout, comm.all(len(domain))
        parts, labels = self._load(*mesh) if comm.is_root else ([], {})
        for columns in comm.all(parts)[0]:
            history.extend(columns)
        by_rank = {rank: {s: of[rank] for s, of in labels.items()} for rank in range(comm.size)}
        own = comm.swap(by_rank if comm.is_root else {})[0]
        return {step: Held(StepLabels(domain, Runs(*runs)), cells) for step, runs in own.items()}

    def _load(
        self, bounds: Array, cells: int, layout: str, sizes: list[int]
    ) -> tuple[list[Table], dict[int, list[Array]]]:
        remove_scratch(self._file.parent)
        if not self._file.exists():
            return [], {}
        state = Archive(self._file)
        self._moves = bool(state.get("moves", False))
        moved = self._moves or cells in state.get("cells", ())
        if not (moved or np.allclose(state["bounds"], bounds, rtol=1e-9, atol=0)):
            raise TopoHotspotsError(f"The checkpoint {self._file} is of another mesh. {AFRESH}")
        names = state["sealed"].tolist()
        files = [*(Archive(self._file.with_name(Path(name).name)) for name in names), state]
        ends = np.cumsum([len(file["times"]) for file in files]).tolist()
        self._sealed, parts = list(zip(names, ends)), list(map(_columns, files))
        _fill_in_overlaps(parts)
        runs = np.split(state["runs"], state["run_ends"][:-1])
        if state["format_version"] == 1:
            fits = str(state["layout"]) == layout
            return parts, {ends[-1] - 1: list(map(_runs_of_format_1, runs))} if fits else {}
        held = zip(state["held"].tolist(), state["cells"], state["sizes"])
        return parts, {
            step: [own.T for own in runs[index * len(sizes) :][: len(sizes)]]
            for index, (step, stamp, counts) in enumerate(held)
            if stamp == cells and counts.tolist() == sizes
        }

    def save(self, history: History, held: Mapping[int, Held]) -> None:
        bounds = held[max(held)].labels.domain.bounds
        self._moves |= not np.allclose(bounds, self._bounds, rtol=1e-9, atol=0)
        own = [(len(domain), np.column_stack(runs)) for (domain, runs), _ in held.values()]
        if not (shares := list(self._comm.swap({0: own}).values())):
            return
        sizes, runs = zip(*(row for of_step in zip(*shares) for row in of_step))
        labels = {"held": np.array(list(held)), "cells": np.array([h.cells for h in held.values()])}
        labels |= {"sizes": np.reshape(sizes, (len(held), -1)), "runs": np.concatenate(runs)}
        labels |= {"run_ends": np.cumsum(list(map(len, runs))), "moves": np.array(self._moves)}
        try:
            self._save(history, labels | {"bounds": bounds})
        except TopoHotspotsError as error:
            warn_not_saved(error)

    def _save(self, history: History, about: Table) -> None:
        sealed, first = list(self._sealed), self._sealed[-1][1] if self._sealed else 0
        if len(history) - first >= _SEALED_STEPS:
            name = f"graph-{uuid.uuid4().hex[:12]}.npz"
            write_archive(self._file.with_name(name), _stored(history.since(first)))
            sealed.append((name, first := len(history)))
        names = [name for name, _ in sealed]
        about |= {"sealed": np.array(names, str)}
        write_archive(self._file, _stored(history.since(first)) | about)
        if sealed != self._sealed or not self._tidy:
            kept = set(names)
            for file in self._file.parent.glob(f"graph-{'[0-9a-f]' * 12}.npz"):
                if file.name not in kept:
                    with contextlib.suppress(OSError):
                        file.unlink()
        self._sealed, self._tidy = sealed, True


def _stored(columns: Table) -> Table:
    """The names of further measures are the user's, so they cannot be those of files."""
    further = {name: column for name, column in columns.items() if name not in _BASIC}
    measures = np.reshape(list(further.values()), (len(further), len(columns["size"])))
    return {name: columns[name] for name in _BASIC} | {
        "measure_names": np.array(list(further), str),
        "measures": measures,
    }


def _columns(file: Archive) -> Table:
    if file["format_version"] == 1:
        unknown = {"integral": len(file["size"]), "shared": len(file["edges"])}
        return {
            n: file.get(n, np.full(unknown[n], np.nan)) if n in unknown else file[n] for n in _BASIC
        }
    return {n: file[n] for n in _BASIC} | dict(
        zip(file["measure_names"].tolist(), file["measures"])
    )


def _fill_in_overlaps(parts: list[Table]) -> None:
    """Format 1 lacks their sizes, and each of them was a link."""
    size = np.concatenate([part["size"] for part in parts])
    for part in parts:
        unknown = np.isnan(part["shared"])
        part["shared"][unknown] = size[part["edges"][unknown]].min(axis=1)


def _runs_of_format_1(rows: Array) -> Array:
    """It has a label from 1, or 0 outside, and a length."""
    label, length = rows.astype(np.int64).T
    return np.array([np.cumsum(length) - length, length, label - 1])[:, label > 0]
