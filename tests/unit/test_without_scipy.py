"""The NumPy twins against their originals in SciPy."""

import numpy as np
import pytest
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, spatial, special

from topohotspots.core.support import graphs
from topohotspots.core.support.without_scipy import graphs as our_graphs
from topohotspots.core.support.without_scipy import ndimage as our_ndimage
from topohotspots.core.support.without_scipy import spatial as our_spatial
from topohotspots.core.support.without_scipy import special as our_special

RANDOM = st.integers(0, 2**31).map(np.random.default_rng)


def both(module, twin, name, *arguments, **keywords):
    return [getattr(one, name)(*arguments, **keywords) for one in (twin, module)]


@examples(40)
@given(RANDOM, st.integers(1, 60), st.integers(1, 150))
def test_graphs(random, count, links):
    ends = random.integers(0, count, (2, links))
    np.testing.assert_equal(*both(graphs, our_graphs, "connected", count, *ends))
    np.testing.assert_equal(
        *both(graphs, our_graphs, "spanning", count, *ends[:, ends[0] != ends[1]])
    )
    ours, theirs = both(graphs, our_graphs, "sharing", *ends)
    assert ours.tolist() == sorted(theirs.tolist())


@examples(40)
@given(RANDOM, st.lists(st.integers(1, 9), min_size=1, max_size=3))
def test_images(random, shape):
    def assert_same(name, *arguments, **keywords):
        ours, theirs = both(ndimage, our_ndimage, name, *arguments, **keywords)
        assert ours.dtype == theirs.dtype
        np.testing.assert_allclose(ours, theirs, atol=1e-6)

    values = 1.6 * random.random(shape)
    for structure in (None, np.ones((3,) * len(shape))):
        ours, theirs = both(ndimage, our_ndimage, "label", values > 0.9, structure)
        np.testing.assert_equal(ours, theirs)
        np.testing.assert_equal(*both(ndimage, our_ndimage, "find_objects", 2 * theirs[0]))
    for name, size in (("maximum_filter", 3), ("minimum_filter", 3), ("uniform_filter", 2)):
        assert_same(name, values, size)
    widths, long = 3 * random.random(len(shape)), np.repeat(values, 20, axis=0)
    assert_same("gaussian_filter", long, widths, mode="constant", output=np.float32, truncate=3)
    assert_same("gaussian_filter", values, 0.7, mode="constant")
    places = random.uniform(-2, 10, (len(shape), 5, 6))
    for mode in ("constant", "nearest", "grid-constant"):
        assert_same("map_coordinates", values, places, order=1, mode=mode)
    empty = values < values.max() - 0.3
    distance, nearest = our_ndimage.distance_transform_edt(empty, return_indices=True)
    np.testing.assert_allclose(distance, ndimage.distance_transform_edt(empty))
    np.testing.assert_allclose(np.linalg.norm(nearest - np.indices(shape), axis=0), distance)
    assert not empty[tuple(nearest)].any()


@examples(40)
@given(RANDOM, st.integers(0, 400), st.integers(1, 4), st.sampled_from([0, 1, 9]))
def test_neighbours(random, count, axes, digits):
    points, places = (random.normal(0, 2, (n, axes)).round(digits) for n in (count, 50))
    trees = both(spatial, our_spatial, "cKDTree", points)
    for how in ({}, {"k": [2]}, {"k": [1, 30]}, {"distance_upper_bound": 0.77}):
        (distance, row), (wanted, _) = (tree.query(places, **how) for tree in trees)
        np.testing.assert_allclose(distance, wanted)
        found = np.vstack([points, np.full(axes, np.inf)])[row.T]
        np.testing.assert_allclose(np.linalg.norm(found - places, axis=-1).T, wanted)
    ours, theirs = (
        sorted(tree.query_pairs(0.77, output_type="ndarray").tolist()) for tree in trees
    )
    assert ours == theirs


@examples(30)
@given(RANDOM, st.integers(8, 300), st.sampled_from([2, 3]), st.booleans())
def test_hulls(random, count, axes, round_):
    points = random.normal(0, 4, (count, axes))
    points = points.round() if round_ else points / np.linalg.norm(points, axis=1)[:, None]
    hulls, probes = (
        both(spatial, our_spatial, "ConvexHull", points),
        random.normal(0, 4, (99, axes)),
    )
    heights = [(probes @ h.equations[:, :-1].T + h.equations[:, -1]).max(axis=1) for h in hulls]
    np.testing.assert_allclose(*heights, atol=1e-9)
    if axes == 2:
        x, y = points[hulls[0].vertices].T
        assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == pytest.approx(hulls[1].volume)


def test_the_hull_of_a_line_has_its_ends():
    line = np.outer(np.arange(50.0), [1, 2])
    assert {0, 49} <= set(our_spatial.ConvexHull(line, qhull_options="QJ").vertices)


def test_tails():
    freedom = np.array([1, 2, 5, 40, 3000.0])[:, None]
    values = np.r_[0, np.geomspace(1e-4, 4000, 60), np.inf, np.nan]
    for name, arguments in {
        "ndtr": [np.r_[-values, values]],
        "chdtrc": [freedom, values],
        "fdtrc": [1, freedom, values],
        "stdtr": [freedom, np.r_[-values, values]],
    }.items():
        ours, theirs = both(special, our_special, name, *arguments)
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-290, err_msg=name)
