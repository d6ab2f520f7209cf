import itertools

import numpy as np
import pandas as pd
import pytest
from harness.pictures import assert_legible, texts
from harness.programs import command
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist, squareform
from sklearn.isotonic import IsotonicRegression
from sklearn.manifold import trustworthiness

import topohotspots as th
from topohotspots.core.support import memory
from topohotspots.drawing.to_vtk import to_image
from topohotspots.methods.timeline.orders import METHODS
from topohotspots.methods.timeline.warping import warping_distances

RANDOM = np.random.default_rng(0).random((2, 90))
FIRE_LEVELS = ["cell_100km", "cell_10km", "cell_1km"]


def grid(side):
    return np.random.default_rng(0).permutation(np.argwhere(np.ones((side, side)))).T


def wide(x, y, values, **columns):
    days = pd.date_range("2020-01-13", periods=np.shape(values)[1]).strftime("%Y-%m-%d")
    return pd.DataFrame({"x_m": x, "y_m": y, **columns, **dict(zip(days, np.transpose(values)))})


@pytest.mark.parametrize("power", [1, 2, 3, 5, 6])
def test_each_hilbert_step_moves_one_cell(power):
    cells = grid(2**power)
    for x, y, geographic in (
        (*cells * 3.7 - 5, False),
        ((cells[0] / 50 + 359.9) % 360 - 180, cells[1] / 50, True),
    ):
        order = th.order_places(x, y, method="hilbert", geographic=geographic)
        assert (np.abs(np.diff(cells[:, order])).sum(axis=0) == 1).all()


def test_morton_interleaves_the_bits():
    x, y = grid(32)
    keys = [int("".join(b + a for a, b in zip(f"{i:05b}", f"{j:05b}")), 2) for i, j in zip(x, y)]
    np.testing.assert_array_equal(th.order_places(x, y, "morton"), np.argsort(keys))


@pytest.mark.parametrize("k", [2, 5, 8])
@pytest.mark.parametrize("method", ["hilbert", "ward"])
def test_scores_equal_those_of_scikit_learn(method, k):
    order = th.order_places(*RANDOM, method)
    position = np.argsort(order)[:, None] * 1.0
    found = th.order_quality(*RANDOM, order, k=k)
    # A slight stretch to the right ranks the earlier of two equally far places first.
    row = position + 1e-6 * position**2
    assert found["m1"] == pytest.approx(trustworthiness(RANDOM.T, row, n_neighbors=k), abs=1e-12)
    assert found["m2"] == pytest.approx(trustworthiness(row, RANDOM.T, n_neighbors=k), abs=1e-12)
    true, along = pdist(RANDOM.T), pdist(position)
    fits = (
        true * np.linalg.lstsq(true[:, None], along)[0],
        IsotonicRegression().fit_transform(true, along),
    )
    for name, fit in zip(("metric_stress", "non_metric_stress"), fits):
        assert found[name] == pytest.approx(np.linalg.norm(along - fit) / np.linalg.norm(along))


def test_a_large_subtree_is_scored_on_a_sample_and_says_so():
    x, y = np.random.default_rng(1).random((2, 900))
    found = th.projected_timeline(wide(x, y, np.ones((900, 2))))
    assert "seeded sample of 400" in found.scores.attrs["note"]
    row = np.argsort(found.places["place_id"].to_numpy())[:, None]
    exact = trustworthiness(np.column_stack([x, y]), row + 1e-7 * row**2, n_neighbors=5)
    assert found.scores.set_index("order")["m1"]["Hilbert"] == pytest.approx(exact, abs=0.002)


def test_warping_equals_the_recurrence():
    def plain(a, b):
        cost = np.full((len(a) + 1, len(b) + 1), np.inf)
        cost[0, 0] = 0
        for i, j in np.ndindex(len(a), len(b)):
            cost[i + 1, j + 1] = (a[i] - b[j]) ** 2 + min(
                cost[i, j], cost[i, j + 1], cost[i + 1, j]
            )
        return cost[-1, -1] ** 0.5

    series = np.random.default_rng(0).normal(size=(19, 13))
    wanted = [plain(*pair) for pair in itertools.combinations(series, 2)]
    np.testing.assert_allclose(warping_distances(series), wanted, rtol=1e-12)


def runs(labels):
    return 1 + np.count_nonzero(np.diff(labels))


