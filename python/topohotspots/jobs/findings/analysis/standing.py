"""Standing hotspots: where events concentrate, and how each one's share changes."""

from __future__ import annotations

import numpy as np

from ....core.support.errors import TopoHotspotsError, warn
from ....core.time.gaps import gaps_in, warn_of_gaps
from ....core.time.steps import Steps
from ....drawing.shapes import HOTSPOT_ID
from ....methods.density.estimate import CATEGORY_PREFIX, DENSITY
from ....methods.standing.bandwidth import BandwidthCurve, choose_bandwidth
from ....methods.standing.hotspots import Standing
from ....methods.standing.lattice import MOST_POINTS_ALONG
from ....methods.standing.trends import Trends, hotspot_trends
from ...framework.illustrated import Table
from ...framework.places import NamesPlaces
from ...framework.settings import Number, Quantity
from ...framework.steps import step, value_step
from .study import StudyAnalysis

_HOTSPOTS = "Standing Hotspots"
_MOST_CATEGORY_FIELDS = 32


class StandingAnalysis(StudyAnalysis, NamesPlaces):
    spatial_bandwidth = Quantity(
        "The standard deviation of the Gaussian that smooths the events, in metres for latitude "
        "and longitude, else in the data's unit. Unset (0 in ParaView), the data chooses it.",
        group=_HOTSPOTS,
    )
    smoothing = Number(
        1.0,
        "A factor on the bandwidth: 0.5 gives finer hotspots, and 2 coarser ones.",
        minimum=0.05,
        maximum=20,
        group=_HOTSPOTS,
    )
    time_step = Quantity(
        "The time that one step covers. Unset (0 in ParaView), it follows the dates: hours, days, "
        "weeks, months or years.",
        advanced=True,
    )

    @step
    def _choice(self) -> tuple[BandwidthCurve, Standing]:
        return choose_bandwidth(self.study, self.alpha, self.seed)

    @property
    def curve(self) -> BandwidthCurve:
        return self._choice[0]

    @value_step
    def bandwidth(self) -> float:
        given, finest = self.spatial_bandwidth, self.study.extent / MOST_POINTS_ALONG
        chosen = self.curve.best if given is None else self.frame.length(given, "spatial bandwidth")
        if chosen * self.smoothing < finest:
            small, least = map(self.frame.format_length, (chosen * self.smoothing, finest))
            raise TopoHotspotsError(
                f"A bandwidth of {small} is too fine for so wide an area. Give at least {least}, "
                "or narrow the bounds."
            )
        if chosen * self.smoothing > 3 * self.study.extent:
            raise TopoHotspotsError(
                f"A bandwidth of {self.frame.format_length(chosen * self.smoothing)} is far "
                "wider than the events' whole area. Check its unit, or leave it unset."
            )
        return chosen * self.smoothing

    @step
    def standing(self) -> Standing:
        if self.spatial_bandwidth is None and self.smoothing == 1:
            return self._choice[1]
        return Standing(self.study, self.bandwidth, self.alpha, self.seed)

    @step
    def steps(self) -> Steps | None:
        """None if the events have no history."""
        if (time := self.events.time) is None:
            return None
        width = None if self.time_step is None else self.frame.duration(self.time_step, "time step")
        consequence = (
            "Trends and outbreaks are relative to the whole area, so a gap in all of it makes none."
        )
        warn_of_gaps(gaps_in(time[self.rows], self.frame.dated), self.frame, consequence)
        if len(steps := Steps.of(time[self.rows], self.frame, width)) > 1:
            return steps
        warn(
            f"All events fall in one time step, {self.frame.format_time(steps.times[0])}, so there "
            "are no trends and no outbreaks. Check the time column and the time step."
        )
        return None

    @step
    def trends(self) -> Trends | None:
        standing = self.standing
        if self.steps is None:
            return None
        return hotspot_trends(standing.of_event, self.steps, standing.background_shares, self.alpha)

    @step
    def hotspots_table(self) -> Table:
        standing, trends = self.standing, self.trends
        share = standing.counts / len(self.rows)
        table = {
            "hotspot_id": np.arange(len(standing)),
            **dict(zip("xy", standing.peaks.T)),
            "area": standing.areas,
            "event_count": standing.counts,
            "share": share,
            "trend": trends.names if trends else np.full(len(share), "", object),
            "trend_p_value": trends.p_value if trends else np.full(len(share), np.nan),
            **self.frame.degrees(standing.peaks),
            "ratio": share / np.where(standing.even_shares > 0, standing.even_shares, np.nan),
        }
        return self.with_places(table)

    @step
    def rasters(self) -> Table:
        """The arrays of the density's image."""
        standing, events = self.standing, self.events
        rasters = {DENSITY: standing.density, HOTSPOT_ID: standing.ids}
        rasters |= dict(zip(("RelativeRisk", "PValue"), standing.risk or ()))
        if events.category is not None:
            codes = events.category[self.rows]
            if 1 < len(present := np.unique(codes)) <= _MOST_CATEGORY_FIELDS:
                names = (CATEGORY_PREFIX + events.categories[code] for code in present)
                rasters |= {
                    n: standing.density_of(codes == code) for n, code in zip(names, present)
                }
        return rasters
