"""Places in a row, and their history."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from ....core.geo.frame import Amount, Moment
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError
from ....core.support.lazy import pd
from ....datasets.field_files import is_field_file
from ....datasets.files import FIELD_ENDINGS
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import Names, takes
from ...framework.report.details import Privacy
from ...framework.reports import Reported
from ...framework.result import IllustratedResult
from ...reading.result.fields import steps_of
from ...reading.result.inputs import is_table, snapshot
from ...tracking.result.tracking import Tracks
from ..analysis.places import PlaceReading
from ..analysis.timeline import TimelineAnalysis
from ..report import timeline_report


class Timeline(IllustratedResult, Reported):
    """Places in their order, as `projected_timeline` returns them.

    Its pictures are ``"timeline"``, ``"map"``, ``"detail"``, ``"orders"`` and ``"selection"``.
    """

    _main = "timeline", "places"
    _function = "projected_timeline(source"

    def _report(self, privacy: Privacy) -> Report:
        return timeline_report(self._job, privacy)

    def _source_events(self) -> None:
        return None

    def _read(self, events: object) -> list[str]:
        return [f"Places: {len(self._job.tree.levels[-1]):,}", *self.notes]

    def _privacy_note(self, privacy: Privacy) -> str:
        if self._job.counts_events and privacy.least:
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


@takes(TimelineAnalysis, PlaceReading)
def projected_timeline(
    source: Any,
    order: str = "hilbert",
    *,
    hotspots: Any = None,
    flows: PathLike | pd.DataFrame | None = None,
    subtree: str | None = None,
    level: int | None = None,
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
    classes: str = "Ramp",
    class_count: int = 7,
    class_breaks: Sequence[float] | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    levels: Names | None = None,
    value_column: str | None = None,
    cumulative: bool = False,
    population_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    time_column: str | None = None,
    time_of_day_column: str | None = None,
    coordinates: str | None = None,
    date_order: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    time_origin: str | None = None,
    decimal_mark: str | None = None,
    time_zone: str | None = None,
    geographic: bool = False,
    periodic: Names | None = None,
    fill_value: float | None = None,
    second: Any = None,
    second_column: str | None = None,
    second_scalars: str | None = None,
    from_place: str | None = None,
    to_place: str | None = None,
    level_radii: Names | None = None,
    similar_in_period: bool = False,
    stress_scale: str = "Best Fit",
) -> Timeline:
    """Put places in a row that keeps neighbours together, with time running down from it.

    Parameters
    ----------
    source : path, data frame, point set or field over time
        A long or a wide table of places, events, or a field. For a table of events, give a
        ``cell_size``. The settings from ``levels`` on say how a table is read.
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
    elif unused := [name for name in reading.settings() if reading.version(name)]:
        raise TypeError(f"{unused[0]} says how a table is read, and this source is none. Drop it.")
    else:
        job.connect(source=steps_of(source, None, scalars))
    if second is not None or second_column:
        other = source if second is None else second
        job.connect(second=second_places(reading, other, second_column, second_scalars))
    if isinstance(hotspots, Tracks):
        return Timeline(job.connect(hotspots=hotspots._labelled_steps()))
    return Timeline(job.connect(hotspots=None if hotspots is None else steps_of(hotspots)))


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
