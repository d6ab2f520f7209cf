"""Functions and commands say what they take, in one vocabulary."""

import ast
import inspect
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.jobs.framework.keywords import shared_keywords
from topohotspots.jobs.framework.registry import JOBS
from topohotspots.jobs.framework.settings import Choice, Settings
from topohotspots.jobs.framework.spellings import FORMER
from topohotspots.jobs.framework.steps import Analysis

ROOT = Path(__file__).resolve().parents[3]
PACKAGE = ROOT / "python" / "topohotspots"
FUNCTIONS = {name: f for name in th.__all__ if inspect.isfunction(f := getattr(th, name))}
WITH_SETTINGS = [name for name, function in FUNCTIONS.items() if getattr(function, "settings", 0)]
# Tracking decides these for the density of its events.
DECIDED = "mode", "by_category", "ratio_of", "ratio_minimum"
WRITING = [name for name, command in main.commands.items() if getattr(command, "main_options", 0)]


def descendants(kind):
    own = (child for child in kind.__subclasses__() if child.__module__.startswith("topohotspots"))
    return {found for child in own for found in (child, *descendants(child))}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_lists_its_keywords_with_types_help_and_an_example(name):
    function = FUNCTIONS[name]
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(.+) : ", inspect.getdoc(function))))
    parameters = dict(inspect.signature(function).parameters)
    if shared := parameters.pop("shared", None):
        assert shared.annotation.startswith("Unpack[")
    for parameter in parameters.values():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert parameter.annotation is not parameter.empty
    assert {*parameters, *shared_keywords(function)} <= set(described)
    assert f"th.{name}(" in inspect.getdoc(function).partition("Examples\n--------")[2]


@pytest.mark.parametrize("name", WITH_SETTINGS)
def test_a_signature_equals_the_declared_settings(name):
    function = FUNCTIONS[name]
    parameters, shared = inspect.signature(function).parameters, shared_keywords(function)
    assert shared.keys() <= function.settings.keys() - parameters.keys()
    for key, setting in function.settings.items():
        assert setting.help, key
        if key in shared:
            assert setting.annotation in shared[key].__forward_arg__, key
        elif key in parameters:
            default = parameters[key].default
            assert setting.annotation in parameters[key].annotation, key
            if isinstance(setting, Choice) and default is not None:
                default = setting.check(default)
            # In Python a cube is the usual result.
            assert default == ("Space-Time Cube" if key == "mode" else setting.default), key
        elif not (setting.hidden or setting.paraview_only or key in function.ignores):
            assert name in ("track_hotspots", "track_nested"), f"Add {key}: {setting.annotation}"
            assert key in DECIDED, f"Add {key}: {setting.annotation}"


def test_each_method_names_its_paper():
    helpers = re.compile("read_|simulated_|write_|[gs]et_|hotspot_colors")
    texts = {name: inspect.getdoc(f) for name, f in FUNCTIONS.items() if not helpers.match(name)}
    texts = {name: text.partition("Parameters")[0] for name, text in texts.items()}
    texts |= {file: file.read_text("utf-8") for file in PACKAGE.glob("methods/*/__init__.py")}
    assert [name for name, text in texts.items() if not re.search(r"\(\d{4}\)", text)] == []


def test_a_wrong_keyword_is_named_beside_the_right_ones():
    with pytest.raises(TypeError, match=r"no setting 'sead'. Choose from: 'count', 'seed'"):
        th.simulated_outbreak(sead=1)


@pytest.mark.parametrize("name", WRITING)
def test_help_shows_the_main_options_and_help_all_the_rest(name):
    def listed(flag):
        done = CliRunner().invoke(main, [name, flag])
        assert done.exit_code == 0
        return set(re.findall(r"(?m)^  (--[\w-]+)", done.output)), done.output

    (few, text), (every, all_text), command = (
        listed("--help"),
        listed("--help-all"),
        main.commands[name],
    )
    flags = [p for p in command.params if p.opts[0][0] == "-"]
    options = {p.name: p.opts[0] for p in flags if not p.hidden}
    assert every == set(options.values()) - {"--help-all"}
    assert few == {options[key] for key in command.main_options}
    assert len(few) <= 12
    assert ("--help-all" in text) == (few != every)
    former = {flag for p in flags for flag in p.opts[not p.hidden :]} - every
    assert former.isdisjoint(re.findall(r"--[\w-]+", all_text))


