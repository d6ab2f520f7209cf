from pathlib import Path
from xml.etree import ElementTree

import generate
import pytest


def test_the_xml_and_the_reference_are_current():
    files = generate.generated()
    stale = [path.name for path, text in files.items() if path.read_text("utf-8") != text]
    assert stale == [], "Run: python scripts/generate.py"
    assert set((generate.ROOT / "xml").iterdir()) <= set(files)


def test_a_label_gives_the_name_that_pvpython_takes_from_it():
    for owner in generate.FILTERS:
        assert owner.label.replace(" ", "") == owner.__name__


def test_no_filter_has_more_outputs_than_paraview_survives():
    assert max(len(owner.outputs) for owner in generate.FILTERS) <= 10


def shows(decorator, values):
    """As ParaView's panel judges it."""
    if (joined := decorator.find("Expression")) is not None:
        return {"and": all, "or": any}[joined.get("type")](shows(part, values) for part in joined)
    equal = values[decorator.get("property")] == decorator.get("value")
    return equal != (decorator.get("inverse") == "1")


@pytest.mark.parametrize(
    ("changes", "hidden"),
    [
        ({}, "Persistence Level CrownHeight BackgroundLabel"),
        ({"Method": "Crowns"}, "Threshold Level BackgroundLabel Borderline"),
        (
            {"Percentile": "90"},
            "Threshold RelativeThreshold Persistence Level CrownHeight BackgroundLabel",
        ),
        (
            {"Labels": "Part"},
            "Threshold RelativeThreshold RelativeTo Persistence Level CrownHeight Borderline",
        ),
    ],
)
def test_the_panel_hides_what_python_warns_of(changes, hidden):
    proxy = ElementTree.parse(Path(__file__).parents[2] / "xml/ReebTracking.xml").find(
        "*/SourceProxy"
    )
    values = {item.get("name"): item.get("default_values", "").split(";")[-1] for item in proxy}
    decorators = {item.get("name"): item.find("Hints/PropertyWidgetDecorator") for item in proxy}
    found = {
        n for n, one in decorators.items() if one is not None and not shows(one, values | changes)
    }
    wanted = hidden.replace("Persistence", "PersistenceThreshold").split()
    assert found == {*wanted, "RegionName", "BasemapCredit"}
