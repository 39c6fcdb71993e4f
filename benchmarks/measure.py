"""The wall time and peak memory of a command, its child processes included."""

from __future__ import annotations

import contextlib
import subprocess
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import IO

import psutil

_LEAST_PAUSE = 0.02  # seconds between samples
_PAUSE_PER_WORK = 50  # so that sampling takes at most 2% of one core


class BenchmarkError(Exception):
    """A run failed, or its plan is invalid. No figure may come of it."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The largest sampled sum of resident memory over the process tree."""


def measure(command: Sequence[str], output: IO[bytes]) -> Cost:
    """Run a command to its end. The clock waits on the process itself, not on the sampler."""
    ended = threading.Event()
    started = time.perf_counter()
    with (
        psutil.Popen(command, stdout=output, stderr=subprocess.PIPE) as process,
        ThreadPoolExecutor(1) as sampler,
    ):
        peak = sampler.submit(_peak_bytes, process, ended)
        try:
            _, complaint = process.communicate()
            seconds = time.perf_counter() - started
        finally:
            ended.set()
    if process.returncode:
        raise BenchmarkError(
            f"{' '.join(command)} ended with status {process.returncode}:\n"
            + complaint.decode(errors="replace").strip()
        )
    return Cost(seconds, peak.result() / 1e6)


def _peak_bytes(root: psutil.Process, ended: threading.Event) -> int:
    peak, pause = 0, 0.0
    while not ended.wait(pause):
        started = time.thread_time()
        with contextlib.suppress(psutil.Error):  # a process ended while it was being read
            tree = [root, *root.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in tree))
        pause = max(_LEAST_PAUSE, _PAUSE_PER_WORK * (time.thread_time() - started))
    return peak
