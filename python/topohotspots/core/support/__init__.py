"""Arrays, errors, memory, progress and optional packages. What most modules need stands here."""

from .arrays import Array
from .errors import TopoHotspotsError, collected_warnings, listing, warn
from .lazy import pd, require
from .memory import check_fits
from .progress import counted

__all__ = [
    "Array",
    "TopoHotspotsError",
    "check_fits",
    "collected_warnings",
    "counted",
    "listing",
    "pd",
    "require",
    "warn",
]
