"""AMR data gives what the field gives that is resampled to its finest level."""

import numpy as np
import pytest
from harness.amr import amr, random_levels
from harness.data import array, columns, output, run, the_error
from harness.effort import examples
from harness.ranks import on, on_threads
from harness.steps import Steps, assert_same_graph
from hypothesis import given
from hypothesis import strategies as st

from topohotspots.core.parallel.communicator import SERIAL
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.blocks import leaves_of
from topohotspots.datasets.domains import coordinates
from topohotspots.filters import ReebTracking, SFTHotspotSegmentation, StreamTreeAttributes

CASES = given(st.integers(0, 2**31), st.sampled_from([2, 3]), st.sampled_from([2, 4]))


def labels(labelled, levels):
    return levels.on_finest([array(block, "HotspotId") for block in leaves_of(labelled)])


@examples(10)
@CASES
def test_segmentation(seed, dimension, ratio):
    levels = random_levels(seed, dimension, ratio)
    settings = {"method": "superlevel", "level": 0.8, "persistence_threshold": 0, "pictures": False}
    found = run(SFTHotspotSegmentation(**settings), amr(levels))
    wanted = run(SFTHotspotSegmentation(**settings), levels.resampled())
    # Not the parents: where three branches meet in one coarse cell, its copies join them in turn.
    for port, names in (("Hotspots", ["area", "peak"]), ("Persistence Pairs", ["birth", "death"])):
        tables = [columns(output(of, port)) for of in (found, wanted)]
        assert_same_graph(*({name: table[name] for name in names} for table in tables))
    labelled = output(found, "Segmentation")
    assert labelled.IsA("vtkOverlappingAMR")
    np.testing.assert_array_equal(
        labels(labelled, levels).ravel(), array(output(wanted, "Segmentation"), "HotspotId")
    )


def measures(tracking):
    """In an order that does not depend on how the cells are numbered."""
    graph = output(tracking, "Graph")
    rows = [
        array(graph, name) for name in ("Peak", "Time", "Size", "Birth", "Death", "Merge", "Split")
    ]
    rows = np.column_stack([*rows, coordinates(graph)])
    return rows[np.lexsort(rows.T[::-1])]


@pytest.mark.parametrize("streaming", ["off", "on"])
@examples(6)
@CASES
def test_tracking_while_the_levels_move(streaming, seed, dimension, ratio):
    steps = [random_levels(seed + step, dimension, ratio) for step in range(3)]
    settings = {"threshold": 0.6 + dimension / 10, "relative_threshold": False, "pictures": False}
    found, wanted = (ReebTracking(streaming=streaming, **settings) for _ in range(2))
    sources = Steps(list(map(amr, steps))), Steps([step.resampled() for step in steps])
    for tracking, source in zip((found, wanted), sources):
        tracking.SetInputConnection(source.GetOutputPort())
    for time, step in enumerate(steps):
        found.UpdateTimeStep(time), wanted.UpdateTimeStep(time)
        inside = array(output(wanted, "Hotspots"), "HotspotId") >= 0
        np.testing.assert_array_equal(labels(output(found, "Hotspots"), step).ravel() >= 0, inside)
    np.testing.assert_allclose(measures(found), measures(wanted), atol=1e-9)


def with_points(data, function):
    for block in leaves_of(data):
        add_arrays(block.GetPointData(), {"p": function(*coordinates(block).T)})
    return data


@examples(6)
@CASES
def test_a_field_on_the_points(seed, dimension, ratio):
    """A plane has one peak, whatever points hang on the coarse cells' faces."""
    levels = random_levels(seed, dimension, ratio)
    data = with_points(amr(levels), lambda x, y, z: 20 + x + 2 * y + 3 * z)
    settings = {"reference": "p", "fields": ["p"], "persistence_threshold": 0, "pictures": False}
    table = columns(output(run(StreamTreeAttributes(**settings), data), "Attributes"))
    low, high = np.reshape(levels.resampled().GetBounds(), (3, 2)).T
    assert set(table["hotspot_id"]) == {0}
    whole = np.prod((high - low)[:dimension]) * (20 + (low + high) / 2 @ [1, 2, 3])
    assert table["p"][-1] == pytest.approx(whole)


def test_points_are_interpolated_where_another_step_is_finer():
    steps = [with_points(amr(random_levels(seed, 2, 2)), lambda x, y, z: x) for seed in range(3)]
    tracking = run(ReebTracking(scalars="p", threshold=0.6), Steps(steps))
    series = tracking.job.series
    for step in range(3):
        wanted = series.domain.points(np.arange(len(series.domain)))[:, 0]
        np.testing.assert_allclose(series.values(step), wanted)
    assert array(output(tracking, "Graph"), "HotspotId").tolist() == [0, 0, 0]


@pytest.mark.parametrize("owner", [SFTHotspotSegmentation, ReebTracking])
def test_blocks_on_several_ranks(owner):
    levels = random_levels(5, 2, 2)
    port = "Hotspots" if owner is ReebTracking else "Segmentation"

    def work(comm):
        source = Steps([amr(levels, comm.rank, comm.size)] * 2)
        return leaves_of(output(run(on(comm, owner), source), port))

    whole = work(SERIAL)
    for rank, blocks in enumerate(on_threads(3, work)):
        assert len(blocks) == len(whole[rank::3]) > 0
        for found, wanted in zip(blocks, whole[rank::3]):
            np.testing.assert_array_equal(array(found, "HotspotId"), array(wanted, "HotspotId"))


def test_a_hidden_leaf_is_outside():
    levels = random_levels(1, 2, 2)
    data = amr(levels)
    block = leaves_of(data)[-1]
    block.BlankCell(0)
    found = run(SFTHotspotSegmentation(method="morse"), data)
    assert array(leaves_of(output(found, "Segmentation"))[-1], "HotspotId")[0] == -1
    areas = columns(output(found, "Hotspots"))["area"]
    assert areas.sum() == pytest.approx(6 * 5 * 0.7 * 1.1 - np.prod(block.GetSpacing()[:2]))


def test_blocks_off_the_grid_are_refused(vtk_log):
    data = amr(random_levels(1, 2, 2))
    block = leaves_of(data)[-1]
    block.SetOrigin(np.add(block.GetOrigin(), (0.03, 0, 0)).tolist())
    assert "Resample To Image" in the_error(SFTHotspotSegmentation(), vtk_log, data)
