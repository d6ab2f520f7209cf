"""Lets a state file that names one TTK's merge tree load with another TTK."""

from __future__ import annotations

import itertools

from paraview import servermanager

_CLASSES = {"ttkMergeTree": "ttkMergeTree", "ttkftmtree": "ttkFTMTree"}
"""By the proxy's name, from TTK 1.3 on and before."""


def add_missing_name(*_: object) -> None:
    if not servermanager.ActiveConnection:
        return
    definitions = servermanager.ProxyManager().GetProxyDefinitionManager()
    for wanted, present in itertools.permutations(_CLASSES):
        if definitions.HasDefinition("filters", present) and not definitions.HasDefinition(
            "filters", wanted
        ):
            definitions.LoadConfigurationXMLFromString(
                f"""<ServerManagerConfiguration><ProxyGroup name="filters">
                <SourceProxy name="{wanted}" class="{_CLASSES[present]}"
                  label="Saved TTK Merge Tree"
                  base_proxygroup="filters" base_proxyname="{present}"/>
                </ProxyGroup></ServerManagerConfiguration>"""
            )
