"""NetCDF and GeoTIFF in, by their conventions, and labels back out."""

import json
import pickle

import cftime
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray
from click.testing import CliRunner
from harness.grids import DEGREES, RADIUS, block, marked, on_earth

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.core.time import calendars

FILES = "anom_test.nc", "ostia_monthly.nc", "A1B_north_america.nc", "Pstorm.cdf"
FILES += ("nemo_1m_20150101-20150201_grid-T.nc",)


def track(field, level=0.5, **settings):
    return th.track_hotspots(field, level, relative_threshold=False, **settings)


def reference(shared, name):
    return json.loads((shared / "reference/fields.json").read_text())[name]


def saved(data, path, **options):
    data.to_netcdf(path, **options)
    return path


def drifting(steps=4):
    return on_earth(
        [marked((17, 36), np.s_[11:14, [(34 + k) % 36, (35 + k) % 36]]) for k in range(steps)]
    )


@pytest.mark.parametrize("opened", [str, xarray.open_dataset])
@pytest.mark.parametrize("name", FILES)
def test_real_files_give_the_reference(name, opened, shared):
    wanted, file = reference(shared, name), shared / "data/fields/netcdf" / name
    units = None if wanted["units"] else "hours since 1996-01-05"
    how = {"scalars": wanted["variable"], "minima": wanted["side"] == "below", "time_units": units}
    tracks = track(opened(file), wanted["threshold"], **how)
    rows, first = tracks.features, wanted["largest_in_first_step_with_any"]
    assert (
        np.bincount(rows["step"], minlength=wanted["steps"]).tolist() == wanted["features_per_step"]
    )
    assert list(rows["time"].iloc[[0, -1]]) == [
        pd.Timestamp(wanted[f"{end}_date"]) for end in ("first", "last")
    ]
    largest = rows[rows["step"] == first["step"]].nlargest(1, "size").iloc[0]
    assert largest["size"] / 1e6 == pytest.approx(first["area_km2"], 3e-4)
    assert (largest["longitude"], largest["latitude"]) == pytest.approx(
        (first["lon"], first["lat"]), abs=0.03
    )
    assert largest["peak"] == pytest.approx(first["extreme"], abs=1e-4)
    ids = tracks.to_xarray()["hotspot_id"]
    assert (ids[first["step"]] == largest["hotspot_id"]).sum() == first["points"]
    steps = th.read_field(opened(file), wanted["variable"])
    assert sum(np.isnan(step.active_scalars).sum() for step in steps) == wanted["masked_values"]


