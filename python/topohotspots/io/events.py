"""A table, from a file or from memory, to events."""

from __future__ import annotations

import csv
import warnings
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core import dates
from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, warn
from ..core.events import Events
from ..core.frame import Frame
from ..core.lazy import pd
from ..core.projection import Projection
from .columns import ColumnChoice, assign_roles, in_degrees, length_unit
from .files import PathLike, existing_file

UNLABELLED = "(unlabelled)"


def column_names(path: PathLike) -> list[str]:
    return [str(name) for name in _read_csv(existing_file(path), nrows=0).columns]


def read_events(path: PathLike, choice: ColumnChoice) -> Events:
    file = existing_file(path)
    roles = assign_roles(column_names(file), choice, file.name)
    # Blank lines are kept for now, so that a row's index gives its line number.
    table = _read_csv(
        file,
        dtype={roles["category"]: str} if "category" in roles else None,
        keep_default_na=False,
        na_values=[""],
        skip_blank_lines=False,
    ).dropna(how="all")
    columns = {role: table[name] for role, name in roles.items()}
    return to_events(columns, roles, choice, file.name, lambda row: f"line {table.index[row] + 2}")


def _read_csv(file: Path, **options: Any) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            # pandas only warns when it drops the fields that the header has no name for.
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(file, index_col=False, low_memory=False, **options)
    except pd.errors.EmptyDataError:
        cause = "it is empty, so there are no events"
    except UnicodeDecodeError:
        cause = "it is not UTF-8 text"
    except pd.errors.ParserWarning:
        cause = "its rows have more fields than its header"
    except (OSError, EOFError, ValueError, zlib.error, csv.Error) as error:
        cause = str(error).strip().rpartition("C error: ")[2]
    raise TopoHotspotsError(
        f"Cannot read {file}: {cause}. Give a comma-separated UTF-8 file with a header row."
    )


def to_events(
    columns: Mapping[str, Any],
    roles: dict[str, str],
    choice: ColumnChoice,
    source: str,
    locate: Callable[[int], str] = "row {}".format,
    frame: Frame | None = None,
) -> Events:
    """Check and convert columns, keyed by role. ``frame`` is what is known of them already."""
    frame = frame or Frame()
    if not len(columns["x"]):
        raise TopoHotspotsError(f"There are no events in {source}. Give at least one row.")
    x, y = _numbers(columns["x"]), _numbers(columns["y"])
    degrees = in_degrees(roles, choice)
    faults = {"position": ~(np.isfinite(x) & np.isfinite(y))}
    if degrees:
        faults["position"] |= (np.abs(y) > 90) | (x < -180) | (x > 360) | ((x == 0) & (y == 0))
    time, dated, weight = None, False, None
    if "time" in columns:
        time, dated = _times(columns["time"], choice.time_origin, frame.dated)
        faults["time"] = ~np.isfinite(time)
    if "weight" in columns:
        weight = _numbers(columns["weight"])
        faults["weight"] = ~np.isfinite(weight)
        if (weight < 0).any():
            raise TopoHotspotsError(
                f"The weight at {locate(int(np.argmax(weight < 0)))} of {source} is negative. "
                "Weights must be 0 or more."
            )
    keep = _usable(faults, columns, roles, source, locate)
    x, y = x[keep], y[keep]
    if degrees:
        projection = Projection.around(x, y)
        x, y = projection.forward(x, y)
        frame = Frame("m", projection, dated)
    else:
        unit = choice.length_unit or frame.length_unit or length_unit(roles)
        frame = Frame(unit, frame.projection, dated)
    category = None
    categories: tuple[str, ...] = ()
    if "category" in columns:
        category, categories = categorize(np.asarray(columns["category"], object)[keep])
    return Events(
        x,
        y,
        None if time is None else time[keep],
        None if weight is None else weight[keep],
        category,
        categories,
        frame,
        int((~keep).sum()),
        roles,
    )


_CURES = {
    "position": "Positions must be numbers, and degrees must lie on the globe.",
    "time": "Times must be numbers or ISO dates, such as 2001-03-24 or 2001-03-24 14:30.",
    "weight": "Weights must be numbers.",
}


def _usable(
    faults: dict[str, Array],
    columns: Mapping[str, Any],
    roles: dict[str, str],
    source: str,
    locate: Callable[[int], str],
) -> Array:
    """The rows without a fault. The others are reported."""
    keep = ~np.logical_or.reduce(list(faults.values()))
    if not keep.any():
        what = max(faults, key=lambda what: faults[what].sum())
        row = int(np.argmax(faults[what]))
        found = ", ".join(
            f"{roles.get(role, role)} = {str(np.asarray(columns[role], object)[row])[:40]!r}"
            for role in (("x", "y") if what == "position" else (what,))
        )
        raise TopoHotspotsError(
            f"There are no usable events in {source}: {locate(row)} has {found}. {_CURES[what]}"
        )
    if not keep.all():
        reasons = [
            f"{bad.sum():,} without a usable {what} "
            f"({', '.join(map(locate, np.flatnonzero(bad)[:3].tolist()))}"
            f"{', ...' if bad.sum() > 3 else ''})"
            for what, bad in faults.items()
            if bad.any()
        ]
        warn(f"Skipped {(~keep).sum():,} of {len(keep):,} rows of {source}: {'; '.join(reasons)}.")
    return keep


def _numbers(column: Any) -> Array:
    return pd.to_numeric(pd.Series(column), errors="coerce").to_numpy(float, na_value=np.nan)


def _times(column: Any, origin: str | None, dated: bool) -> tuple[Array, bool]:
    """Times as numbers, and whether they are days since 1970."""
    series = pd.Series(column)
    if series.dtype.kind == "M":
        return dates.from_datetime64(pd.to_datetime(series, utc=True).values), True
    if series.dtype.kind not in "iuf":
        codes, texts = pd.factorize(series)
        days = np.array([*(dates.parse_iso(str(text)) for text in texts), np.nan])
        if np.isfinite(days).sum() >= np.isfinite(_numbers(texts[:1000])).sum():
            return days[codes], True
    numbers = _numbers(series)
    if origin is None:
        return numbers, dated
    start = dates.parse_iso(origin)
    if np.isnan(start):
        raise TopoHotspotsError(f"The time origin {origin!r} is no date. Write it like 1970-01-01.")
    days = numbers + start
    return np.where((days >= dates.EARLIEST) & (days <= dates.LATEST), days, np.nan), True


def categorize(column: Array) -> tuple[Array, tuple[str, ...]]:
    codes, found = pd.factorize(column)
    texts = [
        f"{value:g}" if isinstance(value, float) and abs(value) < 1e6 else str(value).strip()
        for value in found
    ]
    labels = np.array([text or UNLABELLED for text in [*texts, ""]], object)
    names = sorted(set(labels[np.unique(codes)]))
    index = {name: code for code, name in enumerate(names)}
    return np.array([index.get(label, -1) for label in labels])[codes], tuple(names)
