"""What all results share."""

from __future__ import annotations

import base64
import html
import io
import operator
import pickle
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np

from ...core.events import Events
from ...core.geo.frame import Frame, Moment
from ...core.grids.series import step_at
from ...core.support import Array, TopoHotspotsError, pd, require
from ...core.support.version import __version__
from ...datasets.files import pickled
from ...drawing.report.content import Report
from ...drawing.report.page import as_html
from ...drawing.shapes import Picture
from ...drawing.space import InSpace
from ...drawing.to_matplotlib import DPI, to_figure
from ...io.files import FORMATS, PathLike, write_csv, write_json, write_text
from .figures import check_name, present
from .illustrated import Illustrated
from .keywords import takes, warn_if_ignored
from .recipe import Recipe, events_facts, recipe_of, remember
from .report.details import Privacy
from .scene import Scene
from .space import SPACE
from .spellings import FORMER
from .steps import Analysis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

R = TypeVar("R", bound="Result[Any]")
A = TypeVar("A", bound=Analysis[Any])
D = TypeVar("D", bound=Illustrated[Any])
READ, ASSUMED, SETTINGS, AGAIN = "Read", "Skipped or assumed", "Settings", "To make it again"


def wrap(data: Any) -> Any:
    """As a PyVista data set."""
    return None if data is None else require("pyvista").wrap(data)


def nearest_step(job: Illustrated[Any], time: Moment | None) -> int | None:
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


