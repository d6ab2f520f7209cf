"""Checks of a picture's layout."""

import itertools

import numpy as np

from topohotspots.drawing import text
from topohotspots.drawing.shapes import Area, Box, Label


def label_box(label):
    length = text.width(label.text, label.size, label.bold)
    start, half = -length * label.align, label.size * 0.4
    if label.upright:
        return Box(label.x - half, label.y + start, label.x + half, label.y + start + length)
    return Box(label.x + start, label.y - half, label.x + start + length, label.y + half)


def overlaps(shapes):
    boxes = [(s.text, label_box(s)) for s in shapes if isinstance(s, Label) and s.text]
    return [
        (one, other)
        for (one, a), (other, b) in itertools.combinations(boxes, 2)
        if a.left < b.right and b.left < a.right and a.bottom < b.top and b.bottom < a.top
    ]


def texts(picture):
    return [shape.text for shape in picture.shapes if isinstance(shape, Label)]


def assert_legible(picture):
    rings = [ring for shape in picture.shapes if isinstance(shape, Area) for ring in shape.rings]
    assert all(np.allclose(ring[0], ring[-1]) for ring in rings), "ParaView needs closed rings"
    assert overlaps(picture.shapes) == []
    for label in (shape for shape in picture.shapes if isinstance(shape, Label)):
        box = np.array(label_box(label))
        assert (box[:2] >= picture.page[:2]).all(), label.text
        assert (box[2:] <= picture.page[2:]).all(), label.text
