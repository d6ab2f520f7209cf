import numpy as np
import pytest
from harness.data import array, columns, count_calls, image, job_of, output, points, run, the_error
from harness.effort import examples
from harness.pictures import assert_legible, texts
from harness.topology import Plain, grid_neighbours
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.metadata import read_metadata
from topohotspots.filters import SFTHotspotSegmentation, SimulatedOutbreak, SpaceTimeKDE
from topohotspots.jobs.trees.analysis import merge_tree

ABSOLUTE = {"relative_threshold": False, "pictures": False}


@st.composite
def fields(draw):
    shape = draw(st.sampled_from([(1, 1), (1, 14), (13, 1), (5, 6), (8, 7), (3, 4, 4), (5, 6, 1)]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    values = random.integers(0, draw(st.sampled_from([1, 3, 8, 200])), shape).astype(float)
    holes = random.random(shape) < draw(st.sampled_from([0, 0, 0.15, 0.5]))
    holes.flat[0] = False
    return np.where(holes, np.nan, values)


def ids_of(algorithm):
    return array(output(run(algorithm), "Segmentation"), "HotspotId")


@examples(80)
@given(fields())
def test_pairs_and_methods_equal_a_plain_union_find(vtk_log, values):
    f = values.ravel()
    plain, span = Plain(f, grid_neighbours(values.shape)), np.nanmax(f)
    level, height = 0.55 * span, np.ceil(0.3 * span)
    parts = run(SFTHotspotSegmentation(level=level, crown_height=height, **ABSOLUTE), image(values))
    for threshold in (0, 1, 2, 0.3 * span, span + 1):
        parts.persistence_threshold = threshold
        pairs, kept = columns(output(run(parts), "Persistence Pairs")), plain.kept(threshold)
        assert pairs["maximum_vertex"].tolist() == kept
        assert pairs["saddle_vertex"].tolist() == [plain.saddle[top] for top in kept]
        assert pairs["hotspot_id"].tolist() == [plain.ranked.index(top) for top in kept]
        found = {}
        for method in ("superlevel", "merge_tree", "leaves", "crowns", "morse"):
            parts.method = method
            found[method] = ids_of(parts)
            if method != "morse":
                wanted = plain.segment(method, threshold, level, height)
                assert found[method].tolist() == wanted.tolist(), method
        assert np.array_equal(found["morse"] >= 0, found["merge_tree"] >= 0)
        for site in np.flatnonzero(found["morse"] >= 0):
            top = plain.climb(site)
            assert found["morse"][site] == found["morse"][top]
            assert top not in kept or found["morse"][site] == plain.ranked.index(top)
        for method in ("superlevel", "crowns"):
            parts.method = f"{method}_morse"
            assert np.array_equal(ids_of(parts), np.where(found[method] < 0, -1, found["morse"]))
    assert all("There are no hotspots" in line for line in vtk_log.take())


def test_a_removed_basin_joins_the_one_across_its_saddle():
    # The small peak's parent in the tree is the 9, but its neighbour on the ground is the 7.
    ridge = image([[1, 9, 5, 7, 3, 3.5, 0]])
    parts = SFTHotspotSegmentation(method="morse", persistence_threshold=1, **ABSOLUTE)
    assert ids_of(run(parts, ridge)).tolist() == [0, 0, 0, 1, 1, 1, 1]
    parts.method = "merge tree"
    assert ids_of(parts).tolist() == [0, 0, 0, 1, 0, 0, 0]


def test_a_branch_can_have_a_crown_height_of_its_own():
    ridge = image([[0, 6, 8, 9, 1, 3, 5, 6, 2]])
    parts = run(SFTHotspotSegmentation(method="crowns", crown_height=1, **ABSOLUTE), ridge)
    assert ids_of(parts).tolist() == [-1, -1, 0, 0, -1, -1, 1, 1, -1]
    parts.crown_heights = {1: 3}
    assert ids_of(parts).tolist() == [-1, -1, 0, 0, -1, 1, 1, 1, -1]


def test_simplification_by_area_removes_a_tall_thin_peak():
    ridge = image([[0, 9, 8, 7, 1, 8, 2, 3, 4, 3, 3]])
    parts = SFTHotspotSegmentation(method="merge tree", minimum_area=2.5, **ABSOLUTE)
    assert columns(output(run(parts, ridge), "Hotspots"))["area"].tolist() == [4.5, 2, 3.5]
    parts.minimum_area = 4
    assert columns(output(run(parts), "Persistence Pairs"))["maximum_vertex"].tolist() == [1, 5]


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int64, np.float32])
def test_minima_are_the_maxima_of_the_negative(dtype):
    values = np.random.default_rng(0).permutation(120).reshape(10, 12)
    pits = run(SFTHotspotSegmentation(minima=True), image(values.astype(dtype)))
    peaks = run(SFTHotspotSegmentation(), image(-values))
    assert np.array_equal(ids_of(pits), ids_of(peaks))
    assert columns(output(pits, "Persistence Pairs"))["birth"][0] == 0


