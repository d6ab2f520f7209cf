"""Bounds, surface areas and principal axes, against known bodies and brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from harness.amr import amr, random_levels
from harness.data import array, run
from harness.pieces import KINDS, ORIGIN, SPACING, boxes, cell_counts, composite, piece
from harness.ranks import on_threads
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkExtractCells
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from topohotspots.core.grids.amr import BoxLevels, Leaves
from topohotspots.core.grids.domain import HEXAHEDRON, Image
from topohotspots.core.grids.periodic import PeriodicGrid
from topohotspots.core.grids.runs import NO_RUNS, Runs
from topohotspots.core.grids.sphere.cells import layers_of
from topohotspots.core.grids.sphere.regular import RegularGrid
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.distributed_field import DistributedField
from topohotspots.datasets.domains import coordinates, domain_of
from topohotspots.datasets.numbering import numbered_domain
from topohotspots.drawing.to_vtk import point_set
from topohotspots.io.inputs import FieldReading
from topohotspots.methods.shapes.measures import shape_table
from topohotspots.native.library import SWITCH, available

BOUNDS = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"]
AXES = ["major_axis", "middle_axis", "minor_axis"]
WAY = ["major_x", "major_y", "major_z"]
on_either = pytest.mark.parametrize("on_cells", [False, True], ids=["points", "cells"])


def table_of(domain, parts, count=None):
    parts = np.ravel(parts).astype(np.int64)
    return shape_table(domain, domain.runs_of(parts), parts.max() + 1 if count is None else count)


def rows(table, names):
    return np.column_stack([table[name] for name in names])


def assert_alike(found, wanted):
    assert list(found) == list(wanted)
    for name in wanted:
        np.testing.assert_allclose(found[name], wanted[name], 1e-9, 1e-9, err_msg=name)


def turn(seed):
    matrix = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    return matrix * np.linalg.det(matrix)


def scattered(seed, shape=(7, 6, 8)):
    """Parts that lie side by side, some of them small, and one without any vertex."""
    random = np.random.default_rng(seed)
    parts = random.integers(-2, 6, np.add(shape, 2) // 3).repeat(3, 0).repeat(3, 1).repeat(3, 2)
    parts = parts[tuple(map(slice, shape))]
    parts = np.where(random.random(shape) < 0.15, random.integers(-1, 12, shape), parts)
    return np.where(parts == 3, -1, parts).clip(-1)


def body(places, name, widths, axes):
    """Which places lie in a box or an ellipsoid about the origin, and its area."""
    along, (a, b, c) = places @ axes / widths * 2, np.divide(widths, 2)
    if name == "box":
        return (np.abs(along) < 1).all(axis=1), 8 * (a * b + b * c + a * c)
    z, angle = np.meshgrid((np.arange(200) + 0.5) / 200, (np.arange(200) + 0.5) / 400 * np.pi)
    ring = (1 - z**2) * ((b * c * np.cos(angle)) ** 2 + (a * c * np.sin(angle)) ** 2)
    return (along**2).sum(axis=1) < 1, 4 * np.pi * np.sqrt(ring + (a * b * z) ** 2).mean()


def cube_of(kind, on_cells, n=26):
    """A mesh about the origin, whose cells are about 1 wide."""
    if kind == "stretched":
        return replace(
            cube_of("image", on_cells), shape=(n, 2 * n, 4 * n), spacing=np.array([0.25, 0.5, 1])
        )
    if kind == "image":
        return Image((n,) * 3, np.full(3, 0.5 - n / 2), np.ones(3), cell_axes=(on_cells,) * 3)
    data = piece(np.zeros((n,) * 3), "structured" if kind == "curved" else "unstructured", False)
    places = (coordinates(data) - ORIGIN) / SPACING - n / 2 + 0.5
    places += 0.4 * np.sin(places[:, [1, 2, 0]] / 4)
    if kind == "tetrahedra":
        data = run(vtkDataSetTriangleFilter(), data).GetOutput()
        places += np.random.default_rng(0).uniform(-0.15, 0.15, places.shape)
    data.SetPoints(point_set(places).GetPoints())
    return domain_of(data, on_cells, triangles=False)


@on_either
@pytest.mark.parametrize(
    ("kind", "error"), [("image", 0.05), ("stretched", 0.05), ("curved", 0.05), ("tetrahedra", 0.1)]
)
def test_known_bodies(kind, error, on_cells):
    domain = cube_of(kind, on_cells)
    places = domain.points(np.arange(len(domain))) - (0.13, 0.29, -0.21)
    for name, widths, axes in [
        ("ellipsoid", (11, 11, 11), np.eye(3)),
        ("ellipsoid", (22, 14, 10), turn(1)),
        ("box", (16, 12, 10), np.eye(3)),
        ("box", (16, 12, 10), turn(2)),
    ]:
        inside, area = body(places, name, widths, axes)
        table = table_of(domain, inside - 1)
        assert table["surface_area"] == pytest.approx([area], rel=error)
        stretch = np.sqrt(5 / 3) if name == "box" else 1
        np.testing.assert_allclose(rows(table, AXES)[0], stretch * np.array(widths), 0.04)
        reach = np.linalg.norm(axes * widths, 1 if name == "box" else 2, axis=1) / 2
        np.testing.assert_allclose(rows(table, BOUNDS)[0], np.outer(reach, [-1, 1]).ravel(), 0, 1.5)
        assert widths[0] == widths[1] or abs(rows(table, WAY)[0] @ axes[:, 0]) > 0.995


@on_either
def test_moments_and_bounds_equal_those_of_sample_points(on_cells):
    parts, spacing = scattered(0), np.array([0.7, -1.1, 1.3])
    domain = Image(parts.shape, np.array([1e4, 2, 3]), spacing, turn(3), (on_cells,) * 3)
    table = table_of(domain, parts)
    corners = np.array(list(itertools.product((-1, 1), repeat=3)))
    for part in set(parts.ravel()) - {-1}:
        index = np.argwhere(parts == part)[:, None, ::-1]
        ends = (-1, 99) if on_cells else (0, np.array(parts.shape[::-1]) - 1)
        low, high = np.clip(index - 0.5, *ends), np.clip(index + 0.5, *ends)
        # Two Gauss points along each axis give second moments exactly.
        samples, outline = (
            domain.at_index(((low + high) / 2 + corners * (high - low) * far).reshape(-1, 3))
            for far in (12**-0.5, 0.5)
        )
        weights = (high - low).prod(axis=2).repeat(8)
        squares, vectors = np.linalg.eigh(np.cov(samples.T, aweights=weights, bias=True))
        np.testing.assert_allclose(rows(table, AXES)[part], np.sqrt(20 * squares[::-1]), 1e-9)
        way = vectors[:, 2] * np.sign(vectors[0, 2])
        np.testing.assert_allclose(rows(table, WAY)[part], way, 0, 1e-9)
        bounds = np.column_stack([outline.min(axis=0), outline.max(axis=0)]).ravel()
        np.testing.assert_allclose(rows(table, BOUNDS)[part], bounds, 0, 1e-9)
    assert np.isnan(rows(table, table)[3]).all()


def test_a_cube_has_no_direction_and_no_parts_have_all_columns():
    domain = Image((5, 5, 5), np.zeros(3), np.full(3, 0.3), turn(0))
    table = table_of(domain, np.zeros(125))
    assert table["surface_area"] == pytest.approx([6 * 1.2**2])
    assert np.isnan(rows(table, WAY)).all()
    empty = shape_table(domain, NO_RUNS, 0)
    assert list(empty) == list(table) == [*BOUNDS, "surface_area", *AXES, *WAY]
    assert all(own.shape == (0,) and own.dtype == np.float64 for own in empty.values())
    assert np.isnan(rows(shape_table(domain, NO_RUNS, 2), table)).all()


@on_either
def test_a_neighbour_does_not_change_a_part(on_cells):
    parts = scattered(1)
    domain = domain_of(piece(parts, "image", on_cells), on_cells)
    table = table_of(domain, parts)
    for part in (0, 4, 9):
        alone = table_of(domain, (parts == part) - 1)
        assert_alike(alone, {name: own[[part]] for name, own in table.items()})


def as_polyhedra(data, every):
    """With some cells given by their faces, which turn either way."""
    mesh = vtkUnstructuredGrid()
    mesh.SetPoints(data.GetPoints())
    for index in range(data.GetNumberOfCells()):
        cell = data.GetCell(index)
        if index % every:
            mesh.InsertNextCell(cell.GetCellType(), cell.GetPointIds())
            continue
        ids = vtkIdList()
        ids.InsertNextId(cell.GetNumberOfFaces())
        for number in range(cell.GetNumberOfFaces()):
            face = cell.GetFace(number)
            points = [face.GetPointId(at) for at in range(face.GetNumberOfPoints())]
            points = [points[at] for at in (0, 1, 3, 2)] if face.IsA("vtkPixel") else points
            for value in (len(points), *points[:: 1 - 2 * (number % 3 == 0)]):
                ids.InsertNextId(value)
        mesh.InsertNextCell(42, ids)
    return mesh


@on_either
@pytest.mark.parametrize("kind", KINDS)
def test_a_grid_and_its_cells_as_a_mesh_agree(kind, on_cells):
    parts = scattered(2)
    data = piece(parts, kind, on_cells)
    wanted = table_of(domain_of(data, on_cells), parts)
    mesh = run(vtkAppendFilter(), data).GetOutput()
    mesh.SetPoints(point_set(coordinates(data)).GetPoints())  # In double precision.
    for own in (mesh, as_polyhedra(mesh, 3)):
        assert_alike(table_of(domain_of(own, on_cells), parts), wanted)


@on_either
@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_equal_their_twins(seed, on_cells, monkeypatch):
    parts = scattered(seed, [(7, 6, 8), (2, 9, 2), (3, 2, 70), (90, 2, 90)][seed])
    parts = parts.clip(0, 0) if seed == 3 else parts
    domain = domain_of(piece(parts, KINDS[seed % 2], on_cells), on_cells)
    found = table_of(domain, parts)
    monkeypatch.setenv(SWITCH, "0")
    assert_alike(found, table_of(domain, parts))


@pytest.mark.skipif(not available(), reason="No library was compiled.")
@pytest.mark.parametrize("run", [(3, 2, 0), (63, 2, 0), (64, 1, 0), (-1, 1, 0), (0, 1, 1)])
def test_the_kernels_refuse_a_run_that_leaves_its_row_or_has_no_part(run):
    with pytest.raises(ValueError, match="refused"):
        shape_table(Image((4, 4, 4), np.zeros(3), np.ones(3)), Runs(*np.array(run)[:, None]), 1)


@on_either
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_pieces_give_the_table_of_the_whole(ranks, kind, on_cells):
    parts = scattered(ranks)
    wanted = table_of(domain_of(piece(parts, kind, on_cells), on_cells), parts, 12)
    cut = boxes(cell_counts(parts, on_cells), ranks)
    holders = np.random.default_rng(0).integers(ranks == 3, ranks, len(cut))

    def tables(comm):
        own = [
            piece(parts, kind, on_cells, box) for box, at in zip(cut, holders) if at == comm.rank
        ]
        values = np.concatenate([[], *(array(block, "f") for block in own)])
        pieces = DistributedField(composite(own), ("f", ""), comm).domain()
        return [table_of(d, values, 12) for d in (pieces, numbered_domain(own, on_cells, comm))]

    for found in itertools.chain(*on_threads(ranks, tables)):
        assert_alike(found, wanted)


@on_either
@pytest.mark.parametrize("kind", ["image", "structured"])
def test_a_body_keeps_its_shape_across_seams(kind, on_cells):
    plain = domain_of(piece(np.zeros((20, 20, 20)), kind, on_cells), on_cells)
    domain, index = PeriodicGrid(plain, "xyz", on_cells), np.argwhere(np.ones((20, 20, 20)))
    parts = body(index - 9.3, "ellipsoid", (16, 12, 9), turn(4))[0].reshape(20, 20, 20) - 1
    wanted, found = table_of(plain, parts), table_of(domain, np.roll(parts, (7, 9, 13), (0, 1, 2)))
    for name, shift in zip(BOUNDS, np.repeat(SPACING * (-7, 9, 7), 2)):
        wanted[name] += shift
    if kind == "image" or on_cells:
        assert_alike(found, wanted)
    np.testing.assert_allclose(rows(found, found), rows(wanted, wanted), 0.05, 0.02)


@on_either
def test_a_layer_that_closes_on_itself_has_two_sides(on_cells):
    parts = np.full((8, 6, 5), -1)
    parts[2:5] = 0
    domain = PeriodicGrid(domain_of(piece(parts, "image", on_cells), on_cells), "xy", on_cells)
    table, (x, y, _) = table_of(domain, parts), SPACING * (5, 6, 0)
    assert table["surface_area"] == pytest.approx([2 * x * y])
    assert table["x_min"] == pytest.approx([domain.space.starts[0]])
    assert table["y_max"] - table["y_min"] == pytest.approx([y])


def refined(on_cells):
    """Cells 1 wide, with two finer levels that end within the bodies; some touch the coarsest."""
    ends = [(-9, -9, -9, 9, 9, 9, 1), (-2, -7, -7, 7, 7, 3, 0.5), (-2, 0, -6, 3, 6, 1, 0.25)]
    return Leaves(BoxLevels(np.array([[e[:3], e[3:6], [e[6]] * 3] for e in ends])), on_cells, False)


@on_either
def test_bodies_across_levels(on_cells):
    domain = refined(on_cells)
    places = domain.points(np.arange(len(domain)))
    for name, widths in [("ellipsoid", (11, 11, 11)), ("box", (12, 10, 10))]:
        inside, area = body(places - 0.13, name, widths, turn(2))
        table = table_of(domain, inside - 1)
        assert table["surface_area"] == pytest.approx([area], rel=0.05)
        stretch = np.sqrt(5 / 3) if name == "box" else 1
        np.testing.assert_allclose(rows(table, AXES)[0], stretch * np.array(widths), 0.04)
    whole = table_of(domain, np.zeros(len(domain)))
    assert whole["surface_area"] == pytest.approx([6 * 18**2], rel=1e-3)
    np.testing.assert_allclose(
        rows(whole, BOUNDS + AXES)[0], [-9, 9] * 3 + [18 * (5 / 3) ** 0.5] * 3
    )


def test_on_the_sphere_there_are_only_bounds():
    longitude, latitude = np.float32(np.arange(-180, 180, 7.2)), np.arange(-60.0, 61, 10)
    domain = RegularGrid(longitude, latitude, layers_of(np.array([850.0, 500, 200]), False))
    parts = np.full(domain.shape, -1)
    parts[:2, 2:5, :2] = parts[:2, 3, -4:] = 0
    parts[2, 8] = 1
    table = table_of(domain, parts)
    wanted = [[151.2, 187.2, -40, -20, 500, 850], [-180, 172.8, 20, 20, 200, 200]]
    np.testing.assert_allclose(rows(table, BOUNDS), wanted, 1e-6)
    assert np.isnan(rows(table, ["surface_area", *AXES, *WAY])).all()


@on_either
@pytest.mark.parametrize("inverted", [False, True])
def test_mixed_cells_that_fill_a_cube(inverted, on_cells):
    """A hexahedron, and a cube of two wedges and one of six pyramids on either side of it."""
    places = [*(at[::-1] for at in itertools.product((0, 1), (0, 1), range(4))), (2.5, 0.5, 0.5)]
    mesh = vtkUnstructuredGrid()
    mesh.SetPoints(point_set(np.array(places) * (1, 1, 1 - 2 * inverted)).GetPoints())
    cube = np.array([0, 1, 5, 4, 8, 9, 13, 12])
    cells = [(13, cube[[0, 1, 2, 4, 5, 6]]), (13, cube[[0, 2, 3, 4, 6, 7]]), (12, cube + 1)]
    cells += [(14, [*cube[list(face)] + 2, 16]) for face in HEXAHEDRON] + [(5, [0, 1, 5])]
    for kind, corners in cells:
        mesh.InsertNextCell(kind, len(corners), list(map(int, corners)))
    domain = domain_of(mesh, on_cells)
    table = table_of(domain, np.zeros(len(domain)))
    np.testing.assert_allclose(rows(table, BOUNDS)[0], [0, 3, 0, 1, -inverted, 1 - inverted])
    np.testing.assert_allclose(rows(table, WAY)[0], [1, 0, 0], 0, 0.02)
    assert table["major_axis"] == pytest.approx([3 * np.sqrt(5 / 3)], rel=0.03)
    # With cell data, each edge is cut across: eight corners, and eight points on the long edges.
    cut = 8 * np.sqrt(3) / 4 + 8 * np.sqrt(0.5)
    assert table["surface_area"] == pytest.approx(
        [cut if on_cells else 14], rel=0.02 if on_cells else 1e-9
    )


@on_either
def test_tetrahedra_in_any_pieces(on_cells):
    mesh = run(vtkDataSetTriangleFilter(), piece(scattered(5), "structured", False)).GetOutput()
    random, count = np.random.default_rng(0), mesh.GetNumberOfCells()
    if on_cells:
        mesh.GetPointData().Initialize()
        add_arrays(
            mesh.GetCellData(), {"f": random.integers(-1, 4, count // 9 + 1).repeat(9)[:count]}
        )
    mesh.GetPointData().RemoveArray("SiteId")
    holders, blocks = random.integers(0, 3, count), []
    for rank in range(3):
        chosen = vtkExtractCells()
        for cell in np.flatnonzero(holders == rank).tolist():
            chosen.AddCellRange(cell, cell)
        blocks.append(run(chosen, mesh).GetOutput())

    def table(comm):
        own = blocks[comm.rank]
        pieces = DistributedField(own, ("f", ""), comm).domain()
        found = table_of(numbered_domain([own], on_cells, comm), array(own, "f"), 12)
        assert_alike(table_of(pieces, array(own, "f"), 12), found)
        return found

    for found in on_threads(3, table):
        assert_alike(found, table_of(domain_of(mesh, on_cells), array(mesh, "f"), 12))


@on_either
@pytest.mark.parametrize(
    ("kind", "reading"),
    [*((kind, FieldReading(periodic="xz")) for kind in KINDS[:3]), ("image", FieldReading(True))],
)
def test_pieces_with_seams(kind, reading, on_cells):
    parts = np.roll(scattered(6), (1, 2), (0, 2))
    whole = DistributedField(piece(parts, kind, on_cells), ("f", ""), reading=reading).domain()
    cut = boxes(cell_counts(parts, on_cells), 1)

    def table(comm):
        own = [piece(parts, kind, on_cells, box) for box in cut[comm.rank :: 2] if comm.rank < 2]
        field = DistributedField(composite(own), ("f", ""), comm, reading)
        return table_of(field.domain(), field.values(), 12)

    for found in on_threads(3, table):
        assert_alike(found, table_of(whole, parts, 12))


@pytest.mark.parametrize(("ratio", "ranks"), [(2, 1), (2, 3), (3, 2)])
def test_levels_in_pieces(ratio, ranks):
    levels = random_levels(ranks, 3, ratio)

    def table(domain):
        x, y, z = domain.points(np.arange(len(domain))).T
        parts = np.floor(2.5 * np.sin(1.3 * x + y) + np.cos(3 * z)).clip(-1)
        return table_of(domain, np.where(domain.weights > 0, parts, -1), 4)

    def in_pieces(comm):
        return table(DistributedField(amr(levels, comm.rank, ranks), ("f", ""), comm).domain())

    ends = [
        ORIGIN * [[1], [1], [0]]
        + np.array([low, low + own.shape[::-1], [1] * 3]) * SPACING / ratio**level
        for level, low, own in levels.blocks
    ]
    for found in on_threads(ranks, in_pieces):
        assert_alike(found, table(Leaves(BoxLevels(np.array(ends)), True, False)))
