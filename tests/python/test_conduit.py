"""The nodes of examples/adaptor, compiled against conda-forge's Conduit."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pyvista
from harness.conduit import HIDDEN_CELL, channel
from harness.data import columns, output, run
from harness.programs import call
from harness.steps import Steps, assert_same_graph, graph_of

from topohotspots.filters import ReebTracking

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/compiled_codes.md").read_text("utf-8")
OPTIONS = shlex.split(re.search(r"track_in_situ.py\" \\\n(.*)", PAGE)[1])


def partition(step):
    """What VTK makes of the mesh."""
    mesh = step["channels"]["input"]["data"]
    dims, spacing, origin = (
        list(mesh["coordsets"]["points"][key].values()) for key in ("dims", "spacing", "origin")
    )
    image = pyvista.ImageData(dimensions=dims, spacing=spacing, origin=origin)
    image.cell_data["temperature"] = mesh["fields"]["temperature"]["values"]
    ghosts = np.array(mesh["fields"]["ascent_ghosts"]["values"], bool)
    image.cell_data["vtkGhostType"] = (HIDDEN_CELL * ghosts).astype(np.uint8)
    return image


def joined(parts):
    whole = pyvista.ImageData(dimensions=[25] * 3, spacing=[1 / 24] * 3)
    whole["temperature"] = np.concatenate([part["temperature"][576:-576] for part in parts])
    return whole


def test_blueprint_accepts_the_mesh_and_its_hotspots_merge_and_split(micromamba, tmp_path):
    conduit, build = tmp_path / "conduit", tmp_path / "build"
    only = "--override-channels", "--channel", "conda-forge"
    call(micromamba, "create", "--yes", "--prefix", conduit, *only, "conduit")
    found = f"-DCMAKE_LIBRARY_PATH={conduit}/lib", f"-DCMAKE_INCLUDE_PATH={conduit}/include"
    strict = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"
    call(
        "cmake", "-S", ROOT / "examples/adaptor", "-B", build, "-DWITH_CATALYST=OFF", *found, strict
    )
    call("cmake", "--build", build)

    def nodes(ranks):
        (folder := tmp_path / str(ranks)).mkdir()
        mpi = "mpiexec", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "^tcp"
        call(*mpi, "-n", ranks, build / "check_nodes", *OPTIONS, cwd=folder)
        return lambda name: [
            json.loads((folder / f"{name}_{rank}.json").read_text())["catalyst"]
            for rank in range(ranks)
        ]

    one, two = nodes(1), nodes(2)
    assert two("start")[1]["scripts"]["hotspots"]["args"] == OPTIONS
    assert two("step_20")[1]["state"] == {"timestep": 20, "time": 1.0}
    one, two = ([list(map(partition, of(f"step_{n}"))) for n in range(1, 41)] for of in (one, two))
    settings = {"threshold": float(OPTIONS[OPTIONS.index("--threshold") + 1]), "periodic": "xyz"}
    settings |= {"relative_threshold": False, "pictures": False}
    wanted = run(ReebTracking(**settings), Steps(list(map(joined, one))))
    kinds = list(columns(output(wanted, "Critical Nodes"))["kind"])
    assert (kinds.count("merge"), kinds.count("split")) == (2, 2)
    for steps in (one, two):
        found = run(ReebTracking(**settings), Steps(list(map(channel, steps))))
        assert_same_graph(graph_of(found), graph_of(wanted))
