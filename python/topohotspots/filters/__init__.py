"""The VTK filters. Each is also the ParaView proxy of the same name."""

from .event_reader import EventReader
from .reeb_tracking import ReebTracking
from .segmentation import SFTHotspotSegmentation
from .simulated_outbreak import SimulatedOutbreak
from .space_time_kde import SpaceTimeKDE
from .stream_tree import StreamTreeAttributes

__all__ = [
    "EventReader",
    "ReebTracking",
    "SFTHotspotSegmentation",
    "SimulatedOutbreak",
    "SpaceTimeKDE",
    "StreamTreeAttributes",
]
