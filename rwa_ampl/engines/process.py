"""Starts, calls and stops the engines' child process. An idle one is kept for the next solve."""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rwa_ampl.engines import family
from rwa_ampl.engines.protocol import MEMORY_VARIABLE

Overdue = Callable[[], bool]
"""Whether a call has had all the time that it may have."""

_BOOT = (
    # A batch queue sends SIGTERM to every process of a job. The parent needs this one to finish.
    "import os, pickle, signal, sys; signal.signal(signal.SIGTERM, signal.SIG_IGN); "
    "calls = open(os.dup(0), 'rb'); "
    "sys.path[:], folder = pickle.load(calls); "
    "from rwa_ampl.engines.worker import serve; serve(calls, folder)"
)
_idle: list[Worker] = []
_all: weakref.WeakSet[Worker] = weakref.WeakSet()


class WorkerDiedError(Exception):
    """The process ended in the middle of a call. The message says why, as far as is known."""


def never() -> bool:
    return False


def after(seconds: float) -> Overdue:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() >= deadline


class Worker:
    """A child process that runs worker.py, with its temporary folder and its watchdog."""

    def __init__(self) -> None:
        self.surroundings = _environment()
        """The parent's process id, and then its settings. It is reused only while they match."""
        self.killed = False
        """Whether it was killed, or found dead in a call."""
        self._folder = Path(tempfile.mkdtemp(prefix="rwa-ampl-"))
        self._answers: queue.SimpleQueue[tuple[bool, Any] | None] = queue.SimpleQueue()
        self._ending, self._ended = threading.Lock(), False
        with (self._folder / "stderr.txt").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                **family.apart(),
            )
            self._watchdog = subprocess.Popen(
                [sys.executable, "-P", family.__file__, str(self._process.pid), self._folder],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                **family.apart(),
            )
        _all.add(self)
        threading.Thread(target=self._listen, daemon=True).start()
        # The working directory stays off the path: a stray numpy.py there must not be imported.
        path = [*(entry for entry in sys.path if entry), str(Path(__file__).parents[2])]
        self._send((path, self._folder))

    @property
    def alive(self) -> bool:
        return not self._ended

    def call(self, message: tuple[int, str, tuple[Any, ...]], overdue: Overdue) -> Any:
        """Return a call's answer. When it is overdue, or on Ctrl-C, the process is killed."""
        try:
            self._send(message)
            answer = self._wait(overdue)
        except BaseException:
            self.kill()
            raise
        succeeded, value = answer
        if not succeeded:
            raise value
        return value

    def kill(self, idle: bool = False) -> None:
        """End the process and all that it has started. An idle one has started nothing."""
        self.killed = True
        if self.surroundings[0] != os.getpid():  # a forked copy must not end its parent's worker
            return
        self._end(idle)
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def let_go(self) -> None:
        """Close the caller's end of the pipe that the watchdog waits on."""
        assert self._watchdog.stdin
        self._watchdog.stdin.close()

    def _end(self, idle: bool = False) -> None:
        """End both processes, once only: a dead process's number may soon belong to another."""
        with self._ending:
            if not self._ended:
                if not idle:
                    family.end(self._process.pid)
                for process in (self._process, self._watchdog):
                    process.kill()
                    process.wait()
                self.let_go()
                self._ended = True

    def _send(self, message: Any) -> None:
        assert self._process.stdin
        # Its death shows as the end of its answers. Windows reports a dead pipe as EINVAL.
        with contextlib.suppress(OSError):
            self._process.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._process.stdin.flush()

    def _wait(self, overdue: Overdue) -> tuple[bool, Any]:
        while not overdue():
            with contextlib.suppress(queue.Empty):
                if (answer := self._answers.get(timeout=0.05)) is not None:
                    return answer
                raise WorkerDiedError(self._cause_of_death())
        raise TimeoutError

    def _cause_of_death(self) -> str:
        if (status := self._process.wait()) < 0:
            return signal.strsignal(-status) or f"signal {-status}"
        words = (self._folder / "stderr.txt").read_text(errors="replace").splitlines()
        return words[-1] if words else f"exit status {status}"

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(answers))
        self._process.wait()
        self._end()
        self._answers.put(None)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def acquire() -> Worker:
    """Return a worker for the caller's sole use, until it calls `release`."""
    with contextlib.suppress(IndexError):
        while worker := _idle.pop():
            if worker.surroundings == _environment() and worker.alive:
                return worker
            worker.kill(idle=True)
    return Worker()


def release(worker: Worker) -> None:
    if worker.alive:
        _idle.append(worker)
    else:
        worker.kill()


def warm_up() -> None:
    """Start a worker now, so that it loads its libraries while the caller reads its input."""
    release(acquire())


@atexit.register
def stop_idle() -> None:
    while _idle:
        _idle.pop().kill(idle=True)


def _after_fork() -> None:
    """A forked copy of the parent must not keep the watchdogs waiting once the parent is dead."""
    for worker in _all:
        worker.let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def _environment() -> tuple[object, ...]:
    """Return what decides which engines and solvers a new worker would find, and their settings."""
    names = ["PATH", MEMORY_VARIABLE, *(n for n in os.environ if n.lower().endswith("_options"))]
    settings = {name: os.environ.get(name) for name in names}
    return os.getpid(), settings, *sys.path
