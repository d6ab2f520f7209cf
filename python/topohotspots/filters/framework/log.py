"""Messages in a run of many steps, most of which would have the same fault."""

from __future__ import annotations

import re
from collections.abc import Iterable

from vtkmodules.vtkCommonCore import vtkOutputWindow

_NUMBER = re.compile(r"(?<![A-Za-z])-?\d[\d.,e+-]*")


class RunLog:
    def __init__(self) -> None:
        self._said: set[str] = set()

    def say(self, speaker: str, warnings: Iterable[str], errors: Iterable[str]) -> None:
        """Only what is new. A message that differs in its numbers alone is not."""
        window = vtkOutputWindow.GetInstance()
        for kind, texts in (("Warning", warnings), ("ERROR", errors)):
            show = window.DisplayErrorText if kind == "ERROR" else window.DisplayWarningText
            for text in texts:
                if (gist := _NUMBER.sub("#", text)) not in self._said:
                    self._said.add(gist)
                    show(f"{kind}: {speaker}: {text}\n")
