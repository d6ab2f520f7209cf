"""Text in any encoding, and with any line ends, as UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re

from ...core.errors import TopoHotspotsError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = "cp1250 (Central European), cp1251 (Cyrillic), cp1253 (Greek), cp932, cp949 or gbk"
_LOOK = 2**20


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("topohotspots-western", _as_western)


def to_utf8(content: bytes, name: str, encoding: str | None) -> bytes:
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    if marked == "utf-8-sig":
        content, encoding = content[len(codecs.BOM_UTF8) :], None
    elif codec := marked or encoding or _unmarked_utf16(content):
        content, encoding = _decode(content, name, codec), codec
    start = content[:4096].rstrip(b"\0")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) // 50:
        raise TopoHotspotsError(f"{name} is no text, and of no known format. Export it as CSV.")
    if encoding is None and not content.isascii():
        content = _checked(content, name)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.replace(b"\0", b" ")


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = (content[side:1024:2].count(0) for side in (0, 1))
    if max(even, odd) > len(content[:1024]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(content: bytes, name: str, codec: str) -> bytes:
    try:
        return content.decode(codec).encode()
    except LookupError:
        raise TopoHotspotsError(
            f"There is no encoding {codec!r}. Give one such as utf-8, cp1252, {_CODE_PAGES}."
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise TopoHotspotsError(
            f"Line {line:,} of {name} is not {codec} text. Set the right encoding, or save the "
            "file as UTF-8."
        ) from None


def _checked(content: bytes, name: str) -> bytes:
    """UTF-8 as it is. Other bytes are taken for Western letters, if they stand as those do."""
    try:
        content.decode()
    except UnicodeDecodeError as error:
        at = error.start
    else:
        return content
    line = content.count(b"\n", 0, at) + 1
    # Accents stand singly between plain letters; other scripts fill whole words.
    runs = [len(run) for run in re.findall("[\udc80-\udcff]+", _escaped(content[at : at + _LOOK]))]
    if sum(length for length in runs if length > 2) > sum(runs) / 4:
        raise TopoHotspotsError(
            f"Line {line:,} of {name} is neither UTF-8 nor Western European text. "
            f"Set the encoding, such as {_CODE_PAGES}."
        )
    shown = content[max(at - 12, 0) : at + 12].decode("utf-8", "topohotspots-western")
    warn(
        f"{name} is not UTF-8, so it was read as Western European (cp1252); line {line:,} has "
        f"{shown!r}. If that is wrong, set the encoding."
    )
    return content.decode("utf-8", "topohotspots-western").encode()


def _escaped(content: bytes) -> str:
    return content.decode("utf-8", "surrogateescape")
