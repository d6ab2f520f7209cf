"""Threads that stand in for MPI ranks, and the merge tree's cases for both."""

import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from unittest import mock

import numpy as np

from topohotspots import filters
from topohotspots.core.parallel.communicator import SERIAL, Communicator
from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.blocks import blocks_of
from topohotspots.datasets.domains import coordinates
from topohotspots.methods.topology.segments import METHODS

from .data import array, columns, output, points, run
from .pieces import boxes, cell_counts, composite, in_degrees, piece
from .steps import assert_same_graph


class Threads(Communicator):
    def __init__(self, rank, table, barrier, errors):
        self.rank, self.size, self._table, self._barrier = rank, len(table), table, barrier
        self._errors = errors

    @contextmanager
    def request(self):
        """VTK would swallow an error, and leave the others waiting."""
        try:
            yield
        except BaseException as error:
            self._errors.append(error)
            self._barrier.abort()
            raise

    def all(self, value):
        self._table[self.rank] = pickle.dumps(value)
        self._barrier.wait()
        values = list(map(pickle.loads, self._table))
        self._barrier.wait()
        return values

    def _alike(self, values):
        """MPI reduces raw memory, so it must be laid out in one way on all ranks."""
        shares = self.all(values)
        assert values.flags.c_contiguous
        assert len({(share.dtype, share.shape) for share in shares}) == 1
        return shares

    def sum(self, values):
        values[...] = sum(self._alike(values))
        return values

    def least(self, values):
        values[...] = np.min(self._alike(values), axis=0)
        return values

    def swap(self, parcels):
        return {by: to[self.rank] for by, to in enumerate(self.all(parcels)) if self.rank in to}


def _unlocked(cached, instance, owner=None):
    """Before Python 3.12, all instances share a lock, in which the ranks would wait for ever."""
    if instance is None:
        return cached
    return vars(instance).setdefault(cached.attrname, cached.func(instance))


def on_threads(count, work):
    """What ``work(comm)`` gives on each rank."""
    table, barrier, errors = [None] * count, threading.Barrier(count, timeout=120), []

    def guarded(rank):
        comm = Threads(rank, table, barrier, errors)
        with comm.request():
            return work(comm)

    unlocked = mock.patch.object(cached_property, "__get__", _unlocked)
    # Debian's VTK crashes if it calls Python's observers in a thread, and shared arrays have one.
    copied = mock.patch("topohotspots.drawing.to_vtk._SMALL_BYTES", np.inf)
    with warnings.catch_warnings(), unlocked, copied, ThreadPoolExecutor(count) as pool:
        warnings.simplefilter("ignore")
        done = [pool.submit(guarded, rank) for rank in range(count)]
    if errors:
        raise errors[0]
    return [future.result() for future in done]


def on(comm, kind, **settings):
    """A filter that works on these ranks."""
    return type(kind.__name__, (kind,), {"comm": comm})(**settings)


def tree_case(seed, kind, on_cells, comm, geographic=False):
    """A field with ties and gaps, whole and as this rank's blocks. Some ranks get none."""
    random = np.random.default_rng(seed)
    shape = [(1, 13, 16), (7, 6, 8), (9, 1, 12)][seed % 3]
    values = random.random(shape).astype([np.float32, np.float64][seed // 3 % 2])
    values = np.round(values * [4, 9, 1e6][seed // 2 % 3])
    values[random.random(shape) < [0, 0.15][seed // 5 % 2]] = np.nan
    extra = random.random(values.size)

    def made(box=None, ghosts=0):
        data = piece(values, kind, on_cells, box, ghosts)
        side = data.GetCellData() if on_cells else data.GetPointData()
        add_arrays(side, {"g": extra[array(data, "SiteId")], "h": 1 + array(data, "SiteId") % 3})
        return in_degrees(values, on_cells, southwards=seed % 2)(data) if geographic else data

    found = boxes(cell_counts(values, on_cells), seed)
    holders = random.integers(seed % 2 * (comm.size > 1), comm.size, len(found))
    own = [made(box, seed // 7 % 3) for box, rank in zip(found, holders) if rank == comm.rank]
    return made(), composite(own, seed % 2)


def compare_trees(seed, kind, on_cells, comm, **reading):
    """Assert that all outputs of both tree filters on ``comm`` are those of one rank."""
    whole, parts = tree_case(seed, kind, on_cells, comm, "geographic" in reading)
    random = np.random.default_rng(seed)
    places = coordinates(whole)
    places = places[random.integers(0, len(places), 60)]
    places += random.normal(0, 0.2, (60, 3)) * (np.ptp(coordinates(whole), axis=0) > 0)

    def events(rows):
        data = points(*places[rows, :2].T, Weight=np.arange(1.0, 61)[rows])
        for index, place in enumerate(places[rows]):
            data.GetPoints().SetPoint(index, place)
        return data

    common = {"minima": seed % 4 == 1, "persistence_threshold": [0, 0.3][seed // 4 % 2]}
    common |= {"minimum_area": 3.03 * (seed % 5 == 0), "pictures": False, **reading}
    cuts = filters.SFTHotspotSegmentation, {"scalars": "f"}, ("Persistence Pairs", "Hotspots")
    streams = filters.StreamTreeAttributes, {"reference": "f", "fields": ["g", "h"]}, ["Attributes"]
    for owner, settings, tables in (cuts, streams):
        alone = run(on(SERIAL, owner, **common, **settings), whole, events(slice(None)))
        shared = run(on(comm, owner, **common, **settings), parts, events(comm.share(60)))
        assert shared.distributed == (comm.size > 1)
        changes = [{"method": method} for method in METHODS] if owner is cuts[0] else [{}]
        drawn = "geographic" not in reading  # A map of the world takes seconds.
        for change in [*changes, {"pictures": drawn, "highlight": [0], "highlight_level": 2.0}]:
            for algorithm in (alone, shared):
                algorithm.job.update(change)
                algorithm.Modified()
                assert run(algorithm).error is None
            _assert_alike(shared, alone, tables, comm)


def _assert_alike(shared, alone, tables, comm):
    labelled = output(alone, "Segmentation")
    names = ["HotspotId", "Highlighted"] + ["FieldId"] * ("Attributes" in tables)
    for block in blocks_of(output(shared, "Segmentation")):
        for name in names:
            wanted = array(labelled, name)[array(block, "SiteId")]
            np.testing.assert_array_equal(array(block, name), wanted, name)
    for name in tables:
        found, wanted = (columns(output(algorithm, name)) for algorithm in (shared, alone))
        assert_same_graph(found, wanted if comm.is_root else {})
    if comm.is_root:
        tagged = (array(output(of, "Tagged Events"), "HotspotId") for of in (shared, alone))
        np.testing.assert_array_equal(*tagged)
    if comm.is_root and alone.pictures:
        for name in ("seen", "spotlit"):
            found, wanted = (algorithm.job.cached(name) for algorithm in (shared, alone))
            np.testing.assert_equal(found and found[:2], wanted and wanted[:2])
        # Rounding may cut an outline into other triangles.
        cells = [output(algorithm, "Map").GetNumberOfCells() for algorithm in (shared, alone)]
        np.testing.assert_allclose(*cells, rtol=0.05)
