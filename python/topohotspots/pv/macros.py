"""Fills the Macros menu of a ParaView that no launcher has started."""

from __future__ import annotations

import contextlib
import ctypes
import os

from .launch import MACROS_VARIABLE, data_folder

# pqApplicationCore::instance(), its pythonManager(), and that one's updateMacroList().
_REFRESH = (
    "_ZN17pqApplicationCore8instanceEv",
    "_ZNK19pqPVApplicationCore13pythonManagerEv",
    "_ZN15pqPythonManager15updateMacroListEv",
)


def offer() -> None:
    folder, known = str(data_folder("plugin") / "macros"), os.environ.get(MACROS_VARIABLE, "")
    if folder in known.split(os.pathsep):
        return
    os.environ[MACROS_VARIABLE] = os.pathsep.join(filter(None, [folder, known]))
    # ParaView reads that variable at its start, after the plugins that load automatically. Only
    # its C++ can ask for another look, by names that hold on Linux and macOS.
    with contextlib.suppress(AttributeError, OSError, TypeError):
        program, subject = ctypes.PyDLL(None), None
        for function in [getattr(program, name) for name in _REFRESH]:
            function.restype = ctypes.c_void_p
            if not (subject := function(ctypes.c_void_p(subject))):
                break
