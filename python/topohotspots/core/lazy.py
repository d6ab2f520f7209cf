"""Packages that some ParaView builds lack, imported on first use.

The plugin then loads without them, and only the job that needs one reports it.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .errors import MissingPackageError


def require(module: str) -> ModuleType:
    """Import a module, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingPackageError(
            f"This needs the Python package {package}, which did not import ({error}). Add it with "
            f"'pip install {package}'. For ParaView, install it for ParaView's version of Python "
            f"into a folder on PYTHONPATH ('pip install --no-deps --target FOLDER {package}'); "
            f"on Debian, 'apt install python3-{package}'."
        ) from None


class _Lazy:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__version__":
            raise AttributeError(name)
        value = getattr(require(self._module), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import contourpy
    import pandas as pd
    from scipy import ndimage, sparse, spatial
    from scipy.sparse import csgraph
else:
    contourpy = _Lazy("contourpy")
    pd = _Lazy("pandas")
    ndimage = _Lazy("scipy.ndimage")
    sparse = _Lazy("scipy.sparse")
    spatial = _Lazy("scipy.spatial")
    csgraph = _Lazy("scipy.sparse.csgraph")

__all__ = ["contourpy", "csgraph", "ndimage", "pd", "require", "sparse", "spatial"]
