"""The bytes of a file, or of the tables in an archive."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from ...core.support import TopoHotspotsError, listing
from ..limits import check_size

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
_TABLES = (
    ".csv",
    ".tsv",
    ".tab",
    ".geojson",
    ".xlsx",
    ".parquet",
    ".gpkg",
    ".shp",
    ".xls",
    ".ods",
    ".gpx",
    ".kml",
)
_MAYBE_TABLES = (".txt", ".dat", ".json", "")
_BLOCK = 4 * 2**20
_OF_PACKERS = zlib.error, lzma.LZMAError, zipfile.BadZipFile
_DAMAGE = (*_OF_PACKERS, EOFError, NotImplementedError, ValueError)


@contextmanager
def explained(file: Path) -> Iterator[None]:
    try:
        yield
    except TopoHotspotsError:
        raise
    except PermissionError:
        raise TopoHotspotsError(f"You may not read {file}. Check its permissions.") from None
    except (OSError, *_DAMAGE) as error:
        raise TopoHotspotsError(
            f"Cannot unpack {file}: it is damaged or cut short ({error}). Get the file again."
        ) from None


def read_bytes(file: Path, most: int | None = None) -> bytes:
    """The content, unpacked if it is one packed file. With ``most``, its beginning will do."""
    with explained(file), file.open("rb") as raw:
        start, size = raw.peek(8)[:8], file.stat().st_size
        packer = next((p for magic, p in _PACKERS.items() if start.startswith(magic)), None)
        if packer is None:
            check_size(file.name, size)
            return raw.read(most or size or None)
        content = io.BytesIO()
        with packer.open(raw) as stream:
            while (block := stream.read(_BLOCK)) and not (most and content.tell() >= most):
                check_size(file.name, content.tell() + len(block), size)
                content.write(block)
        return content.getvalue()


def open_archive(name: str, content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_size(name, sum(member.file_size for member in archive.infolist()), len(content))
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise TopoHotspotsError(f"{name} is locked with a password. Unpack it first.")
    return archive


def table_members(name: str, archive: zipfile.ZipFile) -> list[str]:
    """The tables in an archive, without read-me files and what macOS adds."""
    paths = {member: PurePosixPath(member.lower()) for member in sorted(archive.namelist())}
    for endings in (_TABLES, _MAYBE_TABLES):
        members = [
            member
            for member, path in paths.items()
            if path.suffix in endings
            and not member.endswith("/")
            and not path.name.startswith((".", "readme", "licen"))
        ]
        if members:
            return members
    raise TopoHotspotsError(f"{name} holds no table, only: {listing(paths)}. Give another file.")
