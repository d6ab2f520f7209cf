"""Every result has the same methods, and tracking takes events as its command does."""

import inspect
import json
import pickle
from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray
from click.testing import CliRunner
from harness.outcomes import Outcome
from harness.pictures import assert_legible, texts
from harness.surface import wide_table
from harness.surface_2 import write_inputs

import topohotspots as th
from topohotspots.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
SMALL = {"spatial_bandwidth": "8km", "resolution": 24}
QUICK = {"replicates": 19, "spatial_bandwidth": "4km", "max_outbreaks": 2}


@cache
def events():
    return th.simulated_outbreak(count=600)


def field():
    return th.space_time_kde(events(), mode="all_time", by_category=True, **SMALL)


RESULTS = {
    "Aggregation": lambda: th.aggregate_events(events()),
    "Alerts": lambda: th.cusum_alerts(events(), time_step=3, baseline=7),
    "BandwidthTracks": lambda: th.track_bandwidths(events(), bandwidth_count=3, resolution=24),
    "DensitySeries": lambda: th.space_time_kde(events(), mode="series", time_step=20, **SMALL),
    "Findings": lambda: th.find_hotspots(events(), **QUICK),
    "FindingsByCategory": lambda: th.find_hotspots(
        events(), categories="each", controls=["goats", "pigs"], **QUICK | {"max_outbreaks": 1}
    ),
    "NestedTracks": lambda: th.track_nested(events(), time_step=9, **SMALL),
    "Portfolio": lambda: th.plan_portfolio(th.simulated_parcels(across=4), "30%"),
    "Segmentation": lambda: th.segment_hotspots(field(), method="morse"),
    "StreamTree": lambda: th.stream_tree(field()),
    "Tendency": lambda: th.temporal_tendency(events(), "5km"),
    "Timeline": lambda: th.projected_timeline(wide_table()),
    "Tracks": lambda: th.track_hotspots(events(), time_step=9, **SMALL),
}


def test_no_result_is_left_out():
    classes = {name for name in th.__all__ if inspect.isclass(getattr(th, name))}
    assert classes - RESULTS.keys() == {"FieldSeries", "TopoHotspotsError", "TopoHotspotsWarning"}


@pytest.mark.parametrize("name", RESULTS)
def test_it_plots_saves_reports_and_has_the_settings_that_give_it_again(name, tmp_path):
    result = pickle.loads(pickle.dumps(RESULTS[name]()))
    assert type(result).__name__ == name
    assert result.plot("count" if name == "Tendency" else "map", show=False).axes
    result.save(tmp_path)
    result.report(tmp_path / "report.html")
    assert list(tmp_path.rglob("*.png"))
    assert "How this was made" in (tmp_path / "report.html").read_text("utf-8")
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert isinstance(result.settings, Mapping)
    assert result.settings.keys() - summary["settings"].keys() <= {"basemap_url"}
    with pytest.raises(TypeError):
        result.settings["highlight"] = 1
    again = Outcome(result.with_settings, **result.settings)
    assert (again.error, again.idle) == (None, set())
    assert not again.differs_from(Outcome(lambda: result))


def test_the_settings_hold_what_the_data_chose():
    found = th.find_hotspots(events(), replicates=19, smoothing=2, max_outbreaks=1)
    assert found.settings["spatial_bandwidth"] * 2 == found.bandwidth
    assert (found.settings["time_step"], found.settings["replicates"]) == (1, 19)
    tracks = th.track_hotspots(events(), 0.3, resolution=24)
    cube = th.space_time_kde(events(), resolution=24)
    assert tracks.settings["spatial_bandwidth"] == cube.field_data["SpatialBandwidth"][0]
    assert (tracks.settings["threshold"], tracks.settings["scalars"]) == (0.3, "Density")


def test_each_category_is_drawn_under_its_name():
    found = RESULTS["FindingsByCategory"]()
    for name, picture in zip(found, found._pictures(["map"], None), strict=True):
        assert name in texts(picture)
        assert_legible(picture)