class Result(Generic[A]):
    """The outcome of an analysis. It pickles, with all that it has computed."""

    _call: ClassVar[str]
    """The call that makes this result, up to its settings."""
    _command: ClassVar[str]
    _tall_first: ClassVar[bool] = False
    """Whether the second row of pictures can move up beside the first picture."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for old, name in FORMER.get(cls.__name__, {}).items():
            setattr(cls, old, property(operator.attrgetter(name), doc=f"Now `{name}`."))

    def __init__(self, job: A, *before: Analysis[Any]) -> None:
        """``before`` are the analyses that the same call ran to get the job's input."""
        self._job, self._before = job, before
        self._run()
        for each in self._jobs:
            each.warn_of_idle()
        remember(self, Recipe())

    def _run(self) -> None:
        self._job.run()

    @property
    def _jobs(self) -> tuple[Analysis[Any], ...]:
        return *self._before, self._job

    @property
    def settings(self) -> Mapping[str, Any]:
        """The values in use, by keyword. They include what the data has chosen."""
        declared = {n: s for job in self._jobs for n, s in job.declared().items()}
        values = {n: v for job in self._jobs for n, v in job.in_use().items()}
        shown = (
            n for n, s in declared.items() if not s.paraview_only and (values[n] or not s.hidden)
        )
        return MappingProxyType({name: values[name] for name in shown})

    def with_settings(self: R, **settings: Any) -> R:
        """The same input with other settings. What they leave as it is, is not computed again.

        It takes the keywords of the function that made this result, apart from its inputs, its
        ``engine``, and those that say how a table of places is read.
        """
        for name, setting in self._job.declared().items():
            if setting.paraview_only:
                warn_if_ignored(name, settings.pop(name, None), setting, "a result")
        return remember(self._changed(settings), recipe_of(self) or Recipe())

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        return type(self)(self._job.with_settings(**settings).connect(**inputs), *self._before)

    def plot(
        self,
        picture: str = "all",
        *,
        path: PathLike | None = None,
        show: bool | None = None,
        time: Moment | None = None,
        **settings: Any,
    ) -> Figure | Any:
        """Draw the result.

        Parameters
        ----------
        picture : str
            One of the class's pictures, several of them joined by ``+``, or ``"all"``. The
            results of a 3D field have ``"space"``, which needs no display. Their segmentation and
            their tracks also have ``"3d"``, which gives a PyVista plotter.
        path : path, optional
            A .png, .svg or .pdf file to write.
        show : bool, optional
            Whether to open the figure. By default, only if there is no ``path``.
        time : date, str or float, optional
            For pictures of one step: which. By default, that of the highest value.
        **settings
            Other settings for this figure, such as ``highlight``, ``outlines`` or ``basemap_url``.
        """
        names = picture.replace("-", "_").split("+")
        result = self.with_settings(**settings) if settings else self
        if picture.lower() == "3d" and (scene := result._scene(path, show, time)):
            return scene.present()
        pictures = result._pictures(names, time)
        return present(pictures, path, show, picture == "all" and self._tall_first)

    def _scene(self, path: PathLike | None, show: bool | None, time: Moment | None) -> Scene | None:
        return None

    def _pictures(self, names: Sequence[str], time: Moment | None) -> list[Picture]:
        raise NotImplementedError

    def save(
        self,
        folder: PathLike,
        *,
        formats: Sequence[str] = ("png",),
        time: Moment | None = None,
        **settings: Any,
    ) -> None:
        """Write the pictures, the tables, the data sets and summary.json.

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
        result._save(Path(folder), formats, time)
        options = {"formats": formats} | ({} if time is None else {"time": time})
        summary = result._summary(result._recipe() + Recipe(options=options))
        write_json(Path(folder, "summary.json"), summary)

    def _save(self, folder: Path, formats: Sequence[str], time: Moment | None) -> None:
        raise NotImplementedError

    def _recipe(self, before: Recipe | None = None) -> Recipe:
        recipe = sum(map(Recipe.of, self._jobs), before or recipe_of(self) or Recipe())
        events = self._source_events()
        return recipe if events is None else recipe + Recipe(facts=events_facts(events))

    def _summary(self, recipe: Recipe) -> dict[str, Any]:
        return recipe.summary(self._command, self._job, self._found())

    def _found(self) -> dict[str, Any]:
        """For summary.json."""
        return {}

    def _report(self, privacy: Privacy) -> Report:
        raise NotImplementedError

    def _source_events(self) -> Events | None:
        return None

    def _privacy_note(self, privacy: Privacy) -> str:
        return privacy.note(self._source_events() is not None)

    @takes(ignores=())
    def report(self, path: PathLike, *, withhold_under: int = 5, show_events: bool = False) -> None:
        """Write one HTML file with the findings, the maps and the tables, which works offline.

        Parameters
        ----------
        path : path
            The file to write.
        withhold_under : int
            Counts above 0 and under this are withheld, and so are hotspots with so few events.
        show_events : bool
            Draw the events themselves on the map. Such a report may identify people.
        """
        write_text(Path(path), self._page(withhold_under, show_events))

    def _page(
        self,
        withhold_under: int = 5,
        show_events: bool = False,
        about: Mapping[str, Sequence[str]] | None = None,
    ) -> str:
        """``about`` replaces closing sections, for a command that knows more."""
        if withhold_under < 1:
            raise TopoHotspotsError("Counts can be withheld under 1 or more. 1 withholds nothing.")
        privacy, events = Privacy(withhold_under, show_events), self._source_events()
        if show_events and events is None:
            raise TopoHotspotsError(
                "This result has no events to show. Give them, or leave it off."
            )
        report = self._report(privacy)
        given = {name: value for job in self._jobs for name, value in job.chosen().items()}
        # The basemap's URL may hold a key.
        chosen = [f"{n}={v!r}" for n, v in given.items() if n not in ("basemap_url", "cache_size")]
        sections = {
            READ: [*(events.notes if events else ()), *self._read(events)],
            ASSUMED: [f"{events.skipped:,} rows were skipped."]
            if events and events.skipped
            else [],
            "Privacy": [self._privacy_note(privacy)],
            SETTINGS: [", ".join(chosen) or "All are at their defaults."],
            AGAIN: [f"th.{', '.join([self._call, *chosen])}).report(path)"],
            "Version": [f"TopoHotspots {__version__}"],
        }
        report.about = {name: list(lines) for name, lines in (sections | dict(about or {})).items()}
        return as_html(report)

    def _read(self, events: Events | None) -> list[str]:
        if events is None:
            return ["A field, without events."]
        return [] if events.notes else [f"Events: {len(events):,}"]

    def __getstate__(self) -> bytes:
        return pickled((self._job, self._before, recipe_of(self)))

    def __setstate__(self, state: bytes) -> None:
        self._job, self._before, recipe = pickle.loads(state)
        remember(self, recipe)

    def _repr_html_(self) -> str:
        frame = 'title="Report" sandbox="allow-scripts" style="width:100%;height:900px;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(self._page())}"></iframe>'

    def _headline(self) -> str:
        return f"<p>{html.escape(repr(self)[1:-1])}</p>"


class IllustratedResult(Result[D]):
    """A result whose analysis gives the tables and the pictures."""

    _main: ClassVar[tuple[str, str] | None] = None
    """The picture and the table that a notebook shows, in the place of the report."""

    def _table(self, name: str, as_text: bool = False) -> Any:
        table, frame = self._job.table(name), self._job.frame
        as_dates = frame.iso if as_text else frame.datetimes
        timed = table.keys() & self._job.time_columns if self._job.frame.dated else ()
        return table | {column: as_dates(table[column]) for column in timed}

    def _data_frame(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(self._table(name))

    def _pictures(self, names: Sequence[str], time: Moment | None) -> list[Picture]:
        job, step = self._job, nearest_step(self._job, time)
        for name in names:
            check_name(name, (*self._picture_names, *job.further_pictures, "all"), "picture")
        names = self._picture_names if "all" in names else names
        flat = [name for name in names if name != SPACE]
        drawn = dict(zip(flat, job.draw(flat, step) if flat else ()))
        if SPACE in names:
            drawn[SPACE] = self._in_space(job, job.peak_step if step is None else step).picture
        return [drawn[name] for name in names]

    @property
    def _picture_names(self) -> tuple[str, ...]:
        return *self._job.picture_names, *[SPACE] * self._is_solid

    @property
    def _is_solid(self) -> bool:
        """Whether it has a picture in space."""
        return False

    def _in_space(self, job: D, step: int, only: Array | None = None) -> InSpace:
        """``only`` limits it to some hotspots."""
        raise NotImplementedError

    def _save(self, folder: Path, formats: Sequence[str], time: Moment | None) -> None:
        for name, picture in zip(self._picture_names, self._pictures(["all"], time)):
            for ending in formats:
                present([picture], folder / f"{name}.{ending}", False)
        for name in self._job.table_names:
            if table := self._table(name, as_text=True):
                write_csv(folder / f"{name}.csv", table)
        self._save_data(folder)

    def _save_data(self, folder: Path) -> None:
        """Write what is neither a picture nor a table."""

    def _repr_html_(self) -> str:
        if self._main is None:
            return super()._repr_html_()
        (picture, table), image = self._main, io.BytesIO()
        to_figure([self._job.draw([picture])]).savefig(image, format="png", dpi=DPI)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        rows = self._data_frame(table).to_html(max_rows=10, max_cols=14, index=False)
        return (
            f'{self._headline()}<img alt="{picture}" style="max-width:100%" src="{source}">{rows}'
        )


def made_by(job: Analysis[Any], data: Any, **facts: Any) -> Any:
    """The PyVista data set that a function returns. It carries what went into it."""
    job.warn_of_idle()
    return remember(wrap(data), Recipe.of(job, **facts))
