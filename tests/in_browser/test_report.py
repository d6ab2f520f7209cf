"""Reports in a real browser, by mouse and keyboard. Console errors and requests fail a test."""

import base64
import html

import numpy as np
import pytest
from click.testing import CliRunner
from harness.towns import around, everywhere, town
from selenium.webdriver.common.keys import Keys

import topohotspots as th
from topohotspots.cli.main import main

NASTY = "</script><b>x</b>&amp;{{js}}", "=1+1"


def written(folder, *words):
    result = CliRunner().invoke(main, [*map(str, words), "--out", str(folder)])
    assert result.exit_code == 0, result.output
    return folder / "report.html"


@pytest.fixture(scope="module")
def cumbria(shared, tmp_path_factory):
    return written(tmp_path_factory.mktemp("a"), "analyze", shared / "data/events/fmd_latlon.csv")


@pytest.fixture(scope="module")
def events():
    return th.simulated_outbreak()


def counts(boxes):
    return [len(view) for view in boxes]


def test_a_row_a_map_and_the_timeline_are_linked(browser, cumbria):
    browser.open(cumbria)
    assert "Appleby-in-Westmorland" in browser.find("#findings").text
    assert counts(browser.drawn("chosen")) == [0, 0, 0]
    browser.click("tr[data-key=o1]")
    assert counts(north := browser.drawn("chosen")) == [0, 1, 1]
    assert browser.texts("#details h2") == ["Outbreak 1"]
    assert "Longtown" in browser.find("#details").text

    browser.click_shape(1, "o0")
    south = browser.drawn("chosen")
    assert south[1][0][1] > north[1][0][1] + 150  # Further down the map,
    assert south[2][0][0] > north[2][0][0] + 100  # and later on the timeline.
    assert {"Weekdays", "History"} <= set(browser.texts("#details h3"))
    browser.click_shape(2, "o2")
    browser.click_shape(0, "h0")
    assert list(map(bool, browser.drawn("chosen"))) == [True, False, False]


def test_the_slider_plays_time(browser, cumbria):
    browser.open(cumbria)
    alive = "return [...document.querySelectorAll('tr.alive')].map(row => row.dataset.key)"
    browser.click("#slider")  # Its middle lies in late May.
    assert " May 2001" in browser.find("#stop").text
    (may,) = browser.drawn("now")[2]
    browser.press(Keys.END)
    assert browser.find("#stop").text == "17 Aug 2001"
    assert browser.drawn("now")[2][0][0] > may[0] + 100
    assert browser.run(alive) == ["o0"]
    browser.press(Keys.HOME, Keys.ARROW_RIGHT)
    assert browser.run(alive) == ["o1"]
    browser.click("#play")
    browser.wait(lambda: "Mar" in browser.find("#stop").text)
    browser.click("#play")
    assert browser.find("#play").text == "Play"


def test_the_table_sorts_and_works_by_keyboard(browser, cumbria):
    browser.open(cumbria)
    column = "table[aria-label=Outbreaks] td:nth-child(5)"
    before = list(map(int, browser.texts(column)))
    browser.run("arguments[0].focus()", browser.find("th:nth-child(5) button"))
    for reverse in (False, True):
        browser.press(Keys.ENTER)
        assert list(map(int, browser.texts(column))) == sorted(before, reverse=reverse)
    browser.press(Keys.TAB * 5, Keys.ENTER)
    assert browser.chosen_rows() == ["o0"]
    browser.press(Keys.ARROW_DOWN)
    assert browser.texts("tr[aria-selected=true] td:nth-child(5)") == [str(sorted(before)[-2])]
    browser.press(Keys.ESCAPE)
    assert browser.chosen_rows() == []


@pytest.mark.parametrize("width", [390, 1366])
def test_it_fits_a_phone_and_a_laptop_and_prints(browser, cumbria, width):
    browser.open(cumbria, width).click("tr[data-key=o0]")
    assert browser.overlaps() == []
    assert browser.run("return document.documentElement.scrollWidth") <= width
    pages = base64.b64decode(browser.driver.print_page()).count(b"/Type /Page\n")
    assert 2 <= pages <= 5


