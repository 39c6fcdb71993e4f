"""Start, call and stop the engines' child process. An idle one is kept for the next solve."""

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
from pathlib import Path
from typing import Any

from rwa_ampl.engines.protocol import MEMORY_VARIABLE

_BOOT = (
    "import sys, pickle, pathlib; sys.path[:], folder, parent = pickle.load(sys.stdin.buffer); "
    "from rwa_ampl.engines.worker import serve; serve(pathlib.Path(folder), parent)"
)
_idle: list[Worker] = []


class WorkerDiedError(Exception):
    """The process ended in the middle of a call. The message holds its last words."""


class Worker:
    def __init__(self) -> None:
        self.surroundings = _surroundings()
        self._folder = Path(tempfile.mkdtemp(prefix="rwa-ampl-"))
        self._answers: queue.SimpleQueue[tuple[bool, Any] | None] = queue.SimpleQueue()
        with (self._folder / "stderr.txt").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        threading.Thread(target=self._listen, daemon=True).start()
        # The working directory stays off the path: a stray numpy.py there is none of ours.
        path = [str(Path(__file__).parents[2]), *(entry for entry in sys.path if entry)]
        self._send((path[1:] + path[:1], str(self._folder), os.getpid()))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, message: tuple[int, str, tuple[Any, ...]], deadline: float | None) -> Any:
        """The answer to one call. At the deadline, or on Ctrl-C, the process is killed."""
        try:
            self._send(message)
            answer = self._wait(deadline)
        except BaseException:
            self.kill()
            raise
        succeeded, value = answer
        if not succeeded:
            raise value
        return value

    def kill(self) -> None:
        """End the process, and any solver that it started."""
        if self.surroundings[0] != os.getpid():  # inherited through fork: another's to end
            return
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            elif self.alive:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _send(self, message: Any) -> None:
        assert self._process.stdin
        with contextlib.suppress(BrokenPipeError):  # its death shows as the end of its answers
            self._process.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._process.stdin.flush()

    def _wait(self, deadline: float | None) -> tuple[bool, Any]:
        while deadline is None or time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                if (answer := self._answers.get(timeout=0.05)) is not None:
                    return answer
                raise WorkerDiedError(self._last_words())
        raise TimeoutError

    def _last_words(self) -> str:
        if (status := self._process.wait()) < 0:
            return signal.strsignal(-status) or f"signal {-status}"
        words = (self._folder / "stderr.txt").read_text(errors="replace").splitlines()
        return words[-1] if words else f"exit status {status}"

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(None)


def acquire() -> Worker:
    """A worker for the caller's sole use, until it calls `release`."""
    with contextlib.suppress(IndexError):
        while worker := _idle.pop():
            if worker.surroundings == _surroundings() and worker.alive:
                return worker
            worker.kill()
    return Worker()


def release(worker: Worker) -> None:
    if worker.alive:
        _idle.append(worker)


def warm_up() -> None:
    """Start a worker now, so that it loads its libraries while the caller reads its input."""
    release(acquire())


@atexit.register
def stop_idle() -> None:
    while _idle:
        _idle.pop().kill()


def _surroundings() -> tuple[object, ...]:
    """What decides which engines and solvers a new worker would find, and its memory."""
    return os.getpid(), os.environ.get("PATH"), os.environ.get(MEMORY_VARIABLE), *sys.path
