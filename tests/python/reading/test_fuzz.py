import sys
from pathlib import Path

from harness.effort import examples
from harness.programs import call


def test_damaged_files_give_only_our_own_error(tmp_path):
    script, rounds = Path(__file__).parents[2] / "harness/fuzz.py", examples(1100).max_examples
    read, refused = map(int, call(sys.executable, "-I", script, tmp_path, rounds).split())
    assert min(read, refused) > rounds / 10
