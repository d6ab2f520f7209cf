"""Every setting of every job changes an output, or a warning says why it does not."""

import inspect
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
import pyvista
from harness.outcomes import Outcome
from harness.towns import write_boxes

import topohotspots as th
from topohotspots.jobs.framework.keywords import shared_keywords
from topohotspots.jobs.framework.settings import Flag

pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
FUNCTIONS = [name for name in th.__all__ if getattr(getattr(th, name), "settings", None)]
FUNCTIONS = [name for name in FUNCTIONS if inspect.isfunction(getattr(th, name))]


class When:
    """A value that acts only with other settings, or on other data. Without them, it must warn."""

    def __init__(self, value, data=None, **settings):
        self.value, self.data, self.settings = value, data, settings


class On(When):
    """A value that changes nothing in most data, as a gap does where there is none to bridge."""


class Idle(When):
    """A value that never acts in this job."""


# The data


@cache
def events():
    """Simulated cases near London, with a stray one, and other columns to choose."""
    cases, random = th.simulated_outbreak(count=500), np.random.RandomState(0)
    x, y, _ = cases.points.T
    table = pd.DataFrame({"lon": x / 7e4 - 0.7, "lat": y / 11e4 + 51})
    table["date"] = pd.to_datetime(cases["Time"], unit="D").strftime("%Y-%m-%d")
    table["category"] = cases["Category"]
    table["a"], table["b"] = table["lon"].to_numpy()[::-1], table["lat"].to_numpy()[::-1]
    table["c"] = table["date"].to_numpy()[::-1]
    table["d"], table["e"] = random.choice(["p", "q"], 500), random.randint(1, 4, 500)
    table["f"] = random.choice([1130, 2345], 500)
    return table


def changed(**columns):
    return lambda: events().assign(**{n: make(events()) for n, make in columns.items()})


def planar():
    table = events().drop(columns=["a", "b"])
    return table.assign(x=table.pop("lon") * 7e4, y=table.pop("lat") * 11e4 - 56e5)


def days(table):
    return (pd.to_datetime(table["date"]) - pd.Timestamp("2024-03-01")).dt.days


NUMBERED = changed(date=days, c=days)
AMBIGUOUS = changed(date=lambda t: [f"{n % 12 + 1}/{n // 12 % 3 + 1}/2024" for n in days(t)])
ZONED = changed(date=lambda t: t["date"] + "T20:00:00Z")
STRAY = changed(lon=lambda t: np.r_[t["lon"][:-1], 9.0])
PAUSED = changed(
    date=lambda t: t["date"].where(days(t) < 50, t["date"].str.replace("2024", "2025"))
)


def grouped():
    return planar().assign(
        x=lambda t: [f"{n % 90 + 1},{n % 900 + 100}" for n in t["x"].astype(int)]
    )


def deep():
    return planar().assign(z=lambda t: t["x"].to_numpy()[::-1], depth=lambda t: t["e"] * 9e3)


def untimed():
    return events()[["lon", "lat"]]


@cache
def quakes():
    random = np.random.RandomState(0)
    table = pd.DataFrame({"lon": random.uniform(-180, 180, 90), "lat": random.normal(0, 25, 90)})
    table["date"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(90) // 9, "D")
    return table.assign(category=np.resize(["a", "b"], 90))


@cache
def field(of=events, mode="all_time"):
    timed = {} if mode == "all_time" else {"temporal_bandwidth": "7d", "time_step": 6}
    size = "7km" if of is events else "1500km"
    return th.space_time_kde(of(), size, resolution=24, mode=mode, by_category=True, **timed)


cube, world = partial(field, mode="cube"), partial(field, quakes)
world_cube = partial(field, quakes, "cube")


@cache
def blobs():
    """Blobs over plain coordinates and times. They flicker, jump, and cross the edge."""
    y, x = np.mgrid[:12, :24]
    places = [
        [(0, 5, 9), (12, 3, 6)],
        [(23, 5, 9), (14, 3, 5)],
        [(1, 6, 7)],
        [(12, 3, 5), (7, 9, 4)],
    ]
    steps = []
    for now in places:
        grid = pyvista.ImageData(dimensions=(24, 12, 1))
        values = sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 3) for a, b, h in now)
        grid["f"], grid["g"] = values.round(2).ravel(), values.round(2).ravel()[::-1] - 1
        grid["part"] = (grid["f"] > 2) * (1 + (x.ravel() > 9))
        grid.set_active_scalars("f")
        steps.append(grid)
    return steps


