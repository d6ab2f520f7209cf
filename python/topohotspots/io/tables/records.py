"""Where the records of delimited text begin, and how many fields each has.

pandas reads the values, but it tells neither line numbers nor which rows are ragged.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...core.support import Array, TopoHotspotsError
from ..limits import MAX_LINE_BYTES

STRAY_QUOTE = "\x1f"
"""Stands in for a quotation mark that quotes nothing, such as that of 5" for inches."""

_QUOTE, _NEWLINE, _BLOCK = ord('"'), ord("\n"), 2**20


@dataclass(frozen=True)
class Records:
    content: bytes
    starts: Array
    """Record i is ``content[starts[i]:starts[i + 1]]``."""
    lines: Array
    fields: Array

    def __len__(self) -> int:
        return len(self.fields)

    def text(self, index: int) -> str:
        record = self.content[self.starts[index] : self.starts[index + 1] - 1]
        return record.decode(errors="replace")

    def cells(self, index: int, separator: str) -> list[str]:
        text = self.text(index)
        if '"' not in text:
            return text.split(separator)
        mark = re.escape(separator)
        fields = re.findall(f'(?:"([^"]*(?:""[^"]*)*)"|([^{mark}]*)){mark}', text + separator)
        return [quoted.replace('""', '"') or plain for quoted, plain in fields]


def check_lines(content: bytes, name: str) -> None:
    start = 0
    while len(content) - start > MAX_LINE_BYTES:
        end = content.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            line = content.count(b"\n", 0, start) + 1
            raise TopoHotspotsError(
                f"Line {line:,} of {name} is longer than the limit of "
                f"{MAX_LINE_BYTES / 2**20:g} MiB. Give a table with a row on each line."
            )
        start = end + 1


def split_records(content: bytes, separator: str) -> Records:
    content = content if content.endswith(b"\n") else content + b"\n"
    if b'"' in content and not _well_quoted(content, ord(separator)):
        content = _mend_quotes(content, separator.encode())
    ends, lines, counts = [np.array([-1])], [np.array([0])], [np.array([0])]
    inside, line, count = False, 0, 0
    for start in range(0, len(content), _BLOCK):
        block = np.frombuffer(content, np.uint8, min(_BLOCK, len(content) - start), start)
        at = np.flatnonzero((block == ord(separator)) | (block == _NEWLINE) | (block == _QUOTE))
        if not len(at):
            continue
        kind = block[at]
        quoted = np.logical_xor.accumulate(kind == _QUOTE) ^ inside
        breaks = np.flatnonzero(kind == _NEWLINE)
        closing = np.flatnonzero(~quoted[breaks])
        total = np.cumsum((kind != _QUOTE) & ~quoted, dtype=np.int32)
        ends.append(at[breaks[closing]] + start)
        lines.append(closing + line + 1)
        counts.append(total[breaks[closing]].astype(np.int64) + count)
        inside, line, count = bool(quoted[-1]), line + len(breaks), count + int(total[-1])
    first_lines = np.concatenate(lines)[:-1] + 1
    return Records(content, np.concatenate(ends) + 1, first_lines, np.diff(np.concatenate(counts)))


def _well_quoted(content: bytes, separator: int) -> bool:
    data = np.frombuffer(content, np.uint8)
    quotes = np.flatnonzero(data == _QUOTE)
    # Before the first byte lies, by index -1, the final line feed.
    beside = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    fits = (beside == separator) | (beside == _NEWLINE) | (beside == _QUOTE)
    return len(quotes) % 2 == 0 and bool(fits.all())


def _mend_quotes(content: bytes, separator: bytes) -> bytes:
    """Keep the quotes that enclose a whole field, so that no other one can swallow rows."""
    edge = re.escape(separator) + rb"\n"
    field = rb'(?<![^%s]) *("[^"]*(?:""[^"]*)*") *(?=[%s])|"' % (edge, edge)
    return re.sub(field, lambda match: match[1] or STRAY_QUOTE.encode(), content)
