"""Progress of long work, shown by whichever front end is listening."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def silenced_stdout() -> Iterator[None]:
    """Drop what compiled code prints, which passes ``sys.stdout`` by."""
    flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
    try:
        saved = os.dup(1)
    except OSError:  # A program without a terminal has nothing to silence.
        yield
        return
    flush(None)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        flush(None)
        os.dup2(saved, 1)
        os.close(saved)


def counted(task: str, total: int) -> Iterator[int]:
    """``range(total)``, reporting about once a percent."""
    listener = _listener.get()
    stride = max(total // 100, 1)
    for index in range(total):
        if listener and index % stride == 0:
            listener(task, index / total)
        yield index
    if listener:
        listener(task, 1.0)


def batches(task: str, total: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    for index in counted(task, -(-total // size)):
        yield slice(index * size, min((index + 1) * size, total))
