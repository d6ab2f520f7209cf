"""The hot loops in C++, through ctypes. Each has a NumPy twin in ``core``, which calls these."""

from .library import available
from .threads import thread_count

__all__ = ["available", "thread_count"]
