import itertools

import numpy as np
import pytest
from harness.data import array, points, run, the_error
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkFiltersCore import vtkContourFilter

from topohotspots.datasets.arrays import to_table
from topohotspots.datasets.metadata import read_metadata
from topohotspots.filters import SimulatedOutbreak, SpaceTimeKDE

PI = np.pi
SPATIAL = {
    "Epanechnikov": lambda u, v: 9 / 16 * np.maximum(1 - u**2, 0) * np.maximum(1 - v**2, 0),
    "Radial Epanechnikov": lambda u, v: 2 / PI * np.maximum(1 - u**2 - v**2, 0),
    "Linear": lambda u, v: 3 / PI * np.maximum(1 - np.hypot(u, v), 0),
    "Quartic": lambda u, v: 3 / PI * np.maximum(1 - u**2 - v**2, 0) ** 2,
    "Uniform": lambda u, v: (np.hypot(u, v) < 1) / PI,
    "Gaussian": lambda u, v: np.exp(-(u**2 + v**2) / 2) / (2 * PI),
}
TEMPORAL = {  # Of the time since the event, in bandwidths.
    "Triangular": lambda w: np.maximum(1 - np.abs(w), 0),
    "Epanechnikov": lambda w: 0.75 * np.maximum(1 - w**2, 0),
    "Uniform": lambda w: (np.abs(w) < 1) / 2,
    "Gaussian": lambda w: np.exp(-(w**2) / 2) / np.sqrt(2 * PI),
    "Past Only": lambda w: 2 * np.maximum(1 - w, 0) * (w >= 0),
}


def axes(cube):
    steps = zip(cube.GetOrigin(), cube.GetSpacing(), cube.GetDimensions())
    return [start + step * np.arange(count) for start, step, count in steps]


def brute_force(cube, x, y, t, weight, hs, ht, spatial, temporal):
    gx, gy, gt = axes(cube)
    plane = SPATIAL[spatial]((gx - x[:, None, None]) / hs, (gy[:, None] - y[:, None, None]) / hs)
    clock = TEMPORAL[temporal]((gt - t[:, None]) / ht) * weight[:, None]
    return np.einsum("nt,nyx->tyx", clock, plane).ravel() / (weight.sum() * hs**2 * ht)


def cube_of(events, **options):
    return run(SpaceTimeKDE(mode="cube", **options), events).GetOutputDataObject(0)


def scatter(seed, count=60, days=30.0):
    random = np.random.default_rng(seed)
    return *random.uniform(0, [[40], [25], [days]], (3, count)), random.uniform(0.1, 3, count)


@pytest.mark.parametrize("whole_days", [False, True])
@pytest.mark.parametrize(("spatial", "temporal"), list(itertools.product(SPATIAL, TEMPORAL)))
def test_every_kernel_equals_the_sum(spatial, temporal, whole_days):
    x, y, t, weight = scatter(1)
    t = np.floor(t) if whole_days else t
    cube = cube_of(
        points(x, y, Time=t, Weight=weight),
        spatial_bandwidth=4.3,
        temporal_bandwidth=3.0,
        time_step=1,
        resolution=31,
        resolution_y=23,
        spatial_kernel=spatial,
        temporal_kernel=temporal,
    )
    found, wanted = (
        array(cube, "Density"),
        brute_force(cube, x, y, t, weight, 4.3, 3, spatial, temporal),
    )
    assert np.abs(found - wanted).max() < 1e-5 * wanted.max()
    if "Gaussian" not in (spatial, temporal):
        assert (wanted == 0).any()
        assert not found[wanted == 0].any()
        assert found[wanted > 1e-7 * wanted.max()].all()


