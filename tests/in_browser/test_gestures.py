"""Hovering, dragging, drawing and brushing in reports, by mouse in a real browser."""

import re

import numpy as np
import pandas as pd
import pytest
from harness.towns import around, everywhere, town, write_boxes
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import topohotspots as th

NASTY = "</script><b>x</b>&amp;"


@pytest.fixture
def opened(browser, tmp_path):
    def show(result, **privacy):
        result.report(tmp_path / "r.html", **privacy)
        assert browser.open(tmp_path / "r.html").overlaps() == []
        return browser

    return show


def middle_of_line(page, view):
    return np.reshape(page.run(f"return state().views[{view}].gestures[0].line"), (2, 2)).mean(
        axis=0
    )


def test_hovering_darkens_a_hotspot_everywhere_and_its_lines_can_be_dragged(opened):
    parts = th.segment_hotspots(th.space_time_kde(th.simulated_outbreak(), "4km", mode="all_time"))
    page = opened(parts)
    assert page.painted() == [0] * 4
    page.point_at(1, "h1")
    assert min(page.painted()) > 0
    assert page.chosen_rows() == []

    start = middle_of_line(page, 3)
    page.drag(3, start, start + (40, 0), start + (95, 0))
    assert page.find("#stop").text == "at least 30%"
    fewer = parts.with_settings(persistence=0.3)
    assert len(page.texts("tbody tr")) == len(fewer.hotspots) < len(parts.hotspots)
    start = middle_of_line(page, 1)
    page.drag(1, start, start - (0, 30), start - (0, 60))
    assert Select(page.find("select")).first_selected_option.text == "40%"
    area = fewer.with_settings(crown_height=0.4).hotspots["area"][0] / 1e6
    assert float(page.texts("tbody td:nth-child(3)")[0].split()[0]) == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("function", [th.cusum_alerts, th.temporal_tendency])
def test_a_drawn_area_gets_its_series(function, opened):
    table = town(everywhere(6000, 120), around([2000, 2000], 150, np.full(300, 100)))
    result = function(table)
    page, plot = opened(result, minimum_size=1), result._job.base_map.plot
    page.click("#draw")
    page.drag(0, *plot(np.array([[500, 500], [5000, 500], [5000, 4000], [500, 4000]])))
    wanted = len(table.query("500 < easting < 5000 and 500 < northing < 4000"))
    told = re.match(r"([\d,]+) events", page.find("#details p").text)[1]
    assert int(told.replace(",", "")) == pytest.approx(wanted, rel=0.06)
    bars = page.run("return document.querySelector('#details .js-plotly-plot').data[0].y")
    assert int(np.argmax(bars) / len(bars) * 120) in range(93, 101)
    page.press(Keys.ESCAPE)
    assert page.texts("#details h2") == []


def test_an_alert_moves_the_clock_and_marks_its_region(opened, tmp_path):
    table = town(everywhere(900, 120), around([2000, 2000], 150, np.full(30, 100)))
    regions = write_boxes(
        tmp_path / "r.json", [[0, 0, 5e3, 1e4], [5e3, 0, 1e4, 1e4]], name=[NASTY, "East"]
    )
    page = opened(th.cusum_alerts(table, regions=regions))
    page.find("#slider").send_keys(Keys.HOME)
    page.click("table[aria-label=Alerts] tbody tr")
    assert page.find("#stop").text == "11 Apr 2015"
    assert page.find("#details h2").text.startswith(f"{NASTY}: 11 Apr")
    assert all(page.drawn("chosen"))
    page.click_shape(1, "g1")
    assert page.texts("#details h2") == ["East"]


