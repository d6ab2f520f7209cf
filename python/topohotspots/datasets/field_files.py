"""Fields from files of any format, which is told by their first bytes or their endings."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.support import TopoHotspotsError
from ..io.fields.netcdf import Options, from_datasets, open_file
from ..io.fields.rasters import from_rasters
from ..io.files import existing_file, expanded, is_paths
from ..io.rasters import TIFF
from .file_series import LISTS, read_series
from .files import FIELD_ENDINGS
from .gridded import GriddedSteps
from .series import VtkSteps

_VTK, _NETCDF, _RASTER = "VTK", "NetCDF", "GeoTIFF"
_BY_ENDING = dict.fromkeys((*FIELD_ENDINGS, *LISTS), _VTK) | dict.fromkeys(
    (".tif", ".tiff"), _RASTER
)
_BY_ENDING |= dict.fromkeys((".nc", ".nc3", ".nc4", ".cdf", ".netcdf"), _NETCDF)
_BY_START = dict.fromkeys(TIFF, _RASTER) | dict.fromkeys(
    (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF"), _NETCDF
)


def _format(file: Path) -> str | None:
    if file.is_file():
        with suppress(OSError), file.open("rb") as raw:
            if kind := _BY_START.get(raw.read(4)):
                return kind
    return _BY_ENDING.get(file.suffix.lower())


def is_field_file(given: Any) -> bool:
    return is_paths(given) and _format(expanded(given)[0]) is not None


def read_files(given: Any, scalars: str | None, options: Options) -> VtkSteps:
    files = list(map(existing_file, expanded(given)))
    kinds = list(map(_format, files))
    if None in kinds or len(set(kinds)) > 1:
        odd = files[
            kinds.index(None)
            if None in kinds
            else [kind == kinds[0] for kind in kinds].index(False)
        ]
        raise TopoHotspotsError(
            f"{odd.name} is no {kinds[0] or 'NetCDF, GeoTIFF or VTK'} file. Give fields of one "
            "format; for a table of events, estimate their density first."
        )
    if kinds[0] == _NETCDF:
        names = [file.name for file in files]
        names = names if len(set(names)) == len(names) else list(map(str, files))
        return GriddedSteps.of(
            from_datasets(dict(zip(names, map(open_file, files))), scalars, options, True)
        )
    if options.level is not None:
        raise TopoHotspotsError(f"A {kinds[0]} file has no vertical levels. Leave the level unset.")
    if kinds[0] == _RASTER:
        return GriddedSteps.of(from_rasters(files, scalars, options.over_time))
    return read_series(files)
