"""The chain through TTK's own filters."""

from __future__ import annotations

import contextlib
from typing import Any

from paraview import servermanager, simple

from ..core.support import TopoHotspotsError, listing
from ..jobs.trees.settings import TreeSettings
from .loading import load_plugin
from .workflows import create, finish, one_map

SIMPLIFIER = "TTKTopologicalSimplificationByPersistence"
# The newest name first. Path compression came with TTK 1.2.
TREES = "TTKMergeTree", "TTKMergeandContourTreeFTM"
CELLS = "TTKPathCompression", "TTKMorseSmaleComplex"


def _first_known(names: tuple[str, ...]) -> str:
    load_plugin(vars(simple))
    if not hasattr(simple, SIMPLIFIER):
        with contextlib.suppress(RuntimeError):
            simple.LoadDistributedPlugin("TopologyToolKit", ns=vars(simple))
    for name in names:
        if hasattr(simple, name):
            return name
    raise TopoHotspotsError(
        f"TTK's filter {names[0]} is not loaded. Load TopologyToolKit in Tools > Manage Plugins, "
        "or use SFT Hotspot Segmentation alone, which finds the same hotspots."
    )


def _array_of(field: Any, scalars: str | None) -> str:
    names = list(field.PointData.keys())
    points = field.GetDataInformation().GetPointDataInformation()
    active = points.GetAttributeInformation(0)
    name = scalars or (active.GetName() if active else names[0] if len(names) == 1 else None)
    if name not in names:
        raise TopoHotspotsError(f"TTK needs a point array. Give scalars= one of: {listing(names)}.")
    return str(name)


def ttk_chain(
    source: Any = None,
    scalars: str | None = None,
    persistence: float = TreeSettings.persistence.default,
    **properties: Any,
) -> Any:
    """Events or a field → TTK's simplification → its merge tree and Morse cells → hotspots.

    ``source`` is by default the active one, and ``persistence`` a fraction of the range. Other
    keywords are properties of the segmentation, which is laid out and returned.
    """
    simplifier, tree_name, cells_name = map(_first_known, ((SIMPLIFIER,), TREES, CELLS))
    field, events = one_map(source)
    array = ["POINTS", _array_of(field, scalars)]
    if not field.GetDataInformation().DataSetTypeIsA("vtkImageData"):
        field = create("Tetrahedralize", Input=field)
    minima = bool(properties.get("Minima"))
    persistence = properties.get("PersistenceThreshold", persistence)
    # TTK 1.1 reads the threshold as absolute unless told otherwise.
    simplified = create(
        simplifier,
        Input=field,
        InputArray=array,
        PairType="Minimum-Saddle" if minima else "Maximum-Saddle",
        PersistenceThreshold=persistence,
        ThresholdIsAbsolute=int(not properties.get("RelativeThreshold", True)),
    )
    kind = "Join Tree" if minima else "Split Tree"
    tree = create(tree_name, Input=simplified, ScalarField=array, TreeType=kind)
    cells = create(cells_name, Input=simplified, ScalarField=array)
    ports = {
        name: servermanager.OutputPort(tree, index)
        for index, name in enumerate(("TreeNodes", "TreeArcs", "TreeSegmentation"))
    }
    ports["MorseSegmentation"] = servermanager.OutputPort(cells, cells.GetNumberOfOutputPorts() - 1)
    settings = {"Scalars": array, "PersistenceThreshold": persistence, **ports, **events}
    hotspots = finish("SFTHotspotSegmentation", Input=simplified, **(settings | properties))
    _link_persistence(hotspots, simplified)
    return hotspots


def _link_persistence(*proxies: Any) -> None:
    """A link of ParaView's own, which a state file keeps."""
    link = servermanager.vtkSMPropertyLink()
    for proxy in proxies:
        for direction in (link.INPUT, link.OUTPUT):
            link.AddLinkedProperty(proxy.SMProxy, "PersistenceThreshold", direction)
    name = f"Persistence{proxies[0].GetGlobalIDAsString()}"
    servermanager.ProxyManager().SMProxyManager.RegisterLink(name, link)
