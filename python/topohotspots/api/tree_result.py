"""What the results that stand on a merge tree share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from ..core.lazy import pd
from ..drawing.shapes import Picture
from ..filters.saving import write_dataset
from ..filters.tree_filter import Sources
from ..io.files import PathLike, write_csv
from .datasets import dataset_name, wrap, write_events
from .figures import chosen, present, save_all

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure

R = TypeVar("R", bound="TreeResult")


class TreeResult:
    _pictures: ClassVar[tuple[str, ...]]

    @property
    def _simple(self) -> Any:
        raise NotImplementedError

    @cached_property
    def segmentation(self) -> pyvista.DataSet:
        raise NotImplementedError

    def __init__(self, algorithm: Any, sources: Sources) -> None:
        self._algorithm, self._sources = algorithm, sources
        self._result = algorithm.analyse(sources)

    def with_settings(self: R, **settings: Any) -> R:
        """The same field with other settings. The tree is not rebuilt."""
        if "persistence" in settings:
            settings["persistence_threshold"] = settings.pop("persistence")
        return type(self)(self._algorithm.changed(settings), self._sources)

    @property
    def engine(self) -> str:
        """Who computed the merge tree: ``"TopoHotspots"`` or ``"TTK"``."""
        return str(self._simple.tree.engine)

    @property
    def suggested_persistence(self) -> float:
        """A threshold at the knee of the persistence curve."""
        return float(self._algorithm.suggestion(self._simple.tree))

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row for each kept maximum and its saddle."""
        return pd.DataFrame(self._simple.pairs_table())

    @cached_property
    def events(self) -> pyvista.PolyData | None:
        """The events with ``HotspotId``, if there are any."""
        tagged = self._result.tagged_events()
        return None if tagged is None else wrap(tagged)

    def _draw(self, names: Sequence[str], settings: dict[str, Any]) -> list[Picture]:
        other = self.with_settings(**settings) if settings else self
        return list(other._algorithm.draw(other._result, tuple(names)))

    def plot(
        self,
        picture: str = "all",
        *,
        path: PathLike | None = None,
        show: bool | None = None,
        **settings: Any,
    ) -> Figure:
        """Draw the result.

        Parameters
        ----------
        picture
            One of the class's pictures, several of them joined by ``+``, or ``"all"``.
        path
            A .png, .svg or .pdf file to write.
        show
            Whether to open the figure. By default, only if there is no ``path``.
        **settings
            Other settings for this figure, such as ``highlight``, ``outlines`` or ``basemap_url``.
        """
        pictures = self._draw(chosen(picture, self._pictures), settings)
        return present(pictures, path, show, beside_first=picture == "all" and len(pictures) > 2)

    def save(self, folder: PathLike, *, formats: Sequence[str] = ("png",), **settings: Any) -> None:
        """Write the pictures, the tables and the labelled field."""
        other = self.with_settings(**settings) if settings else self
        save_all(folder, dict(zip(self._pictures, other._draw(self._pictures, {}))), formats)
        write_csv(Path(folder, "pairs.csv"), other._simple.pairs_table())
        write_dataset(
            Path(folder, dataset_name("segmentation", other.segmentation)), other.segmentation
        )
        if other.events is not None:
            write_events(Path(folder, "tagged_events.csv"), other.events)
        other._save_own(folder)

    def _save_own(self, folder: PathLike) -> None:
        raise NotImplementedError
