"""Names and categories, however they were typed."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, TopoHotspotsError, pd
from ..limits import MAX_CATEGORIES

UNLABELLED = "(unlabelled)"
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "totaal", "suma"}
_PLAIN = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "đ": "d", "ı": "i", "−": "-", "–": "-"})
# Terminal colours, and what XML cannot hold.
_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\ufeff\u200b\ud800-\udfff\ufffe\uffff]")
# These scripts put no space between words, so the ones that matter in a header are cut out.
_EAST_ASIAN = re.compile(
    "緯度|纬度|위도|経度|經度|经度|경도|年月日|日時|日付|日期|時刻|時間|时间|일시|일자|날짜|시간"
    "|発生|發生|发生|발생|種別|種類|類型|类型|类别|유형|종류"
)
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


def is_blank(value: Any) -> bool:
    if isinstance(value, float | int | np.number):  # Without importing pandas, which takes long.
        return bool(value != value)
    return not value.strip() if isinstance(value, str) else pd.isna(value) is True


def clean(text: str) -> str:
    """One line without padding, with each accent joined to its letter."""
    return unicodedata.normalize("NFC", _SPACE.sub(" ", _UNSEEN.sub("", text))).strip()


def fold(text: str) -> str:
    """In lower case, and without accents."""
    letters = unicodedata.normalize("NFKD", clean(text).casefold()).translate(_PLAIN)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """``decimalLatitude`` and ``Decimal latitude (°)`` have the same words."""
    spaced = _EAST_ASIAN.sub(r" \g<0> ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]))
    return tuple(re.findall(r"[^\W\d_]+|\d+", fold(spaced)))


def simplify(name: str) -> str:
    return "".join(words(name))


def says_total(column: Array) -> bool:
    """Whether the last row is labelled as a spreadsheet's row of totals."""
    return len(column) > 1 and simplify(as_text(column[-1])) in _TOTALS


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return "" if is_blank(value) else str(value)


def distinct(column: Array) -> tuple[Array, list[str]]:
    """Each row's index into the column's distinct texts."""
    try:
        codes, values = pd.factorize(column)
    except (TypeError, UnicodeError):  # Lists, or half a character, from JSON.
        codes, values = pd.factorize(np.array([clean(as_text(value)) for value in column], object))
    codes[codes < 0] = len(values)
    return codes, [*map(as_text, values), ""]


def categorize(
    column: Array, what: str = "The category column", comm: Communicator = SERIAL
) -> tuple[Array, tuple[str, ...]]:
    """Letter case and padding do not matter. A category keeps its most common spelling."""
    codes, texts = distinct(column)
    if len(texts) - 1 > MAX_CATEGORIES:
        raise TopoHotspotsError(
            f"{what} has {len(texts) - 1:,} different values, and the limit is "
            f"{MAX_CATEGORIES:,}. Choose another category column, or none."
        )
    labels = [clean(text) or UNLABELLED for text in texts]
    counts: dict[str, int] = {}
    for share in comm.all(list(zip(labels, np.bincount(codes, minlength=len(labels)).tolist()))):
        for label, count in share:
            counts[label] = counts.get(label, 0) + count
    spelling: dict[str, str] = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label.isupper(), label)):
        if counts[label]:
            spelling.setdefault(label.casefold(), label)
    names = sorted(spelling.values())
    index = {name.casefold(): code for code, name in enumerate(names)}
    return np.array([index.get(label.casefold(), -1) for label in labels])[codes], tuple(names)
