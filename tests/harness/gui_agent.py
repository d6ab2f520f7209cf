"""Runs inside the ParaView GUI, and executes the scripts that a test drops into a folder."""

import json
import os
import traceback
from pathlib import Path

from paraview import simple


def _start():
    folder = Path(os.environ["TOPOHOTSPOTS_TEST_MAILBOX"])
    namespace = {}

    def poll(*_):
        request = folder / "request.py"
        # Qt also runs timers while it shows progress, in the middle of other work.
        if (
            not request.exists()
            or simple.servermanager.ActiveConnection.Session.GetPendingProgress()
        ):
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
