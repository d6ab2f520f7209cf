"""CSV and its kin."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from ...core.support import TopoHotspotsError, pd, warn
from ..values.date_text import WIDEST_DATE
from ..values.numbers import COMMA, decimal_evidence
from .header import TITLE_ROWS, Recognizer, find_header, usual_width
from .records import STRAY_QUOTE, Records, check_lines, split_records
from .table import SAMPLE_ROWS, Rows, Table

# Where several fit, the comma loses: it is the one that also occurs inside values.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_HEAD_BYTES = 2**18
_MISSING = ["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A", "-"]


class DelimitedTable(Table):
    row_word = "line"

    def __init__(
        self, source: str, content: bytes, recognize: Recognizer, decimal_mark: str | None
    ) -> None:
        if not content or content.isspace():
            raise TopoHotspotsError(f"{source} is empty. Export it again.")
        check_lines(content, source)
        separator = _separator(content, recognize)
        self._separator = separator or "\t"
        content = content if separator else _spaces_to_tabs(content)
        self._records = records = split_records(content, self._separator)
        head = _head(records, self._separator)
        header, self._first = find_header(head, recognize)
        picked = np.unique(np.linspace(self._first, len(records) - 1, SAMPLE_ROWS).astype(np.int64))
        picked = picked if self._first < len(records) else picked[:0]
        self._sample = [records.cells(index, self._separator) for index in picked]
        self.has_header = header is not None
        width = usual_width(self._sample)[0]
        names = [""] * width if header is None else list(head[header])
        if width == len(names) + 1 and names[-1].strip() and _are_row_names(self._sample, width):
            names.insert(0, "")
        self._least = len(names) - (header is not None and not names[-1].strip())
        if not any("".join(row[len(names) :]).strip() for row in self._sample if len(row) == width):
            names += [""] * (width - len(names))
        super().__init__(source, (name.replace(STRAY_QUOTE, '"') for name in names))
        self._decimal_mark = decimal_mark
        self.notes.append(f"fields separated by {_SEPARATORS.get(separator, 'spaces')}")
        if header is None or records.lines[header] > 1:
            where = "no header" if header is None else f"header on line {records.lines[header]}"
            self.notes.append(where)

    def keep_part(self, index: int, count: int) -> bool:
        if count > 1:
            records = self._records
            cuts = np.linspace(self._first, len(records), count + 1).astype(np.int64)
            first, end = cuts[index : index + 2]
            starts = records.starts[first : end + 1]
            rest = starts - starts[0], records.lines[first:end], records.fields[first:end]
            self._records, self._first = Records(records.content[starts[0] : starts[-1]], *rest), 0
        return count == 1 or len(self._records) > 0

    def _sampled(self, index: int) -> Iterable[Any]:
        rows = (row for row in self._sample if len(row) <= len(self.names))
        return (row[index] if index < len(row) else "" for row in rows)

    def rows(
        self,
        numbers: Collection[str] = (),
        texts: Collection[str] = (),
        dates: Collection[str] = (),
    ) -> Rows:
        records, first = self._records, self._first
        index = {name: self.names.index(name) for name in (*numbers, *texts, *dates)}
        labels = [name for name in texts if name not in (*numbers, *dates) and self._repeats(name)]
        numbers = [name for name in numbers if name not in texts]
        marks = [decimal_evidence(self.sample(name)) for name in numbers]
        comma = (self._decimal_mark or (COMMA if COMMA in marks else None)) == COMMA
        # Making a Python string of every date would take as long as all the rest.
        kinds: dict[int, Any] = {index[name]: f"S{WIDEST_DATE}" for name in dates}
        kinds |= {index[name]: "category" if name in labels else object for name in texts}
        frame = self._parse(list(index.values()), kinds, comma)
        columns = {
            name: frame[at].array if name in labels else frame[at].to_numpy()
            for name, at in index.items()
        }
        if STRAY_QUOTE.encode() in records.content:
            for name, column in columns.items():
                if column.dtype.kind == "O":
                    columns[name] = np.array([_requoted(value) for value in column], object)
        lines, fields = records.lines[first:], records.fields[first:]
        # Only rows that lack the first value asked for can be blank.
        lead = next(iter(columns.values()))
        keep = np.ones(len(lines), bool)
        lacking = pd.isna(lead) | (lead == "" if lead.dtype.kind == "O" else False)
        for row in np.flatnonzero(lacking):
            keep[row] = bool(records.text(first + int(row)).strip(f'{self._separator}" \t\x1a'))
        if not keep.all():
            columns = {name: column[keep] for name, column in columns.items()}
            lines, fields = lines[keep], fields[keep]
        short = lines[(fields < self._least) & (fields > max(index.values()) / 2 + 1)]
        if len(short):
            warn(
                f"{len(short):,} rows of {self.source} have fewer fields than the header, first on "
                f"line {short[0]:,}. Their last columns are taken as empty."
            )
        return Rows(columns, lines, fields > len(self.names))

    def _repeats(self, name: str) -> bool:
        return len(set(self.sample(name))) < len(self._sample) / 2

    def _parse(self, used: list[int], kinds: dict[int, Any], comma: bool) -> pd.DataFrame:
        records, width = self._records, len(self.names)
        # A header of our own fixes the width, whatever the first rows hold.
        header = (self._separator.join(map(str, range(width))) + "\n").encode()
        body = io.BytesIO(records.content)
        body.seek(records.starts[self._first])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            try:
                frame = pd.read_csv(
                    io.BufferedReader(_Joined(header, body)),
                    sep=self._separator,
                    usecols=used,
                    index_col=False,
                    dtype={str(at): kind for at, kind in kinds.items()},
                    decimal="," if comma else ".",
                    keep_default_na=False,
                    na_values={str(at): _MISSING for at in used if at not in kinds},
                    skip_blank_lines=False,
                    encoding_errors="replace",
                )
            except (ValueError, OverflowError) as error:
                raise self._unreadable(str(error).strip()) from None
        if len(frame) != len(records) - self._first:
            raise self._unreadable("its rows cannot be told apart")
        return frame.rename(columns=int)

    def _unreadable(self, cause: str) -> TopoHotspotsError:
        return TopoHotspotsError(f"Cannot read {self.source}: {cause}. Export it again as CSV.")


class _Joined(io.RawIOBase):
    """A header and then a stream, without a copy of either."""

    def __init__(self, header: bytes, body: io.BytesIO) -> None:
        self._header, self._body = io.BytesIO(header), body

    def readable(self) -> bool:
        return True

    def readinto(self, target: Any) -> int:
        return self._header.readinto(target) or self._body.readinto(target)


def _requoted(value: Any) -> Any:
    return value.replace(STRAY_QUOTE, '"') if isinstance(value, str) else value


def _head(records: Records, separator: str) -> list[list[str]]:
    return [records.cells(index, separator) for index in range(min(len(records), TITLE_ROWS))]


def _are_row_names(rows: list[list[str]], width: int) -> bool:
    """R writes row numbers, and no name above them."""
    first = [row[0] for row in rows if len(row) == width]
    return first[0] == "1" and all(map(str.isdigit, first)) and len(set(first)) == len(first)


def _separator(content: bytes, recognize: Recognizer) -> str:
    """The one that gives the wanted names, and the most rows of equal length; "" for spaces."""
    head = content[: content.find(b"\n", _HEAD_BYTES) + 1 or None]
    if stated := re.match(rb'"?sep=([,;|\t])"?\n', head, re.IGNORECASE):
        return stated[1].decode()
    scores: dict[str, tuple[bool, bool, int]] = {}
    settled = False
    for separator in (*_SEPARATORS, ""):
        if separator.encode() in head and (separator or not settled):
            text, mark = (head, separator) if separator else (_spaces_to_tabs(head), "\t")
            rows = _head(split_records(text, mark), mark)
            named = any(len(row) > 1 and recognize(row) for row in rows)
            # Spaces occur in dates and in prose, so only the wanted names let them beat another.
            width, agreeing = usual_width(rows)
            # A decimal comma parts rows evenly too, but not their header.
            even = (
                width > 2
                and agreeing > 0.8 * len(rows)
                and (separator != "," or len(rows[0]) == width)
            )
            settled = settled or named or even
            scores[separator] = named, bool(separator) and agreeing > len(rows) / 4, agreeing
    best = max(scores, key=scores.__getitem__)
    single = not scores[best][0] and recognize([head.partition(b"\n")[0].decode(errors="replace")])
    return "\t" if single else best


def _spaces_to_tabs(content: bytes) -> bytes:
    content = re.sub(rb"(?m)^[ \t]*#?[ \t]*|(?<![ \t])[ \t]+$", b"", content)

    def split(text: bytes) -> bytes:
        if b'"' not in text:
            return re.sub(rb"[ \t]+", b"\t", text)
        return re.sub(rb'("[^"\n]*")|[ \t]+', lambda match: match[1] or b"\t", text)

    content = split(content)
    widths = [line.count(b"\t") for line in content[:_HEAD_BYTES].split(b"\n")[:2]]
    if widths[-1] > widths[0]:
        # The header has one name for a date and its time of day.
        content = re.sub(rb"(?<=\d)\t(?=\d\d?:\d\d|[AaPp][Mm]\b)", b" ", content)
    return content
