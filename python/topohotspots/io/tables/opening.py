"""From what the user gives to tables. A file's content tells its format, not its name."""

from __future__ import annotations

import glob
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from ...core.support import TopoHotspotsError
from ..files import existing_file
from ..limits import check_size
from .delimited import DelimitedTable
from .encoding import to_utf8
from .frames import choose_part, frame_table, layer_table, parquet_table
from .geojson import json_table
from .header import Recognizer
from .markup import markup_table, not_events
from .satscan import CASES, PLACES, satscan_table
from .table import FileFormat, Table
from .unpack import explained, open_archive, read_bytes, table_members
from .workbooks import workbook_table

_SHAPEFILE, _GEOPACKAGE, _ZIP, _PARQUET = b"\0\0\x27\x0a", b"SQLite format 3", b"PK\3\4", b"PAR1"
_REFUSED = {
    b"%PDF": "is a PDF document. Export the table as CSV.",
    b"PK\5\6": "is an empty archive. Get the file again.",
}
_FIELDS = {
    (b"# vtk Data",): "a VTK data set",
    (b"CDF\1", b"CDF\2", b"\x89HDF"): "a NetCDF or HDF file",
    (b"II*\0", b"MM\0*"): "a raster",
}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_DECLARED = re.compile(rb"""<\?xml[^>]{0,99}encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_PEEK_BYTES = 4 * 2**20


def open_tables(
    given: Any, form: FileFormat, recognize: Recognizer, peek: bool = False
) -> Iterator[Table]:
    """A path, a pattern, a data frame, or a list of those. To ``peek`` is to want names only."""
    items = given if isinstance(given, list | tuple) else [given]
    paths = {
        at: matching_files(i) for at, i in enumerate(items) if isinstance(i, str | os.PathLike)
    }
    by_ending = {
        ending: [
            file for files in paths.values() for file in files if file.suffix.lower() == ending
        ]
        for ending in (CASES, PLACES)
    }
    for at, item in enumerate(items):
        if hasattr(item, "columns") and hasattr(item, "iloc"):
            yield frame_table(item)
        elif at in paths:
            for file in paths[at]:
                if file in by_ending[CASES]:
                    yield satscan_table(file, by_ending[PLACES], form.encoding)
                elif not (by_ending[CASES] and file in by_ending[PLACES]):
                    yield from _file_tables(file, form, recognize, peek)
        else:
            raise TopoHotspotsError(
                f"Cannot read a {type(item).__name__}. Give a path, a data frame, or several."
            )


def is_several(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) and len(matching_files(item)) > 1


def matching_files(path: str | os.PathLike[str]) -> list[Path]:
    file = Path(path).expanduser()
    if not os.path.exists(file) and re.search(r"[*?]", file.name):
        names = sorted(glob.glob(os.path.join(glob.escape(str(file.parent)), file.name)))
        return [existing_file(name) for name in names or [str(file)]]
    return [existing_file(file)]


def _file_tables(
    file: Path, form: FileFormat, recognize: Recognizer, peek: bool
) -> Iterator[Table]:
    with explained(file), file.open("rb") as raw:
        start = raw.read(16) if file.is_file() else b""
    if start.startswith((_SHAPEFILE, _GEOPACKAGE)):
        check_size(file.name, file.stat().st_size)
        yield layer_table(file.name, str(file.resolve()), form.sheet)
        return
    content = read_bytes(file, _PEEK_BYTES if peek else None)
    if peek and len(content) >= _PEEK_BYTES:
        is_table = not (
            content.startswith((_ZIP, _PARQUET, _OLD_EXCEL)) or re.match(rb"\W{0,9}[{[<]", content)
        )
        content = content[: _PEEK_BYTES - 2**16] if is_table else read_bytes(file)
    with explained(file):
        archive = open_archive(file.name, content) if content.startswith(_ZIP) else None
    if archive is None or _is_document(archive):
        yield _table(file.name, content, form, recognize)
        return
    members = table_members(file.name, archive)
    if form.sheet and not any(
        member.lower().endswith((".xlsx", ".xls", ".ods", ".gpkg")) for member in members
    ):
        members = [choose_part(file.name, members, form.sheet, "file")]
    for member in members:
        name = f"{PurePosixPath(member).name} in {file.name}"
        with explained(file):
            content = archive.read(member)
            if content.startswith(_SHAPEFILE):
                table = _packed_shapefile(name, archive, member)
            elif content.startswith(_ZIP):
                open_archive(name, content)
        table = table if content.startswith(_SHAPEFILE) else _table(name, content, form, recognize)
        table.has_siblings = len(members) > 1
        yield table


def _is_document(archive: ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _packed_shapefile(name: str, archive: ZipFile, member: str) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        for other in archive.namelist():
            stem, ending = os.path.splitext(other)
            if stem == os.path.splitext(member)[0] and ending[1:].isalpha():
                Path(folder, f"events{ending.lower()}").write_bytes(archive.read(other))
        return layer_table(name, os.path.join(folder, "events.shp"), None)


def _table(name: str, content: bytes, form: FileFormat, recognize: Recognizer) -> Table:
    for start, refusal in _REFUSED.items():
        if content.startswith(start):
            raise TopoHotspotsError(f"{name} {refusal}")
    for starts, what in _FIELDS.items():
        if content.startswith(starts):
            raise not_events(name, what)
    if content.startswith(_OLD_EXCEL) and "EncryptedPackage".encode("utf-16-le") in content:
        raise TopoHotspotsError(f"{name} is locked with a password. Save it without one.")
    if content.startswith((_ZIP, _OLD_EXCEL)):
        is_xlsx = content.startswith(_ZIP) and b"opendocument" not in content[:100]
        is_xlsx &= b"xl/workbook.bin" not in content and b"META-INF/manifest.xml" not in content
        return workbook_table(name, content, form.sheet, recognize, is_xlsx)
    if content.startswith(_PARQUET):
        return parquet_table(name, content)
    if content.startswith(_GEOPACKAGE):
        return layer_table(name, content, form.sheet)
    if b"<VTKFile" in content[:200]:  # Its raw data would not pass for text.
        raise not_events(name, "a VTK data set")
    declared = _DECLARED.match(content)
    content = to_utf8(
        content, name, form.encoding or (declared and declared[1].decode()) or None, recognize
    )
    if _JSON.match(content) or (name.lower().endswith("json") and content.strip()):
        return json_table(name, content)
    if re.match(rb"\s*<(\?xml|!doctype|!--|html|gpx|kml)", content, re.IGNORECASE):
        return markup_table(name, content)
    return DelimitedTable(name, content, recognize, form.decimal_mark)
