"""Whether this process can draw. Without the means, VTK does not fail but ends the process."""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import sys

from paraview.modules.vtkRemotingViews import vtkPVView
from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkRenderingCore import vtkRenderWindow


def in_gui() -> bool:
    # Only the Qt client asks for such windows.
    return bool(vtkPVView.GetUseGenericOpenGLRenderWindow())


def _x_answers() -> bool:
    if not os.environ.get("DISPLAY"):
        return False
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XOpenDisplay.restype = ctypes.c_void_p
    if link := x11.XOpenDisplay(None):
        x11.XCloseDisplay(ctypes.c_void_p(link))
    return bool(link)


def can_draw() -> bool:
    if not sys.platform.startswith("linux") or in_gui() or _x_answers():
        return True
    # From 9.4 on, VTK picks a way to draw when it runs. Before, a build has just one.
    if (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 4):
        return any(map(ctypes.util.find_library, ("EGL", "OSMesa")))
    return not vtkRenderWindow().IsA("vtkXOpenGLRenderWindow")
