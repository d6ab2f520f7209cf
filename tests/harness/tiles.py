"""A tile server on this machine."""

import io
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
from PIL import Image


class Tiles(BaseHTTPRequestHandler):
    """Red east of Greenwich, and green north of 51.5°, worked out for each pixel."""

    def do_GET(self):
        self.server.requests.append(self.headers["User-Agent"])
        if status := self.server.statuses and self.server.statuses.pop(0):
            self.send_response(status)
            self.end_headers()
            return
        zoom, x, y = map(int, self.path.strip("/").split("/"))
        part = (np.arange(256) + 0.5) / 256
        latitude = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + part) / 2**zoom))))
        pixels = np.zeros((256, 256, 3), np.uint8)
        pixels[:, (x + part) / 2**zoom > 0.5, 0] = 255
        pixels[latitude > 51.5, :, 1] = 255
        content = io.BytesIO()
        Image.fromarray(pixels).save(content, "png")
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.answer or content.getvalue())

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with HTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        tiles.requests, tiles.answer, tiles.statuses = [], b"", []
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        tiles.settings = {"basemap_url": url, "basemap_credit": "Test tiles"}
        threading.Thread(target=tiles.serve_forever, args=(0.01,), daemon=True).start()
        yield tiles
        tiles.shutdown()
