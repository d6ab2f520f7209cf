"""MPI ranks, and a long Catalyst run. The work is done by ``in_pvbatch.py``."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import Row


def _run(job: str, ranks: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(__file__).resolve().with_name("in_pvbatch.py")
        command = ["mpiexec", "-n", ranks, sys.executable, "-m", "topohotspots", "pvbatch", "--sym"]
        variables = os.environ | {"TOPOHOTSPOTS_THREADS": "1"}
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "check": True}
        subprocess.run([*map(str, command), script, job], cwd=folder, env=variables, **quiet)
        return json.loads(Path(folder, "result.json").read_text())


def rows() -> Iterator[Row]:
    if not (shutil.which("pvbatch") and shutil.which("mpiexec")):
        print("The parallel part needs pvbatch and mpiexec.", file=sys.stderr)
        return
    jobs = {
        "density": ("Density of 30 million events, 128² × 365", 1 / 1.6),
        "field": ("Track one step of a 256³ field in two pieces", None),
    }
    for job, (work, target) in jobs.items():
        yield Row(f"{work}, two ranks", _run(job, 2), "one rank", _run(job, 1), target)
    run = _run("stream", 1)
    yield Row(
        "A Catalyst step with checkpoint, near step 5,000",
        run["late"],
        "near step 500",
        run["early"],
        1.2,
    )
    yield Row("Memory added by those steps", run["added"], "their graph", run["graph"], 3, "MB")
