"""What the filters share that stand on a merge tree."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Array
from ...datasets.events import VtkEvents
from .pictures import PictureFilter
from .ports import InputPort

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

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """A piece of one branch has a level too."""
        changes = super().on_selection(arrays, now)
        levels = arrays.get("Level", arrays.get("level", np.zeros(0)))
        levels = levels[~np.isnan(levels)]
        if len(changes["Highlight"]) != 1 or not len(levels):
            return changes | {"HighlightLevel": 0.0}
        return changes | {"HighlightLevel": float(levels.max() if now("Minima") else levels.min())}
