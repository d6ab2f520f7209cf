"""The compiled kernels against their NumPy twins."""

import os
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest
from harness.data import array, columns, image, job_of, output, points, run
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

import topohotspots as th
from topohotspots.core.grids.domain import Image
from topohotspots.filters import (
    PointDensity,
    ReebTracking,
    SFTHotspotSegmentation,
    SpaceTimeKDE,
    StreamTreeAttributes,
)
from topohotspots.methods.density.kernels import SPATIAL, TEMPORAL
from topohotspots.methods.density.volume.sums import VolumeSum
from topohotspots.methods.outbreaks.scan import Scan, discs_over
from topohotspots.methods.timeline.warping import warping_distances
from topohotspots.native import density, library, threads, topology, tracking

pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
SEEDS = st.integers(0, 2**31)


@pytest.fixture(autouse=True)
def _compiled():
    if not library.available():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(library.describe())


@contextmanager
def running(thread_count, instructions):
    th.set_threads(thread_count)
    library.instruction_set(instructions)
    yield
    th.set_threads(None)
    library.instruction_set()


def both(work):
    """The native result, which no thread count or instruction set may change, and NumPy's."""
    results = []
    for way in ((1, 0), (2, 1), (5, 2)):
        with running(*way):
            results.append(work())
    for other in results[1:]:
        np.testing.assert_equal(other, results[0])
    with mock.patch.dict(os.environ, TOPOHOTSPOTS_NATIVE="0"):
        assert not library.available()
        return results[0], work()


def field(seed, shape, levels, holes, kind):
    random = np.random.default_rng(seed)
    values = (random.integers(0, levels, shape) if levels else random.random(shape)).astype(kind)
    values[random.random(shape) < holes] = np.nan
    values.flat[:2] = 0, 7
    return values


def fields(side):
    return st.builds(
        field,
        SEEDS,
        st.tuples(st.integers(1, 7), st.integers(1, side), st.integers(2, 2 * side)),
        st.sampled_from([0, 2, 5]),
        st.sampled_from([0, 0, 0.2]),
        st.sampled_from([np.float32, np.float64]),
    )


@examples(60)
@given(
    SEEDS,
    st.sampled_from(list(SPATIAL)),
    st.sampled_from(list(TEMPORAL)),
    st.sampled_from([2.31, 9.07, 70.3]),
    st.sampled_from([0.6, 3, 14.5, 61]),
    st.sampled_from([(2, 2), (17, 40), (140, 19), (20, 150)]),
    st.sampled_from([1, 9, 400]),
    st.sampled_from(["exact", "whole days", "coincident"]),
)
def test_densities_agree(seed, spatial, temporal, reach, duration, grid, count, kind):
    random = np.random.default_rng(seed)
    x, y, time, weight = random.uniform(0.1, [[50], [50], [max(35, 2 * duration)], [3]], (4, count))
    x[0], y[0], time[0] = 0.3, 0.2, 4
    time = time if kind == "exact" else np.floor(time)
    if kind == "coincident":
        x, y = np.resize(x[:3], count), np.resize(y[:3], count)
    events = points(x, y, Time=time, **({"Weight": weight} if seed % 2 else {}))
    wanted = {"spatial_kernel": spatial, "temporal_kernel": temporal, "time_step": 1}
    wanted |= {"spatial_bandwidth": reach, "temporal_bandwidth": duration, "keep_outliers": True}
    wanted |= {"neighbors": 4} if count > 4 and seed % 3 == 0 else {}
    wanted |= {"resolution": grid[0], "resolution_y": grid[1], "bounds": (0, 45, 0, 55)}

    def work():
        kde = SpaceTimeKDE(mode="cube", **wanted)
        return job_of(kde, events).estimate.cube()["Density"]

    native, twin = both(work)
    assert twin.max() > 0
    np.testing.assert_allclose(native, twin, rtol=0, atol=1e-5 * twin.max())


