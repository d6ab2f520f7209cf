"""Each hotspot's bounds, surface area and principal axes."""

from __future__ import annotations

from ...core.grids.domain import Domain
from ...core.grids.runs import Runs
from ...core.support import Array


def shape_table(domain: Domain, runs: Runs, count: int) -> dict[str, Array]:
    """A row for each of one step's ``count`` parts. All ranks take part, and get all rows."""
    return {}
