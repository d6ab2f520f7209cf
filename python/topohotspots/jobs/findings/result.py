"""The front door: standing hotspots and outbreaks from one call."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.events import Events
from ...core.geo.frame import Amount, Moment
from ...core.support import TopoHotspotsError, pd
from ...core.time import dates
from ...datasets.files import write_dataset, write_events
from ...datasets.rasters import save_rasters
from ...drawing.report.content import Report
from ...drawing.shapes import Picture, headed
from ...drawing.words import counted_as
from ...io.files import PathLike, write_csv, write_json
from ...io.geojson import feature_collection
from ...methods.density.estimate import DENSITY
from ..framework.keywords import Names, PlaceNameKeywords, WorldMapKeywords, takes
from ..framework.recipe import MAIN, Recipe, Source, recipe_of, remember
from ..framework.report.details import Privacy
from ..framework.result import Result, wrap
from ..reading.result.events import EventResult
from ..reading.result.inputs import events_of
from ..reading.result.keywords import ColumnKeywords
from ..tracking.result.tracking import Tracks
from .analysis.findings import FindingsAnalysis
from .analysis.tracks import OutbreakTracking
from .datasets import evidence_steps, findings_events, findings_image
from .report import findings_report, report_by_category
from .settings import FindingsSettings

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


class Findings(EventResult[FindingsAnalysis]):
    """Standing hotspots and outbreaks, as `find_hotspots` returns them.

    Its pictures are ``"map"``, ``"outbreak_map"``, ``"timeline"``, ``"outbreak_chart"``,
    ``"trend"`` and ``"bandwidth"``. Events without times have only the first and the last.
    """

    _call, _command = "find_hotspots(events", "analyze"

    def _report(self, privacy: Privacy) -> Report:
        return findings_report(self._job, privacy)

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        return findings_of(self._job.with_settings(**settings))

    def _found(self) -> dict[str, Any]:
        job, steps = self._job, self._job.sample.steps
        used = {"bandwidth": self.bandwidth, "time_step": steps.width if steps else None}
        return _found(self) | {"events_analysed": len(job.sample.rows), **used}

    def __repr__(self) -> str:
        return f"<Findings: {_counts(self)}>"

    @property
    def sentences(self) -> list[str]:
        """What was found, in a few plain sentences."""
        return list(self._job.describe())

    @property
    def bandwidth(self) -> float:
        """The standard deviation of the Gaussian that smooths the events."""
        return float(self._job.hotspots.bandwidth)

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
        """The outbreaks' Reeb graph, in which ``HotspotId`` is the outbreak's id, or None.

        With other settings of tracking, the tracks are found and numbered anew.
        """
        if (tracking := self._job.search.tracking) is None:
            return None
        job = OutbreakTracking.like(self._job).connect(source=evidence_steps(tracking.series))
        return remember(Tracks(job), Recipe((Source(MAIN, "the outbreaks' evidence"),)))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The standing hotspots as GeoJSON, in degrees where they are known."""
        return feature_collection(
            self._job.hotspots.standing.polygons, self._table("hotspots"), self._job.frame
        )

    def _save_data(self, folder: Path) -> None:
        job = self._job
        table = {name: np.asarray(c) for name, c in self._table("outbreaks", as_text=True).items()}
        outbreaks = feature_collection(
            job.search.outbreak_polygons, table, job.frame, "outbreak_id"
        )
        write_json(folder / "hotspots.geojson", self.__geo_interface__, indent=None)
        write_json(folder / "outbreaks.geojson", outbreaks, indent=None)
        write_dataset(folder / "density.vti", self.density)
        save_rasters(folder, self.density, DENSITY)
        if self.tracks is not None:
            steps = self.tracks._by_step("outbreak_id")
            write_json(folder / "outbreak_steps.geojson", steps, indent=None)
        write_events(folder / "tagged_events.csv", self.events)


