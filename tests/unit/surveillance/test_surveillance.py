import json

import numpy as np
import pytest
from harness.data import array, columns, image, output, points, run, the_error
from harness.effort import examples
from harness.pictures import assert_legible, texts
from harness.steps import Steps
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats
from scipy.cluster import hierarchy

from topohotspots import TopoHotspotsError
from topohotspots.core.events.events import Events
from topohotspots.core.geo.frame import Frame
from topohotspots.datasets.arrays import from_array, to_table
from topohotspots.datasets.domains import coordinates
from topohotspots.drawing.classes import class_breaks, class_of
from topohotspots.drawing.shapes import Patches
from topohotspots.filters import (
    CusumAlerts,
    EventAggregation,
    LayeredMap,
    PointDensity,
    SFTHotspotSegmentation,
    SimulatedOutbreak,
    SpaceTimeKDE,
)
from topohotspots.methods.surveillance.aggregation import chains
from topohotspots.methods.surveillance.cells import smallest_cells
from topohotspots.methods.surveillance.cusum import cusum
from topohotspots.methods.surveillance.point_density import point_density
from topohotspots.methods.surveillance.tendency import clear_tendencies


def haversine(longitude, latitude):
    east, north = np.radians(longitude), np.radians(latitude)
    across = np.cos(north) * np.cos(north[:, None]) * np.sin((east - east[:, None]) / 2) ** 2
    return 2 * 6_371_008.8 * np.arcsin(np.sqrt(np.sin((north - north[:, None]) / 2) ** 2 + across))


@pytest.mark.parametrize("centre", [(10, 0), (30, 80), (180, -45), (0, 89.97)])
def test_counts_and_moments_equal_a_brute_force(centre):
    random = np.random.default_rng(0)
    longitude = (
        centre[0] + random.uniform(-1, 1, 900) * 0.03 / np.cos(np.radians(centre[1])) + 180
    ) % 360 - 180
    latitude, time = centre[1] + random.uniform(-0.03, 0.03, 900), random.integers(0, 300, 900)
    longitude[:50], latitude[:50] = longitude[50:100], latitude[50:100]
    table = to_table({"longitude": longitude, "latitude": latitude, "t": time})
    found = output(
        run(PointDensity(radius="1km", minimum_count=40, pictures=False), table), "Events"
    )
    near = haversine(longitude, latitude) <= 1000
    np.testing.assert_array_equal(array(found, "Count"), near.sum(axis=1))
    for name, measure in {
        "MeanTime": np.mean,
        "TimeVariance": np.var,
        "TimeSkew": stats.skew,
    }.items():
        wanted = [measure(time[own]) if own.sum() >= 40 else np.nan for own in near]
        np.testing.assert_allclose(array(found, name), wanted, atol=1e-8)
    assert 0 < np.isnan(wanted).sum() < 900


def test_the_grid_mode_counts_between_nodes():
    x, y = np.random.default_rng(0).uniform(0, 30, (2, 500))
    found = run(PointDensity(radius=5, grid_size=1), points(x, y))
    near = np.hypot(x.round() - x.round()[:, None], y.round() - y.round()[:, None]) <= 5
    np.testing.assert_array_equal(array(output(found, "Events"), "Count"), near.sum(axis=1))