@pytest.mark.parametrize("kernel", ["Triangular", "Gaussian"])
@pytest.mark.parametrize("days", [9, 70])
def test_a_slice_has_the_bits_of_the_cube(kernel, days):
    x, y, time = np.random.default_rng(0).uniform(0, [[50], [50], [300]], (3, 40_000))
    kde = SpaceTimeKDE(spatial_bandwidth=6, temporal_bandwidth=days, time_step=1, resolution=40)
    kde.job.update({"temporal_kernel": kernel})
    kde.job.update({"spatial_kernel": kernel} if kernel == "Gaussian" else {})
    estimate = job_of(kde, points(x, y, Time=time)).estimate
    cube = estimate.cube()["Density"]
    for step in (200, 3, 4, 5, 6, 7, 300):
        np.testing.assert_array_equal(estimate.field(step), cube[step])


@given(SEEDS, st.sampled_from([0, 1, 50, 70_000]), st.sampled_from([1, 7, 10**9]))
@examples(20)
def test_the_sort_is_stable(seed, count, distinct):
    keys = np.random.default_rng(seed).integers(0, distinct, count) ** 2 / 7 - 5
    _, order = density.sort_columns([keys, np.arange(count, dtype=float)])
    np.testing.assert_array_equal(order, np.argsort(keys, kind="stable"))


@examples(60)
@given(fields(40), st.sampled_from([0.4, 0.7, 1]))
def test_graphs_and_labels_agree(values, level):
    def work():
        options = {"threshold": level, "relative_threshold": False, "pictures": False}
        found = run(ReebTracking(z_axis="time", **options), image(values, (2, 3, 1)))
        table = columns(output(found, "Critical Nodes"))
        return table, array(output(found, "Hotspots"), "HotspotId")

    np.testing.assert_equal(*both(work))


@examples(60)
@given(
    fields(12),
    st.sampled_from(SFTHotspotSegmentation.method.options),
    st.sampled_from([0, 0.05, 0.3]),
    st.booleans(),
    st.booleans(),
)
def test_pairs_and_segments_agree(values, method, persistence, minima, as_mesh):
    data = image(values)
    if as_mesh and values.shape[1] > 1:
        data = run(vtkDataSetTriangleFilter(), data).GetOutputDataObject(0)

    def work():
        options = {"persistence_threshold": persistence, "minima": minima, "pictures": False}
        found = run(SFTHotspotSegmentation(method=method, **options), data)
        assert found.error is None
        pairs = columns(output(found, "Persistence Pairs"))
        return pairs, array(output(found, "Segmentation"), "HotspotId")

    with mock.patch.object(SFTHotspotSegmentation, "_report"):
        np.testing.assert_equal(*both(work))


def test_a_field_large_enough_for_threads_agrees():
    values = field(0, (3, 300, 310), 0, 0.01, np.float32)
    data = image(values, a=values**2, b=np.ones(values.shape))

    def work():
        parts = run(SFTHotspotSegmentation(method="morse", pictures=False), data)
        tree = run(StreamTreeAttributes(reference="f", samples=3, pictures=False), data)
        ids = array(output(parts, "Segmentation"), "HotspotId")
        return ids, columns(output(tree, "Attributes"))

    (ids, table), (twin_ids, twin_table) = both(work)
    np.testing.assert_array_equal(ids, twin_ids)
    for name in ("hotspot_id", "level", "a", "b"):
        np.testing.assert_allclose(table[name], twin_table[name], rtol=1e-6)


@examples(25)
@given(SEEDS, st.sampled_from([1, 17, 3000]), st.sampled_from([0.5, 5, 200]))
def test_neighbourhoods_agree(seed, count, radius):
    x, y, time = np.random.default_rng(seed).integers(0, 60, (3, count)) * 1.0

    def work():
        found = run(PointDensity(radius=radius, pictures=False), points(x, y, Time=time))
        return [array(output(found, "Events"), name) for name in ("Count", "MeanTime")]

    np.testing.assert_allclose(*both(work), rtol=0, atol=1e-9)


@examples(20)
@given(SEEDS, st.sampled_from([0, 1, 2, 17, 40]), st.sampled_from([1, 2, 23]))
def test_warping_agrees(seed, count, steps):
    series = np.random.default_rng(seed).normal(size=(count, steps))
    np.testing.assert_equal(*both(lambda: warping_distances(series)))


