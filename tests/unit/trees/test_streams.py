import numpy as np
import pytest
from harness.data import array, columns, count_calls, image, job_of, output, points, run, the_error
from harness.effort import examples
from harness.pictures import assert_legible, texts
from harness.topology import flood, grid_neighbours
from hypothesis import given
from hypothesis import strategies as st
from recordings.record import field as recorded_field
from scipy import ndimage
from test_segmentation import fields
from test_ttk_outputs import OWN, tree
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.metadata import read_metadata
from topohotspots.drawing.picking import Picker
from topohotspots.filters import SFTHotspotSegmentation, StreamTreeAttributes
from topohotspots.jobs.trees.pictures.tree_layout import TreeLayout
from topohotspots.methods.topology.integrals import Samples


def streams(data, *more, **options):
    return run(
        StreamTreeAttributes(**{"reference": "f", "pictures": False, **options}), data, *more
    )


def trapezoid_weights(shape, spacing):
    weights = np.ones(())
    for count, step in zip(shape[::-1], spacing):
        side = np.r_[0.5, np.ones(count - 2), 0.5] * step if count > 1 else np.ones(1)
        weights = np.multiply.outer(side, weights)
    return weights.ravel()


def assert_equal_flood_fill(data, around, weights, threshold, every=1):
    table = columns(
        output(
            streams(data, fields=["a", "b"], persistence_threshold=threshold, samples=5),
            "Attributes",
        )
    )
    parts = SFTHotspotSegmentation(scalars="f", persistence_threshold=threshold, pictures=False)
    pairs = columns(output(run(parts, data), "Persistence Pairs"))
    maximum, f = dict(zip(pairs["hotspot_id"], pairs["maximum_vertex"])), array(data, "f")
    assert set(table["hotspot_id"]) == set(maximum)
    for row in range(0, len(table["level"]), every):
        level = table["level"][row]
        part = flood(
            around, maximum[table["hotspot_id"][row]], lambda v, level=level: f[v] >= level
        )
        for name in "ab":
            assert table[name][row] == pytest.approx(
                array(data, name)[part] @ weights[part], rel=1e-9
            )
    same = np.diff(table["hotspot_id"]) == 0
    assert (np.diff(table["level"])[same] < 0).all()
    assert (np.diff(table["a"])[same] >= 0).all()
    for id_, birth, death, parent in zip(
        *(pairs[n] for n in ("hotspot_id", "birth", "death", "parent"))
    ):
        assert birth in table["level"][table["hotspot_id"] == id_]
        assert death in table["level"][table["hotspot_id"] <= max(parent, id_)]
    return table


@examples(120)
@given(fields(), st.sampled_from([0, 0.3, 0.6]), st.sampled_from([np.float32, float]))
def test_integrals_equal_a_flood_fill_with_ties_and_holes(vtk_log, values, threshold, dtype):
    a, b = np.random.default_rng(0).random((2, *values.shape))
    data = image(values.astype(dtype), spacing=(2, 3, 5), a=a, b=b.astype(np.float32))
    weights = trapezoid_weights(values.shape, (2, 3, 5))
    assert_equal_flood_fill(data, grid_neighbours(values.shape), weights, threshold)
    assert all("is flat" in line for line in vtk_log.take())


def smooth(shape, seed=0):
    return ndimage.gaussian_filter(np.random.default_rng(seed).random(shape), 1.2)


@pytest.mark.parametrize("shape", [(30, 24), (9, 10, 11)])
@pytest.mark.parametrize("mesh", [False, True])
def test_integrals_equal_a_flood_fill_and_the_root_is_the_whole(shape, mesh):
    data = image(smooth(shape), spacing=(2, 3, 5), a=smooth(shape, 1), b=smooth(shape, 2))
    around, weights = grid_neighbours(shape), trapezoid_weights(shape, (2, 3, 5))
    if mesh:
        data = run(vtkDataSetTriangleFilter(), data).GetOutput()
        around, weights = [set() for _ in around], np.zeros(len(weights))
        for index in range(data.GetNumberOfCells()):
            cell = data.GetCell(index)
            ids = [cell.GetPointId(corner) for corner in range(cell.GetNumberOfPoints())]
            corners = np.array([data.GetPoint(id_) for id_ in ids])[:, : len(shape)]
            weights[ids] += abs(np.linalg.det(corners[1:] - corners[0])) / (
                6 if len(shape) == 2 else 24
            )
            for id_ in ids:
                around[id_] |= set(ids)
    table = assert_equal_flood_fill(data, around, weights, 0.05, every=3)
    assert table["a"].max() == pytest.approx(array(data, "a") @ weights)


