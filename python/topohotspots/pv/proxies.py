"""The classes that the XML names. ParaView imports this when it makes the first of them."""

import importlib
import sys

from paraview.modules.vtkRemotingCore import vtkProcessModule
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase

from ..filters import *  # noqa: F403
from ..filters.framework.streaming import StreamingFilter


class Client(VTKPythonAlgorithmBase):
    """Does nothing. To make one, a client must import this module."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=0, nOutputPorts=0)


def _in_catalyst() -> bool:
    detail = sys.modules.get("paraview.catalyst.detail")
    return bool(detail and detail.IsInsitu())


def _cycle() -> int | None:
    if not _in_catalyst():
        return None
    detail = sys.modules["paraview.catalyst.detail"]
    if step := detail._get_active_data_description():
        return int(step.GetTimeStep())
    helper = importlib.import_module("paraview.modules.vtkPVInSitu").vtkInSituInitializationHelper
    return int(helper.GetTimeStep()) if helper.IsInitialized() else None


def _has_proxies() -> bool:
    """On a server or a mere helper rank, even importing the server manager would do harm."""
    process = vtkProcessModule.GetProcessModule()
    kinds = vtkProcessModule.PROCESS_CLIENT, vtkProcessModule.PROCESS_BATCH
    if process is None or vtkProcessModule.GetProcessType() not in kinds:
        return False
    return bool(process.GetPartitionId() == 0 or process.GetSymmetricMPIMode())


StreamingFilter.in_situ = staticmethod(_in_catalyst)
StreamingFilter.cycle = staticmethod(_cycle)
if _has_proxies():
    importlib.import_module(".companion", __package__).install()
