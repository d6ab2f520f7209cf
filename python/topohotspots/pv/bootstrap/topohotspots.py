"""Stands in for the package on ParaView's path, and replaces itself with it.

The package's own parent folder must stay off that path: pip's VTK and NumPy lie beside it, and
would shadow ParaView's.
"""

import importlib.util
import sys
from pathlib import Path

if sys.version_info < (3, 10):  # noqa: UP036
    raise ImportError(
        "TopoHotspots needs Python 3.10 or later, and this ParaView has Python {}.{}. "
        "Install ParaView 5.12 or later.".format(*sys.version_info)
    )

_spec = importlib.util.spec_from_file_location(
    "topohotspots", Path(__file__).resolve().parents[2] / "__init__.py"
)
assert _spec is not None
assert _spec.loader is not None
sys.modules["topohotspots"] = _package = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(_package)
