"""Gray-Scott reaction-diffusion, whose spots grow and divide, with Catalyst attached.

    topohotspots pvbatch examples/spots.py SCRIPT...
    mpiexec -n 2 topohotspots pvbatch --sym examples/spots.py SCRIPT...

Each SCRIPT is a Catalyst pipeline. The channel "input" is an image with the point arrays u and v.
The channel "events" has a point for each reaction that is drawn at random, at the rate u v².
"""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np
from mpi4py import MPI
from paraview.catalyst import bridge
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData

FEED, KILL, DIFFUSION, SUBSTEPS = 0.035, 0.065, np.array([0.16, 0.08]), 60
WORLD = MPI.COMM_WORLD


class Simulation:
    """Each rank holds a band of rows, and one more row on either side."""

    def __init__(self, size: int) -> None:
        self.size, self.step = size, 0
        self.first, self.end = (size * (WORLD.rank + side) // WORLD.size for side in (0, 1))
        y, x = np.mgrid[self.first - 1 : self.end + 1, :size] / size
        seeds = (0.3, 0.34), (0.55, 0.5), (0.72, 0.68)
        seeded = np.any([np.hypot((x - a) * 0.7, y - b) * size < 4 for a, b in seeds], axis=0)
        self.fields = np.where(seeded, [[[0.5]], [[0.25]]], [[[1.0]], [[0.0]]])

    def exchange(self) -> None:
        rows = self.fields
        rows[:, 0], rows[:, -1] = rows[:, 1], rows[:, -2]  # Nothing flows through the walls.
        for other, own, ghost in ((WORLD.rank - 1, 1, 0), (WORLD.rank + 1, -2, -1)):
            if 0 <= other < WORLD.size:
                rows[:, ghost] = WORLD.sendrecv(rows[:, own], other, source=other)

    def advance(self) -> None:
        for _ in range(SUBSTEPS):
            wide = np.pad(self.fields, ((0, 0), (0, 0), (1, 1)), mode="edge")
            u, v = inner = self.fields[:, 1:-1]
            around = wide[:, :-2, 1:-1] + wide[:, 2:, 1:-1] + wide[:, 1:-1, :-2] + wide[:, 1:-1, 2:]
            reaction = [FEED * (1 - u) - u * v * v, u * v * v - (FEED + KILL) * v]
            inner += DIFFUSION[:, None, None] * (around - 4 * inner) + reaction
            self.exchange()
        self.step += 1

    def image(self) -> vtkImageData:
        """Neighbouring pieces have their border row in common."""
        image, last = vtkImageData(), min(self.end, self.size - 1)
        image.SetExtent(0, self.size - 1, self.first, last, 0, 0)
        for name, rows in zip("uv", self.fields[:, 1 : last - self.first + 2]):
            array = numpy_to_vtk(rows.ravel(), deep=True)
            array.SetName(name)
            image.GetPointData().AddArray(array)
        image.GetPointData().SetActiveScalars("v")
        return image

    def events(self) -> vtkPolyData:
        u, v = self.fields[:, 1:-1]
        chance = np.random.RandomState(self.step).random_sample((self.size, self.size))
        y, x = np.nonzero(chance[self.first : self.end] < 10 * u * v * v)
        points, events = vtkPoints(), vtkPolyData()
        points.SetData(numpy_to_vtk(np.column_stack([x, y + self.first, 0.0 * x]), deep=True))
        events.SetPoints(points)
        return events

    def save(self, file: Path) -> None:
        bands: Any = WORLD.gather(self.fields[:, 1:-1])
        if WORLD.rank == 0:
            with (scratch := file.with_name(f".{file.name}")).open("wb") as raw:
                np.savez(raw, step=self.step, fields=np.concatenate(bands, axis=1))
            os.replace(scratch, file)

    def load(self, file: Path) -> None:
        with np.load(file) as saved:
            self.step = int(saved["step"])
            self.fields[:, 1:-1] = saved["fields"][:, self.first : self.end]
        self.exchange()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scripts", nargs="+", help="Catalyst pipeline scripts")
    parser.add_argument("--size", type=int, default=96, help="grid points along each side")
    parser.add_argument("--steps", type=int, default=80)
    parser.add_argument("--channel", choices=("input", "events"), default="input")
    parser.add_argument(
        "--restart", type=Path, help="a file to save to every 10 steps, and go on from"
    )
    options = parser.parse_args()

    simulation = Simulation(options.size)
    if options.restart and options.restart.exists():
        simulation.load(options.restart)
    bridge.initialize()
    for script in options.scripts:
        bridge.add_pipeline(script, 2)
    whole = [0, options.size - 1, 0, options.size - 1, 0, 0]
    while simulation.step < options.steps:
        simulation.advance()
        step = simulation.step
        if options.channel == "input":
            bridge.coprocess(step, step, simulation.image(), wholeExtent=whole)
        else:
            bridge.coprocess(step, step, simulation.events(), name="events")
        # Only now, so that a restart never skips a step that the analysis has not seen.
        if options.restart and step % 10 == 0:
            simulation.save(options.restart)
    bridge.finalize()


if __name__ == "__main__":
    main()
