"""The manual's examples run, and the commands and names in it exist."""

import contextlib
import io
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import topohotspots as th
from topohotspots.cli.main import main
from topohotspots.pv.launch import PROGRAMS

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(r"^```python\n(.*?)^```$(?:\n\n```text\n(.*?)^```$)?", FENCE.flags)


def examples(text):
    """The Python blocks that need no ParaView, each with the output that is shown right below."""
    return [found for found in EXAMPLE.findall(text) if "from paraview" not in found[0]]


def commands(text):
    """The words after each ``topohotspots``, in shell blocks and in inline code."""
    shell = "".join(code for language, code in FENCE.findall(text) if language == "sh")
    inline = re.findall(r"`([^`]+)`", FENCE.sub("", text))
    for line in [*shell.replace("\\\n", " ").splitlines(), *inline]:
        if call := re.search(r"(?:^|[\s/])(?<!import )topohotspots\s+([a-z].*)", line, re.DOTALL):
            yield shlex.split(call[1], comments=True)


def unknown_words(name, *arguments):
    if name not in main.commands:
        return [name]
    if name in PROGRAMS:  # A launcher passes its arguments on to ParaView.
        return []
    options = main.commands[name].params
    known = {"--help", *(flag for each in options for flag in each.opts + each.secondary_opts)}
    return [word for word in arguments if word.startswith("--") and word.split("=")[0] not in known]


# development.md shows parts of the source, which are no programs.
@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if examples(text) and page != "development.md"]
)
def test_examples_run_in_order_and_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    namespace = {}
    for number, (code, shown) in enumerate(examples(PAGES[page]), 1):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, f"{page}, example {number}", "exec"), namespace)
        plt.close("all")
        if shown:
            assert printed.getvalue().split() == shown.split()


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_exist(page):
    assert [words for words in commands(PAGES[page]) if unknown_words(*words)] == []


def test_a_wrong_command_or_flag_is_noticed():
    text = (
        "Run `topohotspots\ntrak`.\n\n"
        "```sh\ntopohotspots track a.csv --out b \\\n  --treshold 1  # --comment\n```\n"
    )
    assert [unknown_words(*words) for words in commands(text)] == [["--treshold"], ["trak"]]


def test_every_command_is_in_the_manual():
    named = {words[0] for text in PAGES.values() for words in commands(text)}
    assert named >= set(main.commands)


def test_the_api_page_lists_every_public_name():
    listed = re.findall(r"^::: topohotspots\.(\S+)$", PAGES["api.md"], re.MULTILINE)
    assert sorted(listed) == sorted([*th.__all__, *(f"pv.{name}" for name in th.pv.__all__)])
