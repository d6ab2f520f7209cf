"""A Griffe extension that gives the API reference the docstrings that ``help()`` shows.

``takes`` adds each setting's help at import time, so the source alone lacks it. All else is read
from the source, since ``topohotspots.pv`` imports only inside ParaView.
"""

from __future__ import annotations

import importlib
import inspect
from typing import Any

import griffe

TAKES = "topohotspots.jobs.framework.keywords.takes"


class LiveDocstrings(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        takes = any(each.callable_path == TAKES for each in func.decorators)
        if func.docstring and takes and func.parent is func.module:
            imported = getattr(importlib.import_module(func.module.path), func.name)
            func.docstring.value = inspect.getdoc(imported) or ""
