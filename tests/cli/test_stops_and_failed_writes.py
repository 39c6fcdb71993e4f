"""SIGTERM does what Ctrl-C does, and a command replaces its outputs together or not at all."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rwa_ampl

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and ulimit")

TERMINATED = """
import os, signal, sys, psutil
from rwa_ampl import cli
from rwa_ampl.problem.incumbent import Incumbent
from rwa_ampl.problem.plan import Plan

def terminate_all():
    "As a batch queue does, and twice, as `timeout` does."
    for child in psutil.Process().children(recursive=True):
        child.terminate()
    try:
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.raise_signal(signal.SIGTERM)

def once_after(owner, name):
    method = getattr(owner, name)
    def patched(*arguments, **keywords):
        setattr(owner, name, method)
        method(*arguments, **keywords)
        terminate_all()
    setattr(owner, name, patched)

once_after({})
cli.run()
"""


@pytest.mark.parametrize(
    ("moment", "status"), [("Incumbent, 'offer'", "stopped"), ("Plan, 'write'", "optimal")]
)
def test_sigterm_writes_the_best_plan_so_far(tmp_path, moment, status):
    words = [sys.executable, "-c", TERMINATED.format(moment), "solve", "tiny", "--out", tmp_path]
    run = subprocess.run(words, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (130, False)
    plan = rwa_ampl.read_plan(tmp_path / "plan.json")
    assert (plan.status, rwa_ampl.verify(rwa_ampl.load("tiny"), plan)) == (status, [])
    assert (tmp_path / "lightpaths.csv").exists()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_limit_on_file_size_leaves_the_old_outputs(command, tmp_path):
    import resource

    assert command("solve", "tiny", "--out", tmp_path)[0] == 0
    before, limit = files_in(tmp_path), (tmp_path / "report.html").stat().st_size // 2
    run = subprocess.run(
        [sys.executable, "-m", "rwa_ampl", "solve", "tiny", "--problem", "full", "--out", tmp_path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "report.html: cannot write" in run.stderr) == (2, True)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    "words",
    [
        "solve tiny --trace --out out",
        "dimension tiny --problem full --out out",
        "compare tiny --out out",
        "export tiny --out out",
        "models --force --out out",
        "simulate tiny --problem full --load 1 --calls 2000 --out out",
        "report tiny plan.json --out out",
        "generate nsfnet --out out/drawn.yaml",
        "import links.csv --out out/imported.yaml",
    ],
)
def test_a_command_whose_last_write_fails_changes_nothing(command, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    rwa_ampl.solve("tiny").write("plan.json")
    Path("links.csv").write_text("from,to\nA,B\nB,C\n")
    writes, write_bytes, room = [], Path.write_bytes, [float("inf")]

    def write_or_fail(path, data):
        if path.is_relative_to(tmp_path):
            writes.append(path)
            if len(writes) >= room[0]:
                raise OSError(28, os.strerror(28))
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", write_or_fail)
    assert command(*words.split())[0] == 0
    for path in files_in(tmp_path / "out"):
        write_bytes(path, b"old")
    before, room[0] = files_in(tmp_path), 2 * len(writes)
    status, _, err = command(*words.split())
    assert (status, "No space left" in err) == (2, True)
    assert files_in(tmp_path) == before
