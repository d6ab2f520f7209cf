"""The front door as users meet it: results, pictures, files, the command and its errors."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from harness.data import array, columns, output, run
from harness.pictures import assert_legible, texts
from harness.towns import around, everywhere, town, write_boxes

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.core.geo.polygons import Polygons
from topohotspots.filters import HotspotAnalysis
from topohotspots.methods.outbreaks.scan import Scan

PICTURES = "map", "outbreak_map", "timeline", "outbreak_chart", "trend", "bandwidth"


@pytest.fixture(scope="module")
def table():
    standing = around([7000, 3000], 200, np.linspace(0, 364, 200)).assign(category="fire")
    sudden = around([3000, 7000], 150, 200 + np.arange(25) % 5).assign(category="=flu")
    rest = everywhere(1500, 365).assign(category=np.resize(["fire", "=flu"], 1500))
    return town(rest, standing, sudden)


@pytest.fixture(scope="module")
def found(table):
    return th.find_hotspots(table)


def test_the_tables_begin_with_the_promised_columns(found):
    hotspots = "hotspot_id x y area event_count share trend trend_p_value"
    outbreaks = "outbreak_id start end peak_time x y area observed expected ratio p_value ongoing"
    assert " ".join(found.hotspots).startswith(hotspots)
    assert " ".join(found.outbreaks).startswith(outbreaks)
    assert found.outbreaks["start"].dtype.kind == "M"


def test_degrees_are_given_where_they_are_known(table):
    degrees = {"lon": 10 + table["easting"] / 7e4, "lat": 50 + table["northing"] / 1.1e5}
    found = th.find_hotspots(pd.DataFrame({**degrees, "date": table["date"]}))
    assert found.outbreaks.loc[0, ["longitude", "latitude"]].tolist() == pytest.approx(
        [10 + 3 / 70, 50 + 7 / 110], abs=0.002
    )
    corner = np.ravel(found.__geo_interface__["features"][0]["geometry"]["coordinates"])[:2]
    assert corner == pytest.approx([10.1, 50.027], abs=0.02)


@pytest.mark.parametrize("quiet", [False, True])
def test_every_picture_can_be_read(found, quiet):
    found = th.find_hotspots(everywhere(300, 100)) if quiet else found
    pictures = dict(zip(PICTURES, found._job.draw()))
    for picture in pictures.values():
        assert_legible(picture)
    assert ("No outbreak" if quiet else "0: 20 Jul to 24 Jul 2015") in texts(
        pictures["outbreak_map"]
    )


def test_the_chart_of_an_outbreak_and_its_outline_hold_its_events(found, table):
    outline = Polygons.of([found._job.search.outbreak_polygons[0]])
    own = table[found.events["OutbreakId"] == 0]
    assert (outline.locate(own["easting"].to_numpy(), own["northing"].to_numpy()) == 0).all()
    assert found.outbreaks["area"][0] < np.pi * 900**2


def test_other_settings_reuse_the_permutations_and_a_pickle_keeps_all(found, monkeypatch):
    monkeypatch.setattr(Scan, "null_maxima", None)
    assert found.with_settings(smoothing=2).outbreaks.equals(found.outbreaks)
    monkeypatch.undo()
    assert pickle.loads(pickle.dumps(found)).outbreaks.equals(found.outbreaks)


def test_the_outputs_chain_into_the_stream_tree_and_the_segmentation(found):
    tree = th.stream_tree(found.density, persistence_threshold=0.2)
    assert {"fire", "=flu"} <= set(texts(tree._job.draw()[0]))
    assert len(th.segment_hotspots(found.density, persistence_threshold=0.5).hotspots) == 1


def test_the_filter_gives_what_the_function_gives(found, table):
    analysis = run(HotspotAnalysis(), th.read_events(table))
    outbreaks = columns(output(analysis, "Outbreaks"))
    assert outbreaks["p_value"].tolist() == found.outbreaks["p_value"].tolist()
    np.testing.assert_equal(array(output(analysis, "Density"), "Density"), found.density["Density"])
    assert set(array(output(analysis, "Outbreak Map"), "OutbreakId")) == {-1, 0}
    assert set(array(output(analysis, "Graph"), "HotspotId")) == {0}


def test_a_category_restricts_the_analysis_or_runs_it_for_each(table, tmp_path):
    each = th.find_hotspots(table, category="each")
    assert each.outbreaks.query("p_value < 0.001")["category"].tolist() == ["=flu"]
    assert each["fire"].hotspots.equals(th.find_hotspots(table, category="fire").hotspots)
    assert len(each["fire"].hotspots) == 1
    each.save(tmp_path)
    assert "'=flu" in (tmp_path / "outbreaks.csv").read_text()
    assert len(list(tmp_path.glob("*/map.png"))) == 2


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_the_command_tells_the_findings_and_writes_them(found, table, tmp_path):
    table.to_csv(tmp_path / "events.csv", index=False)
    result, out = command("analyze", tmp_path / "events.csv", "--out", tmp_path), tmp_path
    assert result.exit_code == 0
    assert "\n".join(found.sentences) in result.output
    assert "Outbreak 0, 20 Jul to 24 Jul 2015" in result.output
    assert {file.stem for file in out.glob("*.png")} == set(PICTURES)
    assert pd.read_csv(out / "outbreaks.csv")["start"].tolist() == ["2015-07-20"]
    for name in ("hotspots", "outbreaks"):
        features = json.loads((out / f"{name}.geojson").read_text())["features"]
        rows = pd.read_csv(out / f"{name}.csv")
        assert [f["properties"]["area"] for f in features] == pytest.approx(rows["area"].tolist())
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["format_version"], summary["outbreaks"]) == (1, 1)


@pytest.mark.parametrize(("spread", "told"), [(500, True), (None, False)])
def test_track_says_when_one_hotspot_holds_most_events(spread, told, tmp_path):
    days = np.arange(900) % 30
    centres = (
        [5000, 5000] if spread else np.resize([[0, 0], [9e3, 0], [0, 9e3], [9e3, 9e3]], (900, 2))
    )
    around(centres, spread or 200, days).to_csv(tmp_path / "events.csv", index=False)
    flags = "--spatial-bandwidth", 1000, "--threshold", 0.1, "--out", tmp_path
    result = command("track", tmp_path / "events.csv", *flags)
    assert result.exit_code == 0
    assert ("topohotspots analyze" in result.output) == told


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda t: t[:7], {}, "only 7 events"),
        (lambda t: t.assign(easting=5.0, northing=9.0), {}, "All events lie at one place"),
        (lambda t: t.assign(n=0.5), {"weight_column": "n"}, "weights are no counts"),
        (lambda t: t.assign(n=0), {"weight_column": "n"}, "weight"),
        (lambda t: t, {"category": "flood"}, "flood"),
        (lambda t: t, {"category": "fire", "controls": "fire"}, "both analysed and a control"),
        (lambda t: t, {"spatial_bandwidth": 0.1}, "too fine"),
        (lambda t: t, {"spatial_bandwidth": 1e6}, "far wider than the events' whole area"),
        (lambda t: t.drop(columns="date"), {"prospective": True}, "needs events of several dates"),
        (lambda t: t.drop(columns="category"), {"category": "each"}, "have no categories"),
    ],
)
def test_bad_input_gets_one_clear_error(table, change, settings, message):
    with pytest.raises(th.TopoHotspotsError, match=message):
        th.find_hotspots(change(table), **settings)


def test_a_population_elsewhere_or_unnamed_is_an_error(table, tmp_path):
    far = write_boxes(tmp_path / "far.geojson", [(5e4, 5e4, 6e4, 6e4)], population=[9])
    with pytest.raises(th.TopoHotspotsError, match="No event lies where the population lives"):
        th.find_hotspots(table, population=far)
    unnamed = write_boxes(tmp_path / "unnamed.geojson", [(0, 0, 1e4, 1e4)], a=[1], b=[2])
    with pytest.raises(th.TopoHotspotsError, match="Set the population attribute to one of"):
        th.find_hotspots(table, population=unnamed)
