"""Running the command line and ParaView's programs as a user does."""

import atexit
import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

# What Qt says about a bare test machine, whatever the plugin does.
_MACHINE = re.compile(r"XDG_RUNTIME_DIR|QStandardPaths|^Process started$|^\s*$")
# TTK reports its progress, with the filter's name in green.
_TTK_PROGRESS = re.compile(r"(\x1b\[0m)*(\x1b\[32;1m\[|$)")


def launcher(*arguments):
    return [sys.executable, "-m", "topohotspots", *map(str, arguments)]


def messages(log):
    return [
        line
        for line in log.splitlines()
        if not (_MACHINE.search(line) or _TTK_PROGRESS.match(line))
    ]


def command(*arguments, **options):
    return subprocess.run(launcher(*arguments), capture_output=True, text=True, **options)


@functools.cache
def _sleeper():
    """Open MPI's ranks spin while they wait, which starves the working ones of cores."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    code = "#include <unistd.h>\nint sched_yield(void) { return usleep(100); }"
    build = "gcc", "-shared", "-fPIC", "-xc", "-", "-o", f"{folder}/sleep.so"
    subprocess.run(build, input=code, text=True, check=True)
    return build[-1]


def on_ranks(count, *arguments, program="pvbatch"):
    """A program under MPI. The test machine may have fewer cores, and only a root user."""
    options = "--allow-run-as-root", "--oversubscribe", "--mca", "mpi_yield_when_idle", "1"
    # All ranks are on this machine, and Open MPI 5 complains of a network that it cannot use.
    options += "--mca", "btl", "^tcp", "-x", f"LD_PRELOAD={_sleeper()}"
    options += "-n", str(count)
    if os.environ.get("TOPOHOTSPOTS_TEST_ROOT"):
        # The launcher's Python does not run in that root, so mpiexec itself is launched.
        code = "import sys, topohotspots.pv.launch as l; l.run('mpiexec', sys.argv[1:])"
        return [sys.executable, "-c", code, *options, program, *map(str, arguments)]
    return ["mpiexec", *options, *launcher(program, *arguments)]


def run_pvpython(code, folder, display, start=None, environment=None, timeout=300):
    """The script's variable ``result``, and every message that ParaView printed."""
    script, answer = folder / "script.py", folder / "answer.json"
    script.write_text(
        "from paraview.simple import *\nresult = None\n"
        + textwrap.dedent(code)
        + f"\nimport json\nopen({str(answer)!r}, 'w').write(json.dumps(result))\n"
    )
    done = subprocess.run(
        [*(start or launcher("pvpython")), "--dr", str(script)],
        env={**os.environ, "DISPLAY": display, **(environment or {})},
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(answer.read_text()), messages(done.stdout + done.stderr)


def catalyst_script(name):
    return Path(__file__).resolve().parents[2] / f"plugin/catalyst/{name}_in_situ.py"


def call(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
