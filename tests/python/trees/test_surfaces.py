"""The surfaces of 3D hotspots, against the volumes of balls and of the tables."""

import numpy as np
import pytest
import pyvista

import topohotspots as th

CENTRES, RADII = np.array([[9.3, 10.1, 10.4], [27.2, 11, 9.6]]), np.array([5.2, 7])


def balls(places, centres=CENTRES):
    """It is 1/2 at the radii."""
    distances = np.linalg.norm(places[:, None] - centres, axis=2) / RADII
    return (0.5**distances**2).max(axis=1)


def image():
    return pyvista.ImageData(dimensions=(38, 22, 21))


def mirrored():
    axes = np.arange(38.0)[::-1], np.linspace(0, 1, 30) ** 1.2 * 21, np.arange(21.0)
    return pyvista.RectilinearGrid(*axes)


def turned():
    grid = pyvista.ImageData(dimensions=(22, 38, 21), origin=(0, 0, 0))
    grid.SetDirectionMatrix(0, 1, 0, 1, 0, 0, 0, 0, 1)
    return grid


def halves():
    return pyvista.MultiBlock(
        [
            pyvista.ImageData(dimensions=(n, 22, 21), origin=(x, 0, 0))
            for x, n in ((0, 28), (27, 11))
        ]
    )


MESHES = {
    "image": image,
    "mirrored": mirrored,
    "turned": turned,
    "curved": lambda: image().cast_to_structured_grid(),
    "tetrahedra": lambda: image().to_tetrahedra(),
    "blocks": halves,
}


def with_balls(data, on_cells=False, centres=CENTRES):
    for block in data if isinstance(data, pyvista.MultiBlock) else [data]:
        block.clear_data()
        places = block.cell_centers().points if on_cells else block.points
        (block.cell_data if on_cells else block.point_data)["T"] = balls(places, centres)
    return data


def enclosed(surfaces):
    """Each surface's volume, which is negative if its triangles face inwards. It must be closed."""
    triangles, volumes = surfaces.regular_faces, {}
    for id_ in np.unique(surfaces.cell_data["HotspotId"]):
        own = triangles[surfaces.cell_data["HotspotId"] == id_]
        sides = np.column_stack([own.ravel(), np.roll(own, 1, axis=1).ravel()])
        assert sorted(map(tuple, sides)) == sorted(map(tuple, sides[:, ::-1]))
        volumes[int(id_)] = np.linalg.det(surfaces.points[own]).sum() / 6
    return volumes


def assert_volumes(surfaces, table, column):
    volumes = enclosed(surfaces)
    assert sorted(volumes) == sorted(table["hotspot_id"])
    np.testing.assert_allclose([volumes[id_] for id_ in table["hotspot_id"]], table[column], 0.1)


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("mesh", MESHES)
def test_a_surface_is_the_ball_that_the_level_cuts_out(mesh, on_cells):
    field = with_balls(MESHES[mesh](), on_cells)
    found = th.segment_hotspots(field, method="superlevel", level=0.5, relative_threshold=False)
    assert_volumes(found.surfaces, found.hotspots, "area")
    np.testing.assert_allclose(sorted(enclosed(found.surfaces).values()), 4.19 * RADII**3, 0.07)
    distances = np.linalg.norm(found.surfaces.points[:, None] - CENTRES, axis=2) - RADII
    on_grid = mesh not in ("curved", "tetrahedra")
    assert np.abs(distances).min(axis=1).max() < (0.12 if on_grid or not on_cells else 0.6)


@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("mesh", ["image", "tetrahedra"])
@pytest.mark.parametrize("method", ["morse", "crowns_morse"])
def test_hotspots_that_touch_each_other_and_the_rim_are_closed(mesh, method, on_cells):
    field = with_balls(MESHES[mesh](), on_cells, np.array([[12, 3, 10], [25, 4, 10]]))
    height = {"crown_height": 0.7} if "crowns" in method else {}
    found = th.segment_hotspots(field, method=method, **height)
    assert len(found.hotspots) == 2
    assert_volumes(found.surfaces, found.hotspots, "area")


def test_lows_have_the_surfaces_of_the_negated_highs():
    field = with_balls(image())
    highs = th.segment_hotspots(field).surfaces
    field["T"] = 300 - field["T"]
    np.testing.assert_allclose(
        th.segment_hotspots(field, minima=True).surfaces.points, highs.points
    )


def test_a_mask_gives_a_smooth_ball():
    field = with_balls(image())
    field["T"] = (field["T"] >= 0.5) * 1.0
    found = th.segment_hotspots(field, method="superlevel")
    assert_volumes(found.surfaces, found.hotspots, "area")
    # Voxels would have half as much again, and plain marching cubes 8% more.
    assert found.surfaces.area == pytest.approx(4 * np.pi * (RADII**2).sum(), rel=0.045)


def test_the_fingers_have_their_tables_volumes(shared):
    tracks = th.track_hotspots(shared / "data/fields/fingers/fingers_*.vti", 0.5)
    table = tracks.features.query("step == 4")
    surfaces = tracks.surfaces(tracks.times[4])
    volumes, cell = enclosed(surfaces), np.prod(tracks.segmentation_at(tracks.times[4]).spacing)
    assert sorted(volumes) == sorted(table["hotspot_id"])
    large = table[table["size"] > 500 * cell]
    assert len(large)
    np.testing.assert_allclose([volumes[id_] for id_ in large["hotspot_id"]], large["size"], 0.1)
    colors = th.hotspot_colors(surfaces.cell_data["HotspotId"])
    np.testing.assert_array_equal(surfaces.cell_data["Color"], colors)


def test_a_flat_field_has_no_surfaces():
    flat = np.outer(np.hanning(9), np.hanning(9))
    assert th.segment_hotspots(flat).surfaces is None
    with pytest.raises(th.TopoHotspotsError, match="Use its outlines"):
        th.segment_hotspots(flat).plot("3d")
    with pytest.raises(th.TopoHotspotsError, match="Use its outlines"):
        th.track_hotspots(np.stack([flat] * 2)).surfaces(0)
