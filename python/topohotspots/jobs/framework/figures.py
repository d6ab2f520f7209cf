"""Pictures on the screen and in files."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing, require
from ...datasets.files import write_figure
from ...drawing.palette import id_colors
from ...drawing.shapes import Picture
from ...drawing.to_matplotlib import to_figure
from ...io.files import FORMATS, PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def hotspot_colors(ids: Any) -> Array:
    """The colours that all pictures use for hotspots.

    Parameters
    ----------
    ids : list of int
        Hotspot ids. The id -1, outside every hotspot, is light grey.

    Returns
    -------
    numpy.ndarray
        A row of red, green and blue bytes for each id.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.hotspot_colors([0, -1]).tolist()
    [[0, 114, 178], [217, 220, 224]]
    """
    return id_colors(np.asarray(ids, np.int64))


def check_name(name: str, known: Collection[str], what: str) -> None:
    if name not in known:
        raise TopoHotspotsError(f"There is no {what} {name!r}. Choose from: {listing(known)}.")


def present(
    pictures: Sequence[Picture],
    path: PathLike | None,
    show: bool | None,
    beside_first: bool = False,
) -> Figure:
    """Save the pictures if there is a path, and by default show them if there is none.

    They stand two to a row. ``beside_first`` lets the second row move up beside a tall first one.
    """
    rows = [pictures[start : start + 2] for start in range(0, len(pictures), 2)]
    if path is not None:
        check_name(Path(path).suffix.lower()[1:], FORMATS, "picture format")
    pyplot = require("matplotlib.pyplot") if (path is None if show is None else show) else None
    figure = to_figure(rows, pyplot.figure() if pyplot else None, beside_first)
    if path is not None:
        write_figure(path, figure)
    if pyplot and pyplot.get_backend().lower() != "agg":
        pyplot.show()
    return figure
