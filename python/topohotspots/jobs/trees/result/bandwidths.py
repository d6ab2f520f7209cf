"""Hotspots across bandwidths."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Amount
from ....core.support import pd
from ....drawing.report.content import Report
from ...framework.keywords import MapKeywords, PlaceNameKeywords, takes
from ...framework.report.details import Privacy
from ...reading.result.events import EventResult
from ...reading.result.inputs import events_of
from ...reading.result.keywords import ColumnKeywords
from ..analysis.bandwidths import BandwidthAnalysis
from ..report.bandwidths import bandwidth_report
from ..settings import BandwidthSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class BandwidthTracks(EventResult[BandwidthAnalysis]):
    """Hotspots across bandwidths, as `track_bandwidths` returns them.

    Its pictures are ``"map"`` and ``"tree"``.
    """

    _main, _call, _command = ("tree", "hotspots"), "track_bandwidths(events", "bandwidths"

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

    def _found(self) -> dict[str, Any]:
        return {"hotspots": len(self.hotspots), "bandwidths": self.bandwidths}


class BandwidthKeywords(ColumnKeywords, MapKeywords, PlaceNameKeywords): ...


@takes(BandwidthSettings)
def track_bandwidths(
    events: Any,
    widest: Amount | None = None,
    narrowest: Amount | None = None,
    *,
    persistence: float = 0.04,
    standard_errors: float = 3.0,
    minimum_count: int = 1,
    bandwidth_count: int = 17,
    spatial_kernel: str = "Gaussian",
    resolution: int = 256,
    spatial_bandwidth: Amount | None = None,
    contour_count: int | None = None,
    **shared: Unpack[BandwidthKeywords],
) -> BandwidthTracks:
    """Follow the hotspots of events as the bandwidth shrinks: which last, and where they split.

    Section 3.5 of Zhang (2022) poses the question.

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too. They need no times.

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
