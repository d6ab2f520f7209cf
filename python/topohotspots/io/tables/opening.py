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

from ...core.errors import TopoHotspotsError
from ..files import existing_file
from ..limits import check_size
from .delimited import DelimitedTable
from .encoding import to_utf8
from .frames import choose_part, frame_table, layer_table, parquet_table, workbook_table
from .geojson import json_table
from .header import Recognizer
from .table import FileFormat, Table
from .unpack import explained, open_archive, read_bytes, table_members

_SHAPEFILE, _GEOPACKAGE, _ZIP, _PARQUET = b"\0\0\x27\x0a", b"SQLite format 3", b"PK\3\4", b"PAR1"
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or a locked one. Save it as .xlsx or CSV.",
    b"%PDF": "is a PDF document. Export the table as CSV.",
    b"PK\5\6": "is an empty archive. Get the file again.",
}
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_PEEK_BYTES = 4 * 2**20


def open_tables(
    given: Any, form: FileFormat, recognize: Recognizer, peek: bool = False
) -> Iterator[Table]:
    """A path, a pattern, a data frame, or a list of those. To ``peek`` is to want names only."""
    for item in given if isinstance(given, list | tuple) else [given]:
        if hasattr(item, "columns") and hasattr(item, "iloc"):
            yield frame_table(item)
        elif isinstance(item, str | os.PathLike):
            for file in matching_files(item):
                yield from _file_tables(file, form, recognize, peek)
        else:
            raise TopoHotspotsError(
                f"Cannot read a {type(item).__name__}. Give a path, a data frame, or several."
            )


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
        is_table = not (content.startswith((_ZIP, _PARQUET)) or re.match(rb"\W{0,9}[{[]", content))
        content = content[: _PEEK_BYTES - 2**16] if is_table else read_bytes(file)
    with explained(file):
        archive = open_archive(file.name, content) if content.startswith(_ZIP) else None
    if archive is None or _is_document(archive):
        yield _table(file.name, content, form, recognize)
        return
    members = table_members(file.name, archive)
    if form.sheet and not any(member.lower().endswith((".xlsx", ".gpkg")) for member in members):
        members = [choose_part(file.name, members, form.sheet, "file")]
    for member in members:
        name = f"{PurePosixPath(member).name} in {file.name}"
        with explained(file):
            content = archive.read(member)
            if content.startswith(_SHAPEFILE):
                table = _packed_shapefile(name, archive, member)
            elif content.startswith(_ZIP):
                open_archive(name, content)
        yield table if content.startswith(_SHAPEFILE) else _table(name, content, form, recognize)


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
    if content.startswith(_ZIP):
        if b"opendocument" in content[:100]:
            raise TopoHotspotsError(f"{name} is an OpenDocument file. Save it as .xlsx or CSV.")
        return workbook_table(name, content, form.sheet, recognize)
    if content.startswith(_PARQUET):
        return parquet_table(name, content)
    if content.startswith(_GEOPACKAGE):
        return layer_table(name, content, form.sheet)
    content = to_utf8(content, name, form.encoding)
    if _JSON.match(content) or (name.lower().endswith("json") and content.strip()):
        return json_table(name, content)
    if re.match(rb"\s*<(\?xml|!doctype|html)", content, re.IGNORECASE):
        raise TopoHotspotsError(
            f"{name} is a web page or XML, not a table; the download may have failed. "
            "Export the data as CSV or GeoJSON."
        )
    return DelimitedTable(name, content, recognize, form.decimal_mark)
