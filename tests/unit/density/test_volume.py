"""The 3D density as a filter, against a sum over every particle and grid point."""

import itertools
import tracemalloc

import numpy as np
import pytest
from harness.data import array, run, the_error
from harness.ranks import on, on_threads
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from topohotspots.datasets.arrays import add_arrays, to_table, vertex_set
from topohotspots.datasets.domains import coordinates
from topohotspots.filters import SpaceTimeKDE
from topohotspots.methods.density.volume import slabs

PI = np.pi
KERNELS = {  # Of the offsets in bandwidths, and their length.
    "Epanechnikov": lambda u, r: np.prod(0.75 * np.maximum(1 - u**2, 0), axis=-1),
    "Radial Epanechnikov": lambda u, r: 15 / (8 * PI) * np.maximum(1 - r**2, 0),
    "Linear": lambda u, r: 3 / PI * np.maximum(1 - r, 0),
    "Quartic": lambda u, r: 105 / (32 * PI) * np.maximum(1 - r**2, 0) ** 2,
    "Uniform": lambda u, r: 3 / (4 * PI) * (r < 1),
    "Gaussian": lambda u, r: np.exp(-(r**2) / 2) / (2 * PI) ** 1.5,
}
SIDES = np.array([1.0, 0.8, 1.3])
BOX = {"dimensions": 3, "grid_bounds": (0, 1, 0, 0.8), "z_bounds": (0, 1.3)}
BOX |= {"normalization": "Intensity"}


