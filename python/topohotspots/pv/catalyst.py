"""The Catalyst scripts in plugin/catalyst, and what a user's own script can ask of them."""

from __future__ import annotations

import os
import sys
from dataclasses import fields
from typing import Any

from paraview import catalyst, simple
from paraview.catalyst import detail

from ..core.support import TopoHotspotsError, listing, warn
from ..filters import ReebTracking, SFTHotspotSegmentation, SpaceTimeKDE, StreamTreeAttributes
from ..filters.framework.base import Filter
from ..filters.framework.streaming import StreamingFilter
from ..filters.in_situ.options import Guard, Writing, is_due
from ..filters.in_situ.scripts import EachStep, Stream
from ..filters.parallel.mpi import communicator_of
from ..io.files import SCRATCH, remove_scratch, replacing
from ..jobs.framework.settings import ON
from ..methods.density.plan import INTENSITY
from .catalyst_options import STOP, option_words, parse_options, settings_for

_CHAINS: dict[str, tuple[type[Filter], ...]] = {
    "track": (ReebTracking,),
    "track_events": (SpaceTimeKDE, ReebTracking),
    "segment": (SFTHotspotSegmentation,),
    "stream_tree": (StreamTreeAttributes,),
}
_TRACKERS: list[ReebTracking] = []
"""Those of the scripts that are running."""


def latest_events(tracking: Any = None) -> list[dict[str, Any]]:
    """The births, merges, splits and deaths that the latest step of a stream has shown.

    All ranks must call it, and all get the same answer.

    Parameters
    ----------
    tracking : ReebTracking, optional
        A filter of your own, which you have updated at this step. By default, that of the tracking
        script that runs before yours.

    Returns
    -------
    list of dict
        Rows of the critical nodes, with ``kind``, ``time``, ``hotspot_id``, ``size``, ``peak`` and
        the place. A split or a death has the time of an earlier step, as only a later one shows it.
    """
    if tracking is None and len(_TRACKERS) != 1:
        raise TopoHotspotsError(
            f"{len(_TRACKERS)} tracking scripts are running, so name the ReebTracking filter whose "
            "events you want, or list one such script before your own."
        )
    algorithm = _TRACKERS[0] if tracking is None else tracking
    if hasattr(algorithm, "GetClientSideObject"):
        algorithm = algorithm.GetClientSideObject()
    return list(algorithm.latest_events())


class Script:
    """Whatever goes wrong is reported once, and the simulation goes on."""

    def __init__(self, name: str) -> None:
        self._name, self._comm = name, communicator_of()
        self._guard = Guard(f"TopoHotspots {name}")
        self._chain: list[Any] = []
        self._producer: Any = None
        self._stops = False
        with self._guard(self._comm):
            self._set_up()
        if not self._chain and detail.IsInsituInput("input"):  # Or it is missed at every step.
            simple.TrivialProducer(registrationName="input")
        self._stop_if(self._guard.faults)

    def _set_up(self) -> None:
        owners, words = _CHAINS[self._name], option_words(self._name, catalyst.get_args())
        self._stops = STOP in words
        self._options = options = parse_options(self._name, owners, words)
        chain: list[Any] = []
        for owner in owners:
            fixed = {"streaming": ON} if issubclass(owner, StreamingFilter) else {}
            fixed |= {"normalization": INTENSITY} if owner is SpaceTimeKDE else {}
            algorithm = owner(**fixed | settings_for(owner, options))
            algorithm.in_script, algorithm.log = True, self._guard.log
            if chain:
                algorithm.SetInputConnection(chain[-1].GetOutputPort(0))
            chain.append(algorithm)
        given = (
            own.name for own in fields(Writing) if getattr(options, own.name, None) is not None
        )
        writing = Writing(**{name: getattr(options, name) for name in given})
        if tracks := isinstance(last := chain[-1], ReebTracking):
            last.job.check_for_stream()
        if len(chain) > 1:
            chain[0].announce()  # Fails if the density lacks its grid.
        if self._comm.is_root:
            remove_scratch(options.out)
            with replacing(probe := options.out / f"{SCRATCH}probe") as scratch:
                scratch.touch()
            probe.unlink()
        self._comm.check()
        self._work = (Stream if tracks else EachStep)(last, writing, self._guard)
        self._chain = chain
        _TRACKERS.extend([last] * tracks)
        self._connect()

    def _connect(self) -> bool:
        """A producer that is made before its channel is there would stay empty for good."""
        channel = self._options.channel
        if self._producer is None and all(self._comm.all(bool(detail.IsInsituInput(channel)))):
            self._producer = simple.TrivialProducer(registrationName=channel)
            self._chain[0].SetInputConnection(self._producer.GetClientSideObject().GetOutputPort(0))
        return self._producer is not None

    def execute(self, info: Any) -> None:
        if not self._chain:
            return
        with self._guard(self._comm):
            self._chain[-1].taken = None
            if not self._connect():
                warn(f"{self._no_channel} The script waits for it.")
            elif is_due(info.cycle, self._options.every):
                self._work.step(info.cycle, info.time)
        self._stop_if(self._guard.faults or any(own.error for own in self._chain))

    @property
    def _no_channel(self) -> str:
        return (
            f"The simulation has passed no channel {listing([self._options.channel])} on all ranks."
        )

    def finalize(self) -> None:
        """The simulation's memory may be gone by now, so this must not update anything."""
        _TRACKERS[:] = [own for own in _TRACKERS if own not in self._chain]
        with self._guard(self._comm):
            if self._chain and self._producer is None:
                raise TopoHotspotsError(f"{self._no_channel} Name its own with --channel.")
            if self._chain:
                self._work.finish(self._chain[0].last_steps() if len(self._chain) > 1 else ())

    def _stop_if(self, failed: object) -> None:
        """Catalyst would swallow any exception."""
        if not self._stops:
            return
        with self._comm.request():
            failed = self._comm.any(failed)
        if failed:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(1)
