"""The kernel that makes surfaces, against its twin, which stands on VTK's flying edges."""

import numpy as np
import pytest

from topohotspots import native
from topohotspots.datasets.surfaces import shells_by_index


def in_order(shells):
    """Each triangle's id and corners, whatever the order of the points and the triangles."""
    corners = shells.points[shells.triangles].reshape(-1, 9)
    rows = np.column_stack([np.repeat(shells.ids, shells.counts), corners])
    return rows[np.lexsort(rows.round(7).T)]


@pytest.mark.skipif(not native.available(), reason="Needs the kernels")
@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 5, 2), (9, 8, 41), (14, 13, 16)])
@pytest.mark.parametrize("kind", ["noise", "waves", "flat", "none"])
def test_the_kernel_gives_the_triangles_of_its_twin(kind, shape, monkeypatch):
    random, (z, y, x) = np.random.default_rng(1), np.indices(shape)
    values = np.sin(x / 2.1) * np.cos(y / 1.7) + np.sin(z / 1.9)
    ids = np.where(values > 0.6, 3 * (x // 12), -1)
    if kind == "noise":
        values = np.where(random.random(shape) < 0.1, np.nan, random.random(shape))
        ids = np.where(values > 0.4, random.integers(0, 2, shape), -1)
    values, ids = values * (kind != "flat"), np.where(kind == "none", -1, ids).astype(np.int32)
    for sign, type_ in ((1, np.float32), (-1, np.float64)):
        given = ids, (sign * values).astype(type_), sign
        found = shells_by_index(*given)
        with monkeypatch.context() as patch:
            patch.setenv("TOPOHOTSPOTS_NATIVE", "0")
            wanted = shells_by_index(*given)
        assert found.ids.tolist() == wanted.ids.tolist() == np.unique(ids[ids >= 0]).tolist()
        assert len(found.points) == len(wanted.points)
        np.testing.assert_allclose(in_order(found), in_order(wanted), atol=1e-9)
