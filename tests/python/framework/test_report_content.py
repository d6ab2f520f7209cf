"""What a report holds, and what it must not."""

import numpy as np
import pandas as pd
import pytest
import pyvista
from click.testing import CliRunner
from harness.reports import data_of, first_state, ink_near
from harness.towns import around, everywhere, town

import topohotspots as th
from topohotspots.cli.commands import _line
from topohotspots.cli.main import main
from topohotspots.jobs.framework.report.details import Privacy

LONE = 9500, 9500


def own_part(page):
    return page[: page.index("</script>")]


@pytest.fixture(scope="module")
def table():
    """A town, a hotspot in it, three cases on one quiet day, and one event far from all others."""
    days = np.random.default_rng(0).uniform(0, 300, 1500)
    parts = around([3000, 3000], 900, days[:1200]), around([2000, 2000], 100, days[1200:])
    table = town(*parts, around([7500, 1000], 1, np.full(3, 320)), around(LONE, 0, np.array([9])))
    return table.assign(category=["rare"] * 2 + ["a", "b"] * 751)


def results(table, **settings):
    cube = th.space_time_kde(table, 500, 20, keep_outliers=True)
    field = th.space_time_kde(table, 500, mode="all_time", by_category=True, keep_outliers=True)
    yield th.find_hotspots(table, keep_outliers=True)
    yield th.track_hotspots(cube, 0.002, events=table)
    yield th.segment_hotspots(field, persistence=0.001, events=table)
    yield th.stream_tree(field, persistence=0.001, events=table)


def test_no_report_shows_a_lone_event_or_a_small_count_unless_asked(table):
    for index, result in enumerate(results(table)):
        page = result._page()
        data = data_of(page)
        assert ink_near(data, result, LONE) == ink_near(data, result, (7500, 1000)) == 0
        assert ink_near(data, result, (2000, 2000)) > 0
        items = [item for state in data["states"] for item in state["items"].values()]
        counts = [n for item in items for chart in item["charts"] for n in chart["observed"]]
        assert not {1, 2, 3, 4} & set(counts)
        assert index > 2 or "rare" not in own_part(page)
        assert "of under 5 events" in page
        assert ink_near(data_of(result._page(1, True)), result, (7500, 1000)) > 0


def small_numbers(data):
    items = [item for state in data["states"] for item in state["items"].values()]
    counts = [n for item in items for chart in item["charts"] for n in chart["observed"]]
    tables = [table for state in data["states"] for table in state["tables"]]
    for table in (table for table in tables if "Events" in table["columns"]):
        counts += [cells[table["columns"].index("Events")][1] for _, cells in table["rows"]]
    counts += [count for *_, count in data["extra"].get("counts", ())]
    counts += data["extra"].get("first", {}).get("values", [])
    return {1, 2, 3, 4} & set(counts)


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
def test_the_other_reports_hide_lone_events_and_small_counts_too(table):
    cube = th.space_time_kde(table, 500, 20, keep_outliers=True)
    for result in (
        th.temporal_tendency(table, 500, group_by="category"),
        th.cusum_alerts(table, group_by="category", threshold=1),
        th.aggregate_events(table, minimum_size=2, heat_map=True),
        th.aggregate_events(table, method="circles"),
        th.track_bandwidths(
            table, 900, 200, persistence=0, standard_errors=0, bandwidth_count=3, resolution=96
        ),
        th.track_nested(
            cube, [cube["Density"].max() * share for share in (0.002, 0.3)], events=table
        ),
        th.projected_timeline(table, cell_size=500),
    ):
        data = data_of(result._page())
        assert small_numbers(data) == set(), result
        if not isinstance(result, th.Aggregation | th.Timeline):  # Those have maps of their own.
            assert ink_near(data, result, LONE) == ink_near(data, result, (7500, 1000)) == 0, result
        if not isinstance(result, th.Aggregation):
            assert small_numbers(data_of(result._page(1))), result
    assert len(data["extra"]["names"]) < len(result.places)
    assert "Cell 19, 19" in result._page(1)
    assert "Cell 19, 19" not in result._page()


def test_a_layered_maps_report_leaves_out_what_a_few_events_could_give(table, tmp_path):
    table.to_csv(tmp_path / "e.csv", index=False)
    inked = []
    for least in ("1", "5"):
        words = ["layered-map", str(tmp_path / "e.csv"), "--out", str(tmp_path), "--keep-outliers"]
        words += ["--spatial-bandwidth", "500", "--temporal-bandwidth", "20", "--time-step", "30"]
        assert CliRunner().invoke(main, [*words, "--minimum-size", least]).exit_code == 0
        cube = th.space_time_kde(table, 500, 20, keep_outliers=True, time_step=30)
        data = data_of((tmp_path / "report.html").read_text("utf-8"))
        inked.append(ink_near(data, th.track_hotspots(cube), LONE))
    assert inked[0] > inked[1] == 0


