"""Shows a run's progress on stderr: one live line on a terminal, plain lines in a log."""

from __future__ import annotations

import os
import shutil
import threading
import time
from typing import TextIO

_LOG_EVERY = 5.0  # seconds between a log's lines within one phase


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """Return |bound - objective| / |bound|, or None where that is not defined."""
    if objective is None or bound is None:
        return None
    if bound == objective:
        return 0.0
    return abs(bound - objective) / abs(bound) if bound else None


class Progress:
    """The progress of a run. It is silent without a stream.

    When verbose, every update gets a line that stays.
    """

    def __init__(self, stream: TextIO | None = None, verbose: bool = False) -> None:
        self._stream, self._verbose = stream, verbose
        terminal = stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
        self._live = terminal and not verbose
        self._started = self._written = time.monotonic()
        self._phase = self._detail = self._figures = ""
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._prefix = ""
        self._notes: set[str] = set()

    def __enter__(self) -> Progress:
        if self._stream:
            threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._write("\r\x1b[K" if self._live else "")

    def note(self, text: str) -> None:
        """Write a line that stays, unless it has been written before."""
        if text not in self._notes:
            self._notes.add(text)
            self._write(("\r\x1b[K" if self._live else "") + text + "\n")

    def begin(self, run: str) -> None:
        """Name the run that the next updates belong to, where there are several."""
        self._prefix, self._phase, self._detail = f"{run}: ", "", ""

    def update(
        self, phase: str, detail: str | None, objective: float | None, bound: float | None
    ) -> None:
        """Report a solve's best objective and bound. A `detail` of None keeps the last one."""
        if not self._stream:
            return
        gap = relative_gap(objective, bound)
        best, limit = ("-" if v is None else f"{v:.10g}" for v in (objective, bound))
        figures = f"best {best:>6}  bound {limit:>6}  gap {'-' if gap is None else f'{gap:.2%}':>6}"
        new_phase, improved = phase != self._phase, figures != self._figures.rstrip()
        self._phase, self._figures = phase, figures + "  "
        self._detail = self._detail if detail is None else detail
        if self._verbose or new_phase or (improved and (gap == 0 or self._seconds_silent > 1)):
            self._show()

    def step(self, phase: str, detail: str) -> None:
        """Report work that has no objective or bound."""
        new_phase = phase != self._phase
        self._phase, self._detail, self._figures = phase, detail, ""
        if self._verbose or new_phase:
            self._show()

    @property
    def _seconds_silent(self) -> float:
        return time.monotonic() - self._written

    def _tick(self) -> None:
        while not self._closed.wait(0.1):
            if self._phase and (self._live or self._seconds_silent > _LOG_EVERY):
                self._show()

    def _show(self) -> None:
        seconds = time.monotonic() - self._started
        line = f"{seconds:6.1f}s  {self._figures}{self._prefix}{self._phase}"
        line += f": {self._detail}" if self._detail else ""
        if not self._live:
            self._write(line + "\n")
        elif not self._closed.is_set():
            self._write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")

    def _write(self, text: str) -> None:
        if self._stream:
            with self._lock:
                self._written = time.monotonic()
                self._stream.write(text)
                self._stream.flush()
