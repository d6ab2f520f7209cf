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

FORMAT_VERSION = 2
AFRESH = "Choose another checkpoint folder to start afresh."


def write_archive(file: Path, arrays: Mapping[str, Any], version: int | None = None) -> None:
    with replacing(file) as scratch, scratch.open("wb") as raw:
        np.savez(raw, format_version=version or FORMAT_VERSION, **arrays)


class Archive(dict[str, Array]):
    """By default a checkpoint. ``kind`` is another's name, latest version and cure."""

    def __init__(self, file: Path, kind: tuple[str, int, str] | None = None) -> None:
        name, latest, self._cure = kind or ("checkpoint", FORMAT_VERSION, AFRESH)
        self._words = f"{name} {file}"
        try:
            with file.open("rb") as raw, np.load(raw, allow_pickle=False) as archive:
                super().__init__(archive)
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise self._damaged(getattr(error, "strerror", None) or "it is damaged") from None
        if self["format_version"] > latest:
            raise TopoHotspotsError(
                f"The {self._words} has format {self['format_version']}, and this release "
                f"reads up to {latest}. Upgrade TopoHotspots."
            )

    def __missing__(self, name: str) -> Array:
        raise self._damaged(f"it has no {name}")

    def _damaged(self, cause: str) -> TopoHotspotsError:
        return TopoHotspotsError(f"Cannot read the {self._words}: {cause}. {self._cure}")


def warn_not_saved(error: TopoHotspotsError) -> None:
    warn(f"The run goes on, but the checkpoint stays as it was. {error}")
