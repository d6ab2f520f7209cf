"""Whatever a release offered is still there, and gives what it gave."""

import json
import re
from pathlib import Path

import pytest
from harness import surface

RELEASE = Path(__file__).resolve().parents[1] / "recordings" / "release_1"
SURFACE, RESULTS = (json.loads((RELEASE / f"{n}.json").read_text()) for n in ("surface", "results"))
# Defaults that hid the main hotspot, and the empty trade-off curve. docs/install.md tells of them.
CORRECTED = re.compile(
    "(?i)scaling(/default)? was 'Local', and is 'Edge'"
    "|glyph_?value(/default)? was 'Branch Maximum', and is 'Edge Maximum'"
    "|(trade_off|ConservationPortfolio/Sweep)/"
)
pytestmark = pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")


def breaks(released, now):
    return [change for change in surface.differences(released, now) if not CORRECTED.search(change)]


def test_the_released_names_defaults_and_orders_stand():
    assert breaks(SURFACE, surface.surface()) == []


def test_the_functions_take_every_released_keyword_and_give_the_released_results():
    keywords = {name: owner["keywords"] for name, owner in SURFACE["filters"].items()}
    assert breaks(RESULTS["python"], surface.python_results(keywords)) == []


def test_the_filters_give_the_released_results():
    assert breaks(RESULTS["filters"], surface.filter_results()) == []


def test_the_commands_write_the_released_files(tmp_path):
    assert breaks(RESULTS["commands"], surface.command_results(tmp_path)) == []


def test_a_loss_a_change_and_a_reordering_are_noticed():
    released = {"ports": ["a", "b"], "sum": 1.0, "flag": True}
    assert not list(surface.differences(released, {**released, "ports": list("abc"), "new": 1}))
    assert len(list(surface.differences(released, {"ports": ["b", "a"], "sum": 1.001}))) == 4
