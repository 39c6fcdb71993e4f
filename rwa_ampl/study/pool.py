"""Solves runs side by side, each in a worker process of its own (see `worker`)."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from rwa_ampl.engines import family
from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.study.store import PACKAGE, Run

WORKER = (sys.executable, "-P", "-m", "rwa_ampl.study.worker")


def solve_all(runs: Sequence[Run], jobs: int, finished: Callable[[Run], None]) -> None:
    """Solve and keep the runs, starting them in order. An error or Ctrl-C ends all workers.

    Each run has one core, unless there are so few runs that each can have more of the `jobs`.
    """
    cores_each, waiting = max(jobs // max(len(runs), 1), 1), list(runs)
    busy: dict[Future[None], Run] = {}
    # `pipes` is closed first. That ends the workers, which the threads are waiting for.
    with ThreadPoolExecutor(jobs) as threads, contextlib.ExitStack() as pipes:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                run, process = waiting.pop(0), _start()
                pipes.callback(_close_stdin, process)
                busy[threads.submit(_supervise, process, run, cores_each)] = run
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                future.result()
                finished(busy.pop(future))


def _start() -> subprocess.Popen[bytes]:
    path = os.pathsep.join([*filter(None, sys.path), str(PACKAGE.parent)])
    return subprocess.Popen(
        WORKER,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"},
        **family.apart(),
    )


def _supervise(process: subprocess.Popen[bytes], run: Run, cores: int) -> None:
    """Hand the run to the worker and wait for its end. Raise its error, if it has one."""
    assert process.stdin and process.stderr
    with contextlib.suppress(OSError, ValueError):  # it is dead, or the study has closed its stdin
        process.stdin.write(pickle.dumps((run, cores)))
        process.stdin.flush()
    with process.stderr:
        complaint = process.stderr.read().decode(errors="replace").strip()
    process.wait()
    _close_stdin(process)
    if process.returncode == InputError.exit_status:
        raise InputError(complaint)
    if process.returncode:
        cause = complaint or f"its process ended with status {process.returncode}."
        raise EngineError(f"{run.name}: {cause}\nThe runs that have finished are kept.")


def _close_stdin(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin
    with contextlib.suppress(OSError):  # a dead pipe: EPIPE, or EINVAL on Windows
        process.stdin.close()
