"""Simulated AMR data, and the same on one image."""

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkAMRBox, vtkOverlappingAMR, vtkUniformGrid

from topohotspots.datasets.arrays import add_arrays

from .pieces import ORIGIN, SPACING


@dataclass
class Levels:
    ratios: np.ndarray
    """Along x, y and z, from each level to the next."""
    cells: np.ndarray
    blocks: list
    """Each has its level, its lowest cell there, and values that are indexed [z, y, x]."""

    def on_finest(self, parts):
        whole = np.zeros((self.cells * self.ratios**2)[::-1])
        for (level, low, values), part in zip(self.blocks, parts):
            size = (self.ratios ** (2 - level))[::-1]
            part = np.kron(np.reshape(part, values.shape), np.ones(size))
            whole[tuple(map(slice, low[::-1] * size, low[::-1] * size + part.shape))] = part
        return whole

    def grid(self, level, low, values):
        grid, spacing = vtkUniformGrid(), SPACING / self.ratios**level
        grid.SetDimensions((np.array(values.shape[::-1]) + (self.ratios > 1)).tolist())
        grid.SetOrigin((ORIGIN + low * spacing).tolist())
        grid.SetSpacing(spacing.tolist())
        add_arrays(grid.GetCellData(), {"f": values.ravel()})
        return grid

    def resampled(self):
        return self.grid(2, np.zeros(3), self.on_finest([values for *_, values in self.blocks]))


def random_levels(seed, dimension, ratio):
    """Two blocks on each of three levels. The finest may touch the coarsest."""
    random, solid = np.random.default_rng(seed), np.arange(3) < dimension
    ratios, cells = np.where(solid, ratio, 1), np.array([6, 5, 3 if dimension == 3 else 1])
    levels = [[], [], []]
    for half in (0, 1):
        low, shape = np.array([3 * half, 0, 0]), cells // (2, 1, 1)
        for level, own in enumerate(levels):
            own.append((level, low, random.random(shape[::-1])))
            start = random.integers(0, np.maximum(shape - 1, 1))
            low, shape = (low + start) * ratios, random.integers(1, shape - start + 1) * ratios
    return Levels(ratios, cells, [block for own in levels for block in own])


def amr(levels, rank=0, size=1):
    data = vtkOverlappingAMR()
    try:
        data.Initialize([2, 2, 2])
    except TypeError:  # Before VTK 9.6.
        data.Initialize(3, [2, 2, 2])
    data.SetOrigin(ORIGIN.tolist())
    grids = [levels.grid(*block) for block in levels.blocks]
    for index, ((level, low, values), grid) in enumerate(zip(levels.blocks, grids)):
        data.SetSpacing(level, grid.GetSpacing())
        high = low + values.shape[::-1] - 1
        data.SetAMRBox(level, index % 2, vtkAMRBox(low.tolist(), high.tolist()))
        if index % size == rank:
            data.SetDataSet(level, index % 2, grid)
    return data