def test_a_track_tells_its_merges_and_splits(browser, events, tmp_path):
    cube = th.space_time_kde(events, "8km", "7d")
    th.track_hotspots(cube, events=events).report(tmp_path / "r.html")
    browser.open(tmp_path / "r.html").click_shape(1, "h1")
    assert "5 Apr 2024: It merges with 0." in browser.texts("#details li")
    assert min(counts(browser.drawn("chosen"))) > 0
    assert "cattle" in browser.find("#details").text


@pytest.mark.parametrize("function", [th.segment_hotspots, th.stream_tree])
def test_a_tree_and_its_map_are_linked_and_the_slider_sets_the_persistence(
    function, browser, events, tmp_path
):
    field = th.space_time_kde(events, "4km", mode="all_time", by_category=True)
    result = function(field, events=events)
    result.report(tmp_path / "r.html", minimum_size=1)
    browser.open(tmp_path / "r.html").click_shape(1, "h1")
    assert min(counts(browser.drawn("chosen"))) > 0
    browser.click_shape(0, "h2")
    assert browser.find("#stop").text == "at least 4%"
    assert len(browser.texts("tbody tr")) == len(result.pairs)
    browser.find("#slider").send_keys(Keys.END)
    assert browser.find("#stop").text == "at least 30%"
    fewer = len(result.with_settings(persistence=0.3).pairs)
    assert len(browser.texts("tbody tr")) == fewer < len(result.pairs)
    assert any(text.startswith(f"{fewer} hotspot") for text in browser.texts("figure text"))


@pytest.mark.parametrize("words", [["analyze"], ["analyze", "--category", "each"], ["stream-tree"]])
def test_users_text_is_shown_as_typed(words, browser, tmp_path):
    table = town(everywhere(600, 60), around([3000, 3000], 200, np.arange(400) % 60))
    table.assign(category=np.resize(NASTY, 1000)).to_csv(tmp_path / "<i>.csv", index=False)
    browser.open(written(tmp_path, *words, tmp_path / "<i>.csv")).click("tr[data-key=h0]")
    shown = browser.find("body").text + " ".join(browser.texts("svg text"))
    assert NASTY[0][:21] in shown
    assert NASTY[1] in shown
    assert "<i>.csv" in shown
    assert browser.texts("b, i") == []


def test_a_notebook_shows_the_same_view(browser, events, tmp_path):
    parts = th.segment_hotspots(th.space_time_kde(events, "4km", mode="all_time"))
    cell = f'<!doctype html><link rel="icon" href="data:,">{parts._repr_html_()}'
    (tmp_path / "cell.html").write_text(cell, "utf-8")
    browser.open(tmp_path / "cell.html").driver.switch_to.frame(0)
    browser.click("tr[data-key=h1]")
    assert browser.texts("#details h2") == ["Hotspot 1"]
    browser.driver.switch_to.default_content()


def test_the_harness_sees_errors_and_requests(browser, tmp_path):
    source = html.escape("http://report.invalid/a.png")
    (tmp_path / "bad.html").write_text(f'<img src="{source}"><script>nothing()</script>')
    complaints = " ".join(browser.open(tmp_path / "bad.html").complaints())
    assert "nothing is not defined" in complaints
    assert "report.invalid" in complaints


def test_a_solid_is_chosen_by_a_click_and_its_rim_lies_over_the_pixels(browser, tmp_path):
    z, y, x = np.mgrid[:12, :12, :24]
    field = [sum(np.exp(-((x - a) ** 2 + (y - 6) ** 2 + (z - 6) ** 2) / 6) for a in (5, 18))] * 2
    th.track_hotspots(np.array(field)).report(tmp_path / "report.html")
    browser.open(tmp_path / "report.html")
    browser.click_shape(0, "h1")
    assert browser.chosen_rows() == ["h1"]
    assert counts(browser.drawn("chosen"))[0] == 2  # The solid, and its key.
    order = """const [image, path] = [".imagelayer image", ".shapelayer path"].map(
        (selector) => plots()[0].querySelector(selector));
    return !!(image.compareDocumentPosition(path) & Node.DOCUMENT_POSITION_FOLLOWING)"""
    assert browser.run(order)
