"""The real ParaView GUI, driven by mouse and keyboard and inspected through its Python."""

import itertools
import json
import os
import subprocess
import textwrap
import time
from pathlib import Path

from .programs import launcher, messages

AGENT = Path(__file__).with_name("gui_agent.py")


class Gui:
    def __init__(self, folder, display, environment=None, arguments=()):
        self.folder = Path(folder)
        self.log = self.folder / "gui.log"
        self.environment = {
            **os.environ,
            "DISPLAY": display,
            "TOPOHOTSPOTS_TEST_MAILBOX": str(folder),
            "XDG_CONFIG_HOME": str(self.folder / "config"),
            **(environment or {}),
        }
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*launcher("paraview"), "--dr", *arguments, f"--script={AGENT}"],
                env=self.environment,
                stdout=log,
                stderr=log,
            )
        self.run("")
        search = "search", "--sync", "--onlyvisible", "--name", "^ParaView [0-9]"
        window = self.xdotool(*search).split()[-1]
        self.xdotool("windowmove", window, 0, 0, "windowsize", window, 1880, 1060)
        self.xdotool("windowactivate", "--sync", window)
        self.settle()

    def run(self, code, timeout=180):
        """Execute Python in the GUI, and return its variable ``result``."""
        (self.folder / "request.part").write_text(textwrap.dedent(code))
        (self.folder / "request.part").rename(self.folder / "request.py")
        answer, deadline = self.folder / "answer.json", time.monotonic() + timeout
        while not answer.exists():
            assert self.process.poll() is None, f"ParaView ended:\n{self.log.read_text()}"
            assert time.monotonic() < deadline, f"ParaView hangs:\n{self.log.read_text()}"
            time.sleep(0.02)
        content = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in content, content["error"]
        return content["result"]

    def wait_for(self, expression, timeout=60):
        deadline = time.monotonic() + timeout
        while not (value := self.run(f"result = {expression}")):
            assert time.monotonic() < deadline, f"Never true: {expression}\n{self.log.read_text()}"
            time.sleep(0.2)
        return value

    def settle(self):
        """Wait until the GUI has nothing left to do."""

        def ticks():
            fields = Path(f"/proc/{self.process.pid}/stat").read_text().split()
            return int(fields[13]) + int(fields[14])

        before, quiet = ticks(), 0
        while quiet < 2:
            time.sleep(0.3)
            quiet, before = (quiet + 1) * (ticks() - before <= 3), ticks()
        self.run("")

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=60)

    def create(self, label):
        """Pick a source or a filter in the quick-launch box."""
        count = self.run("result = len(GetSources())")
        self.xdotool("key", "ctrl+space")
        self.xdotool("sleep", 1, "type", label)
        self.xdotool("sleep", 1, "key", "Return")
        self.wait_for(f"len(GetSources()) > {count}")
        self.settle()

    def apply(self):
        self.xdotool("key", "alt+a")
        self.settle()

    def point_at(self, view, x, y):
        """Move the mouse to a place in a flat view, given in the data's coordinates."""
        # Qt does not tell Python where a view lies, but a mouse move does.
        code = f"""
            view = FindView({view!r})
            camera, (width, height) = view.GetActiveCamera(), view.GetRenderWindow().GetSize()
            scale, focus = height / 2 / camera.GetParallelScale(), camera.GetFocalPoint()
            wanted = ({x} - focus[0]) * scale + width / 2, ({y} - focus[1]) * scale + height / 2
            result = wanted, view.GetInteractor().GetEventPosition()
        """
        before = self.run(code)[1]
        for left, top in itertools.product((500, 1100, 1601), (350, 600, 850)):
            self.xdotool("mousemove", left, top, "sleep", 0.15)
            wanted, now = self.run(code)
            if now != before:
                target = left + wanted[0] - now[0], top - wanted[1] + now[1]
                self.xdotool("mousemove", *map(round, target))
                return self.settle()
        raise AssertionError(f"{view} is not on the screen")

    def select_at(self, view, x, y):
        """Use ParaView's Select Cells On tool."""
        self.point_at(view, x, y)
        self.xdotool("click", 1, "sleep", 0.5, "key", "s", "sleep", 0.5, "click", 1)
        self.settle()

    def screenshot(self, path):
        self.settle()
        subprocess.run(["import", "-window", "root", str(path)], env=self.environment, check=True)

    def messages(self):
        self.settle()
        return messages(self.log.read_text())

    def close(self):
        self.process.kill()
        self.process.wait()
