"""The views and controls by which the papers explore, each against a plain calculation."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray
from click.testing import CliRunner
from harness.pictures import texts
from harness.towns import around, everywhere, town, write_boxes
from scipy import ndimage
from scipy.spatial.distance import pdist

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.core.geo.polygons import contains
from topohotspots.drawing.palette import BESIDE_HOTSPOTS, CYCLE, mix
from topohotspots.drawing.shapes import Area, Patches, Strokes


def drawn(result, name, time=None, **settings):
    return result.with_settings(**settings)._pictures([name], time)[0]


@pytest.fixture(scope="module")
def tracks():
    events = th.simulated_outbreak(count=400)
    return events, th.track_hotspots(th.space_time_kde(events, "8km", "7d"), events=events)


def test_the_flow_map_draws_the_events_that_count_at_its_time(tracks):
    (events, found), day = tracks, 19815
    shapes = drawn(found, "map", day, draw_events=True).shapes
    (dots,) = (s for s in shapes if isinstance(s, Strokes) and np.array_equal(s.width, 2.6))
    wanted = found._job.base_map.place(events.points[np.abs(events["Time"] - day) <= 7])
    assert {*map(tuple, dots.segments[:, 0])} == {*map(tuple, wanted.round())}
    with pytest.warns(th.TopoHotspotsWarning, match="unless `events` are given"):
        without = th.track_hotspots(th.space_time_kde(events), draw_events=True)
    with pytest.raises(th.TopoHotspotsError, match="no events with times to draw"):
        without.plot(show=False)


def test_the_borderline_reaches_to_the_lower_level_and_contours_are_counted(tracks):
    found, field = tracks[1], tracks[1].hotspots_at(19815)
    shapes = drawn(found, "map", 19815, borderline=0.25).shapes
    (border,) = (s for s in shapes if isinstance(s, Area) and str(s.color) == "#4a515a")
    page = found._job.base_map.place(field.points).T
    inside = np.logical_xor.reduce([contains([ring], *page) for ring in border.rings])
    assert np.array_equal(inside, field["Density"] > 0.75 * found.level)
    for count in (1, 20):
        assert (
            len(found.with_settings(contour_count=count)._job.base_map.band_levels(0, 1)) == count
        )


def test_no_pie_colour_is_near_a_hotspots():
    def lab(colors):
        light = np.where((c := colors / 255) > 0.04045, ((c + 0.055) / 1.055) ** 2.4, c / 12.92)
        xyz = light @ np.array(
            [[0.4339, 0.2126, 0.0177], [0.3762, 0.7152, 0.1095], [0.1899, 0.0722, 0.8728]]
        )
        x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
        return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])

    hotspots = lab(np.vstack([CYCLE, mix(CYCLE, 0.62)]))
    assert np.linalg.norm(lab(BESIDE_HOTSPOTS)[:, None] - hotspots, axis=2).min() > 20


def test_aggregates_over_time_equal_those_of_each_months_events(tmp_path):
    events = everywhere(3000, 150).assign(category=np.resize(["a", "b", "b"], 3000))
    events = events[events["date"].dt.month != 3]
    regions = write_boxes(
        tmp_path / "r.geojson", [[0, 0, 3000, 1e4], [3000, 0, 1e4, 1e4]], name="WE"
    )
    for settings in ({"regions": regions, "cases": "a"}, {"distance": 300}):
        found = th.aggregate_events(events, time_step="1mo", **settings)
        for month, own in events.groupby(events["date"].dt.to_period("M")):
            wanted = th.aggregate_events(own, **settings).groups
            rows = found.groups[found.groups["time"] == month.start_time].reset_index(drop=True)
            pd.testing.assert_frame_equal(rows.drop(columns="time"), wanted)
            late = found.areas_at(month.start_time + pd.Timedelta(days=26))
            assert set(late["Count"]) == set(wanted["count"])
        assert "Rates by" in texts(drawn(found, "map", "2015-03-30"))[-1]
        assert texts(drawn(found, "map", "2015-03-30"))[-1].endswith("month from 1 Mar 2015")
    assert len(found.__geo_interface__["features"]) == len(found.groups)
    cells = th.aggregate_events(events, time_step="1mo")
    assert "0 cells" in texts(drawn(cells, "map", "2015-03-02"))
    assert cells.groups["count"].min() >= 5


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize("name", ["houston_crime.csv.gz", "chicago_assaults.csv.gz", "fmd.csv"])
def test_groups_over_the_heat_map_are_many_by_default(name, shared):
    found = th.aggregate_events(
        events := th.read_events(shared / "data/events" / name), heat_map=True
    )
    assert len(found.groups) >= 10
    assert found.groups["count"].max() <= events.n_points / 4
    with pytest.raises(th.TopoHotspotsError, match="would hide the heat map"):
        found.with_settings(method="cells")


def test_a_drawn_area_gets_the_series_of_the_events_in_it():
    table = town(everywhere(4000, 90), around([3000, 3000], 200, np.full(40, 70)))
    table = table.assign(lon=table.pop("easting") / 7e4, lat=50 + table.pop("northing") / 11e4)
    corners = [(0.02, 50.01), (0.08, 50.02), (0.04, 50.06)]
    inside = table[shapely.contains_xy(shapely.Polygon(corners), table["lon"], table["lat"])]
    alerts = th.cusum_alerts(table, drawn_area=corners)
    series = alerts.series.query("group == 'Drawn area' and count > 0")
    assert dict(zip(series["time"], series["count"])) == inside["date"].value_counts().to_dict()
    assert alerts.alerts.query("group == 'Drawn area'")["time"].iloc[-1] == pd.Timestamp(
        "2015-03-12"
    )
    assert texts(drawn(alerts, "chart"))[-1] == "Control chart: Drawn area"
    trends = th.temporal_tendency(table, drawn_area="0.02 50.01, 0.08 50.02, 0.04 50.06")
    assert trends.trends["count"].tolist() == [len(table), len(inside)]
    assert texts(drawn(trends, "trend"))[-1] == "Trend: Drawn area"
    with pytest.raises(th.TopoHotspotsError, match="three or more corners"):
        th.cusum_alerts(table, drawn_area="0 1, 2 3")
    with pytest.warns(th.TopoHotspotsWarning, match="No event lies in the drawn area"):
        th.cusum_alerts(table, drawn_area=np.fliplr(corners))


@pytest.fixture(scope="module")
def towns():
    """Two states of four towns, in a row. Odd towns rise early, and the first four rise late."""
    rows = [
        (
            f"S{town // 4}",
            f"T{town}",
            1000 * town,
            0,
            day,
            town + 1 + 50 * (town % 2 if day < 10 else town < 4),
            day,
        )
        for town in range(8)
        for day in range(20)
    ]
    return pd.DataFrame(rows, columns=["state", "town", "x", "y", "time", "cases", "deaths"])


def timeline(table, **settings):
    return th.projected_timeline(
        table, **{"levels": ["state", "town"], "value_column": "cases"} | settings
    )


def test_the_map_and_the_detail_follow_a_range_of_places_and_of_time(towns):
    found = timeline(towns, from_place="T5", to_place="T2", zoom_start=12, zoom_end=15)
    detail = texts(drawn(found, "detail"))
    assert sorted(text for text in detail if len(text) == 2 and text[0] == "T") == [
        "T2",
        "T3",
        "T4",
        "T5",
    ]
    assert "cases; a full width is 54" in detail
    assert texts(drawn(found, "map", 3))[-1] == "t = 12"
    west, _, width, _ = found._job.map_area[0]
    assert 1000 < west < 2000 < 5000 < west + width < 6000


def test_the_icicle_has_each_parents_mean_and_each_level_its_radius(towns):
    found = timeline(towns, level_radii=[4500, 1500], nexus="T3")
    stripes = [
        s
        for s in drawn(found, "timeline", 12).shapes
        if isinstance(s, Patches) and {"DrillId", "Value"} <= set(s.tags)
    ]
    means = dict(zip(found._job.tree.names[stripes[0].tags["PlaceId"]], stripes[0].tags["Value"]))
    assert means == towns.query("time == 12").groupby("state")["cases"].mean().to_dict()
    assert "3 places within 1,500" in texts(drawn(found, "detail"))
    assert "2 places within 4,500" in texts(drawn(found, "detail", level=1, nexus="S0"))


@pytest.mark.filterwarnings("ignore:.*running totals")
def test_a_second_variable_is_matched_by_name_and_summed_up(towns):
    own = timeline(towns, second_column="deaths")
    assert own.places["second_total"].tolist() == [190] * 8
    assert "Running total of deaths; a full width is 19" in texts(drawn(own, "detail"))
    assert "Size: Running total of deaths, up to 7" in texts(drawn(own, "map", 7))
    other = towns[::-1].query("town != 'T1'").assign(cases=lambda table: table["x"])
    totals = timeline(towns, second=other, level=1).places.set_index("place")["second_total"]
    assert totals.to_dict() == other.groupby("state")["cases"].sum().to_dict()
    with pytest.warns(th.TopoHotspotsWarning, match="Skipped 20 values of the second"):
        timeline(towns, second=towns.replace("T2", "T9"))
    with pytest.raises(th.TopoHotspotsError, match="none of the first one's places"):
        timeline(towns, second=towns.assign(state="other"))


@pytest.mark.parametrize("order", ["dtw", "first passing"])
def test_similarity_can_be_that_within_the_period(order, towns):
    found = timeline(towns, order=order, levels="town", threshold=30)
    for period, alike in (({"zoom_end": 9}, "1357"), ({"zoom_start": 10}, "0123")):
        row = "".join(found.with_settings(similar_in_period=True, **period).places["place"].str[1])
        assert alike in ("".join(sorted(row[:4])), "".join(sorted(row[4:])))


def test_the_papers_stress_divides_each_matrix_by_its_largest_distance():
    x, y = np.random.RandomState(0).rand(2, 30)
    order = th.order_places(x, y)
    true, along = pdist(np.column_stack([x, y])), pdist(np.argsort(order)[:, None])
    true, along = true / true.max(), along / along.max()
    stress = th.order_quality(x, y, order, stress_scale="largest distance")["metric_stress"]
    assert stress == pytest.approx(np.sqrt(np.square(along - true).sum() / np.square(along).sum()))
    assert stress > th.order_quality(x, y, order)["metric_stress"]


def test_many_places_still_get_every_order_compared():
    random = np.random.RandomState(0)
    x, y = random.rand(2, 4500) * 1e5
    table = pd.DataFrame({"x": x, "y": y, "time": random.randint(99, size=4500), "value": 1})
    scores = th.projected_timeline(table).scores
    assert len(scores) == 10
    assert "Sketched from a sample: Single" in scores.attrs["note"]
    true = th.order_quality(x, y, th.order_places(x, y, "ward"))
    sketched = scores.set_index("order").loc["Ward"]
    assert [sketched["m1"], sketched["m2"]] == pytest.approx([true["m1"], true["m2"]], abs=0.01)


def test_a_large_plan_is_connected_near_its_bound_and_warns_if_it_is_cut_by_hand():
    loose = th.plan_portfolio(th.simulated_parcels(across=20), "20%", gap=0.005)
    whole = loose.with_settings(connected=True)
    pieces = [
        ndimage.label(plan.table["selected"].to_numpy().reshape(20, 20))[1]
        for plan in (loose, whole)
    ]
    assert pieces[0] > pieces[1] == 1
    assert whole.totals["met"].all()
    assert 0.95 * loose.area < whole.area
    assert whole.area * (1 + whole.gap) >= loose.area * (1 - 1e-9)
    chosen = whole.table["selected"].to_numpy().reshape(20, 20) > 0
    apart = np.flatnonzero(
        ~ndimage.binary_dilation(chosen)
        & (whole.table["locked_out"] == 0).to_numpy().reshape(20, 20)
    )
    with pytest.warns(th.TopoHotspotsWarning, match="has 2 pieces"):
        whole.adjust(add=whole.table["id"][apart[0]])


def test_box_plots_hold_the_quartiles_and_any_plan_is_the_base(tmp_path):
    file, table = (
        tmp_path / "p.json",
        pd.DataFrame({"cost": [1, 2, 3, 4, 11], "birds": [5, 4, 3, 2, 1]}),
    )
    plan = (
        th.plan_portfolio(table, 3, attributes="cost").store(file, "Small").with_settings(budget=10)
    )
    boxes = [s for s in drawn(plan, "attributes").shapes[1:] if isinstance(s, Patches)][:2]
    quartiles = [1 + 10 * box.corners[0, [0, 2], 1] / 250 for box in boxes]
    assert np.ravel(quartiles) == pytest.approx([2, 4, 1.75, 3.25])
    for base, signs in (("Small", "+=•+++"), ("Current", "+−−+=•")):
        assert (
            "".join(t for t in texts(drawn(plan, "comparison", base_plan=base)) if t in "+−=•")
            == signs
        )
    with pytest.raises(th.TopoHotspotsError, match="no saved portfolio 'Big'"):
        drawn(plan, "comparison", base_plan="Big")


def test_nested_levels_never_start_at_the_fields_lowest_value(shared):
    assert th.track_nested(th.space_time_kde(shared / "data/events/fmd_latlon.csv")).levels[0] > 0


def test_a_fields_second_array_is_a_second_variable_and_a_contour(tmp_path):
    rain = np.random.RandomState(0).rand(5, 6, 7)
    arrays = {"rain": (("time", "y", "x"), rain), "snow": (("time", "y", "x"), 3 * rain)}
    axes = {
        "time": pd.date_range("2020-01-01", periods=5),
        "y": np.arange(6.0),
        "x": np.arange(7.0),
    }
    xarray.Dataset(arrays, axes).to_netcdf(tmp_path / "f.nc")
    for command, option in (("timeline", "--second-scalars"), ("layered-map", "--contour-by")):
        words = [command, str(tmp_path / "f.nc"), "--scalars", "rain", option, "snow"]
        done = CliRunner().invoke(main, [*words, "--out", str(tmp_path)])
        assert done.exit_code == 0, done.output
    places = pd.read_csv(tmp_path / "places.csv")
    assert places["second_total"].to_numpy() == pytest.approx(3 * places["total"].to_numpy())
    assert "The contour shows snow" in (tmp_path / "report.html").read_text("utf-8")
