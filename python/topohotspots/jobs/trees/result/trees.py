"""Segmentations and stream trees: the two results that stand on a merge tree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Moment
from ....core.support import Array, TopoHotspotsError, pd
from ....datasets.files import dataset_name, write_dataset, write_events
from ....datasets.gridded import GriddedSteps
from ....datasets.rasters import save_rasters
from ....drawing.report.content import Report
from ....drawing.space import InSpace
from ....io.fields.results import Labels
from ....io.files import PathLike, write_json
from ....io.geojson import feature_collection
from ...framework.figures import check_name
from ...framework.keywords import Names, PlaceNameKeywords, SideKeywords, WorldMapKeywords, takes
from ...framework.labels import LabelledResult
from ...framework.report.details import Privacy
from ...framework.result import nearest_step, wrap
from ...framework.scene import Scene, check_solid
from ...reading.result.fields import field_of, one_step
from ...reading.result.inputs import event_points
from ...reading.result.keywords import FieldKeywords
from .. import datasets as trees
from ..analysis.merge_tree import TTK_INPUTS, TreeAnalysis
from ..analysis.segmentation import SegmentationAnalysis
from ..analysis.stream_tree import StreamTreeAnalysis
from ..datasets import ttk_outputs
from ..in_space import pairs_vtk_table, tree_in_space, tree_polydata
from ..report.trees import tree_report
from ..settings import SegmentationSettings, StreamTreeSettings

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack

ENGINES = ("topohotspots", "ttk")


T = TypeVar("T", bound=TreeAnalysis[Any])


class TreeResult(LabelledResult[T]):
    _field_of: ClassVar[Any]
    _events_of: ClassVar[Any]

    def _report(self, privacy: Privacy) -> Report:
        return tree_report(self._job, privacy, tree_in_space if self._is_solid else None)

    @property
    def _is_solid(self) -> bool:
        return self._job.domain.dimension == 3

    def _in_space(self, job: T, step: int, only: Array | None = None) -> InSpace:
        return tree_in_space(job, only)

    def _source_events(self) -> Events | None:
        return self._job.placed_events()

    def _origin(self) -> tuple[Any, slice]:
        steps, step = self._job.origin
        return steps, slice(step, step + 1)

    def _bare_labels(self, source: Any) -> Labels:
        return Labels.bare(self._job.domain, self._job.frame, None, source)

    def _label_blocks(self) -> Iterator[Array]:
        yield self._job.ids[None]

    @property
    def engine(self) -> str:
        """Who computed the merge tree: ``"TopoHotspots"`` or ``"TTK"``."""
        return str(self._job.tree.engine)

    @property
    def suggested_persistence(self) -> float:
        """A threshold at the knee of the persistence curve."""
        return float(self._job.suggested_threshold)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row for each kept maximum and its saddle."""
        return self._data_frame("pairs")

    @cached_property
    def segmentation(self) -> pyvista.DataSet:
        """The field with ``HotspotId``.

        A segmentation with events adds ``CategoryId``, an index into the field data ``Categories``.
        A stream tree adds ``FieldId``, an index into ``FieldNames``.
        """
        return wrap(type(self)._field_of(self._job))

    @cached_property
    def events(self) -> pyvista.PolyData | None:
        """The events with ``HotspotId``, if there are any."""
        return wrap(type(self)._events_of(self._job))

    def _save_data(self, folder: Path) -> None:
        write_dataset(folder / dataset_name("segmentation", self.segmentation), self.segmentation)
        save_rasters(folder, self.segmentation, self._job.tree.field.name)
        self._save_labels(folder)
        if self.events is not None:
            write_events(folder / "tagged_events.csv", self.events)


