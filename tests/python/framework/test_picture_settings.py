"""Every picture setting of every job changes the pictures that it is meant for."""

import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from harness.pictures import assert_legible
from harness.towns import write_boxes

import topohotspots as th
from topohotspots.drawing.to_matplotlib import to_figure
from topohotspots.jobs.density.analysis.layered_map import LayeredMapAnalysis
from topohotspots.jobs.framework.illustrated import Illustrated
from topohotspots.jobs.framework.shared_settings import MAP_GROUP, PICTURES_GROUP
from topohotspots.jobs.reading.result.fields import steps_of

pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")


@cache
def events():
    """The simulated outbreak, near London."""
    cases = th.simulated_outbreak(count=1500)
    x, y, _ = cases.points.T
    kinds = cases["Category"]
    dates = pd.to_datetime(cases["Time"], unit="D")
    return pd.DataFrame(
        {"lon": x / 7e4 - 0.7, "lat": y / 11e4 + 51, "date": dates, "category": kinds}
    )


@cache
def density(mode="cube"):
    bandwidths = ("8km", "7d") if mode == "cube" else ("5km",)
    return th.space_time_kde(
        events(), *bandwidths, mode=mode, resolution=48, by_category=True, time_step=3
    )


def parcels(folder):
    random, corners = np.random.RandomState(0), np.argwhere(np.ones((5, 5))) * 0.1 + [-0.3, 51.2]
    columns = {name: random.uniform(1, 9, 25).tolist() for name in ("cost", "birds", "trees")}
    boxes = np.hstack([corners, corners + 0.1]).tolist()
    plan = th.plan_portfolio(
        write_boxes(folder / "p.geojson", boxes, **columns), "30%", lock_in=3, prefer_low="cost"
    )
    return (
        plan.store(folder / "p.json", "A").with_settings(budget="50%").store(folder / "p.json", "B")
    )


JOBS = {
    "findings": lambda _: th.find_hotspots(events(), replicates=39),
    "tracking": lambda _: th.track_hotspots(density(), events=events()),
    "nesting": lambda _: th.track_nested(density()),
    "segmentation": lambda _: th.segment_hotspots(density("all_time"), events=events()),
    "bandwidths": lambda _: th.track_bandwidths(events(), bandwidth_count=5, resolution=64),
    "stream tree": lambda _: th.stream_tree(density("all_time")),
    "point density": lambda _: th.temporal_tendency(events(), "5km", group_by="category"),
    "aggregation": lambda _: th.aggregate_events(events(), distance="2km"),
    "alerts": lambda _: th.cusum_alerts(events(), group_by="category", baseline=14),
    "layers": lambda _: LayeredMapAnalysis().connect(source=steps_of(density())),
    "timeline": lambda _: th.projected_timeline(events(), cell_size="12km", time_step=7),
    "portfolio": parcels,
}
MAPS = {"findings": "map outbreak_map", "point density": "count tendency"}
ZOOM = {"zoom_start": "2024-04-10", "zoom_end": "2024-03-20"}


def classes(pictures, breaks, by_hand=None, **given):
    hand = {**given, "classes": "by hand", "class_breaks": breaks[:1]}
    return {
        "classes": ("equal interval", pictures, given),
        "class_count": (3, pictures, given),
        "class_breaks": (breaks, by_hand or pictures, hand),
    }


def zoomed(pictures):
    return {name: (date, pictures) for name, date in ZOOM.items()}


# For each setting: another value, the pictures that must change, and settings that it needs.
CHANGES = {
    "findings": {
        "highlight": (1, "map trend"),
        "highlight_outbreaks": (1, "outbreak_map timeline outbreak_chart"),
    },
    "tracking": {
        "draw_events": (True, "map"),
        "borderline": (0.3, "map"),
        "contour_count": (3, "map"),
        "highlight": (0, "map timeline peaks"),
        **zoomed("map timeline peaks"),
    },
    "nesting": {"highlight": (0, "map streams"), **zoomed("streams")},
    "segmentation": {
        "color_by": ("category", "map merge_tree persistence_diagram persistence_curve"),
        "pies": (1, "map"),
        "pie_slices": (1, "map"),
        "opacity": (0.2, "map"),
        "contour_count": (3, "map"),
        "highlight": (1, "map merge_tree persistence_diagram persistence_curve"),
        "highlight_level": (1e-10, "map merge_tree", {"highlight": 0}),
    },
    "bandwidths": {
        "spatial_bandwidth": ("30km", "map tree"),
        "contour_count": (3, "map"),
        "highlight": (1, "map tree"),
    },
    "stream tree": {
        "style": ("pie", "tree"),
        "scaling": ("fixed", "tree"),
        "glyph_value": ("branch maximum", "tree", {"style": "pie"}),
        "colored_fields": (1, "tree"),
        "max_branches": (2, "tree"),
        "contour_count": (3, "map"),
        "highlight": (1, "map tree"),
        "highlight_level": (1e-10, "map tree", {"highlight": 0}),
    },
    "point density": {"highlight": (1, "trend"), **classes("count tendency", [10, 40], "count")},
    "aggregation": {
        "opacity": (0.5, "map", {"method": "circles"}),
        "heat_map": (True, "map"),
        "highlight": (0, "map"),
        **classes("map", [0.01, 0.1]),
    },
    "alerts": {"chart_steps": (30, "chart"), "highlight": (0, "history chart")},
    "layers": {
        "minimum_value": ("1e-11", "map"),
        "maximum_value": ("1e-11", "map"),
        "color_start": ("2024-04-10", "map"),
        "color_end": ("2024-03-20", "map"),
        "contour_by": ("Density_pigs", "map"),
        "contour_level": (0.1, "map"),
        "ghost_steps": (5, "map"),
        "contour_start": ("2024-04-10", "map"),
        "contour_end": ("2024-03-20", "map"),
        "height_by": ("Density_pigs", "map"),
        **classes("map", [1e-12, 1e-11]),
    },
    "timeline": {
        "nexus": ("#3", "map timeline detail selection"),
        "radius": ("13km", "map timeline detail selection"),
        "level_radii": (["13km"], "map timeline detail selection"),
        "from_place": ("#3", "map timeline detail selection"),
        "to_place": ("#3", "map timeline detail selection"),
        "highlight": (3, "map timeline detail selection"),
        "show_path": (True, "map"),
        "sort_by": ("metric stress", "orders selection"),
        **zoomed("timeline detail"),
        **classes("map timeline", [2, 5]),
    },
    "portfolio": {
        "color_by": ("rank", "map"),
        "attribute": ("birds", "map", {"color_by": "attribute"}),
        "layers": (["birds", "trees"], "map"),
        "show_plan": (False, "map"),
        "show_locks": (False, "map"),
        "show_borders": (False, "map"),
        "attributes": (["birds"], "distributions comparison attributes"),
        "compare": (["B"], "comparison"),
        "base_plan": ("B", "comparison"),
        "highlight": ([1, 2], "map distributions attributes"),
        **classes("map", [3, 6], color_by="attribute"),
    },
}
IN_ALL = {"outlines", "basemap_url", "basemap_credit", "coasts_and_towns"}
NO_LOOKS = {"pictures", "regions", "region_name"}
"""The first turns them all off, and the others name places in tables."""


