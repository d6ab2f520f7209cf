"""What the filters share that stand on a merge tree."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from ...core.support import Array
from ...datasets.block_choice import BlockChoice
from ...datasets.events import VtkEvents
from ...datasets.field_piece import FieldPiece, works_in_pieces
from .pictures import PictureFilter
from .ports import InputPort

T = TypeVar("T")
_TTK = "of TTK's merge tree."
_MORSE = "The Segmentation of TTK's Path Compression or Morse-Smale Complex."


class TreeFilter(PictureFilter):
    summary_help = "What was found."
    inputs: ClassVar[tuple[InputPort, ...]] = (
        InputPort("Input", "A scalar field on an image, a grid or a mesh."),
        InputPort("Events", "The events to assign to hotspots.", "events", VtkEvents, True, True),
        InputPort("TreeNodes", f"The Skeleton Nodes {_TTK}", "tree_nodes", optional=True),
        InputPort("TreeArcs", f"The Skeleton Arcs {_TTK}", "tree_arcs", optional=True),
        InputPort(
            "TreeSegmentation", f"The Segmentation {_TTK}", "tree_segmentation", optional=True
        ),
        InputPort("MorseSegmentation", _MORSE, "morse_segmentation", optional=True),
    )

    def together(self, work: Callable[[], T]) -> T:
        """Ranks share a field. With TTK's tree, AMR or a mesh on the sphere, it is gathered."""
        self.distributed = self.comm.size > 1
        if self.distributed:
            self.distributed = super().together(self._works_in_pieces)
        return super().together(work)

    def _works_in_pieces(self) -> bool:
        if any(map(self.GetNumberOfInputConnections, range(2, len(self.inputs)))):
            return False
        piece = self.upstream().piece()
        reading = replace(
            self.job.settings.reading, from_netcdf=self.upstream().reading(piece).from_netcdf
        )
        return works_in_pieces(piece, reading, self.comm)

    def with_inputs(self) -> Any:
        if not self.distributed:
            return super().with_inputs()
        field, piece = self.upstream(0), self.upstream(0).piece()
        self.job.connect(**{port.role: None for port in self.inputs[2:]})
        # The versions are those of all ranks, as all must compute again if one does.
        self._feed(
            "source",
            (tuple(self.comm.all(_version(piece))), needed := self.needed_arrays()),
            lambda: FieldPiece.of(
                BlockChoice.of(piece, needed, self.comm), field.reading(piece), self.comm
            ),
        )
        if not self.GetNumberOfInputConnections(1):
            return self.job.connect(events=None)
        events = self.upstream(1)
        version = tuple(self.comm.all(_version(events.piece())))
        self._feed("events", version, lambda: VtkEvents(events.everywhere()))
        return self.job

    def draws(self) -> bool:
        """All ranks find what the map shows of their pieces, and the first draws it."""
        if self.job.settings.pictures:
            self.job.cached("seen"), self.job.cached("spotlit")
        return self.workers.is_root

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """A piece of one branch has a level too."""
        changes = super().on_selection(arrays, now)
        levels = arrays.get("Level", arrays.get("level", np.zeros(0)))
        levels = levels[~np.isnan(levels)]
        if len(changes["Highlight"]) != 1 or not len(levels):
            return changes | {"HighlightLevel": 0.0}
        return changes | {"HighlightLevel": float(levels.max() if now("Minima") else levels.min())}


def _version(data: Any) -> tuple[int, int]:
    return data.GetMTime(), data.GetUpdateTime()
