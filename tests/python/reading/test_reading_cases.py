"""The exports, surveillance inputs and Marxan folders of ../shared/cases."""

import contextlib
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.core.support.errors import collected_warnings
from topohotspots.core.time import dates
from topohotspots.jobs.portfolio.files.store import save_plan
from topohotspots.jobs.reading.analysis.events import EventReading

CASES = Path(__file__).resolve().parents[4] / "shared/cases"
# What is assumed in these is said. The others are read without a word.
ASSUMED = {"gbif.txt", "headerless.tsv", "unfallatlas.csv", "yil_ay_gun.csv"}


def expected(folder):
    file = CASES / folder / "expected.json"
    return json.loads(file.read_text("utf-8")) if file.exists() else {"missing": {}}


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


@pytest.mark.parametrize("name", expected("exports"))
def test_an_export(shared, name):
    right, error = expected("exports")[name], ""
    with collected_warnings() as said:
        try:
            events = EventReading(file_name=CASES / "exports" / name).run()
        except th.TopoHotspotsError as refusal:
            error = str(refusal)
    if right["either"] != "read":
        words = error if right["either"] == "refuse" else " ".join(said)
        assert all(wanted in words for wanted in right["names"]), (error, said)
        return
    assert (error, bool(said)) == ("", name in ASSUMED), said
    assert len(events) == right["events"]
    assert dates.timestamps(np.sort(events.time)[[0, -1]]) == [right["first"], right["last"]]
    places = {"x": events.x, "y": events.y, **events.frame.degrees(np.c_[events.x, events.y])}
    for axis in right.keys() & places.keys():
        assert [places[axis].min(), places[axis].max()] == pytest.approx(right[axis], abs=1e-6)
    assert len(events.categories) != 1


def test_all_cases_are_there(shared):
    assert (len(expected("exports")), len(expected("marxan"))) == (28, 7)


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
def test_what_is_doubted_is_still_read_sensibly(shared):
    def read(name, **settings):
        return EventReading(file_name=CASES / "exports" / name, **settings).run()

    assert read("pairs_lon_lat.csv").frame.projection.inverse(0, 0)[0] == pytest.approx(
        -87.7, abs=0.1
    )
    assert dates.iso(read("two_digit_years.csv").time[:1]) == ["1955-04-01"]
    assert read("spc_tornadoes.csv", x_column="elon", y_column="elat").frame.projection
    assert read("gbif.txt").columns["category"] == "species"
    both = [CASES / "exports" / f"satscan.{ending}" for ending in ("geo", "cas")]
    assert th.read_events(both).n_points == 41
    assert th.space_time_kde(CASES / "exports/first_century.csv").dimensions[2] < 400


def test_inspect_tells_each_choice_and_how_to_change_it(shared):
    done = command("inspect", CASES / "exports/storm_events_1957.csv")
    assert done.exit_code == 0
    for words in (
        "Place: BEGIN_LON, BEGIN_LAT",
        "mark the beginning",
        "Runners-up: 'END_LON, END_LAT'",
        "United States",
        "1 Apr 1957 08:59 to 25 Aug 1957 20:59, to the minute",
        "--time-column",
        "Nothing.",
    ):
        assert words in done.output
    assert "5 ranges" in command("inspect", CASES / "exports/gbif.txt").output
    refused = command("inspect", CASES / "exports/wide_table.csv")
    assert refused.output.strip().endswith("'GRID_A', 'GRID_B'. [--x-column, --y-column]")


