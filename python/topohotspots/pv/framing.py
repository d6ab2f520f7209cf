"""Keeps a picture filling its view, until the user zooms or pans."""

from __future__ import annotations

from typing import Any

import numpy as np

from .proxy_tools import data_information, data_representations, is_picture

# An annotation is saved in state files, so a user's own zoom survives them.
_FITTED = "TopoHotspotsFitted"


def forget(view: Any) -> None:
    """Fit again at the next render."""
    view.SMProxy.RemoveAnnotation(_FITTED)


def fit(view: Any) -> None:
    if view.InteractionMode == "3D":  # ParaView picks that for any data that is not quite flat.
        view.InteractionMode = "2D"
    camera = view.GetActiveCamera()
    now = np.array([*camera.GetFocalPoint()[:2], camera.GetParallelScale()])
    fitted = view.SMProxy.GetAnnotation(_FITTED)
    if fitted and np.abs(now - np.array(fitted.split(), float)).max() > 1e-4 * now[2]:
        return
    for representation in data_representations(view):
        bounds = data_information(representation).GetBounds()
        if is_picture(representation) and bounds[0] < bounds[1]:
            _look_at(view, bounds)
            return


def _look_at(view: Any, bounds: tuple[float, ...]) -> None:
    left, right, bottom, top = bounds[:4]
    width, height = (max(size, 1) for size in view.GetRenderWindow().GetSize())
    x, y = (left + right) / 2, (bottom + top) / 2
    scale = max(top - bottom, (right - left) * height / width) / 2 * 1.01
    view.SMProxy.SetAnnotation(_FITTED, f"{x!r} {y!r} {scale!r}")
    camera = view.GetActiveCamera()
    camera.SetFocalPoint(x, y, 0)
    camera.SetPosition(x, y, 4 * scale)
    camera.SetViewUp(0, 1, 0)
    camera.SetParallelScale(scale)
    view.SMProxy.SynchronizeCameraProperties()
