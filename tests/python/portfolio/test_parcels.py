"""Reading parcels, and downscaling layers to them."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import pyvista
import rasterio
import shapely

import topohotspots as th


def square(x, y=0, side=1000):
    return shapely.box(500_000 + x, 4e6 + y, 500_000 + x + side, 4e6 + y + side)


def write(path, shapes, crs=32633, to=None, **columns):
    table = geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)
    table.to_crs(to or crs).to_file(path)
    return path


def by_parcel(parcels, name):
    return parcels[name][np.unique(parcels["ParcelId"], return_index=True)[1]]


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp"])
def test_polygons_keep_their_ids_areas_and_borders(tmp_path, ending):
    holed = square(1000).difference(square(1200, 200, 500))
    parts = shapely.MultiPolygon([square(3000), square(5000)])
    columns = {"id": ["a", "007", "c"], "cost": [1, 2, 30], "owner": list("xyz")}
    file = write(tmp_path / f"p.{ending}", [square(0), holed, parts], to=4326, **columns)
    parcels = th.read_parcels(file)
    np.testing.assert_allclose(by_parcel(parcels, "area"), [1e6, 0.75e6, 2e6], rtol=2e-3)
    plan = th.plan_portfolio(parcels, 3)
    assert plan.selected == ["a", "007"]
    assert plan.boundary == pytest.approx(8000, rel=2e-3)
    plan.save(tmp_path)
    saved = geopandas.read_file(tmp_path / "portfolio.geojson").to_crs(32633)
    assert saved["id"].tolist() == ["a", "007"]
    assert saved.geometry[1].symmetric_difference(holed).area < 500
    assert th.plan_portfolio(tmp_path / "parcels.vtp", 3).selected == ["a", "007"]


def test_tasmania_agrees_with_an_overlay_of_its_cells(shared):
    folder, count = shared / "data/planning", 60
    parcels = th.read_parcels(folder / "tas_pu.gpkg.zip")
    rows = np.sort(np.random.RandomState(0).choice(1130, count, replace=False))
    some = parcels.extract_cells(np.isin(parcels["ParcelId"], rows))
    with rasterio.open(folder / "tas_features.tif") as raster:
        bands, names, grid = raster.read(masked=True), raster.descriptions, raster.transform
        shapes = geopandas.read_file(folder / "tas_pu.gpkg.zip").to_crs(raster.crs).geometry[rows]
    row, column = np.nonzero(~np.ma.getmaskarray(bands)[0])
    size, corner = [[grid.a], [grid.e]], [[grid.c], [grid.f]]
    cells = shapely.box(
        *(np.multiply(size, [column, row + 1]) + corner),
        *(np.multiply(size, [column + 1, row]) + corner),
    )
    parcel, cell = shapely.STRtree(cells).query(shapes.values, "intersects")
    share = (
        shapely.area(shapely.intersection(shapes.values[parcel], cells[cell])) / -grid.e / grid.a
    )
    sums = np.array([np.bincount(parcel, share * b[row, column][cell], count) for b in bands.data])
    covered = np.bincount(parcel, share, count)
    assert sums.max() > 20
    # A cell is 33 or 34 patches of 30 m wide, so the error falls with the patch size.
    for statistic, size, wanted, error in (
        ("sum", 30, sums, 0.2),
        ("sum", 10, sums, 0.2 / 3),
        ("mean", 30, sums / covered, 0.02),
    ):
        settings = {"statistic": statistic, "patch_size": size}
        own = th.downscale(some, rasters=[folder / "tas_features.tif"], **settings)
        np.testing.assert_allclose([by_parcel(own, n) for n in names], wanted, rtol=0, atol=error)


@pytest.mark.parametrize(
    ("statistic", "reduce"), [("mean", np.mean), ("min", np.min), ("max", np.max)]
)
def test_distances_and_rasters_in_other_systems(tmp_path, statistic, reduce):
    shapes = [square(0), square(2000, 1000), square(-3000, 500)]
    layers = {
        "roads": shapely.LineString([(499_000, 3_999_000), (504_000, 4_000_500)]),
        "lakes": square(500, 500, 2000),
        "towns": shapely.Point(497_400, 4_000_900),
    }
    files = [
        write(tmp_path / f"{name}.gpkg", [shape], to=system)
        for (name, shape), system in zip(layers.items(), (3857, 4326, 3035))
    ]
    longitudes = 14.9 + (np.arange(2000) + 0.5) * 1e-4
    place = rasterio.Affine(1e-4, 0, 14.9, 0, -1, 37)
    profile = {"width": 2000, "height": 1, "count": 1, "dtype": "float64", "transform": place}
    with rasterio.open(tmp_path / "east.tif", "w", crs="EPSG:4326", **profile) as raster:
        raster.write(longitudes[None, None])
    parcels = write(tmp_path / "parcels.shp", shapes, cost=[1, 2, 3])
    found = th.downscale(
        parcels, distance_to=files, rasters=[tmp_path / "east.tif"], statistic=statistic
    )
    offsets = np.mgrid[15:1000:20, 15:1000:20].reshape(2, -1).T - 5
    for row, shape in enumerate(shapes):
        probes = geopandas.GeoSeries(shapely.points(offsets + shape.bounds[:2]), crs=32633)
        for name, layer in layers.items():
            wanted = reduce(probes.distance(layer))
            assert found[f"to_{name}"][row] == pytest.approx(wanted, abs=30), name
        assert found["east"][row] == pytest.approx(reduce(probes.to_crs(4326).x), abs=4e-4)


def test_a_density_is_a_layer_whose_sum_counts_the_events():
    parcels = th.simulated_parcels(across=10)
    events = pyvista.PolyData(np.array([[3000.0, 3000, 0]] * 3 + [[7000, 6000, 0]]))
    density = th.space_time_kde(events, 900, mode="all_time", resolution=200)
    found = th.downscale(parcels, field=density, statistic="sum")
    west = found.cell_centers().points[:, 0] < 5000
    assert found["Density"][west].sum() == pytest.approx(0.75, rel=0.02)
    assert found["Density"].sum() == pytest.approx(1, rel=0.02)


def test_raster_cells_are_parcels(shared):
    parcels = th.read_parcels(shared / "data/planning/salt_pu.tif")
    with rasterio.open(shared / "data/planning/salt_pu.tif") as raster:
        costs = raster.read(1, masked=True).compressed()
    assert parcels.n_cells == 19_794
    np.testing.assert_allclose(parcels["cost"], costs[~np.isnan(costs)])
    np.testing.assert_allclose(parcels["area"], 1e4, rtol=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,cost\n1,2\n1,3\n", "same id more than once: '1'"),
        ("id,cost\n1,2\n,3\n", "1 parcels of .* have no id"),
        ("id,cost\n1,2\n2,-3\n", "negative cost: '2'"),
        ("id,price\n1,2\n2,3\n", "no attribute 'cost'. Choose from: 'price'"),
        ("id,cost\n1,2\n2,3,4\n3,1\n", "more fields than the header"),
        ("id,cost\n1,2\n2,3\nTotal,5\n", "ends with a row of totals"),
        ("id,owner\n1,a\n2,b\n", "no column of numbers"),
        ("id,cost,locked_in,locked_out\n1,2,true,true\n2,1,no,no\n", "locked out too: '1'"),
        ("id,cost,locked_in\n1,,1\n2,1,0\n3,1,0\n", "locked in, but without a value"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "parcels.csv").write_text(text)
    with pytest.raises(th.TopoHotspotsError, match=message):
        th.plan_portfolio(tmp_path / "parcels.csv", 5)


def test_parcels_without_a_value_are_counted_and_left_out():
    table = pd.DataFrame({"id": list("abcd"), "cost": [1, None, 1, 1], "birds": [1, 1, None, 1]})
    with pytest.warns(th.TopoHotspotsWarning) as caught:
        assert th.plan_portfolio(table, 9, prefer_high="birds").selected == ["a", "d"]
    assert [str(warning.message) for warning in caught] == [
        "Skipped 1 parcels that lack a value which the screening needs: 'c'.",
        "Skipped 1 parcels that lack a value which the plan needs: 'b'.",
    ]


def test_invalid_polygons_are_counted_and_left_out(tmp_path):
    rings = {
        "fine": [[0, 0], [1, 0], [1, 1], [0, 0]],
        "bow": [[2, 0], [3, 1], [3, 0], [2, 2], [2, 0]],
        "flat": [[4, 0], [5, 0], [4, 0]],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"id": name, "cost": 1},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }
        for name, ring in rings.items()
    ]
    features.append({"type": "Feature", "properties": {"id": "none", "cost": 1}, "geometry": None})
    file = tmp_path / "parcels.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.warns(th.TopoHotspotsWarning, match="Skipped 3 of 4 parcels.*bow"):
        assert th.read_parcels(file)["Id"].tolist() == ["fine"]
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features[1:]}))
    with pytest.raises(th.TopoHotspotsError, match=r"All polygons of .* are broken"):
        th.read_parcels(file)


def test_a_layer_elsewhere_or_twice_is_refused(shared):
    folder = shared / "data/planning"
    with pytest.raises(th.TopoHotspotsError, match="outside the parcels"):
        th.downscale(folder / "salt_pu.tif", rasters=[folder / "tas_features.tif"], patch_size=100)
    with pytest.raises(th.TopoHotspotsError, match="Set a prefix"):
        th.downscale(folder / "salt_pu.tif", rasters=[folder / "salt_pu.tif"] * 2, patch_size=100)