def test_the_commands_give_what_python_gives(shared, tmp_path):
    file = str(shared / "data/fields/netcdf/anom_test.nc")

    def run(command, *flags):
        done = CliRunner().invoke(main, [command, file, "--out", str(tmp_path / command), *flags])
        assert done.exit_code == 0, done.output
        return done.output

    assert "11 steps, 2 Oct 2016 to 12 Oct 2016" in run(
        "track", "--threshold", "160", "--no-relative-threshold"
    )
    tracks = track(file, 160, scalars="anom")
    written = pd.read_csv(tmp_path / "track/features.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(written, tracks.features, check_dtype=False)
    with xarray.open_dataset(tmp_path / "track/hotspots.nc") as labels:
        xarray.testing.assert_equal(labels, tracks.to_xarray())
    assert (tmp_path / "track/levels.png").exists()
    level = (
        "--method",
        "superlevel",
        "--level",
        "160",
        "--no-relative-threshold",
        "--persistence",
        "0",
    )
    assert "Hotspots: 7\n" in run("segment", *level, "--time", "2016-10-04")
    assert "the first, 2 Oct 2016, is taken" in run("stream-tree", "--negative-values", "clip")
    assert "Hotspots at 160 m: " in run("nested", "--levels", "160", "--levels", "240")
    run("timeline")


@pytest.mark.parametrize("name", FILES)
def test_labels_go_back_on_the_files_own_coordinates(name, shared, tmp_path):
    wanted, file = reference(shared, name), shared / "data/fields/netcdf" / name
    below, given = wanted["side"] == "below", xarray.open_dataset(file)[wanted["variable"]]
    tracks = track(file, wanted["threshold"], minima=below)
    tracks.to_netcdf(tmp_path / "ids.nc")
    for ids in (
        tracks.to_xarray()["hotspot_id"],
        xarray.open_dataset(tmp_path / "ids.nc")["hotspot_id"],
    ):
        assert ids.dims == given.dims
        for coordinate in given.coords:
            np.testing.assert_array_equal(ids[coordinate], given[coordinate])
        inside = given <= wanted["threshold"] if below else given >= wanted["threshold"]
        np.testing.assert_array_equal(ids >= 0, inside)


@pytest.mark.parametrize(
    "arrange", [lambda a: a, lambda a: a[::-1, ::-1, ::-1].transpose("lon", "time", "lat")]
)
def test_labels_lie_as_the_input_does(arrange, tmp_path):
    field = arrange(drifting())
    ids = track(field).to_xarray()["hotspot_id"]
    xarray.testing.assert_equal(ids.reindex_like(field) + 1, field.astype(np.int32))
    cut = th.segment_hotspots(field, time="2020-01-03")
    cut.to_netcdf(tmp_path / "cut.nc")
    for ids in (cut.to_xarray(), xarray.open_dataset(tmp_path / "cut.nc")):
        np.testing.assert_array_equal(ids["hotspot_id"] + 1, field.sel(time=["2020-01-03"]))
    np.testing.assert_array_equal(track(field.values).to_xarray()["hotspot_id"] >= 0, field)


def test_many_files_are_one_series_in_any_order(tmp_path):
    field = drifting(12)
    for n, part in enumerate([field[:3], field[3:4], field[4:]]):
        saved(part, tmp_path / f"part_{9 - n}.nc")
    for n, step in enumerate(field):
        saved(step, tmp_path / f"step_{n}.nc")
        saved(step.drop_vars("time"), tmp_path / f"bare_{n}.nc")
    wanted = track(field)
    for files in (tmp_path / "part_*.nc", sorted(tmp_path.glob("step_*.nc"))):
        tracks = pickle.loads(pickle.dumps(track(th.read_field(files))))
        pd.testing.assert_frame_equal(tracks.features, wanted.features)
        xarray.testing.assert_equal(tracks.to_xarray(), wanted.to_xarray())
    bare = track(tmp_path / "bare_*.nc")
    assert bare.features["longitude"].tolist() == wanted.features["longitude"].tolist()
    assert bare.to_xarray()["hotspot_id"].shape == field.shape
    with pytest.raises(th.TopoHotspotsError, match=r"again.nc is missing or comes twice"):
        th.read_field([tmp_path / "part_8.nc", saved(field[3:5], tmp_path / "again.nc")])
    with pytest.raises(th.TopoHotspotsError, match=r"cut.nc has another grid"):
        th.read_field([tmp_path / "part_8.nc", saved(field[:1, 2:], tmp_path / "cut.nc")])


def test_packing_a_valid_range_and_the_default_fill_are_honoured(tmp_path):
    with netCDF4.Dataset(tmp_path / "packed.nc", "w") as file:
        for dim, size in (("time", 2), ("y", 7), ("x", 7)):
            file.createDimension(dim, size)
        packed = file.createVariable("packed", "i2", ("time", "y", "x"), fill_value=-32767)
        packed.set_auto_maskandscale(False)
        packed[:] = 100 * block()
        packed[:, 6, 6], packed[:, 0, 6] = -32767, 20_000
        packed.setncatts(
            {"scale_factor": 0.1, "add_offset": 273.0, "valid_range": np.int16([-500, 500])}
        )
        file.createVariable("unwritten", "f4", ("time", "y", "x"))[:, :5] = block()[:5]
    raw = xarray.open_dataset(tmp_path / "packed.nc", decode_cf=False)
    for field in (tmp_path / "packed.nc", raw):
        assert (
            track(field, 280, scalars="packed").features[["size", "peak"]].to_numpy().tolist()
            == [[4, 283]] * 2
        )
    assert track(tmp_path / "packed.nc", scalars="unwritten").features["size"].tolist() == [4, 4]
    with pytest.raises(th.TopoHotspotsError, match="Choose from: 'packed', 'unwritten'"):
        track(tmp_path / "packed.nc")


def test_bounds_and_cell_measures_give_the_areas():
    field = on_earth([marked((17, 36), (8, 5))] * 2).to_dataset()
    field["lat_bnds"] = ("lat", "ends"), DEGREES[1][:, None] + [-2, 8]
    field["lon_bnds"] = ("lon", "ends"), (DEGREES[0][:, None] + [-5, 5]) % 360
    field["lat"].attrs["bounds"], field["lon"].attrs["bounds"] = "lat_bnds", "lon_bnds"
    band = RADIUS**2 * np.radians(10) * np.diff(np.sin(np.radians([-2, 8])))[0]
    assert track(field).features["size"][0] == pytest.approx(band, 1e-6)
    field["cell"] = ("lat", "lon"), np.full((17, 36), 7.0), {"units": "km2"}
    field["f"].attrs["cell_measures"] = "area: cell"
    assert track(field).features["size"][0] == pytest.approx(7e6)


def test_a_vertical_level_must_be_chosen(tmp_path):
    layers = xarray.concat([drifting(), 3 * drifting()], pd.Index([850, 500], name="plev"))
    layers["plev"].attrs["units"] = "hPa"
    file = saved(layers.transpose("time", ...), tmp_path / "levels.nc")
    for level in (None, 700):
        with pytest.raises(th.TopoHotspotsError, match=r"of plev \(hPa\).*'850', '500'"):
            th.read_field(file, level=level)
    flat = track(th.read_field(file, level=500))
    assert set(flat.features["peak"]) == {3}
    assert flat.to_xarray()["plev"] == 500
    volume = track(th.read_field(file, level="all"))
    np.testing.assert_allclose(volume.features["size"], 350 * flat.features["size"])
    np.testing.assert_array_equal(
        volume.to_xarray()["hotspot_id"] >= 0, xarray.open_dataarray(file) > 0
    )


def test_a_rotated_pole_is_turned_back():
    field = on_earth([block()] * 2, np.arange(7) - 2.5, np.arange(7) - 2.5).rename(
        lat="rlat", lon="rlon"
    )
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    data = field.assign_attrs(grid_mapping="pole").to_dataset()
    data["pole"] = (), 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole}
    row = track(data).features.iloc[0]
    assert (row["longitude"], row["latitude"]) == pytest.approx((18, 50.75))
    assert row["size"] == pytest.approx(4 * np.radians(RADIUS) ** 2, 1e-3)


