import numpy as np
import pyproj
import pytest

from topohotspots.core.geo.projection import Projection


@pytest.mark.parametrize("centre", [(-3, 54.8), (179.5, -17), (0, 0), (20, 85)])
def test_the_projection_equals_proj(centre):
    longitude, latitude = (np.random.default_rng(0).uniform(-4, 4, (200, 2)) + centre).T
    longitude = (longitude + 180) % 360 - 180
    projection = Projection.around(longitude, latitude)
    x, y = projection.forward(longitude, latitude)
    np.testing.assert_allclose((x, y), pyproj.Proj(str(projection))(longitude, latitude), atol=0.01)
    assert np.hypot(x, y).max() < 8e5
    np.testing.assert_allclose(projection.inverse(x, y), (longitude, latitude), atol=1e-8)