class FindingsByCategory(Result[FindingsAnalysis], Mapping[str, Findings]):
    """The `Findings` of each category, by its name, as ``categories="each"`` gives them.

    `plot` draws the pictures of `Findings` for every category, so name the one that you want.
    `save` writes the two joined tables, and each category's files into a numbered folder.
    """

    _call, _command = Findings._call, Findings._command

    def _run(self) -> None:
        if not self._job.events.categories:
            raise TopoHotspotsError("The events have no categories. Choose the category column.")
        if not self._job.by_category:
            raise TopoHotspotsError(
                "No category has enough events to analyse. Analyse them together."
            )

    @cached_property
    def _parts(self) -> dict[str, Findings]:
        jobs, recipe = self._job.by_category, recipe_of(self) or Recipe()
        return {name: remember(Findings(job), recipe) for name, job in jobs.items()}

    def _source_events(self) -> Events:
        return self._job.events

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        return findings_of(self._job.with_settings(**settings))

    def _found(self) -> dict[str, Any]:
        return _found(self)

    def _pictures(self, names: Sequence[str], time: Moment | None) -> list[Picture]:
        return [headed(p, name) for name, part in self.items() for p in part._pictures(names, time)]

    def _report(self, privacy: Privacy) -> Report:
        return report_by_category({name: part._job for name, part in self.items()}, privacy)

    def __getitem__(self, category: str) -> Findings:
        return self._parts[category]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __repr__(self) -> str:
        return f"<Findings of {len(self)} categories: {_counts(self)}>"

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

    def _save(self, folder: Path, formats: Sequence[str], time: Moment | None) -> None:
        for number, (name, part) in enumerate(self.items(), 1):
            safe = re.sub(r"\W+", "_", name).strip("_")[:40]
            part._save(folder / f"{number:02}_{safe}", formats, time)
        for name, table in (("hotspots", self.hotspots), ("outbreaks", self.outbreaks)):
            columns = {key: table[key].to_numpy() for key in table}
            timed = (key for key, values in columns.items() if values.dtype.kind == "M")
            written = {key: dates.iso(dates.from_datetime64(columns[key])) for key in timed}
            write_csv(folder / f"{name}.csv", columns | written)


def _found(found: Findings | FindingsByCategory) -> dict[str, Any]:
    counts = {"hotspots": len(found.hotspots), "outbreaks": len(found.outbreaks)}
    return {**counts, "findings": found.sentences}


def _counts(found: Findings | FindingsByCategory) -> str:
    hotspots = counted_as(len(found.hotspots), "standing hotspot")
    return f"{hotspots} and {counted_as(len(found.outbreaks), 'outbreak')}"


def findings_of(job: FindingsAnalysis) -> Any:
    return FindingsByCategory(job) if job.sample.is_for_each else Findings(job)


class FindingsKeywords(ColumnKeywords, WorldMapKeywords, PlaceNameKeywords): ...


@takes(FindingsSettings, ignores=())
def find_hotspots(
    events: Any,
    *,
    time_step: Amount | None = None,
    categories: Names | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    prospective: bool = False,
    replicates: int = 99,
    max_duration: Amount | None = None,
    keep_weekdays: str | None = None,
    max_outbreaks: int = 100,
    spatial_bandwidth: Amount | None = None,
    smoothing: float = 1.0,
    within: PathLike | None = None,
    population: PathLike | None = None,
    population_attribute: str | None = None,
    controls: Names | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    keep_outliers: bool = False,
    highlight_outbreaks: int | Sequence[int] | None = None,
    **shared: Unpack[FindingsKeywords],
) -> Findings:
    """Find where events concentrate, and where and when they break out. It needs no settings.

    Peaks are tested after Fasy et al. (2014), and outbreaks by the scan of Kulldorff et al. (2005),
    with the Gumbel tail of Abrams et al. (2010).

    Parameters
    ----------
    events : point set, data frame or path
        Events without times get standing hotspots alone. Weights must be counts of events.
    categories : str or list of str, optional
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
