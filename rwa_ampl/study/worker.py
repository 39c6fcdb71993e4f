"""The process that solves one run. It reads the run from stdin, and ends when stdin closes.

The study holds the other end of that pipe, so a worker cannot outlive it, however it dies.
"""

from __future__ import annotations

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
        run: Run = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_the_study, daemon=True).start()
        run.save(rwa_ampl.solve(run.instance, problem=run.problem, **run.options))
    except RwaError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except (KeyboardInterrupt, EOFError):  # an interrupted plan is never kept
        return INTERRUPTED
    return 0


def _end_with_the_study() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGINT)  # lets the solve end its solver and tidy up
    time.sleep(GRACE_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)  # the group that this worker leads


if __name__ == "__main__":
    sys.exit(main())
