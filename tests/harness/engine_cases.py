"""A simulation with a channel for each kind of mesh, which feeds Catalyst's engine."""

import itertools

import numpy as np

from .conduit import DUPLICATE, GHOSTS, HIDDEN_POINT, MESHES, mesh, particles
from .pieces import cell_counts
from .programs import catalyst_script

CYCLES, LATE = range(5), 1
TIMES = [1 + cycle / 2 for cycle in CYCLES]
FIELDS = {
    f"{kind}_{'cells' if on_cells else 'points'}_{ghosts}": (kind, on_cells, GHOSTS[ghosts])
    for kind, on_cells, ghosts in itertools.product(MESHES, (False, True), GHOSTS)
}
PERIODIC = {f"periodic_{kind}": (kind, True, GHOSTS["hidden"]) for kind in MESHES[:2]}
CLOUDS = {"duplicate_particles": DUPLICATE, "hidden_particles": HIDDEN_POINT}
TRACK = "--scalars f --threshold 0.5 --no-relative-threshold"
_EVENTS = "--grid-bounds 0 16 0 16 --spatial-bandwidth 2 --resolution 16 --no-relative-threshold"
FLAT = f"{_EVENTS} --z-column (none) --temporal-bandwidth 1 --threshold 8"
BOX = f"{_EVENTS} --dimensions 3 --z-bounds 0 16 --periodic xyz --threshold 2"


def field(cycle):
    """Two blobs merge across the border of the ranks, and a third lies on the walls in x."""
    z, y, x = np.mgrid[:10, :9, :12]
    centres = [(4, 3, 1 + 0.7 * cycle), (5, 3, 8.5 - 0.7 * cycle), (0, 7, 4.3), (11.4, 7, 4.3)]
    blobs = (np.exp(-((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2) / 4) for a, b, c in centres)
    return sum(blobs) + 0.1 * np.random.default_rng(cycle).random(x.shape)


def cloud(cycle):
    """One clump drifts through a corner of the box, and one through its middle."""
    random = np.random.default_rng(cycle)
    clumps = [random.normal(start + 0.6 * cycle, 0.9, (300, 3)) for start in (7, 15)]
    return np.concatenate(clumps) % 16


def _slab(cycle, kind, on_cells, flag, rank, size):
    """Hidden ghosts lie beyond the walls too, where they hold rubbish."""
    cells = cell_counts(values := field(cycle), on_cells)
    box = np.array([0 * cells, cells])
    box[:, 2] = cells[2] * np.array([rank, rank + 1]) // size
    return mesh(values, kind, on_cells, box, 1, flag, walls=flag != DUPLICATE)


def _swarm(cycle, flag, rank, size):
    """A rank owns a range of x, and has copies of the particles near it."""
    places, low, high = cloud(cycle), 16 * rank / size, 16 * (rank + 1) / size
    places = places[(places[:, 0] >= low - 1) & (places[:, 0] < high + 1)]
    ghosts = (places[:, 0] < low) | (places[:, 0] >= high)
    return particles(places, vtkGhostType=(flag * ghosts).astype(np.uint8))


def _pipelines():
    last = f"--write-every {CYCLES[-1]}"
    for name in FIELDS:
        yield "track", name, "track", f"{TRACK} --no-pictures"
        yield "segment", name, "segment", f"--scalars f --no-pictures {last}"
        yield "stream_tree", name, "tree", f"--reference f --fields g --no-pictures {last}"
    for name in PERIODIC:
        yield "track", name, "track", f"{TRACK} --periodic x --no-pictures"
    for name in CLOUDS:
        yield "track_events", name, "flat", f"{FLAT} --no-pictures"
        yield "track_events", name, "box", f"{BOX} --no-pictures"
    yield "track", "late", "track", f"{TRACK} --field-every {CYCLES[-1]}"


def main():
    """Not for ``__main__``, in which a programmable source replaces ``sum`` and the like."""
    from . import engine

    ranks = engine.MPI.COMM_WORLD.rank, engine.MPI.COMM_WORLD.size
    engine.initialize(
        (catalyst_script(script), ["--channel", name, "--out", f"{name}/{out}", *options.split()])
        for script, name, out, options in _pipelines()
    )
    for cycle, time in zip(CYCLES, TIMES):
        channels = {n: [_slab(cycle, *how, *ranks)] for n, how in (FIELDS | PERIODIC).items()}
        channels |= {name: [_swarm(cycle, flag, *ranks)] for name, flag in CLOUDS.items()}
        if cycle >= LATE:
            channels["late"] = channels["uniform_cells_hidden"]
        engine.execute(cycle, time, channels)
    engine.finalize()