def test_orders_by_series_and_by_flows():
    kind, start = np.arange(90) % 3, np.random.default_rng(0).integers(1, 20, 90)
    series = np.zeros((90, 30))
    series[np.arange(90), start] = 1 + 10 * kind
    assert runs(kind[th.order_places(*RANDOM, "dtw", series=series)]) == 3
    first = th.order_places(*RANDOM, "first_passing", series=series, threshold=5)
    assert (np.diff(np.where(kind > 0, start, 99)[first]) >= 0).all()
    assert runs(kind[th.order_places(*RANDOM, "flow", flows=kind == kind[:, None])]) == 3
    by_map = th.order_places(*RANDOM, "average")
    np.testing.assert_array_equal(
        th.order_places(*RANDOM, "flow", flows=np.zeros((90, 90))), by_map
    )


def test_optimal_leaves_shorten_the_path_and_best_scores_highest():
    plain, turned = (th.order_places(*RANDOM, "ward", optimal_leaves=on) for on in (False, True))
    assert (
        np.hypot(*np.diff(RANDOM[:, turned])).sum()
        < 0.9 * np.hypot(*np.diff(RANDOM[:, plain])).sum()
    )
    merits = {}
    for method in (*METHODS[:8], "best"):
        scores = th.order_quality(*RANDOM, th.order_places(*RANDOM, method))
        merits[method] = scores["m1"] + scores["m2"]
    assert merits.pop("best") == max(merits.values())


def test_clustering_measures_along_great_circles():
    order = th.order_places([179, 170, -179, 171], [60] * 4, "single", geographic=True)
    assert runs(np.array([0, 1, 0, 1])[order]) == 2


def test_a_spreading_ring_is_a_chevron_under_hilbert():
    x, y = grid(32)
    ring = np.abs(np.hypot(x - 9.5, y - 9.5)[:, None] - np.arange(9)) < 0.8
    lit = th.projected_timeline(wide(x, y, 1.0 * ring)).values.toarray() > 0
    origin = np.flatnonzero(lit[:, 0])
    spread = [np.median(np.abs(np.flatnonzero(step) - origin.mean())) for step in lit.T]
    assert np.ptp(origin) < 16
    assert (np.diff(spread) >= 0).all()
    assert spread[3] < 50 < 100 < spread[-1]
    assert all(step[: origin[0]].any() and step[origin[-1] :].any() for step in lit.T[1:])


def test_single_linkage_keeps_each_part_of_a_graph_together():
    linked = squareform(pdist(RANDOM.T)) < 0.11
    count, part = connected_components(linked)
    values = [1.0 * (np.arange(90) == 0)]
    for _ in range(40):
        values.append(linked @ values[-1] / linked.sum(axis=1))
    found = th.projected_timeline(wide(*RANDOM * 1000, np.transpose(values)), "single")
    assert runs(part[found.places["place_id"]]) == count > 5
    assert runs(1 * (found.places["total"] > 0)) <= 3
    assert runs(part[th.order_places(*RANDOM)]) > count


NESTED = pd.DataFrame(
    {
        "state": list("aaabbb") * 3,
        "town": list("pqrpst") * 3,
        "x_m": [0, 20, 10, 50, 60, 70] * 3,
        "y_m": 0,
        "date": np.repeat(["2020-03-01", "2020-03-02", "2020-03-04"], 6),
        "cases": [1, 0, 0, 2, 0, 0, 3, None, 1, 2, 0, 4, 6, 5, 1, 1, 0, 9],
        "people": [100, 100, 300, 50, 50, 100] * 3,
    }
)
LONG = {"levels": ["state", "town"], "cumulative": True}


def test_a_long_table_with_gaps_sums_and_rates():
    found = th.projected_timeline(NESTED, **LONG)
    assert "".join(found.places["level_1"] + found.places["place"]) == "aparaqbpbsbt"
    assert found.values.toarray()[:4].tolist() == [
        [1, 2, 0, 3],
        [0, 1, 0, 0],
        [0, 0, 0, 5],
        [2, 0, 0, -1],
    ]
    assert [note.partition(" ")[0] for note in found.notes] == ["1", "1"]
    assert found.with_settings(level=1).values.toarray().tolist() == [[1, 3, 0, 8], [2, 4, 0, 4]]
    assert found.with_settings(subtree="b/p").places["x"].tolist() == [50]
    rates = th.projected_timeline(
        NESTED, population_column="people", rate_per=1000, level=1, **LONG
    )
    np.testing.assert_allclose(rates.values.toarray(), [[2, 6, 0, 16], [10, 20, 0, 20]])
    mixed = found.with_settings(level_orders=["morton", "first passing"], threshold=0.5)
    assert "".join(mixed.places["place"]) == "prqpts"


