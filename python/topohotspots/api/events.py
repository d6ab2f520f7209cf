"""Getting events."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..filters import EventReader, SimulatedOutbreak
from ..filters.event_data import events_to_polydata
from .datasets import wrap

if TYPE_CHECKING:
    import pyvista


def read_events(path: Any, **settings: Any) -> pyvista.PolyData:
    """Read events as they were exported.

    Parameters
    ----------
    path
        A table as text (also packed), GeoJSON, a workbook, Parquet, a GeoPackage or a shapefile;
        a data frame; a name with ``*``; or a list of those.
    **settings
        Any setting of `EventReader`: columns such as ``time_column``, which are otherwise found by
        name; formats such as ``date_order``; and selections such as ``since`` or ``where``.

    Returns
    -------
    pyvista.PolyData
        A point for each event, with ``Time`` (for dates, days since 1970-01-01), ``Category`` and
        ``Weight`` where the file has them. Latitude and longitude become local metres.
        ``field_data["Reading"]`` says what was chosen.

    Examples
    --------
    >>> import pandas
    >>> table = pandas.DataFrame({"Datum": ["14.3.2021"], "Breite": ["48,1"], "Länge": ["11,6"]})
    >>> read_events(table)["Time"].tolist()
    [18700.0]
    """
    return wrap(events_to_polydata(EventReader(**settings).events(path)))


def simulated_outbreak(**settings: Any) -> pyvista.PolyData:
    """Simulated cases of a livestock disease, with three births, a merge and a split.

    Parameters
    ----------
    **settings
        ``count`` and ``seed``, as in `SimulatedOutbreak`.

    Examples
    --------
    >>> simulated_outbreak(count=500).n_points
    500
    """
    return wrap(events_to_polydata(SimulatedOutbreak(**settings).events()))
