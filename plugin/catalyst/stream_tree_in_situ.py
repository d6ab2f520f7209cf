# script-version: 2.0
"""Make stream trees of a simulation's fields. docs/parallel.md lists the options."""

import runpy
from pathlib import Path

from paraview import catalyst

options = catalyst.Options()
_folder = Path(catalyst.get_script_filename()).resolve().parent
_script = runpy.run_path(str(_folder.parent / "TopoHotspots.py"))["catalyst_script"]("stream_tree")
catalyst_execute, catalyst_finalize = _script.execute, _script.finalize
