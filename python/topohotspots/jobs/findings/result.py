"""The front door: standing hotspots and outbreaks from one call."""

from __future__ import annotations

import pickle
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.geo.frame import Amount, Moment
from ...core.support.errors import TopoHotspotsError, listing, warn
from ...core.support.lazy import pd
from ...core.time import dates
from ...datasets.files import pickled, write_dataset, write_events
from ...datasets.rasters import save_rasters
from ...drawing.report.content import Report
from ...drawing.words import counted_as
from ...io.files import PathLike, write_csv, write_json
from ...io.geojson import feature_collection
from ...methods.density.estimate import DENSITY
from ..framework.keywords import Names, takes
from ..framework.report.details import Privacy
from ..framework.reports import Reported
from ..framework.result import IllustratedResult, Result, wrap
from ..reading.result.inputs import events_of
from ..tracking.result.tracking import Tracks
from .analysis.findings import FindingsAnalysis
from .analysis.study import TooFewEventsError
from .analysis.tracks import OutbreakTracking
from .datasets import evidence_steps, findings_events, findings_image
from .report import findings_report, report_by_category

if TYPE_CHECKING:
    import pyvista


class Findings(Reported, IllustratedResult):
    """Standing hotspots and outbreaks, as `find_hotspots` returns them.

    Its pictures are ``"map"``, ``"outbreak_map"``, ``"timeline"``, ``"outbreak_chart"``,
    ``"trend"`` and ``"bandwidth"``. Events without times have only the first and the last.
    """

    _function = "find_hotspots(events"

    def _report(self, privacy: Privacy) -> Report:
        return findings_report(self._job, privacy)

    def __repr__(self) -> str:
        return f"<Findings: {_counts(self)}>"

    def with_settings(self, **settings: Any) -> Findings | FindingsByCategory:  # type: ignore[override]
        """The same events with other settings. What they leave as it is, is not computed again."""
        return findings_of(self._job.with_settings(**settings))

    @property
    def sentences(self) -> list[str]:
        """What was found, in a few plain sentences."""
        return list(self._job.describe())

    @property
    def bandwidth(self) -> float:
        """The standard deviation of the Gaussian that smooths the events."""
        return float(self._job.bandwidth)

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """A row for each standing hotspot, from the most events down, with its trend."""
        return self._data_frame("hotspots")

    @cached_property
    def outbreaks(self) -> pd.DataFrame:
        """A row for each outbreak, from the strongest down, with its dates and its p-value."""
        return self._data_frame("outbreaks")

    @cached_property
    def density(self) -> pyvista.ImageData:
        """``Density`` in events per area, and ``HotspotId``.

        With a population or controls it has ``RelativeRisk`` and ``PValue`` too, and for up to 32
        categories a ``Density_NAME`` each.
        """
        return wrap(findings_image(self._job))

    @cached_property
    def events(self) -> pyvista.PolyData:
        """The events in their order, with ``HotspotId`` and ``OutbreakId``."""
        return wrap(findings_events(self._job))

    @cached_property
    def tracks(self) -> Tracks | None:
        """The outbreaks' Reeb graph, in which ``HotspotId`` is the outbreak's id, or None."""
        if (tracking := self._job.tracking) is None:
            return None
        context = "regions", "region_name", "outlines", "geography", "central_longitude"
        settings = {name: getattr(self._job, name) for name in context}
        job = OutbreakTracking(threshold=1, relative_threshold=False, cache_size=0, **settings)
        return Tracks(job.connect(source=evidence_steps(tracking.series), outbreaks=tracking))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The standing hotspots as GeoJSON, in degrees where they are known."""
        return feature_collection(
            self._job.standing.polygons, self._table("hotspots"), self._job.frame
        )

    def _save_data(self, folder: Path) -> None:
        job = self._job
        table = {name: np.asarray(c) for name, c in self._table("outbreaks", as_text=True).items()}
        outbreaks = feature_collection(job.outbreak_polygons, table, job.frame, "outbreak_id")
        write_json(folder / "hotspots.geojson", self.__geo_interface__, indent=None)
        write_json(folder / "outbreaks.geojson", outbreaks, indent=None)
        write_dataset(folder / "density.vti", self.density)
        save_rasters(folder, self.density, DENSITY)
        if self.tracks is not None:
            steps = self.tracks._by_step("outbreak_id")
            write_json(folder / "outbreak_steps.geojson", steps, indent=None)
        write_events(folder / "tagged_events.csv", self.events)


class FindingsByCategory(Reported, Result, Mapping[str, Findings]):
    """The `Findings` of each category, by its name, as ``category="each"`` gives them."""

    def __init__(self, job: FindingsAnalysis) -> None:
        if not job.events.categories:
            raise TopoHotspotsError("The events have no categories. Choose the category column.")
        self._job, self._parts, skipped = job, {}, []
        controls = {name.casefold() for name in job.controls or ()}
        for name in (name for name in job.events.categories if name.casefold() not in controls):
            try:
                self._parts[name] = Findings(job.with_settings(category=[name]))
            except TooFewEventsError:
                skipped.append(name)
        if not self._parts:
            raise TopoHotspotsError(
                "No category has enough events to analyse. Analyse them together."
            )
        if skipped:
            warn(
                "These categories have too few events or places, and are left out: "
                f"{listing(skipped)}."
            )

    _function = "find_hotspots(events"

    def _report(self, privacy: Privacy) -> Report:
        return report_by_category({name: part._job for name, part in self.items()}, privacy)

    def __getstate__(self) -> bytes:
        return pickled((self._job, {name: part._job for name, part in self._parts.items()}))

    def __setstate__(self, state: bytes) -> None:
        self._job, jobs = pickle.loads(state)
        self._parts = {name: Findings(job) for name, job in jobs.items()}

    def __getitem__(self, category: str) -> Findings:
        return self._parts[category]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __repr__(self) -> str:
        return f"<Findings of {len(self)} categories: {_counts(self)}>"

    def with_settings(self, **settings: Any) -> Findings | FindingsByCategory:  # type: ignore[override]
        """The same events with other settings."""
        return findings_of(self._job.with_settings(**settings))

    def _joined(self, name: str, by: str, ascending: bool) -> pd.DataFrame:
        tables = [getattr(part, name).assign(category=key) for key, part in self.items()]
        joined = pd.concat([table for table in tables if len(table)] or tables[:1])
        return joined.sort_values(by, ascending=ascending, kind="stable", ignore_index=True)

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """The hotspots of all categories, with a ``category`` column. An id counts within it."""
        return self._joined("hotspots", "event_count", False)

    @cached_property
    def outbreaks(self) -> pd.DataFrame:
        """The outbreaks of all categories, by p-value. Each holds for its category alone."""
        return self._joined("outbreaks", "p_value", True)

    @property
    def sentences(self) -> list[str]:
        """What was found, category by category."""
        return [sentence for part in self.values() for sentence in part.sentences]

    def save(self, folder: PathLike, *, formats: Sequence[str] = ("png",), **settings: Any) -> None:
        """Write the two joined tables, and each category's findings into a numbered folder."""
        for number, (name, part) in enumerate(self.items(), 1):
            safe = re.sub(r"\W+", "_", name).strip("_")[:40]
            part.save(Path(folder, f"{number:02}_{safe}"), formats=formats, **settings)
        for name, table in (("hotspots", self.hotspots), ("outbreaks", self.outbreaks)):
            columns = {key: table[key].to_numpy() for key in table}
            timed = (key for key, values in columns.items() if values.dtype.kind == "M")
            written = {key: dates.iso(dates.from_datetime64(columns[key])) for key in timed}
            write_csv(Path(folder, f"{name}.csv"), columns | written)