class Segmentation(TreeResult[SegmentationAnalysis]):
    """Hotspots of one field, as `segment_hotspots` returns them.

    Its pictures are ``"map"``, ``"merge_tree"``, ``"persistence_diagram"`` and
    ``"persistence_curve"``. A 3D field also has ``"space"``, and by name ``"3d"``.
    """

    _call, _command, _tall_first = "segment_hotspots(field", "segment", True
    _field_of, _events_of = trees.segmented_field, trees.segmented_events

    def __repr__(self) -> str:
        segments = self._job.segments
        return f"<Segmentation into {len(segments.present):,} hotspots by {segments.method}>"

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """A row for each hotspot: area, peak, persistence, parent, its events and statistics.

        In 3D it also has the volume, the bounds, the surface area and the principal axes.
        """
        return self._data_frame("hotspots")

    @cached_property
    def outlines(self) -> pyvista.PolyData:
        """A polygon for each part of each hotspot."""
        return wrap(trees.segment_outlines(self._job))

    @cached_property
    def surfaces(self) -> pyvista.PolyData | None:
        """A closed surface around each hotspot, with ``HotspotId``. A flat field has none."""
        if self._job.domain.dimension < 3:
            return None
        return wrap(trees.segment_surfaces(self._job, trees.segmented_field(self._job)))

    @cached_property
    def merge_tree(self) -> pyvista.PolyData:
        """The tree in the field's own space: a point at each peak and saddle, and the arcs."""
        return wrap(tree_polydata(pairs_vtk_table(self._job)))

    def _scene(self, path: PathLike | None, show: bool | None, time: Moment | None) -> Scene:
        check_solid((job := self._job).domain.dimension)
        nearest_step(job, time)
        title = f"Hotspots of {job.array.name}: {len(job.segments.present):,}"
        scene = Scene(title, np.reshape(self.segmentation.bounds, (3, 2)).T, path, show)
        scene.add_surfaces(self.surfaces, 0.7)
        scene.add_lines(self.merge_tree)
        return scene

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The outlines and the table as GeoJSON, in degrees where they are known."""
        job = self._job.from_above()
        return feature_collection(job.polygons, job.hotspots_table, job.frame)

    def _save_data(self, folder: Path) -> None:
        super()._save_data(folder)
        write_json(folder / "hotspots.geojson", self.__geo_interface__, indent=None)

    def _found(self) -> dict[str, Any]:
        counts = {
            "hotspots": len(self.hotspots),
            "suggested_persistence": self.suggested_persistence,
        }
        return {"engine": self.engine, **counts}


class StreamTree(TreeResult[StreamTreeAnalysis]):
    """Integrals along a merge tree, as `stream_tree` returns them.

    Its pictures are ``"tree"`` and ``"map"``, and for a 3D field ``"space"``.
    """

    _call, _command = "stream_tree(field", "stream-tree"
    _field_of, _events_of = trees.stream_tree_field, trees.stream_tree_events

    def __repr__(self) -> str:
        branches, names = self._job.integrals.passed.sum(), self._job.field_names
        return f"<StreamTree of {branches:,} branches and {len(names)} fields>"

    @cached_property
    def attributes(self) -> pd.DataFrame:
        """A row for each branch and level, with the integral of each field."""
        return self._data_frame("attributes")

    def _found(self) -> dict[str, Any]:
        return {"engine": self.engine, "branches": int(self.attributes["hotspot_id"].nunique())}


def _tree_job(kind: type[T], given: Mapping[str, Any]) -> T:
    """From the arguments of either function."""
    if len(tree := given["tree"]) not in (0, 2, 3):
        raise TopoHotspotsError("Give TTK's tree as (nodes, arcs, segmentation).")
    check_name(engine := given["engine"].lower(), ENGINES, "engine")
    field, steps, step = one_step(given["field"], given.get("scalars"), given["time"])
    origin = steps if isinstance(steps, GriddedSteps) else None, step
    chosen = {"scalars": steps.chosen} if steps.chosen and not given.get("scalars") else {}
    job = kind.of(
        {**given, **chosen}, source=field, events=event_points(given["events"]), origin=origin
    )
    if engine == "ttk":
        return job.connect(**ttk_outputs(job, basins="morse" in given))
    job.connect(**dict(zip(TTK_INPUTS, map(field_of, tree))))
    return job.connect(morse_segmentation=field_of(given.get("morse")))


class TreeKeywords(FieldKeywords, WorldMapKeywords, SideKeywords, PlaceNameKeywords): ...


@takes(SegmentationSettings)
def segment_hotspots(
    field: Any,
    scalars: str | None = None,
    method: str = "Crowns Morse",
    persistence: float = 0.04,
    *,
    events: Any = None,
    engine: str = "topohotspots",
    tree: Sequence[Any] = (),
    morse: Any = None,
    level: float = 0.5,
    crown_height: float = 0.2,
    crown_heights: Mapping[int, float] | None = None,
    category_rank: int = 1,
    relative_threshold: bool = True,
    minimum_hotspot_size: float = 0.0,
    minima: bool = False,
    color_by: str = "Hotspot",
    pies: int = 6,
    pie_slices: int = 3,
    highlight_level: float | None = None,
    time: Moment | None = None,
    contour_count: int | None = None,
    opacity: float = 0.62,
    statistics: Names | None = None,
    **shared: Unpack[TreeKeywords],
) -> Segmentation:
    """Cut a scalar field into hotspots along its merge tree and its Morse cells.

    It follows section 3.3 of Zhang (2022).

    Parameters
    ----------
    field : data set, array or path
        A 2D or 3D image, grid or mesh, such as ``space_time_kde(events, mode="all_time")``; a NumPy
        array or an xarray object; or whatever `read_field` reads or returns.
    time : date, str or float, optional
        Of a field with time steps: which to take. By default, the first.
    scalars : str, optional
        The point or cell array. By default, the active scalars.
    method : str
        ``"superlevel"``, ``"merge_tree"``, ``"leaves"``, ``"crowns"``, ``"morse"``,
        ``"superlevel_morse"`` or ``"crowns_morse"``.
    persistence : float
        Peaks that rise less than this fraction of the range above their saddle are removed.
    events : point set, data frame or path, optional
        Events to count in each hotspot, by category if they have one.
    engine : str
        ``"ttk"`` has TTK compute the tree and the basins. It needs ``topologytoolkit``.
    tree, morse : data sets, optional
        Outputs of TTK to use: the (nodes, arcs, segmentation) of its merge tree, and the
        segmentation of its path compression or Morse-Smale complex.

    Returns
    -------
    Segmentation
        The hotspots, as a table, as outlines and as labels on the field.

    Examples
    --------
    >>> import pyvista, topohotspots as th
    >>> ridge = pyvista.ImageData(dimensions=(7, 1, 1))
    >>> ridge["f"] = [1, 5, 2, 3, 9, 4, 0]
    >>> th.segment_hotspots(ridge, method="morse").segmentation["HotspotId"].tolist()
    [1, 1, 1, 0, 0, 0, 0]
    """
    return Segmentation(_tree_job(SegmentationAnalysis, locals()))


@takes(StreamTreeSettings)
def stream_tree(
    field: Any,
    reference: str | None = None,
    fields: Names | None = None,
    persistence: float = 0.04,
    *,
    events: Any = None,
    engine: str = "topohotspots",
    tree: Sequence[Any] = (),
    field_rank: int = 1,
    negative_values: str = "Error",
    samples: int = 32,
    keep_ratio: str = "Any",
    ratio_numerator: str | None = None,
    ratio_denominator: str | None = None,
    ratio_bound: float = 1.0,
    relative_threshold: bool = True,
    minimum_hotspot_size: float = 0.0,
    minima: bool = False,
    style: str = "Stream",
    scaling: str = "Edge",
    glyph_value: str = "Edge Maximum",
    colored_fields: int = 5,
    max_branches: int = 16,
    highlight_level: float | None = None,
    time: Moment | None = None,
    contour_count: int | None = None,
    **shared: Unpack[TreeKeywords],
) -> StreamTree:
    """Integrate many fields over every superlevel component of a reference field.

    It follows section 4.3 of Zhang (2022).

    Parameters
    ----------
    field, time : any
        As in `segment_hotspots`. For events, the field is
        ``space_time_kde(events, mode="all_time", by_category=True)``.
    reference : str, optional
        The array whose merge tree is used. By default, the sum of the fields.
    fields : list of str, optional
        The arrays to integrate. By default a density's categories, else all other arrays.
    persistence : float
        As in `segment_hotspots`.
    events : point set, data frame or path, optional
        Events that each get the likely category of their component.
    engine, tree : optional
        As in `segment_hotspots`.

    Returns
    -------
    StreamTree
        The integral of each field, by branch and level.

    Examples
    --------
    >>> import pyvista, topohotspots as th
    >>> ridge = pyvista.ImageData(dimensions=(5, 1, 1))
    >>> ridge["f"], ridge["a"] = [0, 5, 2, 9, 1], [2, 1, 1, 1, 2]
    >>> table = th.stream_tree(ridge, "f", ["a"]).attributes
    >>> table.groupby("hotspot_id")["a"].max().tolist()
    [5.0, 1.0]
    """
    return StreamTree(_tree_job(StreamTreeAnalysis, locals()))