def test_a_cure_exists_on_the_command_line(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,2\n3,5\n")
    said = command("track", tmp_path / "a.csv", "--out", tmp_path).output
    assert "All Time" not in said
    assert "--time-column" in said


@pytest.fixture
def case(shared):
    return (CASES / "surveillance").joinpath


def test_a_long_border_keeps_its_course(case):
    table = th.aggregate_events(case("long_border.csv"), regions=case("long_border.geojson")).groups
    assert table["count"].tolist() == [10, 10]


def test_events_outside_all_regions_are_reported(case):
    with pytest.warns(th.TopoHotspotsWarning, match="14 of 20 events lie in no region"):
        th.aggregate_events(case("outside.csv"), regions=case("long_border.geojson"))


def test_monthly_dates_get_calendar_months(case):
    result = th.cusum_alerts(case("monthly.csv"))
    assert len(result.alerts) == 0
    assert set(result.series["count"]) == {20}
    assert set(result.series["time"].dt.day) == {1}
    assert th.temporal_tendency(case("monthly.csv")).trends["slope"].tolist() == [0]
    with pytest.warns(th.TopoHotspotsWarning, match="steps of 1 month"):
        assert len(th.cusum_alerts(case("monthly.csv"), time_step="1w").alerts) == 0


def test_a_placeholder_date_makes_no_alert_and_no_trend(case):
    day = pd.read_csv(case("stray_date.csv"), parse_dates=["date"])["date"].min()
    for job in (th.cusum_alerts, th.temporal_tendency, th.projected_timeline):
        with collected_warnings() as said:
            result = job(case("stray_date.csv"))
        assert any(f"{day.day} {day:%b %Y}" in words for words in said), job
        assert job is not th.cusum_alerts or len(result.alerts) == 0
        assert job is not th.temporal_tendency or abs(result.trends["slope"][0]) < 0.1


def test_a_gap_is_named_and_can_count_as_missing(case):
    file = case("missing_weeks.csv")
    days = pd.read_csv(file, parse_dates=["date"])["date"].sort_values()
    after = days[days.diff().idxmax()]
    jobs = th.cusum_alerts, th.temporal_tendency, th.projected_timeline, th.find_hotspots
    for job in (*jobs, lambda file: th.space_time_kde(file, temporal_bandwidth=7)):
        with pytest.warns(th.TopoHotspotsWarning, match=f"gap .* and {after.day} {after:%b %Y}"):
            job(file)
    assert len(th.cusum_alerts(file, gaps="empty").alerts) > 0
    assert len(th.cusum_alerts(file, gaps="missing").alerts) == 0
    assert th.temporal_tendency(file, gaps="missing").trends["slope"][0] == pytest.approx(
        0, abs=0.1
    )


def test_named_zones_are_read_and_a_day_begins_where_it_is_told_to(case):
    def times(**settings):
        return dates.iso(th.read_events(case("named_zone.csv"), **settings)["Time"][:2])

    assert times() == ["2022-01-10T18:00:00", "2022-07-10T17:00:00"]
    assert times(time_zone="Asia/Tokyo") == ["2022-01-11T03:00:00", "2022-07-11T02:00:00"]


def test_a_bandwidth_for_one_place_is_said_to_be_assumed(case):
    with pytest.warns(th.TopoHotspotsWarning, match="one place, so a bandwidth of 100 m"):
        th.space_time_kde(case("one_place.csv"))


@pytest.mark.parametrize("name", expected("marxan"))
def test_a_marxan_folder(shared, name, tmp_path):
    right, folder = expected("marxan")[name], CASES / "marxan" / name
    if "names" in right:
        with pytest.raises(th.TopoHotspotsError, match=right["names"][0]):
            th.plan_portfolio(folder)
        return
    said = pytest.warns(match="spf") if name == "spf_zero" else contextlib.nullcontext()
    with said:
        plans = th.plan_portfolio(folder), th.plan_portfolio(th.read_parcels(folder))
    assert [(plan.cost, plan.selected) for plan in plans] == [
        (right["cost"], right["selected"])
    ] * 2


def test_an_explicit_penalty_wins_over_the_blm(shared, tmp_path):
    assert th.plan_portfolio(CASES / "marxan/blm", boundary_penalty=0).cost == 156
    for flags, cost in (([], 157), (["--boundary-penalty", 0], 156)):
        assert command("portfolio", CASES / "marxan/blm", "--out", tmp_path, *flags).exit_code == 0
        assert json.loads((tmp_path / "summary.json").read_text())["cost"] == cost


def test_a_setting_that_is_not_used_is_named(shared, tmp_path):
    shutil.copytree(
        CASES / "marxan/blm", folder := tmp_path / "study", copy_function=shutil.copyfile
    )
    with (folder / "input.dat").open("a") as file:
        file.write("COSTTHRESH 1.2E+0002\nASYMMETRICCONNECTIVITY 0\n")
    with pytest.warns(th.TopoHotspotsWarning, match="would use 'COSTTHRESH', and"):
        th.read_parcels(folder)


def test_saves_at_the_same_time_lose_no_plan(tmp_path):
    plan, file = th.plan_portfolio(th.simulated_parcels(across=6)), tmp_path / "plans.json"
    job = plan._job
    plans = [replace(job.plan, name=f"Plan {n}") for n in range(40)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda one: save_plan(file, job.parcels, one), plans))
    assert len(json.loads(file.read_text())["portfolios"]) == 40
    assert list(tmp_path.iterdir()) == [file]
