"""The settings of the jobs that can take a stream: one step at a time, and never a past one."""

from __future__ import annotations

from .base import Analysis
from .settings import Choice, Text

ON, OFF = "On", "Off"


class StreamSettings(Analysis):
    streaming = Choice(
        None,
        (ON, OFF),
        "Take each step as it comes, and never ask for a past one. Unset, it is on in Catalyst.",
        group="Stream",
        advanced=True,
    )
    checkpoint = Text(
        "A folder in which a stream saves itself at each step, and from which a restart goes on.",
        group="Stream",
        advanced=True,
    )
