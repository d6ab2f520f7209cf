"""Standing hotspots and outbreaks, beside the default density of the same events."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
from measure import SHARED, Row, megabytes, seconds

import topohotspots as th

CHICAGO, CUMBRIA = SHARED / "events/chicago_assaults.csv.gz", SHARED / "events/fmd.csv"


def whole(events: Any) -> Any:
    found = th.find_hotspots(events)
    return found.hotspots, found.outbreaks, found.density, found.events, found.tracks


def chicago_work() -> Callable[[], Any]:
    return partial(whole, th.read_events(CHICAGO))


def rows() -> Iterator[Row]:
    if not CHICAGO.exists():
        print(f"The rows for findings need {CHICAGO}.", file=sys.stderr)
        return
    events, tenth = th.read_events(CHICAGO), th.read_events(pd.read_csv(CHICAGO)[::10])
    ours, cube = seconds(partial(whole, events)), partial(th.space_time_kde, events)
    yield Row("Findings of the Chicago file", ours, "its default cube", seconds(cube), 300)
    yield Row("The same", ours, "a tenth of its events", seconds(partial(whole, tenth)), 12)
    yield Row("Its peak memory", megabytes(chicago_work), "2 GB", 2048, 1, "MB")
    farms = seconds(partial(whole, th.read_events(CUMBRIA)))
    yield Row("Findings of the Cumbria file", farms, "the Chicago file", ours)
