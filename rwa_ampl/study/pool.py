"""Solves runs side by side, each in a worker process of its own."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from rwa_ampl.engines import family
from rwa_ampl.errors import EngineError, InputError
from rwa_ampl.study.store import PACKAGE, Run

WORKER = (sys.executable, "-P", "-m", "rwa_ampl.study.worker")


def solve_all(runs: Sequence[Run], jobs: int, finished: Callable[[Run], None]) -> None:
    """Solve and keep the runs, starting them in order. An error or Ctrl-C ends all workers.

    Each run has one core, unless there are so few runs that each can have more of the `jobs`.
    """
    workers, threads = _Workers(max(jobs // max(len(runs), 1), 1)), ThreadPoolExecutor(jobs)
    try:
        for future in as_completed([threads.submit(workers.solve, run) for run in runs]):
            finished(future.result())
    finally:
        workers.dismiss()
        threads.shutdown(cancel_futures=True)


class _Workers:
    def __init__(self, cores_each: int) -> None:
        self._cores_each = cores_each
        self._lock = threading.Lock()
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._dismissed = False

    def solve(self, run: Run) -> Run:
        with self._lock:
            if self._dismissed:
                return run
            process = _start()
            self._busy.add(process)
        with process:
            assert process.stdin and process.stderr
            with contextlib.suppress(OSError, ValueError):  # dead, or just dismissed
                process.stdin.write(pickle.dumps((run, self._cores_each)))
                process.stdin.flush()
            complaint = process.stderr.read().decode(errors="replace").strip()
            process.wait()
            with self._lock:
                self._busy.remove(process)
                _hang_up(process)
        if process.returncode == InputError.exit_status:
            raise InputError(complaint)
        if process.returncode:
            cause = complaint or f"its process ended with status {process.returncode}."
            raise EngineError(f"{run.name}: {cause}\nThe runs that have finished are kept.")
        return run

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for process in self._busy:
                _hang_up(process)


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


def _hang_up(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin
    with contextlib.suppress(OSError):  # a dead pipe: EPIPE, or EINVAL on Windows
        process.stdin.close()