@pytest.mark.parametrize(
    "calendar", ["standard", "proleptic_gregorian", "noleap", "360_day", "all_leap", "julian"]
)
@pytest.mark.parametrize("units", ["hours since 1-1-1 00:00:0.0", "days since 1850-01-01T12:00Z"])
def test_dates_are_those_of_cftime(calendar, units):
    first = cftime.date2num(cftime.datetime(1899, 12, 20, calendar=calendar), units)
    numbers = first + np.arange(0, 2000, 0.25) * (24 if units.startswith("hours") else 1)
    days, own = calendars.to_days(numbers, units, calendar), calendars.model_calendar(calendar)
    wanted = cftime.num2date(numbers, units, calendar)
    assert calendars.iso(days, own) == [moment.isoformat() for moment in wanted]
    assert (np.diff(days) > 0).all()
    np.testing.assert_allclose(np.diff(calendars.elapsed(days, own)), 0.25)
    assert calendars.place_in_year(days, "dayofyear", own).tolist() == [m.dayofyr for m in wanted]


def test_the_thirtieth_of_february_is_a_date():
    tracks = track(
        [block()] * 4, times=cftime.num2date(range(4), "days since 2001-02-28", "360_day")
    )
    assert tracks.features["time"].tolist() == [
        "2001-02-28",
        "2001-02-29",
        "2001-02-30",
        "2001-03-01",
    ]
    figure = tracks.plot("map", time="2001-02-30", show=False)
    assert any(
        "30 Feb 2001" in text.get_text()
        for text in figure.findobj(lambda a: hasattr(a, "get_text"))
    )


