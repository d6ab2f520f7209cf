"""Functions and commands say what they take."""

import inspect
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.cli.options import JobCommand
from topohotspots.jobs.framework.keywords import PARAVIEW_ONLY
from topohotspots.jobs.framework.settings import Choice

FUNCTIONS = {name: f for name in th.__all__ if inspect.isfunction(f := getattr(th, name))}
WITH_SETTINGS = [name for name, function in FUNCTIONS.items() if hasattr(function, "settings")]
# In Python a cube is the usual result, and persistence carries the default of its long name.
OWN_DEFAULTS = {"mode": "cube", "persistence_threshold": None}
JOBS = [name for name, command in main.commands.items() if isinstance(command, JobCommand)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_lists_its_keywords_with_types_help_and_an_example(name):
    function = FUNCTIONS[name]
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(.+) : ", inspect.getdoc(function))))
    for parameter in inspect.signature(function).parameters.values():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert parameter.annotation is not parameter.empty
        assert parameter.name in described
    assert f"th.{name}(" in inspect.getdoc(function).partition("Examples\n--------")[2]


@pytest.mark.parametrize("name", WITH_SETTINGS)
def test_a_signature_equals_the_declared_settings(name):
    function = FUNCTIONS[name]
    parameters = inspect.signature(function).parameters
    for key, setting in function.settings.items():
        if key not in parameters:
            line = f"{key}: {setting.annotation} = {setting.default!r}"
            assert key in (*function.ignores, *PARAVIEW_ONLY, "cache_size"), f"Add {line}"
            continue
        default = parameters[key].default
        assert setting.annotation in parameters[key].annotation, key
        if key in OWN_DEFAULTS:
            assert default == OWN_DEFAULTS[key]
        elif isinstance(setting, Choice) and default is not None:
            assert setting.check(default) == setting.default, key
        else:
            assert default == setting.default, key
        assert not setting.alias or parameters[setting.alias].default == setting.default


def test_a_wrong_keyword_is_named_beside_the_right_ones():
    with pytest.raises(TypeError, match=r"no setting 'sead'. Choose from: 'count', 'seed'"):
        th.simulated_outbreak(sead=1)


def test_the_filters_come_with_the_package_and_the_analyses_without_vtk():
    code = (
        "import importlib, pkgutil, sys, topohotspots as th, topohotspots.analysis as layer\n"
        "for module in pkgutil.iter_modules(layer.__path__, 'topohotspots.analysis.'):\n"
        "    importlib.import_module(module.name)\n"
        "print('vtkmodules' in sys.modules, th.filters.SpaceTimeKDE().resolution)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False 128\n"


@pytest.mark.parametrize("name", JOBS)
def test_help_shows_the_main_options_and_help_all_the_rest(name):
    def listed(flag):
        done = CliRunner().invoke(main, [name, flag])
        assert done.exit_code == 0
        return set(re.findall(r"(?m)^  (--[\w-]+)", done.output)), done.output

    (few, text), (every, _) = listed("--help"), listed("--help-all")
    options = {p.name: p.opts[0] for p in main.commands[name].params if p.opts[0][0] == "-"}
    assert every == set(options.values()) - {"--help-all"}
    assert few == {options[key] for key in main.commands[name]._main}
    assert len(few) <= 12
    assert ("--help-all" in text) == (few != every)
