"""The depth buffer, against a test of every pixel with every triangle."""

import numpy as np

from topohotspots.drawing import solids


def test_each_pixel_has_the_nearest_triangle_of_the_top_layer(monkeypatch):
    monkeypatch.setattr(solids, "_AT_ONCE", 2000)
    random = np.random.default_rng(0)
    corners = random.uniform(-5, 45, (60, 1, 3)) + random.normal(0, 6, (60, 3, 3))
    layer = (random.random(60) < 0.2).astype(int)
    row, column = np.indices((30, 40))
    pixels = np.stack([column.ravel(), row.ravel(), np.ones(row.size)])
    shares = np.linalg.inv(np.dstack([corners[..., :2], np.ones((60, 3))]).swapaxes(1, 2)) @ pixels
    depth = np.where((shares >= 0).all(axis=1), (shares * corners[..., 2:]).sum(axis=1), -np.inf)
    wanted = np.where(np.isinf(depth).all(axis=0), -1, (depth + 1000 * layer[:, None]).argmax(0))
    found = solids.nearest_triangles(corners, (30, 40), layer)
    assert 0.3 < (wanted >= 0).mean() < 1
    np.testing.assert_array_equal(found.triangle.ravel(), wanted)
    np.testing.assert_allclose(found.depth.ravel(), depth[wanted, np.arange(row.size)], atol=1e-3)