@cache
def solids():
    """The blobs, with a thickness."""
    steps = [pyvista.ImageData(dimensions=(24, 12, 3)) for _ in blobs()]
    for solid, flat in zip(steps, blobs()):
        solid["f"] = np.outer([0.5, 1, 0.2], flat["f"]).ravel()
    return steps


def solid():
    return solids()[0]


def blob():
    return blobs()[0]


@cache
def towns():
    random, rows = np.random.RandomState(1), np.arange(14)
    table = pd.DataFrame({"state": np.where(rows < 7, "A", "B"), "name": [f"T{n}" for n in rows]})
    table["lon"], table["lat"] = random.uniform([-1, 51], [1, 52], (14, 2)).T
    table["people"] = random.randint(100, 900, 14)
    long = table.loc[np.repeat(rows, 8)].reset_index(drop=True)
    long["date"] = np.tile(pd.date_range("2024-03-01", periods=8).strftime("%Y-%m-%d"), 14)
    long["cases"], long["deaths"] = random.poisson(9, (2, 112))
    return long


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Settings name these as ``@name``."""
    folder, random = tmp_path_factory.mktemp("files"), np.random.RandomState(0)
    halves = [[-0.8, 50.9, 0, 52], [0, 50.9, 0.8, 52]]
    names = {"name": ["West", "East"], "other": ["W", "E"], "population": [9e4, 1e4], "old": [1, 9]}
    write_boxes(folder / "halves.geojson", halves, **names)
    write_boxes(folder / "west.geojson", [[-0.6, 51.1, 0.05, 51.8]])
    corners = np.argwhere(np.ones((5, 5))) * 0.1 + [-0.3, 51.2]
    columns = {n: random.uniform(1, 9, 25).tolist() for n in ("cost", "birds", "trees")}
    write_boxes(folder / "parcels.geojson", np.hstack([corners, corners + 0.1]).tolist(), **columns)
    plan = th.plan_portfolio(folder / "parcels.geojson", "50%").store(folder / "plans.json", "A")
    plan.with_settings(budget="70%").store(folder / "plans.json", "B")
    (folder / "plan.csv").write_text("id\n1\n2\n")
    (folder / "flows.csv").write_text("from,to,amount\nT0,T5,9\nT1,T3,7\nT8,T13,4\nT2,T6,3\n")
    th.write_geotiff(field(), folder / "layer.tif", "Density")
    for name, table in (("events", events()), ("towns", towns())):
        with pd.ExcelWriter(folder / f"{name}.xlsx") as book:
            table.to_excel(book, sheet_name="all", index=False)
            table[:40].to_excel(book, sheet_name="some", index=False)
        renamed = table.replace({"pigs": "свиньи", "T1": "Тверь"})
        renamed.to_csv(folder / f"{name}.csv", index=False, encoding="cp1251")
    return folder


# For each setting: another value. Flags need none.

COLUMNS = {
    "x_column": On("a", x_column="lon", y_column="lat", coordinates="degrees"),
    "y_column": On("b", x_column="lon", y_column="lat", coordinates="degrees"),
    "time_column": "c",
    "time_of_day_column": "f",
    "category_column": "d",
    "weight_column": "e",
    "coordinates": "planar",
    "crs": "EPSG:4277",
    "length_unit": When("ft", planar),
    "date_order": On("month first", AMBIGUOUS, date_order="day first"),
    "time_unit": When("hours", NUMBERED, time_column="date"),
    "time_origin": When("2020-01-01", NUMBERED, time_column="date"),
    "decimal_mark": On("comma", grouped, decimal_mark="point"),
    "time_zone": On("Asia/Tokyo", ZONED),
}
MAPS = {
    "highlight": 0,
    "outlines": "@west.geojson",
    "basemap_url": On("@tiles", basemap_credit="A"),
    "basemap_credit": When("B", basemap_url="@tiles", basemap_credit="A"),
}
PLACES = {"regions": "@halves.geojson", "region_name": When("other", regions="@halves.geojson")}
CLASSES = {
    "classes": "equal interval",
    "class_count": 3,
    "class_breaks": When([0.02, 3, 9], classes="by hand", class_breaks=[1e-12]),
}
DENSITY = {
    "spatial_bandwidth": "19km",
    "temporal_bandwidth": "30d",
    "spatial_kernel": "gaussian",
    "temporal_kernel": "past only",
    "neighbors": 30,
    "resolution": 19,
    "resolution_y": 19,
    "cell_size": "7km",
    "grid_bounds": [-2e4, 2e4, -2e4, 2e4],
    "keep_outliers": On(True, STRAY),
    "time_step": 11,
    "grid_start": "2024-04-01",
    "grid_end": "2024-04-01",
    "normalization": "intensity",
    "within": "@west.geojson",
    "end_correction": "on",
    "dimensions": On(3, deep),
    "z_column": When("depth", deep, dimensions=3),
    "resolution_z": When(9, deep, dimensions=3),
    "z_bounds": When([-6e4, -3e4], deep, dimensions=3),
}
SMALL = {"resolution": 16, "time_step": 9}


def fields(data):
    own = {"geographic": True, "periodic": "x", "fill_value": 9}
    return {name: On(value, data) for name, value in own.items()}


def of_events(settings):
    """The settings of a density, for a job that otherwise gets a field."""
    return {
        name: On(case.value, case.data or events, **SMALL | case.settings)
        for name, case in ((n, c if isinstance(c, When) else On(c)) for n, c in settings.items())
    }


SERIES = {
    **of_events(DENSITY | COLUMNS),
    **MAPS,
    **fields(blobs),
    "time_encoding": On("days since 2020-01-01", blobs),
    "central_longitude": When(77, world_cube),
    "map_axis": When("x", solids),
    "scalars": "Density_pigs",
    "z_axis": On("space"),
    "minimum_hotspot_size": 4e8,
    "zoom_start": "2024-04-10",
    "zoom_end": "2024-04-10",
}
TREES = {
    **MAPS,
    **PLACES,
    **fields(blob),
    "persistence": 0.6,
    "relative_threshold": False,
    "minimum_hotspot_size": 4e8,
    "highlight_level": When(1e-10, highlight=0),
    "central_longitude": When(77, world),
    "map_axis": When("x", solid),
    "contour_count": 3,
}
GROUPS = {
    **COLUMNS,
    **MAPS,
    **PLACES,
    "time_of_day_column": On("f", time_step="12h"),
    "highlight": On(1, group_by="category"),
    "time_step": 5,
    "group_by": "category",
    "drawn_area": "-0.5 51.1, 0.3 51.1, 0.3 51.6",
    "gaps": On("missing", PAUSED),
}
SCREENING = {
    "search_area": [-0.3, 0, 51.2, 51.5],
    "search_region": "@west.geojson",
    "shortlist": [1, 2, 3, 9, 20],
    "ranges": "birds >= 4",
    "prefer_low": "cost",
    "prefer_high": "birds",
    "minimum_rank": On(5, prefer_low="cost"),
    "maximum_rank": On(5, prefer_low="cost"),
}
IN_CELLS = {"cell_size": 2e4, "hierarchy_columns": None, "value_column": "e"}
SAVED, BY_ATTRIBUTE = {"portfolio_file": "@plans.json"}, {"color_by": "attribute"}
RATIO = {"ratio_numerator": "Density_pigs", "ratio_denominator": "Density_cattle"}
RATIO |= {"keep_ratio": "below"}

# For each function: its input, the settings that keep it quick, and its cases.
JOBS = {
    "read_events": (
        events,
        {},
        COLUMNS
        | {
            "since": "2024-04-01",
            "until": "2024-04-01",
            "where": "e > 1",
            "categories": "pigs",
            "area": [-0.5, 0, 51, 52],
            "within": "@west.geojson",
            "z_column": "e",
            "sheet": On("some", "@events.xlsx"),
            "encoding": On("latin-1", "@events.csv"),
        },
    ),
    "simulated_outbreak": (None, {"count": 9}, {"count": 8, "seed": 2}),
    "simulated_parcels": (None, {"across": 3}, {"across": 2, "seed": 2}),
    "read_parcels": ("@parcels.geojson", {}, {"id_column": "trees"}),
    "space_time_kde": (
        events,
        SMALL,
        COLUMNS
        | DENSITY
        | {
            "mode": "all_time",
            "periodic": When("z", deep, dimensions=3),
            "ratio_of": "pigs",
            "ratio_minimum": When(30, ratio_of="pigs"),
            "category_column": When("d", by_category=True),
        },
    ),
    "find_hotspots": (
        events,
        {"replicates": 19, "spatial_bandwidth": "4km", "max_outbreaks": 2},
        {
            **COLUMNS,
            **MAPS,
            **PLACES,
            "time_step": 7,
            "categories": "cattle",
            "alpha": 1e-6,
            "seed": 5,
            "replicates": 29,
            "max_duration": 2,
            "keep_weekdays": "on",
            "max_outbreaks": 1,
            "spatial_bandwidth": "9km",
            "smoothing": 2,
            "within": "@west.geojson",
            "population": "@halves.geojson",
            "population_attribute": When("old", population="@halves.geojson"),
            "controls": "sheep",
            "since": "2024-04-01",
            "until": "2024-04-20",
            "keep_outliers": On(True, STRAY),
            "coordinates": On("planar", spatial_bandwidth=None),
            "highlight": 1,
            "highlight_outbreaks": 1,
            "central_longitude": When(77, quakes, spatial_bandwidth="1500km"),
        },
    ),
    "track_hotspots": (
        cube,
        {},
        SERIES
        | PLACES
        | {
            "threshold": 0.5,
            "relative_to": "each step",
            "percentile": 99,
            "threshold_field": On("g", blobs, scalars="f"),
            "method": "crowns",
            "persistence": When(0.6, method="crowns"),
            "level": When(0.2, method="superlevel"),
            "crown_height": When(0.5, method="crowns"),
            "labels": On("part", blobs, scalars="f"),
            "background_label": When(0, blobs, labels="part", scalars="f"),
            "minimum_lifetime": 9,
            "minimum_overlap": On(0.9, blobs),
            "max_gap": On(1, blobs),
            "search_distance": On(9, blobs),
            "statistics": "Density_pigs",
            "draw_events": On(True, events, **SMALL),
            "borderline": 0.4,
            "contour_count": 3,
            "minima": On(True, threshold=1e-12, relative_threshold=False),
        },
    ),
    "track_nested": (cube, {}, SERIES | {"levels": [1e-12, 5e-12]}),
    "segment_hotspots": (
        field,
        {},
        TREES
        | {
            "scalars": "Density_pigs",
            "method": "morse",
            "level": When(0.2, method="superlevel"),
            "crown_height": 0.5,
            "crown_heights": {0: 0.6},
            "opacity": 0.2,
            "statistics": "Density_pigs",
            "color_by": When("category", events=events),
            "category_rank": When(2, events=events),
            "pies": When(1, events=events),
            "pie_slices": When(1, events=events),
        },
    ),
    "stream_tree": (
        field,
        {},
        TREES
        | {
            **{n: On(c.value, blob, reference="f", fields="part") for n, c in fields(blob).items()},
            "reference": "Density_pigs",
            "fields": ["Density_pigs", "Density_goats"],
            "field_rank": 2,
            "negative_values": On("shift", blob, fields="g", negative_values="abs"),
            "samples": 5,
            "keep_ratio": On("at least", **RATIO),
            "ratio_bound": When(0.01, **RATIO),
            "ratio_numerator": When("Density_cattle", **RATIO),
            "ratio_denominator": When("Density_pigs", **RATIO),
            "style": "pie",
            "scaling": "fixed",
            "glyph_value": When("branch mean", style="pie"),
            "colored_fields": 1,
            "max_branches": 1,
        },
    ),
    "track_bandwidths": (
        events,
        {"bandwidth_count": 3, "resolution": 32},
        {
            **COLUMNS,
            **MAPS,
            **PLACES,
            "widest": "40km",
            "narrowest": "9km",
            "persistence": 0.7,
            "standard_errors": 0,
            "minimum_count": 150,
            "bandwidth_count": 4,
            "spatial_kernel": "quartic",
            "resolution": 24,
            "spatial_bandwidth": "90km",
            "contour_count": 3,
        },
    ),
    "point_density": (
        events,
        {"radius": 5000},
        COLUMNS
        | {
            "radius": 9000,
            "grid_size": 3000,
            "minimum_count": 9,
        },
    ),
    "temporal_tendency": (
        events,
        {"radius": 5000},
        GROUPS
        | CLASSES
        | {
            "radius": 9000,
            "grid_size": 3000,
            "minimum_count": 9,
        },
    ),
    "cusum_alerts": (
        events,
        {"baseline": 7},
        GROUPS
        | {
            "k": 0.2,
            "threshold": 1,
            "baseline": 9,
            "guard_band": 5,
            "minimum_deviation": 4,
            "chart_steps": 20,
            "time_unit": When("hours", NUMBERED, time_column="date", baseline=2, guard_band=0),
        },
    ),
    "aggregate_events": (
        events,
        {},
        COLUMNS
        | MAPS
        | PLACES
        | CLASSES
        | {
            "method": "neighbors",
            "distance": 3000,
            "withhold_under": 20,
            "cases": "pigs",
            "population": On("old", regions="@halves.geojson"),
            "time_step": 30,
            "rate_per": When(10, regions="@halves.geojson", population="old"),
            "opacity": When(0.5, method="circles"),
        },
    ),
    "layered_map": (
        cube,
        {"show": False},
        MAPS
        | CLASSES
        | fields(blobs)
        | {
            "highlight": Idle(0),
            "periodic": Idle("x", blobs),
            "time_encoding": SERIES["time_encoding"],
            "scalars": "Density_pigs",
            "central_longitude": When(77, world_cube),
            "minimum_value": 1e-11,
            "maximum_value": 1e-11,
            "color_start": "2024-04-10",
            "color_end": "2024-03-20",
            "contour_by": "Density_pigs",
            "contour_level": 0.1,
            "ghost_steps": 3,
            "contour_start": "2024-04-10",
            "contour_end": "2024-03-20",
            "height_by": "Density_pigs",
        },
    ),
    "projected_timeline": (
        towns,
        {"hierarchy_columns": ["state", "name"], "value_column": "cases"},
        {
            **MAPS,
            **CLASSES,
            **{
                n: On(c.value, c.data or events, **c.settings, **IN_CELLS)
                for n, c in COLUMNS.items()
                if isinstance(c, When)
            },
            **{
                n: On(c, events, **IN_CELLS)
                for n, c in COLUMNS.items()
                if not isinstance(c, When) and n[:3] not in ("cat", "wei")
            },
            **{
                n: On(v, blobs, hierarchy_columns=None, value_column=None, cell_size=4)
                for n, v in {
                    "geographic": True,
                    "fill_value": 9,
                    "scalars": "g",
                    "second_scalars": "g",
                }.items()
            },
            "geographic": On(True, blobs, hierarchy_columns=None, value_column=None),
            "periodic": Idle("x", blobs, hierarchy_columns=None, value_column=None, cell_size=4),
            "time_of_day_column": On("f", events, **IN_CELLS, time_step="12h"),
            "order": "ward",
            "flows": On("@flows.csv"),
            "subtree": "A",
            "hierarchy_level": 1,
            "hierarchy": "flat",
            "cell_size": "40km",
            "time_step": 2,
            "level_orders": ["hilbert", "ward"],
            "rate_per": When(10, population_column="people"),
            "linkage": On("single", order="dtw"),
            "threshold": 14,
            "neighbors": 2,
            "nexus": "T3",
            "radius": "9km",
            "highlight": 4,
            "zoom_start": "2024-03-04",
            "zoom_end": "2024-03-04",
            "sort_by": "metric stress",
            "hierarchy_columns": ["name"],
            "value_column": "deaths",
            "population_column": "people",
            "sheet": On("some", "@towns.xlsx"),
            "encoding": On("latin-1", "@towns.csv"),
            "from_place": "T3",
            "to_place": "T3",
            "level_radii": ["9km", "9km"],
            "similar_in_period": When(True, zoom_end="2024-03-03", order="dtw"),
            "stress_scale": On("largest distance", subtree="A"),
            "optimal_leaves": On(True, order="ward"),
        },
    ),
    "downscale": (
        "@parcels.geojson",
        {"patch_size": 2000},
        {
            "distance_to": "@west.geojson",
            "rasters": "@layer.tif",
            **{
                n: When(v, rasters="@layer.tif")
                for n, v in {"statistic": "max", "patch_size": 4000, "prefix": "new_"}.items()
            },
        },
    ),
    "screen_parcels": ("@parcels.geojson", {}, SCREENING),
    "plan_portfolio": (
        "@parcels.geojson",
        {"budget": "30%"},
        MAPS
        | SCREENING
        | {
            **CLASSES,
            "budget": "40%",
            "area_target": "20%",
            "constraints": "birds >= 45%",
            "objective": "least cost",
            "boundary_penalty": 9e3,
            "use_blm": When(False, "@marxan", budget=None),
            "time_limit": On(
                0.001, partial(th.simulated_parcels, across=12), boundary_penalty=300, gap=0
            ),
            "gap": On(0.9, partial(th.simulated_parcels, across=9), boundary_penalty=300),
            "cost_attribute": "trees",
            "area_attribute": "birds",
            "lock_in": [0, 1],
            "lock_out": range(9),
            "added": range(9),
            "removed": range(9),
            "start_from": On("A", **SAVED),
            "import_plan": "@plan.csv",
            "sweep_steps": 2,
            **SAVED,
            "color_by": "attribute",
            "attribute": When("birds", **BY_ATTRIBUTE),
            "layers": "birds",
            "show_locks": When(False, lock_in=3),
            "attributes": "birds",
            "compare": On("A", **SAVED),
            "base_plan": On("B", **SAVED),
        },
    ),
}


def settings_of(function):
    names = {*inspect.signature(function).parameters, *shared_keywords(function)}
    return {name: setting for name, setting in function.settings.items() if name in names}


class Trial:
    """Calls one function, and keeps the outcomes that several settings are compared with."""

    def __init__(self, name, files):
        self.function, self.files, self.outcomes = getattr(th, name), files, {}
        self.data, self.quick, self.cases = JOBS[name]

    def _value(self, value):
        if isinstance(value, str) and value.startswith("@"):
            return self.files[value[1:]]
        return value() if callable(value) else value

    def outcome(self, data, settings):
        if (key := (data, repr(settings))) not in self.outcomes:
            given = {name: self._value(value) for name, value in (self.quick | settings).items()}
            inputs = [self._value(data or self.data)] if self.data else []
            self.outcomes[key] = Outcome(self.function, *inputs, **given)
        return self.outcomes[key]

    def effect(self, name, value, data=None, **others):
        before, after = self.outcome(data, others), self.outcome(data, others | {name: value})
        assert before.error is None, (name, before.error)
        if after.error:
            return f"is refused: {after.error}"
        changes, warns = after.differs_from(before), name in after.idle
        return ["does nothing in silence", "acts", "warns", "warns but acts"][changes + 2 * warns]

    def faults(self, name, setting):
        case = self.cases.get(name, not setting.default if isinstance(setting, Flag) else None)
        if case is None:
            yield f"{name} has no case"
            return
        case = case if isinstance(case, When) else On(case)
        found = self.effect(name, case.value, case.data, **case.settings)
        wanted = "warns" if isinstance(case, Idle) else "acts"
        if found != wanted and not (name == "z_axis" and "no time steps" in found):
            yield f"{name} {found}"
        if type(case) is When:
            alone = self.effect(name, case.value)
            if alone != "warns" and not alone.startswith("is refused"):
                yield f"{name}, on its own, {alone}"


@pytest.fixture
def named(files, server, shared):
    paths = {file.name: str(file) for file in files.iterdir()}
    return paths | {"tiles": server.settings["basemap_url"], "marxan": shared / "cases/marxan/blm"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_setting_changes_an_output_or_says_why_not(name, named):
    trial, settings = Trial(name, named), settings_of(getattr(th, name))
    assert trial.cases.keys() <= settings.keys()
    faults = [fault for key, setting in settings.items() for fault in trial.faults(key, setting)]
    assert not faults, "\n".join(faults)


def test_a_setting_that_does_nothing_is_noticed(named):
    trial = Trial("track_hotspots", named)
    assert trial.effect("threshold", 0.12) == "does nothing in silence"
    assert trial.effect("level", 0.9) == "warns"
