"""What the program does when its output has nowhere to go, or would replace its input."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = [sys.executable, "-m", "rwa_ampl"]


@pytest.mark.parametrize(
    ("words", "status"),
    [(["generate", "nsfnet"], 0), (["verify", "tiny", "absent.json"], 2), (["solve", "tiny"], 0)],
)
def test_a_closed_pipe_leaves_the_exit_status_alone(words, status, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = subprocess.run([*PROGRAM, *words], stdout=pipe, stderr=pipe, cwd=tmp_path)
    assert done.returncode == status


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("words", [["generate", "nsfnet"], ["solve", "tiny", "--json", "-q"]])
def test_a_full_disk_is_reported(words):
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*PROGRAM, *words], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("stdout: cannot write (No space")
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(("name", "place"), [("solve", ""), ("dimension", ""), ("compare", "an")])
def test_the_traffic_file_is_not_written_over(command, tmp_path, name, place):
    instance, traffic = tmp_path / "net.yaml", tmp_path / place / "lightpaths.csv"
    instance.write_text("wavelengths: 2\nlinks: [[A, B]]\n")
    traffic.parent.mkdir(exist_ok=True)
    traffic.write_text("from,to,count\nA,B,1\n")
    status, _, err = command(name, instance, "--demands", traffic, "--out", tmp_path)
    assert (status, "one of the input files" in err) == (2, True)
    assert traffic.read_text() == "from,to,count\nA,B,1\n"
