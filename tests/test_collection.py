"""Parallel workers refuse to run unless each of them collects the same tests."""

import os
import subprocess
import sys
from pathlib import Path

# Collects with the clock set to a given moment.
COLLECT = """
import sys, time, pytest
time.time = lambda: float(sys.argv[1])
sys.exit(pytest.main(["--collect-only", "-q", "-p", "no:cacheprovider"]))
"""


def collected(moment):
    done = subprocess.run(
        [sys.executable, "-c", COLLECT, str(moment)],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"PYTHONHASHSEED": str(moment)},
        capture_output=True,
        check=True,
        text=True,
    )
    return [line for line in done.stdout.splitlines() if "::" in line]


def test_no_test_is_named_after_the_clock_or_the_order_of_a_set():
    first = collected(1_000_000_000)
    assert first
    assert collected(1_500_000_000) == first
