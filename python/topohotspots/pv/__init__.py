"""Helpers for ParaView's Python: pvpython, pvbatch, the GUI's shell and macros."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .catalyst import latest_events
    from .layouts import show
    from .loading import load_plugin
    from .ttk import ttk_chain
    from .workflows import (
        analyze,
        portfolio,
        run_macro,
        segment,
        stream_tree,
        surveillance,
        timeline,
        track,
    )

# Loaded on first use, because the launchers live here too and run without ParaView.
_MODULES = {"load_plugin": "loading", "show": "layouts", "ttk_chain": "ttk"}
_MODULES["latest_events"] = "catalyst"

__all__ = [
    "analyze",
    "latest_events",
    "load_plugin",
    "portfolio",
    "run_macro",
    "segment",
    "show",
    "stream_tree",
    "surveillance",
    "timeline",
    "track",
    "ttk_chain",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("." + _MODULES.get(name, "workflows"), __name__), name)
