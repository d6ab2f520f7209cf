"""What the results share that are a few tables and pictures."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from ..core import dates
from ..core.errors import TopoHotspotsError
from ..core.frame import Frame, Moment
from ..core.lazy import pd
from ..core.series import step_at
from ..drawing.shapes import Picture
from ..filters.arrays import TIME_COLUMNS
from ..io.files import PathLike, write_csv
from .datasets import data_frame
from .figures import chosen, present, save_all

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Result")


def nearest_step(times: Any, frame: Frame, time: Moment) -> int:
    moment, slack = frame.moment(time, "The time"), np.diff(times).max(initial=0)
    if not times[0] - slack <= moment <= times[-1] + slack:
        first, last = (frame.format_time(end) for end in times[[0, -1]])
        raise TopoHotspotsError(f"There is no step at {time}. Choose from {first} to {last}.")
    return step_at(times, moment)


class Result:
    _pictures: ClassVar[tuple[str, ...]]

    def __init__(self, algorithm: Any, *inputs: Any) -> None:
        self._algorithm, self._inputs = algorithm, inputs
        self._found = algorithm.analyse(*inputs)

    @property
    def _frame(self) -> Frame:
        return self._found.events.frame

    def with_settings(self: R, **settings: Any) -> R:
        """The same input with other settings. What they leave as it is, is not worked out again."""
        return type(self)(self._algorithm.changed(settings), *self._inputs)

    def _table(self, name: str) -> pd.DataFrame:
        return data_frame(self._found.tables()[name], self._frame)

    def _draw(self, names: Sequence[str], time: Moment | None) -> list[Picture]:
        if time is None:
            return list(self._algorithm.draw(self._found, tuple(names)))
        if not hasattr(self._found, "times"):
            raise TypeError("These pictures have no time. Leave it out.")
        step = nearest_step(self._found.times, self._frame, time)
        return list(self._algorithm.draw(self._found, tuple(names), step))

    def plot(
        self,
        picture: str = "all",
        *,
        path: PathLike | None = None,
        show: bool | None = None,
        time: Moment | None = None,
        **settings: Any,
    ) -> Figure:
        """Draw the result.

        Parameters
        ----------
        picture
            One of the class's pictures, several of them joined by ``+``, or ``"all"``.
        path
            A .png, .svg or .pdf file to write.
        show
            Whether to open the figure. By default, only if there is no ``path``.
        time
            For pictures of one step: which. By default, that of the highest value.
        **settings
            Other settings for this figure, such as ``highlight``, ``outlines`` or ``basemap_url``.
        """
        other = self.with_settings(**settings) if settings else self
        return present(other._draw(chosen(picture, self._pictures), time), path, show)

    def save(
        self,
        folder: PathLike,
        *,
        formats: Sequence[str] = ("png",),
        time: Moment | None = None,
        **settings: Any,
    ) -> None:
        """Write the pictures and the tables."""
        other = self.with_settings(**settings) if settings else self
        save_all(folder, dict(zip(self._pictures, other._draw(self._pictures, time))), formats)
        for name, table in other._found.tables().items():
            timed = [column for column in TIME_COLUMNS if column in table and other._frame.dated]
            if table:
                write_csv(
                    Path(folder, f"{name}.csv"), table | {c: dates.iso(table[c]) for c in timed}
                )
        other._save_own(Path(folder))

    def _save_own(self, folder: Path) -> None:
        pass
