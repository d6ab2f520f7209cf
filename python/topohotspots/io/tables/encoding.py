"""Text in any encoding, and with any line ends, as UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import contextlib
import re
from collections.abc import Iterator, Sequence

from ...core.support import require
from ...core.support.errors import MissingPackageError, TopoHotspotsError, warn
from .header import Recognizer

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = "cp1250 (Central European), cp1251 (Cyrillic), cp1253 (Greek), cp932, cp949 or gbk"
_OTHERS = (
    "cp1251",
    "cp932",
    "gb18030",
    "cp949",
    "big5",
    "euc_jp",
    "koi8_r",
    "cp866",
    "cp1253",
    "cp1250",
    "cp1254",
)
_LOOK = 2**20


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("topohotspots-western", _as_western)


def to_utf8(
    content: bytes, name: str, encoding: str | None, recognize: Recognizer | None = None
) -> bytes:
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    if marked == "utf-8-sig":
        content, encoding = content[len(codecs.BOM_UTF8) :], None
    elif codec := marked or encoding or _unmarked_utf16(content):
        content, encoding = _decode(content, name, codec), codec
    start = content[:4096].rstrip(b"\0")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) // 50:
        raise TopoHotspotsError(f"{name} is no text, and of no known format. Export it as CSV.")
    if encoding is None and not content.isascii():
        content = _checked(content, name, recognize)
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


def _has_header(text: str, recognize: Recognizer) -> bool:
    return any(recognize(re.split(r'[,;|\t"]+', line)) for line in text.splitlines()[:20])


def _by_header(content: bytes, recognize: Recognizer) -> list[str]:
    """The code pages under which the columns get known names, if those are not plain already."""
    head = content[:4096]
    if _has_header(head.decode("utf-8", "topohotspots-western"), recognize):
        return []
    return [codec for codec in _OTHERS if _has_header(head.decode(codec, "ignore"), recognize)]


def _fitting(content: bytes, codecs_: Sequence[str]) -> Iterator[str]:
    for codec in codecs_:
        with contextlib.suppress(UnicodeError):
            content.decode(codec)
            yield codec


def _by_letters(content: bytes) -> list[str]:
    """The likeliest code page of the words that are not plain. Digits would drown them."""
    words = re.findall(rb"[^,;\t\r\n\"]+", content[:_LOOK].rpartition(b"\n")[0])
    text = b" ".join(word for word in dict.fromkeys(words) if not word.isascii())
    try:
        best = require("charset_normalizer").from_bytes(text, cp_isolation=list(_OTHERS)).best()
    except MissingPackageError:
        return []
    return [best.encoding] if best else []


def _checked(content: bytes, name: str, recognize: Recognizer | None) -> bytes:
    """UTF-8 as it is. Other bytes are taken for Western letters, if they stand as those do."""
    try:
        content.decode()
    except UnicodeDecodeError as error:
        at = error.start
    else:
        return content
    line = content.count(b"\n", 0, at) + 1
    if codec := recognize and next(_fitting(content, _by_header(content, recognize)), None):
        return content.decode(codec).encode()
    # Accents stand singly between plain letters; other scripts fill whole words.
    runs = [len(run) for run in re.findall("[\udc80-\udcff]+", _escaped(content[at : at + _LOOK]))]
    if sum(length for length in runs if length > 2) > sum(runs) / 4:
        if (codec := next(_fitting(content, _by_letters(content)), None)) is None:
            raise TopoHotspotsError(
                f"Line {line:,} of {name} is neither UTF-8 nor Western European text. "
                f"Set the encoding, such as {_CODE_PAGES}."
            )
        text = content.decode(codec)
        word = re.search(r"[^\x00-\x7f]{1,12}|$", text)
        warn(
            f"{name} is not UTF-8, and was read as {codec}; line {line:,} has "
            f"{word and word[0]!r}. If that is wrong, set the encoding."
        )
        return text.encode()
    shown = content[max(at - 12, 0) : at + 12].decode("utf-8", "topohotspots-western")
    warn(
        f"{name} is not UTF-8, so it was read as Western European (cp1252); line {line:,} has "
        f"{shown!r}. If that is wrong, set the encoding."
    )
    return content.decode("utf-8", "topohotspots-western").encode()


def _escaped(content: bytes) -> str:
    return content.decode("utf-8", "surrogateescape")
