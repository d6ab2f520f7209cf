"""Pictures on the screen and in files."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, listing
from ..core.lazy import require
from ..drawing.palette import id_colors
from ..drawing.shapes import Picture
from ..drawing.to_matplotlib import to_figure
from ..filters.saving import FORMATS, write_figure
from ..io.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def chosen(picture: str, known: Sequence[str]) -> Sequence[str]:
    names = known if picture == "all" else picture.replace("-", "_").split("+")
    for name in names:
        check_name(name, (*known, "all"), "picture")
    return names


def save_all(folder: PathLike, pictures: Mapping[str, Picture], formats: Sequence[str]) -> None:
    formats = [formats] if isinstance(formats, str) else formats
    for ending in formats:
        check_name(ending, FORMATS, "picture format")
    for name, picture in pictures.items():
        for ending in formats:
            present([picture], Path(folder, f"{name}.{ending}"), False)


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
