"""One small table, as people and programs save it."""

import bz2
import gzip
import io
import json
import unicodedata
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from harness.reading import assert_rows, read

from topohotspots import TopoHotspotsError, TopoHotspotsWarning

# tests/python/test_reading_cases.py expects these warnings.
DOUBTED = pytest.mark.filterwarnings("ignore:.*(years of two digits|either way round)")
ROWS = [
    (datetime(2021, 3, 14, 0, 35), 48.1372, 11.5756, "Café", 1.5),
    (datetime(2021, 3, 2, 12, 0), 48.2001, 11.6001, "Straße", 2.0),
    (datetime(2021, 10, 25, 23, 5), 48.0999, 11.5002, "Café", 1200.25),
]
DAYS = [(row[0].replace(hour=0, minute=0), *row[1:]) for row in ROWS]
HEADER = "date,latitude,longitude,category,weight"


def table(header=HEADER, form="{t:%Y-%m-%d %H:%M},{y},{x},{c},{w}"):
    lines = [form.format(t=t, y=y, x=x, c=c, w=w, s=_unix(t)) for t, y, x, c, w in ROWS]
    return "\n".join([header, *lines, ""])


def _unix(moment):
    return (moment - datetime(1970, 1, 1)).total_seconds()


def dated(form, name="date"):
    return table(HEADER.replace("date", name), form + ",{y},{x},{c},{w}")


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def with_times(*texts):
    return HEADER + "".join(f'\n"{t}",{y},{x},{c},{w}' for t, (_, y, x, c, w) in zip(texts, ROWS))


CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FEATURES = [
    {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [x, y, 0]},
        "properties": {"updated": 1.7e12, "time": _unix(t) * 1000, "type": c, "weight": w},
    }
    for t, y, x, c, w in ROWS
]
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n  \n,,,,\n"),
    "titles": "Cases by latitude, longitude\nExported,2021-11-01\n\n" + CLEAN,
    "two header rows": ",Place,,About,\n" + CLEAN,
    "a line for Excel": "sep=;\n" + CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "a commented header": "# " + CLEAN.replace(",", " "),
    "padding": CLEAN.replace(",", " , "),
    "padded quotes": table(form='{t}, {y}, {x}, "{c}" , {w}'),
    "all quoted": "".join('"' + line.strip().replace(",", '","') + '"\n' for line in LINES),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": table(form="{t},{y},{x},{c},{w},"),
    "R's row names": HEADER + "\n" + "".join(f"{n},{row}" for n, row in enumerate(LINES[1:], 1)),
    "quoted line breaks": table(HEADER + ",note", '{t},{y},{x},{c},{w},"a\n""b"",\nc"'),
    "a lone quote": table("note," + HEADER, '"5 inch,{t},{y},{x},{c},{w}'),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1200", "1.200"),
    "thousands spaces": GERMAN.replace("1200", "1\u202f200"),
    "thousands commas": CLEAN.replace("1200.25", '"1,200.25"'),
    "exponents": table(form="{t},{y:.6e},{x:.6E},{c},{w}"),
    "full-width digits": CLEAN.replace("48.1372", "４８.１３７２"),
    "compass letters": table(form="{t},{y}° N,{x} E,{c},{w}"),
    "minutes and seconds": CLEAN.replace("48.1372", "48°08'13.92\"N"),
    "capitals": table(HEADER.upper()),
    "a category in capitals": "".join(LINES[:3]) + LINES[3].replace("Café", " CAFÉ "),
    "German": table("Tatzeit,Breitengrad,Längengrad,Kategorie,Gewichtung"),
    "French": table("Date des faits,Latitude,Longitude,Catégorie,Pondération"),
    "Spanish": table("fecha_hecho,latitud,longitud,tipo_delito,ponderación"),
    "Italian": table("Data evento,Latitudine,Longitudine,Categoria,weight"),
    "Dutch": table("Pleegdatum,Breedtegraad,Lengtegraad,Soort,weight"),
    "Polish": table("Data,Szerokość geograficzna,Długość geograficzna,Rodzaj,weight"),
    "Russian": table("Дата,Широта,Долгота,Категория,weight"),
    "Darwin Core": table("eventDate,decimalLatitude,decimalLongitude,species,weight"),
    "a grid as well": table("X Coordinate,Y Coordinate," + HEADER, "7e5,5e6,{t},{y},{x},{c},{w}"),
    "a report date": table(
        "Date Rptd,Updated On," + HEADER.replace("date", "DATE OCC"),
        "2022-01-01,2023-01-01,{t},{y},{x},{c},{w}",
    ),
    "WKT": table("date,WKT,category,weight", "{t},POINT ({x} {y}),{c},{w}"),
    "pairs": table("date,Location,category,weight", '{t},"({y}, {x})",{c},{w}'),
    "pairs, longitude first": table("date,lon_lat,category,weight", '{t},"{x}, {y}",{c},{w}'),
    "zones": with_times(
        "2021-03-14T00:35Z", "2021-03-02T13:00:00.000+01:00", "2021-10-25 19:05 EDT"
    ),
    "day first": dated("{t:%d/%m/%Y %H:%M}"),
    "dots": dated("{t:%d.%m.%y %H:%M:%S}"),
    "12 hours": with_times("3/14/2021 12:35:00 AM", "3/2/2021 12 p.m.", "10/25/2021 11:05pm"),
    "month names": with_times("Sun, 14 Mar 2021 00:35", "March 2nd, 2021 12:00", "25-OCT-21 23:05"),
    "foreign months": with_times(
        "14. März 2021 00:35", "2 de marzo de 2021 12:00", "25 octobre 2021 23h05"
    ),
    "compact": dated("{t:%Y%m%dT%H%M%S}"),
    "digits": dated("{t:%Y%m%d%H%M}"),
    "two columns": dated("{t:%Y/%m/%d},{t:%H:%M}", "date,time"),
    "0035": dated("{t:%Y-%m-%d},{t:%H%M}", "acq_date,acq_time"),
    "five columns": dated(
        "{t.year},{t.month},{t.day},{t.hour},{t.minute}", "Jahr,Monat,Tag,Stunde,Minute"
    ),
    "Unix seconds": dated("{s:.0f}", "timestamp"),
    "Unix milliseconds": dated("{s:.0f}000", "time"),
    "serials": with_times(*((r[0] - datetime(1899, 12, 30)) / timedelta(1) for r in ROWS)),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zip": zipped(readme_txt="Hello", events_csv=CLEAN),
    "two files in a zip": zipped(a_csv="".join(LINES[:3]), b_csv=LINES[0] + LINES[3]),
    "GeoJSON": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "a feature a line": "\n".join(map(json.dumps, FEATURES)),
}
BY_DAY = {
    "dates": dated("{t:%Y-%m-%d}"),
    "digits": dated("{t:%Y%m%d}"),
    "three columns": dated("{t.day},{t:%b},{t.year}", "day,month,year"),
    "ISO weeks": dated("{t:%G-W%V-%u}"),
}
NOTICED = {
    "cp1252": (CLEAN.encode("cp1252"), "read as Western European"),
    "one stray byte": (CLEAN.encode().replace("ß".encode(), b"\xdf"), "line 3"),
    "a total": (CLEAN + "Total,,,,1203.75\n", r"Skipped 1 of 4 rows.*\(line 5\)"),
    "units": (LINES[0] + ",deg,deg,,kg\n" + "".join(LINES[1:]), r"position \(line 2\)"),
    "0, 0": (CLEAN + "\n2021-05-05,0,0,a,1\n", r"placeholder 0, 0 \(line 6\)"),
    "no such day": (CLEAN + "2021-02-30,48,11,a,1\n", r"usable time \(line 5\)"),
    "beyond the pole": (CLEAN + "2021-02-03,148,11,a,1\n", "beyond the globe"),
    "a slipped row": (CLEAN + "2021-02-03,48,1,11,5,1\n", "more fields than the header"),
}
TOLD = {
    "either order": (with_times("1/2/2021", "3/4/2021"), "1 Feb 2021 or 2 Jan 2021"),
    "both orders": (with_times("13/2/2021", "2/13/2021"), "Write all dates alike"),
    "year at either end": (dated("{t:%y-%m-%d}"), "first or last"),
    "1,200": ("x;y;weight\n1;2;1,200\n", "Set the decimal mark"),
    "bare decimal commas": (CLEAN.replace(".", ","), "more fields than the header"),
    "no header": ("".join(LINES[1:]), r"no header.*Column 2 \(48.1372\)"),
    "two places": ("own_lat,own_lon,job_lat,job_lon\n1,2,3,4\n", "'own_lon' and 'own_lat' or"),
    "two dates": ("x,y,date a,date b\n1,2,2020-01-01,2020-01-02\n", "'date a', 'date b'"),
    "no place": ("a,b\n1,2\n", "from: 'a', 'b'"),
    "swapped": ("lat,lon\n-122.3,47.6\n-122.2,47.5\n", "swapped"),
    "metres as degrees": ("lat,lon\n557590,350850\n", "not on the globe"),
    "words for dates": (with_times("soon", "later", "never"), "line 2, date = 'soon'"),
    "a negative weight": (CLEAN.replace("2.0", "-2"), "line 3"),
    "only a header": (LINES[0], "no events"),
    "nothing": ("", "empty"),
    "a web page": ("<!DOCTYPE html><p>404", "web page"),
    "an old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1", "as a workbook|package python_calamine"),
    "cut short": (gzip.compress(CLEAN.encode())[:-20], "damaged or cut short"),
    "broken JSON": (SAME["GeoJSON"][:-9], "no valid JSON"),
}


