"""The manual's conda route, and what happens if pip is let loose there."""

import os
import re
import shlex
import subprocess
from pathlib import Path

from harness.programs import call, run_pvpython

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/install.md").read_text("utf-8")
TRACK = "th.track_hotspots(th.space_time_kde(th.simulated_outbreak(), resolution=32))"


def test_the_route_leaves_paraview_working_and_two_vtks_are_explained(
    micromamba, display, tmp_path
):
    home, variables = tmp_path / "env", os.environ | {"CMAKE_ARGS": "-DTOPOHOTSPOTS_NATIVE=OFF"}
    inside = micromamba, "run", "--prefix", str(home)
    how = {"cwd": tmp_path, "env": variables}
    create, _, install = re.search(r"```sh\n(conda env.*?)\n```", PAGE, re.DOTALL)[1].splitlines()
    call(micromamba, *shlex.split(create)[1:], "--yes", "--prefix", home, cwd=ROOT)
    call(*inside, *shlex.split(install), cwd=ROOT, env=variables)

    assert "Hotspots: 4;" in call(*inside, "topohotspots", "demo", "--out", "demo", **how)
    code = f"import topohotspots as th, paraview.simple; print({TRACK}.graph.n_points)"
    nodes = int(call(*inside, "python", "-c", code, **how))
    code = """
    from topohotspots import pv
    tracks = pv.track(SpaceTimeKDE(SimulatedOutbreak(), Resolution=32))
    import paraview
    result = tracks.GetDataInformation().GetNumberOfPoints(), paraview.__file__
    """
    (found, file), _ = run_pvpython(code, tmp_path, display, [*inside, "topohotspots", "pvpython"])
    assert found == nodes > 100
    assert Path(file).is_relative_to(home)

    call(*inside, "pip", "install", "--no-deps", "--no-compile", "vtk", **how)
    for words in (
        ["topohotspots", "demo"],
        ["python", "-c", f"import topohotspots as th; {TRACK}"],
    ):
        done = subprocess.run([*inside, *words], capture_output=True, text=True, **how)
        assert done.returncode
        assert "Two VTKs" in done.stderr.splitlines()[-1]
    advice = re.search("Two VTKs.*", call(*inside, "topohotspots", "doctor", **how))[0]
    uninstall, reinstall = map(shlex.split, re.findall("'((?:pip|conda) .*?)'", advice))
    call(*inside, *uninstall, "--yes", **how)
    call(micromamba, *reinstall[1:], "--yes", "--prefix", home, "--channel", "conda-forge")
    code = f"import topohotspots as th, paraview.simple; print({TRACK}.graph.n_points)"
    assert int(call(*inside, "python", "-c", code, **how)) == nodes
