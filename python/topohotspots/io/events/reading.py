"""From files or tables to events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.events import Events
from ...core.geo.frame import Frame
from ...core.geo.projection import Projection
from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, TopoHotspotsError
from ..tables.opening import is_several, matching_files, open_tables
from ..tables.satscan import CASES
from ..tables.table import FileFormat, Table
from ..values.text import categorize
from ..values.times import AmbiguousDatesError
from .batch import Batch, read_batch
from .choice import ColumnChoice
from .conditions import RowTest, parse_conditions
from .place_columns import names_a_place
from .roles import assign_roles
from .selection import Selection
from .sharing import read_in_parts


def column_names(given: Any, form: FileFormat) -> list[str]:
    recognize = partial(names_a_place, choice=ColumnChoice())
    return next((table.names for table in open_tables(given, form, recognize, peek=True)), [])


def read_events(
    given: Any,
    form: FileFormat,
    choice: ColumnChoice,
    selection: Selection,
    comm: Communicator = SERIAL,
) -> Events:
    items = given if isinstance(given, list | tuple) else [given]
    alone = len(items) == 1 and not selection.categories and not is_several(items[0])
    read = partial(_read_batches, form, choice, parse_conditions(selection.where), alone)
    if comm.size == 1:
        return to_events(read(given), selection)
    files = [file for path in given for file in matching_files(path)]
    if any(file.suffix.lower() == CASES for file in files):  # They need each other.
        whole = partial(read, files * comm.is_root)
        return to_events(read_in_parts(comm, whole, whole), selection, comm=comm)
    paths, part = files[comm.share(len(files))], (0, 1)
    if 0 < len(files) < comm.size:
        # Ranks share a file by its rows.
        file_of = [rank * len(files) // comm.size for rank in range(comm.size)]
        index = file_of[comm.rank]
        paths, part = [files[index]], (comm.rank - file_of.index(index), file_of.count(index))
    batches = read_in_parts(comm, lambda: read(paths, part), lambda: read(files * comm.is_root))
    return to_events(batches, selection, comm=comm)


def _read_batches(
    form: FileFormat,
    choice: ColumnChoice,
    conditions: Sequence[RowTest],
    alone: bool,
    given: Any,
    part: tuple[int, int] = (0, 1),
) -> list[Batch]:
    def read(table: Table, choice: ColumnChoice) -> Batch:
        return read_batch(table, roles[table], choice, conditions)

    items: list[Batch | Table] = []
    roles: dict[Table, dict[str, str]] = {}
    for table in open_tables(given, form, partial(names_a_place, choice=choice)):
        # Each file of an archive may hold one category.
        roles[table] = assign_roles(table, choice, alone and not table.has_siblings)
        try:
            items += [read(table, choice)] if table.keep_part(*part) else []
            del roles[table]
        except AmbiguousDatesError:
            items.append(table)
    # A file of the first twelve days of a month takes its order of day and month from the others.
    orders = {item.order for item in items if isinstance(item, Batch)} - {None}
    settled = replace(choice, date_order=orders.pop() if len(orders) == 1 else None)
    return [item if isinstance(item, Batch) else read(item, settled) for item in items]


def _joined(batches: Sequence[Batch]) -> dict[str, Array]:
    first = batches[0]
    for other in batches[1:]:
        aspects = {
            "coordinates": (first.degrees, first.unit) != (other.degrees, other.unit),
            "times": ("time" in first.columns, first.dated)
            != ("time" in other.columns, other.dated),
            "weights": ("weight" in first.columns) != ("weight" in other.columns),
        }
        for aspect, differs in aspects.items():
            if differs:
                raise TopoHotspotsError(
                    f"{first.source} and {other.source} have different kinds of {aspect}. "
                    "Export them alike, or read them one by one."
                )
    if len(batches) == 1:
        return dict(first.columns)
    # Other ranks' batches have no rows here, and are no reason to copy millions of particles.
    filled = [batch.columns for batch in batches if len(batch.columns["x"])]
    is_only = len(filled) == 1 and all(b.columns.keys() <= filled[0].keys() for b in batches)
    if is_only and "category" not in filled[0]:
        return dict(filled[0])

    def column(batch: Batch, role: str) -> Array:
        blank = np.full(len(batch.columns["x"]), np.nan if role == "z" else None)
        values = batch.columns.get(role, blank)
        return np.asarray(values, object) if role == "category" else values

    roles = {role for batch in batches for role in batch.columns}
    return {role: np.concatenate([column(batch, role) for batch in batches]) for role in roles}


def to_events(
    batches: Sequence[Batch],
    selection: Selection,
    known: Frame | None = None,
    comm: Communicator = SERIAL,
) -> Events:
    """``known`` is what a data set already says of its coordinates."""
    if not batches:
        raise TopoHotspotsError("No file was given. Choose a file of events.")
    first, columns, known = batches[0], _joined(batches), known or Frame()
    x, y = columns["x"], columns["y"]
    keep = selection.by_place(x, y, first.degrees, comm)
    # The other selections leave the centre alone, so that their maps lie on one another.
    projection = Projection.around(x[keep], y[keep], comm) if first.degrees else known.projection
    frame = Frame(first.unit or known.length_unit, projection, first.dated)
    names: tuple[str, ...] = ()
    if "category" in columns:
        what = f"The column {first.roles.get('category')!r}"
        columns["category"], names = categorize(columns["category"], what, comm)
    by_time = selection.by_time(columns.get("time"), frame, comm)
    by_category = selection.by_category(columns.get("category"), names)
    for wanted in (by_time, by_category, columns.pop("wanted", True)):
        keep = keep if wanted is True else keep & wanted
    rows, kept = comm.total(np.array([len(keep), np.count_nonzero(keep)])).tolist()
    if not kept:
        raise TopoHotspotsError("No event meets all that was selected. Loosen the selection.")
    if left_out := rows - kept:
        columns = {role: column[keep] for role, column in columns.items()}
        if names:
            used = np.unique(comm.joined(np.unique(columns["category"])))
            columns["category"] = np.searchsorted(used, columns["category"])
            names = tuple(names[code] for code in used)
    if first.degrees and projection:
        columns["x"], columns["y"] = projection.forward(columns["x"], columns["y"])
    skipped = sum(batch.skipped for batch in batches)
    counts = [
        f"{kept:,}",
        f"{skipped:,} rows skipped" * bool(skipped),
        f"{left_out:,} not selected" * bool(left_out),
    ]
    notes = [f"Events: {'; '.join(filter(None, counts))}"]
    sources = dict.fromkeys(batch.source for batch in batches)
    notes += [f"Files: {', '.join(sources)}"] * (len(sources) > 1)
    notes += dict.fromkeys(note for batch in batches for note in batch.notes)
    return Events(
        **columns,
        categories=names,
        frame=frame,
        skipped=skipped,
        columns=first.roles,
        notes=tuple(notes),
        comm=comm,
        reasons=first.reasons,
        lifted=False,
    )
