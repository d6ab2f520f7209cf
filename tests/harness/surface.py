"""The public surface, and one result of each job, as plain data that a release can be held to.

python tests/harness/surface.py FOLDER    # record both, when a release is made
"""

import inspect
import json
import re
import sys
import tempfile
import warnings
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyvista
from click.testing import CliRunner

import topohotspots as th
from topohotspots import filters, pv
from topohotspots.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
SMOOTH = {"spatial_bandwidth": "8km", "resolution": 48}


def plain(value):
    return json.loads(json.dumps(value, default=str))


def public(owner):
    return sorted(name for name in dir(owner) if not name.startswith("_"))


def proxies():
    found = {}
    for file in sorted((ROOT / "xml").glob("*.xml")):
        for proxy in ElementTree.parse(file).findall("ProxyGroup/*"):
            found[proxy.get("name")] = {
                "outputs": [port.get("name") for port in proxy.findall("OutputPort")],
                "inputs": [port.get("name") for port in proxy.findall("InputProperty")],
                "properties": {
                    item.get("name"): {
                        "type": item.tag,
                        "default": item.get("default_values"),
                        "choices": [s.get("value") for s in item.findall("*/String")],
                    }
                    for item in proxy
                    if item.tag.endswith("Property")
                },
            }
    return found


def filter_keywords(name):
    """With their defaults, which a new filter has as attributes."""
    algorithm = getattr(filters, name)()
    properties = proxies()[name]["properties"]
    keywords = (re.sub(r"(?<!^)(?=[A-Z])", "_", key).lower() for key in properties)
    settable = (k for k, key in zip(keywords, properties) if hasattr(algorithm, f"Set{key}"))
    return {key: getattr(algorithm, key) for key in settable if hasattr(algorithm, key)}


def filter_methods(name):
    keys = [*proxies()[name]["properties"], "Controller"]
    methods = (verb + key for key in keys for verb in ("Get", "Set", "Add", "Clear", ""))
    return [method for method in methods if hasattr(getattr(filters, name), method)]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD],
        "defaults": {p.name: p.default for p in parameters if p.default is not p.empty},
    }


def surface():
    members = {name: getattr(th, name) for name in th.__all__}
    results = {n: c for n, c in members.items() if inspect.isclass(c) and "Topo" not in n}
    return plain(
        {
            "names": dict.fromkeys([*members, *(f"pv.{name}" for name in pv.__all__)], True),
            "functions": {n: signature(f) for n, f in members.items() if inspect.isfunction(f)},
            "results": {name: dict.fromkeys(public(kind), True) for name, kind in results.items()},
            "filters": {
                name: {
                    "keywords": filter_keywords(name),
                    "methods": dict.fromkeys(filter_methods(name), True),
                }
                for name in filters.__all__
            },
            "proxies": proxies(),
            "commands": {
                name: {
                    flag: [option.nargs, option.multiple, getattr(option, "is_flag", False)]
                    for option in command.params
                    for flag in (*option.opts, *option.secondary_opts)
                    if flag.startswith("-")
                }
                for name, command in main.commands.items()
            },
        }
    )


