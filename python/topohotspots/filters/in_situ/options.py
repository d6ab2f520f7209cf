"""What a script writes, and how it goes on after a fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...core.parallel.communicator import Communicator
from ...core.support import TopoHotspotsError, collected_warnings
from ..framework.log import RunLog

FIELD, HOTSPOTS = "field", "hotspots"


@dataclass(frozen=True)
class Writing:
    out: Path
    write_every: int = 10
    field_every: int = 0
    format: str = "png"
    extract_on: Sequence[str] = ()
    extract_size: float = 0.0
    extract_peak: float | None = None
    extract: str = FIELD
    keep_before: int = 0
    surfaces: bool = False


def is_due(cycle: int, every: int) -> bool:
    return every > 0 and cycle % every == 0


@dataclass
class Guard:
    speaker: str
    log: RunLog = field(default_factory=RunLog)
    faults: int = 0

    @contextmanager
    def __call__(self, comm: Communicator) -> Iterator[None]:
        """A fault on any of the ranks is reported once, and ends only this piece of work."""
        problems = []
        with collected_warnings() as messages:
            try:
                with comm.request():
                    yield
            except Exception as error:
                problems.append(str(error) if isinstance(error, TopoHotspotsError) else repr(error))
        self.faults += len(problems)
        if comm.is_root:
            self.log.say(self.speaker, messages, problems)