@examples(40)
@given(
    st.integers(0, 999),
    st.sampled_from(list(SPATIAL)),
    st.sampled_from(list(TEMPORAL)),
    st.floats(5, 30),
    st.floats(0.7, 45),
)
def test_any_bandwidth_equals_the_sum(seed, spatial, temporal, hs, ht):
    x, y, t, weight = scatter(seed, 25, 200)
    options = {"spatial_kernel": spatial, "temporal_kernel": temporal, "time_step": 0.7}
    events = points(x, y, Time=t, Weight=weight)
    cube = cube_of(events, spatial_bandwidth=hs, temporal_bandwidth=ht, resolution=20, **options)
    found, wanted = (
        array(cube, "Density"),
        brute_force(cube, x, y, t, weight, hs, ht, spatial, temporal),
    )
    assert np.abs(found - wanted).max() < 1e-5 * wanted.max()
    assert not found[wanted == 0].any()


@pytest.mark.parametrize("whole_days", [False, True])
@pytest.mark.parametrize("temporal", TEMPORAL)
def test_a_burst_leaves_no_trace_in_running_sums(temporal, whole_days):
    x, y, t, weight = scatter(5, 40, 400)
    t, weight[t < 30] = np.floor(t) if whole_days else t, 1e6
    options = {"temporal_kernel": temporal, "temporal_bandwidth": 50.3, "time_step": 1}
    events = points(x, y, Time=t, Weight=weight)
    cube = cube_of(events, spatial_bandwidth=6, resolution=20, **options)
    wanted = brute_force(cube, x, y, t, weight, 6, 50.3, "Epanechnikov", temporal).reshape(-1, 400)
    found = array(cube, "Density").reshape(wanted.shape)
    late = slice(None if temporal == "Gaussian" else 100, None)
    assert np.abs(found - wanted).max() < 1e-5 * wanted.max()
    assert np.abs(found - wanted)[late].max() < 1e-5 * wanted[late].max()
    assert not found[wanted == 0].any()


@pytest.mark.parametrize("cells", [2.1, 4, 30])
def test_many_gaussians_equal_the_sum(cells):
    """They are stamped on a coarse lattice, and blurred."""
    x, y, t, weight = scatter(6, 400, 6)
    options = {"spatial_kernel": "Gaussian", "temporal_kernel": "Gaussian", "time_step": 1}
    options |= {"spatial_bandwidth": cells, "temporal_bandwidth": 2, "bounds": (5, 44, 5, 44)}
    cube = cube_of(points(x, y, Time=t, Weight=weight), resolution=40, **options)
    wanted = brute_force(cube, x, y, t, weight, cells, 2, "Gaussian", "Gaussian")
    assert np.abs(array(cube, "Density") - wanted).max() < 2e-6 * wanted.max()


@pytest.mark.parametrize(
    ("spatial", "temporal"),
    [*((s, "Triangular") for s in SPATIAL), *(("Epanechnikov", t) for t in TEMPORAL)],
)
def test_every_kernel_integrates_to_one(spatial, temporal):
    cube = cube_of(
        points([0.013], [0.007], Time=[0.0125]),
        spatial_bandwidth=2,
        temporal_bandwidth=1,
        start_time=-5,
        end_time=5,
        time_step=0.025,
        resolution=101,
        spatial_kernel=spatial,
        temporal_kernel=temporal,
    )
    total = array(cube, "Density").sum(dtype=float) * np.prod(cube.GetSpacing())
    assert total == pytest.approx(1, abs=5e-3)


def test_normalizations_and_categories():
    x, y, t, weight = scatter(2)
    kinds = np.array(["a", "b", "c"], object)[np.arange(60) % 3]
    events = points(x, y, Time=t, Weight=weight, Category=kinds)
    options = {"spatial_bandwidth": 5, "temporal_bandwidth": 4, "resolution": 20, "time_step": 1}
    cube = cube_of(events, by_category=True, normalization="intensity", **options)
    own = kinds == "b"
    wanted = brute_force(
        cube, x[own], y[own], t[own], weight[own], 5, 4, "Epanechnikov", "Triangular"
    )
    np.testing.assert_allclose(array(cube, "Density_b"), wanted * weight[own].sum(), atol=1e-7)
    total = array(cube, "Density")
    np.testing.assert_allclose(sum(array(cube, f"Density_{k}") for k in "abc"), total, atol=1e-7)
    assert read_metadata(cube, "DensityUnit") == "events per unit area per unit time"
    scaled = array(cube_of(events, normalization="unit range", **options), "Density")
    np.testing.assert_allclose(scaled, total / total.max(), atol=1e-6)


