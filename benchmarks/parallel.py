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


def _run(job: str, ranks: int, *arguments: int) -> Any:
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


def rows() -> Iterator[Row]:
    if not (shutil.which("pvbatch") and shutil.which("mpiexec")):
        print("The parallel part needs pvbatch and mpiexec.", file=sys.stderr)
        return
    jobs = {
        "density": ("Density of 30 million events, 128² × 365", 1 / 1.6),
        "field": ("Track one step of a 256³ field in two pieces", None),
    }
    for job, (work, target) in jobs.items():
        two, one = (Seconds.of(_run(job, ranks)) for ranks in (2, 1))
        yield Row(f"{work}, two ranks", two, "one rank", one, target)
    yield from _trees()
    run = _run("stream", 1)
    yield Row(
        "A Catalyst step with checkpoint, near step 5,000",
        run["late"],
        "near step 500",
        run["early"],
        1.2,
    )
    yield Row("Memory added by those steps", run["added"], "their graph", run["graph"], 3, "MB")
