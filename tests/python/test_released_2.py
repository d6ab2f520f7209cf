"""Whatever the second release offered is still there, and gives what it gave."""

import json
from pathlib import Path

import pytest
from harness import surface_2
from harness.surface import differences

RELEASE = Path(__file__).resolve().parents[1] / "recordings" / "release_2"
SURFACE, RESULTS = (json.loads((RELEASE / f"{n}.json").read_text()) for n in ("surface", "results"))
pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")


@pytest.fixture
def folder(tmp_path):
    surface_2.write_inputs(tmp_path)
    return tmp_path


def test_the_released_names_and_orders_stand():
    assert list(differences(SURFACE, surface_2.names())) == []


def test_the_functions_take_every_released_keyword_and_give_the_released_results(folder):
    now = surface_2.python_results(folder, RESULTS["keywords"])
    assert list(differences(RESULTS["python"], now)) == []


def test_the_filters_give_the_released_results(folder):
    assert list(differences(RESULTS["filters"], surface_2.filter_results(folder))) == []


def test_the_commands_write_the_released_files(folder):
    assert list(differences(RESULTS["commands"], surface_2.command_results(folder))) == []
