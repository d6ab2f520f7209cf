"""What the filters share that follow a field through time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ...datasets.blocks import is_composite
from ...datasets.distributed_field import DistributedField
from ...io.inputs import TIME
from .base import Filter, OutputInformation
from .pictures import PictureFilter

T = TypeVar("T")
FIELD = "A space-time cube, or a 2D or 3D field with time steps."


class SeriesFilter(PictureFilter):
    def announce(self) -> OutputInformation | None:
        """A cube's layers become time steps, so that the pictures follow the clock."""
        if len(self.upstream().times) and self.job.settings.z_axis != TIME:
            return None
        job = self.with_inputs()
        return OutputInformation(job.series.on_clock) if job.is_cube else None

    def together(self, work: Callable[[], T]) -> T:
        self.distributed = self.shares_work()
        return super().together(work)

    def meanwhile(self, work: Callable[[], T]) -> T:
        """As `together`, between two updates, when the input must be left alone."""
        return Filter.together(self, work)

    def shares_work(self) -> bool:
        """Whether the field can stay on its ranks, and in its blocks."""
        if self.comm.size == 1 and not is_composite(self.GetInputDataObject(0, 0)):
            return True
        self.distributed = True
        return self.meanwhile(self._works_in_pieces)

    def _works_in_pieces(self) -> bool:
        upstream = self.upstream()
        reading = upstream.reading(piece := upstream.piece())
        reading = replace(self.job.settings.reading, from_netcdf=reading.from_netcdf)
        field = DistributedField(piece, self.field_array(), self.comm, reading, quiet=True)
        return field.works_in_pieces
