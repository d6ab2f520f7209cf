"""Names of the views and representations that the XML defines. State files hold them."""

STATE_VERSION = 1
PICTURE_REPRESENTATION = "TopoHotspotsPicture"
PICTURE = "Picture"

VIEWS = {
    "HotspotMapView": "A flat view for maps of hotspots.",
    "HotspotTimelineView": "A flat view for the timeline of tracked hotspots.",
    "HotspotPeakView": "A flat view for the chart of hotspots' peaks.",
    "NestedGraphView": "A flat view for nested tracking graphs.",
    "MergeTreeView": "A flat view for merge trees.",
    "PersistenceDiagramView": "A flat view for persistence diagrams.",
    "PersistenceCurveView": "A flat view for persistence curves.",
    "StreamTreeView": "A flat view for stream, donut and pie trees.",
    "HotspotChartView": "A flat view for any other chart.",
}
