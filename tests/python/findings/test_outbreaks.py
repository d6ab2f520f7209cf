"""Outbreaks: found where they were planted, and not where there is nothing."""

import numpy as np
import pandas as pd
import pytest
from harness.towns import START, around, events, everywhere, nearest, town

import topohotspots as th

CHANGING = ["new", "intensifying", "diminishing", "former"]


def day(number):
    return START + pd.Timedelta(days=number)


def overlap(found, count):
    """Of the strongest outbreak's events and the last ``count`` rows."""
    ids = found.events["OutbreakId"]
    ours, planted = ids == 0, np.arange(len(ids)) >= len(ids) - count
    return (ours & planted).sum() / (ours | planted).sum()


def test_shuffled_dates_seldom_give_an_outbreak_or_a_trend(shared):
    table, wrong = pd.read_csv(shared / "data/events/fmd.csv"), np.zeros(2)
    for seed in range(40):
        shuffled = table.assign(date=np.random.default_rng(seed).permutation(table["date"]))
        found = th.find_hotspots(shuffled, spatial_bandwidth=3500, seed=seed)
        wrong += len(found.outbreaks) > 0, found.hotspots["trend"].isin(CHANGING).any()
    assert wrong.max() <= 5  # At 5%, more come once in 70 times.


def test_cumbria_has_its_southern_wave_and_its_early_northern_one(shared):
    outbreaks = th.find_hotspots(shared / "data/events/fmd.csv").outbreaks
    south, north = nearest(outbreaks, 355_000, 514_900), nearest(outbreaks, 337_000, 570_900)
    assert (south["outbreak_id"], north["outbreak_id"]) == (0, 1)
    assert max(south["distance"], north["distance"]) < 10_000
    assert max(south["p_value"], north["p_value"]) < 0.001
    found = [south["start"], south["end"], north["start"], north["end"]]
    known = pd.to_datetime(["2001-05-15", "2001-08-15", "2001-02-28", "2001-03-18"])
    assert abs(pd.to_datetime(found) - known).days.max() <= 7


def test_a_short_outbreak_has_the_dates_of_its_events():
    table = town(everywhere(3000, 365), around([3000, 7000], 150, 200 + np.arange(25) % 5))
    found = th.find_hotspots(table)
    ((_, row),) = found.outbreaks.iterrows()
    assert (row["start"], row["end"]) == (day(200), day(204))
    assert row["start"] <= row["peak_time"] <= row["end"]
    assert np.hypot(row["x"] - 3000, row["y"] - 7000) < 150
    assert overlap(found, 25) > 0.8
    assert row["observed"] == (found.events["OutbreakId"] == 0).sum()
    assert row["ratio"] == row["observed"] / row["expected"]
    assert row["p_value"] < 1e-6
    assert not row[["ongoing", "single_incident"]].any()
    # What the two margins predict for the smallest disc and period that hold its events.
    distance = np.hypot(table["easting"] - 3000, table["northing"] - 7000)
    here = (distance <= distance[found.events["OutbreakId"] == 0].max()).sum()
    due = here * table["date"].between(day(200), day(204)).mean()
    assert row["expected"] == pytest.approx(due, rel=0.25)


def test_a_moving_outbreak_is_one_and_its_track_moves():
    days = np.linspace(100, 160, 150)
    way = np.column_stack([2000 + 100 * (days - 100), np.full(150, 5000)])
    found = th.find_hotspots(town(everywhere(4000, 730), around(way, 150, days)))
    assert len(found.outbreaks) == 1
    assert overlap(found, 150) > 0.75
    nodes = found.tracks.critical_nodes.sort_values("time")
    assert set(nodes["hotspot_id"]) == {0}
    assert nodes["x"].iloc[-1] - nodes["x"].iloc[0] > 4000


def test_the_simulated_outbreak_merges_and_splits_and_its_neighbour_stays_apart():
    found = th.find_hotspots(th.simulated_outbreak())
    large, apart = found.outbreaks.query("p_value < 0.001").itertuples()
    assert np.hypot(apart.x - 80_000, apart.y - 85_000) < 8000
    assert large.observed > 4000
    assert large.area < 0.4e10  # Its four arms, and not the ground between them.
    assert {"merge", "split"} <= set(found.tracks.critical_nodes.query("hotspot_id == 0")["kind"])