def digest(values):
    """Enough of a column to notice a changed, moved or missing value."""
    values = np.asarray(values)
    if values.dtype.kind not in "biuf":
        texts = [str(value) for value in values.ravel()]
        return {"count": len(texts), "some": "|".join(texts[:: max(len(texts) // 5, 1)])}
    flat = np.nan_to_num(values.astype(float).ravel(), posinf=0, neginf=0)
    weighted = float(np.abs(flat) @ np.linspace(1, 2, len(flat)))
    return {"count": len(flat), "sum": weighted, "missing": int(pd.isna(values).sum())}


def described(data):
    """A table or a data set. The columns' order counts, and new ones may only follow."""
    data = pyvista.wrap(data) if hasattr(data, "IsA") else data
    if isinstance(data, pd.DataFrame | pyvista.Table):
        names = list(data.keys())
        return {"order": names, "columns": {name: digest(data[name]) for name in names}}
    sides = {"point": data.point_data, "cell": data.cell_data, "field": data.field_data}
    found = {side: {name: digest(a[name]) for name in a} for side, a in sides.items()}
    return found | {"type": data.GetClassName(), "points": digest(data.points)}


def wide_table():
    random = np.random.RandomState(1)
    table = pd.DataFrame(random.rand(12, 2) * 1000, columns=["x", "y"])
    table.insert(0, "name", list("abcdefghijkl"))
    table[[f"2020-03-{day:02}" for day in range(1, 16)]] = random.poisson(4, (12, 15))
    return table


def calls():
    """For each function: its arguments, and the filters whose settings it takes as keywords."""
    events, parcels = th.simulated_outbreak(count=1500), th.simulated_parcels(across=6)
    cube = th.space_time_kde(events, temporal_bandwidth="7d", time_step=4, **SMOOTH)
    field = th.space_time_kde(events, mode="all_time", by_category=True, **SMOOTH)
    table = pd.DataFrame({"lon": [1.0, 2], "lat": [3.0, 5], "date": ["2020-01-05", "2020-02-01"]})
    timed = {"temporal_bandwidth": "7d", "mode": "cube", "time_step": 4}
    return {
        "read_events": ([table], {}, ["EventReader"]),
        "simulated_outbreak": ([], {"count": 50}, ["SimulatedOutbreak"]),
        "space_time_kde": ([events], SMOOTH | timed, ["SpaceTimeKDE"]),
        "track_hotspots": ([cube], {"threshold": 0.12}, []),
        "segment_hotspots": ([field], {"events": events}, ["SFTHotspotSegmentation"]),
        "stream_tree": ([field], {"events": events}, ["StreamTreeAttributes"]),
        "point_density": ([events], {"radius": 5000}, ["PointDensity"]),
        "temporal_tendency": ([events], {"radius": 5000}, ["PointDensity"]),
        "aggregate_events": ([events], {"distance": 1500}, ["EventAggregation"]),
        "cusum_alerts": ([events], {"group_by": "category", "baseline": 7}, ["CusumAlerts"]),
        "layered_map": ([cube], {}, ["LayeredMap"]),
        "projected_timeline": ([wide_table()], {}, ["ProjectedTimeline", "PlaceReader"]),
        "simulated_parcels": ([], {"across": 4}, ["SimulatedParcels"]),
        "read_parcels": ([parcels], {}, []),
        "downscale": ([parcels], {}, ["ParcelAttributes"]),
        "screen_parcels": ([parcels], {"prefer_low": "cost"}, ["ConservationPortfolio"]),
        "plan_portfolio": ([parcels], {"budget": "30%", "gap": 0}, ["ConservationPortfolio"]),
    }


def python_results(keywords):
    """``keywords`` are each filter's, and all are passed, at their defaults."""
    found = {}
    for name, (arguments, settings, owners) in calls().items():
        defaults = {key: value for owner in owners for key, value in keywords[owner].items()}
        result = getattr(th, name)(*arguments, **defaults | settings)
        if name == "layered_map":
            found[name] = {"type": type(result).__name__}
        elif not hasattr(result, "save") or hasattr(result, "IsA"):
            found[name] = described(result)
        else:
            found[name] = {}
            for key in public(result):
                value = getattr(result, key)
                if isinstance(value, pd.DataFrame) or hasattr(value, "IsA"):
                    found[name][key] = described(value)
                elif isinstance(value, float | str | list | np.ndarray):
                    found[name][key] = digest(value)
    return plain(found)


def filter_results():
    def made(name, *inputs, **settings):
        algorithm = getattr(filters, name)(**settings)
        for port, source in enumerate(inputs):
            algorithm.SetInputConnection(port, source.GetOutputPort(0))
        algorithm.Update()
        assert algorithm.error is None
        return algorithm

    events = made("SimulatedOutbreak", count=1500)
    series = made("SpaceTimeKDE", events, temporal_bandwidth=7, time_step=4, **SMOOTH)
    field = made("SpaceTimeKDE", events, mode="All Time", by_category=True, **SMOOTH)
    parcels = made("SimulatedParcels", across=6)
    found = {}
    for algorithm in (
        events,
        series,
        parcels,
        made("ReebTracking", series),
        made("SFTHotspotSegmentation", field, events),
        made("StreamTreeAttributes", field, events),
        made("PointDensity", events, radius=5000),
        made("EventAggregation", events, distance=1500),
        made("CusumAlerts", events, group_by="Category", baseline=7),
        made("LayeredMap", series),
        made("ProjectedTimeline", events, cell_size=20_000),
        made("ConservationPortfolio", parcels, budget="30%", gap=0),
    ):
        ports = found[type(algorithm).__name__] = {}
        for index, port in enumerate(algorithm.outputs):
            data = pyvista.wrap(algorithm.GetOutputDataObject(index))
            # A picture may get better, but must keep the arrays that a selection reads.
            is_picture = port.view or port.within
            ports[port.name] = dict.fromkeys(data.array_names, 1) if is_picture else described(data)
    return plain(found)


def command_results(folder):
    events = th.simulated_outbreak(count=1500)
    dates = np.datetime64("1970-01-01") + events["Time"].astype(int)
    columns = dict(zip(("x_m", "y_m"), events.points.T.round()))
    rows = pd.DataFrame(columns | {"date": dates, "species": events["Category"]})
    rows.to_csv(folder / "events.csv", index=False)
    wide_table().to_csv(folder / "places.csv", index=False)
    th.simulated_parcels(across=6).save(folder / "parcels.vtp")
    smooth = "events.csv --spatial-bandwidth 8km --resolution 48"
    found = {}
    for name, arguments in {
        "track": f"{smooth} --temporal-bandwidth 7d",
        "segment": f"{smooth} --persistence 0.03",
        "stream-tree": smooth,
        "point-density": "events.csv --radius 5km",
        "aggregate": "events.csv --distance 1500",
        "alerts": "events.csv --group-by overall --baseline 7",
        "timeline": "places.csv",
        "portfolio": "parcels.vtp --budget 30% --gap 0 --portfolio-name first",
    }.items():
        (file, *options), out = arguments.split(), folder / name
        done = CliRunner().invoke(main, [name, str(folder / file), *options, "--out", str(out)])
        assert done.exit_code == 0, done.output
        found[name] = files = {file.name: True for file in sorted(out.iterdir())}
        files |= {file.name: described(pd.read_csv(file)) for file in out.glob("*.csv")}
        files["summary.json"] = summary = json.loads((out / "summary.json").read_text())
        del summary["topohotspots_version"]
        for path in ("portfolio_file", "file_name"):
            summary["settings"].pop(path, None)
    return plain(found)


def differences(released, now, path=""):
    """What ``now`` lacks or has changed. It may have more, at the end of any list."""
    if isinstance(released, list) and isinstance(now, list):
        released, now = dict(enumerate(released)), dict(enumerate(now))
    if isinstance(released, dict) and isinstance(now, dict):
        for key, value in released.items():
            if key in now:
                yield from differences(value, now[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(released, float) and isinstance(now, int | float):
        if not np.isclose(now, released, rtol=1e-5, atol=1e-12):
            yield f"{path} was {released!r}, and is {now!r}"
    elif released != now:
        yield f"{path} was {released!r}, and is {now!r}"


def record(folder, names, results):
    for stem, content in (("surface", names), ("results", results)):
        lines = (
            f"{json.dumps(part)}: {{\n"
            + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
            + "\n}"
            for part, items in content.items()
        )
        (folder / f"{stem}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    names = surface()
    with tempfile.TemporaryDirectory() as scratch:
        results = {
            "python": python_results({n: f["keywords"] for n, f in names["filters"].items()}),
            "filters": filter_results(),
            "commands": command_results(Path(scratch)),
        }
    record(Path(sys.argv[1]), names, results)
