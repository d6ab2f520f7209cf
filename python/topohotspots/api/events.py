"""Getting events."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..filters import EventReader, SimulatedOutbreak
from ..filters.event_data import events_to_polydata
from ..io.files import PathLike
from .datasets import wrap

if TYPE_CHECKING:
    import pyvista


def read_events(path: PathLike, **settings: Any) -> pyvista.PolyData:
    """Read a CSV file of events.

    Parameters
    ----------
    path
        A .csv or .csv.gz file with a header row.
    **settings
        Any setting of `EventReader`, such as ``x_column``, ``y_column``, ``time_column``,
        ``category_column`` or ``weight_column``. Columns are found by name unless given.

    Returns
    -------
    pyvista.PolyData
        A point for each event, with ``Time`` (for dates, days since 1970-01-01), ``Category`` and
        ``Weight`` where the file has them. Latitude and longitude become local metres.
    """
    return wrap(events_to_polydata(EventReader(file_name=path, **settings).events()))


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