def test_it_says_so_when_every_place_has_its_own_time():
    centres = [(x, y) for x in range(0, 50_000, 10_000) for y in range(0, 50_000, 10_000)]
    days = np.random.default_rng(0).permutation(25) * 10
    passes = (around(centre, 100, np.full(20, when)) for centre, when in zip(centres, days))
    assert "places differ in their timing" in th.find_hotspots(town(*passes)).sentences[-1]


def test_a_sharp_outbreak_inside_a_mild_one_is_its_own():
    mild = around([3000, 3000], 1200, np.linspace(100, 250, 1200))
    sharp = around([3000, 3000], 40, 170 + np.arange(40) % 2)
    outbreaks = th.find_hotspots(town(everywhere(20_000, 1100), mild, sharp)).outbreaks
    short, long = sorted((outbreaks["end"] - outbreaks["start"]).dt.days)
    assert short <= 2
    assert long > 120


def test_a_surge_everywhere_and_a_standing_hotspot_are_no_outbreak():
    random = np.random.default_rng(0)
    places = np.r_[random.uniform(0, 1e4, (2000, 2)), random.normal(4000, 200, (1000, 2))]
    days = np.where(
        random.random(3000) < 0.3, random.normal(200, 4, 3000), random.random(3000) * 365
    )
    found = th.find_hotspots(events(places, days))
    assert (len(found.hotspots), len(found.outbreaks)) == (1, 0)
    assert "There is no outbreak" in found.sentences[-1]


def test_a_slow_drift_is_a_trend_and_no_outbreak():
    rising = 1460 * np.sqrt(np.random.default_rng(0).uniform(0.04, 1.44, 3000)) - 292
    found = th.find_hotspots(town(everywhere(6000, 1460), around([3000, 3000], 300, rising)))
    assert found.hotspots["trend"].isin(["new", "intensifying"]).tolist() == [True]
    assert found.outbreaks.empty


def test_a_place_that_is_busy_at_weekends_is_no_outbreak():
    saturdays = 2 + 7 * np.random.default_rng(0).integers(0, 8, 300)
    found = th.find_hotspots(town(everywhere(3000, 56), around([3000, 3000], 200, saturdays)))
    assert "within weekdays" in found.sentences[-1]
    assert found.outbreaks.empty
    assert len(found.with_settings(keep_weekdays="Off").outbreaks) > 0


def test_rows_at_one_place_and_instant_are_a_single_incident():
    parts = around([8000, 2000], 0, np.full(20, 50)), around([3000, 7000], 90, np.arange(12) / 3)
    outbreaks = th.find_hotspots(town(everywhere(2000, 365), *parts)).outbreaks
    assert outbreaks["single_incident"].tolist() == [False, True]
    assert outbreaks["incidents"][1] <= 2


def test_a_prospective_run_lists_only_what_is_alive():
    old, new = (
        around([x, 5000], 150, first + np.arange(16) % 4) for x, first in ((2e3, 90), (8e3, 361))
    )
    found = th.find_hotspots(town(everywhere(3000, 365), old, new))
    assert found.outbreaks.sort_values("start")["ongoing"].tolist() == [False, True]
    ((_, row),) = found.with_settings(prospective=True).outbreaks.iterrows()
    assert (row["start"], row["ongoing"]) == (day(361), True)
    assert row["recurrence_interval"] == pytest.approx(1 / row["p_value"])


@pytest.mark.parametrize("rhythm", ["MS", "YS", "W-MON", "QS"])
def test_steps_follow_the_dates(rhythm):
    dates = pd.date_range("1990", periods=24, freq=rhythm)
    table = town(everywhere(1200, 24), around([3000, 7000], 150, 10 + np.arange(30) % 2))
    table["date"] = dates[(table["date"] - START).dt.days]
    outbreaks = th.find_hotspots(table).outbreaks
    assert outbreaks[["start", "end"]].to_numpy().tolist() == [dates[10:12].to_numpy().tolist()]
    times = th.space_time_kde(table, mode="time_series", resolution=8).times
    assert pd.to_datetime(times, unit="D").tolist() == dates.tolist()


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    table = town(everywhere(1000, 100), around([3000, 7000], 150, 50 + np.arange(9) % 3))
    answers = []
    for threads, seed in ((1, 4), (3, 4), (3, 5)):
        th.set_threads(threads)
        answers.append(th.find_hotspots(table, seed=seed).outbreaks)
    th.set_threads(None)
    assert answers[0].equals(answers[1])
    assert answers[0]["p_value"][0] != answers[2]["p_value"][0]