@pytest.fixture(params=["native", "NumPy"])
def either_path(request, monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", str(int(request.param == "native")))


def cloud(places, **arrays):
    data = vertex_set(places)
    add_arrays(data.GetPointData(), arrays)
    return data


def scattered(count=30, seed=0):
    """Some lie outside the box."""
    random = np.random.RandomState(seed)
    return random.uniform(-0.1, 1.1, (count, 3)) * SIDES, random.uniform(0, 3, count)


def volume(data, **settings):
    return run(SpaceTimeKDE(**BOX | settings), data).GetOutputDataObject(0)


def brute_force(image, places, mass, bandwidth, kernel="Epanechnikov", periodic=""):
    grid, total = coordinates(image), 0
    turns = range(-4, 5) if kernel == "Gaussian" else range(-1, 2)
    for shift in itertools.product(*(turns if axis in periodic else [0] for axis in "xyz")):
        u = (grid[:, None] - places - SIDES * shift) / bandwidth
        total = total + KERNELS[kernel](u, np.linalg.norm(u, axis=-1)) @ mass
    return total / bandwidth**3


def assert_close(image, expected, name="Density"):
    assert expected.max() > 0
    assert np.abs(array(image, name) - expected).max() <= 1e-5 * expected.max()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(
    ("periodic", "bandwidth", "counts"),
    [
        ("", 0.17, (27, 9, 50)),
        ("", 1.9, (7, 26, 5)),
        ("y", 0.21, (11, 49, 12)),
        ("xz", 0.33, (25, 6, 26)),
        ("xyz", 0.4, (9, 8, 7)),
    ],
)
def test_it_equals_brute_force(either_path, kernel, periodic, bandwidth, counts):
    places, mass = scattered()
    settings = {"spatial_bandwidth": bandwidth, "spatial_kernel": kernel, "periodic": periodic}
    image = volume(cloud(places, mass=mass), resolution=counts, **settings)
    assert image.GetDimensions() == counts
    assert_close(image, brute_force(image, places, mass, bandwidth, kernel, periodic))


def test_a_million_particles_at_one_place_lose_no_digits(either_path):
    places = np.tile(np.float32([0.31, 0.42, 0.53]), (1_000_000, 1))
    data = cloud(places, weight=np.full(len(places), 0.1))
    image = volume(data, spatial_bandwidth=0.15, resolution=9)
    assert_close(image, brute_force(image, places[:1].astype(float), np.array([1e5]), 0.15))


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_periodic_box_holds_all_the_mass(either_path, kernel):
    places, mass = scattered(300)
    is_bell = kernel == "Gaussian"
    settings = {"spatial_bandwidth": 0.06 if is_bell else 0.25, "spatial_kernel": kernel}
    image = volume(cloud(places, mass=mass), periodic="xyz", resolution=24, **settings)
    total = array(image, "Density").sum(dtype=float) * np.prod(image.GetSpacing())
    assert total == pytest.approx(mass.sum(), rel=1e-6 if is_bell else 3e-3)


def test_threads_do_not_change_a_bit(monkeypatch):
    places, mass = scattered(20_000)
    results = []
    for count in "15":
        monkeypatch.setenv("TOPOHOTSPOTS_THREADS", count)
        results.append(array(volume(cloud(places, mass=mass), resolution=70), "Density"))
    assert np.array_equal(*results)


def test_ranks_share_the_particles_and_the_layers():
    places, mass = scattered(90)
    settings = {"dimensions": 3, "resolution": 12}
    alone = run(SpaceTimeKDE(**settings), cloud(places, mass=mass)).GetOutputDataObject(0)
    whole = array(alone, "Density").reshape(12, -1)

    def piece(comm):
        own = slice(*(0, 0, 50, 90)[comm.rank : comm.rank + 2])
        kde = run(on(comm, SpaceTimeKDE, **settings), cloud(places[own], mass=mass[own]))
        image = kde.GetOutputDataObject(0)
        first, last = image.GetExtent()[4:]
        assert_close(image, whole[first : last + 1].ravel())
        return first, last

    assert on_threads(3, piece) == [(0, 4), (4, 8), (8, 11)]


@pytest.mark.parametrize(
    ("kernel", "periodic", "bandwidth", "layers", "ranks", "settings"),
    [
        ("Epanechnikov", "", 0.17, 50, 3, {"streaming": "On"}),
        ("Uniform", "z", 0.21, 31, 2, {"streaming": "On"}),
        ("Quartic", "xyz", 0.16, 26, 4, {"normalization": "Unit Range"}),
        ("Gaussian", "xyz", 0.4, 7, 3, {}),
        ("Linear", "", 1.9, 3, 4, {}),  # Two of the ranks hold no layer.
    ],
)
def test_each_rank_sums_its_slab_alone(
    either_path, monkeypatch, kernel, periodic, bandwidth, layers, ranks, settings
):
    monkeypatch.setattr(slabs, "_LEAST_AT_ONCE", 16)
    monkeypatch.setattr(slabs, "_POINTS_A_PARTICLE", 999)
    (places, mass), kinds = scattered(90), np.resize(["gas", "dust", "gas"], 90)
    settings = BOX | settings | {"spatial_kernel": kernel, "spatial_bandwidth": bandwidth}
    settings |= {"periodic": periodic, "resolution": (9, 8, layers), "by_category": True}
    alone = volume(cloud(places, mass=mass, type=kinds), **settings)

    def slab(comm):
        own = slice(comm.rank - 1, None, ranks - 1) if comm.rank else slice(0)
        data = cloud(places[own], mass=mass[own], type=kinds[own])
        image = run(on(comm, SpaceTimeKDE, **settings), data).GetOutputDataObject(0)
        return image if image.GetNumberOfPoints() else None

    images = list(filter(None, on_threads(ranks, slab)))
    assert len(images) == min(ranks, layers - 1)
    for name in ("Density", "Density_dust"):
        parts, wanted = [array(i, name).reshape(-1, 72) for i in images], array(alone, name)
        for lower, upper in itertools.pairwise(parts):
            np.testing.assert_array_equal(lower[-1], upper[0])
        found = np.concatenate([parts[0][:1], *(part[1:] for part in parts)]).ravel()
        assert np.abs(found - wanted).max() <= 1e-6 * wanted.max() > 0


def test_the_ranks_together_need_no_more_memory_than_one(monkeypatch):
    monkeypatch.setenv("TOPOHOTSPOTS_NATIVE", "0")
    settings = BOX | {"spatial_bandwidth": 0.02, "resolution": (40, 40, 400)}

    def peak(ranks):
        tracemalloc.start()
        on_threads(ranks, lambda c: run(on(c, SpaceTimeKDE, **settings), cloud(scattered()[0])))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4) < 1.3 * peak(1)


