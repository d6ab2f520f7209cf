"""Recognises pip's VTK laid over another, which breaks both."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import MissingPackageError, TopoHotspotsError


def two_vtks() -> str | None:
    """The cause and the cure, if pip has written into a conda environment's own VTK."""
    spec = importlib.util.find_spec("vtkmodules")
    for folder in map(Path, (spec and spec.submodule_search_locations) or ()):
        # The second is where Windows keeps site-packages.
        records = [home / "conda-meta" for home in folder.parents[2:4]]
        owners = [
            file.stem.rsplit("-", 2)[0] for record in records for file in record.glob("*.json")
        ]
        owners = sorted({"paraview", "vtk", "vtk-base"}.intersection(owners))
        installers = folder.parent.glob("vtk-*.dist-info/INSTALLER")
        if owners and any(file.read_text().strip() in ("pip", "uv") for file in installers):
            return (
                f"Two VTKs lie over each other in {folder}: pip's, and that of conda's "
                f"{owners[0]}. To repair the environment, run 'pip uninstall vtk' and then 'conda "
                f"install --force-reinstall {' '.join(owners)}'. From then on, give pip --no-deps "
                "there, as the manual's page on installing shows."
            )
    return None


@contextmanager
def explaining_two_vtks() -> Iterator[None]:
    """Around imports. Which of them fails, and how, depends on the two versions."""
    try:
        yield
    except (ImportError, AttributeError, TopoHotspotsError):
        if cure := two_vtks():
            raise MissingPackageError(cure) from None
        raise
