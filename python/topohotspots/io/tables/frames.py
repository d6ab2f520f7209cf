"""Data frames, and the formats that other packages read for us."""

from __future__ import annotations

import io
import json
import struct
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing, pd, require, warn
from ..limits import check_size
from ..values.text import simplify
from .table import MemoryTable, Points


def frame_table(frame: pd.DataFrame, source: str = "the data frame") -> MemoryTable:
    if isinstance(frame.index, pd.DatetimeIndex) or any(frame.index.names):
        index = frame.index.to_frame(index=False)
        index.columns = [name or "time" for name in frame.index.names]
        columns = [*(index[name] for name in index if name not in frame), *_series(frame)]
    else:
        columns = _series(frame)
    shapes = [column for column in columns if column.dtype.name == "geometry"]
    columns = [column for column in columns if column.dtype.name != "geometry"]
    table = MemoryTable(
        source, [column.name for column in columns], lambda at: _values(columns[at])
    )
    table.in_utc = {name for name, c in zip(table.names, columns) if getattr(c.dtype, "tz", None)}
    if shapes:
        geometry = require("geopandas").GeoSeries(getattr(frame, "geometry", shapes[0]))
        crs = geometry.crs
        table.points = wkb_points(geometry.to_wkb(), crs and crs.to_string())
    return table


def _series(frame: pd.DataFrame) -> list[Any]:
    return [column for _, column in frame.items()]


def _values(column: Any) -> Array:
    if column.dtype.kind == "M":
        return pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy()
    if column.dtype.kind in "iuf" and not isinstance(column.dtype, np.dtype):
        return column.to_numpy(float, na_value=np.nan)
    return column.to_numpy(None if column.dtype.kind in "iuf" else object)


def wkb_points(shapes: Iterable[Any], crs: str | None) -> Points:
    x, y = np.array([_wkb_point(shape) for shape in shapes]).reshape(-1, 2).T
    return Points(x, y, crs)


def _wkb_point(shape: Any) -> tuple[float, ...]:
    try:
        order = "<" if shape[0] else ">"
        kind, count = struct.unpack_from(f"{order}II", shape, 1)
        if (kind & 0xFFFF) % 1000 == 1:
            return struct.unpack_from(f"{order}dd", shape, 9 if kind & 0x20000000 else 5)
        if (kind & 0xFFFF) % 1000 == 4 and count == 1:
            return _wkb_point(shape[9:])
    except (TypeError, IndexError, struct.error):
        pass
    return np.nan, np.nan


@contextmanager
def reading_as(name: str, kind: str) -> Iterator[None]:
    """These packages raise errors of any type for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl|pyogrio")
            yield
    except (TopoHotspotsError, MemoryError):
        raise
    except BaseException as error:
        # A package in Rust may panic, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise TopoHotspotsError(
            f"Cannot read {name} as {kind} ({cause}). Export it again."
        ) from None


def choose_part(name: str, parts: Sequence[str], wanted: str | None, word: str) -> str:
    if wanted is not None:
        for part in sorted(parts, key=lambda part: part != wanted):
            if simplify(part) == simplify(wanted):
                return part
        raise TopoHotspotsError(f"{name} has no {word} {wanted!r}. Choose from: {listing(parts)}.")
    if len(parts) > 1:
        warn(
            f"Only the {word} {parts[0]!r} of {name} was read. For {listing(parts[1:])}, "
            "set the sheet."
        )
    return parts[0]


def parquet_table(name: str, content: bytes) -> MemoryTable:
    parquet = require("pyarrow.parquet")
    with reading_as(name, "Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        about, names = file.metadata, file.schema_arrow.names
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_size(name, max(size, 32 * about.num_rows))
        geo = json.loads((about.metadata or {}).get(b"geo", "{}"))
        others = [column for column in names if column not in geo.get("columns", ())]

        def column(title: str) -> Array:
            with reading_as(name, "Parquet"):
                return _values(file.read([title]).column(0).to_pandas())

        table = MemoryTable(name, others, lambda at: column(others[at]))
        kinds = (file.schema_arrow.field(title).type for title in others)
        table.in_utc = {n for n, kind in zip(table.names, kinds) if getattr(kind, "tz", None)}
        if geo:
            crs = geo["columns"][geo["primary_column"]].get("crs", "EPSG:4326")
            crs = json.dumps(crs) if isinstance(crs, dict) else crs
            if isinstance(crs, str) and '"id": {"authority": "EPSG", "code": 4326}}' in crs[-45:]:
                crs = "EPSG:4326"
            table.points = wkb_points(column(geo["primary_column"]), crs)
    return table


def layer_table(name: str, source: str | bytes, layer: str | None) -> MemoryTable:
    """A GeoPackage or a shapefile, by its path or as bytes."""
    pyogrio = require("pyogrio")
    with reading_as(name, "a GIS layer"):
        layers = [(str(title), kind) for title, kind in pyogrio.list_layers(source)]
        layers = [item for item in layers if item[0] != "layer_styles"]
        layers.sort(key=lambda item: "Point" not in str(item[1]))
        title = choose_part(name, [title for title, _ in layers], layer, "layer")
        check_size(name, 100 * pyogrio.read_info(source, layer=title)["features"])
        about, _, shapes, columns = pyogrio.raw.read(source, layer=title, datetime_as_string=True)
    table = MemoryTable(name, about["fields"], columns.__getitem__)
    table.row_word = "feature"
    table.notes.append(f"layer {title!r}")
    if shapes is not None:
        table.points = wkb_points(shapes, about["crs"])
    return table
