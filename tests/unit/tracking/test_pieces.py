"""A domain in pieces on several ranks gives what the whole data set gives."""

import pickle

import numpy as np
import pytest
from harness.amr import amr, random_levels
from harness.data import array
from harness.effort import examples
from harness.pieces import KINDS, from_zero, in_degrees, on_ball, piece, shared_out
from harness.ranks import on_threads
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.core.geo.frame import Frame
from topohotspots.core.grids.footprint import Footprint
from topohotspots.core.grids.series import Series
from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.core.support import TopoHotspotsError
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.blocks import leaves_of
from topohotspots.datasets.distributed_field import DistributedField
from topohotspots.datasets.merging import as_one
from topohotspots.datasets.series import VtkSteps
from topohotspots.io.inputs import FieldReading
from topohotspots.methods.topology.segments import METHODS, segment
from topohotspots.methods.topology.shared import tree_on
from topohotspots.methods.topology.tree import Simplified
from topohotspots.methods.tracking.across_meshes import StepParts, overlaps_by_position
from topohotspots.methods.tracking.levels import count_by_level

SEEDS, GRIDS = st.integers(0, 2**31), KINDS[:3]
GLOBE = FieldReading(geographic=True)
F = "f", None


def noise(seed, shape):
    """With ties and gaps in some."""
    random = np.random.default_rng(seed)
    values = np.round(random.random(shape), [1, 9][seed % 2])
    values[random.random(shape) < [0, 0, 0.1][seed % 3]] = np.nan
    return values


def measures(domain, block, level):
    """Each vertex's part at each step, the counts, and the parts' sizes and centres."""
    runs, counts = domain.parts(block, level)
    parts, count = runs.painted(block.size), counts.sum()
    inside = np.flatnonzero(parts >= 0)
    inside = inside[np.argsort(parts[inside], kind="stable")]
    places, mass = domain.masses(inside % max(len(domain), 1))
    sizes = domain.comm.sum(np.bincount(parts[inside], mass, count) * 1.0)
    mass = np.where(sizes[parts[inside]] > 0, mass, 1)
    centres = domain.space.centres(places, mass, parts[inside], count, domain.comm)[0]
    return parts.reshape(block.shape), counts, sizes, centres


def segments(domain, values, minima):
    tree = tree_on(domain, values, minima, name="f", frame=Frame())
    simple, level = Simplified(tree, 0.15), tree.field.values(0.6)
    ids = [segment(simple, method, level, 0.2).ids for method in METHODS]
    return np.array(ids), tree.field.points(tree.maximum)


def assert_alike(whole, cut, reading, seed, level=0.75, ranks=3):
    """``cut(comm)`` is a rank's part of ``whole``. Their SiteId arrays tell the vertices apart."""

    def work(comm, data):
        field = DistributedField(data, F, comm, reading)
        assert field.works_in_pieces
        domain, values = field.domain(), field.values()
        sites = DistributedField(data, ("SiteId", None), comm, reading).values()
        own = ~np.isnan(sites)
        parts, *tables = measures(domain, np.array([values, 1 - values]), level)
        ids, maxima = segments(domain, values, seed % 4 == 1)
        shares = np.random.default_rng(seed).uniform(-0.1, 1.1, (30, 3))
        places = domain.bounds[0] + shares * np.ptp(domain.bounds, axis=0)
        nearest = np.r_[sites + 1, 0].astype(float)[domain.nearest(places)]
        series = Series(np.zeros(1), domain, lambda _: values, Frame(), "f")
        counts = count_by_level(series, 1, np.median(tables[1])) if seed % 4 == 0 else None
        tables += [maxima, domain.bounds, comm.sum(nearest), comm.total(domain.weights.sum())]
        tables += [counts.counts, counts.covered] if counts else []
        if seed % 4 == 2:
            tables += Footprint(domain).rasters(values, parts[0])
        about = domain.dimension, round(domain.radius or 0, 9), field.description()
        return sites[own].astype(int), np.vstack([parts, ids])[:, own], tables, about

    sites, labels, tables, about = work(SERIAL, whole)
    seen = set()
    for found in on_threads(ranks, lambda comm: work(comm, cut(comm))):
        seen |= set(found[0])
        rows = np.argsort(sites)[np.searchsorted(np.sort(sites), found[0])]
        np.testing.assert_array_equal(found[1], labels[:, rows])
        for index, (ours, theirs) in enumerate(zip(found[2], tables)):
            np.testing.assert_allclose(ours, theirs, 1e-9, 1e-9, err_msg=f"table {index}")
        assert found[3] == about
    assert seen == set(sites)


