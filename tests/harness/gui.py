"""The real ParaView GUI, driven by mouse and keyboard and inspected through its Python.

Nothing here waits for a length of time, so a busy machine only makes a test slower.
"""

import contextlib
import ctypes
import itertools
import json
import os
import re
import subprocess
import textwrap
import time
from pathlib import Path

from .programs import launcher, messages

AGENT = Path(__file__).with_name("gui_agent.py")
MACROS = Path(__file__).resolve().parents[2] / "plugin/macros"
DEADLINE = int(os.environ.get("TOPOHOTSPOTS_TEST_DEADLINE", 300))
MAIN_WINDOW = "^ParaView [0-9]"


def wait_until(condition, complaint):
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, complaint()
        time.sleep(0.02)
    return value


class _ClientMessage(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_int),
        ("serial", ctypes.c_ulong),
        ("send_event", ctypes.c_int),
        ("display", ctypes.c_void_p),
        ("window", ctypes.c_ulong),
        ("message_type", ctypes.c_ulong),
        ("format", ctypes.c_int),
        ("data", ctypes.c_long * 24),  # Five, and room for any other XEvent.
    )


@contextlib.contextmanager
def _ping(display, window):
    """Sends _NET_WM_PING, which queues behind earlier input. Yields a test for the answer."""
    client_message, structure_notify = 33, ctypes.c_long(1 << 17)
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    link = ctypes.c_void_p(x11.XOpenDisplay(display.encode()))
    assert link, f"The display {display} has gone"
    protocols, ping = (x11.XInternAtom(link, n, 0) for n in (b"WM_PROTOCOLS", b"_NET_WM_PING"))
    event = _ClientMessage(client_message, window=window, message_type=protocols, format=32)
    event.data[:3] = ping, 0, window

    def answered():
        found = x11.XCheckTypedEvent(link, client_message, ctypes.byref(event))
        return found and event.data[:3] == [ping, 0, window]

    try:
        x11.XSelectInput(link, ctypes.c_ulong(x11.XDefaultRootWindow(link)), structure_notify)
        x11.XSendEvent(link, ctypes.c_ulong(window), 0, ctypes.c_long(0), ctypes.byref(event))
        yield answered
    finally:
        x11.XCloseDisplay(link)