def test_blanked_points_are_outside():
    ridge = image([[1, 9, 50, 7, 2]], vtkGhostType=np.array([0, 0, 2, 0, 0], np.uint8))
    parts = run(SFTHotspotSegmentation(method="morse", pictures=False), ridge)
    assert ids_of(parts).tolist() == [0, 0, -1, 1, 1]
    assert columns(output(parts, "Hotspots"))["parent"].tolist() == [-1, -1]


def test_a_new_threshold_does_not_rebuild_the_tree(monkeypatch):
    calls = {}
    count_calls(monkeypatch, merge_tree, "build_tree", calls)
    parts = run(SFTHotspotSegmentation(), image(np.random.default_rng(0).random((20, 20))))
    before = ids_of(parts)
    parts.persistence_threshold, parts.crown_height = 0.3, 0.1
    assert set(ids_of(parts)) < set(before)
    assert calls == {"build_tree": 1}


def test_the_suggested_threshold_parts_hills_from_noise():
    y, x = np.mgrid[:90, :90]
    hills = [(20, 20, 1), (65, 25, 0.7), (30, 70, 0.5), (70, 70, 0.35)]
    values = sum(top * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 120) for a, b, top in hills)
    values += ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 0.04, x.shape), 1)
    parts = run(SFTHotspotSegmentation(pictures=False), image(values))
    parts.persistence_threshold = read_metadata(output(parts, "Segmentation"), "SuggestedThreshold")
    assert output(run(parts), "Hotspots").GetNumberOfRows() == 4


def test_events_are_counted_and_tagged():
    ridge = image([[1, 9, 5, 0, 0, 7, 3]] * 2)
    kinds = np.array(list("abbcaac"), object)
    events = points([0.9, 1, 2.2, 3, 5, 6.3, 40], [0] * 7, Category=kinds)
    parts = run(SFTHotspotSegmentation(method="morse"), ridge, events)
    table = columns(output(parts, "Hotspots"))
    assert array(output(parts, "Tagged Events"), "HotspotId").tolist() == [0, 0, 0, -1, 1, 1, -1]
    assert table["event_count"].tolist() == [3, 2]
    assert (table["count_a"].tolist(), table["category"].tolist()) == ([1, 2], ["b", "a"])
    parts.category_rank = 2
    assert (
        array(output(run(parts), "Segmentation"), "CategoryId")[:7].tolist() == [0] * 3 + [-1] * 4
    )


def test_a_slice_counts_only_the_events_that_made_it():
    source = SimulatedOutbreak(count=900)
    kde = run(SpaceTimeKDE(temporal_bandwidth=5, resolution=40), source)
    parts = run(SFTHotspotSegmentation(method="morse", pictures=False), kde, source)
    parts.UpdateTimeStep(19830)
    tagged = output(parts, "Tagged Events")
    days = array(tagged, "Time")[array(tagged, "HotspotId") >= 0]
    assert (days.min(), days.max()) == (19825, 19835)


@pytest.mark.parametrize("color_by", ["hotspot", "category"])
@pytest.mark.parametrize("method", SFTHotspotSegmentation.method.options)
def test_pictures_are_legible(method, color_by):
    events = run(SimulatedOutbreak(count=1500)).GetOutputDataObject(0)
    add_arrays(events.GetPointData(), {"Category": np.resize(["$5 <b>", "=1+1"], 1500)})
    field = run(SpaceTimeKDE(mode="all time", spatial_bandwidth=4000), events).GetOutputDataObject(
        0
    )
    parts = SFTHotspotSegmentation(method=method, color_by=color_by, highlight=[1])
    pictures = job_of(parts, field, events).draw()
    for picture in pictures:
        assert_legible(picture)
    assert "$5 <b>" in texts(pictures[0])


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([[1, 2]], {"persistence_threshold": 4}, "between 0 and 1"),
        ([[1, 2]], {"persistence_threshold": -1}, "at least 0"),
        ([[1, 2]], {"method": "watershed"}, "one of 'Superlevel'"),
        ([[1, 2]], {"crown_heights": {7: 0.1}}, "name hotspot 7"),
        ([[np.nan, np.nan]], {}, "has no value at all"),
        ([[1, np.inf]], {}, "infinite values"),
    ],
)
def test_bad_input_gets_one_error(values, options, cause, vtk_log):
    assert cause in the_error(SFTHotspotSegmentation(**options), vtk_log, image(values))


def test_colours_by_category_need_categories(vtk_log):
    events = points(np.zeros(2), np.zeros(2))
    error = the_error(SFTHotspotSegmentation(color_by="category"), vtk_log, image([[1, 2]]), events)
    assert "needs events with categories" in error


def test_a_flat_field_warns_and_still_draws(vtk_log):
    parts = run(SFTHotspotSegmentation(), image(np.ones((4, 4))))
    assert "is flat" in "".join(vtk_log.take())
    assert set(ids_of(parts)) == {-1}
