"""The command from start to finish, and the functions on real files."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import SHARED, Row, in_turn

import topohotspots as th

FILES = {
    "Chicago": "chicago_assaults.csv.gz",
    "Houston": "houston_crime.csv.gz",
    "Cumbria": "fmd.csv",
}


def _python(*arguments: object) -> Callable[[], Any]:
    command = [sys.executable, *map(str, arguments)]
    return partial(subprocess.run, command, check=True, capture_output=True)


def rows() -> Iterator[Row]:
    command = partial(_python, "-m", "topohotspots")
    ours, theirs = in_turn([command("--help"), _python("-c", "import numpy")], 15)
    yield Row("`topohotspots --help`", ours, "importing NumPy", theirs, 2)
    if not (SHARED / "events").exists():
        print(f"The rows on real files need {SHARED}.", file=sys.stderr)
        return
    file = SHARED / "events" / FILES["Chicago"]
    reader = _python("-c", f"import pandas; pandas.read_csv({str(file)!r})")
    with tempfile.TemporaryDirectory() as folder:
        works = command("inspect", file), command("track", file, "--out", folder), reader
        inspected, tracked, theirs = in_turn(works, 3)
    against = "a process that reads it with pandas"
    yield Row("`topohotspots inspect` on the Chicago file", inspected, against, theirs)
    yield Row("`topohotspots track` on the Chicago file", tracked, against, theirs, 4)
    warnings.simplefilter("ignore", th.TopoHotspotsWarning)  # Of Houston's few stray events.
    for place, name in FILES.items():
        yield from _steps(place, SHARED / "events" / name)


def _steps(place: str, file: Path) -> Iterator[Row]:
    ours, theirs = in_turn([partial(th.read_events, file), partial(pd.read_csv, file)])
    yield Row(f"Read the {place} file", ours, "`read_csv`, which parses no date", theirs)
    events = th.read_events(file)
    values = np.asarray((cube := th.space_time_kde(events))["Density"])
    ours, theirs = in_turn([partial(th.space_time_kde, events), partial(np.full_like, values, 1)])
    yield Row(f"Its default cube, of {cube.dimensions[2]:,} steps", ours, "`np.full`", theirs)
    level = 0.12 * values.max()
    ours, theirs = in_turn([partial(th.track_hotspots, cube), lambda: values >= level])
    yield Row("That cube's Reeb graph", ours, "`cube >= level`", theirs)
