"""What the second release added to `surface`: more jobs, and every keyword in a signature.

A keyword may leave a signature, so it is held to by passing it.

PYTHONPATH=tests python tests/harness/surface_2.py FOLDER    # record it
"""

import inspect
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

import topohotspots as th
from harness import surface
from harness.surface import SMOOTH, described, digest, plain, public, wide_table
from harness.towns import write_boxes
from topohotspots import filters
from topohotspots.cli.main import main

PERIOD = {"start_time": "2024-03-20", "end_time": "2024-05-20"}
BOX = [10_000, 90_000, 15_000, 85_000]


def names():
    found = surface.surface()
    for function in found["functions"].values():
        del function["defaults"]
    return found


def write_inputs(folder):
    events = th.simulated_outbreak(count=1500)
    rows = pd.DataFrame(dict(zip(("x_m", "y_m"), events.points.T.round())))
    rows["date"] = np.datetime64("1970-01-01") + events["Time"].astype(int)
    rows["species"] = events["Category"]
    rows.to_csv(folder / "events.csv", index=False)
    wide_table().assign(county=list("xxxxyyyyzzzz")).to_csv(folder / "places.csv", index=False)
    write_boxes(folder / "study.geojson", [[BOX[0], BOX[2], BOX[1], BOX[3]]])
    heat = th.simulated_heat(6)[:, ::3, ::3]
    heat.to_netcdf(folder / "heat.nc")
    stack = heat.expand_dims(plev=[850.0, 500.0], axis=1) * np.array([1, 2])[:, None, None]
    stack.plev.attrs = {"units": "hPa"}
    stack.assign_coords(time=np.arange(6) * 6.0).to_netcdf(folder / "stack.nc")


def calls(folder):
    """The function, its arguments and its settings. The latter use the spellings of the time."""
    events, region = str(folder / "events.csv"), str(folder / "study.geojson")
    cube = th.space_time_kde(events, temporal_bandwidth="7d", time_step=4, **SMOOTH)
    field = th.space_time_kde(events, mode="all_time", by_category=True, **SMOOTH)
    heat, hours = str(folder / "heat.nc"), "hours since 1996-01-05"
    stack = th.read_field(folder / "stack.nc", level=500)
    found = {"replicates": 19, "spatial_bandwidth": "4km"}
    chosen = {"category": ["cattle", "sheep"], "bounds": BOX, "region": region, **PERIOD}
    grid = {"bounds": BOX, "region": region, "time_step": 4, **PERIOD, **SMOOTH}
    crowns = {"method": "crowns", "persistence_threshold": 0.2, "minimum_hotspot_size": 1e8}
    places = {"levels": ["county", "name"], "level": 1, "geography": False}
    parcels = th.simulated_parcels(across=6)
    return [
        ("read_events", [events], {"region": region, "since": "2024-04-01", "categories": "pigs"}),
        ("read_field", [str(folder / "stack.nc")], {"level": 500, "time_units": hours}),
        ("simulated_outbreak", [], {"count": 50}),
        ("space_time_kde", [events], grid),
        ("find_hotspots", [events], found),
        ("find_hotspots", [events], found | chosen),
        ("find_hotspots", [events], found | {"category": "each"}),
        ("track_hotspots", [cube], {"events": events}),
        ("track_hotspots", [cube], crowns),
        ("track_hotspots", [heat], {"percentile": 97, "max_gap": 1}),
        ("track_hotspots", [stack], {"time_units": hours}),
        ("track_nested", [heat], {"levels": [2, 5]}),
        ("segment_hotspots", [field], {"events": events, "minimum_area": 3e8}),
        ("segment_hotspots", [heat], {"time": "2024-07-03", "persistence_threshold": 0.2}),
        ("stream_tree", [field], {"minimum_area": 3e8}),
        ("track_bandwidths", [events], {"bandwidth_count": 4, "resolution": 48}),
        ("point_density", [events], {"radius": 5000}),
        ("temporal_tendency", [events], {"radius": 5000, "regions": region}),
        ("aggregate_events", [events], {"minimum_size": 12}),
        ("cusum_alerts", [events], {"group_by": "category", "baseline": 7}),
        ("layered_map", [heat], {"geography": False, "show": False}),
        ("projected_timeline", [str(folder / "places.csv")], places),
        ("simulated_parcels", [], {"across": 4}),
        ("downscale", [parcels], {}),
        ("screen_parcels", [parcels], {"prefer_low": "cost"}),
        ("plan_portfolio", [parcels], {"budget": "30%", "gap": 0}),
    ]


def keywords():
    functions = (name for name in th.__all__ if inspect.isfunction(getattr(th, name)))
    return plain({name: surface.signature(getattr(th, name))["defaults"] for name in functions})


