"""Pictures on the screen and in files."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, listing
from ..core.lazy import require
from ..drawing.palette import id_colors
from ..drawing.to_matplotlib import DPI, Rows, to_figure
from ..io.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")


def hotspot_colors(ids: Any) -> Array:
    """The RGB bytes that all pictures use for these hotspot ids; -1 is light grey.

    Examples
    --------
    >>> hotspot_colors([0, -1]).tolist()
    [[0, 114, 178], [217, 220, 224]]
    """
    return id_colors(np.asarray(ids, int))


def check_name(name: str, known: Collection[str], what: str) -> None:
    if name not in known:
        raise TopoHotspotsError(f"There is no {what} {name!r}. Choose from: {listing(known)}.")


def present(rows: Rows, path: PathLike | None, show: bool | None) -> Figure:
    """Save the pictures if there is a path, and by default show them if there is none."""
    if path is not None:
        check_name(Path(path).suffix.lower()[1:], FORMATS, "picture format")
    pyplot = require("matplotlib.pyplot") if (path is None if show is None else show) else None
    figure = to_figure(rows, pyplot.figure() if pyplot else None)
    if path is not None:
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=2 * DPI)
    if pyplot and pyplot.get_backend().lower() != "agg":
        pyplot.show()
    return figure