def _counts(found: Findings | FindingsByCategory) -> str:
    hotspots = counted_as(len(found.hotspots), "standing hotspot")
    return f"{hotspots} and {counted_as(len(found.outbreaks), 'outbreak')}"


def findings_of(job: FindingsAnalysis) -> Any:
    return FindingsByCategory(job) if job.is_for_each else Findings(job)


@takes(FindingsAnalysis, ignores=())
def find_hotspots(
    events: Any,
    *,
    time_step: Amount | None = None,
    category: Names | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    prospective: bool = False,
    replicates: int = 99,
    max_duration: Amount | None = None,
    keep_weekdays: str | None = None,
    max_outbreaks: int = 100,
    spatial_bandwidth: Amount | None = None,
    smoothing: float = 1.0,
    region: PathLike | None = None,
    population: PathLike | None = None,
    population_attribute: str | None = None,
    controls: Names | None = None,
    start_time: Moment | None = None,
    end_time: Moment | None = None,
    bounds: Sequence[float] | None = None,
    keep_outliers: bool = False,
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
    highlight_outbreaks: int | Sequence[int] | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    regions: PathLike | None = None,
    region_name: str | None = None,
    central_longitude: float | None = None,
) -> Findings:
    """Find where events concentrate, and where and when they break out. It needs no settings.

    Parameters
    ----------
    events : point set, data frame or path
        Events without times get standing hotspots alone. Weights must be counts of events.
    category : str or list of str, optional
        Analyse only the events of these categories. ``"each"`` analyses every category on its own,
        and gives a `FindingsByCategory`.

    Returns
    -------
    Findings
        The standing hotspots with their trends, and the outbreaks with their p-values.

    Examples
    --------
    >>> import numpy, pandas, topohotspots as th
    >>> random = numpy.random.RandomState(0)
    >>> everywhere = random.uniform(0, [9000, 9000, 100], (1000, 3))
    >>> one_street = random.normal([2000, 7000, 60], [100, 100, 1], (30, 3))
    >>> events = pandas.DataFrame(numpy.r_[everywhere, one_street], columns=["x", "y", "time"])
    >>> outbreaks = th.find_hotspots(events).outbreaks
    >>> outbreaks.query("p_value < 0.001")["peak_time"].round(-1).tolist()
    [60.0]
    """
    return findings_of(FindingsAnalysis.of(locals(), source=events_of(events)))
