"""Refuse work that cannot fit, before the memory is taken."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import TopoHotspotsError

_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def installed_bytes() -> int:
    """Physical memory, or the container's share of it."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong(0)
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 or 8 * 2**30
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for limit in _GROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text()))
    return total


def check_fits(size: float, what: str, cure: str) -> None:
    # Half, because whatever reads the result needs room as well.
    allowed = installed_bytes() / 2
    if size > allowed:
        raise TopoHotspotsError(
            f"{what} needs {size / 2**30:,.1f} GiB of memory, and the limit here is "
            f"{allowed / 2**30:,.1f} GiB (half of the machine's). {cure}"
        )


@contextmanager
def without_collection() -> Iterator[None]:
    """While millions of small lists are made, which the collector would search again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
