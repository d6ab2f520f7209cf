"""Segmenting a field into hotspots, and what can be done with the result."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.lazy import pd
from ..drawing.topology.segment_pictures import PICTURES
from ..filters import SFTHotspotSegmentation
from ..filters.field_data import find_field
from ..filters.tree_filter import Sources
from ..io.files import PathLike, write_csv, write_json
from ..io.regions import feature_collection
from .datasets import dataset_name, wrap, write_dataset, write_events
from .engines import uses_ttk, with_ttk
from .figures import chosen, present, save_all

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


class Segmentation:
    """Hotspots of one field, as `segment_hotspots` returns them."""

    def __init__(self, algorithm: SFTHotspotSegmentation, sources: Sources) -> None:
        self._algorithm, self._sources = algorithm, sources
        self._result = algorithm.analyse(sources)
        self._segments = self._result.segments

    def __repr__(self) -> str:
        segments = self._segments
        return f"<Segmentation into {len(segments.present):,} hotspots by {segments.method}>"

    def with_settings(self, **settings: Any) -> Segmentation:
        """The same field with other settings of `segment_hotspots`. The tree is not rebuilt."""
        return Segmentation(self._algorithm.changed(renamed(settings)), self._sources)

    @property
    def engine(self) -> str:
        """Who computed the merge tree: ``"TopoHotspots"`` or ``"TTK"``."""
        return self._segments.simple.tree.engine

    @property
    def suggested_persistence(self) -> float:
        """A threshold at the knee of the persistence curve."""
        return self._algorithm.suggestion(self._segments.simple.tree)

    @cached_property
    def segmentation(self) -> pyvista.DataSet:
        """The field with ``HotspotId``, and with events ``CategoryId``."""
        return wrap(self._result.labelled(self._algorithm.highlight or ()))

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row for each kept maximum and its saddle."""
        return pd.DataFrame(self._segments.simple.pairs_table())

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """A row for each hotspot: area, peak, persistence, parent, and its events."""
        return pd.DataFrame(self._result.table())

    @cached_property
    def events(self) -> pyvista.PolyData | None:
        """The events with ``HotspotId``, if there are any."""
        tagged = self._result.tagged_events()
        return None if tagged is None else wrap(tagged)

    @cached_property
    def outlines(self) -> pyvista.PolyData:
        """A polygon for each part of each hotspot."""
        return wrap(self._result.outline_data())

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The outlines and the table as GeoJSON, in degrees where they are known."""
        frame = self._segments.simple.tree.land.frame
        return feature_collection(self._result.outlines, self._result.table(), frame)

    def _pictures(self, names: Sequence[str], settings: dict[str, Any]) -> list[Any]:
        other = self.with_settings(**settings) if settings else self
        return other._algorithm.draw(other._result, tuple(names))

    def plot(
        self,
        picture: str = "all",
        *,
        path: PathLike | None = None,
        show: bool | None = None,
        **settings: Any,
    ) -> Figure:
        """Draw the hotspots.

        Parameters
        ----------
        picture
            ``"map"``, ``"merge_tree"``, ``"persistence_diagram"``, ``"persistence_curve"``,
            several of them joined by ``+``, or ``"all"``.
        path
            A .png, .svg or .pdf file to write.
        show
            Whether to open the figure. By default, only if there is no ``path``.
        **settings
            Such as ``color_by="category"``, ``pies``, ``highlight`` or ``outlines``.
        """
        pictures = self._pictures(chosen(picture, PICTURES), settings)
        return present(pictures, path, show, beside_first=len(pictures) == len(PICTURES))

    def save(self, folder: PathLike, *, formats: Sequence[str] = ("png",), **settings: Any) -> None:
        """Write the four pictures, the tables, the labelled field and the outlines."""
        save_all(folder, dict(zip(PICTURES, self._pictures(PICTURES, settings))), formats)
        write_csv(Path(folder, "pairs.csv"), self._segments.simple.pairs_table())
        write_csv(Path(folder, "hotspots.csv"), self._result.table())
        write_dataset(
            Path(folder, dataset_name("segmentation", self.segmentation)), self.segmentation
        )
        write_json(Path(folder, "hotspots.geojson"), self.__geo_interface__, indent=None)
        if self.events is not None:
            write_events(Path(folder, "tagged_events.csv"), self.events)


def renamed(settings: dict[str, Any]) -> dict[str, Any]:
    """The functions say ``persistence`` where the filters say ``persistence_threshold``."""
    return {f"{n}_threshold" if n == "persistence" else n: value for n, value in settings.items()}


def segment_hotspots(
    field: Any,
    scalars: str | None = None,
    method: str = SFTHotspotSegmentation.method.default,
    persistence: float = SFTHotspotSegmentation.persistence_threshold.default,
    *,
    events: Any = None,
    engine: str = "topohotspots",
    tree: Sequence[Any] = (),
    morse: Any = None,
    **settings: Any,
) -> Segmentation:
    """Cut a scalar field into hotspots along its merge tree and its Morse cells.

    Parameters
    ----------
    field
        A 2D or 3D image, grid or mesh, such as ``space_time_kde(events, mode="all_time")``.
    scalars
        The point or cell array. By default, the active scalars.
    method
        ``"superlevel"``, ``"merge_tree"``, ``"leaves"``, ``"crowns"``, ``"morse"``,
        ``"superlevel_morse"`` or ``"crowns_morse"``.
    persistence
        Peaks that rise less than this fraction of the range above their saddle are removed.
    events
        Points to count in each hotspot, by ``Category`` if they have one.
    engine
        ``"ttk"`` has TTK compute the tree and the basins. It needs ``topologytoolkit``.
    tree, morse
        Outputs of TTK to use: the (nodes, arcs, segmentation) of its merge tree, and the
        segmentation of its path compression or Morse-Smale complex.
    **settings
        Any other setting of `SFTHotspotSegmentation`, such as ``level`` or ``crown_height``.

    Examples
    --------
    >>> import pyvista
    >>> ridge = pyvista.ImageData(dimensions=(7, 1, 1))
    >>> ridge["f"] = [1, 5, 2, 3, 9, 4, 0]
    >>> segment_hotspots(ridge, method="morse").segmentation["HotspotId"].tolist()
    [1, 1, 1, 0, 0, 0, 0]
    """
    settings = {"persistence_threshold": persistence, **settings}
    algorithm = SFTHotspotSegmentation(scalars=scalars, method=method, **settings)
    sources = Sources.of(field, events, tree, morse)
    if uses_ttk(engine):
        name = find_field(sources.field, algorithm.scalars)
        sources = with_ttk(sources, name, name.values(field), algorithm.minima)
    return Segmentation(algorithm, sources)
