"""One set of events in many dialects: each is read right, or draws a warning or an error."""

import csv
import io
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from harness.effort import examples
from harness.reading import read

from topohotspots.core.support.errors import TopoHotspotsError, collected_warnings
from topohotspots.core.time import dates
from topohotspots.core.time.gaps import gaps_in
from topohotspots.core.time.steps import Steps
from topohotspots.core.time.zones import to_local, to_utc
from topohotspots.io.events.reading import column_names
from topohotspots.io.tables.table import FileFormat

# The code page, and the names of longitude, latitude, the date, the clock, and year, month and day.
LANGUAGES = [
    ("ascii", "longitude", "latitude", "date", "time", "Year", "Month No", "Day"),
    ("ascii", "slon", "slat", "onset", "hrmn", "yr", "mo", "dy"),
    ("ascii", "BEGIN_LON", "BEGIN_LAT", "BEGIN_DATE", "BEGIN_TIME", "YEAR", "MONTH", "DAY"),
    ("ascii", "XGCSWGS84", "YGCSWGS84", "when", "at", "ev", "honap", "nap"),
    ("cp1252", "GPS Länge Ost", "GPS Breite Nord", "Tatdatum", "Uhrzeit", "Jahr", "Monat", "Tag"),
    ("cp1252", "longitud", "latitud", "fecha del hecho", "hora", "año", "mes", "día"),
    ("cp1254", "Boylam", "Enlem", "Tarih", "Saat", "Yıl", "Ay", "Gün"),
    ("cp1251", "Долгота", "Широта", "Дата", "Время", "Год", "Месяц", "День"),
    ("koi8_r", "долгота", "широта", "когда", "часы", "г", "м", "д"),
    ("cp932", "経度", "緯度", "発生年月日", "時刻", "年", "月", "日"),
    ("gbk", "经度", "纬度", "日期", "时间", "年", "月", "日"),
    ("cp949", "경도", "위도", "발생일자", "시간", "년", "월", "일"),
]
FORMS = "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%m/%d/%y", "%Y%m%d", "%d-%b-%Y", "%Y/%m/%d"


def events(random):
    start = datetime(int(random.choice([1957, 1999, 2021])), 1, 1)
    minutes = np.sort(random.integers(0, 500_000, 40)).tolist()
    centre = [(11, 48), (-87.6, 41.8), (139.7, 35.7), (-58, -34)][random.integers(4)]
    return [start + timedelta(minutes=m) for m in minutes], random.normal(
        centre, 0.05, (40, 2)
    ).round(5)


def dialect(random, moments, places):
    def one_of(*options):
        return options[random.integers(len(options))]

    def written(form, days=0):
        return [(moment + timedelta(days)).strftime(form) for moment in moments]

    page, east, north, date, clock, *parts = one_of(*LANGUAGES)
    separator, form = one_of(",", ";", "\t", "|"), one_of(*FORMS)
    mark = one_of(".", ",") if separator != "," else "."
    x, y = ([f"{value:.5f}".replace(".", mark) for value in axis] for axis in places.T)
    pairs = [f"({a}, {b})" for a, b in places[:, :: one_of(1, -1)].tolist()]
    split = dict(zip(parts, map(written, ("%Y", "%m", "%d"))))
    groups = [
        one_of({east: x, north: y}, {north: y, east: x}, {north: y, east: x}, {"Location": pairs}),
        one_of(
            {date: written(f"{form} %H:%M")},
            {date: written(form), clock: written("%H:%M")},
            {**split, clock: written("%H:%M")},
            {**dict(reversed(split.items())), clock: written("%H:%M:%S")},
        ),
    ]
    decoys = [
        {"id": range(1, 41)},
        {"DT": random.integers(36001, 36006, 40)},
        {"birth_year": random.integers(1900, 1950, 40)},
        {"date of birth": written("%Y-%m-%d", -9000)},
        {"updated_at": written("%Y-%m-%dT%H:%M", 70)},
        {"date_reported": written("%Y-%m-%d", 3)},
        {"duration": written("00:%M")},
        {"END_LON": places[:, 0] + 0.1, "END_LAT": places[:, 1] + 0.1},
        {"age": random.integers(1, 30, 40), "phone": random.integers(1.5e9, 1.6e9, 40)},
        {"note": ["a b; c, d"] * 40},
    ]
    groups += [decoy for decoy in decoys if random.random() < 0.3]
    columns = {n: v for at in random.permutation(len(groups)) for n, v in groups[at].items()}
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        [columns, *zip(*columns.values())]
    )
    return text.getvalue().encode(one_of(page, "utf-8", "utf-8-sig", "utf-16"))


