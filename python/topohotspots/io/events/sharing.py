"""Reading events in parts, with the choices that one reading of them all would make."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.parallel.communicator import Communicator
from ...core.support import TopoHotspotsError, collected_warnings, warn
from .batch import Batch


def _head(batch: Batch) -> Batch:
    kinds = {"category": object, "wanted": bool}
    return replace(batch, columns={r: np.zeros(0, kinds.get(r, float)) for r in batch.columns})


def _agree(heads: list[Batch]) -> bool:
    choices = {(h.source, h.degrees, h.unit, h.dated, h.order, h.notes) for h in heads}
    return len(choices) == len({head.source for head in heads})


def read_in_parts(
    comm: Communicator, read_part: Callable[[], list[Batch]], whole: Callable[[], list[Batch]]
) -> list[Batch]:
    """The batches of all ranks in order, with rows only in this rank's own.

    A part may hold too little to tell, say, the order of day and month. If one fails or the parts
    disagree, all ranks call ``whole``, which gives everything to one of them.
    """
    batches: list[Batch] | None
    with collected_warnings() as messages:
        try:
            batches = read_part()
        except TopoHotspotsError:
            batches = None
    heads = comm.all(None if batches is None else list(map(_head, batches)))
    if None in heads or not _agree([head for part in heads for head in part or ()]):
        batches, messages = whole(), []
        heads = comm.all(list(map(_head, batches)))
    for message in messages:
        warn(message)
    heads[comm.rank] = batches
    return [batch for part in heads for batch in part or ()]
