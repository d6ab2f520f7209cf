"""Places in a row, and their history."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Amount, Moment
from ....core.support import Array, TopoHotspotsError, pd
from ....datasets.field_files import is_field_file
from ....datasets.files import FIELD_ENDINGS
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import ClassKeywords, Names, takes
from ...framework.report.details import Privacy
from ...framework.result import IllustratedResult
from ...reading.result.fields import steps_of
from ...reading.result.inputs import is_table, snapshot
from ...reading.result.keywords import FieldKeywords, TableKeywords
from ...tracking.result.tracking import Tracks
from ..analysis.places import PlaceReading
from ..analysis.timeline import TimelineAnalysis
from ..report import timeline_report
from ..settings import PlaceFileSettings, TimelineSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Timeline(IllustratedResult[TimelineAnalysis]):
    """Places in their order, as `projected_timeline` returns them.

    Its pictures are ``"timeline"``, ``"map"``, ``"detail"``, ``"orders"`` and ``"selection"``.
    """

    _main = "timeline", "places"
    _call, _command = "projected_timeline(source", "timeline"

    def _report(self, privacy: Privacy) -> Report:
        return timeline_report(self._job, privacy)

    def _read(self, events: object) -> list[str]:
        return [f"Places: {len(self._job.tree.levels[-1]):,}", *self.notes]

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        """How the table was read may be given again, as it was."""
        read = self._before[0].values()
        return super()._changed(
            {n: v for n, v in settings.items() if n not in read or read[n] != v}
        )

    def _found(self) -> dict[str, Any]:
        return {"places": len(self.places), "steps": len(self.times), "reading": self.notes}

    def _privacy_note(self, privacy: Privacy) -> str:
        if self._job.places.counts_events and privacy.least:
            return f"Counts under {privacy.least} in one place and step are withheld."
        return "The values are shown as they are, and nothing is withheld."

    def __repr__(self) -> str:
        places, steps = self._job.arranged.values.shape
        return f"<Timeline of {places:,} places and {steps:,} steps>"

    @property
    def times(self) -> Array:
        """Where each step begins; for dates, days since 1970-01-01."""
        return self._job.times.copy()

    @property
    def values(self) -> Any:
        """A SciPy sparse matrix, places × steps, in the order of `places`."""
        return self._job.arranged.values.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about gaps and missing positions."""
        return self._job.tree.places.notes

    @cached_property
    def places(self) -> pd.DataFrame:
        """The places on show from left to right, with their names, totals and peaks."""
        return self._data_frame("places")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """m1, m2 and both stresses for every order of the subtree's children.

        ``attrs["note"]`` gives k, and tells if a sample was used.
        """
        table = self._data_frame("scores")
        table.attrs["note"] = self._job.arranged.comparison.note
        return table

    @cached_property
    def trendsetters(self) -> pd.DataFrame:
        """The places that pass the threshold before their neighbours do."""
        return self._data_frame("trendsetters")


class TimelineKeywords(TableKeywords, FieldKeywords, ClassKeywords): ...


@takes(TimelineSettings, PlaceFileSettings)
def projected_timeline(
    source: Any,
    order: str = "hilbert",
    *,
    hotspots: Any = None,
    flows: PathLike | pd.DataFrame | None = None,
    subtree: str | None = None,
    hierarchy_level: int | None = None,
    hierarchy: str = "Columns",
    cell_size: Amount | None = None,
    time_step: Amount | None = None,
    scalars: str | None = None,
    rate_per: float = 100000.0,
    level_orders: Names | None = None,
    optimal_leaves: bool = False,
    linkage: str = "Average",
    threshold: float | None = None,
    neighbors: int | None = None,
    nexus: str | None = None,
    radius: Amount | None = None,
    zoom_start: Moment | None = None,
    zoom_end: Moment | None = None,
    show_path: bool = False,
    sort_by: str = "M1",
    hierarchy_columns: Names | None = None,
    value_column: str | None = None,
    cumulative: bool = False,
    population_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    second: Any = None,
    second_column: str | None = None,
    second_scalars: str | None = None,
    from_place: str | None = None,
    to_place: str | None = None,
    level_radii: Names | None = None,
    similar_in_period: bool = False,
    stress_scale: str = "Best Fit",
    **shared: Unpack[TimelineKeywords],
) -> Timeline:
    """Put places in a row that keeps neighbours together, with time running down from it.

    It follows section 3 of Franke et al. (2021).

    Parameters
    ----------
    source : path, data frame, point set or field over time
        A long or a wide table of places, events, or a field. For a table of events, give a
        ``cell_size``.
    order : str
        As the ``method`` of `order_places`.
    hotspots : Tracks, optional
        Tracked hotspots, to be drawn on the matrix.
    second : path, data frame, point set or field over time, optional
        A second variable at the same places, for the map and the detail. It is read as the first.
    second_column : str, optional
        A long table's column of the second variable: in ``second``, or else in ``source``.

    Returns
    -------
    Timeline
        The places in their order, their values, and the score of every order.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> table = pandas.DataFrame({"name": list("abc"), "x": [0, 900, 400], "y": 0})
    >>> table[["2020-03-01", "2020-03-02"]] = [[1, 4], [0, 2], [5, 5]]
    >>> timeline = th.projected_timeline(table, cumulative=True)
    >>> timeline.places["place"].tolist(), timeline.values.toarray().tolist()
    (['a', 'c', 'b'], [[1.0, 3.0], [5.0, 0.0], [0.0, 2.0]])
    """
    job, reading = TimelineAnalysis.of(locals()), PlaceReading.of(locals())
    if is_table(source) and not _is_gridded(source):
        job.connect(source=reading.connect(source=snapshot(source)).run())
    elif unused := [name for name in reading.declared() if reading.version(name)]:
        raise TypeError(f"{unused[0]} says how a table is read, and this source is none. Drop it.")
    else:
        job.connect(source=steps_of(source, None, scalars))
    if second is not None or second_column:
        other = source if second is None else second
        job.connect(second=second_places(reading, other, second_column, second_scalars))
    if hotspots is not None:
        is_tracks = isinstance(hotspots, Tracks)
        job.connect(hotspots=hotspots._labelled_steps() if is_tracks else steps_of(hotspots))
    return Timeline(job, reading.with_settings().connect(source=None))


def second_places(
    reading: PlaceReading, given: Any, column: str | None, scalars: str | None
) -> Any:
    if is_table(given) and not _is_gridded(given):
        other = reading.with_settings(**{"value_column": column} if column else {})
        return other.connect(source=snapshot(given)).run()
    if column:
        raise TopoHotspotsError("A second column needs a table. For a field, give second scalars.")
    return steps_of(given, None, scalars)


def _is_gridded(source: Any) -> bool:
    """One VTK file may hold places or a table."""
    return is_field_file(source) and Path(source).suffix.lower() not in FIELD_ENDINGS