class Gui:
    def __init__(self, folder, display, environment=None, arguments=(), command=None):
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
                [*(command or launcher("paraview", "--dr")), *arguments, f"--script={AGENT}"],
                env=self.environment,
                stdout=log,
                stderr=log,
            )

    def wait_for_window(self):
        self.run("")
        search = "search", "--onlyvisible", "--name", MAIN_WINDOW
        self.window = int(self._wait(lambda: self._ask(*search), "a main window").split()[-1])
        self.xdotool("windowmove", self.window, 0, 0, "windowsize", self.window, 1880, 1060)
        self._wait(lambda: "1880x1060" in self._ask("getwindowgeometry", self.window), "its size")
        self.xdotool("windowactivate", self.window)
        self.wait_for_focus(MAIN_WINDOW)

    def _wait(self, condition, what):
        def while_alive():
            assert self.process.poll() is None, f"ParaView ended:\n{self.log.read_text()}"
            return condition()

        return wait_until(while_alive, lambda: self._complaint(f"Waited for {what}"))

    def _complaint(self, text):
        shot = self.folder / "failure.png"
        subprocess.run(["import", "-window", "root", shot], env=self.environment)
        return f"{text}; see {shot}\n{self.log.read_text()}"

    def run(self, code):
        """Execute Python in the GUI, and return its variable ``result``."""
        (self.folder / "request.part").write_text(textwrap.dedent(code))
        (self.folder / "request.part").rename(self.folder / "request.py")
        answer = self.folder / "answer.json"
        self._wait(answer.exists, f"an answer to {code}")
        content = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in content, content["error"]
        return content["result"]

    def wait_for(self, expression):
        return self._wait(lambda: self.run(f"result = {expression}"), expression)

    def expect(self, expression, wanted):
        """Assert that an expression comes to have a value, and still has it afterwards."""
        code = f"result = {expression}"

        def complaint():
            return self._complaint(f"{expression} is {self.run(code)}, not {wanted}")

        wait_until(lambda: self.run(code) == wanted, complaint)
        self.settle()
        assert self.run(code) == wanted, complaint()

    def wait_for_focus(self, title):
        """Wait until keys go to a window whose title matches."""
        self._wait(lambda: re.search(title, self._ask("getwindowfocus", "getwindowname")), title)
        self.settle()

    def settle(self):
        """Wait until the GUI has handled all input so far, and the renders that it asked for."""
        with _ping(self.environment["DISPLAY"], self.window) as answered:
            self._wait(answered, "the event loop")
        # Qt answers on reading the input. One turn of its loop handles it, and the next renders.
        self.run("")
        self.run("")

    def xdotool(self, *arguments, check=True):
        command = ["xdotool", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=DEADLINE
        )
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout

    def _ask(self, *arguments):
        """Windows come and go, so a question about one may fail."""
        return self.xdotool(*arguments, check=False)

    def send(self, *arguments):
        """Give input through xdotool, and wait until it is handled."""
        self.xdotool(*arguments)
        self.settle()

    def create(self, label):
        """Pick a source or a filter in the quick-launch box."""
        count = self.run("result = len(GetSources())")
        self.send("key", "ctrl+space")
        self._wait(lambda: int(self._ask("getactivewindow") or 0) not in (0, self.window), "a box")
        self.settle()
        self.send("type", label)
        self.send("key", "Return")
        self.wait_for(f"len(GetSources()) > {count}")
        self.wait_for_focus(MAIN_WINDOW)

    def load_plugin(self, file):
        """Through Tools > Manage Plugins."""
        self.xdotool("key", "--delay", 100, "alt+t", *["Down"] * 3, "Return")
        self.wait_for_focus("^Plugin Manager")
        self.xdotool("key", "Tab", "space")
        self.wait_for_focus("^(Open File|Load Plugin)")
        self.send("type", file)
        self.send("key", "Return")
        self.wait_for_focus("^Plugin Manager")
        self.send("key", "Escape")
        self.wait_for_focus(MAIN_WINDOW)

    def run_macro(self, index):
        """Ours are the last entries of the Macros menu."""
        keys, count = (
            ["Up"] * (len(list(MACROS.glob("*.py"))) - index),
            self.run("result = len(GetViews())"),
        )
        self.xdotool("key", "--delay", 100, "alt+m", *keys, "Return")
        self.wait_for(f"len(GetViews()) > {count}")
        self.settle()

    def apply(self):
        """Press Apply for a new source, which shows it."""
        shown = """any(
            one.Input.SMProxy == GetActiveSource().SMProxy
            for one in GetRepresentations().values()
            if one.GetProperty("Input")
        )"""
        assert not self.run(f"result = {shown}")
        self.send("key", "alt+a")
        self.wait_for(shown)
        self.settle()

    def point_at(self, view, x, y):
        """Move the mouse to a place in a flat view, given in the data's coordinates."""
        code = f"""
            camera, (width, height) = view.GetActiveCamera(), view.GetRenderWindow().GetSize()
            scale, focus = height / 2 / camera.GetParallelScale(), camera.GetFocalPoint()
            wanted = ({x} - focus[0]) * scale + width / 2, ({y} - focus[1]) * scale + height / 2
        """
        self.point_at_pixel(view, code)

    def point_at_pixel(self, view, code):
        """Move the mouse to the pixel of ``view`` that the code calls ``wanted``."""
        # Qt does not tell Python where a view lies, but a mouse move does.
        position = f"FindView({view!r}).GetRenderWindow().GetInteractor().GetEventPosition()"
        code = f"view = FindView({view!r})\n{textwrap.dedent(code)}\nresult = wanted, {position}"
        self.settle()
        before = self.run(code)[1]
        for left, top in itertools.product((500, 1100, 1601), (350, 600, 850)):
            self.send("mousemove", left, top)
            wanted, now = self.run(code)
            if now != before:
                right, up = round(wanted[0] - now[0]), round(wanted[1] - now[1])
                self.xdotool("mousemove", left + right, top - up)
                return self.expect(position, [now[0] + right, now[1] + up])
        raise AssertionError(f"{view} is not on the screen")

    def select_at(self, view, x, y):
        """Use ParaView's Select Cells On tool."""
        selecting = f"FindView({view!r}).InteractionMode == 'Selection'"
        self.point_at(view, x, y)
        self.click()
        self.wait_for(f"GetActiveView() == FindView({view!r})")
        # Two quick clicks would be a double click, had the mouse not moved between them.
        for step in (20, -20):
            self.send("mousemove_relative", "--", step, 0)
        self.xdotool("key", "s")
        self.expect(selecting, True)
        self.click()
        self.expect(selecting, False)

    def drag(self, view, *points, key=None):
        """Through places in a flat view, with a key held."""
        self.point_at(view, *points[0])
        code = (
            f"v = FindView({view!r})\nresult = v.GetRenderWindow().GetSize()[1] / 2 / "
            "v.GetActiveCamera().GetParallelScale()"
        )
        scale = self.run(code)
        for action in [("keydown", key)] * bool(key) + [("mousedown", 1)]:
            self.send(*action)
        for (x0, y0), (x1, y1) in itertools.pairwise(points):
            self.send(
                "mousemove_relative", "--", round((x1 - x0) * scale), round((y0 - y1) * scale)
            )
        for action in [("mouseup", 1)] + [("keyup", key)] * bool(key):
            self.send(*action)

    def click(self):
        """ParaView drops a release that comes while it draws for the press."""
        self.send("mousedown", 1)
        self.send("mouseup", 1)

    def screenshot(self, path):
        self.settle()
        subprocess.run(["import", "-window", "root", str(path)], env=self.environment, check=True)

    def messages(self):
        self.settle()
        return messages(self.log.read_text())

    def close(self):
        self.process.kill()
        self.process.wait()
