"""Loading the plugin from a script."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple

from . import companion
from .launch import xml_files


def load_plugin(namespace: dict[str, Any] | None = None) -> None:
    """Load the filters and views, unless they are loaded already.

    Pass ``globals()`` to get ``EventReader`` and the others as functions in your script.
    """
    definitions = servermanager.ProxyManager().GetProxyDefinitionManager()
    if not definitions.HasDefinition("filters", "SpaceTimeKDE"):
        files = map(str, xml_files())
        simple.LoadPlugins(*files, ns=vars(simple))
    if namespace is not None:
        simple.LoadPlugins(ns=namespace)
    companion.install()
