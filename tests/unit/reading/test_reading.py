"""Places, selections, limits, outliers, and the reader's properties under random input."""

import contextlib
import csv
import gzip
import io
import json
import time
import warnings
from datetime import datetime

import numpy as np
import pytest
from harness.data import array, run
from harness.effort import examples
from harness.reading import assert_rows, labels, read
from hypothesis import given
from hypothesis import strategies as st
from test_reading_forms import CLEAN, ROWS, SAME, dated

from topohotspots import TopoHotspotsError, TopoHotspotsWarning
from topohotspots.core.events.wide import warn_if_wide
from topohotspots.core.support.errors import collected_warnings
from topohotspots.filters import EventReader
from topohotspots.io import limits
from topohotspots.io.inputs import EventTable
from topohotspots.jobs.density.analysis.density import DensityAnalysis
from topohotspots.jobs.reading.analysis.events import EventReading

PEOPLE = """date,lon,lat,type,age,sex
2020-01-01 08:00,179.9,-16.5,flu,70,F
2020-01-02 23:00,-179.9,-16.5,Flu,30,f
2020-01-03 08:00,180.2,-16.6,cold,65,M
2020-01-04 08:00,179.0,-17.0,flu,8,F
"""


def test_the_antimeridian_is_no_gap(tmp_path):
    events = read(tmp_path, PEOPLE)
    degree = 111_320 * np.cos(np.radians(16.5))
    assert np.diff(events.x)[:2] == pytest.approx([0.2 * degree, 0.1 * degree], rel=0.01)


def test_wide_data_is_told_its_error(tmp_path):
    events = read(tmp_path, "lon,lat\n-60,0\n0,1\n60,0\n")
    with pytest.warns(TopoHotspotsWarning, match=r"6,6\d\d km.*off by 16%"):  # 1 / cos 30° ≈ 1.155
        warn_if_wide(events.frame.projection, events.x, events.y)


@pytest.mark.parametrize(
    ("selection", "days"),
    [
        ({"since": "2020-01-02", "until": "2020-01-03"}, [2, 3]),
        ({"area": (179.5, -179.85, -17, -16)}, [1, 2]),
        ({"categories": "FLU"}, [1, 2, 4]),
        ({"where": "age >= 65"}, [1, 3]),
        ({"where": "Age<65; sex = F"}, [2, 4]),
        ({"where": "age != 8.0 | 70"}, [2, 3]),
        ({"where": "date <= 2020-01-02; 'type' == \"flu\""}, [1, 2]),
    ],
)
def test_selections(selection, days, tmp_path):
    events = read(tmp_path, PEOPLE, **selection)
    assert (np.floor(events.time) - 18261).tolist() == days
    assert f"{4 - len(days)} not selected" in events.notes[0]


def test_a_region_with_a_hole_selects(tmp_path):
    def ring(west, east, south, north):
        return [[west, south], [east, south], [east, north], [west, north], [west, south]]

    rings = [ring(179.5, 181, -17, -16), ring(180.05, 180.15, -16.55, -16.45)]
    (tmp_path / "r.json").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    assert labels(read(tmp_path, PEOPLE, region=tmp_path / "r.json")) == ["flu", "cold"]


@pytest.mark.parametrize(
    ("selection", "cause"),
    [
        ({"where": "age"}, "Cannot read the condition"),
        ({"where": "age > 1 | 2"}, "Cannot read the condition"),
        ({"where": "age > old"}, "Only a number or a date"),
        ({"where": "height > 1"}, "no column 'height'"),
        ({"where": "age > 99"}, "Loosen"),
        ({"categories": ["pox"]}, "'cold', 'flu'"),
        ({"since": "2021-01-01"}, "run from 1 Jan 2020"),
        ({"area": (0, 1, 0, 1)}, "No event lies in the area"),
    ],
)
def test_a_wrong_selection_is_named(selection, cause, tmp_path):
    with pytest.raises(TopoHotspotsError, match=cause):
        read(tmp_path, PEOPLE, **selection)


def test_several_files_share_their_order_of_day_and_month(tmp_path):
    head, *lines = dated("{t:%m/%d/%Y %H:%M}").splitlines()
    for number, line in enumerate(lines):
        (tmp_path / f"part{number}.csv").write_text(f"{head}\n{line}", "utf-8")
    assert_rows(EventReading(file_name=tmp_path / "part*.csv").run(), ROWS)
    (tmp_path / "grid.csv").write_text("x,y\n1,2\n")
    with pytest.raises(TopoHotspotsError, match="different kinds of coordinates"):
        EventReading(file_name=[tmp_path / "part0.csv", tmp_path / "grid.csv"]).run()


def test_line_numbers_count_titles_and_quoted_breaks(tmp_path):
    with pytest.warns(TopoHotspotsWarning, match=r"2 without a usable position \(lines 7, 8\)"):
        events = read(tmp_path, 'Title\n\nx,y,note\n1,2,"a\nb"\n\n,3,c\nn/a,3,d\n4,5,e\n')
    assert (events.x.tolist(), events.skipped) == ([1, 4], 2)


