"""Whether what was read makes sense."""

from __future__ import annotations

import numpy as np

from ...core.support import Array, warn
from ...core.time import dates
from ..values.calendar import today

_SAMPLE = 20_000
_LARGEST_COORDINATE = 1.5e8
"""Half way round the Earth in feet, and more than any easting with its zone in front."""


def _some(values: Array) -> Array:
    return values[:: len(values) // _SAMPLE + 1]


def check_dates(days: Array, what: str) -> None:
    lower, middle, upper = np.percentile(_some(days), [25, 50, 75])
    reach = 100 * dates.YEAR + 8 * (upper - lower)
    doubts = {
        "lie centuries from the rest": days[(days < middle - reach) | (days > middle + reach)],
        "lie in the future": days[days > today() + 2],
    }
    for doubt, odd in doubts.items():
        if len(odd):
            warn(
                f"{what} has {len(odd):,} dates that {doubt}, such as {dates.iso(odd[:1])[0]}. "
                "Correct them, or check the time column and the date order."
            )
            return


def check_size_of_coordinates(x: Array, y: Array, what: str) -> None:
    if (size := max(np.median(np.abs(_some(values))) for values in (x, y))) > _LARGEST_COORDINATE:
        warn(
            f"{what} hold values near {size:,.0f}, which is too large for any map projection. "
            "They may have lost their decimal mark. If they are right, set the coordinates to "
            "Planar."
        )


def check_shared_places(x: Array, y: Array, source: str) -> None:
    """Where places are the centres of districts, many are common. A default stands out alone."""
    places, counts = np.unique(_some(x) + 1j * _some(y), return_counts=True)
    if len(counts) < 10:
        return
    most, sixth = np.sort(counts)[[-1, -6]]
    if most >= max(15, 8 * sixth, 0.03 * counts.sum()):
        place = places[counts.argmax()]
        count = np.count_nonzero((x == place.real) & (y == place.imag))
        warn(
            f"{count:,} of the {len(x):,} events of {source} lie at one place, {place.real:.8g}, "
            f"{place.imag:.8g}. If a geocoder put unknown addresses there, it is a false hotspot; "
            "leave those rows out with a where condition."
        )
