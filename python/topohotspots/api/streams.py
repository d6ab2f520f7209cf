"""Stream trees, and what can be done with them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.lazy import pd
from ..filters import StreamTreeAttributes
from ..filters.stream_tree import PICTURES
from ..filters.tree_filter import Sources
from ..io.files import PathLike, write_csv
from .datasets import wrap
from .engines import uses_ttk, with_ttk
from .tree_result import TreeResult

if TYPE_CHECKING:
    import pyvista


class StreamTree(TreeResult):
    """Integrals along a merge tree, as `stream_tree` returns them.

    Its pictures are ``"tree"`` and ``"map"``.
    """

    _pictures = PICTURES

    def __repr__(self) -> str:
        integrals = self._result.integrals
        return (
            f"<StreamTree of {integrals.passed.sum():,} branches and {len(integrals.names)} fields>"
        )

    @property
    def _simple(self) -> Any:
        return self._result.integrals.samples.simple

    @cached_property
    def attributes(self) -> pd.DataFrame:
        """A row for each branch and level, with the integral of each field."""
        return pd.DataFrame(self._result.integrals.table())

    @cached_property
    def segmentation(self) -> pyvista.DataSet:
        """The field with ``HotspotId``, and ``FieldId``: an index into its ``FieldNames``."""
        return wrap(self._result.labelled(*self._algorithm.spotlight(self._simple)))

    def _save_own(self, folder: PathLike) -> None:
        write_csv(Path(folder, "attributes.csv"), self._result.integrals.table())


def stream_tree(
    field: Any,
    reference: str | None = None,
    fields: Sequence[str] | None = None,
    persistence: float = StreamTreeAttributes.persistence_threshold.default,
    *,
    events: Any = None,
    engine: str = "topohotspots",
    tree: Sequence[Any] = (),
    **settings: Any,
) -> StreamTree:
    """Integrate many fields over every superlevel component of a reference field.

    Parameters
    ----------
    field
        A 2D or 3D image, grid or mesh, such as
        ``space_time_kde(events, mode="all_time", by_category=True)``.
    reference
        The array whose merge tree is used. By default, the sum of the fields.
    fields
        The arrays to integrate. By default a density's categories, else all other arrays.
    persistence, engine, tree
        As in `segment_hotspots`.
    events
        Points that each get the likely category of their component.
    **settings
        Any other setting of `StreamTreeAttributes`, such as ``style`` or ``negative_values``.

    Examples
    --------
    >>> import pyvista
    >>> ridge = pyvista.ImageData(dimensions=(5, 1, 1))
    >>> ridge["f"], ridge["a"] = [0, 5, 2, 9, 1], [2, 1, 1, 1, 2]
    >>> table = stream_tree(ridge, "f", ["a"]).attributes
    >>> table.groupby("hotspot_id")["a"].max().tolist()
    [5.0, 1.0]
    """
    settings = {"persistence_threshold": persistence, **settings}
    algorithm = StreamTreeAttributes(reference=reference, fields=fields, **settings)
    sources = Sources.of(field, events, tree)
    if uses_ttk(engine):
        sources = with_ttk(
            sources, *algorithm.reference_values(sources.field), algorithm.minima, False
        )
    return StreamTree(algorithm, sources)
