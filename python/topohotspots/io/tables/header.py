"""Which of a sheet's first rows names the columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence

Recognizer = Callable[[Sequence[str]], bool]
"""Tells whether a row holds the names that the caller looks for."""

TITLE_ROWS = 200
_VALUE = re.compile(r"\s*(?:[-+−(]?\s*[.,]?\d|POINT\s*Z?\s*\()", re.IGNORECASE)


def usual_width(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The most common number of fields, if it is two or more, and how many rows have it."""
    counts = Counter(len(row) for row in rows if len(row) > 1 and any(map(str.strip, row)))
    return max(counts.items(), key=lambda item: item[::-1], default=(1, 0))


def find_header(rows: Sequence[Sequence[str]], recognize: Recognizer) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of data."""
    rows = rows[:TITLE_ROWS]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    widths = Counter(filter(None, filled))
    full = max(widths, key=lambda width: (widths[width], width), default=1)
    # A note above the table may speak of latitude and longitude too, so full rows come first.
    for index in sorted(range(len(rows)), key=lambda index: filled[index] < full):
        if filled[index] and recognize(rows[index]):
            return index, index + 1
    values = [sum(bool(_VALUE.match(cell)) for cell in row) for row in rows]
    wide = [index for index, count in enumerate(filled) if count > full / 2]
    first = next((i for i in wide if values[i] >= 2 or (values[i] and filled[i] >= full)), None)
    above = [index for index in wide if first is None or index < first]
    if not above:
        return None, first or 0
    best = max(above, key=lambda index: (filled[index], -index))
    return best, best + 1
