"""tests/unit runs on pip's stack and again inside pvpython, so it must not need PyVista."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from harness.gui import Gui, wait_until
from harness.programs import launcher, messages, on_ranks, run_pvpython
from hypothesis import HealthCheck, settings
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

ROOT = Path(__file__).resolve().parent.parent
# By ParaView 5.11, at the start of any simulation in pvbatch.
ALWAYS_SAID = re.compile("initialized before `initialize`|New time step is not after")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "agg"


def _need(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    _need(folder.is_dir(), "../shared, with the public data,")
    return folder


class VtkLog:
    def __init__(self):
        self._window, self._read = vtkStringOutputWindow(), 0
        vtkOutputWindow.SetInstance(self._window)

    def take(self):
        """The lines that VTK has logged since the last call."""
        text = self._window.GetOutput()
        new, self._read = text[self._read :], len(text)
        return [line for line in new.splitlines() if line.strip()]


@pytest.fixture(autouse=True)
def vtk_log():
    """Fails a test that leaves any VTK message unread."""
    before, log = vtkOutputWindow.GetInstance(), VtkLog()
    yield log
    vtkOutputWindow.SetInstance(before)
    assert log.take() == []


@pytest.fixture
def server(tmp_path, monkeypatch):
    from harness.tiles import serving

    monkeypatch.setenv("TOPOHOTSPOTS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as tiles:
        yield tiles


@pytest.fixture(scope="session")
def display(tmp_path_factory):
    for program in ("paraview", "pvpython", "Xvfb", "openbox", "xdotool", "import", "mpiexec"):
        _need(shutil.which(program), f"The program {program}")
    quiet = {"stderr": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    screen = subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1900x1100x24"], **quiet)
    name = f":{int(screen.stdout.readline())}"
    folder = tmp_path_factory.mktemp("openbox")
    # With bindings, Openbox holds each click back, and later input can overtake it.
    (folder / "rc.xml").write_text("<openbox_config><keyboard/><mouse/></openbox_config>")
    ready = shlex.join(["touch", str(folder / "ready")])
    command = "openbox", "--config-file", folder / "rc.xml", "--startup", ready
    manager = subprocess.Popen(command, env={**os.environ, "DISPLAY": name}, **quiet)
    wait_until((folder / "ready").exists, lambda: "Openbox has not started")
    yield name
    for process in (manager, screen):
        process.terminate()
        process.communicate()


@pytest.fixture
def pvpython(display, tmp_path):
    """Runs a script, and fails on any message unless the test asks to see them."""

    def run(code, quiet=True, **options):
        result, messages = run_pvpython(code, tmp_path, display, **options)
        if not quiet:
            return result, messages
        assert messages == []
        return result

    return run


@pytest.fixture
def simulate(display, tmp_path):
    def start(*arguments, ranks=1, options="", wait=True, **variables):
        command = on_ranks(ranks, "--sym", "--dr") if ranks > 1 else launcher("pvbatch", "--dr")
        variables |= {"DISPLAY": display, "TOPOHOTSPOTS_CATALYST": options}
        process = subprocess.Popen(
            [*command, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if not wait:
            return process
        log = process.communicate(timeout=200)[0]
        assert process.returncode == 0, log
        return [line for line in messages(log) if not ALWAYS_SAID.search(line)]

    return start


@pytest.fixture(scope="session")
def released_ttk():
    """The Python of conda-forge's TTK, which scripts/test installs."""
    python = Path(
        os.environ.get("TOPOHOTSPOTS_TEST_RELEASED_TTK", ROOT / "build/ttk"), "bin/python"
    )
    _need(python.exists(), "conda-forge's TTK")
    return python


@pytest.fixture(scope="session")
def micromamba():
    _need(program := shutil.which("micromamba"), "The program micromamba")
    return program


@pytest.fixture(scope="session")
def ttk_home():
    """No package has TTK's plugin for Debian's ParaView, so this skips in CI too."""
    home = os.environ.get("TOPOHOTSPOTS_TEST_TTK")
    if not home:
        pytest.skip("Needs a TTK built by hand: set TOPOHOTSPOTS_TEST_TTK to its folder")
    return Path(home)


@pytest.fixture(scope="session")
def with_ttk(ttk_home):
    """Environment variables under which ParaView has TTK's plugin and its Python module."""
    return {
        "PV_PLUGIN_PATH": str(next(ttk_home.rglob("TopologyToolKit.so")).parent),
        "PYTHONPATH": str(next(ttk_home.rglob("topologytoolkit")).parent),
        "LD_LIBRARY_PATH": str(ttk_home / "lib"),
    }


@pytest.fixture
def open_gui(display, tmp_path):
    opened = []

    def start(*arguments, command=None, **environment):
        opened.append(Gui(tmp_path, display, environment, arguments, command))
        opened[-1].wait_for_window()
        return opened[-1]

    yield start
    for gui in opened:
        gui.close()


@pytest.fixture(scope="session")
def rscript():
    program = shutil.which("Rscript")
    loads = program and subprocess.run([program, "-e", "library(spatstat.explore)"], check=False)
    _need(loads and not loads.returncode, "R with spatstat")
    return program


@pytest.fixture(scope="session")
def _chromium():
    from harness.browser import (
        Browser,  # ParaView's Python, which loads this file, has no Selenium.
    )

    programs = [shutil.which(name) for name in ("chromium", "chromedriver")]
    _need(all(programs), "Chromium, with its driver,")
    browser = Browser(*programs)
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(_chromium):
    """Fails a test on any console error or network request."""
    yield _chromium
    assert _chromium.complaints() == []
