"""The formats that need extras, data frames, and the real exports."""

import contextlib
import json
import shutil
import sys
import warnings
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.programs import command
from harness.reading import assert_rows, read

import topohotspots as th
from topohotspots.jobs.reading.analysis.events import EventReading

FRAME = pd.DataFrame(
    {
        "date": pd.to_datetime(["2021-03-14 00:35", "2021-03-02 12:00", "2021-10-25 23:05"]),
        "lat": [48.1372, 48.2001, 48.0999],
        "lon": [11.5756, 11.6001, 11.5002],
        "type": ["Café", "Straße", "Café"],
        "weight": [1.5, 2, 1200.25],
    }
)
ROWS = list(FRAME.itertuples(index=False))
POINTS = geopandas.GeoDataFrame(
    FRAME.drop(columns=["lat", "lon"]),
    geometry=geopandas.points_from_xy(FRAME.lon, FRAME.lat, crs=4326),
)
UTM = POINTS.to_crs(25832)


def workbook(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Simulated cases"]}).to_excel(book, sheet_name="Notes")
        split = FRAME.assign(date=FRAME.date.dt.date, time=FRAME.date.dt.time)
        split.to_excel(book, sheet_name="Cases", index=False, startrow=2, startcol=1)


def shapefile(path):
    UTM.assign(date=UTM.date.astype(str)).to_file(path)


def packed_shapefile(path):
    (path.parent / "parts").mkdir()
    shapefile(path.parent / "parts/cases.shp")
    shutil.make_archive(path.with_suffix(""), "zip", path.parent, "parts")


WRITERS = {
    "a.xlsx": workbook,
    "a.parquet": FRAME.to_parquet,
    "geo.parquet": UTM.to_parquet,
    "a.gpkg": UTM.to_file,
    "a.geojson": UTM.to_file,
    "a.shp": shapefile,
    "a.zip": packed_shapefile,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format(name, tmp_path):
    WRITERS[name](tmp_path / name)
    assert_rows(EventReading(file_name=tmp_path / name).run(), ROWS)


@pytest.mark.parametrize("name", WRITERS)
def test_damage_to_any_format_gives_our_error(name, tmp_path):
    file, random, refused = tmp_path / name, np.random.RandomState(0), 0
    WRITERS[name](file)
    whole = file.read_bytes()
    for at in random.randint(0, len(whole), 12):
        for content in (whole[:at], whole[:at] + random.bytes(9) + whole[at + 9 :]):
            file.write_bytes(content)
            refused += 1
            with warnings.catch_warnings(), contextlib.suppress(th.TopoHotspotsError):
                warnings.simplefilter("ignore", th.TopoHotspotsWarning)
                th.read_events(file)
                refused -= 1
    assert refused


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes().astype({"type": "category"}),
        FRAME.set_index("date").rename_axis(None),
        FRAME.assign(date=FRAME.date.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
        FRAME.astype(object),
        [FRAME[:1], POINTS[1:]],
        UTM,
    ],
)
def test_data_frames(frame):
    assert_rows(EventReading().connect(source=frame).run(), ROWS)


def test_any_epsg_code(shared):
    grid = th.read_events(shared / "data/events/fmd.csv", crs="EPSG:27700")
    degrees = th.read_events(shared / "data/events/fmd_latlon.csv")
    np.testing.assert_allclose(grid.points, degrees.points, atol=5)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    workbook(tmp_path / "a.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        th.read_events(tmp_path / "a.xlsx")


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize(
    ("name", "rows", "skipped", "time", "first"),
    [
        ("events/fmd.csv", 648, 0, "date", "2001-02-28"),
        ("events/fmd_latlon.csv", 648, 0, "date", "2001-02-28"),
        ("events/chicago_assaults.csv.gz", 148_636, 0, "date", "2010-01-01 00:05"),
        ("events/houston_crime.csv.gz", 81_803, 0, "date", "2010-01-01"),
        ("events/castilla_fires.csv", 8_488, 0, "date", "1998-01-07"),
        ("exports/chicago_portal.csv", 6_957, 73, "Date", "2014-03-15"),
        ("exports/usgs_all_month.csv", 11_506, 0, "time", "2020-02-29 14:31:43.69"),
        ("exports/usgs_7day.geojson", 1_304, 0, "time", "2019-02-16 23:46:15.47"),
        ("exports/firms_modis.csv", 27_381, 0, "acq_date", "2018-09-22 00:35"),
        ("exports/medellin.csv", 9_360, 81, "fecha_hecho", "2019-04-23 12:30"),
        ("exports/aggravated_assaults.xlsx", 8_696, 2, "date", "2019-01-01"),
        ("exports/cdmx_car_jacking.gpkg", 2_811, 152, "fecha_hechos", "2019-05-17 16:00"),
    ],
)
def test_real_files_open_as_they_are(shared, name, rows, skipped, time, first):
    events = th.read_events(shared / "data" / name)
    assert (events.n_points, events.field_data["EventsSkipped"][0]) == (rows - skipped, skipped)
    assert events.field_data["TimeColumn"][0] == time
    assert events["Time"][0] * 86_400 == pytest.approx(pd.Timestamp(first).timestamp(), abs=0.01)


def test_the_default_map_of_houston_shows_houston(shared):
    events = th.read_events(shared / "data/events/houston_crime.csv.gz")
    with pytest.warns(th.TopoHotspotsWarning, match="far from the rest"):
        west, east, south, north, *_ = th.space_time_kde(events, mode="all_time").bounds
    assert 50_000 < min(east - west, north - south) < max(east - west, north - south) < 100_000


def test_categories_stay_text(tmp_path):
    names = ["$5 <b> $", "=1+1", 'a"&é', "@x"]
    events = th.simulated_outbreak(count=400)
    x, y, _ = events.points.T
    pd.DataFrame({"x": x, "y": y, "type": np.resize(names, 400)}).to_csv(tmp_path / "e.csv")
    for job in ("segment", "stream-tree"):
        out = tmp_path / job
        done = command(job, tmp_path / "e.csv", "--resolution", 40, "--format", "svg", "--out", out)
        assert (done.returncode, done.stderr) == (0, "")
        ElementTree.parse(out / "map.svg")
        assert set(pd.read_csv(out / "tagged_events.csv")["category"]) == {
            "$5 <b> $",
            "'=1+1",
            'a"&é',
            "'@x",
        }
    assert "Density_$5 ＜b＞ $" in pyvista.read(out / "segmentation.vti").array_names
    assert {f"Density_{name}" for name in names} <= set(pd.read_csv(out / "attributes.csv"))
    about = json.loads((tmp_path / "segment/hotspots.geojson").read_text())["features"][0]
    assert {f"count_{name}" for name in names} <= set(about["properties"])
    figure = th.stream_tree(
        th.space_time_kde(th.read_events(tmp_path / "e.csv"), mode="all_time", by_category=True)
    ).plot("tree", show=False)
    (label,) = [text for text in figure.axes[0].texts if text.get_text() == names[0]]
    assert not label.get_parse_math()


@pytest.mark.parametrize("page", ["cp1251", "koi8_r"])
def test_a_code_page_is_told_by_the_letters(page, tmp_path):
    content = "x,y,type\n1,2,кража со взломом\n3,4,нарушение общественного порядка\n"
    with pytest.warns(th.TopoHotspotsWarning, match=f"read as {page}"):
        assert read(tmp_path, content.encode(page)).categories[0] == "кража со взломом"
