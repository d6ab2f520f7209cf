"""The product away from its checkout: as a wheel, from a git URL, and as a plugin folder."""

import shutil
import site
import sys
import venv
from pathlib import Path

import pytest
from harness.programs import call

ROOT = Path(__file__).resolve().parents[2]
QUICK, NO_COMPILER = "-DCMAKE_CXX_FLAGS_RELEASE=-O0", "-DCMAKE_CXX_COMPILER=NOTFOUND"
TRACK = """
    import topohotspots
    tracks = ReebTracking(Input=SpaceTimeKDE(Input=SimulatedOutbreak(), Resolution=32))
    tracks.UpdatePipeline()
    from topohotspots.native.library import load
    nodes = tracks.GetDataInformation().GetNumberOfPoints()
    result = topohotspots.__file__, str(load().file), nodes
"""


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A commit of the working tree as it stands."""
    folder = tmp_path_factory.mktemp("source") / "project"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        call("git", *step, cwd=folder)
    return folder


# Without Visual Studio, CMake on Windows picks a make program that is not there, and stops.
@pytest.mark.parametrize(
    ("route", "option"),
    [("wheel", QUICK), ("git", NO_COMPILER), ("git", "-DCMAKE_MAKE_PROGRAM=/missing/nmake")],
    ids=["wheel", "git without a compiler", "git without a make program"],
)
@pytest.mark.long
def test_a_pip_install_works(route, option, repository, tmp_path, pvpython, monkeypatch):
    compiled = option == QUICK
    monkeypatch.setenv("CMAKE_ARGS", option)
    if route == "git":
        target = f"git+{repository.as_uri()}"
    else:
        call(sys.executable, "-m", "build", "--outdir", tmp_path, repository)
        (target,) = tmp_path.glob("*-py3-none-*.whl")
    home = tmp_path / "env"
    venv.create(home)
    pip = sys.executable, "-m", "pip", "--python", home / "bin/python"
    call(*pip, "install", "--no-deps", target)
    # Borrows the large dependencies, but not the checkout: a path file does not chain.
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    (tmp_path / "events.csv").write_text("x,y,date\n0,0,2020-01-01\n9,9,2020-01-20\n")
    call(home / "bin/topohotspots", "track", "events.csv", "--out", "out", cwd=tmp_path)
    assert (tmp_path / "out/map.png").exists()
    file, kernels, nodes = pvpython(TRACK, start=[home / "bin/topohotspots", "pvpython"])
    assert Path(file).is_relative_to(home)
    assert Path(kernels).is_relative_to(home) == compiled
    assert nodes > 100


@pytest.mark.parametrize("compiled", [True, False])
def test_the_plugin_folder_works_without_pip(compiled, repository, tmp_path, pvpython):
    # This generator, like Visual Studio's, has several configurations.
    options = ["-G", "Ninja Multi-Config", QUICK] if compiled else [NO_COMPILER]
    call("cmake", "-S", repository, "-B", tmp_path / "build", *options)
    call("cmake", "--build", tmp_path / "build", "--parallel", 2)
    call("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "plugins")
    # Debian's ParaView 5.11 needs this shim to load any Python plugin.
    load = f"""
    import inspect
    inspect.getargspec = inspect.getfullargspec
    LoadPlugin({str(tmp_path / "plugins/TopoHotspots/TopoHotspots.py")!r}, ns=globals())
    """
    file, kernels, nodes = pvpython(load + TRACK, start=["pvpython"])
    assert Path(file).is_relative_to(tmp_path / "plugins")
    assert Path(kernels).is_relative_to(tmp_path / "plugins") == compiled
    assert nodes > 100
