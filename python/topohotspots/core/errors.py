"""The one exception and the one warning that users meet."""

from __future__ import annotations

import warnings
from collections.abc import Iterable


class TopoHotspotsError(ValueError):
    """Bad input or settings. The message names the cause and the cure."""


class TopoHotspotsWarning(UserWarning):
    """The work went on, but something was skipped or assumed."""


class MissingPackageError(TopoHotspotsError, ImportError):
    """A package that this job needs is not installed."""


class MissingFileError(TopoHotspotsError, FileNotFoundError):
    """An input file does not exist."""


def warn(message: str) -> None:
    warnings.warn(message, TopoHotspotsWarning, stacklevel=3)


def listing(names: Iterable[object], most: int = 20) -> str:
    """Quote names for a message, without letting a wide table flood it."""
    quoted = [repr(str(name)[:60]) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more if quoted else "none"