@pytest.mark.parametrize("form", SAME)
@DOUBTED
def test_a_form_gives_the_same_events(form, tmp_path):
    assert_rows(read(tmp_path, SAME[form]), ROWS)


@pytest.mark.parametrize("form", BY_DAY)
def test_a_form_without_clocks_gives_the_same_days(form, tmp_path):
    assert_rows(read(tmp_path, BY_DAY[form]), DAYS)


@pytest.mark.parametrize("form", NOTICED)
def test_a_flaw_is_reported_and_the_rest_is_read(form, tmp_path):
    with pytest.warns(TopoHotspotsWarning, match=NOTICED[form][1]):
        assert_rows(read(tmp_path, NOTICED[form][0]), ROWS)


@pytest.mark.parametrize("form", TOLD)
def test_what_cannot_be_read_names_its_cause(form, tmp_path):
    with pytest.raises(TopoHotspotsError, match=TOLD[form][1]):
        read(tmp_path, TOLD[form][0])


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (CLEAN.encode("cp850"), {"encoding": "cp850"}),
        (
            TOLD["year at either end"][0]
            .replace("-14,", "-14 0:35,")
            .replace("-02,", "-02 12:00,")
            .replace("-25,", "-25 23:05,"),
            {"date_order": "ymd"},
        ),
        (dated("{s}", "t"), {"time_unit": "s", "time_origin": "1970-01-01"}),
        (
            table(HEADER.replace("latitude,longitude", "a,b")),
            {"x_column": "B", "y_column": "A", "coordinates": "degrees"},
        ),
        (
            TOLD["no header"][0],
            {"x_column": "Column 3", "y_column": "Column 2", "coordinates": "degrees"}
            | {"category_column": "Column 4", "weight_column": "Column 5"},
        ),
    ],
)
@DOUBTED
def test_the_cure_works(content, settings, tmp_path):
    assert_rows(read(tmp_path, content, **settings), ROWS)


@pytest.mark.parametrize(
    ("header", "value", "settings", "moment"),
    [
        ("month", "2021-03", {}, datetime(2021, 3, 1)),
        ("date", "Mar 2021", {}, datetime(2021, 3, 1)),
        ("date", "202103", {}, datetime(2021, 3, 1)),
        ("year,month", "2021,3", {}, datetime(2021, 3, 1)),
        ("year", "2021", {}, datetime(2021, 1, 1)),
        ("year", "2021.5", {}, datetime(2021, 7, 2, 12)),
        ("date,hour", "2021-03-14,7", {}, datetime(2021, 3, 14, 7)),
        ("date,time", "2021-03-14,0007", {}, datetime(2021, 3, 14, 0, 7)),
        ("when", "44269.5", {}, datetime(2021, 3, 14, 12)),
        ("date,time", "44269,0.75", {}, datetime(2021, 3, 14, 18)),
        ("date", "14610", {"time_origin": "1970-01-01"}, datetime(2010, 1, 1)),
        ("t", "36", {"time_unit": "hours", "time_origin": "2000-01-01"}, datetime(2000, 1, 2, 12)),
        ("date", "1/2/2021", {"date_order": "month first"}, datetime(2021, 1, 2)),
    ],
)
def test_times_of_other_grain(header, value, settings, moment, tmp_path):
    events = read(tmp_path, f"x,y,{header}\n1,2,{value}\n", **settings)
    assert events.frame.dated
    np.testing.assert_allclose(events.time * 86_400, _unix(moment), rtol=0, atol=1e-3)


def test_small_numbers_stay_plain_and_say_so_under_the_name_date(tmp_path):
    assert not read(tmp_path, "x,y,t\n1,2,300\n").frame.dated
    with pytest.warns(TopoHotspotsWarning, match="set the time origin"):
        assert read(tmp_path, "x,y,date\n1,2,14610\n").time == [14610]


def test_minutes_and_seconds_count_in_a_file_where_they_repeat(tmp_path):
    rows = [(t.replace(second=30), *rest) for t, *rest in ROWS] * 100
    lines = [f"{t:%Y-%m-%d,%H,%M,%S},{y},{x},{c},{w}" for t, y, x, c, w in rows]
    header = HEADER.replace("date", "date,hour,minute,second")
    assert_rows(read(tmp_path, "\n".join([header, *lines])), rows)
