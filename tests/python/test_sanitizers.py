import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="It preloads GCC's sanitizer library")
def test_the_kernels_are_clean_under_the_sanitizers(tmp_path):
    def call(*command, **variables):
        options = {"capture_output": True, "text": True, "env": os.environ | variables}
        return subprocess.run(list(map(str, command)), cwd=ROOT, **options)

    options = "-DTOPOHOTSPOTS_SANITIZE=address,undefined", "-DCMAKE_CXX_COMPILER=g++"
    call("cmake", "-B", tmp_path, *options).check_returncode()
    call("cmake", "--build", tmp_path, "--parallel", "2").check_returncode()
    runtimes = (call("g++", f"-print-file-name=lib{n}.so").stdout for n in ("asan", "stdc++"))
    variables = {
        "TOPOHOTSPOTS_LIBRARY": str(next(tmp_path.rglob("topohotspots_kernels.so"))),
        "LD_PRELOAD": ":".join(map(str.strip, runtimes)),
        "ASAN_OPTIONS": "detect_leaks=0",  # Python itself frees little at exit.
        "CI": "true",
    }
    tests = "test_native.py", "test_shells.py", "test_shapes.py::test_the_kernels_equal_their_twins"
    paths = (f"tests/unit/{test}" for test in tests)
    done = call(sys.executable, "-m", "pytest", "-qs", *paths, **variables)
    assert done.returncode == 0, done.stdout + done.stderr
    # The check can fail: a column that is shorter than it is said to be.
    overrun = (
        "import numpy as np; from topohotspots.native.library import call;"
        "call('extent', np.zeros(200), 1, 201, np.zeros(4), 1)"
    )
    assert "heap-buffer-overflow" in call(sys.executable, "-c", overrun, **variables).stderr
