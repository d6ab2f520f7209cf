import os
import re

from harness.programs import command


def rows(**variables):
    done = command("doctor", env=os.environ | variables)
    assert (done.returncode, done.stderr) == (0, "")
    return re.findall(r"  (\w+): +(.*)", done.stdout)


def test_the_kernels_are_native_here_and_in_paraview(display):
    found = rows(TOPOHOTSPOTS_THREADS="3")
    kernels = [words for name, words in found if name == "Kernels"]
    assert len(kernels) == 2
    assert all(re.match(r"native, .*, 3 threads", words) for words in kernels)
    assert dict(found)["Plugin"] == "found"


def test_what_is_missing_is_named(tmp_path):
    found = dict(rows(TOPOHOTSPOTS_LIBRARY=str(tmp_path / "no.so"), TOPOHOTSPOTS_PARAVIEW="none"))
    assert re.match(r"NumPy, .*no\.so", found["Kernels"])
    assert found["pvpython"].startswith("Cannot find pvpython")
