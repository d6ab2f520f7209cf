"""Standing hotspots and their trends, on simulated towns and on real files."""

import numpy as np
import pandas as pd
import pytest
from harness.towns import START, around, events, everywhere, nearest, town, write_boxes

import topohotspots as th
from topohotspots.core.geo.frame import Frame
from topohotspots.core.time.steps import Steps
from topohotspots.methods.standing.trends import hotspot_trends

CHANGING = ["new", "intensifying", "diminishing", "former"]
PLACE = ["easting", "northing"]
YEARS = 4 * 365


def evenly(count, first=0, last=YEARS):
    return np.random.default_rng(count).uniform(first, last, count)


def test_the_density_is_a_sum_of_gaussians():
    table = town(everywhere(200, 9), around([3000, 4000], 300, evenly(100)))[PLACE]
    image = th.find_hotspots(table, spatial_bandwidth=400).density
    squares = ((image.points[::17, None, :2] - table.to_numpy()) ** 2).sum(axis=2)
    exact = np.exp(-squares / 2 / 400**2).sum(axis=1) / (2 * np.pi * 400**2)
    np.testing.assert_allclose(image["Density"][::17], exact, atol=0.005 * exact.max())


def test_uniform_points_seldom_give_a_hotspot():
    found = [th.find_hotspots(everywhere(400, 9, seed)[PLACE], seed=seed) for seed in range(30)]
    assert sum(len(one.hotspots) > 0 for one in found) <= 3
    assert "There is no standing hotspot" in next(f for f in found if f.hotspots.empty).sentences[0]


def test_a_small_hotspot_survives_beside_the_city_centre():
    centre, small = around([3000, 3000], 600, evenly(8000)), around([8500, 8000], 100, evenly(50))
    found = th.find_hotspots(town(everywhere(1000, 9), centre, small)[PLACE])
    assert len(found.hotspots) == 2
    assert nearest(found.hotspots, 3000, 3000)[["hotspot_id"]].tolist() == [0]
    assert nearest(found.hotspots, 8500, 8000)["distance"] < 100
    ids = found.events["HotspotId"]
    assert (ids[-50:] == 1).mean() > 0.8
    assert np.bincount(ids[ids >= 0]).tolist() == found.hotspots["event_count"].tolist()
    cells = np.bincount(found.density["HotspotId"] + 1)[1:]
    np.testing.assert_allclose(found.hotspots["area"], cells * found.density.spacing[0] ** 2)
    assert found.outbreaks.empty
    assert found.tracks is None
    assert found.with_settings(smoothing=2).bandwidth == 2 * found.bandwidth


def test_one_tight_hotspot_is_not_smoothed_away():
    table = town(everywhere(500, 9), around([3000, 3000], 80, evenly(25)))[PLACE]
    assert th.find_hotspots(table).hotspots[["x", "y"]].round(-3).to_numpy().tolist() == [
        [3e3, 3e3]
    ]


@pytest.mark.parametrize("slope", [0, 0.5])
def test_events_along_one_road_are_compared_with_that_road(slope):
    def along(table):
        return table.assign(northing=slope * table["easting"])[PLACE]

    assert th.find_hotspots(along(everywhere(500, 9))).hotspots.empty
    found = th.find_hotspots(along(town(everywhere(500, 9), around([3000, 0], 80, evenly(90)))))
    assert found.hotspots["x"].round(-3).tolist() == [3000]


def test_a_few_stray_events_are_no_hotspot():
    stray = around([9000, 9000], 50, evenly(5))
    found = th.find_hotspots(
        town(around([2000, 2000], 800, evenly(3000)), stray)[PLACE], keep_outliers=True
    )
    assert len(found.hotspots) == 1


def test_each_kind_of_trend_gets_its_name():
    bursts = np.concatenate([evenly(100, start, start + 60) for start in (120, 620, 1180)])
    rising = YEARS * (np.sqrt(1 + 8 * np.random.default_rng(0).random(700)) - 1) / 2
    histories = {
        "new": evenly(250, 1100),
        "former": evenly(251, 0, 400),
        "intensifying": rising,
        "diminishing": YEARS - rising[1:],
        "persistent": evenly(500),
        "sporadic": bursts,
    }
    places = dict(zip(histories, [(x, y) for x in (2000, 5000, 8000) for y in (2500, 7500)]))
    parts = (around(places[name], 150, days) for name, days in histories.items())
    hotspots = th.find_hotspots(town(everywhere(6000, YEARS), *parts), replicates=19).hotspots
    assert {name: nearest(hotspots, *place)["trend"] for name, place in places.items()} == {
        name: name for name in places
    }
    assert ((hotspots["trend_p_value"] <= 0.05) == hotspots["trend"].isin(CHANGING)).all()


def test_growth_of_the_whole_area_and_a_local_season_are_no_trend():
    random = np.random.default_rng(0)
    growing = YEARS * np.sqrt(random.random(6400))
    summers = growing[4600:][np.abs(growing[4600:] % 365 - 200) < 70]
    parts = around([2000, 2000], 150, growing[4000:4600]), around([7000, 7000], 150, summers)
    table = town(events(random.uniform(0, 1e4, (4000, 2)), growing[:4000]), *parts)
    hotspots = th.find_hotspots(table, replicates=19).hotspots
    assert len(hotspots) == 2
    assert not hotspots["trend"].isin(CHANGING).any()


