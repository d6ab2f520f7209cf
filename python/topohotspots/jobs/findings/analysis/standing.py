"""Standing hotspots: where events concentrate, and how each one's share changes."""

from __future__ import annotations

import numpy as np

from ....core.support import TopoHotspotsError
from ....drawing.shapes import HOTSPOT_ID
from ....methods.density.estimate import CATEGORY_PREFIX, DENSITY
from ....methods.standing.bandwidth import BandwidthCurve, choose_bandwidth
from ....methods.standing.hotspots import Standing
from ....methods.standing.lattice import MOST_POINTS_ALONG
from ....methods.standing.trends import Trends, hotspot_trends
from ...framework.illustrated import Table
from ...framework.places import with_places
from ...framework.steps import part, step, value_step
from ...reading.analysis.columns import EventPart
from ..settings import FindingsSettings
from .study import Sample

_MOST_CATEGORY_FIELDS = 32


class HotspotSearch(EventPart[FindingsSettings]):
    sample = part(Sample)

    @step
    def _choice(self) -> tuple[BandwidthCurve, Standing]:
        return choose_bandwidth(self.sample.study, self.settings.alpha, self.settings.seed)

    @property
    def curve(self) -> BandwidthCurve:
        return self._choice[0]

    @value_step
    def bandwidth(self) -> float:
        given = self.settings.spatial_bandwidth
        finest = self.sample.study.extent / MOST_POINTS_ALONG
        chosen = self.curve.best if given is None else self.frame.length(given, "spatial bandwidth")
        if (chosen := chosen * self.settings.smoothing) < finest:
            small, least = map(self.frame.format_length, (chosen, finest))
            raise TopoHotspotsError(
                f"A bandwidth of {small} is too fine for so wide an area. Give at least {least}, "
                "or narrow the bounds."
            )
        if chosen > 3 * self.sample.study.extent:
            raise TopoHotspotsError(
                f"A bandwidth of {self.frame.format_length(chosen)} is far "
                "wider than the events' whole area. Check its unit, or leave it unset."
            )
        return chosen

    @step
    def standing(self) -> Standing:
        if self.settings.spatial_bandwidth is None and self.settings.smoothing == 1:
            return self._choice[1]
        return Standing(self.sample.study, self.bandwidth, self.settings.alpha, self.settings.seed)

    @step
    def trends(self) -> Trends | None:
        standing = self.standing
        if self.sample.steps is None:
            return None
        return hotspot_trends(
            standing.of_event, self.sample.steps, standing.background_shares, self.settings.alpha
        )

    @step
    def table(self) -> Table:
        standing, trends = self.standing, self.trends
        share = standing.counts / len(self.sample.rows)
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
        return with_places(self.job, table)

    @step
    def rasters(self) -> Table:
        """The arrays of the density's image."""
        standing, events = self.standing, self.events
        rasters = {DENSITY: standing.density, HOTSPOT_ID: standing.ids}
        rasters |= dict(zip(("RelativeRisk", "PValue"), standing.risk or ()))
        if events.category is not None:
            codes = events.category[self.sample.rows]
            if 1 < len(present := np.unique(codes)) <= _MOST_CATEGORY_FIELDS:
                names = (CATEGORY_PREFIX + events.categories[code] for code in present)
                rasters |= {
                    n: standing.density_of(codes == code) for n, code in zip(names, present)
                }
        return rasters