@pytest.mark.filterwarnings("ignore:.*running totals")
def test_a_box_on_the_timeline_selects_places_and_a_period(opened):
    rows = [
        (f"S{at // 5}", f"T{at}{NASTY * (at == 3)}", 1000 * at, 0, day, at + day, 1)
        for at in range(10)
        for day in range(20)
    ]
    table = pd.DataFrame(rows, columns=["state", "town", "x", "y", "time", "cases", "deaths"])
    found = th.projected_timeline(
        table, levels=["state", "town"], value_column="cases", second_column="deaths"
    )
    page, row = opened(found), found.places["place"].tolist()
    page.drag(0, (2.5 * 125, 480 - 5.5 * 24), (400, 300), (4.5 * 125, 480 - 9.5 * 24))
    assert page.texts("#details h2") == ["3 selected places"]
    assert {name.rpartition(", ")[0] for name in page.texts("#details h3")} == set(row[2:5])
    highest = max(int(name[1]) for name in row[2:5])
    series = "return document.querySelector('#details .js-plotly-plot').data.map(trace => trace.y)"
    assert page.run(series) == [list(range(highest + 5, highest + 10)), [1] * 5]
    assert page.find("#stop").text == "t = 9"
    page.drag(0, (1000, page.run("return state().extra.bands[0][0]") + 15))
    assert {name.rpartition(", ")[0] for name in page.texts("#details h3")} == set(row[5:])
    Select(page.find("select")).select_by_visible_text("First Passing")
    page.drag(0, (60, 200))
    first = found.with_settings(order="first passing").places["place"][0]
    assert page.find("#details h2").text.startswith(f"Around {first}")


def test_parcels_are_brushed_and_tried_and_any_plan_is_the_base(opened, tmp_path):
    plan = th.plan_portfolio(th.simulated_parcels(across=10), "20%", gap=0.01)
    plan = plan.store(tmp_path / "p.json", NASTY).with_settings(budget="40%")
    page, table = opened(plan), plan.table
    x = np.mean(page.run("return state().views[1].gestures[0].box")[::2])
    page.drag(1, (x, 25), (x, 60), (x, 125))
    share = (table["cost"] - table["cost"].min()) / np.ptp(table["cost"])
    brushed = int(page.find("#details h2").text.split()[0])
    assert share.between(0.107, 0.493).sum() <= brushed <= share.between(0.093, 0.507).sum()
    assert min(page.painted()[:2]) > 0
    page.press(Keys.ESCAPE)
    parcel = table.query("selected == 0 and 1500 < y").nlargest(1, "cost").iloc[0]
    page.drag(0, plan._job.base_map.plot(parcel[["x", "y"]].to_numpy(float)))
    assert f"cost: {plan.cost + parcel['cost']:,.0f} of at most" in page.texts("#details li")[0]
    assert "breaks the limit" in page.texts("#details li")[0]
    assert f"{NASTY} (base)" in page.texts("figure text")
    Select(page.find("label:last-child select")).select_by_visible_text("Current")
    assert "Current (base)" in page.texts("figure text")
    Select(page.find("select")).select_by_visible_text("cost + area")
    assert "cost and area" in page.texts("figure text")
    assert page.texts("header b, #details b") == []


def test_the_bandwidth_line_and_the_clock_of_rates_and_of_nested_hotspots(opened):
    events = th.simulated_outbreak()
    found = th.track_bandwidths(events, "16km", "2km", bandwidth_count=4, resolution=96)
    page = opened(found)
    page.drag(1, start := middle_of_line(page, 1), start + (50, 0), start + (110, 0))
    assert page.find("#stop").text == "2 km"
    assert f"{(found.peaks['bandwidth'] == 2000).sum()} hotspots" in page.texts("figure text")

    rates = th.aggregate_events(events, time_step="1mo", distance="1km")
    opened(rates).find("#slider").send_keys(Keys.HOME)
    first = rates.groups[rates.groups["time"] == rates.groups["time"].min()]
    assert page.texts("tbody td:nth-child(3)")[0] == f"{first['count'].max():,.0f}"

    opened(th.track_nested(th.space_time_kde(events, "8km", "7d", resolution=64), events=events))
    page.click("tr.alive")
    assert all(page.drawn("chosen"))
