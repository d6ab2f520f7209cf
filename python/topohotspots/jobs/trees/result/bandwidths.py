"""Hotspots across bandwidths."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ....core.geo.frame import Amount
from ....core.support.lazy import pd
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import takes
from ...framework.report.details import Privacy
from ...framework.reports import Reported
from ...framework.result import IllustratedResult
from ...reading.result.inputs import events_of
from ..analysis.bandwidths import BandwidthAnalysis
from ..report.bandwidths import bandwidth_report


class BandwidthTracks(IllustratedResult, Reported):
    """Hotspots across bandwidths, as `track_bandwidths` returns them.

    Its pictures are ``"map"`` and ``"tree"``.
    """

    _main, _function = ("tree", "hotspots"), "track_bandwidths(events"

    def __repr__(self) -> str:
        return f"<BandwidthTracks of {len(self.hotspots):,} hotspots>"

    def _report(self, privacy: Privacy) -> Report:
        return bandwidth_report(self._job, privacy)

    @property
    def bandwidths(self) -> list[float]:
        """From the widest to the narrowest."""
        return list(self._job.bandwidths)

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """A row for each: the ``widest`` and ``narrowest`` bandwidth that has it, and its parent.

        ``lasts`` is the ratio of the two, ``event_count`` is at the widest, and the place at the
        narrowest.
        """
        return self._data_frame("hotspots")

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """A row for each hotspot at each bandwidth: its peak, its persistence and its events."""
        return self._data_frame("peaks")


@takes(BandwidthAnalysis)
def track_bandwidths(
    events: Any,
    widest: Amount | None = None,
    narrowest: Amount | None = None,
    *,
    persistence: float = 0.04,
    persistence_threshold: float | None = None,
    standard_errors: float = 3.0,
    minimum_count: int = 1,
    bandwidth_count: int = 17,
    spatial_kernel: str = "Gaussian",
    resolution: int = 256,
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
    spatial_bandwidth: Amount | None = None,
    contour_count: int | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    regions: PathLike | None = None,
    region_name: str | None = None,
) -> BandwidthTracks:
    """Follow the hotspots of events as the bandwidth shrinks: which last, and where they split.

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too. They need no times.
    persistence, persistence_threshold : float
        Two names of one setting, as in `segment_hotspots`.

    Returns
    -------
    BandwidthTracks
        The hotspots, from those that last longest.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> events = pandas.DataFrame({"x": [0] * 60 + [1000] * 40, "y": [0, 50] * 50})
    >>> th.track_bandwidths(events, 2000, 100).hotspots["parent_id"].tolist()
    [-1, 0]
    """
    return BandwidthTracks(BandwidthAnalysis.of(locals(), source=events_of(events)))
