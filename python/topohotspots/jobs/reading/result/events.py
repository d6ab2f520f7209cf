"""Getting events."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Moment
from ....datasets.events import events_to_polydata
from ....io.files import PathLike
from ...framework.keywords import Names, takes
from ...framework.result import wrap
from ..analysis.events import EventReading, OutbreakSimulation

if TYPE_CHECKING:
    import pyvista


@takes(EventReading)
def read_events(
    path: Any,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    where: Names | None = None,
    categories: Names | None = None,
    area: Sequence[float] | None = None,
    region: PathLike | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    time_column: str | None = None,
    time_of_day_column: str | None = None,
    category_column: str | None = None,
    weight_column: str | None = None,
    coordinates: str | None = None,
    date_order: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    time_origin: str | None = None,
    decimal_mark: str | None = None,
    time_zone: str | None = None,
) -> pyvista.PolyData:
    """Read events as they were exported.

    Parameters
    ----------
    path : path, data frame, or list of those
        A table as text (also packed), GeoJSON, a workbook, Parquet, a GeoPackage, a shapefile,
        GPX, KML or SaTScan's case file. A name may hold ``*``.
    where : str or list of str, optional
        Conditions that a row must all meet, such as ``["age >= 65", "ward = 3 | 4"]``.

    Returns
    -------
    pyvista.PolyData
        A point for each event, with ``Time`` (for dates, days since 1970-01-01), ``Category`` and
        ``Weight`` where the file has them. Latitude and longitude become local metres.
        ``field_data["Reading"]`` says what was chosen.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> table = pandas.DataFrame({"Datum": ["14.3.2021"], "Breite": ["48,1"], "Länge": ["11,6"]})
    >>> th.read_events(table)["Time"].tolist()
    [18700.0]
    """
    return wrap(events_to_polydata(EventReading.of(locals(), source=path).run()))


@takes(OutbreakSimulation)
def simulated_outbreak(*, count: int = 6000, seed: int = 1) -> pyvista.PolyData:
    """Simulate cases of a livestock disease, with three births, a merge and a split.

    Parameters
    ----------
    count : int
        How many cases to draw.

    Returns
    -------
    pyvista.PolyData
        A point for each case, with ``Time`` and ``Category``.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.simulated_outbreak(count=500).n_points
    500
    """
    return wrap(events_to_polydata(OutbreakSimulation.of(locals()).run()))
