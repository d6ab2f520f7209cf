"""A field on a grid that is read a few steps at a time, whatever holds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing


@dataclass(eq=False)
class Geometry:
    """As it is stored. ``axes`` are z, y and x."""

    axes: list[Array]
    degrees: bool = False
    curved: tuple[Array, Array] | None = None
    """The longitude and the latitude, rows × columns, if they follow no axis."""
    sizes: Array | None = None
    """Each cell's, if the file states them or their bounds; for degrees, of one layer."""
    whole_cells: bool = False
    """Whether the values at the rim of an even grid stand for whole cells too."""
    crs: str = ""
    length_unit: str = ""
    oriented: bool = True
    """False if the axes are mere indices."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    def upright(self, block: Array) -> Array:
        """With all axes rising; the last three of ``block`` are z, y and x. It undoes itself."""
        falling = (index - 3 for index, axis in enumerate(self.axes) if axis[0] > axis[-1])
        return np.flip(block, tuple(falling))

    def equals(self, other: Geometry) -> bool:
        own, others = ([*grid.axes, *(grid.curved or ())] for grid in (self, other))
        return (self.shape, len(own)) == (other.shape, len(others)) and all(
            np.allclose(a, b, 1e-6, 1e-9, equal_nan=True) for a, b in zip(own, others)
        )


@dataclass(eq=False)
class Gridded:
    source: str
    """For messages."""
    geometry: Geometry
    names: list[str]
    times: Array = field(default_factory=lambda: np.zeros(0))
    """Empty for a field without time."""
    calendar: str | None = None
    """None if the times are plain numbers, and else as in a `Frame`."""
    cycle: str = ""
    """For a climatology: "month" or "dayofyear", which the times then count."""
    units: dict[str, str] = field(default_factory=dict)
    chosen: str | None = None
    """The variable that was asked for."""

    def stored(self, name: str, steps: slice) -> Array:
        """Steps × z × y × x, with NaN for what is missing."""
        raise NotImplementedError

    def holding(self, name: str) -> Gridded:
        """The same source, on the grid and the steps of another variable."""
        if not set(components(name, self.names)) <= set(self.names):
            raise no_variable(self.source, name, self.names)
        return self

    def block(self, name: str, steps: slice) -> Array:
        """Steps × vertices. Names that commas join give the magnitude of their vector."""
        parts = [as_floats(self.stored(part, steps)) for part in components(name, self.names)]
        values = parts[0] if len(parts) == 1 else np.sqrt(sum(map(np.square, parts)))
        return np.ascontiguousarray(self.geometry.upright(values)).reshape(len(values), -1)

    def arranged(self, values: Array) -> Array:
        """An array that is laid out as this field's own, as steps × z × y × x."""
        return values.reshape(-1, *self.geometry.shape)

    def layout(self, steps: slice) -> tuple[Any, list[str], list[str]] | None:
        """If it came with them: its coordinates as a dataset, and its dimensions, first in their
        own order and then in that of time, z, y and x."""
        return None


def components(name: str, known: Sequence[str]) -> list[str]:
    return [name] if name in known else [part.strip() for part in name.split(",")]


def no_variable(source: str, name: str, known: Sequence[str]) -> TopoHotspotsError:
    return TopoHotspotsError(f"{source} has no field {name!r}. Choose from: {listing(known)}.")


def as_floats(values: Array) -> Array:
    if values.dtype.kind not in "fiub":
        raise TopoHotspotsError(f"A field must hold real numbers, not {values.dtype}. Convert it.")
    floats = values.astype(np.float32 if values.dtype == np.float32 else float, copy=False)
    return np.ma.filled(floats, np.nan)
