"""The VTK filters. Each is also the ParaView proxy of the same name."""

from .aggregation import EventAggregation
from .alerts import CusumAlerts
from .bandwidth_tracking import BandwidthTracking
from .extraction import ExtractHotspots
from .hotspot_analysis import HotspotAnalysis
from .layered_map import LayeredMap
from .nested_tracking import NestedTracking
from .point_density import PointDensity
from .portfolio import ConservationPortfolio, ParcelAttributes
from .projected_timeline import ProjectedTimeline
from .reeb_tracking import ReebTracking
from .replay import TrackReplay
from .segmentation import SFTHotspotSegmentation
from .sources import EventReader, ParcelReader, PlaceReader, SimulatedOutbreak, SimulatedParcels
from .space_time_kde import SpaceTimeKDE
from .stream_tree import StreamTreeAttributes
from .tree_in_space import MergeTreeInSpace

__all__ = [
    "BandwidthTracking",
    "ConservationPortfolio",
    "CusumAlerts",
    "EventAggregation",
    "EventReader",
    "ExtractHotspots",
    "HotspotAnalysis",
    "LayeredMap",
    "MergeTreeInSpace",
    "NestedTracking",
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
    "TrackReplay",
]
