"""Reading simulated files, beside pandas with the format given."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import Row, megabytes, seconds

import topohotspots as th

ROWS = 1_700_000
FORMS = {
    "ISO times": ("%Y-%m-%d %H:%M:%S", ",", "."),
    "ISO days": ("%Y-%m-%d", ",", "."),
    "month first, 12 hours": ("%m/%d/%Y %I:%M:%S %p", ",", "."),
    "semicolons, decimal commas": ("%d.%m.%Y %H:%M", ";", ","),
}


def write(file: Path, count: int, form: str, separator: str, decimal: str) -> None:
    random = np.random.default_rng(0)
    table = {
        "date": pd.to_datetime(random.integers(10**9, 1_450_000_000, count), unit="s").strftime(
            form
        ),
        "type": random.choice([f"offence {n}" for n in range(30)], count),
        "latitude": random.normal(41.85, 0.08, count).round(6),
        "longitude": random.normal(-87.67, 0.06, count).round(6),
    }
    pd.DataFrame(table).to_csv(file, index=False, sep=separator, decimal=decimal)


def with_pandas(file: Path, form: str, separator: str, decimal: str) -> Any:
    return pd.to_datetime(pd.read_csv(file, sep=separator, decimal=decimal)["date"], format=form)


def reader(file: Path, small: Path) -> Callable[[], Any]:
    th.read_events(small)  # The imports are no part of the work.
    return partial(th.read_events, file)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        tiny, tenth, file = (Path(folder, f"{name}.csv") for name in "abc")
        for name, form in reversed(FORMS.items()):
            write(file, ROWS, *form)
            ours = seconds(partial(th.read_events, file), 3)
            theirs = seconds(partial(with_pandas, file, *form), 3)
            yield Row(f"Read 1.7 million rows: {name}", ours, "pandas", theirs, 2)
        write(tiny, 100, *form)
        write(tenth, ROWS // 10, *form)
        yield Row("The same", ours, "a tenth of the rows", seconds(reader(tenth, tiny)), 12)
        memory = [megabytes(reader, path, tiny) for path in (file, tenth)]
        yield Row("Its peak memory", memory[0], "a tenth of the rows", memory[1], 12, "MB")
