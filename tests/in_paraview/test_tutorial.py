"""The tutorial's commands, on the copy of its download in ../shared."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from topohotspots.cli.main import main
from topohotspots.pv import launch

PAGE = (Path(__file__).resolve().parents[2] / "docs/tutorial.md").read_text("utf-8")


@pytest.mark.long
def test_it_leads_from_the_download_to_the_report_and_into_paraview(
    shared, browser, pvpython, tmp_path, monkeypatch
):
    shutil.copy(shared / "data/exports/usgs_all_month.csv", tmp_path / "all_month.csv")
    monkeypatch.chdir(tmp_path)
    started = []
    monkeypatch.setattr(launch, "run", lambda *call: started.append(call))
    plain, opening = re.findall(r"```sh\n(.*)\n```", PAGE)
    assert opening == f"{plain} --open"  # So one run does the work of both.
    result = CliRunner().invoke(main, shlex.split(opening)[1:])
    assert result.exit_code == 0
    assert re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)[1] in result.output
    assert re.search("The largest, .* west of Cobb", result.output)
    assert re.search("Outbreak 0, .*Mammoth Lakes.*: 51 events where 5.2 ", result.output)
    browser.open(tmp_path / "quakes/report.html").click("tbody tr")
    assert browser.texts("#details h2") == ["Outbreak 0"]
    ((program, (*_, option)),) = started
    places = pvpython(
        f"""
        exec(open({option.partition("=")[2]!r}).read())
        table = result.GetClientSideObject().GetOutputDataObject(1)
        result = table.GetColumnByName("place").GetValue(0)
        """
    )
    assert (program, places) == ("paraview", "8 km west of Cobb")
