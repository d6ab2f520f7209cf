"""summary.json says what went into a run, and --settings repeats it."""

import hashlib
import json
import os
import pickle

import pandas as pd
import pytest
from click.testing import CliRunner
from harness.surface_2 import write_inputs

import topohotspots as th
from topohotspots.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
SELECTION = "--since 2024-03-10 --categories cattle --categories sheep --where x_m>9000"
SELECTION += " --area 0 95000 5000 99000"
SMALL = "--resolution 32 --spatial-bandwidth 9km"
LINES = (
    f"analyze events.csv --replicates 19 --spatial-bandwidth 4km --max-outbreaks 1 {SELECTION}",
    f"track events.csv {SMALL} --time-step 1w --within study.geojson --correct-edges "
    "--minimum-size 9",
    "nested stack.nc --vertical-level 500 --levels 4 --levels 9 --no-geography",
    f"segment events.csv {SMALL} --crown-heights 0 0.5 --persistence 0.01 --format svg",
    "alerts events.csv --regions study.geojson --baseline 7 --time 2024-04-01",
    "timeline places.csv --hierarchy-columns county --hierarchy-columns name --second places.csv",
    "portfolio parcels.vtp --budget 30% --lock-in 3 --add 5 --boundary-penalty 0",
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write_inputs(tmp_path)
    th.simulated_parcels(across=4).save(tmp_path / "parcels.vtp")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line, out, status=0):
    done = CliRunner().invoke(main, [*line.split(), "--out", str(out)])
    assert done.exit_code == status, done.output
    return done.output


def summary_of(out):
    return json.loads((out / "summary.json").read_text("utf-8"))


def contents(out, endings=("csv", "png", "geojson")):
    return {file.name: file.read_bytes() for end in endings for file in out.glob(f"*.{end}")}


def repeated(first, more=""):
    """From another folder, as the summary must not depend on where it was written."""
    (elsewhere := first.with_name("elsewhere")).mkdir(exist_ok=True)
    os.chdir(elsewhere)
    line = f"{summary_of(first)['command']} {more} --settings {first / 'summary.json'}"
    return run(line, again := first.with_name("again")), again


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_command_is_repeated_from_its_summary_alone(line, folder):
    run(line, first := folder / "first")
    said, again = repeated(first)
    assert "saved run" not in said
    assert contents(again) == contents(first) != {}
    assert summary_of(again) | {"settings": 0} == summary_of(first) | {"settings": 0}


def test_it_holds_the_selection_and_each_inputs_name_and_checksum(folder):
    run(f"aggregate events.csv --regions study.geojson {SELECTION}", folder / "out")
    summary = summary_of(folder / "out")
    selection = {
        name: summary["settings"][name] for name in ("since", "categories", "where", "area")
    }
    assert list(selection.values()) == [
        "2024-03-10",
        ["cattle", "sheep"],
        "x_m>9000",
        [0, 95e3, 5e3, 99e3],
    ]
    assert {entry["name"]: entry["sha256"] for entry in summary["inputs"]} == {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest()
        for name in ("events.csv", "study.geojson")
    }


def selected():
    return th.read_events("events.csv", since="2024-03-10", categories=["cattle", "sheep"])


