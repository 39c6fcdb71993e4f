"""The wall time and peak memory of a command, its child processes included."""

from __future__ import annotations

import contextlib
import os
import subprocess
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

_LAST_WORDS = 40  # lines of a failed run's stderr
_LEAST_PAUSE = 0.02  # seconds between samples
_PAUSE_PER_WORK = 50  # so that sampling takes at most 2% of one core


class BenchmarkError(Exception):
    """A run failed, or its plan is invalid. No figure may come of it."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The largest sampled sum of resident memory over the process tree."""
    log: Sequence[tuple[float, str]] = ()
    """The lines on stderr, each with the second at which it came."""


def measure(command: Sequence[str], output: IO[bytes], folder: Path | None = None) -> Cost:
    """Run a command to its end, in a folder. The clock waits on the process, not on the sampler."""
    ended = threading.Event()
    env = os.environ | {"PYTHONPATH": str(folder.resolve())} if folder else None
    started = time.perf_counter()
    with (
        psutil.Popen(
            command, stdout=output, stderr=subprocess.PIPE, cwd=folder, env=env
        ) as process,
        ThreadPoolExecutor(1) as sampler,
    ):
        peak = sampler.submit(_peak_bytes, process, ended)
        try:
            log = [
                (time.perf_counter() - started, line.decode(errors="replace"))
                for line in process.stderr
            ]
            process.wait()
            seconds = time.perf_counter() - started
        finally:
            ended.set()
    if process.returncode:
        raise BenchmarkError(
            f"{' '.join(command)} ended with status {process.returncode}:\n"
            + "".join(line for _, line in log[-_LAST_WORDS:]).strip()
        )
    return Cost(seconds, peak.result() / 1e6, log)


def _peak_bytes(root: psutil.Process, ended: threading.Event) -> int:
    peak, pause = 0, 0.0
    while not ended.wait(pause):
        started = time.thread_time()
        with contextlib.suppress(psutil.Error):  # a process ended while it was being read
            tree = [root, *root.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in tree))
        pause = max(_LEAST_PAUSE, _PAUSE_PER_WORK * (time.thread_time() - started))
    return peak
