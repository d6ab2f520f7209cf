"""Starts ParaView's programs with the plugin loaded."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..core.support import TopoHotspotsError
from ..io import atlas
from ..native.library import PATH_VARIABLE, load

PROGRAMS = ("paraview", "pvpython", "pvbatch", "pvserver")
HOME_VARIABLE, MACROS_VARIABLE = "TOPOHOTSPOTS_PARAVIEW", "PV_MACRO_PATH"
_PACKAGE = Path(__file__).resolve().parent.parent


def data_folder(name: str) -> Path:
    """A folder that an install puts into the package, and a checkout has at its top."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parent.parent / name


def xml_files() -> list[Path]:
    """The views' file comes first, as the GUI tries each filter at once, and they refer to it."""
    return sorted(data_folder("xml").glob("*.xml"), key=lambda f: ("Views" not in f.stem, f))


def plugin_file() -> Path:
    return data_folder("plugin") / "TopoHotspots.py"


def _version(home: Path) -> list[int]:
    found = re.search(r"\d+(\.\d+)*", home.name)
    return list(map(int, found[0].split("."))) if found else []


def without_welcome() -> list[str]:
    """The options that keep the Welcome dialog from holding a script up.

    The only one also sets the user's settings aside, so it is given only if the dialog would come.
    """
    variable = "APPDATA" if os.name == "nt" else "XDG_CONFIG_HOME"
    folder = Path(os.environ.get(variable) or Path.home() / ".config", "ParaView")
    files = [file for file in folder.glob("ParaView*.ini") if "-dr" not in file.name]
    newest = max(files, key=_version, default=None)
    return [] if newest and b"ShowWelcomeDialog=false" in newest.read_bytes() else ["--dr"]


def find_program(name: str) -> str:
    home = os.environ.get(HOME_VARIABLE)
    if home:
        homes = [Path(home)]
    else:
        windows = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        places = Path("/Applications"), windows, Path("/opt")
        usual = (home for place in places for home in place.glob("ParaView*"))
        homes = sorted(usual, key=_version, reverse=True)
    folders = [
        str(top / sub) for top in homes for sub in ("", "bin", "Contents/MacOS", "Contents/bin")
    ]
    search = folders if home else [os.environ.get("PATH", ""), *folders]
    program = shutil.which(name, path=os.pathsep.join(search))
    if program is None:
        raise TopoHotspotsError(
            f"Cannot find {name} {f'in {home}' if home else 'on PATH'}. Install ParaView 5.11 or "
            f"later, and put it on PATH or set {HOME_VARIABLE} to its folder."
        )
    return program


def environment() -> dict[str, str]:
    """This process's environment, plus the plugin and nothing else of this Python."""
    variables = dict(os.environ)
    additions = {
        "PYTHONPATH": _PACKAGE / "pv" / "bootstrap",
        "PV_PLUGIN_PATH": data_folder("xml"),
        MACROS_VARIABLE: data_folder("plugin") / "macros",
    }
    for name, folder in additions.items():
        variables[name] = os.pathsep.join(filter(None, [str(folder), variables.get(name)]))
    variables[atlas.FOLDERS_VARIABLE] = os.pathsep.join(map(str, atlas.folders()))
    # An editable install keeps the compiled library outside the package's folder.
    if (library := load().file) and not library.is_relative_to(_PACKAGE):
        variables[PATH_VARIABLE] = str(library)
    return variables


def run(name: str, arguments: Sequence[str]) -> NoReturn:
    command = [find_program(name), *arguments]
    sys.stdout.flush()
    if os.name == "nt":
        sys.exit(subprocess.call(command, env=environment()))
    # Taking this process's place keeps signals, exit codes and MPI ranks intact.
    os.execve(command[0], command, environment())