def test_categories_add_up():
    (places, mass), kinds = scattered(), np.resize(["gas", "dust", "gas"], 30)
    data = cloud(places, mass=mass, type=kinds)
    image = volume(data, spatial_bandwidth=0.3, resolution=9, by_category=True)
    for kind in ("gas", "dust"):
        expected = brute_force(image, places, mass * (kinds == kind), 0.3)
        assert_close(image, expected, f"Density_{kind}")


def test_events_with_times_are_smoothed_over_time(either_path):
    (places, mass), times = scattered(), np.random.RandomState(1).uniform(0, 9, 30)
    table = to_table(dict(zip("xyz", places.T)) | {"time": times, "weight": mass})
    timing = {"temporal_bandwidth": 2.5, "time_step": 1, "coordinates": "Planar"}
    kde = run(SpaceTimeKDE(**BOX, **timing, spatial_bandwidth=0.3, resolution=9), table)
    kde.UpdateTimeStep(4.0)
    weights = mass * np.maximum(1 - np.abs(times - 4) / 2.5, 0) / 2.5
    image = kde.GetOutputDataObject(0)
    assert_close(image, brute_force(image, places, weights, 0.3))


class Simulation(VTKPythonAlgorithmBase):
    """Its first step has no particles yet."""

    TIMES = 0.0, 0.5, 2.0

    def __init__(self):
        super().__init__(nInputPorts=0, outputType="vtkPolyData")

    def RequestInformation(self, request, ins, outs):
        outs.GetInformationObject(0).Set(Pipeline.TIME_STEPS(), self.TIMES, 3)
        outs.GetInformationObject(0).Set(Pipeline.TIME_RANGE(), [0, 2], 2)
        return 1

    def RequestData(self, request, ins, outs):
        step = self.TIMES.index(outs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP()))
        places, mass = scattered(30 * step, step)
        vtkPolyData.GetData(outs).ShallowCopy(cloud(places, mass=mass) if step else vtkPolyData())
        return 1


@pytest.mark.parametrize("streaming", ["Off", "On"])
def test_each_step_of_a_temporal_source_gets_its_volume(streaming):
    source = Simulation()
    kde = SpaceTimeKDE(**BOX, spatial_bandwidth=0.3, resolution=9, streaming=streaming)
    kde.SetInputConnection(source.GetOutputPort())
    kde.UpdateInformation()
    assert kde.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) == Simulation.TIMES
    assert kde.GetOutputInformation(0).Get(Pipeline.WHOLE_EXTENT()) == (0, 8) * 3
    kde.UpdateTimeStep(0.0)
    assert not array(kde.GetOutputDataObject(0), "Density").any()
    for step in (2, 1):
        kde.UpdateTimeStep(Simulation.TIMES[step])
        image = kde.GetOutputDataObject(0)
        assert_close(image, brute_force(image, *scattered(30 * step, step), 0.3))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"z_column": "(none)"}, "no z. Choose the z column"),
        ({"z_bounds": (2, 1)}, "enclose nothing"),
        ({"z_bounds": (50, 51), "spatial_bandwidth": 0.1}, "No point lies in the bounds"),
        ({"periodic": "y", "spatial_bandwidth": 0.5}, "more than half of the period"),
        ({"weight_column": "nothing"}, "All weights are 0"),
        ({"resolution": 100_000}, "Lower the resolution"),
        ({"grid_start": "3"}, "no times"),
        ({"streaming": "On"}, "Set the grid bounds, the z bounds and the spatial bandwidth"),
    ],
)
def test_bad_input_is_named(settings, words, vtk_log):
    kde = SpaceTimeKDE(**BOX | settings)
    kde.SetInputDataObject(cloud(scattered()[0], nothing=np.zeros(30)))
    kde.Update()
    assert words in the_error(kde, vtk_log)
