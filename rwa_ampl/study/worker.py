"""The process that solves one run. It reads the run from stdin, and ends when stdin closes.

The study holds the other end of that pipe, so a worker cannot outlive it, however it dies.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import sys
import threading
import time

import rwa_ampl
from rwa_ampl.errors import RwaError
from rwa_ampl.study.store import Run

INTERRUPTED = 130
GRACE_SECONDS = 2


def main() -> int:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's `&` would ignore it
    try:
        run: Run
        run, jobs = pickle.load(sys.stdin.buffer)
        # On Windows, loading numpy hangs while a thread waits on stdin (numpy issue 24290).
        pipe_from_study = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=_end_with_the_study, args=(pipe_from_study,), daemon=True).start()
        run.save(rwa_ampl.solve(run.instance, problem=run.problem, jobs=jobs, **run.options))
    except RwaError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except (KeyboardInterrupt, EOFError):  # an interrupted plan is never kept
        return INTERRUPTED
    return 0


def _end_with_the_study(pipe_from_study: int) -> None:
    with contextlib.suppress(OSError):
        os.read(pipe_from_study, 1)
    signal.raise_signal(signal.SIGINT)  # lets the solve end its solver and tidy up
    time.sleep(GRACE_SECONDS)
    os._exit(INTERRUPTED)  # the engines' processes follow by themselves


if __name__ == "__main__":
    sys.exit(main())
