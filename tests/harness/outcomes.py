"""What a result shows, in a form that can be compared."""

import dataclasses
import hashlib
import io
import re
import warnings

import numpy as np
import pandas as pd

import topohotspots as th
from harness.surface_2 import told
from topohotspots.jobs.framework.report.details import Privacy


def _walk(value):
    if isinstance(value, np.ndarray) and value.dtype != object:
        yield value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _walk([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict):
        yield from _walk(list(value.items()))
    elif isinstance(value, list | tuple | np.ndarray):
        for item in value:
            yield from _walk(item)
    else:
        yield repr(value).encode()


def _pictures(result):
    if hasattr(result, "savefig"):
        result.savefig(pixels := io.BytesIO(), format="raw", dpi=30)
        return pixels.getvalue()
    pictures = result._pictures(["all"], None) if hasattr(result, "_pictures") else ()
    # A highlight that is set but marks nothing must not count as a change.
    seen = [[s, p.color(s)] if hasattr(s, "color") else s for p in pictures for s in p.shapes]
    return hashlib.md5(b"".join(_walk(seen))).digest()


def _report(result):
    return b"".join(_walk(result._report(Privacy()))) if hasattr(result, "_report") else None


class Outcome:
    """Of one call: its result or its error, and the settings that it said have no effect."""

    def __init__(self, function, *arguments, **settings):
        self.result = self.error = None
        self._seen = {}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                self.result = function(*arguments, **settings)
            except th.TopoHotspotsError as error:
                self.error = str(error)
        idle = (re.match(r"`(\w+)` has no effect", str(warning.message)) for warning in caught)
        self.idle = {match[1] for match in idle if match}

    def _look(self, how):
        if how not in self._seen:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._seen[how] = how(self.result)
        return self._seen[how]

    def differs_from(self, other):
        """What is slow to make is looked at only if all before it is the same."""
        if isinstance(self.result, pd.DataFrame):
            return not self.result.equals(other.result)
        return any(self._look(how) != other._look(how) for how in (told, _pictures, _report))
