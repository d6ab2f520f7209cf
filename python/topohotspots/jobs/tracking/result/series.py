"""What the results of tracking at one level and at several share."""

from __future__ import annotations

from typing import Any, TypeVar

from ....core.events import Events
from ....core.support import Array
from ....datasets.gridded import GriddedSteps
from ....io.fields.results import Labels
from ...density.result.of_events import DensityKeywords, FieldResult
from ...framework.keywords import SideKeywords, WorldMapKeywords
from ...reading.result.keywords import SeriesKeywords
from ..analysis.series import SeriesAnalysis

S = TypeVar("S", bound=SeriesAnalysis[Any])


class SeriesResult(FieldResult[S]):
    @property
    def times(self) -> Array:
        """The time of each step; for dates, days since 1970-01-01."""
        return self._job.times.copy()

    @property
    def _is_solid(self) -> bool:
        return self._job.series.domain.dimension == 3

    def _source_events(self) -> Events | None:
        return self._job.events

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        zoom = dict(zip(("zoom_start", "zoom_end"), settings.pop("time_range", None) or ()))
        self._job.series.check_unchanged()
        return super()._changed(zoom | settings, **inputs)

    def _origin(self) -> tuple[Any, slice]:
        steps, name = self._job.source, self._job.series.name
        return steps.choosing(name) if isinstance(steps, GriddedSteps) else steps, slice(None)

    def _bare_labels(self, source: Any) -> Labels:
        return Labels.bare(self._job.series.domain, self._job.frame, self.times, source)


class TrackKeywords(DensityKeywords, SeriesKeywords, WorldMapKeywords, SideKeywords): ...