def test_the_charts_count_a_hotspots_own_events(table):
    found = th.find_hotspots(table, keep_outliers=True)
    own = table[found.events["HotspotId"] == 0]
    item = data_of(found._page(1))["states"][0]["items"]["h0"]
    time, categories, weekdays = (dict(zip(c["names"], c["observed"])) for c in item["charts"])
    assert sum(time.values()) == len(own)
    assert sum(item["charts"][0]["expected"]) == pytest.approx(len(own), abs=2)
    assert categories == own["category"].value_counts().to_dict()
    assert weekdays == own["date"].dt.strftime("%a").value_counts().to_dict()


def test_a_lone_small_count_takes_another_with_it():
    shown = Privacy(5).shown
    assert shown(np.array([9, 0, 2, 7])) == [9, 0, None, None]
    assert shown(np.array([9, 1, 2, 7])) == [9, None, None, 7]


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "track",
        "nested",
        "segment",
        "bandwidths",
        "stream-tree",
        "point-density",
        "aggregate",
        "alerts",
        "layered-map",
    ],
)
def test_it_ends_with_what_was_read_and_how_to_make_it_again(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = everywhere(300, 40).assign(category=np.resize(["a", "b"], 300))
    table.loc[7, "easting"] = np.nan
    table.to_csv("my events.csv", index=False)
    words = [command, "my events.csv", "--out", "result"]
    assert CliRunner().invoke(main, words).exit_code == 0
    end = own_part((tmp_path / "result/report.html").read_text("utf-8")).partition("<footer>")[2]
    assert "Skipped 1 of 300 rows" in end
    assert "Place: easting, northing" in end
    assert f"topohotspots {command} &#x27;my events.csv&#x27; --out result" in end
    assert f"TopoHotspots {th.__version__}" in end


def test_a_tile_servers_key_stays_out_of_it():
    words = ["analyze", "--basemap-url=https://tiles.example.org/{z}/{x}/{y}?key=secret"]
    assert _line(words) == "topohotspots analyze --basemap-url=URL"


def test_its_size_hardly_depends_on_the_number_of_events(shared):
    table = pd.read_csv(shared / "data/events/chicago_assaults.csv.gz")
    tenth, whole = (th.find_hotspots(t, replicates=19)._page() for t in (table[::10], table))
    assert len(whole.encode()) < min(10e6, 2 * len(tenth))


def test_events_cannot_be_shown_if_there_are_none(tmp_path):
    parts = th.segment_hotspots(th.space_time_kde(everywhere(50, 9), mode="all_time"))
    with pytest.raises(th.TopoHotspotsError, match="no events to show"):
        parts.report(tmp_path / "r.html", show_events=True)
    assert "none could be counted or withheld" in parts._page()


def field_of(kind, seed=0):
    random = np.random.default_rng(seed)
    shape = {"line": (9, 1, 1), "upright": (7, 1, 6), "volume": (6, 5, 4)}.get(kind, (8, 7, 1))
    field = (
        pyvista.Sphere(theta_resolution=8, phi_resolution=8)
        if kind == "surface"
        else pyvista.ImageData(dimensions=shape)
    )
    values = random.normal(size=field.n_cells if kind == "cells" else field.n_points)
    values[: {"holes": 20}.get(kind, 0)] = np.nan
    field["f"] = {"flat": 0 * values + 1, "whole": (values * 3).round()}.get(kind, values)
    return field


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize(
    "kind", ["line", "upright", "volume", "surface", "cells", "holes", "flat", "whole"]
)
def test_any_field_that_can_be_analysed_can_be_reported_and_saved(kind, tmp_path):
    field = field_of(kind)
    results = (
        th.segment_hotspots(field),
        th.segment_hotspots(field, method="superlevel", minima=True),
        th.stream_tree(field, negative_values="clip"),
        th.track_hotspots([field_of(kind, seed) for seed in range(3)], 0.5),
        th.track_hotspots([field], 99, relative_threshold=False),
    )
    for result in results:
        result.save(tmp_path, formats=[])
        data = data_of(result._page())
        assert min(len(state["views"]) for state in data["states"]) >= 2
    rows = data_of(results[0]._page())
    assert len(first_state(rows)["items"]) == len(results[0].hotspots)
