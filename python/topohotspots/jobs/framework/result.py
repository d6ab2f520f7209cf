"""What all results share."""

from __future__ import annotations

import base64
import html
import io
import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from ...core.geo.frame import Frame, Moment
from ...core.grids.series import step_at
from ...core.support.arrays import Array
from ...core.support.errors import TopoHotspotsError
from ...core.support.lazy import pd, require
from ...datasets.files import pickled
from ...drawing.shapes import Picture
from ...drawing.to_matplotlib import DPI, to_figure
from ...io.files import FORMATS, PathLike, write_csv
from .figures import check_name, present
from .illustrated import Illustrated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Result")


def wrap(data: Any) -> Any:
    """As a PyVista data set."""
    return None if data is None else require("pyvista").wrap(data)


def nearest_step(job: Illustrated, time: Moment | None) -> int | None:
    if time is None:
        return None
    if (times := job.times) is None:
        raise TypeError("These pictures have no time. Leave it out.")
    return job.step_at(_within(job.frame, times, time))


def step_near(frame: Frame, times: Array, time: Moment) -> int:
    return step_at(times, _within(frame, times, time))


def _within(frame: Frame, times: Array, time: Moment) -> float:
    moment, slack = frame.moment(time, "The time"), np.diff(times).max(initial=0)
    if not times[0] - slack <= moment <= times[-1] + slack:
        first, last = map(frame.format_time, times[[0, -1]])
        raise TopoHotspotsError(f"There is no step at {time}. Choose from {first} to {last}.")
    return moment


class Result:
    """The outcome of an analysis. It pickles, with all that it has computed."""

    def __init__(self, job: Any) -> None:
        self._job = job
        job.run()

    def with_settings(self: R, **settings: Any) -> R:
        """The same input with other settings. What they leave as it is, is not computed again.

        It takes the keywords of the function that made this result, apart from its inputs, its
        ``engine``, and those that say how a table of places is read.
        """
        return type(self)(self._job.with_settings(**settings))

    def __getstate__(self) -> bytes:
        return pickled(self._job)

    def __setstate__(self, state: bytes) -> None:
        self._job = pickle.loads(state)

    def _headline(self) -> str:
        return repr(self)[1:-1]

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._headline())}</p>"


class IllustratedResult(Result):
    """A result with tables and pictures."""

    _main: ClassVar[tuple[str, str]]
    """The picture and the table that a notebook shows."""

    def _table(self, name: str, as_text: bool = False) -> Any:
        table, frame = self._job.table(name), self._job.frame
        as_dates = frame.iso if as_text else frame.datetimes
        timed = table.keys() & self._job.time_columns if self._job.frame.dated else ()
        return table | {column: as_dates(table[column]) for column in timed}

    def _data_frame(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(self._table(name))

    def _draw(self, names: Sequence[str] = (), time: Moment | None = None) -> list[Picture]:
        return list(self._job.draw(names, nearest_step(self._job, time)))

    def _repr_html_(self) -> str:
        (picture, table), image = self._main, io.BytesIO()
        to_figure([self._draw([picture])]).savefig(image, format="png", dpi=DPI)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        rows = self._data_frame(table).to_html(max_rows=10, max_cols=14, index=False)
        shown = f'<img alt="{picture}" style="max-width:100%" src="{source}">'
        return super()._repr_html_() + shown + rows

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
        picture : str
            One of the class's pictures, several of them joined by ``+``, or ``"all"``.
        path : path, optional
            A .png, .svg or .pdf file to write.
        show : bool, optional
            Whether to open the figure. By default, only if there is no ``path``.
        time : date, str or float, optional
            For pictures of one step: which. By default, that of the highest value.
        **settings
            Other settings for this figure, such as ``highlight``, ``outlines`` or ``basemap_url``.
        """
        known = self._job.picture_names
        names = known if picture == "all" else picture.replace("-", "_").split("+")
        for name in names:
            check_name(name, (*known, *self._job.further_pictures, "all"), "picture")
        pictures = (self.with_settings(**settings) if settings else self)._draw(names, time)
        return present(pictures, path, show, picture == "all" and "merge_tree" in names)

    def save(
        self,
        folder: PathLike,
        *,
        formats: Sequence[str] = ("png",),
        time: Moment | None = None,
        **settings: Any,
    ) -> None:
        """Write the pictures, the tables and the data sets.

        Parameters
        ----------
        folder : path
            It is made if it does not exist.
        formats : list of str
            Any of ``"png"``, ``"svg"`` and ``"pdf"``, for the pictures.
        time : date, str or float, optional
            As in `plot`.
        **settings
            As in `plot`.
        """
        result = self.with_settings(**settings) if settings else self
        formats = [formats] if isinstance(formats, str) else formats
        for ending in formats:
            check_name(ending, FORMATS, "picture format")
        for name, picture in zip(self._job.picture_names, result._draw(time=time)):
            for ending in formats:
                present([picture], Path(folder, f"{name}.{ending}"), False)
        for name in self._job.table_names:
            if table := result._table(name, as_text=True):
                write_csv(Path(folder, f"{name}.csv"), table)
        result._save_data(Path(folder))

    def _save_data(self, folder: Path) -> None:
        """Write what is neither a picture nor a table."""
