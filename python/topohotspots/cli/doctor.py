"""``topohotspots doctor``."""

from __future__ import annotations

import importlib
import json
import platform
import subprocess
from collections.abc import Mapping
from typing import Any

import click

from .. import __version__
from ..core.support import TopoHotspotsError
from ..core.support.vtk_check import two_vtks
from ..native.library import describe
from ..pv.launch import environment, find_program

_OPTIONAL = {
    "pyproj": "EPSG codes; extra geo",
    "pyogrio": "GeoPackages and shapefiles; extra geo",
    "shapely": "GeoPackages and shapefiles; extra geo",
    "rasterio": "rasters; extra geo",
    "xarray": "NetCDF; extra climate",
    "netCDF4": "NetCDF; extra climate",
    "openpyxl": "workbooks; extra tables",
    "python_calamine": "old and OpenDocument workbooks; extra tables",
    "pyarrow": "Parquet; extra tables",
    "topologytoolkit": "TTK as an engine; from conda-forge",
}
_BUNDLED = ("scipy", "pandas", "matplotlib", "mpi4py")
_MARK, _SECONDS = "TopoHotspots:", 120
_PROBE = f"""
import contextlib, importlib.util, json
from paraview import simple
from topohotspots.native.library import describe
if not hasattr(simple, "TTKPersistenceDiagram"):
    with contextlib.suppress(RuntimeError):
        simple.LoadDistributedPlugin("TopologyToolKit", ns=vars(simple))
report = {{"Version": str(simple.GetParaViewSourceVersion()), "Kernels": describe()}}
report["Plugin"] = hasattr(simple, "SpaceTimeKDE")
report["TTK"] = any(name.startswith("TTK") for name in vars(simple))
report |= {{name: bool(importlib.util.find_spec(name)) for name in {_BUNDLED}}}
print({_MARK!r} + json.dumps(report))
"""


def _package(name: str, use: str) -> str:
    try:
        return str(getattr(importlib.import_module(name), "__version__", "found"))
    except ImportError:
        return f"not found (for {use})"


def _paraview() -> dict[str, Any]:
    try:
        command = [find_program("pvpython"), "--dr", "-c", _PROBE]
        done = subprocess.run(
            command, env=environment(), capture_output=True, text=True, timeout=_SECONDS
        )
    except (TopoHotspotsError, OSError, subprocess.TimeoutExpired) as error:
        return {"pvpython": str(error) if not hasattr(error, "cmd") else "does not answer"}
    for line in done.stdout.splitlines():
        if line.startswith(_MARK):
            return {"pvpython": command[0], **json.loads(line.removeprefix(_MARK))}
    last = done.stderr.strip().rpartition("\n")[2]
    return {"pvpython": f"{command[0]} failed with status {done.returncode}. {last}"}


def _section(title: str, rows: Mapping[str, Any]) -> None:
    click.echo(title)
    for name, value in rows.items():
        words = {True: "found", False: "not found"}.get(value, value)
        click.echo(f"  {name + ':':17}{words}")


@click.command()
def doctor() -> None:
    """Show which kernels run, and whether ParaView, TTK and the optional packages are found."""
    versions = {"Python": platform.python_version(), "Kernels": describe()}
    versions["VTK"] = two_vtks() or _package("vtkmodules", "everything; run pip install vtk")
    _section(f"TopoHotspots {__version__}", versions)
    _section("Optional packages", {name: _package(name, use) for name, use in _OPTIONAL.items()})
    _section("ParaView", _paraview())
