"""What is under the mouse gets a tooltip, and is darkened in all pictures of its filter.

ParaView's own Hover Cells tool works too, but it shows numbers where this shows names and dates.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from vtkmodules.vtkRenderingCore import vtkTextActor

from .pointing import Overlay, ShownPicture, lay_over, pointer


class Tooltip:
    def __init__(
        self, shown: ShownPicture, every: Callable[[], Iterable[tuple[Any, Tooltip]]]
    ) -> None:
        """``every`` gives all views that have a tooltip, with theirs."""
        self.actor = vtkTextActor()
        self.actor.SetVisibility(False)
        self.actor.PickableOff()
        look = self.actor.GetTextProperty()
        look.SetFontSize(13)
        look.SetColor(1, 1, 1)
        look.SetBackgroundColor(0.12, 0.14, 0.16)
        look.SetBackgroundOpacity(1)
        look.SetLineSpacing(1.15)
        self.marks, self._shown, self._every = Overlay(0.4), shown, every
        self._text, self._id = "", -1

    def hide(self, view: Any) -> None:
        self._show(view, "", None, -1)

    def move(self, view: Any) -> None:
        # A dragged picture changes under the marks.
        if not (found := self._shown.of(view)) or self._shown.is_grabbed:
            return self.hide(view)
        (source, picker), point = found, pointer(view)
        if (text := "\n".join(picker.describe(point))) != self._text:
            x, y = view.GetInteractor().GetEventPosition()
            width, height = view.GetRenderWindow().GetSize()
            left, below, look = x > width / 2, y > height / 2, self.actor.GetTextProperty()
            look.SetJustification(2 * int(left))
            look.SetVerticalJustification(2 * int(below))
            self.actor.SetDisplayPosition(x + (-14 if left else 14), y + (-14 if below else 14))
        return self._show(view, text, source, picker.id_at(point))

    def _show(self, view: Any, text: str, source: Any, id_: int) -> None:
        if (text, id_) == (self._text, self._id):
            return
        for other, tooltip in self._every() if id_ != self._id else ():
            if tooltip._darken(other, source, id_) and tooltip is not self:
                other.StillRender()
        self._text, self._id = text, id_
        lay_over(view, self.actor)
        # VTK would read dollar signs as mathematics, and bars as columns.
        self.actor.SetInput(text.replace("$", r"\$").replace("|", "¦"))
        self.actor.SetVisibility(bool(text))
        view.StillRender()

    def _darken(self, view: Any, source: Any, id_: int) -> bool:
        found = self._shown.of(view) if id_ >= 0 else None
        return self.marks.show(
            view, found[1].parts_of(id_) if found and found[0] == source else None
        )
