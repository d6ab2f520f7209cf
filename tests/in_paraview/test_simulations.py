"""Simulations that reuse their memory, or give no time."""

import pandas as pd
import pytest
from harness.programs import catalyst_script

SIMULATION = """
import sys
import numpy as np
from paraview.catalyst import bridge
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import (
    vtkCellArray, vtkRectilinearGrid, vtkStructuredGrid, vtkUnstructuredGrid
)

overwrites, clock = sys.argv[1] == "overwrites", eval(sys.argv[2])
bridge.initialize()
for script in sys.argv[4:]:
    bridge.add_pipeline(script, 2)
lent = []

def lend(values, name="f"):
    lent.append(np.array(values))
    array = numpy_to_vtk(lent[-1])
    array.SetName(name)
    return array

def make(kind, cycle):
    y, x = np.mgrid[:12, :16].reshape(2, -1) * 1.0
    data = kind()
    if kind is vtkRectilinearGrid:
        data.SetDimensions(16, 12, 1)
        for name, axis in zip("XYZ", (x[:16], y[::16], [0.0])):
            getattr(data, f"Set{name}Coordinates")(lend(axis))
    else:
        data.SetPoints(points := vtkPoints())
        points.SetData(lend(np.column_stack([x, y, 0 * x])))
    if kind is vtkStructuredGrid:
        data.SetDimensions(16, 12, 1)
    if kind is vtkUnstructuredGrid:
        corners = np.flatnonzero((x < 15) & (y < 11))[:, None] + [0, 1, 17, 16]
        cells = vtkCellArray()
        cells.SetData(lend(4 * np.arange(len(corners) + 1)), lend(corners.ravel()))
        data.SetCells(9, cells)
    bumps = [np.exp(-((x - 7.5 - side * cycle) ** 2 + (y - 5) ** 2) / 4) for side in (-1, 1)]
    data.GetPointData().SetScalars(lend(sum(bumps)))
    return data

for cycle in range(1, 6):
    data = make(globals()[sys.argv[3]], cycle)
    bridge.coprocess(clock(cycle), cycle, data, wholeExtent=[0, 15, 0, 11, 0, 0])
    while overwrites and lent:
        lent.pop()[...] = -77
bridge.finalize()
"""


@pytest.fixture
def run(simulate, tmp_path):
    (tmp_path / "simulation.py").write_text(SIMULATION)

    def start(memory="keeps", clock="lambda cycle: cycle / 2", kind="vtkRectilinearGrid"):
        options = f"--threshold 0.5 --no-relative-threshold --write-every 99 --out {memory}"
        arguments = "simulation.py", memory, clock, kind, catalyst_script("track")
        return simulate(*arguments, options=options), tmp_path / memory

    return start


@pytest.mark.parametrize("kind", ["vtkRectilinearGrid", "vtkStructuredGrid", "vtkUnstructuredGrid"])
def test_a_simulation_may_overwrite_its_arrays_after_every_step(run, kind):
    (log, kept), (other_log, overwritten) = (run(how, kind=kind) for how in ("keeps", "overwrites"))
    assert log == other_log == []
    assert "split" in pd.read_csv(kept / "critical_nodes.csv")["kind"].tolist()
    files = list(kept.iterdir())
    assert len(files) == 7
    for file in files:
        assert file.read_bytes() == (overwritten / file.name).read_bytes(), file.name


@pytest.mark.parametrize(
    ("clock", "times", "warning"),
    [
        ("0", [1, 2, 3, 4, 5], "cycles are the clock"),
        ("(cycle - 1) / 10", [0, 0.1, 0.2, 0.3, 0.4], None),
        ("cycle - 3", [-2, -1, 0, 1, 2], None),
    ],
)
def test_cycles_are_the_clock_only_if_there_is_no_time(run, clock, times, warning):
    log, folder = run(clock=f"lambda cycle: {clock}")
    assert pd.read_csv(folder / "features.csv")["time"].unique().tolist() == times
    assert [warning in line for line in log] == [True] * bool(warning)