def by_name(tmp_path, text, **options):
    (tmp_path / "places.csv").write_text(text)
    found = th.projected_timeline(tmp_path / "places.csv", **options)
    return sorted(zip(found.places["place"], found.values.toarray().tolist())), list(found.times)


TOWNS = "place,lat,lon,{},cases\na,50,7,{},1\na,50,7,{},2\nb,51,8,{},3\n"
THEIR_VALUES = [("a", [1, 2]), ("b", [0, 3])]


@pytest.mark.parametrize(("name", "start", "time"), [("date", 44268, 18699), ("time", 3, 3)])
def test_a_long_table_may_count_its_times(tmp_path, name, start, time):
    text = TOWNS.format(name, start, start + 1, start + 1)
    assert by_name(tmp_path, text) == (THEIR_VALUES, [time, time + 1])


def test_a_long_table_by_year(tmp_path):
    found, times = by_name(tmp_path, TOWNS.format("year", 2020, 2021, 2021))
    assert (found, len(times)) == (THEIR_VALUES, 2)


@pytest.mark.parametrize(
    "text",
    [
        TOWNS.format("time", 3, 4, 4) + "Total,151,22,,6\n",
        "place,lat,lon,2020-03-01,2020-03-02\na,50,7,1,2\nb,51,8,0,3\nTotal,,,1,5\n",
    ],
)
def test_a_row_of_totals_is_no_place(tmp_path, text):
    with pytest.warns(th.TopoHotspotsWarning, match="Skipped"):
        assert by_name(tmp_path, text)[0] == THEIR_VALUES


def test_a_row_without_a_position_joins_its_place_unless_there_are_namesakes(tmp_path):
    text = TOWNS.format("time", 3, 4, 4).replace("a,50,7,4", "a,,7,4")
    assert by_name(tmp_path, text)[0] == THEIR_VALUES
    found = by_name(tmp_path, text + "a,40,7,4,9\n")[0]
    assert [values for name, values in found if name == "a"] == [[0, 2], [0, 9], [1, 0]]


def test_flows_between_towns_order_their_states():
    table = wide([0, 10, 500, 510], [0] * 4, np.ones((4, 2)), state=list("abcd"), town=list("pqrs"))
    flows = pd.DataFrame({"from": ["p", "q"], "to": ["r", "s"], "n": [5, 3]})
    found = th.projected_timeline(table, "flow", levels=["state", "town"], flows=flows, level=1)
    assert "".join(found.places["place"]) == "acbd"


