"""The one exception and the one warning that users meet."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_OURS = "topohotspots.", "functools"


class TopoHotspotsError(ValueError):
    """Bad input or settings. The message names the cause and the cure."""


class TopoHotspotsWarning(UserWarning):
    """The work went on, but something was skipped or assumed."""


class MissingPackageError(TopoHotspotsError, ImportError):
    """A package that this job needs is not installed."""


class MissingFileError(TopoHotspotsError, FileNotFoundError):
    """An input file does not exist."""


def warn(message: str) -> None:
    """The warning points at the line of the user's script, however deep it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TopoHotspotsWarning, stacklevel=level)


def listing(names: Iterable[object], most: int = 20) -> str:
    """Quote names for a message, without letting a wide table flood it."""
    quoted = [repr(str(name)[:60]) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more if quoted else "none"


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather our warnings' messages; other warnings pass."""
    messages: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def gather(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            if not issubclass(category, TopoHotspotsWarning):
                show(message, category, *rest)
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.simplefilter("always", TopoHotspotsWarning)
        warnings.showwarning = gather  # type: ignore[assignment]
        yield messages