def test_planar_zero_is_a_place_unless_all_others_are_far(tmp_path):
    assert len(read(tmp_path, "x,y\n0,0\n1,2\n5,3\n9,9\n")) == 4
    with pytest.warns(TopoHotspotsWarning, match="placeholder"):
        assert len(read(tmp_path, "x,y\n0,0\n9001,9002\n9005,9003\n9009,9009\n")) == 3


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("X,Y\n11.57,48.13\n11.6,48.2\n11.5,48.1\n", "could be longitude"),
        ("x,y,cases\n1,2,30\n", "counts once"),
        ("350850 557590\n337320 569500\n", "Column 1 was taken for x"),
        ("x,y,a,b\n1,2,3,4\n1,2,3\n", "fewer fields than the header, first on line 3"),
        ("x,y,date,time\n1,2,2020-01-01,10:00\n1,2,2020-01-01,\n", "no usable time of day"),
    ],
)
def test_an_assumption_is_said(content, notice, tmp_path):
    with pytest.warns(TopoHotspotsWarning, match=notice):
        read(tmp_path, content)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="Windows cannot change its zone")
def test_the_time_zone_of_the_machine_plays_no_part(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "America/New_York")
    time.tzset()
    try:
        for form in ("clean", "Unix seconds", "foreign months"):
            assert_rows(read(tmp_path, SAME[form]), ROWS)
    finally:
        monkeypatch.undo()
        time.tzset()


def test_outliers_set_no_default_unless_they_are_kept(tmp_path):
    random = np.random.RandomState(0)
    rows = "".join(f"{x},{y},2020-03-{day}\n" for x, y, day in random.randint(1, 30, (300, 3)))
    clean = DensityAnalysis().connect(source=EventTable(read(tmp_path, "x,y,date\n" + rows))).plan
    with pytest.warns(TopoHotspotsWarning, match="centuries from the rest"):
        events = read(tmp_path, "x,y,date\n" + rows + "9000,5,2020-03-09\n9,9,1900-01-01\n")
    with pytest.warns(TopoHotspotsWarning) as said:
        plan = DensityAnalysis().connect(source=EventTable(events)).plan
    assert ["1 of 302 events" in str(warning.message) for warning in said] == [True, True]
    assert (plan.bandwidth, plan.clock.bandwidth) == (clean.bandwidth, clean.clock.bandwidth)
    assert np.array_equal(plan.x, clean.x)
    assert np.array_equal(plan.clock.times, clean.clock.times)
    kept = DensityAnalysis(keep_outliers=True).connect(source=EventTable(events)).plan
    assert kept.x[-1] > 9000
    assert kept.clock.times[0] < -25_000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: gzip.compress(b"1,2\n" * 2**22) * 9, "over 300 times"),
        (lambda: b"x,y\n1," + b"2" * (limits.MAX_LINE_BYTES + 1), "Line 2 .* longer"),
        (lambda: b"[" * 100_000, "deeper than the limit"),
        (lambda: "x,y" + ",a" * 50_000 + "\n1,2", "limit is 50,000"),
        (lambda: "x,y,type\n" + "".join(f"1,2,c{n}\n" for n in range(100_001)), "limit is 100,000"),
    ],
)
def test_limits(content, cause, tmp_path):
    with pytest.raises(TopoHotspotsError, match=cause):
        read(tmp_path, content())


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(TopoHotspotsError, match="limit is 16 GiB"):
        EventReading(file_name=tmp_path / "huge.csv").run()


def test_the_filter_says_what_it_chose(tmp_path):
    read(tmp_path, SAME["a report date"])
    reader = run(EventReader(file_name=tmp_path / "events.csv"))
    assert "Time: DATE OCC\n" in reader.GetSummary()
    assert "Updated On" in reader.GetColumnNames()
    assert array(reader.GetOutputDataObject(0), "Category").tolist() == ["Café", "Straße", "Café"]


_LABELS = st.sampled_from(["$5 <b>", "=1+1", 'a "b", c;', "NA", "007", "é|\\", "x\ny", "火"])
_ROWS = st.lists(
    st.tuples(
        st.datetimes(datetime(1800, 1, 1), datetime(2200, 1, 1)).map(
            lambda t: t.replace(microsecond=0)
        ),
        st.floats(40, 50),
        st.floats(-5, 5),
        _LABELS,
        st.floats(0, 1e9),
    ),
    max_size=12,
)


@examples(150)
@given(
    _ROWS,
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M:%S", "%m-%d-%Y %I:%M:%S %p", "%d %B %Y, %H:%M:%S"]
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.permutations(range(5)),
)
def test_a_written_table_reads_back(
    tmp_path, rows, separator, mark, form, encoding, quoting, order
):
    rows, text = [*rows, ROWS[0]], io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerow(np.array(["date", "lat", "lon", "type", "weight"])[order])
    for moment, y, x, label, weight in rows:
        y, x, weight = (repr(number).replace(".", mark) for number in (y, x, weight))
        writer.writerow(np.array([moment.strftime(form), y, x, label, weight])[order])
    wanted = [(t, y, x, label.replace("\n", " "), w) for t, y, x, label, w in rows]
    with collected_warnings() as said:
        assert_rows(
            read(tmp_path, text.getvalue().encode(encoding), category_column="type"), wanted
        )
    assert all("dates that lie" in words for words in said)


_PIECES = st.binary(max_size=4) | st.sampled_from(
    [b'"', b",", b"\n", b"-", b"1e999", b"9" * 30, b"[]", b"null"]
)


@examples(400)
@given(
    st.sampled_from([CLEAN, *SAME.values()]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), _PIECES), min_size=1, max_size=4),
)
def test_damaged_bytes_give_our_error_or_sound_events(tmp_path, content, damage):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for where, length, piece in damage:
        at = int(where * len(content))
        content[at : at + length] = piece
    with warnings.catch_warnings(), contextlib.suppress(TopoHotspotsError):
        warnings.simplefilter("ignore", TopoHotspotsWarning)
        events = read(tmp_path, bytes(content))
        columns = (events.x, events.y, events.time, events.weight)
        assert all(np.isfinite(column).all() for column in columns if column is not None)