def write_tiff(path, bands, crs, corner, cell, names=()):
    shape = {"count": len(bands), "height": 7, "width": 7, "dtype": "float32", "nodata": -9999}
    transform = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(np.float32(bands))
        file.descriptions = names or [None] * len(bands)
    return path


def test_a_geotiff_has_its_place_its_whole_cells_and_its_dates(tmp_path):
    values = marked((7, 7), np.s_[:2, :2]) + marked((7, 7), (6, 6), value=-9999)
    where = "EPSG:32631", (499_970, 30), 30
    for day in ("20200102", "20200101"):
        write_tiff(tmp_path / f"heat_{day}.tif", [values], *where)
    bands = write_tiff(tmp_path / "bands.tif", [values] * 2, *where, ["2020-01-01", "2020-01-02"])
    for field in (tmp_path / "heat_*.tif", bands):
        tracks = track(field)
        assert tracks.times.tolist() == [18262, 18263]
        row = tracks.features.iloc[0][["size", "x", "y", "longitude", "latitude"]]
        assert row.tolist() == pytest.approx([3600, 500_000, 0, 3, 0], abs=1e-6)
        np.testing.assert_array_equal(tracks.to_xarray()["hotspot_id"][0] >= 0, values > 0)
    th.segment_hotspots(tmp_path / "heat_20200101.tif").save(tmp_path / "out")
    with rasterio.open(tmp_path / "out/hotspots.tif") as ids, rasterio.open(bands) as given:
        assert (ids.crs, ids.transform) == (given.crs, given.transform)
    degrees = write_tiff(tmp_path / "degrees.tif", [values] * 3, "EPSG:4326", (10, 1), 1)
    assert track(degrees).features["size"].tolist() == pytest.approx(
        [4 * np.radians(RADIUS) ** 2] * 3, 1e-4
    )
    with pytest.warns(th.TopoHotspotsWarning, match="makes areas 4 times as large"):
        th.read_field(write_tiff(tmp_path / "web.tif", [values], "EPSG:3857", (0, 8.4e6), 30))


def test_bad_files_get_one_clear_error(shared, tmp_path):
    for name in ("anom_test.nc", "Pstorm.cdf"):
        (tmp_path / name).write_bytes((shared / "data/fields/netcdf" / name).read_bytes()[:100_000])
    (tmp_path / "page.nc").write_text("<html>")
    points = xarray.Dataset(
        {"f": (("time", "cell"), np.ones((2, 5)))},
        {"lon": ("cell", range(5)), "lat": ("cell", range(5))},
    )
    cases = {
        "Download or export it again": [
            tmp_path / name for name in ("anom_test.nc", "Pstorm.cdf", "page.nc")
        ],
        "There is no file": [tmp_path / "none.nc", tmp_path / "none_*.nc"],
        "estimate their density first": [[tmp_path / "page.nc", shared / "data/events/fmd.csv"]],
        "no rows and columns": [points],
        "neither rises nor falls": [drifting().isel(lat=[0, 2, 1])],
        "differ in their shape": [[block(), block()[1:]]],
    }
    for message, fields in cases.items():
        for field in fields:
            with pytest.raises(th.TopoHotspotsError, match=message):
                track(field)
    with pytest.raises(th.TopoHotspotsError, match=r"no field 'g'\. Choose from: 'f'"):
        track(drifting(), scalars="g")
    with pytest.raises(th.TopoHotspotsError, match="An array has no coordinates"):
        track(drifting().values, geographic=True)
