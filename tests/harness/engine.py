"""Drives Catalyst 2's engine as libcatalyst does, but without Conduit.

A simulation imports this in the Python that ParaView was built for, on each of its ranks.
"""

from mpi4py import MPI
from paraview.modules.vtkPVInSitu import vtkInSituInitializationHelper as Helper
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from .conduit import channel

_PARTITIONED_DATA_SET = 37
_passed = {}
"""What each channel was last given: its partitions, the cycle and the time."""


def announce(source, name):
    info, time = source.GetOutputInformation(0), _passed[name][2]
    info.Set(source.CAN_HANDLE_PIECE_REQUEST(), 1)
    info.Set(Pipeline.TIME_STEPS(), [time], 1)
    info.Set(Pipeline.TIME_RANGE(), [time, time], 2)


def produce(source, name):
    partitions, cycle, time = _passed[name]
    source.GetOutputDataObject(0).ShallowCopy(channel(partitions, name, cycle, time))


def _source(name):
    from paraview import servermanager  # Only once the engine has made its session.

    manager = servermanager.vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
    proxy = manager.NewProxy("sources", "ProgrammableSource")
    proxy.GetProperty("OutputDataSetType").SetElement(0, _PARTITIONED_DATA_SET)
    for script, work in (("InformationScript", announce), ("Script", produce)):
        code = f"import {__name__}; {__name__}.{work.__name__}(self, {name!r})"
        proxy.GetProperty(script).SetElement(0, code)
    proxy.UpdateVTKObjects()
    return proxy


def initialize(pipelines):
    """Each pipeline is a script and its arguments."""
    Helper.Initialize(MPI.COMM_WORLD.py2f())
    for index, (script, arguments) in enumerate(pipelines):
        named = [f"script{index}"] * ("name:str" in Helper.AddPipeline.__doc__)
        Helper.AddPipeline(*named, str(script)).SetArguments(list(map(str, arguments)))


def execute(cycle, time, channels):
    """``channels`` has this rank's partitions for each name."""
    for name, partitions in channels.items():
        _passed[name] = partitions, cycle, time
        if Helper.GetProducer(name) is None:
            Helper.SetProducer(name, _source(name))
        Helper.MarkProducerModified(name)
    Helper.ExecutePipelines(cycle, time)


def finalize():
    _passed.clear()  # A simulation may have freed its arrays by now.
    Helper.Finalize()
    MPI.Finalize()  # As a compiled code does, long before its Python ends.
