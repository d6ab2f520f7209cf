"""The ranks of VTK's controller as a communicator, which no error can leave waiting."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from vtkmodules.vtkParallelCore import vtkMultiProcessController

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, TopoHotspotsError, require

T = TypeVar("T")
_MOST_VALUES = 2**28  # MPI counts in 32 bits.
_known: dict[str, Communicator] = {}


class MpiCommunicator(Communicator):
    """Every exchange begins with each rank's word on whether it has failed.

    A rank that fails gives that word once, and so meets the others at whatever comes next.
    """

    def __init__(self, communicator: Any) -> None:
        self._own = communicator.Dup()
        self.rank, self.size, self.at_work = self._own.Get_rank(), self._own.Get_size(), False
        self._agreed: BaseException | None = None

    @contextmanager
    def request(self) -> Iterator[None]:
        before, self.at_work = self.at_work, True
        try:
            yield
            self.check()
        except Exception as error:
            if error is self._agreed:
                raise
            if not isinstance(error, TopoHotspotsError | MemoryError):
                error = TopoHotspotsError(f"Rank {self.rank} failed with {error!r}.")
            self._exchange(error, None)
        finally:
            self.at_work, self._agreed = before, None

    def _exchange(self, failure: Exception | None, value: T) -> list[T]:
        if not self.at_work:
            raise TopoHotspotsError("The other ranks are not at hand. Update the pipeline first.")
        failures, values = zip(*self._own.allgather((failure, value)))
        self._agreed = next((error for error in failures if error is not None), None)
        if self._agreed is not None:
            raise self._agreed
        return list(values)

    def all(self, value: T) -> list[T]:
        return self._exchange(None, value)

    def sum(self, values: Array) -> Array:
        return self._reduced(values, "SUM")

    def least(self, values: Array) -> Array:
        return self._reduced(values, "MIN")

    def _reduced(self, values: Array, how: str) -> Array:
        self.check()
        flat, mpi = values.reshape(-1), require("mpi4py.MPI")
        for start in range(0, len(flat), _MOST_VALUES):
            self._own.Allreduce(mpi.IN_PLACE, flat[start : start + _MOST_VALUES], getattr(mpi, how))
        return values

    def swap(self, parcels: dict[int, T]) -> dict[int, T]:
        # All that can fail comes before a check, and nothing between that and the transfer.
        sent = {to: pickle.dumps(parcel, 5) for to, parcel in parcels.items() if to != self.rank}
        sizes = self.all({to: len(content) for to, content in sent.items()})
        got = {by: bytearray(to[self.rank]) for by, to in enumerate(sizes) if self.rank in to}
        self.check()
        requests = [
            start_transfer(memoryview(content)[start : start + _MOST_VALUES], other)
            for start_transfer, contents in ((self._own.Irecv, got), (self._own.Isend, sent))
            for other, content in contents.items()
            for start in range(0, len(content), _MOST_VALUES)
        ]
        require("mpi4py.MPI").Request.Waitall(requests)
        received = {by: pickle.loads(content) for by, content in got.items()}
        received |= {by: parcels[by] for by in parcels if by == self.rank}
        return dict(sorted(received.items()))


def communicator_of(controller: Any = None) -> Communicator:
    """By default, that of the controller which ParaView or Catalyst has set."""
    controller = controller or vtkMultiProcessController.GetGlobalController()
    if controller is None or controller.GetNumberOfProcesses() < 2:
        return SERIAL
    # Not by the controller itself: one that outlived Catalyst would end after MPI has, and abort.
    if (address := controller.GetAddressAsString("")) not in _known:
        _known[address] = _comm(controller)
        controller.AddObserver("DeleteEvent", lambda *_: _known.pop(address))
    return _known[address]


def _comm(controller: Any) -> Communicator:
    require("mpi4py.MPI")
    require("vtkmodules.vtkParallelMPI")
    bridge = require("vtkmodules.vtkParallelMPI4Py").vtkMPI4PyCommunicator
    return MpiCommunicator(bridge.ConvertToPython(controller.GetCommunicator()))