SCRIPTS = {
    "a chain": lambda: th.track_hotspots(
        th.space_time_kde(selected(), "9km", resolution=32, time_step=7), 0.2
    ),
    "events": lambda: th.track_nested("events.csv", resolution=32, time_step=7).with_settings(
        time_step=9
    ),
    "a map": lambda: th.segment_hotspots(
        th.space_time_kde(e := selected(), mode="all_time"), events=e
    ),
    "a field": lambda: th.segment_hotspots(th.read_field("stack.nc", vertical_level=850), time=12),
    "findings": lambda: th.find_hotspots(
        selected(), replicates=19, spatial_bandwidth="4km", until="2024-05-01", max_outbreaks=1
    ),
    "places": lambda: th.projected_timeline("places.csv", hierarchy_columns=["county", "name"]),
    "a plan": lambda: th.plan_portfolio("parcels.vtp", "30%", lock_in=3).adjust(remove=2),
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_the_command_repeats_what_python_saved(script, folder):
    pickle.loads(pickle.dumps(SCRIPTS[script]())).save(first := folder / "first")
    said, again = repeated(first)
    assert "saved run" not in said
    tables = [name for name in contents(first, ["csv"]) if name != "tagged_events.csv"]
    assert tables
    for name in tables:
        pd.testing.assert_frame_equal(
            pd.read_csv(again / name), pd.read_csv(first / name), rtol=1e-5
        )


def test_an_edited_data_set_no_longer_counts_as_its_file(folder):
    events, checksums = th.read_events("events.csv"), []
    events["Time"] = events["Time"] + 1
    for given in (events, events.copy(), pd.read_csv("events.csv")):
        th.cusum_alerts(given).save(folder / "out")
        (entry,) = summary_of(folder / "out")["inputs"]
        assert entry["path"] is None
        checksums.append(entry["sha256"])
    assert checksums[0] == checksums[1] != checksums[2]
    assert "Missing argument" in run("alerts --settings out/summary.json", folder / "again", 2)


def test_what_is_typed_wins_and_other_input_or_another_result_is_pointed_out(folder):
    run("aggregate events.csv --withhold-under 30", first := folder / "first")
    said, again = repeated(first, "--minimum-size 60")
    assert (summary_of(again)["settings"]["withhold_under"], "saved run" in said) == (60, False)
    (first / "summary.json").write_text(json.dumps(summary_of(first) | {"groups": 1}))
    assert "The result is not that of the saved run" in repeated(first)[0]
    pd.read_csv(folder / "events.csv")[1:].to_csv(folder / "events.csv", index=False)
    assert "the checksum of 'events.csv' differs" in repeated(first)[0]


def test_a_file_that_changed_before_the_save_gets_no_checksum(folder):
    result = th.aggregate_events("events.csv")
    os.utime("events.csv", (1, 1))
    with pytest.warns(th.TopoHotspotsWarning, match="events.csv has changed since it was read"):
        result.save("out")
    assert summary_of(folder / "out")["inputs"][0]["sha256"] is None


def test_a_summary_of_a_release_gives_its_settings(folder, request):
    recorded = request.config.rootpath / "tests/recordings/release_1/results.json"
    for command, saved in json.loads(recorded.read_text())["commands"].items():
        if command in ("track", "segment"):
            (folder / "old.json").write_text(json.dumps(saved["summary.json"]))
            said = run(f"{command} events.csv --settings old.json", out := folder / command)
            assert "recorded neither the input nor the selection" in said
            assert "no effect" not in said
            assert summary_of(out)["hotspots"] == saved["summary.json"]["hotspots"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y", "is no summary.json"),
        ("[]", "is no summary.json"),
        ('{"format_version": 1, "inputs": [{}]}', "is no summary.json"),
        ('{"format_version": 2}', "Upgrade TopoHotspots"),
        ('{"format_version": 1, "command": "track"}', "Run: topohotspots track"),
    ],
)
def test_a_wrong_file_gets_one_clear_error(content, message, tmp_path):
    (tmp_path / "s.json").write_text(content)
    said = run(f"alerts a.csv --settings {tmp_path / 's.json'}", tmp_path, 1)
    assert message in said
    assert len(said.splitlines()) == 1


def test_the_basemaps_address_is_kept_out(folder, server):
    th.aggregate_events(
        pd.DataFrame({"lon": [0.1, 0.2] * 9, "lat": [51.1, 51.2, 51.3] * 6}), **server.settings
    ).save("out")
    assert "127.0.0.1" not in (folder / "out" / "summary.json").read_text()