def test_a_slice_of_the_series_is_that_of_the_cube():
    source = SimulatedOutbreak(count=500)
    whole = cube_of(source, resolution=32)
    series = run(SpaceTimeKDE(resolution=32), source)
    series.UpdateTimeStep(axes(whole)[2][40])
    layer = array(series.GetOutputDataObject(0), "Density")
    np.testing.assert_allclose(layer, array(whole, "Density").reshape(-1, 32 * 32)[40], rtol=1e-5)


def test_all_time_needs_no_times_and_takes_a_table():
    x, y, _, _ = scatter(3)
    kde = run(SpaceTimeKDE(mode="all time", spatial_bandwidth=4), to_table({"x": x, "y": y}))
    found = kde.GetOutputDataObject(0)
    gx, gy, _ = axes(found)
    wanted = SPATIAL["Epanechnikov"](
        (gx - x[:, None, None]) / 4, (gy[:, None] - y[:, None, None]) / 4
    )
    np.testing.assert_allclose(array(found, "Density"), wanted.mean(axis=0).ravel() / 16, atol=1e-8)


def test_defaults_follow_silverman_and_can_be_seen():
    random = np.random.default_rng(0)
    x, y = random.normal(0, 100, (2, 4096))
    kde = run(SpaceTimeKDE(mode="all time", spatial_kernel="gaussian"), points(x, y))
    assert read_metadata(kde.GetOutputDataObject(0), "SpatialBandwidth") == pytest.approx(
        25, rel=0.05
    )
    assert "Spatial bandwidth: 2" in kde.GetSummary()


def test_coincident_events_still_have_a_density(vtk_log):
    cube = cube_of(points([5.0] * 3, [7.0] * 3, Time=[2.0] * 3))
    assert ["one place" in line for line in vtk_log.take()] == [True]
    assert 0 < array(cube, "Density").max() < np.inf


def test_a_stock_contour_works_on_the_cube():
    kde = SpaceTimeKDE(mode="cube", resolution=24, normalization="unit range")
    source = SimulatedOutbreak(count=500)
    kde.SetInputConnection(source.GetOutputPort())
    contour = vtkContourFilter()
    contour.SetValue(0, 0.3)
    assert run(contour, kde).GetOutput().GetNumberOfPolys() > 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spatial_bandwidth": -1}, "spatial bandwidth must be greater than 0"),
        ({"temporal_bandwidth": 0}, "temporal bandwidth must be greater than 0"),
        ({"spatial_bandwidth": "far"}, "Cannot read spatial bandwidth"),
        ({"resolution": 3_000_000}, "GiB of memory"),
        ({"resolution": 4000, "time_step": 0.001, "mode": "cube"}, "Use the Time Series mode"),
        ({"resolution": 1}, "at least 2"),
        ({"spatial_kernel": "box"}, "one of 'Epanechnikov'"),
        ({"time_column": "when"}, "no column 'when'"),
        ({"start_time": "2031-01-01"}, "No event lies in the time range"),
        ({"bounds": (5, 1, 0, 1)}, "enclose nothing"),
    ],
)
def test_bad_settings_get_one_error(options, cause, vtk_log):
    assert cause in the_error(SpaceTimeKDE(**options), vtk_log, SimulatedOutbreak(count=50))


def test_no_events_get_one_error(vtk_log):
    assert "no events" in the_error(SpaceTimeKDE(), vtk_log, points([], []))
