"""Handles the two signals that ask a run to stop: Ctrl-C (SIGINT) and SIGTERM."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def treat_sigterm_as_ctrl_c() -> None:
    """Make SIGTERM, which batch queues and containers send, raise KeyboardInterrupt."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        # `timeout` signals the process and then its group. The repeat must not stop the run
        # a second time, while it writes its plan.
        if time.monotonic() > last + 1:
            last = time.monotonic()
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)


@contextmanager
def postponed() -> Iterator[Callable[[], None]]:
    """Hold both signals back until the block ends, or until it calls the function yielded."""
    in_main_thread = threading.current_thread() is threading.main_thread()  # no other gets signals
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    handlers = {n: handler for n in numbers if callable(handler := signal.getsignal(n))}
    received: list[signal.Signals] = []

    def deliver() -> None:
        if received:
            number = received[0]
            received.clear()
            handlers[number](number, None)

    for number in handlers:
        signal.signal(number, lambda n, _: received.append(signal.Signals(n)))
    try:
        yield deliver
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        deliver()