FOUR, INDEX = np.zeros(4), np.zeros(4, np.int32)
GRID = np.arange(3.0), np.arange(3.0), 1.0, "Linear"
WRONG_SIZES = {
    "short column": lambda: density.KernelSum([FOUR, FOUR[:3], None, None, None], GRID, None),
    "short output": lambda: density.KernelSum([FOUR, FOUR, None, None, None], GRID, None)(
        0, 1, np.zeros((1, 8), np.float32)
    ),
    "step beyond": lambda: density.KernelSum([FOUR, FOUR, None, None, None], GRID, None)(
        1, 1, np.zeros((1, 9), np.float32)
    ),
    "grid too large": lambda: topology.ascend(FOUR, None, (1, 2, 3), INDEX[:0], INDEX[:0]),
    "edge beyond": lambda: topology.ascend(FOUR, None, None, np.array([[0, 4]]), INDEX[:0]),
    "rim beyond": lambda: topology.ascend(FOUR, None, (1, 2, 2), INDEX[:0], INDEX + 4),
    "basin beyond": lambda: topology.link(FOUR, None, (1, 2, 2), INDEX[:0], INDEX + 1, 1),
    "pair beyond": lambda: topology.pair_up(1, INDEX, INDEX, INDEX + 1),
    "key beyond": lambda: topology.look_up(INDEX, INDEX + 9),
    "row beyond": lambda: topology.sum_by_row(INDEX + 5, 2, FOUR, [FOUR]),
    "short labels": lambda: tracking.label_steps(
        FOUR[None], (1, 2, 2), FOUR[1:], FOUR[1:], 0, INDEX[1:]
    ),
    "run beyond": lambda: tracking.paint_runs(INDEX + 3, INDEX + 2, INDEX, 4),
    "run before": lambda: tracking.reduce_runs(FOUR, INDEX - 9, INDEX + 1),
    "link beyond": lambda: tracking.inherit(np.array([0, 4]), np.array([[0, 9]]), FOUR, INDEX, 0),
}


@pytest.mark.parametrize("case", WRONG_SIZES)
def test_wrong_sizes_are_refused(case):
    with pytest.raises(ValueError, match="kernel"):
        WRONG_SIZES[case]()


def test_ranks_share_the_cores_unless_a_count_is_given(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(threads, "_cores", lambda: 16)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    assert th.get_threads() == 16
    steps = ("OMPI_COMM_WORLD_LOCAL_SIZE", "4"), ("OMP_NUM_THREADS", "3"), (threads.VARIABLE, "2")
    for name, count in steps:
        os.environ[name] = count
        assert th.get_threads() == int(count)
    with running(7, 2):
        assert th.get_threads() == 7
    with pytest.raises(th.TopoHotspotsError, match="1 or more"):
        th.set_threads(0)


@examples(25)
@given(
    SEEDS,
    st.sampled_from([10, 300]),
    st.sampled_from([2, 9, 200]),
    st.sampled_from([1, 7]),
    st.booleans(),
)
def test_scans_agree(seed, count, days, cycle, prospective):
    random = np.random.default_rng(seed)
    x, y = np.round(random.normal(0, 9, (2, count)), seed % 2)
    step = random.integers(0, days, count).astype(np.int32)
    scan = Scan(discs_over(x, y), step, days, cycle, max(days // 2, 1), prospective)
    native, plain = both(
        lambda: np.r_[scan.null_maxima(5, seed).maxima, scan.windows(0.0).score.max(initial=0)]
    )
    np.testing.assert_allclose(native, plain, rtol=1e-4, atol=1e-5)


@examples(40)
@given(
    SEEDS,
    st.tuples(*[st.integers(2, 52)] * 3),
    st.tuples(*[st.booleans()] * 3),
    st.sampled_from(list(SPATIAL)),
    st.floats(0.04, 0.5),
    st.sampled_from([np.float32, np.float64]),
)
def test_volumes(seed, shape, periodic, kernel, bandwidth, kind):
    random = np.random.default_rng(seed)
    places = random.uniform(-0.3, 1.3, (12, 3)).astype(kind)
    places[0], weight = 0, random.random(12) + 0.5 if seed % 2 else None
    grid = Image(shape, np.zeros(3), 1 / np.array(shape[::-1]))

    def work():
        out = np.zeros(shape, np.float32)
        VolumeSum(grid, periodic, kernel, bandwidth * 0.999).add(list(places.T), weight, 1.0, out)
        return out

    ours, twin = both(work)
    assert np.abs(ours - twin).max() <= 1e-5 * twin.max()
