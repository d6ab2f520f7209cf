"""Dragging a picture's lines, and with Ctrl held, drawing an area or a range on it."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkRenderingCore import VTK_CURSOR_DEFAULT, VTK_CURSOR_SIZEALL

from ..core.support import Array
from ..drawing.gestures import AREA, LINE, Gesture, gesture_at
from ..drawing.shapes import Box
from ..drawing.to_vtk import cell_array, point_set
from .linking import change, picture_filter
from .pointing import Overlay, ShownPicture, pointer


class Drag:
    """Each method tells whether it has used the event, which then must not move the camera."""

    def __init__(self, shown: ShownPicture) -> None:
        self._shown, self._trace = shown, Overlay(1.0)
        self._gesture: Gesture | None = None
        self._way: list[Array] = []
        self._can_grab = False

    def _gesture_here(self, view: Any, drawing: bool) -> Gesture | None:
        if view.InteractionMode == "Selection" or not (found := self._shown.of(view)):
            return None
        return gesture_at(found[1].gestures, found[1].on_page(pointer(view)), drawing)

    def press(self, view: Any) -> bool:
        self._gesture = self._gesture_here(view, bool(view.GetInteractor().GetControlKey()))
        self._way, self._shown.is_grabbed = [pointer(view)], self._gesture is not None
        return self._shown.is_grabbed

    def move(self, view: Any) -> bool:
        if self._gesture is None:
            if (can_grab := bool(self._gesture_here(view, False))) != self._can_grab:
                self._can_grab, window = can_grab, view.GetRenderWindow()
                window.SetCurrentCursor(VTK_CURSOR_SIZEALL if can_grab else VTK_CURSOR_DEFAULT)
            return False
        self._way[len(self._way) if self._gesture.kind == AREA else 1 :] = [pointer(view)]
        if self._gesture.kind == LINE:
            self._apply(view, self._gesture)
            return True
        ring = self._way if self._gesture.kind == AREA else Box(*np.ravel(self._way)).corners
        trace = point_set(np.array(ring))
        trace.SetLines(cell_array(np.array([0, len(ring) + 1]), np.r_[: len(ring), 0]))
        self._trace.show(view, trace)
        view.StillRender()
        return True

    def release(self, view: Any) -> bool:
        gesture, self._gesture, self._shown.is_grabbed = self._gesture, None, False
        if gesture and gesture.kind != LINE:
            self._trace.show(view, None)
            self._apply(view, gesture)
        return gesture is not None

    def _apply(self, view: Any, gesture: Gesture) -> None:
        if found := self._shown.of(view):
            source, values = found[0], gesture.values_at(found[1].on_page(np.array(self._way)))
            changes = picture_filter(source).on_gesture(gesture, values, source.GetPropertyValue)
            change([source], changes)