def test_small_hotspots_in_strong_seasons_seldom_get_a_trend():
    random, wrong = np.random.default_rng(0), 0
    for _ in range(20):
        days = np.floor(365.25 * random.integers(0, 10, 6000) + random.normal(200, 60, 6000) % 365)
        ids = np.r_[np.repeat(np.arange(100), 10), np.full(5000, -1)]
        trends = hotspot_trends(ids, Steps.of(days, Frame(dated=True)), np.zeros(100), 0.05)
        wrong += np.isin(trends.names, CHANGING).any()
    assert wrong <= 3


def test_many_uniform_points_give_no_hotspot_at_a_wide_bandwidth():
    tables = (everywhere(300_000, 9, seed)[PLACE] for seed in range(4))
    assert all(th.find_hotspots(table, spatial_bandwidth=1200).hotspots.empty for table in tables)


def test_a_hotspot_in_a_dense_district_that_grows_a_little_is_not_new():
    ridge = around([5000, 5000], [900, 300], evenly(30_000))
    days = np.r_[evenly(1500), evenly(500, YEARS / 2)]
    table = town(everywhere(2000, YEARS), ridge, around([6200, 5000], 120, days))
    hotspots = th.find_hotspots(table, spatial_bandwidth=100, replicates=19).hotspots
    assert nearest(hotspots, 6200, 5000)["trend"] == "intensifying"


def test_a_region_gives_the_edge_its_full_density(tmp_path):
    region = write_boxes(tmp_path / "town.geojson", [(0, 0, 1e4, 1e4)])
    table = town(everywhere(40_000, 9), around([12_000, 5000], 9, evenly(30)))[PLACE]
    with pytest.warns(th.TopoHotspotsWarning, match="30 of 40,030 events lie outside the region"):
        found = th.find_hotspots(table, region=region, spatial_bandwidth=800)
    off = np.abs(found.density.points[:, :2] - 5000).max(axis=1)
    np.testing.assert_allclose(found.density["Density"][off < 5000], 4e-4, rtol=0.15)
    assert not found.density["Density"][off > 5200].any()
    assert found.hotspots.empty


@pytest.fixture
def crowded():
    """The west has four times the people of the east, where one place has a raised risk."""
    west = everywhere(3000, 9, 1).assign(easting=lambda t: t["easting"] / 2)
    return town(everywhere(2000, 9), west, around([8000, 5000], 300, evenly(120)))[PLACE]


@pytest.mark.parametrize("kind", ["regions", "raster"])
def test_a_population_leaves_only_the_raised_risk(kind, crowded, tmp_path):
    halves = [(0, 0, 5000, 1e4), (5000, 0, 1e4, 1e4)]
    file = write_boxes(tmp_path / "people.geojson", halves, name=["w", "e"], pop2020=[8000, 2000])
    if kind == "raster":
        header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5000\n"
        (file := tmp_path / "people.asc").write_text(header + "4000 1000\n4000 1000\n")
    found = th.find_hotspots(crowded, population=file)
    assert len(found.hotspots) == 1
    assert nearest(found.hotspots, 8000, 5000)["distance"] < 200
    image = found.density
    west = (np.abs(image.points[:, :2] - [2500, 5000]) < [2400, 4900]).all(axis=1)
    assert image["RelativeRisk"][west].mean() == pytest.approx(5000 / 5120, abs=0.04)
    assert (image["PValue"][west] < 0.05).mean() < 0.1
    assert image["PValue"][image.find_closest_point((8000, 5000, 0))] < 1e-6


def test_controls_leave_only_the_raised_risk(crowded):
    kind = np.where((np.arange(5120) % 3 == 0) | (np.arange(5120) >= 5000), "ill", "well")
    found = th.find_hotspots(crowded.assign(category=kind), controls="well")
    assert len(found.hotspots) == 1
    assert nearest(found.hotspots, 8000, 5000)["distance"] < 300
    assert (found.events["HotspotId"][kind == "well"] == -1).all()
    assert th.find_hotspots(crowded.assign(category=kind)[:5000], controls="well").hotspots.empty


def test_a_count_is_as_good_as_that_many_rows():
    table = town(everywhere(200, 60), around([3000, 4000], 300, evenly(60, 0, 60)))
    counts = np.arange(len(table)) % 3
    rows = table.loc[table.index.repeat(counts)]
    weighted = th.find_hotspots(table.assign(n=counts), weight_column="n", replicates=19)
    assert weighted.hotspots["event_count"][0] > 40
    pd.testing.assert_frame_equal(weighted.hotspots, th.find_hotspots(rows, replicates=19).hotspots)


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize(
    "name", ["chicago_assaults.csv.gz", "houston_crime.csv.gz", "castilla_fires.csv"]
)
def test_real_files_give_hotspots_that_can_be_read(name, shared):
    places = th.read_events(shared / "data/events" / name).points
    hotspots = th.find_hotspots(pd.DataFrame(places[:, :2], columns=PLACE)).hotspots
    assert 5 <= len(hotspots) <= 100
    assert hotspots["share"].max() < 0.25
    assert hotspots["event_count"].is_monotonic_decreasing


def test_one_date_gives_the_hotspots_alone_and_says_so():
    table = town(everywhere(100, 1), around([3000, 4000], 200, evenly(60))).assign(date=START)
    with pytest.warns(th.TopoHotspotsWarning, match="All events fall in one time step"):
        found = th.find_hotspots(table)
    assert (len(found.hotspots), len(found.outbreaks)) == (1, 0)
