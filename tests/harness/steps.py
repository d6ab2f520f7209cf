"""A source with time steps, which notes what it is asked for."""

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from topohotspots.datasets.blocks import blocks_of

from .data import array, columns, output


class Steps(VTKPythonAlgorithmBase):
    def __init__(self, steps, times=None):
        super().__init__(nInputPorts=0, outputType=steps[0].GetClassName())
        self.steps, self.asked = steps, []
        self.times = list(map(float, range(len(steps)) if times is None else times))

    def RequestInformation(self, request, ins, outs):
        info = outs.GetInformationObject(0)
        info.Set(Pipeline.TIME_STEPS(), self.times, len(self.times))
        info.Set(Pipeline.TIME_RANGE(), [self.times[0], self.times[-1]], 2)
        info.Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)
        if hasattr(self.steps[0], "GetExtent"):
            info.Set(Pipeline.WHOLE_EXTENT(), self.steps[0].GetExtent(), 6)
        return 1

    def RequestData(self, request, ins, outs):
        info = outs.GetInformationObject(0)
        asked = info.Has(Pipeline.UPDATE_TIME_STEP())
        self.asked.append(info.Get(Pipeline.UPDATE_TIME_STEP()) if asked else self.times[0])
        vtkDataObject.GetData(outs).ShallowCopy(self.steps[self.times.index(self.asked[-1])])
        return 1


def ids_by_site(data):
    """Of a labelled piece or composite from ``harness.pieces``."""
    pairs = (
        zip(array(b, "SiteId").tolist(), array(b, "HotspotId").tolist()) for b in blocks_of(data)
    )
    return sorted({pair for block in pairs for pair in block})


def graph_of(tracking):
    graph = output(tracking, "Graph")
    found = {name: array(graph, name) for name in ("HotspotId", "Time", "Size", "Peak", "Anchor")}
    table = columns(output(tracking, "Critical Nodes"))
    return found | {f"table {name}": column for name, column in table.items()}


def assert_same_graph(found, wanted):
    assert found.keys() == wanted.keys(), (list(found), list(wanted))
    for name, column in wanted.items():
        if column.dtype.kind == "f":
            np.testing.assert_allclose(found[name], column, rtol=1e-9, atol=1e-9, err_msg=name)
        else:
            np.testing.assert_array_equal(found[name], column, err_msg=name)
