"""Packages that some ParaView builds lack, imported on first use.

The plugin then loads without them, and only the job that needs one reports it.
"""

from __future__ import annotations

import importlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .errors import MissingPackageError

_PYTHON = "{}.{}".format(*sys.version_info)


def added_packages() -> Path:
    """Where users put what ParaView's Python lacks. It has no pip, and may not be writable."""
    return Path.home() / ".topohotspots" / f"python{_PYTHON}"


def _in_paraview() -> bool:
    return "paraview" in sys.modules


def _cure(package: str) -> str:
    package = package.replace("_", "-")
    if not _in_paraview():
        return f"Add it with 'pip install {package}'."
    # Without the pin, pip picks a release that needs a newer NumPy than ParaView's.
    numpy = importlib.import_module("numpy").__version__
    return (
        f"To add it to ParaView, run this with any Python's pip, and start ParaView again:\n"
        f'pip install --target "{added_packages()}" --python-version {_PYTHON} '
        f"--only-binary :all: {package} numpy=={numpy}"
    )


def require(module: str) -> ModuleType:
    """Import a module, or say how to get it."""
    # Last on the path, so that ParaView's own packages win.
    if _in_paraview() and (added := str(added_packages())) not in sys.path:
        sys.path.append(added)
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingPackageError(
            f"This needs the Python package {package}, which did not import ({error}). "
            + _cure(package)
        ) from None


@cache
def has_scipy() -> bool:
    try:
        require("scipy")
    except MissingPackageError:
        return False
    return True


class _Lazy:
    def __init__(self, module: str, twin: str | None = None) -> None:
        self._module, self._twin = module, twin

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__version__":
            raise AttributeError(name)
        value = None
        if self._twin and not has_scipy():
            twin = importlib.import_module(f".without_scipy.{self._twin}", __package__)
            value = getattr(twin, name, None)
        value = value or getattr(require(self._module), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import contourpy
    import pandas as pd
    from scipy import ndimage, sparse, spatial, special
    from scipy.sparse import csgraph
else:
    contourpy = _Lazy("contourpy")
    pd = _Lazy("pandas")
    ndimage = _Lazy("scipy.ndimage", "ndimage")
    spatial = _Lazy("scipy.spatial", "spatial")
    special = _Lazy("scipy.special", "special")
    sparse = _Lazy("scipy.sparse")
    csgraph = _Lazy("scipy.sparse.csgraph")

__all__ = ["contourpy", "csgraph", "ndimage", "pd", "require", "sparse", "spatial", "special"]
