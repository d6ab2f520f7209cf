"""The density of events as the ground of a map that must show none of them."""

from __future__ import annotations

import numpy as np

from ....core.events import Events
from ....core.geo.frame import format_number
from ....core.grids.footprint import filled
from ....core.support import collected_warnings
from ....drawing.classes import LIGHT_WARM, Ramp, class_colors
from ....drawing.legend import Entry, swatch
from ....drawing.maps import Map
from ....drawing.shapes import Area, Shape
from ....io.inputs import EventTable
from ....methods.density.estimate import Estimate
from ....methods.density.plan import INTENSITY
from ...density.analysis.density import DensityAnalysis
from ...density.settings import ALL_TIME

GREYS = "#f0f1f3", "#aab0b8"
_SHARES = np.array([0.03, 0.1, 0.25, 0.5, 0.8])
"""Of the highest density of a mean step."""


class Heat:
    """Its levels are the same for each of ``steps``. None is under that of ``least`` events."""

    def __init__(
        self, base: Map, events: Events, least: int, steps: int = 1, ramp: Ramp = LIGHT_WARM
    ) -> None:
        self._base, (x, y) = base, (base.plot.x, base.plot.y)
        grid = {"grid_bounds": (x.low, x.high, y.low, y.high), "resolution": 160}
        self._job = DensityAnalysis(
            mode=ALL_TIME, spatial_kernel="Quartic", normalization=INTENSITY, **grid
        )
        # The usual rule is for one cloud of events, and blurs a city into a blob.
        usual = self._estimate(events).plan.bandwidth * steps ** (1 / 6)
        self.bandwidth = float(f"{max(usual / 2, 5 * base.pixel):.2g}")
        self._job.update({"spatial_bandwidth": self.bandwidth})
        whole = self._estimate(events)
        levels = np.maximum(_SHARES * whole.field(0).max() / steps, whole.of_events(least - 0.99))
        self._levels, (factor, unit) = np.unique(levels), whole.readout
        self._colors = class_colors(ramp, len(self._levels))
        names = (f"from {format_number(level * factor)}" for level in self._levels)
        self.entries = [Entry(unit.capitalize() or "Density"), *map(swatch, names, self._colors)]

    def _estimate(self, events: Events) -> Estimate:
        with collected_warnings():  # They would speak of settings that nobody chose.
            estimate = self._job.connect(source=EventTable(events)).estimate
        assert isinstance(estimate, Estimate)
        return estimate

    def areas(self, events: Events) -> list[Shape]:
        box, page = self._base.plot.box, self._base.plot(np.column_stack([events.x, events.y]))
        if not ((page >= 0) & (page <= box[2:])).all(axis=1).any():
            return []
        plan = (estimate := self._estimate(events)).plan
        raster = estimate.field(0).reshape(len(plan.y), -1)
        return [
            Area(self._base.rings(filled(plan.x, plan.y, raster, level)), color)
            for level, color in zip(self._levels, self._colors)
        ]