def assert_grid_alike(values, kind, on_cells, reading, seed, change=lambda data: data, **options):
    def cut(comm):
        counted = from_zero if seed // 4 % 2 else lambda data: data
        return shared_out(values, kind, on_cells, seed, comm, lambda data: counted(change(data)))

    assert_alike(change(piece(values, kind, on_cells)), cut, reading, seed, **options)


@pytest.mark.parametrize("kind", KINDS)
@examples(4)
@given(SEEDS, st.sampled_from([(1, 9, 11), (5, 6, 7), (8, 1, 9)]), st.booleans())
def test_plain(kind, seed, shape, on_cells):
    assert_grid_alike(noise(seed, shape), kind, on_cells, FieldReading(), seed, ranks=1 + seed % 3)


@pytest.mark.parametrize("kind", GRIDS)
@examples(4)
@given(SEEDS, st.sampled_from(["x", "y", "xy", "z", "xz", "xyz"]), st.booleans())
def test_periodic(kind, seed, axes, on_cells):
    shape = (5, 6, 7) if "z" in axes else (1, 9, 11)
    level = 0.9 if "z" in axes else 0.7
    reading = FieldReading(periodic=axes)
    assert_grid_alike(noise(seed, shape), kind, on_cells, reading, seed, level=level)


@pytest.mark.parametrize("kind", KINDS)
@examples(4)
@given(SEEDS, st.sampled_from([1, 3]), st.booleans(), st.booleans(), st.booleans())
def test_degrees(kind, seed, layers, on_cells, closed, southwards):
    values = noise(seed, (1 if kind == "unstructured" else layers, 8, 12))
    # A map cannot tell which of a mesh's many points at a pole to show.
    change = in_degrees(values, on_cells, closed, southwards, 80 if kind == "unstructured" else 90)
    assert_grid_alike(values, kind, on_cells, GLOBE, seed, change)


@pytest.mark.parametrize("kind", ["structured", "unstructured"])
@examples(4)
@given(SEEDS, st.sampled_from([1, 3]), st.booleans(), st.sampled_from([0, 0.4]))
def test_a_ball(kind, seed, layers, on_cells, tilt):
    values = noise(seed, (1 if kind == "unstructured" else layers, 8, 12))
    change = on_ball(values, on_cells, tilt, kind == "structured")

    def cut(comm):
        return shared_out(values, kind, on_cells, seed, comm, change)

    assert_alike(change(piece(values, kind, on_cells)), cut, GLOBE, seed)


