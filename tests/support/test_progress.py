"""A log gets one line for each phase, with the figures that the phase has."""

import io

from rwa_ampl.support.progress import Progress


def test_a_log_shows_each_phase_once():
    progress = Progress(log := io.StringIO())
    progress.update("rounding", "first", 3, 4)
    progress.update("rounding", "second", 3, 4)
    progress.step("simulating", "load 1")
    progress.step("simulating", "load 2")
    assert [line.partition("s  ")[2] for line in log.getvalue().splitlines()] == [
        "best      3  bound      4  gap 25.00%  rounding: first",
        "simulating: load 1",
    ]
