"""The classes that the XML names. ParaView imports this when it makes the first of them."""

from ..filters import *  # noqa: F403
from . import companion

companion.install()
