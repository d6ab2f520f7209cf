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

from measure import Row, Seconds


def _run(job: str, ranks: int, *arguments: object) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(__file__).resolve().with_name("in_pvbatch.py")
        command = ["mpiexec", "-n", ranks, sys.executable, "-m", "topohotspots", "pvbatch", "--sym"]
        command += [script, job, *arguments]
        variables = os.environ | {
            "TOPOHOTSPOTS_THREADS": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
        }
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "check": True}
        subprocess.run(list(map(str, command)), cwd=folder, env=variables, **quiet)
        return json.loads(Path(folder, "result.json").read_text())


def _trees() -> Iterator[Row]:
    one, two, eight, smaller = (
        _run("tree", *job) for job in ((1, 512), (2, 512), (8, 512), (8, 256))
    )
    work = f"Segment a 512³ field with {one['peaks']:,} maxima, two ranks"
    yield Row(work, Seconds.of(two["times"]), "one rank", Seconds.of(one["times"]), 1 / 1.5)
    yield Row(
        "A rank's peak memory, of eight", eight["memory"], "one rank's", one["memory"], 0.25, "MB"
    )
    half = f"for 256³, with {smaller['peaks']:,} maxima"
    for name, words in (("swapped", "sends to single ranks"), ("gathered", "gets from all")):
        yield Row(f"What one of eight {words}", eight[name], half, smaller[name], None, "MB")


def _in_situ() -> Iterator[Row]:
    one, two, four = (_run("field", ranks, 256) for ranks in (1, 2, 4))
    step, work = Seconds.of(one["times"]), f"A Catalyst step of 256³, {one['hotspots']} hotspots"
    yield Row(work, step, "writing it with VTK", Seconds.of(one["vtk"]), 1)
    yield Row("The same", step, "writing its bare bytes", Seconds.of(one["bare"]), 1)
    yield Row("The same on two ranks", Seconds.of(two["times"]), "one rank", step, 0.6)
    yield Row("Memory added, of four ranks", four["memory"], "one rank's", one["memory"], 0.4, "MB")
    for option in (
        "--periodic xyz",
        "--method crowns --relative-threshold --relative-to each-step",
    ):
        two, own = (Seconds.of(_run("field", n, 256, *option.split())["times"]) for n in (2, 1))
        yield Row(f"With {' '.join(option.split()[:2])}, two ranks", two, "one rank", own, None)
    run = _run("field", 1, 256, "--surfaces", "--no-pictures")
    yield Row("With --surfaces", Seconds.of(run["times"]), "without", step, None)
    yield Row(
        "A step's surfaces and tables", run["extracts"], "one array", run["field"], 0.02, "MB"
    )
    run = _run("stream", 1)
    yield Row("A small step, near step 10,000", run["late"], "near step 100", run["early"], 1.5)
    yield Row(
        "Memory added by those steps", run["added"], "their checkpoint", run["graph"], 3, "MB"
    )


def rows() -> Iterator[Row]:
    if not (shutil.which("pvbatch") and shutil.which("mpiexec")):
        print("The parallel part needs pvbatch and mpiexec.", file=sys.stderr)
        return
    two, one = (Seconds.of(_run("density", ranks)) for ranks in (2, 1))
    yield Row("Density of 30 million events, 128² × 365, two ranks", two, "one rank", one, 1 / 1.6)
    yield from _trees()
    yield from _in_situ()