def test_the_detail_and_the_trendsetters():
    x = np.array([0, 45, 10, 50, 58, 61, 90, 30.0]) * 100
    values = 1.0 * (np.arange(9) == np.abs(x - 5000)[:, None] // 900)
    found = th.projected_timeline(
        wide(x, 0 * x, values, name=list("abcdefgh")), threshold=0.5, neighbors=4
    )
    assert set(found.trendsetters["place"]) <= {"b", "d", "e"}
    assert "d" in set(found.trendsetters["place"])
    (picture,) = found.with_settings(nexus="d", radius=2000, order="first passing")._job.draw(
        ["detail"], None
    )
    before = "".join(found.with_settings(order="first passing").places["place"])
    assert before == "bdefhcga"
    assert "".join(text for text in texts(picture) if len(text) == 1) == "bdefh"


def test_no_peak_vanishes_where_places_outnumber_pixels():
    x, y = grid(64)
    values = np.ones((4096, 3))
    values[1234, 1] = 50
    (picture,) = th.projected_timeline(wide(x, y, values), classes="equal interval")._job.draw(
        ["timeline"], None
    )
    image = to_image(picture)
    assert image.GetNumberOfCells() == 1500
    assert image.GetCellData().GetArray("Value").GetRange() == (1, 50)
    assert len(np.unique(picture.shapes[2].color.reshape(-1, 3), axis=0)) == 2


@pytest.mark.parametrize("order", [method for method in METHODS if method != "Flow"])
@pytest.mark.parametrize("places", [[5], [5, 5, 5, 5], [5, 0, 6, 0, 7]])
def test_single_coincident_and_placeholder_places(places, order):
    table = wide(places, places, np.ones((len(places), 3))).rename(
        columns={"x_m": "lon", "y_m": "lat"}
    )
    found = th.projected_timeline(table, order)
    assert sorted(found.places["place_id"]) == list(range(len(places)))
    assert ("2 places have no position" in "".join(found.notes)) == (0 in places)
    found.trendsetters.head()
    for picture in found._job.draw() if order == "Ward" else ():
        assert_legible(picture)


@pytest.mark.parametrize("hierarchy", ["grid", "clusters"])
def test_events_and_fields_are_binned_and_hotspots_drawn(hierarchy):
    events = th.simulated_outbreak(count=2000)
    tracks = th.track_hotspots(cube := th.space_time_kde(events, "8km", "7d", resolution=64))
    found = th.projected_timeline(events, cell_size="5km", hierarchy=hierarchy, hotspots=tracks)
    per_day = np.bincount((events["Time"] - found.times[0]).astype(int))
    np.testing.assert_array_equal(
        np.ravel(found.with_settings(level=1).values.sum(axis=0)), per_day
    )
    (picture,) = found._job.draw(["timeline"], None)
    assert set(picture.shapes[2].tags["HotspotId"].ravel()) == {-1, *tracks.graph["HotspotId"]}
    assert_legible(picture)
    field = th.projected_timeline(cube, hierarchy=hierarchy, cell_size=1)
    assert field.values.sum() == pytest.approx(cube["Density"].sum(dtype=float))


def test_australia(shared, monkeypatch):
    file = shared / "data/regions/australia_fires.csv.gz"
    whole, table = th.projected_timeline(file, levels=FIRE_LEVELS), pd.read_csv(file)
    assert whole.values.shape[0] == 54_038
    assert runs(pd.factorize(whole.places["level_2"])[0]) == table["cell_10km"].nunique()
    fire, own = whole.with_settings(subtree="54810"), table[table["cell_10km"] == 54810]
    assert fire.places["total"].sum() == pytest.approx(own["frp"].sum())
    days = np.array(fire.times[np.unique(fire.values.indices)], "datetime64[D]")
    assert str(days[0]) == "2019-11-30"
    assert np.ptp(days).astype(int) > 14
    assert "k = 8" in fire.scores.attrs["note"]
    assert fire.trendsetters["time"].min() < pd.Timestamp("2019-12-03")
    monkeypatch.setattr(memory, "installed_bytes", lambda: 32 * 2**30)
    with pytest.raises(th.TopoHotspotsError, match="Give the places a hierarchy"):
        whole.with_settings(hierarchy="flat", order="ward")


def test_new_york_and_new_jersey_rise_first(shared, tmp_path):
    levels = "--levels", "Province_State", "--levels", "Admin2"
    options = "--cumulative", "--level", 1, "--order", "first-passing", "--threshold", 1500
    done = command(
        "timeline", shared / "data/regions/covid_us.csv", *levels, *options, "--out", tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "108 places have no position" in done.stdout
    states = pd.read_csv(tmp_path / "places.csv")
    assert states["place"][:2].tolist() == ["New York", "New Jersey"]
    totals = (
        pd.read_csv(shared / "data/regions/covid_us.csv").groupby("Province_State")["7/27/20"].sum()
    )
    np.testing.assert_array_equal(states["total"], totals[states["place"]])
    assert (tmp_path / "timeline.png").exists()


@pytest.mark.parametrize("minutes", [1, 15, 60])
@pytest.mark.parametrize("start", ["2021-03-13 10:00", "2021-03-13 11:00", "2024-07-01 07:00"])
def test_short_steps_begin_at_the_times_of_the_data(start, minutes):
    dates = pd.date_range(start, periods=4000, freq=f"{minutes}min")
    table = pd.DataFrame({"lat": 50, "lon": 7, "date": dates, "cases": np.arange(4000) % 7 + 1})
    found = th.projected_timeline(table)
    wanted = (dates - pd.Timestamp(0)) / pd.Timedelta("1D")
    np.testing.assert_allclose(found.times, wanted, rtol=0, atol=1e-9)
    assert found.values.toarray()[0].tolist() == table["cases"].tolist()