def test_nested_tracks_go_to_netcdf_on_the_inputs_coordinates(tmp_path):
    heat = th.simulated_heat(4)
    nested = th.track_nested(heat, [2, 5])
    nested.to_netcdf(tmp_path / "ids.nc")
    ids = xarray.load_dataset(tmp_path / "ids.nc", mask_and_scale=False)["hotspot_id"]
    assert ids.dims == heat.dims
    np.testing.assert_array_equal(ids >= 0, heat >= 2)
    cores = nested.features.query("level == 5")["hotspot_id"]
    np.testing.assert_array_equal(ids.isin(cores), heat >= 5)


@pytest.mark.parametrize("as_given", [str, pd.read_csv, th.read_events, lambda file: [file]])
def test_tracking_takes_events_as_its_command_does(as_given, tmp_path):
    write_inputs(tmp_path)
    file, options = tmp_path / "events.csv", "--resolution 24 --time-step 4 --threshold 0.2"
    done = CliRunner().invoke(main, ["track", str(file), *options.split(), "--out", str(tmp_path)])
    assert done.exit_code == 0
    tracks = th.track_hotspots(as_given(file), 0.2, resolution=32, time_step=4)
    found, wanted = (
        tracks.with_settings(resolution=24).features,
        pd.read_csv(tmp_path / "features.csv"),
    )
    np.testing.assert_allclose(
        found[["hotspot_id", "size", "peak"]], wanted[["hotspot_id", "size", "peak"]]
    )


def test_a_keyword_for_the_other_kind_of_input_is_refused():
    with pytest.raises(th.TopoHotspotsError, match="`spatial_bandwidth` is for events"):
        th.track_hotspots(th.simulated_heat(2), spatial_bandwidth="8km")
    with pytest.raises(th.TopoHotspotsError, match="`periodic` is for fields"):
        th.track_nested(events(), periodic="x")


def test_the_outbreaks_tracks_obey_the_settings_of_tracking():
    tracks = th.find_hotspots(events(), replicates=19, spatial_bandwidth="4km").tracks
    steps = tracks.features.groupby("hotspot_id")["time"].nunique()
    assert steps.min() < 50 <= steps.max()
    assert tracks.with_settings(highlight=0).features.equals(tracks.features)
    kept = (
        tracks.with_settings(minimum_lifetime=50).features.groupby("hotspot_id")["time"].nunique()
    )
    assert kept.min() >= 50


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--level 0.9", "--level has no effect unless --method is 'Superlevel' or"),
        ("--persistence-threshold 0.3", "--persistence has no effect unless --method is given"),
        (
            "--threshold 0.5 --percentile 99",
            "--threshold has no effect unless --percentile is unset",
        ),
        (
            "--cell-size 9km --resolution 20",
            "--resolution has no effect unless --cell-size is unset",
        ),
    ],
)
def test_the_command_names_the_flags_to_change(options, said, tmp_path):
    write_inputs(tmp_path)
    words = ["track", str(tmp_path / "events.csv"), "--time-step", "20", *options.split()]
    done = CliRunner().invoke(main, [*words, "--out", str(tmp_path)])
    assert (done.exit_code, done.output.count(f"Warning: {said}")) == (0, 1)


def test_a_keyword_that_a_function_only_tolerates_is_named():
    assert Outcome(th.point_density, events(), time_step=7).idle == {"time_step"}
    assert Outcome(th.space_time_kde, events(), streaming="On", **SMALL).idle == {"streaming"}
    assert Outcome(th.point_density, events(), time_step=None, classes="Equal Count").idle == set()


def test_analyze_takes_each_and_controls_under_the_one_name(tmp_path):
    write_inputs(tmp_path)
    line = f"analyze {tmp_path / 'events.csv'} --replicates 19 --spatial-bandwidth 6km"
    line += " --max-outbreaks 1"
    for flag in ("--categories", "--category"):
        words = [
            *line.split(),
            flag,
            "cattle",
            "--controls",
            "sheep",
            "--out",
            str(tmp_path / flag),
        ]
        assert CliRunner().invoke(main, words).exit_code == 0
    tables = (
        (tmp_path / flag / "hotspots.csv").read_text() for flag in ("--categories", "--category")
    )
    assert len(set(tables)) == 1
    words = [
        *line.split(),
        "--categories",
        "each",
        "--until",
        "2024-03-25",
        "--out",
        str(tmp_path / "each"),
    ]
    assert CliRunner().invoke(main, words).exit_code == 0
    assert (tmp_path / "each" / "01_cattle" / "map.png").exists()