def parts_on_two_ranks(values, reading, change=lambda data: data):
    """Of cell data that is cut across y."""
    z, y, x = np.array(values.shape) * (np.array(values.shape) > 1)

    def work(comm):
        box = np.array([[0, comm.rank * y // 2, 0], [x, (comm.rank + 1) * y // 2, z]])
        field = DistributedField(change(piece(values, "image", True, box)), F, comm, reading)
        return measures(field.domain(), field.values()[None], 0.5)[1:], field.domain().space

    return on_threads(2, work)[1]


def test_a_feature_across_a_periodic_face_and_a_border_between_ranks():
    values = np.zeros((1, 8, 10))
    values[0, 3, -1] = values[0, 4, 0] = 1
    (counts, sizes, centres), _ = parts_on_two_ranks(values, FieldReading(periodic="x"))
    assert counts.tolist() == [1]
    np.testing.assert_allclose([*sizes, *centres[0]], [2 * 0.7 * 1.1, 1 / 3, -2.1 + 4 * 1.1, 0])


def test_opposite_corners_of_a_triply_periodic_box_touch():
    values = np.zeros((6, 8, 10))
    values[0, 0, 0] = values[-1, -1, -1] = 1
    (counts, _, centres), space = parts_on_two_ranks(values, FieldReading(periodic="xyz"))
    assert counts.tolist() == [1]
    np.testing.assert_allclose(centres[0], space.starts, atol=1e-12)
    assert parts_on_two_ranks(values, FieldReading(periodic="xy"))[0][0].tolist() == [2]


def test_the_antimeridian_and_a_pole():
    values = np.zeros((1, 8, 12))
    values[0, 3, 0] = values[0, 4, -1] = values[0, -1, 2] = values[0, -1, 8] = 1
    (counts, _, centres), _ = parts_on_two_ranks(values, GLOBE, in_degrees(values, True))
    assert counts.tolist() == [2]
    np.testing.assert_allclose(centres[:, :2], [[-180, 0], [0, 90]], atol=1e-9)


def with_sites(levels, rank=0, size=1):
    data, first = amr(levels, rank, size), np.cumsum([0, *(b[2].size for b in levels.blocks)])
    for block, start in zip(leaves_of(data), first[rank::size]):
        add_arrays(block.GetCellData(), {"SiteId": start + np.arange(block.GetNumberOfCells())})
    return data


LEVELS = given(SEEDS, st.sampled_from([(2, 2), (2, 4), (3, 2)]), st.sampled_from([1, 3, 7]))


@examples(8)
@LEVELS
def test_amr(seed, kind, ranks):
    levels = random_levels(seed, *kind)

    def cut(comm):
        return with_sites(levels, comm.rank, comm.size)

    assert_alike(as_one(cut(SERIAL)), cut, FieldReading(), seed, 0.6 + kind[0] / 10, ranks)


def amr_parts(levels, comm, merged=False):
    data = amr(levels, comm.rank, comm.size)
    field = DistributedField(as_one(data) if merged else data, F, comm)
    domain = field.domain()
    labels = domain.parts(field.values()[None], 0.75)[0].painted(len(domain)) + 1
    return field, StepParts(domain, labels, 0)


@examples(4)
@LEVELS
def test_amr_overlaps_are_those_on_the_finest_level(seed, kind, ranks):
    steps = [random_levels(seed + step, *kind) for step in range(2)]
    finest = []
    for levels in steps:
        field, parts = amr_parts(levels, SERIAL)
        blocks = leaves_of(field.labelled(parts.labels - 1))
        finest.append(levels.on_finest([array(block, "HotspotId") for block in blocks]).ravel())
    pairs, cells = np.unique(np.transpose(finest), axis=0, return_counts=True)
    pairs, cells = pairs[pairs.min(axis=1) >= 0], cells[pairs.min(axis=1) >= 0]
    room = cells * np.prod(steps[0].resampled().GetSpacing()[: kind[0]])

    def work(comm, merged=False):
        return overlaps_by_position(*(amr_parts(levels, comm, merged)[1] for levels in steps))

    for found in (*on_threads(ranks, work), work(SERIAL, merged=True)):
        np.testing.assert_array_equal(found[0], pairs)
        np.testing.assert_allclose(found[1], room, 1e-9)


def test_a_series_of_amr_blocks_has_the_mesh_of_each_step():
    steps = [random_levels(seed, 2, 2) for seed in (0, 0, 1)]

    def work(comm):
        data = [amr(levels, comm.rank, comm.size) for levels in steps]
        source = VtkSteps(data[0], np.arange(3.0), data.__getitem__, comm, in_blocks=True)
        series, integrals = source.read_as(FieldReading(any_mesh=True)).series(F), []
        for step in range(3):
            values = series.values(step)
            integrals.append(comm.total(np.nansum(values * series.domain_at(step).weights)))
        return integrals, [series.meshes.share_numbers(step, step + 1) for step in (0, 1)]

    wanted = [array(levels.resampled(), "f").mean() * 6 * 5 * 0.7 * 1.1 for levels in steps]
    for integrals, same in (*on_threads(3, work), work(SERIAL)):
        np.testing.assert_allclose(integrals, wanted)
        assert same == [True, False]


def test_a_covered_cell_gets_the_id_of_a_leaf_on_another_rank():
    levels = random_levels(3, 2, 2)

    def work(comm):
        field, parts = amr_parts(levels, comm)
        return leaves_of(field.labelled(parts.labels - 1, Twice=2.0 * parts.labels))

    _, parts = amr_parts(levels, SERIAL, merged=True)
    for blocks in on_threads(3, work):
        for block in blocks:
            cells = DistributedField(block, F).domain()
            leaves = parts.domain.nearest(cells.points(np.arange(len(cells))))
            np.testing.assert_array_equal(array(block, "HotspotId"), parts.labels[leaves] - 1)
            np.testing.assert_array_equal(array(block, "Twice"), 2 * parts.labels[leaves])


def test_amr_on_points_is_merged_on_one_rank_and_refused_on_more():
    def field(comm):
        data = amr(random_levels(1, 2, 2), comm.rank, comm.size)
        for block in leaves_of(data):
            add_arrays(block.GetPointData(), {"p": np.ones(block.GetNumberOfPoints())})
        return DistributedField(data, ("p", None), comm)

    alone = field(SERIAL)
    runs, counts = alone.domain().parts(alone.values()[None], 0.5)
    blocks = leaves_of(alone.labelled(runs.painted(len(alone.values()))))
    assert counts.tolist() == [1]
    assert [set(array(block, "HotspotId")) for block in blocks] == [{0}] * 6
    assert on_threads(2, lambda comm: field(comm).works_in_pieces) == [False] * 2
    with pytest.raises(TopoHotspotsError, match="Resample To Image"):
        on_threads(2, lambda comm: field(comm).domain())


@pytest.mark.parametrize("kinds", [("image", "rectilinear"), ("unstructured", "image")])
@examples(4)
@given(SEEDS, st.sampled_from([(1, 9, 11), (5, 6, 7)]), st.booleans())
def test_overlaps_between_two_meshes(kinds, seed, shape, on_cells):
    def work(comm):
        steps = []
        for step, kind in enumerate(kinds):
            values, sides = noise(seed + step, shape), (on_cells, True)
            data = piece(values, kind, sides[step])
            if comm.size > 1:
                data = shared_out(values, kind, sides[step], seed + step, comm)
            field = DistributedField(data, F, comm)
            labels, _ = (domain := field.domain()).components(field.values() >= 0.7)
            steps.append(StepParts(domain, labels, 100 * step))
        return overlaps_by_position(*steps)

    found, wanted = on_threads(3, work)[0], work(SERIAL)
    np.testing.assert_array_equal(found[0], wanted[0])
    np.testing.assert_allclose(found[1], wanted[1], 1e-9)


def test_the_steps_of_a_periodic_cube_in_pieces_repeat():
    values = noise(1, (4, 6, 8))

    def work(comm):
        data = shared_out(values, "image", False, 1, comm)
        steps = VtkSteps(data, np.zeros(0), [data].__getitem__, comm)
        return steps.read_as(FieldReading(periodic="x")).series(F, "Time").domain.space.periods

    np.testing.assert_allclose(on_threads(2, work), [[8 * 0.7, 0, 0]] * 2)


@pytest.mark.parametrize("case", ["periodic", "globe", "amr"])
def test_no_rank_is_sent_the_field(case):
    y, x = np.mgrid[:600, :600] / 60
    values = np.maximum(np.sin(x) * np.cos(y) - x / 500, 0)[None] + x / 1e4
    reading = {"periodic": FieldReading(periodic="xy"), "globe": GLOBE}.get(case)

    def work(comm):
        box = np.array([[0, 300 * comm.rank, 0], [600, 300 * comm.rank + 300, 0]])
        data = piece(values, "image", True, box)
        if case == "globe":
            data = in_degrees(values, True)(data)
        elif case == "amr":
            levels = random_levels(0, 2, 2)
            coarse, fine = values[:, ::2, ::2], values[:, 100:500, 100:500]
            levels.blocks = [(0, np.zeros(3, int), coarse), (0, np.array([300, 0, 0]), coarse)]
            levels.blocks += [(1, np.array([x, 100, 0]), fine) for x in (700, 100)]
            data = amr(levels, comm.rank, comm.size)
        sent, exchange = [], comm.all
        comm.all = lambda value: (sent.append(len(pickle.dumps(value))), exchange(value))[1]
        field = DistributedField(data, F, comm, reading)
        domain, own = field.domain(), field.values()
        parts, counts, *_ = measures(domain, own[None], 0.95)
        field.labelled(parts[0])
        assert counts[0] > 3
        return sum(sent) / own.nbytes

    assert max(on_threads(2, work)) < 0.05
