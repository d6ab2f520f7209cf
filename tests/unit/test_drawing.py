import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness.data import image, job_of
from harness.pictures import assert_legible, overlaps
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.drawing.captions import place_captions
from topohotspots.drawing.shapes import Box
from topohotspots.drawing.tessellate import trapezoids
from topohotspots.drawing.text import glyph, shorten_all, width
from topohotspots.filters import ReebTracking


def area(polygons):
    x, y = np.moveaxis(polygons, -1, 0)
    return np.abs((x * np.roll(y, -1, -1) - y * np.roll(x, -1, -1)).sum(-1)).sum() / 2


@given(st.integers(0, 999))
def test_trapezoids_cover_a_ring_with_a_hole(seed):
    angle = np.linspace(0, 2 * np.pi, 17)[:-1]
    radius = np.random.default_rng(seed).uniform(2, 5, 16)
    outer = np.column_stack([np.cos(angle), np.sin(angle)]) * radius[:, None]
    rings = [np.vstack([ring, ring[:1]]) for ring in (outer, outer / 4)]
    assert area(trapezoids(rings)) == pytest.approx(area(outer) * 15 / 16)


def test_captions_never_collide():
    places = np.random.default_rng(0).normal(200, 25, (40, 2))
    shapes, bare = place_captions(places, ["28 Feb 2001"] * 40, Box(0, 0, 400, 400))
    assert 0 < bare < 30
    assert overlaps(shapes) == []


@pytest.mark.parametrize("size", [4, 40])
def test_no_text_overlaps_or_leaves_the_page(size):
    cube = image(np.random.default_rng(1).random((size, size, size)))
    tracking = ReebTracking(z_axis="time", threshold=0.8)
    for picture in job_of(tracking, cube).draw(step=1):
        assert_legible(picture)


def test_threads_get_their_own_letters():
    def corners(letter):
        return np.concatenate(glyph.__wrapped__(letter, False)[0]).tolist()

    digits, interval = "0123456789" * 200, sys.getswitchinterval()
    wanted = {digit: corners(digit) for digit in set(digits)}
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(corners, digits))
    finally:
        sys.setswitchinterval(interval)
    assert sum(shape != wanted[digit] for digit, shape in zip(digits, found)) == 0


def test_shortened_names_stay_distinct():
    names = [
        "cost",
        "Eucalyptus open forest",
        "Eucalyptus open woodland",
        "x" * 40 + "1",
        "x" * 40 + "2",
    ]
    short = shorten_all(names, 12, 90)
    assert (short[0], short[1][-6:], len(set(short))) == ("cost", "forest", 5)
    assert max(width(name, 12) for name in short) <= 90
