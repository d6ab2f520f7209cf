"""Runs a filter on the first rank alone: its inputs go there, and its labels come back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ...core.parallel.communicator import Communicator
from ...core.support import TopoHotspotsError
from ...datasets.arrays import from_array, shallow_copy
from ...datasets.block_choice import BlockChoice
from ...datasets.blocks import is_amr, is_composite, with_blocks
from ...datasets.contents import CELL, FIELD, POINT, Contents, active_of, arrays_of
from ...datasets.merging import Merged, gather, pack, unpack
from ...io.inputs import Wanted

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class _Gathered:
    version: tuple[int, ...]
    needed: Sequence[Wanted] | None
    choice: BlockChoice
    merged: Merged
    """Empty on all ranks but the first."""
    ranks: list[int]
    """Who holds each of the merged blocks."""


class Gatherer:
    def __init__(self) -> None:
        self._ports: dict[int, _Gathered] = {}
        self.needed: Sequence[Wanted] | None = None
        """The arrays without which a block of the first input is left out. None takes all."""

    def clear(self) -> None:
        self._ports.clear()

    def whole(self, port: int, data: Any, comm: Communicator) -> Any:
        """All ranks give their ``data``, and the first gets all of it."""
        if comm.size == 1 and not is_composite(data):
            self._ports.pop(port, None)
            return data
        version = data.GetMTime(), data.GetUpdateTime()
        needed, known = None if port else self.needed, self._ports.pop(port, None)
        if comm.any(known is None or known.version != version):
            known = None
        if known is None or known.needed != needed:
            choice = BlockChoice.of(data, needed, comm)
            if known is None or comm.any(choice.counts != known.choice.counts):
                merged, ranks = gather(choice.taken, comm, is_amr(data))
            else:
                merged, ranks = known.merged, known.ranks
            known = _Gathered(version, needed, choice, merged, ranks)
        self._ports[port] = known
        known.choice.warn()
        return known.merged.data

    def everywhere(self, port: int, data: Any, comm: Communicator) -> Any:
        """All ranks give their ``data``, and all get all of it."""
        whole = self.whole(port, data, comm)
        packed = comm.first(pack(whole) if comm.is_root else None)
        return whole if comm.is_root else unpack(*packed)

    def last(self, port: int) -> Any:
        """For what ParaView asks of the first rank alone."""
        if port not in self._ports:
            raise TopoHotspotsError("The input has not been gathered yet. Update the pipeline.")
        return self._ports[port].merged.data

    def scatter(self, result: Any, comm: Communicator) -> Any:
        """This rank's input, with the arrays that ``result`` has added to the whole."""
        if (gathered := self._ports.get(0)) is None:
            return result
        parcels: dict[int, list[Contents]] = {}
        for rank, rows in zip(gathered.ranks, gathered.merged.rows):
            arrays = {}
            for side in (POINT, CELL, FIELD):
                given = arrays_of(gathered.merged.data, side)
                arrays[side] = {
                    name: from_array(array)[rows.get(side, slice(None))]
                    for name, array in arrays_of(result, side).items()
                    if array is not given.get(name)
                }
            parcels.setdefault(rank, []).append(Contents(arrays, active_of(result)))
        added = comm.swap(parcels).get(0, [])
        choice = gathered.choice
        blocks = [arrays.add_to(shallow_copy(b)) for arrays, b in zip(added, choice.taken)]
        if not choice.warning:
            return with_blocks(choice.data, blocks)
        return choice.restored(blocks, comm.first(_bare(added[0]) if added else None))


def _bare(added: Contents) -> Contents:
    """Without the rows of the points and the cells."""
    arrays = {
        side: {name: values if side == FIELD else values[:0] for name, values in own.items()}
        for side, own in added.arrays.items()
    }
    return Contents(arrays, added.active)


def on_first_rank(comm: Communicator, work: Callable[[], Any], pull: Callable[..., Any]) -> Any:
    """The others call ``pull`` with whatever the first rank announces, until it is done."""
    if comm.is_root:
        result = work()
        comm.first(())
        return result
    while order := comm.first(None):
        order(comm) if callable(order) else pull(*order)
    return None


def on_all_ranks(comm: Communicator, work: Callable[[Communicator], T]) -> T:
    """Within `on_first_rank`: the others are sent ``work``, and all do it together."""
    comm.first(work)
    return work(comm)
