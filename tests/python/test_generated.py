import generate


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