def test_seventy_fields_and_their_sum_take_one_pass(monkeypatch):
    calls, named = {}, {f"field {index}": smooth((12, 12), index) for index in range(70)}
    count_calls(monkeypatch, Samples, "integrate", calls)
    summed = streams(image(sum(named.values()), **named), reference=None, fields=list(named))
    summed.scaling = "fixed"
    table = columns(output(run(summed), "Attributes"))
    assert calls == {"integrate": 1}
    assert list(table) == ["hotspot_id", "level", *named]
    assert table["level"][0] == pytest.approx(sum(named.values()).max())


def test_a_globe_has_the_area_of_the_earth():
    globe = image(smooth((19, 37)), spacing=(10, 10, 1), origin=(-180, -90, 0), a=np.ones((19, 37)))
    table = columns(output(streams(globe, geographic=True), "Attributes"))
    assert table["a"].max() == pytest.approx(510.0656e12, rel=1e-6)


@pytest.mark.parametrize(("way", "total"), [("absolute value", 6), ("clip", 4), ("shift", 8)])
def test_negative_values_need_a_choice(way, total, vtk_log):
    data = image([[0, 1, 2, 3]], a=[2, -2, 1, 4])
    assert "down to -2" in the_error(StreamTreeAttributes(reference="f"), vtk_log, data)
    assert columns(output(streams(data, negative_values=way), "Attributes"))["a"].max() == total


TWO_HILLS = {
    "Density_cows": [0, 4, 4, 0, 1, 1, 0],
    "Density_pigs": [0, 1, 1, 0, 3, 3, 0],
    "Density_(unlabelled)": [0, 9, 8, 0, 6, 7, 0],
}


def two_hills():
    return image(
        [TWO_HILLS["Density_(unlabelled)"]] * 2, **{n: v * 2 for n, v in TWO_HILLS.items()}
    )


def test_the_map_and_the_events_get_the_leading_field():
    tree_ = streams(two_hills(), points([1, 3, 5], [0, 0, 0]), field_rank=2)
    assert array(output(tree_, "Segmentation"), "FieldId")[:7].tolist() == [-1, 0, 0, -1, 1, 1, -1]
    events = output(tree_, "Tagged Events")
    assert array(events, "LikelyCategory").tolist() == ["cows", "", "pigs"]
    np.testing.assert_allclose(array(events, "LikelyShare"), [0.8, np.nan, 0.75])


@pytest.mark.parametrize(("keep", "id_"), [("at least", 1), ("below", 0)])
def test_branches_can_be_kept_by_a_ratio(keep, id_):
    ratio = {"ratio_numerator": "Density_pigs", "ratio_denominator": "Density_cows"}
    tree_ = streams(two_hills(), keep_ratio=keep, ratio_bound=2, pictures=True, **ratio)
    assert set(columns(output(tree_, "Attributes"))["hotspot_id"]) == {id_}
    assert set(array(output(tree_, "Segmentation"), "HotspotId")) == {-1, id_}


def test_a_tree_from_ttk_gives_the_same_integrals():
    data = image(recorded_field(), a=smooth(recorded_field().shape))
    ours = columns(output(streams(data, persistence_threshold=0.1), "Attributes"))
    theirs = streams(data, None, *tree(OWN, "ftm"), persistence_threshold=0.1)
    assert read_metadata(output(theirs, "Segmentation"), "Engine") == "TTK"
    for name, column in columns(output(theirs, "Attributes")).items():
        np.testing.assert_allclose(column, ours[name])


def test_a_point_on_a_branch_shows_its_component():
    f = smooth((30, 24))
    data = image(f, a=f)
    level = float(np.percentile(f, 70))
    tree_ = streams(data, highlight=[0], highlight_level=level, pictures=True)
    part = flood(grid_neighbours(f.shape), int(f.argmax()), lambda v: f.flat[v] >= level)
    assert np.flatnonzero(array(output(tree_, "Segmentation"), "Highlighted")).tolist() == sorted(
        part
    )


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_glyph_by_edge_is_the_integral_over_that_edges_component(seed):
    f, a, b = (smooth((30, 24), 3 * seed + n) for n in range(3))
    data, weights = image(f, a=a, b=b), trapezoid_weights(f.shape, (1, 1))
    job = job_of(StreamTreeAttributes(reference="f", style="pie", persistence_threshold=0), data)
    job.update({"max_branches": 99})
    merge, around, checked = job.tree, grid_neighbours(f.shape), 0
    saddles = merge.base[~merge.is_root]
    wedges = [s.tags for s in job.picture("tree", 0).shapes if "Share" in getattr(s, "tags", {})]
    for tags in wedges:
        branch, level = tags["HotspotId"], tags["Level"]
        below = saddles[(merge.parent[~merge.is_root] == branch) & (saddles < level)]
        end = below.max(initial=-np.inf if merge.is_root[branch] else merge.base[branch])
        part = list(flood(around, int(merge.maximum[branch]), lambda v, end=end: f.flat[v] > end))
        wanted = np.array([of.ravel()[part] @ weights[part] for of in (a, b)])
        np.testing.assert_allclose(tags["Value"], wanted[tags["FieldId"]])
        checked += branch == 0 and len(below) > 0
    assert checked


