"""Runs inside the ParaView GUI, and executes the scripts that a test drops into a folder."""

import ctypes
import json
import os
import traceback
from pathlib import Path

from paraview import simple

_program = ctypes.PyDLL(None)
_current_thread = _program._ZN7QThread13currentThreadEv
_current_thread.restype = ctypes.c_void_p
_loop_level = _program._ZNK7QThread9loopLevelEv
_loop_level.argtypes = [ctypes.c_void_p]


def _busy():
    """Qt also runs timers in the middle of other work, such as Apply."""
    # A dialog nests an event loop and a dispatch. Work that lets events in nests only a dispatch.
    nested = _program.g_main_depth() > _loop_level(_current_thread())
    return nested or simple.servermanager.ActiveConnection.Session.GetPendingProgress()


def _start():
    folder = Path(os.environ["TOPOHOTSPOTS_TEST_MAILBOX"])
    namespace = {}

    def poll(*_):
        request = folder / "request.py"
        if not request.exists() or _busy():
            return
        code = request.read_text()
        request.unlink()
        try:
            exec("from paraview.simple import *\nresult = None\n" + code, namespace)
            answer = json.dumps({"result": namespace["result"]})
        except Exception:
            answer = json.dumps({"error": traceback.format_exc()})
        (folder / "answer.part").write_text(answer)
        (folder / "answer.part").rename(folder / "answer.json")

    # The interactor's timer is Qt's, so scripts run between the GUI's own events.
    simple.mailbox_interactor = interactor = simple.GetActiveView().GetInteractor()
    interactor.AddObserver("TimerEvent", poll)
    interactor.CreateRepeatingTimer(50)


_start()
