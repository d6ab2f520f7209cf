"""The VTK filters. Each is also the ParaView proxy of the same name."""

from .aggregation import EventAggregation
from .alerts import CusumAlerts
from .event_reader import EventReader
from .layered_map import LayeredMap
from .place_reader import PlaceReader
from .point_density import PointDensity
from .portfolio.attributes import ParcelAttributes
from .portfolio.portfolio import ConservationPortfolio
from .portfolio.sources import ParcelReader, SimulatedParcels
from .projected_timeline import ProjectedTimeline
from .reeb_tracking import ReebTracking
from .segmentation import SFTHotspotSegmentation
from .simulated_outbreak import SimulatedOutbreak
from .space_time_kde import SpaceTimeKDE
from .stream_tree import StreamTreeAttributes

__all__ = [
    "ConservationPortfolio",
    "CusumAlerts",
    "EventAggregation",
    "EventReader",
    "LayeredMap",
    "ParcelAttributes",
    "ParcelReader",
    "PlaceReader",
    "PointDensity",
    "ProjectedTimeline",
    "ReebTracking",
    "SFTHotspotSegmentation",
    "SimulatedOutbreak",
    "SimulatedParcels",
    "SpaceTimeKDE",
    "StreamTreeAttributes",
]
