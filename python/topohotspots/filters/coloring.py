"""The settings of colour classes."""

from __future__ import annotations

from typing import Any

from ..core.arrays import Array
from ..core.classes import BY_HAND, EQUAL_COUNT, METHODS, class_breaks
from .draws import PICTURES_GROUP, Draws
from .parameters import Choice, Integer, Values

_LOOK: dict[str, Any] = {"group": PICTURES_GROUP}


def classes_choice(default: str) -> Choice:
    about = (
        "How values are sorted into colours. With Ramp, Exponential and Logarithmic, classes hold "
        "ever more values from the top down. They are the same at every time step."
    )
    return Choice(default, METHODS, about, **_LOOK)


class Classed(Draws):
    classes = classes_choice(EQUAL_COUNT)
    class_count = Integer(
        7, "How many colours.", minimum=2, maximum=12, when=("Classes", METHODS[:-1]), **_LOOK
    )
    class_breaks = Values(
        "The values at which the colour changes.", when=("Classes", (BY_HAND,)), **_LOOK
    )

    def breaks_of(self, values: Array) -> Array:
        return class_breaks(values, self.classes, self.class_count, self.class_breaks)
