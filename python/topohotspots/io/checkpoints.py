"""The files of a checkpoint, from which a restarted stream goes on."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.support import Array, TopoHotspotsError, warn
from .files import replacing

FORMAT_VERSION = 1
AFRESH = "Choose another checkpoint folder to start afresh."


def write_archive(file: Path, arrays: Mapping[str, Any]) -> None:
    with replacing(file) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, **arrays)


class Archive(dict[str, Array]):
    def __init__(self, file: Path) -> None:
        self._file = file
        try:
            with file.open("rb") as raw, np.load(raw, allow_pickle=False) as archive:
                super().__init__(archive)
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise self._damaged(getattr(error, "strerror", None) or "it is damaged") from None
        if self["format_version"] > FORMAT_VERSION:
            raise TopoHotspotsError(
                f"The checkpoint {file} has format {self['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade TopoHotspots."
            )

    def __missing__(self, name: str) -> Array:
        raise self._damaged(f"it has no {name}")

    def _damaged(self, cause: str) -> TopoHotspotsError:
        return TopoHotspotsError(f"Cannot read the checkpoint {self._file}: {cause}. {AFRESH}")


def warn_not_saved(error: TopoHotspotsError) -> None:
    warn(f"The run goes on, but the checkpoint stays as it was. {error}")
