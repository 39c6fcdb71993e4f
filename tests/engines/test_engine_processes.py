"""Nothing outlives a run. The real amplpy starts a stand-in `ampl`, which hangs with a child."""

import contextlib
import errno
import io
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from small_instances import RING
from solver_support import solve, write_files, write_instance

import rwa_ampl
from rwa_ampl import EngineError
from rwa_ampl.engines import family, process, self_check
from rwa_ampl.engines.engine import Engine

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs sh and signals")


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("this never came about")


def running(processes):
    def runs(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    return [process for process in processes if runs(process)]


@pytest.fixture
def hanging(tmp_path, monkeypatch):
    """Puts the stand-in on PATH, and lists the processes that it has been or started."""
    log = tmp_path / "started"
    log.touch()
    script = f"#!/bin/sh\ntrap '' INT TERM HUP\nsleep 600 &\necho $$ $! >> '{log}'\nwait\n"
    (write_files(tmp_path / "bin", {"ampl": script}) / "ampl").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    return lambda: [int(pid) for pid in log.read_text().split()]


def alive(pids):
    found = []
    for pid in pids:
        with contextlib.suppress(psutil.NoSuchProcess):
            found.append(psutil.Process(pid))
    return running(found)


@pytest.mark.parametrize(
    ("engine", "sign", "status"),
    [("auto", signal.SIGINT, 130), ("ampl", signal.SIGINT, 130), ("ampl", signal.SIGKILL, -9)],
)
def test_nothing_outlives_ctrl_c_or_the_parent(hanging, tmp_path, engine, sign, status):
    (temporary := tmp_path / "temporary").mkdir()
    words = ["solve", write_instance(tmp_path, RING), "--engine", engine, "--out", tmp_path, "-q"]
    run = psutil.Popen(
        [sys.executable, "-m", "rwa_ampl", *words],
        env=os.environ | {"TMPDIR": str(temporary)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(hanging)
        descendants = run.children(recursive=True)
        assert set(hanging()) <= {descendant.pid for descendant in descendants}
        run.send_signal(sign)
        assert run.wait(120) == status
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            run.kill()
    wait_until(lambda: not running(descendants))
    assert len(hanging()) == 2
    assert list(temporary.iterdir()) == []
    if (engine, sign) == ("ampl", signal.SIGINT):
        assert rwa_ampl.read_plan(tmp_path / "plan.json").status == "stopped"


def test_nothing_outlives_a_time_limit(hanging):
    for seconds in (1, 4, 16, 60):  # a busy machine needs longer to get to AMPL
        plan = solve(RING, engine="ampl", time_limit=seconds)
        if hanging():
            break
    assert (plan.status, len(hanging())) == ("stopped", 2)
    wait_until(lambda: not alive(hanging()))


def test_the_self_check_gives_up_on_an_ampl_that_hangs(hanging, monkeypatch):
    monkeypatch.setattr(self_check, "PATIENCE", 1.5)
    with Engine() as engine:
        assert (engine.name, engine.why[-18:]) == ("glpk", "no answer in 1.5 s")
    with Engine(time_limit=0.1) as engine:
        assert engine.why.endswith("no answer in 1 s")
    wait_until(lambda: not alive(hanging()))


@pytest.mark.parametrize("system", ["with sessions", "without"])
def test_a_family_is_found_by_descent_or_by_session(system, monkeypatch):
    if system == "without":  # as on Windows
        monkeypatch.delattr(os, "getsid")
    script = "sleep 600 & echo $!; wait" if system == "without" else "sleep 600 & echo $!"
    with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE, **family.apart()) as head:
        child = psutil.Process(int(head.stdout.readline()))
        if system == "with sessions":
            head.wait()
        family.end(head.pid)
    wait_until(lambda: not running([child]))


def test_a_dead_pipe_as_windows_reports_it(monkeypatch):
    class Dead(io.RawIOBase):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    worker = process.Worker()
    pipe, worker._process.stdin = worker._process.stdin, Dead()
    pipe.close()
    with pytest.raises(process.WorkerDiedError):
        worker.call((0, "close", ()), process.never)

    # An eventfd refuses a short write with EINVAL.
    script = "from rwa_ampl.cli.streams import *; import sys; print(file=guarded(sys.stdout))"
    with os.fdopen(os.eventfd(0), "wb") as outlet:
        assert subprocess.run([sys.executable, "-c", script], stdout=outlet).returncode == 0


def test_glpk_need_not_spell_the_temporary_folder(tmp_path, monkeypatch):
    """This name is no more UTF-8 than a Windows path is."""
    (folder := tmp_path / os.fsdecode(b"Bj\xf8rn")).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.syspath_prepend(tmp_path)  # so that no idle worker serves
    assert solve(RING).accepted == 4
    assert any(folder.iterdir())


def test_a_solver_cannot_read_the_workers_calls(tmp_path, monkeypatch):
    script = f"#!/bin/sh\nreadlink /proc/self/fd/0 >> '{tmp_path / 'stdin'}'\nexit 1\n"
    (write_files(tmp_path / "bin", {"cbc": script}) / "cbc").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    with pytest.raises(EngineError):
        solve(RING, solver="cbc")
    assert set((tmp_path / "stdin").read_text().split()) == {os.devnull}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_makefile_knows_the_layout_of_an_environment_on_windows(tmp_path):
    words = ["make", "--dry-run", "OS=Windows_NT", f"VENV={tmp_path}", "nsfnet"]
    recipes = subprocess.check_output(words, cwd=Path(__file__).parents[2], text=True)
    assert f"{tmp_path}/Scripts/pip.exe install" in recipes
    assert f"{tmp_path}/Scripts/rwa-ampl compare nsfnet" in recipes
    assert f"{tmp_path}/bin" not in recipes
