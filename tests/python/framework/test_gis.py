"""GeoJSON and GeoTIFF, as Shapely, pyproj and rasterio read them."""

import json

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from harness.effort import examples
from hypothesis import given
from hypothesis import strategies as st

import topohotspots as th
from topohotspots.core.geo.projection import Projection
from topohotspots.core.geo.rings import in_degrees, oriented

EARTH = pyproj.Geod(ellps="WGS84")
PLACES = {"Fiji": (180, -17), "north pole": (30, 90), "south pole": (0, -89.8), "Paris": (2, 49)}


def cloud(longitude, latitude, count=600, spread=30e3):
    random = np.random.default_rng(0)
    start = np.full(count, longitude), np.full(count, latitude)
    lon, lat, _ = EARTH.fwd(*start, random.uniform(0, 360, count), random.rayleigh(spread, count))
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 12, count), "D")
    return pd.DataFrame({"longitude": lon, "latitude": lat, "date": dates})


def checked(geometry):
    shape = shapely.geometry.shape(geometry)
    assert shape.is_valid, shapely.is_valid_reason(shape)
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    for part in shape.geoms:
        assert part.exterior.is_ccw
        assert not any(hole.is_ccw for hole in part.interiors)
    return shape


def true_area(shape):
    return sum(abs(EARTH.geometry_area_perimeter(p.segmentize(0.2))[0]) for p in shape.geoms)


@examples(60)
@given(
    st.integers(0, 2**31),
    st.sampled_from([(179.9, 10), (-179.5, -60), (40, 89.9), (-170, -89), (0, 0)]),
)
def test_a_cut_outline_is_valid_and_keeps_its_area(seed, centre):
    random = np.random.default_rng(seed)
    blobs = shapely.buffer(shapely.points(random.normal(0, 1.5e5, (25, 2))), 6e4, quad_segs=4)
    for blob in shapely.get_parts(shapely.union_all(blobs)):
        rings = [np.array(ring.coords) for ring in (blob.exterior, *blob.interiors)]
        parts = in_degrees(oriented(rings), Projection(*centre))
        shape = checked({"type": "MultiPolygon", "coordinates": parts})
        assert true_area(shape) == pytest.approx(blob.area, rel=0.01)


@pytest.mark.parametrize("place", PLACES)
def test_every_written_outline_follows_the_rfc(place, tmp_path):
    table = cloud(*PLACES[place])
    sudden = cloud(*PLACES[place], 60, 3e3).assign(date=table["date"].max())
    field = th.space_time_kde(table, "30km", mode="all_time")
    parts = th.segment_hotspots(field, crown_height=0.6)
    results = (
        parts,
        th.find_hotspots(pd.concat([table, sudden]), replicates=19, spatial_bandwidth="12km"),
        th.track_hotspots(th.space_time_kde(table, "30km", 4, resolution=48)),
        th.aggregate_events(table, distance="6km"),
    )
    for index, result in enumerate(results):
        result.save(tmp_path / str(index), formats=[])
    files = list(tmp_path.glob("*/*.geojson"))
    assert len(files) == 6
    for file in files:
        features = json.loads(file.read_text())["features"]
        assert [checked(f["geometry"]) for f in features if f["geometry"]], file.name
    shape = checked(parts.__geo_interface__["features"][0]["geometry"])
    assert true_area(shape) == pytest.approx(parts.hotspots["area"][0], rel=0.03)
    assert shape.covers(shapely.Point(*np.clip(PLACES[place], [-179.99, -89.99], [179.99, 89.99])))


@pytest.mark.filterwarnings("ignore:.*lie in no region")
def test_districts_wind_counter_clockwise(shared):
    table = pd.read_csv(shared / "data/events/chicago_assaults.csv.gz")[::20]
    groups = th.aggregate_events(table, regions=shared / "data/regions/chicago_districts.geojson")
    assert len([checked(f["geometry"]) for f in groups.__geo_interface__["features"]]) > 20


def test_tracked_outlines_have_a_time_that_a_gis_can_play():
    tracks = th.track_hotspots(th.space_time_kde(cloud(2, 49), "40km", 4, resolution=48))
    features = tracks.__geo_interface__["features"]
    assert [feature["properties"] for feature in features[:2]] == [
        {
            "hotspot_id": 0,
            "start": f"2020-01-0{day}T00:00:00",
            "end": f"2020-01-0{day + 1}T00:00:00",
        }
        for day in (1, 2)
    ]
    areas = [true_area(checked(feature["geometry"])) for feature in features]
    np.testing.assert_allclose(areas, tracks.graph["Size"], rtol=0.05)


@pytest.mark.parametrize("place", PLACES)
def test_a_geotiff_has_its_peak_at_the_right_place(place, tmp_path):
    longitude, latitude, _ = EARTH.fwd(*PLACES[place], 40, 50e3)
    table = pd.concat([cloud(*PLACES[place]), cloud(longitude, latitude, 300, 1)])
    parts = th.segment_hotspots(th.space_time_kde(table, "8km", mode="all_time", resolution=200))
    parts.save(tmp_path, formats=[])
    with (
        rasterio.open(tmp_path / "density.tif") as file,
        rasterio.open(tmp_path / "hotspots.tif") as ids,
    ):
        peak = np.unravel_index(file.read(1).argmax(), file.shape)
        to_degrees = pyproj.Transformer.from_crs(file.crs, 4326, always_xy=True)
        off = EARTH.inv(*to_degrees.transform(*file.xy(*peak)), longitude, latitude)[2]
        assert off < 0.72 * max(file.res)
        assert (ids.read(1)[peak], ids.nodata) == (0, -1)
        assert file.read(1).max() == parts.segmentation["Density"].max()


def test_a_cube_gets_a_band_for_each_date_and_bad_input_an_error(tmp_path):
    cube = th.space_time_kde(cloud(2, 49), "40km", 4, resolution=(20, 30))
    th.write_geotiff(cube, tmp_path / "cube.tif")
    with rasterio.open(tmp_path / "cube.tif") as file:
        assert file.descriptions[:2] == ("2020-01-01", "2020-01-02")
        np.testing.assert_array_equal(file.read()[:, ::-1].ravel(), cube["Density"])
    with pytest.raises(th.TopoHotspotsError, match="from: 'Density'"):
        th.write_geotiff(cube, tmp_path / "no.tif", "Risk")
    with pytest.raises(th.TopoHotspotsError, match="upright 2D image"):
        th.write_geotiff(cube.contour(), tmp_path / "no.tif")
    assert [file.name for file in tmp_path.iterdir()] == ["cube.tif"]
