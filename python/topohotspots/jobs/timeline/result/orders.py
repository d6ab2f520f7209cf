"""Putting places in a row, and scoring that row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.events.locations import Locations
from ....core.support import Array, TopoHotspotsError
from ....core.support.lazy import sparse
from ....methods.timeline.orders import Siblings, order_of
from ....methods.timeline.quality import OrderScorer
from ..analysis.timeline import TimelineAnalysis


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


def _matrix(given: Any, name: str, rows: int, square: bool = False) -> Any:
    if given is None:
        return None
    matrix = sparse.csr_matrix(given if sparse.issparse(given) else np.asarray(given, float))
    fits = matrix.shape == (rows, rows if square else matrix.shape[1])
    if not fits or not np.isfinite(matrix.data).all():
        raise TopoHotspotsError(f"Give the {name} as finite numbers, a row for each place.")
    return matrix + matrix.T if square else matrix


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
    """Put places in a row that keeps neighbours together.

    The orders are those of Franke et al. (2021).

    Parameters
    ----------
    x, y : list of float
        Where the places lie.
    method : str
        ``"hilbert"`` or ``"morton"``; ``"single"``, ``"complete"``, ``"average"``, ``"median"``,
        ``"centroid"`` or ``"ward"``; ``"flow"``, ``"dtw"``, ``"first_passing"``; or ``"best"``.
    geographic : bool
        x and y are longitude and latitude, and distances run along great circles.
    series : matrix, optional
        For ``"dtw"`` and ``"first_passing"``: places × steps.
    flows : matrix, optional
        For ``"flow"``: places × places.
    threshold : float
        For ``"first_passing"``: the value to exceed.
    linkage : str
        For ``"flow"`` and ``"dtw"``: how clusters are joined.
    optimal_leaves : bool
        Turn each cluster so that neighbours in the row are nearest.

    Returns
    -------
    numpy.ndarray
        A permutation: ``x[order]`` runs from left to right.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.order_places([0, 1, 0, 1], [0, 0, 1, 1]).tolist()
    [0, 2, 3, 1]
    """
    places = _locations(x, y, geographic)
    series = _matrix(series, "series", len(places))
    flows = _matrix(flows, "flows", len(places), square=True)
    job = TimelineAnalysis(order=method, linkage=linkage, optimal_leaves=optimal_leaves)
    rules = job.rules(job.settings.order == "Best" and places.on_a_grid())
    return order_of(Siblings(places, series, threshold, flows), job.settings.order, rules)


def order_quality(
    x: Sequence[float] | Array,
    y: Sequence[float] | Array,
    order: Sequence[int] | Array,
    *,
    k: int | None = None,
    geographic: bool = False,
    stress_scale: str = "Best Fit",
) -> dict[str, float]:
    """Score how well an order keeps neighbours together.

    The scores are those of Franke et al. (2021).

    Parameters
    ----------
    x, y : list of float
        Where the places lie.
    order : list of int
        A permutation, as `order_places` gives it.
    k : int, optional
        How many neighbours count. By default 8 on a grid, and else 5.
    geographic : bool
        x and y are longitude and latitude, and distances run along great circles.
    stress_scale : str
        How the metric stress brings row and map to one scale: ``"best_fit"``, or as in Franke et
        al. (2021), ``"largest_distance"``.

    Returns
    -------
    dict
        ``m1``, ``m2``, ``metric_stress`` and ``non_metric_stress``. Over 400 places, a seeded
        sample is scored.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.order_quality([0, 1, 2, 3, 4], [0] * 5, [0, 1, 2, 3, 4])["m1"]
    1.0
    """
    places, given = _locations(x, y, geographic), np.asarray(order)
    if not places.known.all() or not np.array_equal(np.sort(given), np.arange(len(places))):
        raise TopoHotspotsError("Give a position for every place, and an order that has each once.")
    rules = TimelineAnalysis(neighbors=k, stress_scale=stress_scale).rules(places.on_a_grid())
    return OrderScorer(places, rules.k).scores(given.astype(np.int64), rules.stress_scale)
