"""Places in a row, and their history."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.frame import Frame
from ..core.lazy import pd, sparse
from ..core.timeline.locations import Locations
from ..core.timeline.orders import Rules, Siblings, order_of
from ..core.timeline.quality import OrderScorer
from ..filters import PlaceReader, ProjectedTimeline
from ..filters.projected_timeline import PICTURES
from .datasets import data_frame
from .result import Result
from .tracking import Tracks, fields_of


class Timeline(Result):
    """Places in their order, as `projected_timeline` returns them.

    Its pictures are ``"timeline"``, ``"map"``, ``"detail"``, ``"orders"`` and ``"selection"``.
    """

    _pictures = PICTURES

    def __repr__(self) -> str:
        return (
            f"<Timeline of {len(self._found.arranged.rows):,} places and {len(self.times):,} steps>"
        )

    @property
    def _frame(self) -> Frame:
        return self._found.frame

    def _table(self, name: str) -> pd.DataFrame:
        return data_frame(self._found.table(name), self._frame)

    @property
    def times(self) -> Array:
        """Where each step begins; for dates, days since 1970-01-01."""
        return self._found.times.copy()

    @property
    def values(self) -> Any:
        """A SciPy sparse matrix, places × steps, in the order of `places`."""
        return self._found.arranged.values.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about gaps and missing positions."""
        return self._found.arranged.tree.places.notes

    @cached_property
    def places(self) -> pd.DataFrame:
        """The places on show from left to right, with their names, totals and peaks."""
        return self._table("places")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """m1, m2 and both stresses for every order of the subtree's children.

        ``attrs["note"]`` gives k, and tells if a sample was used.
        """
        table = self._table("scores")
        table.attrs["note"] = self._found.arranged.comparison.note
        return table

    @cached_property
    def trendsetters(self) -> pd.DataFrame:
        """The places that pass the threshold before their neighbours do."""
        return self._table("trendsetters")


def projected_timeline(
    source: Any, order: str = "hilbert", *, hotspots: Any = None, **settings: Any
) -> Timeline:
    """Put places in a row that keeps neighbours together, with time running down from it.

    Parameters
    ----------
    source
        A long or a wide table, as a file or a data frame; events; or a field over time.
    order
        As in `order_places`.
    hotspots
        `Tracks`, to be drawn on the matrix.
    **settings
        Any setting of `ProjectedTimeline`, such as ``subtree``; and for a table, of `PlaceReader`,
        such as ``levels`` and ``cumulative``. ``flows`` may be a data frame.

    Examples
    --------
    >>> import pandas
    >>> table = pandas.DataFrame({"name": list("abc"), "x": [0, 900, 400], "y": 0})
    >>> table[["2020-03-01", "2020-03-02"]] = [[1, 4], [0, 2], [5, 5]]
    >>> found = projected_timeline(table, cumulative=True)
    >>> found.places["place"].tolist(), found.values.toarray().tolist()
    (['a', 'c', 'b'], [[1.0, 3.0], [5.0, 0.0], [0.0, 2.0]])
    """
    if isinstance(source, str | os.PathLike) or hasattr(source, "iloc"):
        own = {name: settings.pop(name) for name in PlaceReader.parameters() if name in settings}
        source = PlaceReader(**own).places(source)
    else:
        source = fields_of(source)
    flows = settings.pop("flows") if hasattr(settings.get("flows"), "iloc") else None
    algorithm = ProjectedTimeline(order=order, **settings)
    algorithm.flow_table = flows
    if hotspots is not None:
        hotspots = hotspots._fields() if isinstance(hotspots, Tracks) else fields_of(hotspots)
    return Timeline(algorithm, source, hotspots)


def _locations(x: Any, y: Any, geographic: bool) -> Locations:
    try:
        east, north = np.array([x, y], float)
        if east.ndim != 1 or np.isinf([east, north]).any():
            raise ValueError
    except (TypeError, ValueError):
        raise TopoHotspotsError(
            "Give x and y as two equally long lists of finite numbers."
        ) from None
    if geographic and (np.abs(north) > 90).any():
        raise TopoHotspotsError(
            "A latitude lies beyond 90°. Give longitude as x and latitude as y."
        )
    return Locations(east, north, geographic)


def order_places(
    x: Sequence[float] | Array,
    y: Sequence[float] | Array,
    method: str = "hilbert",
    *,
    geographic: bool = False,
    series: Any = None,
    flows: Any = None,
    threshold: float = 0.0,
    linkage: str = "average",
    optimal_leaves: bool = False,
) -> Array:
    """The permutation that puts places in a row: ``x[order]`` runs from left to right.

    Parameters
    ----------
    method
        ``"hilbert"`` or ``"morton"``; ``"single"``, ``"complete"``, ``"average"``, ``"median"``,
        ``"centroid"`` or ``"ward"``; ``"flow"``, ``"dtw"``, ``"first_passing"``; or ``"best"``.
    geographic
        x and y are longitude and latitude, and distances run along great circles.
    series, threshold
        For ``"dtw"`` and ``"first_passing"``: places × steps, and the value to exceed.
    flows
        For ``"flow"``: places × places.
    linkage
        For ``"flow"`` and ``"dtw"``.
    optimal_leaves
        Turn each cluster so that neighbours in the row are nearest.

    Examples
    --------
    >>> order_places([0, 1, 0, 1], [0, 0, 1, 1]).tolist()
    [0, 2, 3, 1]
    """
    locations, matrices = _locations(x, y, geographic), []
    for name, given in (("series", series), ("flows", flows)):
        matrix = (
            None
            if given is None
            else sparse.csr_matrix(given if sparse.issparse(given) else np.asarray(given, float))
        )
        if matrix is not None:
            wrong = matrix.shape[0] != len(locations) or (
                name == "flows" and matrix.shape[1] != len(locations)
            )
            if wrong or not np.isfinite(matrix.data).all():
                raise TopoHotspotsError(f"Give the {name} as finite numbers, a row for each place.")
        matrices.append(matrix + matrix.T if matrix is not None and name == "flows" else matrix)
    checked = ProjectedTimeline(order=method, linkage=linkage, optimal_leaves=optimal_leaves)
    k = 8 if checked.order == "Best" and locations.on_a_grid() else 5
    rules = Rules(checked.linkage, checked.optimal_leaves, k)
    return order_of(Siblings(locations, matrices[0], threshold, matrices[1]), checked.order, rules)


def order_quality(
    x: Sequence[float] | Array,
    y: Sequence[float] | Array,
    order: Sequence[int] | Array,
    *,
    k: int | None = None,
    geographic: bool = False,
) -> dict[str, float]:
    """``m1``, ``m2``, ``metric_stress`` and ``non_metric_stress`` of an order.

    ``k`` is by default 8 on a grid, and else 5. Over 400 places, a seeded sample is scored.

    Examples
    --------
    >>> order_quality([0, 1, 2, 3, 4], [0] * 5, [0, 1, 2, 3, 4])["m1"]
    1.0
    """
    locations, given = _locations(x, y, geographic), np.asarray(order)
    if not locations.known.all() or not np.array_equal(np.sort(given), np.arange(len(locations))):
        raise TopoHotspotsError("Give a position for every place, and an order that has each once.")
    wanted = ProjectedTimeline(neighbors=k).neighbors
    return OrderScorer(locations, wanted or (8 if locations.on_a_grid() else 5)).scores(
        given.astype(int)
    )
