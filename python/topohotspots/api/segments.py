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
from .datasets import wrap
from .engines import uses_ttk, with_ttk
from .tree_result import TreeResult

if TYPE_CHECKING:
    import pyvista


class Segmentation(TreeResult):
    """Hotspots of one field, as `segment_hotspots` returns them.

    Its pictures are ``"map"``, ``"merge_tree"``, ``"persistence_diagram"`` and
    ``"persistence_curve"``.
    """

    _pictures = PICTURES

    def __repr__(self) -> str:
        segments = self._result.segments
        return f"<Segmentation into {len(segments.present):,} hotspots by {segments.method}>"

    @property
    def _simple(self) -> Any:
        return self._result.segments.simple

    @cached_property
    def segmentation(self) -> pyvista.DataSet:
        """The field with ``HotspotId``, and with events ``CategoryId``."""
        return wrap(self._result.labelled(self._algorithm.highlight or ()))

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        """A row for each hotspot: area, peak, persistence, parent, and its events."""
        return pd.DataFrame(self._result.table())

    @cached_property
    def outlines(self) -> pyvista.PolyData:
        """A polygon for each part of each hotspot."""
        return wrap(self._result.outline_data())

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The outlines and the table as GeoJSON, in degrees where they are known."""
        frame = self._simple.tree.field.frame
        return feature_collection(self._result.outlines, self._result.table(), frame)

    def _save_own(self, folder: PathLike) -> None:
        write_csv(Path(folder, "hotspots.csv"), self._result.table())
        write_json(Path(folder, "hotspots.geojson"), self.__geo_interface__, indent=None)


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
        sources = with_ttk(sources, name, name.values(field), algorithm.minima, True)
    return Segmentation(algorithm, sources)