@pytest.fixture(scope="module")
def job_of(tmp_path_factory):
    @cache
    def made(name):
        result = JOBS[name](tmp_path_factory.mktemp("job"))
        return getattr(result, "_job", result)

    return made


def pixels(job, name):
    assert_legible(picture := job.draw([name])[0])
    to_figure([[picture]]).savefig(content := io.BytesIO(), format="raw", dpi=36)
    return content.getvalue()


def unchanged(job, changes):
    before, found = {}, []
    for setting, (value, names, *given) in changes.items():
        plain = job.with_settings(**dict(*given))
        other = plain.with_settings(**{setting: value})
        for name in names.split():
            if (key := (name, repr(given))) not in before:
                before[key] = pixels(plain, name)
            found += [f"{setting} in {name}"] * (before[key] == pixels(other, name))
    return found


@pytest.mark.parametrize("name", JOBS)
def test_each_setting_changes_its_pictures(name, job_of, server, tmp_path):
    job, maps = job_of(name), MAPS.get(name, "map")
    tiles = server.settings
    context = {
        "outlines": (write_boxes(tmp_path / "o.geojson", [[-0.2, 51.3, 0.1, 51.5]]), maps),
        "coasts_and_towns": (False, maps),
        "basemap_url": (tiles["basemap_url"], maps, {"basemap_credit": "A"}),
        "basemap_credit": ("Another", maps, tiles),
    }
    assert unchanged(job, CHANGES[name] | context) == []


def test_no_job_and_no_setting_is_left_out(job_of):
    offered = {getattr(th.filters, name).analysis for name in th.filters.__all__}
    offered.remove(th.filters.TrackReplay.analysis)  # It has no map, and shows a tracking's charts.
    assert {type(job_of(name)) for name in JOBS} == {
        a for a in offered if issubclass(a, Illustrated)
    }
    for name, changes in CHANGES.items():
        groups = PICTURES_GROUP, MAP_GROUP, "Colors", "Contours", "Height"
        looks = {key for key, setting in job_of(name).declared().items() if setting.group in groups}
        looks -= {"highlight"} if name == "layers" else set()  # That map has no ids.
        assert looks - IN_ALL - NO_LOOKS - {"central_longitude", "map_axis"} == set(changes), name


def test_the_central_longitude_turns_each_world_map():
    random = np.random.RandomState(0)
    east, north = random.uniform(-180, 180, 300), random.normal(0, 25, 300).clip(-80, 80)
    quakes = pd.DataFrame({"lon": east, "lat": north, "category": np.resize(["a", "b"], 300)})
    quakes["date"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(300) // 10, "D")
    cube = th.space_time_kde(quakes, "1500km", "9d", resolution=24, time_step=10)
    field = th.space_time_kde(quakes, "1500km", resolution=24, mode="all_time", by_category=True)
    results = (
        th.track_hotspots(cube),
        th.track_nested(cube),
        th.segment_hotspots(field),
        th.stream_tree(field),
        th.find_hotspots(quakes, replicates=19),
    )
    for job in (
        *(result._job for result in results),
        LayeredMapAnalysis().connect(source=steps_of(cube)),
    ):
        assert (
            unchanged(job.with_settings(geography=False), {"central_longitude": (77, "map")}) == []
        )


def test_a_setting_that_does_nothing_is_noticed(job_of):
    assert unchanged(job_of("alerts"), {"chart_steps": (30, "history chart")}) == [
        "chart_steps in history"
    ]