def test_no_signature_shows_a_former_name():
    for name, function in FUNCTIONS.items():
        settings = getattr(function, "settings", {}).values()
        former = {*(setting.former for setting in settings), *FORMER.get(name, ())}
        assert former.isdisjoint(
            [*inspect.signature(function).parameters, *shared_keywords(function)]
        )


def test_every_former_name_leads_to_one_of_today_and_is_in_the_glossary():
    kinds = {kind.__name__: kind.declared() for kind in descendants(Settings)}
    kinds["report"] = inspect.signature(th.Tracks.report).parameters
    kinds["read_field"] = inspect.signature(th.read_field).parameters
    kinds |= {"Tracks": dir(th.Tracks), "NestedTracks": dir(th.NestedTracks)}
    rows = (ROOT / "docs" / "glossary.md").read_text("utf-8").splitlines()
    for owner, names in FORMER.items():
        for old, new in names.items():
            assert new in kinds[owner]
            assert any(row.startswith(f"| `{old}` | `{new}` |") for row in rows), old


def test_two_spellings_of_one_setting_must_agree():
    field = th.space_time_kde(th.simulated_outbreak(count=200), mode="all_time", resolution=16)
    both = th.segment_hotspots(field, minimum_area=5, minimum_hotspot_size=5)
    assert both.with_settings(minimum_area=7).settings["minimum_hotspot_size"] == 7
    with pytest.raises(th.TopoHotspotsError, match="one setting, but they differ: 6 and 5"):
        th.segment_hotspots(field, minimum_area=5, minimum_hotspot_size=6)


def test_the_registry_lists_every_job_and_each_has_the_same_rooms():
    folders = {init.parent.name for init in PACKAGE.glob("jobs/*/__init__.py")}
    assert folders == {*JOBS, "framework"}
    for job in JOBS.keys() - {"reading"}:
        rooms = {file.stem for file in (PACKAGE / "jobs" / job).iterdir()}
        assert rooms >= {"settings", "analysis", "pictures", "report", "result", "command"}


def test_a_job_is_made_of_parts_and_no_class_name_stands_twice():
    for kind in descendants(Analysis):
        assert len(kind.__bases__) == 1
        assert kind.__mro__.index(Analysis) <= 4
    modules = (ast.parse(file.read_text("utf-8")) for file in PACKAGE.rglob("*.py"))
    names = Counter(n.name for tree in modules for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_filters_come_with_the_package_and_the_analyses_without_vtk():
    files = (*PACKAGE.glob("jobs/*/analysis/*.py"), *PACKAGE.glob("jobs/*/settings.py"))
    modules = [".".join(f.relative_to(PACKAGE.parent).with_suffix("").parts) for f in files]
    code = (
        f"import sys, topohotspots as th, {', '.join(modules)}\n"
        "print('vtkmodules' in sys.modules, th.filters.SpaceTimeKDE().resolution)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False 128\n"


def test_mypy_sees_from_a_result_to_its_analysis_and_to_a_shared_keyword(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import topohotspots as th\n"
        "tracks = th.track_hotspots([], x_column='a', spatial_bandwidth='8km')\n"
        "tracks._job.settings.max_gap + tracks._job.tracking.graph.hotspot_count\n"
        "tracks._job.settings.max_gaps\n"
        "tracks._job.trackin\n"
        "th.track_hotspots([], x_colum='a')\n"
    )
    command = [sys.executable, "-m", "mypy", script]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert re.findall(r"script.py:(\d+): error", done.stdout) == ["4", "5", "6"]
