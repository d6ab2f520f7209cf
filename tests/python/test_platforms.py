"""What differs on Windows, on macOS and in ParaView's official builds."""

import ast
import http.client
import subprocess
from pathlib import Path

import numpy as np
import pytest
import pyvista

import topohotspots as th
from topohotspots.datasets.files import write_dataset
from topohotspots.io import tiles
from topohotspots.native import library
from topohotspots.pv import catalyst_options, launch

ROOT = Path(__file__).resolve().parents[2]


def test_no_array_has_the_default_integer_which_may_have_32_bits():
    found = []
    for file in (ROOT / "python").rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute):
                given = *call.args, *(keyword.value for keyword in call.keywords)
                is_numpy = call.func.attr == "astype" or getattr(call.func.value, "id", "") == "np"
                if is_numpy and any(getattr(one, "id", "") == "int" for one in given):
                    found.append(f"{file.name}:{call.lineno}")
    assert found == []


def test_the_newest_paraview_is_started(tmp_path, monkeypatch):
    for version in ("5.9.1", "5.13.2", "5.11.0"):
        (program := tmp_path / f"ParaView {version}/bin/pvpython").parent.mkdir(parents=True)
        program.touch(0o755)
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv(launch.HOME_VARIABLE, raising=False)
    assert "5.13.2" in launch.find_program("pvpython")


def test_a_users_settings_are_set_aside_only_if_the_welcome_would_come(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert launch.without_welcome() == ["--dr"]
    (folder := tmp_path / "ParaView").mkdir()
    (folder / "ParaView5.9.0.ini").write_text("GeneralSettings.ShowWelcomeDialog=false")
    assert launch.without_welcome() == []
    (folder / "ParaView5.13.2.ini").write_text("")
    assert launch.without_welcome() == ["--dr"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"--out C:\runs\new --every 2", ["--out", r"C:\runs\new", "--every", "2"]),
        (r'"D:\my runs\a" \\server\share', [r"D:\my runs\a", r"\\server\share"]),
        (r"my\ runs 'a b' #1", ["my runs", "a b", "#1"]),
    ],
)
def test_catalyst_options_keep_a_paths_backslashes(text, words):
    assert catalyst_options.split_options(text) == words


@pytest.mark.parametrize(
    ("system", "machine", "name"),
    [
        ("win32", "win-amd64", "windows-x86_64"),
        ("win32", "win-arm64", "windows-aarch64"),
        ("darwin", "arm64", "macos-aarch64"),
        ("darwin", "x86_64", "macos-x86_64"),
        ("linux", "aarch64", "linux-aarch64"),
    ],
)
def test_each_platform_looks_where_the_archive_has_its_kernels(system, machine, name, monkeypatch):
    from make_archive import TARGETS

    monkeypatch.setattr(library.sys, "platform", system)
    monkeypatch.setattr(library.platform, "machine", lambda: machine)
    monkeypatch.setattr(library.sysconfig, "get_platform", lambda: machine)
    assert library.platform_name() == name
    assert name in TARGETS


def test_an_old_python_is_named_on_loading(released_ttk):
    """That TTK brings Python 3.9, as the official ParaView 5.11 does."""
    command = released_ttk, "-IB", ROOT / "plugin/TopoHotspots.py"
    last = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]
    assert "needs Python 3.10 or later, and this ParaView has Python 3.9" in last


def test_a_python_without_ssl_says_so(tmp_path, monkeypatch):
    monkeypatch.delattr(http.client, "HTTPSConnection")
    monkeypatch.setenv(tiles.CACHE_VARIABLE, str(tmp_path))
    server = tiles._Server("https://tiles.invalid/{z}/{x}/{y}.png")
    assert server.tile(0, 0, 0) is None
    assert "no ssl" in server.problem


def test_a_failed_write_gives_its_true_cause(tmp_path):
    grid = pyvista.ImageData(dimensions=(3, 3, 3))
    grid["größe"] = np.arange(27.0)
    write_dataset(tmp_path / "grün.vti", grid)
    assert pyvista.read(tmp_path / "grün.vti")["größe"].sum() == 351
    (tmp_path / "taken.vti").mkdir()
    with pytest.raises(th.TopoHotspotsError, match="Is a directory"):
        write_dataset(tmp_path / "taken.vti", grid)
    with pytest.raises(th.TopoHotspotsError, match="no file for a vtkExplicitStructuredGrid"):
        write_dataset(tmp_path / "odd.vtu", pyvista.ExplicitStructuredGrid())
