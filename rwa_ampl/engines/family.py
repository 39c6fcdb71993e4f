"""Ends a worker and every process that it has started, such as AMPL and its solver.

Run as a program, this file is the worker's watchdog, which does so when the parent dies. A thread
in the worker could not: amplpy and GLPK hold the interpreter's lock while they work.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from typing import Any


def apart() -> dict[str, Any]:
    """Return the options of Popen for a process that leaves Ctrl-C to its parent."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def end(root: int) -> None:
    """Kill a process that was started `apart`, and all that it has started.

    Killing its process group would not do, since amplpy gives AMPL a group of its own.
    """
    import psutil

    ended: set[psutil.Process] = set()
    while members := _members(root) - ended:  # again, for any that started meanwhile
        for member in members:
            with contextlib.suppress(psutil.Error):
                member.kill()
        ended |= members


def _members(root: int) -> set[Any]:
    """Return a process, its descendants and, where there are sessions, its session's orphans."""
    import psutil

    members = set()
    with contextlib.suppress(psutil.Error):
        first = psutil.Process(root)
        members = {first, *first.children(recursive=True)}
    if hasattr(os, "getsid"):
        for pid in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                if pid and os.getsid(pid) == root:
                    members.add(psutil.Process(pid))
    return members


def _watch(root: int, folder: str) -> None:
    """Wait for the parent to die, which closes stdin. Then end the worker and delete its folder."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdin.buffer.read()
    end(root)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2])
