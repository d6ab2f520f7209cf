"""The classes that the XML names. ParaView imports this when it makes the first of them."""

import sys

from ..filters import *  # noqa: F403
from ..filters.streaming import Streams
from . import companion


def _in_catalyst() -> bool:
    detail = sys.modules.get("paraview.catalyst.detail")
    return bool(detail and detail.IsInsitu())


Streams.in_situ = staticmethod(_in_catalyst)
companion.install()
