"""Web map tiles in the XYZ scheme, from the server that the user names."""

from __future__ import annotations

import hashlib
import http.client
import io
import os
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import numpy as np

from ..core.support import Array, TopoHotspotsError, counted, require, warn
from ..core.support.version import __version__
from .files import replacing

CACHE_VARIABLE = "TOPOHOTSPOTS_CACHE"
USER_AGENT = f"TopoHotspots/{__version__} (hotspot maps for ParaView and Python)"
_FRESH_SECONDS = 30 * 86_400
_MOST_TILES, _DEEPEST_ZOOM, _TILE = 64, 18, 256
_LARGEST_BYTES, _LARGEST_SIDE, _TIMEOUT = 8 * 2**20, 2048, 10
_MERCATOR_LIMIT = 85.0511
_BUSY, _PAUSE, _MOST_REFUSALS = (429, 500, 502, 503, 504), 0.5, 3
"""A busy server is asked once more for a tile, and left alone after this many tiles."""


def check_url(template: str) -> None:
    web = template.lower().startswith(("http://", "https://"))
    if not web or not all(f"{{{name}}}" in template for name in "zxy"):
        raise TopoHotspotsError(
            "The basemap URL must begin with http:// or https://, and hold {z}, {x} and {y}, "
            "as in https://tiles.example.org/{z}/{x}/{y}.png."
        )


def sample_tiles(template: str, longitude: Array, latitude: Array) -> Array | None:
    """The tiles' colours at a raster of places. None if no tile could be had."""
    check_url(template)
    north = np.radians(np.clip(latitude, -_MERCATOR_LIMIT, _MERCATOR_LIMIT))
    u, v = (longitude + 180) / 360 % 1, 0.5 - np.arcsinh(np.tan(north)) / (2 * np.pi)
    step = float(np.median(np.abs(np.diff(v, axis=0)))) or 1.0
    zoom = int(np.clip(np.floor(np.log2(1 / (step * _TILE)) + 0.25), 0, _DEEPEST_ZOOM))
    while True:
        count = 2**zoom
        (x, right), (y, down) = (np.divmod(np.clip(w, 0, 1 - 1e-12) * count, 1) for w in (u, v))
        tiles, which = np.unique((y * count + x).astype(np.int64), return_inverse=True)
        if len(tiles) <= _MOST_TILES:
            break
        zoom -= 1

    server, pixels = _Server(template), np.full((*u.shape, 3), 255, np.uint8)
    missing = 0
    for index in counted("Fetching the basemap", len(tiles)):
        image = server.tile(zoom, *divmod(int(tiles[index]), count)[::-1])
        if image is None:
            missing += 1
            continue
        inside = which.reshape(u.shape) == index
        rows, columns = down[inside] * image.shape[0], right[inside] * image.shape[1]
        pixels[inside] = image[rows.astype(np.int64), columns.astype(np.int64)]
    if server.problem:
        left = f"{missing} of {len(tiles)} tiles are missing" if missing else "old tiles are shown"
        warn(
            f"Cannot get the basemap from {server.host} ({server.problem}); {left}. "
            "Check the connection and the URL."
        )
    return None if missing == len(tiles) else pixels


def cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or Path.home() / ".cache") / "topohotspots"


class _Server:
    def __init__(self, template: str) -> None:
        self._template = template.replace("{s}", "a").replace("{r}", "")
        # The URL may hold a key, so neither messages nor folder names show it.
        self.host = template.split("/")[2].rpartition("@")[2].partition("?")[0]
        self._folder = cache_folder() / "tiles" / hashlib.sha256(template.encode()).hexdigest()[:16]
        self.problem = ""
        self._offline, self._refusals = False, 0

    def tile(self, zoom: int, x: int, y: int) -> Array | None:
        file = self._folder / f"{zoom}-{x}-{y}"
        try:
            cached, age = _decode(file.read_bytes()), time.time() - file.stat().st_mtime
        except (OSError, ValueError):
            cached, age = None, np.inf
        if age < _FRESH_SECONDS or self._offline:
            return cached
        try:
            content = self._download(zoom, x, y)
            if not content:  # Status 204: there is nothing to show here, as on the open sea.
                return np.full((1, 1, 3), 255, np.uint8)
            image = _decode(content)
        except (OSError, ValueError, http.client.HTTPException) as error:
            # One silent server is enough; do not wait for it again for each tile.
            code = error.code if isinstance(error, urllib.error.HTTPError) else None
            self._refusals += code in _BUSY
            self._offline = code not in (404, *_BUSY) or self._refusals >= _MOST_REFUSALS
            self.problem = str(error).replace(self._template, self.host)[:100]
            return cached
        try:
            with replacing(file) as scratch:
                scratch.write_bytes(content)
        except TopoHotspotsError:
            warn(f"Cannot keep map tiles in {cache_folder()}. Set {CACHE_VARIABLE} to a folder.")
        return image

    def _download(self, zoom: int, x: int, y: int) -> bytes:
        url = self._template
        if url.lower().startswith("https:") and not hasattr(http.client, "HTTPSConnection"):
            raise OSError("this Python has no ssl; use an http address, or the command line")
        for name, value in zip("zxy", (zoom, x, y)):
            url = url.replace(f"{{{name}}}", str(value))
        url = urllib.parse.quote(url, safe="%/:=&?~#+!$,;'@()*[]")
        request = urllib.request.Request(url, headers={"User-Agent": USER_AGENT})
        try:
            return self._answer(request)
        except urllib.error.HTTPError as error:
            if error.code not in _BUSY:
                raise
        time.sleep(_PAUSE)
        return self._answer(request)

    def _answer(self, request: urllib.request.Request) -> bytes:
        with urllib.request.urlopen(request, timeout=_TIMEOUT) as answer:
            return answer.read(_LARGEST_BYTES)


def _decode(content: bytes) -> Array:
    pillow = require("PIL.Image")  # Matplotlib depends on it.
    try:
        with pillow.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as image:
            if max(image.size) > _LARGEST_SIDE:
                raise OSError
            paper = pillow.new("RGBA", image.size, "white")
            return np.asarray(pillow.alpha_composite(paper, image.convert("RGBA")))[..., :3]
    except (OSError, SyntaxError, KeyError, pillow.DecompressionBombError):
        raise ValueError("its answer is no map tile") from None
