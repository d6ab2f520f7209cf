import pytest

from topohotspots import TopoHotspotsError
from topohotspots.io.files import replacing, write_csv


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "table.csv"
    target.write_text("old")

    def fail():
        with replacing(target) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(TopoHotspotsError, match="No space left"):
        fail()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_text_never_becomes_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", {"=name": ["=1+1", "plain"], "value": [-1, float("nan")]})
    assert (tmp_path / "t.csv").read_text() == "'=name,value\n'=1+1,-1\nplain,\n"
