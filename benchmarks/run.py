"""Measure each time against its yardstick, and print the tables. Arguments choose the parts."""

from __future__ import annotations

import importlib
import sys

from measure import HEADER

PARTS = (
    "findings",
    "real_files",
    "density",
    "particles",
    "tracking",
    "fields",
    "topology",
    "in_space",
    "drawing",
    "reading",
    "parallel",
    "surveillance",
    "timeline",
    "portfolio",
)


def main(parts: list[str]) -> int:
    if not set(parts) <= set(PARTS):
        sys.exit(f"Choose from: {', '.join(PARTS)}.")
    print(HEADER)
    missed = 0
    for part in parts or PARTS:
        for row in importlib.import_module(part).rows():
            print(row, flush=True)
            missed += not row.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
