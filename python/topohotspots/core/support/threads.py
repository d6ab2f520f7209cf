"""The public thread count."""

from __future__ import annotations

from numbers import Integral

from ...native import threads
from .errors import TopoHotspotsError


def set_threads(count: int | None) -> None:
    """Set how many threads the native kernels use. Results do not depend on it.

    Parameters
    ----------
    count : int or None
        None restores the default: ``TOPOHOTSPOTS_THREADS``, else ``OMP_NUM_THREADS``, else this
        process's share of the cores among the MPI ranks on its machine.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.set_threads(1)
    >>> th.get_threads()
    1
    >>> th.set_threads(None)
    """
    if count is not None and not (isinstance(count, Integral) and count >= 1):
        raise TopoHotspotsError(f"The thread count must be 1 or more, or None, not {count!r}.")
    threads.choose(count and int(count))


def get_threads() -> int:
    """Tell how many threads the native kernels use.

    Returns
    -------
    int
        What `set_threads` has set, or else the default.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.get_threads() >= 1
    True
    """
    return threads.thread_count()