def test_no_dialect_is_wrong_in_silence(tmp_path):
    count, right, silent = 3 * examples(100).max_examples, 0, []
    for seed in range(count):
        random = np.random.default_rng(seed)
        moments, places = events(random)
        content = dialect(random, moments, places)
        try:
            with collected_warnings() as said:
                found = read(tmp_path, content)
        except TopoHotspotsError:
            continue
        degrees = found.frame.degrees(np.c_[found.x, found.y])
        is_right = (
            found.time is not None
            and found.frame.dated
            and dates.timestamps(found.time) == [moment.isoformat() for moment in moments]
            and bool(degrees)
            and np.allclose(np.transpose(list(degrees.values())), places, 0, 1e-6)
        )
        right += is_right
        silent += (
            []
            if is_right or said
            else [(seed, found.notes[1:3], column_names(tmp_path / "events.csv", FileFormat()))]
        )
    assert silent == []
    # Warning of everything would pass the test above.
    assert right > 0.8 * count


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x,y,date\n1,2,2021-03-01\n2,3,2921-03-01\n", "1 dates that lie in the future"),
        ("x,y,date\n-98.2,31.6,2021-03-01\n-88.1,38.1,2021-03-02\n-80,35,2021-03-02", "longitude"),
        ("date,x,y,saat\n2021-03-01,1,2,10:30\n", "times of day in 'saat'"),
        ("x,y,birth_date\n1,2,1950-03-01\n", "no better time"),
        ("x,y\n" + "".join(f"{n},{-n}\n" for n in range(1, 99)) + "5,7\n" * 20, "20 of the 118"),
    ],
)
def test_a_doubtful_result_draws_a_warning(tmp_path, content, words):
    with collected_warnings() as said:
        read(tmp_path, content)
    assert [words in one for one in said] == [True]


def test_zones_agree_with_pandas_around_the_change_of_clocks():
    for zone in ("Europe/Lisbon", "America/Sao_Paulo", "Australia/Lord_Howe"):
        utc = pd.date_range("2017-01-01", "2018-01-01", freq="127min", tz="UTC")
        local = utc.tz_convert(zone).tz_localize(None)
        days, wall = (dates.from_datetime64(t.values) for t in (utc.tz_localize(None), local))
        np.testing.assert_allclose(to_local(days, zone), wall, rtol=0, atol=1e-8)
        assert (np.abs(to_utc(wall, zone) - days) > 1e-8).sum() <= 1  # One hour comes twice.


def test_quiet_times_are_no_gaps():
    random, days = np.random.default_rng(0), np.arange(1500.0)
    seasons = np.maximum(np.sin(days / 58), 0) ** 4 * 9
    for rate in (0.05, 0.5, 5, 50, 20 * (days % 7 < 5), 90 * (days % 7 == 0)):
        time = np.repeat(days, random.poisson(rate, len(days)))
        assert len(gaps_in(time, True)) == len(gaps_in(time + random.random(len(time)), True)) == 0
    time = np.repeat(days, random.poisson(seasons))
    assert len(gaps_in(time, True)) == 0
    assert gaps_in(np.repeat(np.r_[0:50.0, 60:99], 3), True).tolist() == [[49, 60]]


def test_steps_may_be_calendar_months_or_years(tmp_path):
    found = read(
        tmp_path, "x,y,date\n0,0,2020-01-31\n1,1,2020-02-29\n2,2,2020-03-01\n3,3,2021-01-01"
    )
    for step, index in (("1mo", [0, 1, 2, 12]), ("3 months", [0, 0, 0, 4]), ("1y", [0, 0, 0, 1])):
        steps = Steps.of(found.time, found.frame, found.frame.duration(step, "step"))
        assert steps.of_event.tolist() == index
        assert all(day.endswith("-01") for day in dates.iso(steps.times))
