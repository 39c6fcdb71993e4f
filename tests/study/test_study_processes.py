"""The study with real worker processes: solving, failing, Ctrl-C, being killed and resuming."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rwa_ampl.study.cases import Case
from rwa_ampl.study.runner import collect
from rwa_ampl.study.store import Store

# A worker that solves by first fit. With TROUBLE set, its `an` run fails, or else opens a named
# pipe and hangs: the pipe's reader then knows when the run has begun and when the worker is gone.
WORKER = """
import os, signal, sys, time, rwa_ampl, first_fit
from rwa_ampl.errors import ModelError
from rwa_ampl.study import worker

def solve(instance, problem, **options):
    # On Windows, loading numpy would hang on a stdin that the worker's thread is reading.
    assert os.path.samestat(os.fstat(0), os.stat(os.devnull))
    trouble = problem == "an" and os.environ["TROUBLE"]
    if trouble == "model":
        raise ModelError("master.mod:3: wrong")
    if trouble == "crash":
        os._exit(9)
    if trouble == "deaf":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if trouble:
        os.write(os.open(os.environ["PIPE"], os.O_WRONLY), b"x")
        time.sleep(600)
    return first_fit.first_fit(instance, problem)

rwa_ampl.solve = solve
worker.GRACE_SECONDS = 0.5
sys.exit(worker.main())
"""
STUDY = f"""
import signal, sys
from rwa_ampl import cli
from rwa_ampl.study import pool

signal.signal(signal.SIGINT, signal.default_int_handler)
pool.WORKER = (sys.executable, "-c", {WORKER!r})
cli.run()
"""
PATIENCE = 60


def start(out, trouble=""):
    options = ["study", "--only=table1", "--levels=0", "--jobs=1", "--out", out]
    settings = {
        "TROUBLE": trouble,
        "PIPE": f"{out}.pipe",
        "PYTHONPATH": str(Path(__file__).parents[1] / "helpers"),
    }
    return subprocess.Popen(
        [sys.executable, "-c", STUDY, *options],
        env=os.environ | settings,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    log = process.communicate(timeout=PATIENCE)[1]
    assert "Traceback" not in log
    return process.returncode, log


def next_byte(pipe):
    assert select.select([pipe], [], [], PATIENCE)[0]
    return os.read(pipe, 1)


def results(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    assert finish(start(out))[0] == 0
    return results(out)


@pytest.mark.parametrize(
    ("sign", "trouble", "status"),
    [(signal.SIGINT, "hang", 130), (signal.SIGKILL, "deaf", -signal.SIGKILL)],
)
def test_a_stopped_study_leaves_no_worker_and_resumes(undisturbed, tmp_path, sign, trouble, status):
    out = tmp_path / "out"
    os.mkfifo(f"{out}.pipe")
    pipe = os.open(f"{out}.pipe", os.O_RDONLY | os.O_NONBLOCK)
    study = start(out, trouble)
    try:
        assert next_byte(pipe) == b"x"
        study.send_signal(sign)
        assert finish(study)[0] == status
        assert next_byte(pipe) == b""
    finally:
        study.kill()
        os.close(pipe)
    status, log = finish(start(out))
    assert status == 0
    assert "1 kept, 2 to solve" in log
    assert results(out) == undisturbed


@pytest.mark.parametrize(
    ("trouble", "status", "message"),
    [("model", 2, "\nmaster.mod:3: wrong"), ("crash", 3, "-an: its process ended with status 9")],
)
def test_a_failed_run_ends_the_study_with_its_cause(tmp_path, trouble, status, message):
    ended, log = finish(start(tmp_path, trouble))
    assert ended == status
    assert message in log


def test_workers_run_the_real_solver(tmp_path):
    case = Case.of("nsfnet", 0, "an")
    plan = collect([case], Store(tmp_path, {"seed": 0}), 0, 1, print)[case].plan
    assert plan.method == "dive"
    assert plan.gap < 0.01