def square(x, y, side=10):
    return [[[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]]


def region_file(folder, shapes, **properties):
    features = [
        {
            "geometry": {"type": "Polygon", "coordinates": rings},
            "properties": dict(zip(properties, row)),
        }
        for rings, *row in zip(shapes, *properties.values())
    ]
    (folder / "regions.geojson").write_text(json.dumps({"features": features}))
    return folder / "regions.geojson"


def test_a_trend_equals_linregress(tmp_path):
    random = np.random.default_rng(0)
    x, day = random.uniform(0, 20, 3000), np.floor(random.power(1.4, 3000) * 200)
    day[:2] = 0, 199
    regions = region_file(tmp_path, [square(0, 0), square(10, 0)], name=["west", "east"])
    found = run(PointDensity(radius=1, regions=regions, time_step=7), points(x, x / 3, Time=day))
    table = columns(output(found, "Trends"))
    assert table["group"].tolist() == ["All events", "east", "west"]
    for row, own in enumerate((x >= 0, x > 10, x < 10)):
        # The 29th week has four days only.
        fit = stats.linregress(np.arange(28), np.bincount((day[own] // 7).astype(int))[:28])
        wanted = fit.slope, fit.intercept, fit.stderr, fit.slope / fit.stderr, fit.pvalue
        names = "slope", "intercept", "standard_error", "t", "p"
        np.testing.assert_allclose([table[name][row] for name in names], wanted)


def test_hotspots_get_series_from_a_field_or_from_tagged_events():
    events = SimulatedOutbreak(count=1500)
    parts = run(SFTHotspotSegmentation(), run(SpaceTimeKDE(mode="all time"), events), events)
    wanted = columns(output(parts, "Hotspots"))["event_count"]
    by_field = run(PointDensity(), events, output(parts, "Segmentation"))
    by_tags = run(PointDensity(group_by="hotspot"), output(parts, "Tagged Events"))
    for found in (by_field, by_tags):
        np.testing.assert_array_equal(columns(output(found, "Trends"))["count"][1:], wanted)


@given(st.lists(st.integers(0, 30), min_size=1, max_size=40), st.floats(0, 9), st.floats(0.1, 5))
def test_cusum_equals_the_recurrence(counts, mean, std):
    wanted = [0]
    for count in counts:
        wanted.append(max(0, wanted[-1] + (count - (mean + 0.5 * std)) / std))
    np.testing.assert_allclose(cusum(counts, mean=mean, std=std, k=0.5), wanted[1:], atol=1e-9)


@pytest.mark.parametrize("bad", [{"std": 0}, {"mean": [1, 2]}, {"mean": np.nan}, {"k": "high"}])
def test_cusum_refuses_bad_settings(bad):
    with pytest.raises(TopoHotspotsError, match="Give"):
        cusum([1, 2, 3], **bad)


def events_of(counts):
    group, day = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), counts.shape[1])
    return points(
        1.0 * group,
        0.0 * day,
        Time=1.0 * day,
        Category=np.array([f"c{g:03}" for g in group], object),
    )


def test_the_moving_baseline_follows_the_formula_and_counts_empty_days():
    counts = np.random.default_rng(0).poisson(0.8, 60)
    counts[[0, -1]] = 1
    options = {"baseline": 7, "guard_band": 2, "minimum_deviation": 0.7, "k": 0.5}
    table = columns(output(run(CusumAlerts(**options), events_of(counts[None])), "Series"))
    wanted = [np.nan] * 9
    for day in range(9, 60):
        base = counts[day - 9 : day - 2]
        std = max(base.std(ddof=1), 0.7)
        wanted.append(max(0, np.nan_to_num(wanted[-1]) + (counts[day] - base.mean()) / std - 0.5))
    np.testing.assert_array_equal(table["count"], counts)
    np.testing.assert_allclose(table["score"], wanted, atol=1e-9)


def alerts_of(counts):
    found = run(CusumAlerts(group_by="category", pictures=False), events_of(counts))
    return columns(output(found, "Alerts"))


@pytest.mark.parametrize(("mean", "documented"), [(0.3, 0.01), (3, 0.78), (20, 0.41)])
def test_false_alarms_and_a_planted_outbreak(mean, documented):
    counts = np.random.default_rng(0).poisson(mean, (40, 760))
    rate = len(alerts_of(counts)["time"]) / 80
    assert rate == pytest.approx(documented, abs=0.01)
    counts = counts[:, :110]
    counts[:, 100:] += np.random.default_rng(1).poisson(4 * max(mean, 1) ** 0.5, (40, 10))
    found = alerts_of(counts)
    flagged = set(found["group_id"][(found["time"] <= 102) & (found["last_time"] >= 100)])
    assert len(flagged) >= 35


@examples(40)
@given(st.integers(0, 2**31), st.sampled_from([2, 3, 80]), st.sampled_from([0, 1]))
def test_chains_equal_single_linkage(seed, count, height):
    x, y = np.random.default_rng(seed).integers(0, 25, (2, count)) * [[1.0], [height]]
    wanted = hierarchy.fcluster(hierarchy.linkage(np.column_stack([x, y])), 2.999, "distance")
    found = chains(x, y, 3)
    np.testing.assert_array_equal(found == found[:, None], wanted == wanted[:, None])


def test_groups_hold_no_event_and_small_ones_are_suppressed():
    random = np.random.default_rng(0)
    sizes, centres = [30, 8, 4, 1], [0, 100, 200, 300]
    x = np.r_[np.repeat(centres, sizes) + random.uniform(0, 3, 43), np.full(9, 400.5)]
    y = np.r_[random.uniform(0, 3, 43), np.full(9, 1.5)]
    kind = np.array(["a"] * 12 + ["b"] * 24 + ["a"] * 16, object)
    found = run(EventAggregation(distance=5, cases="a"), points(x, y, Category=kind))
    table = columns(output(found, "Groups"))
    # Nine events at one address are suppressed too, and so are two cases in a group of eight.
    np.testing.assert_array_equal([table["count"], table["rate"]], [[30, 8], [0.4, np.nan]])
    np.testing.assert_allclose(table["x"], [x[:30].mean(), x[30:38].mean()])
    for name in ("Areas", "Map"):
        places = coordinates(output(found, name))
        assert np.hypot(places[:, :1] - x, places[:, 1:2] - y).min() > 1e-6
        assert places[:, 0].max() < 200


@examples(25)
@given(st.integers(0, 2**31), st.sampled_from([2, 5, 20]), st.booleans())
@example(0, 20, False)
def test_the_smallest_cells_hide_their_events(seed, least, with_cases):
    random = np.random.default_rng(seed)
    x, y = (random.normal(0, 1, (2, 900)) * random.choice([1, 30], 900)).round(1)
    is_case = (random.random(900) < 0.4) * with_cases
    cell, boxes = smallest_cells(x, y, np.ones(900), 1.0 * is_case, (least, 2), 0.25)
    places = np.column_stack([x, y])
    within = ((places >= boxes[:, None, 0]) & (places < boxes[:, None, 1])).all(axis=2)
    np.testing.assert_array_equal(within, cell == np.arange(len(boxes))[:, None])
    for own in within:
        assert own.sum() >= least
        assert len(np.unique(places[own], axis=0)) >= 2
        assert not 0 < is_case[own].sum() < least
    assert not (boxes % 0.25).any()
    assert (cell >= 0).sum() >= 720
    assert len(boxes) > 1


def test_a_cell_does_not_close_in_on_one_address():
    x, y = np.random.default_rng(0).normal(1234.5, 0.01, (2, 500))
    found = run(EventAggregation(length_unit="m"), to_table({"x": x, "y": y}))
    assert columns(output(found, "Groups"))["area"].tolist() == [2500]


def test_a_citywide_alert_singles_out_no_place():
    random = np.random.default_rng(0)
    time = np.r_[np.repeat(np.arange(60.0), 4), np.full(40, 50.0)]
    found = run(CusumAlerts(), points(*random.random((2, len(time))), Time=time))
    picture = found.job.picture("map", 50)
    assert any(text.startswith("Alert for the whole area") for text in texts(picture))
    (squares,) = (s for s in picture.shapes if isinstance(s, Patches) and len(s.corners) > 20)
    assert np.ptp(squares.color, axis=1).max() < 25  # Only greys.


def test_clear_tendencies_are_rare_in_shuffled_dates_and_find_a_late_district():
    def signs(seed, delay):
        x, y, time = np.random.default_rng(seed).random((3, 1500))
        late = np.hypot(x - 0.3, y - 0.3) < 0.15
        time[late] += delay
        near = point_density(Events(x, y, time, frame=Frame()), 0.08, None, 1)
        return clear_tendencies(near.count, near.mean, time), late

    assert sum(signs(seed, 0)[0].any() for seed in range(100)) <= 8
    found, late = signs(0, 0.5)
    assert (found[late] == 1).mean() > 0.8
    assert found[~late].astype(bool).mean() < 0.05


def test_lone_events_get_no_tendency_colour_and_the_classes_apply():
    x, y, time = np.random.default_rng(0).random((3, 400))
    x[0], y[0], time[0] = 1.3, 1.3, 1

    def dots(**settings):
        found = run(PointDensity(radius=0.2, **settings), points(x, y, Time=time))
        return next(s for s in found.drawn[1].shapes if "Time" in getattr(s, "tags", {}))

    assert np.ptp(dots().color[dots().tags["Time"] == 1]) < 20
    assert len(np.unique(dots(class_count=3).color, axis=0)) == 3 + 1
    assert not np.array_equal(dots(classes="ramp").color, dots().color)


def test_the_slope_per_day_is_that_against_the_weeks_first_days():
    found = run(PointDensity(), SimulatedOutbreak())
    weeks = columns(output(found, "Histogram"))["count"][: found.job.counts.whole]
    wanted = np.polyfit(7 * np.arange(len(weeks)), weeks, 1)[0]
    assert columns(output(found, "Trends"))["slope_per_day"] == pytest.approx([wanted])


def test_rates_by_region(tmp_path, vtk_log):
    hole = [square(0, 0)[0], square(4, 4, 2)[0]]
    shapes = [hole, square(10, 0), square(20, 0), square(30, 0)]
    regions = region_file(tmp_path, shapes, name=["=a", "b", "c", "b"], people=[100, 30, 50, 20])
    x = np.repeat([1.0, 5, 15, 25, 35, 99], [6, 7, 4, 2, 6, 3])
    options = {"regions": regions, "region_name": "name", "population": "people", "rate_per": 1000}
    found = run(EventAggregation(**options), points(x, np.full(len(x), 5.0)))
    table = columns(output(found, "Groups"))
    np.testing.assert_array_equal(
        [table["count"], table["rate"]], [[6, 10, np.nan], [60, 200, np.nan]]
    )
    assert ["10 of 28 events" in line for line in vtk_log.take()] == [True]
    assert "10 events lie in no region" in " ".join(texts(found.drawn[0]))


BOW_TIE = [[[0, 0], [9, 9], [9, 0], [0, 7], [0, 0]]]


@pytest.mark.parametrize(
    ("owner", "options", "cause"),
    [
        (PointDensity, {"radius": 0}, "greater than 0"),
        (PointDensity, {"radius": -5}, "greater than 0"),
        (CusumAlerts, {"baseline": 50}, "the data has only 40"),
        (CusumAlerts, {"group_by": "region"}, "no regions"),
        (CusumAlerts, {"group_by": "hotspot"}, "no hotspots"),
        (CusumAlerts, {"minimum_deviation": 0}, "does not vary"),
        (CusumAlerts, {"regions": [BOW_TIE]}, "sides that cross"),
        (EventAggregation, {"regions": [[[[0, 0], [5, 5], [0, 0]]]]}, "no area"),
        (EventAggregation, {"regions": [square(50, 50)]}, "No event lies in any region"),
        (EventAggregation, {"regions": [square(-1, -1)], "population": "x"}, "no column 'x'"),
        (EventAggregation, {"classes": "by hand", "regions": [square(-1, -1)]}, "their breaks"),
    ],
)
def test_bad_settings(owner, options, cause, tmp_path, vtk_log):
    if "regions" in options:
        options = options | {"regions": region_file(tmp_path, options["regions"], name=["a"])}
    assert cause in the_error(owner(**options), vtk_log, events_of(np.ones((1, 40), int)))


@pytest.mark.parametrize("kernel", ["Epanechnikov", "Quartic", "Gaussian"])
def test_the_adaptive_density_is_the_sum_and_integrates_to_one(kernel):
    x, y = np.random.default_rng(0).standard_t(5, (2, 60))
    options = {
        "spatial_bandwidth": 0.6,
        "neighbors": 5,
        "resolution": 200,
        "spatial_kernel": kernel,
    }
    found = output(run(SpaceTimeKDE(mode="all time", **options), points(x, y)), "Density")
    width = np.maximum(np.sort(np.hypot(x - x[:, None], y - y[:, None]))[:, 5], 0.6)
    u, v = ((coordinates(found)[:, axis, None] - own) / width for axis, own in enumerate((x, y)))
    profile = {
        "Epanechnikov": 9 / 16 * (1 - u**2).clip(0) * (1 - v**2).clip(0),
        "Quartic": 3 / np.pi * (1 - u**2 - v**2).clip(0) ** 2,
        "Gaussian": np.exp(-(u**2 + v**2) / 2) / 2 / np.pi,
    }[kernel]
    density = array(found, "Density")
    np.testing.assert_allclose(
        density, (profile / width**2).mean(axis=1), atol=1e-5 * density.max()
    )
    assert density.sum() * np.prod(found.GetSpacing()) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("mode", ["cube", "series", "all time"])
def test_the_ratio_is_masked_where_events_are_few(mode):
    x, kind = np.repeat([0.0, 10], [8, 4]), np.array(list("aabbbbbb" + "aaab"), object)
    options = {"spatial_bandwidth": 2, "bounds": (0, 10, 0, 10), "resolution": 11, "mode": mode}
    kde = SpaceTimeKDE(ratio_of="A", normalization="unit range", **options)
    ratio = array(output(run(kde, points(x, 0 * x, Time=0 * x, Category=kind)), "Density"), "Ratio")
    # One cell from the eight events, they count as six; the four count as four at most.
    assert np.flatnonzero(~np.isnan(ratio)).tolist() == [0, 1, 11]
    np.testing.assert_allclose(ratio[[0, 1, 11]], 0.25, rtol=1e-6)


@pytest.mark.parametrize(
    ("method", "shares"),
    [
        ("Equal Count", [1, 1, 1, 1]),
        ("Ramp", [4, 3, 2, 1]),
        ("Exponential", np.exp([4, 3, 2, 1])),
        ("Logarithmic", np.log([5, 4, 3, 2])),
    ],
)
def test_classes_hold_their_shares(method, shares):
    values = np.random.default_rng(0).lognormal(size=10_000)
    counts = np.bincount(class_of(values, class_breaks(values, method, 4)))
    np.testing.assert_allclose(counts, 10_000 * np.divide(shares, np.sum(shares)), atol=2)


def moving_cone(step):
    y, x = np.mgrid[:41, :61]
    return np.maximum(10 - np.hypot(x - 12 - 4 * step, y - 20), 0) * (1 + (step == 0))


def layered(time, **options):
    steps = [image(moving_cone(s), g=moving_cone(8 - s), h=moving_cone(4)) for s in range(9)]
    found = run(LayeredMap(**options), Steps(steps))
    found.UpdateTimeStep(time)
    return found


def centres_of_contours(found):
    lines = output(found, "Contours")
    offsets = from_array(lines.GetLines().GetOffsetsArray())
    parts = np.split(coordinates(lines), offsets[1:-1])
    return {age: (p[:, 0].min() + p[:, 0].max()) / 2 for age, p in zip(array(lines, "Age"), parts)}


def test_ghosts_are_the_earlier_contours_and_classes_stay_fixed():
    early, late = layered(1, ghost_steps=3), layered(6, ghost_steps=3)
    assert centres_of_contours(late) == pytest.approx({0: 36, 1: 32, 2: 28, 3: 24})
    assert centres_of_contours(early) == pytest.approx({0: 16, 1: 12})
    breaks = (output(m, "Surface").GetFieldData().GetArray("ClassBreaks") for m in (early, late))
    np.testing.assert_array_equal(*map(from_array, breaks))


def test_periods_three_fields_and_a_threshold():
    options = {"color_start": 2, "color_end": 4, "contour_start": 7, "contour_end": 7}
    found = layered(0, contour_by="g", height_by="h", minimum_value=3, **options)
    surface, mean = output(found, "Surface"), np.mean([moving_cone(s) for s in (2, 3, 4)], axis=0)
    np.testing.assert_allclose(array(surface, "Value"), mean.ravel())
    np.testing.assert_array_equal(array(surface, "Class") >= 0, mean.ravel() >= 3)
    np.testing.assert_allclose(coordinates(surface)[:, 2], moving_cone(4).ravel() * 1.2, atol=1e-9)
    assert centres_of_contours(found) == pytest.approx({0: 16})
    assert_legible(found.drawn[0])


@pytest.mark.parametrize(
    ("owner", "options"),
    [
        (PointDensity, {"group_by": "category", "highlight": [2]}),
        (EventAggregation, {"cases": ["pigs"]}),
        (EventAggregation, {}),
        (EventAggregation, {"method": "circles"}),
        (CusumAlerts, {}),
        (CusumAlerts, {"group_by": "category", "highlight": [1]}),
    ],
)
def test_pictures_are_legible(owner, options):
    found = run(owner(**options), SimulatedOutbreak())
    assert found.drawn
    for picture in found.drawn:
        assert_legible(picture)


@pytest.mark.parametrize("minutes", [1, 5, 60])
@pytest.mark.parametrize("first", [600, 601, 1283])
def test_an_event_at_the_start_of_a_short_step_counts_in_it(first, minutes):
    time = 18_699 + (first + np.arange(500)) * minutes / 1440
    alerts = run(CusumAlerts(time_step=minutes / 1440), points(time, time, Time=time))
    assert columns(output(alerts, "Series"))["count"].tolist() == [1] * 500
