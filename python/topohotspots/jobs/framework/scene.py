"""Hotspots in the space of a 3D field, drawn through PyVista."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, require
from ...datasets.glyphs import KIND, KIND_COLORS
from ...datasets.metadata import TIME_START, TIME_STRETCH, read_metadata
from ...drawing.palette import INK, PAPER, RULE, SOFT_INK, id_colors
from ...drawing.shapes import HOTSPOT_ID
from ...drawing.space import eye_for
from ...drawing.to_vtk import COLOR
from ...io.files import PathLike, replacing
from ...methods.tracking.graph import KINDS

_MOST_LABELS = 12


def check_solid(dimension: int) -> None:
    if dimension < 3:
        raise TopoHotspotsError(
            "Only the hotspots of a 3D field have surfaces, and this field is flat. Use its "
            "outlines, or its map."
        )


class Scene:
    def __init__(self, title: str, bounds: Array, path: PathLike | None, show: bool | None) -> None:
        """Like a figure, it is saved if there is a path, and by default shown if there is none."""
        if path is not None and Path(path).suffix.lower() != ".png":
            raise TopoHotspotsError("A 3D picture is made of pixels. Give a .png file.")
        self._path, self._show = path, path is None if show is None else show
        self._pyvista, self._bounds = require("pyvista"), bounds
        self._plotter = self._pyvista.Plotter(off_screen=not self._show, window_size=(1500, 1100))
        self._plotter.set_background(PAPER)
        self._plotter.add_text(title, font_size=12, color=INK)
        self._legend: list[tuple[str, Any]] = []
        self._stretch, self._eye = 1.0, eye_for(bounds, bounds)

    def add_surfaces(self, surfaces: Any, opacity: float) -> None:
        if read_metadata(surfaces, TIME_START, None) is not None:
            self._stretch = float(read_metadata(surfaces, TIME_STRETCH, 1.0))
        if not surfaces.n_cells:
            return
        self._eye = eye_for(self._bounds, np.reshape(surfaces.bounds, (3, 2)).T)
        look = {"opacity": opacity, "ambient": 0.25, "specular": 0.25, "culling": "back"}
        self._plotter.add_mesh(surfaces, scalars=COLOR, rgb=True, smooth_shading=True, **look)
        ids, counts = np.unique(surfaces[HOTSPOT_ID], return_counts=True)
        largest = np.sort(ids[np.argsort(-counts, kind="stable")[:_MOST_LABELS]])
        self._legend += [(f"hotspot {id_}", id_colors(id_).tolist()) for id_ in largest]
        if rest := len(ids) - len(largest):
            self._legend.append((f"and {rest:,} smaller", SOFT_INK))

    def add_lines(self, lines: Any) -> None:
        """As tubes, in their own colours."""
        if lines.n_lines:
            radius = 0.003 * np.linalg.norm(np.ptp(self._bounds, axis=0))
            self._plotter.add_mesh(lines.tube(radius=radius), scalars=COLOR, rgb=True)

    def add_glyphs(self, glyphs: Any) -> None:
        for kind in np.unique(glyphs[KIND]) if glyphs.n_cells else ():
            color = KIND_COLORS[kind]
            self._plotter.add_mesh(glyphs.extract_cells(glyphs[KIND] == kind), color=color)
            self._legend.append((KINDS[kind], color))

    def present(self) -> Any:
        plotter, bounds = self._plotter, self._bounds.T.ravel()
        plotter.add_mesh(self._pyvista.Box(bounds).outline(), color=RULE)
        plotter.set_scale(zscale=self._stretch)
        plotter.add_axes(color=INK)
        if self._legend:
            # A legend of one line would be cut off.
            lines = self._legend + [(" ", PAPER)] * (3 - len(self._legend))
            size = 0.12, 0.026 * len(lines)
            legend = plotter.add_legend(lines, bcolor=None, size=size, face="rectangle")
            legend.SetPosition(0.87, 0.97 - size[1])
            plotter.camera.SetWindowCenter(0.14, -0.04)
        plotter.view_vector(tuple(self._eye), (0, 0, 1))
        if self._path is not None:
            with replacing(self._path) as scratch:
                if self._show:
                    plotter.show(screenshot=scratch)
                else:
                    plotter.screenshot(scratch)
        elif self._show:
            plotter.show()
        return plotter
