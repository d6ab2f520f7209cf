"""How many cases a property test tries."""

import math
import os

from hypothesis import settings

VARIABLE = "TOPOHOTSPOTS_TEST_EFFORT"


def examples(count):
    return settings(max_examples=math.ceil(count * float(os.environ.get(VARIABLE, 1))))