def test_if_one_field_leads_everywhere_the_map_shows_what_stands_out():
    fields = {"theft": [0, 9, 9, 0, 8, 8, 0], "arson": [0, 2, 2, 0, 0, 0, 0]}
    fields["fraud"] = [0, 0, 0, 0, 2, 2, 0]
    data = image([[0, 9, 8, 0, 6, 7, 0]] * 2, **{name: row * 2 for name, row in fields.items()})
    found = streams(data, pictures=True)
    assert set(array(output(found, "Segmentation"), "FieldId")) == {-1, 0}
    areas = (getattr(shape, "tags", {}) for shape in found.drawn[1].shapes)
    shown = {(tags["HotspotId"], tags["FieldId"]) for tags in areas if "FieldId" in tags}
    assert shown == {(0, 1), (1, 2)}
    assert "The largest nearly everywhere is theft." in " ".join(texts(found.drawn[1]))


def many_fields():
    data = image(np.random.default_rng(0).random((60, 60)))
    add_arrays(
        data.GetPointData(), {f"kind {n}": smooth((60, 60), n).ravel() ** 9 for n in range(20)}
    )
    return data


def test_no_branches_cross():
    algorithm = StreamTreeAttributes(reference="f")
    simple = job_of(algorithm, many_fields()).integrals.samples.simple
    ids, merge = simple.ids, simple.tree
    x = TreeLayout.of(merge, ids, (800, 400), 0.1, 20).x
    assert len(ids) > 300
    for child in ids[1:]:
        assert x[child] < x[merge.parent[child]]
        between = (x[child] < x) & (x < x[merge.parent[child]])
        assert (merge.base[ids[between]] >= merge.base[child]).all()


@pytest.mark.parametrize("style", ["stream", "donut", "pie"])
def test_hundreds_of_branches_stay_legible(style):
    algorithm = StreamTreeAttributes(reference="f", style=style, glyph_value="mean", highlight=[70])
    result = job_of(algorithm, many_fields())
    drawn, map_ = result.draw()
    assert_legible(drawn)
    assert_legible(map_)
    assert "less persistent branches are left out" in " ".join(texts(drawn))
    assert "all others" in texts(drawn)


@pytest.mark.parametrize(("scaling", "ratio"), [("global", None), ("local", 1), ("fixed", 1)])
def test_widths_follow_the_scaling_and_hover_tells_the_share(scaling, ratio):
    picture = output(streams(two_hills(), scaling=scaling, pictures=True), "Tree")
    ids, field = array(picture, "HotspotId"), array(picture, "FieldId")
    bounds = np.array(
        [picture.GetCell(int(cell)).GetBounds() for cell in np.flatnonzero(field >= 0)]
    )
    widths = [np.ptp(bounds[ids[field >= 0] == id_, :2]) for id_ in (0, 1)]
    assert widths[1] / widths[0] == pytest.approx(ratio or 21 / 48)
    last = bounds[(ids[field >= 0] == 1) & (field[field >= 0] == 1)][-1]
    lines = Picker(picture).describe(np.array([last[:2].mean(), last[2:4].mean()]))
    assert [lines[0], lines[1], *lines[3:]] == [
        "Hotspot 1",
        "Field: pigs",
        "Value: 6",
        "Share: 28.6%",
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fields": ["sheep"]}, "no array 'sheep'"),
        ({"reference": "f", "fields": ["sheep"]}, "no point array 'sheep'"),
        ({"keep_ratio": "below"}, "needs a numerator and a denominator"),
        ({"style": "tree"}, "one of 'Stream'"),
    ],
)
def test_bad_settings_get_one_error(options, cause, vtk_log):
    assert cause in the_error(StreamTreeAttributes(**options), vtk_log, two_hills())