def told(result):
    if isinstance(result, pd.DataFrame) or hasattr(result, "IsA"):
        return described(result)
    found = {"type": type(result).__name__}
    for key in public(result) if type(result).__module__.startswith("topohotspots") else ():
        try:
            value = getattr(result, key)
        except th.TopoHotspotsError:  # A time series has no one cube.
            continue
        if isinstance(value, pd.DataFrame) or hasattr(value, "IsA"):
            found[key] = described(value)
        elif isinstance(value, float | str | list | np.ndarray):
            found[key] = digest(value)
    return found


def python_results(folder, defaults):
    """Every keyword is passed, at its released default."""
    found, made = {}, {}
    for number, (name, arguments, settings) in enumerate(calls(folder)):
        given = defaults[name] | settings
        if "persistence_threshold" in settings:
            del given["persistence"]
        result = getattr(th, name)(*arguments, **given)
        found[f"{number} {name}"] = told(result)
        made.setdefault(name, result)
    tracks, changed = made["track_hotspots"], {"minimum_area": 0, "persistence_threshold": 0.5}
    found["with_settings"] = told(made["segment_hotspots"].with_settings(**changed))
    found["hotspots_at"] = told(tracks.hotspots_at("2024-04-17"))
    found["nested hotspots_at"] = told(made["track_nested"].hotspots_at("2024-07-03"))
    tracks.report(page := folder / "report.html", minimum_size=9, show_events=True)
    found["report"] = {"withholds": "Counts under 9 are withheld" in page.read_text("utf-8")}
    return plain(found)


def filter_results(folder):
    def made(name, *inputs, **settings):
        algorithm = getattr(filters, name)(**settings)
        for port, source in enumerate(inputs):
            algorithm.SetInputConnection(port, source.GetOutputPort(0))
        algorithm.Update()
        assert algorithm.error is None
        return algorithm

    region = str(folder / "study.geojson")
    events = made("EventReader", file_name=str(folder / "events.csv"), region=region)
    series = made("SpaceTimeKDE", events, time_step=4, bounds=BOX, **PERIOD, **SMOOTH)
    field = made("SpaceTimeKDE", events, mode="All Time", **SMOOTH)
    segments = made("SFTHotspotSegmentation", field)
    segments.SetMinimumArea(3e8)
    segments.persistence_threshold = 0.01
    segments.Update()
    found = {}
    for algorithm in (
        events,
        series,
        segments,
        made("HotspotAnalysis", events, replicates=19, category="cattle", **PERIOD),
        made("NestedTracking", series, geography=False),
        made("BandwidthTracking", events, bandwidth_count=4, resolution=48),
        made("EventAggregation", events, minimum_size=12),
    ):
        ports = found[type(algorithm).__name__] = {}
        for index, port in enumerate(algorithm.outputs):
            if not (port.view or port.within):
                ports[port.name] = described(algorithm.GetOutputDataObject(index))
    return plain(found)


COMMANDS = (
    "analyze events.csv --replicates 19 --since 2024-03-20 --categories pigs --categories sheep",
    "analyze events.csv --replicates 19 --start-time 2024-03-20 --end-time 2024-05-20 "
    "--category cattle --bounds 1e4 9e4 15e3 85e3 --region study.geojson --minimum-size 9",
    "track events.csv --spatial-bandwidth 8km --resolution 48 --time-step 4 --no-geography "
    "--start-time 2024-03-20 --bounds 1e4 9e4 15e3 85e3 --region study.geojson --correct-edges",
    "track stack.nc --vertical-level 500 --time-units hours_since_1996-01-05 --no-geography",
    "nested heat.nc --levels 2 --levels 5 --no-geography",
    "segment events.csv --resolution 48 --minimum-area 3e8 --persistence-threshold 0.01",
    "bandwidths events.csv --bandwidth-count 4 --resolution 48",
    "aggregate events.csv --minimum-size 12",
    "layered-map events.csv --resolution 48 --time-step 4",
    "timeline places.csv --levels county --levels name --level 1",
)


def command_results(folder):
    found = {}
    for number, line in enumerate(COMMANDS):
        words = [str(folder / w) if (folder / w).is_file() else w for w in line.split()]
        words = [word.replace("_since_", " since ") for word in words]
        out = folder / f"out{number}"
        done = CliRunner().invoke(main, [*words, "--out", str(out)])
        assert done.exit_code == 0, done.output
        found[f"{number} {words[0]}"] = files = {file.name: True for file in sorted(out.iterdir())}
        files |= {file.name: described(pd.read_csv(file)) for file in out.glob("*.csv")}
        files["summary.json"] = summary = json.loads((out / "summary.json").read_text())
        del summary["topohotspots_version"]
        for path in ("region", "file_name"):
            summary["settings"][path] = bool(summary["settings"].get(path))
    return plain(found)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(scratch := Path(scratch))
        results = {
            "keywords": keywords(),
            "python": python_results(scratch, keywords()),
            "filters": filter_results(scratch),
            "commands": command_results(scratch),
        }
    surface.record(Path(sys.argv[1]), names(), results)
