import generate


def test_the_xml_and_the_reference_are_current():
    files = generate.generated()
    stale = [path.name for path, text in files.items() if path.read_text("utf-8") != text]
    assert stale == [], "Run: python scripts/generate.py"
    assert set((generate.ROOT / "xml").iterdir()) <= set(files)
